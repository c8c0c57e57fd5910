/** Tells when firmware will never do anything more, and why. When in doubt, it has not ended. */
import type { Target } from '../../run/firmware.js';
import { formatPlace } from '../../sim/errors.js';
import { formatTime, ms, seconds } from '../../sim/units.js';
import type { Stop } from '../image/firmware.js';
import type { Link, Report } from '../renode/link.js';
import type { Chip } from './chip.js';
import { SysTick, Timer } from './counters.js';
import {
  aborted,
  ABORTS,
  ERROR_HANDLER,
  failedAssertion,
  PEND_SV,
  runaway,
  stuckInHandler,
  SYS_TICK,
  unhandled,
} from './crashes.js';
import { Exti } from './exti.js';
import { FLASH, hex, type Unit } from './family.js';
import type { Reading } from './peripheral.js';
import type { Program } from './program.js';

// prettier-ignore
/** What the CPU was doing when it woke the twin. A loop is one that changes nothing. */
enum CpuState { Running, Asleep, Looping, Aborted }

/**
 * A wait for an unmodelled peripheral gets a note after the first, and ends the run after the
 * second.
 */
const [NOTED_WAIT_NS, ENDLESS_WAIT_NS] = [ms(1), seconds(1)];
/** Each interval between two wakes is at most 1 ms, and takes in at most one tick. */
const QUIET_WAKES = 3;
/** An error handler that blinks an LED is never idle, so the stack is checked this often. */
const STACK_CHECK_NS = ms(20);

interface Wait {
  readonly unit: Unit;
  readonly address: number;
  readonly pc: number;
  /** A handler that reads it at each tick is not waiting. */
  readonly exception: number;
  readonly sinceNs: number;
  noted?: boolean;
}

/** How the run ends, if firmware that stays in these functions has given up. */
function failureIn(functions: readonly string[]): Stop | undefined {
  const abort = functions.findLast((name) => ABORTS.test(name));
  if (abort !== undefined) return { how: 'crashed', ...aborted(abort) };
  const handler = functions.find((name) => ERROR_HANDLER.test(name));
  if (handler === undefined) return undefined;
  const problem = `The firmware stopped in ${handler}.`;
  return { how: 'gave-up', brief: `stops in ${handler}`, problem };
}

export class IdleDetector {
  private wait: Wait | undefined = undefined;
  /** What the firmware has read since the last wake. */
  private read = { unmodelled: false, pins: false, changing: false };
  private quietWakes = 0;
  private ticks = 0;
  private stackCheckNs = 0;
  /** Since when each of those checks has found it in such a handler. */
  private failingSinceNs: number | undefined = undefined;

  constructor(
    private readonly program: Program,
    private readonly link: Link,
    private readonly chip: Chip,
    private readonly target: Target,
  ) {}

  sawWrite(): void {
    this.quietWakes = this.ticks = 0;
    this.wait = undefined;
  }

  sawTick(): void {
    this.ticks++;
  }

  sawRead(unit: Unit, address: number, { pc, exception }: Report, reading: Reading): void {
    const { read, wait } = this;
    if (unit.kind === 'gpio' || unit.kind === 'exti') read.pins = true;
    else if (unit.kind !== 'i2c') read.changing ||= (reading.untilNs ?? Infinity) !== Infinity;
    // Waiting for an I²C flag that will never be set is a hang, and does not count as idle.
    else read.changing ||= !this.chip.blocked;
    if (unit.kind !== 'unmodelled') return;
    read.unmodelled = true;
    if (wait?.unit !== unit)
      this.wait = { unit, address, pc, exception, sinceNs: this.target.board.clock.now };
  }

  /** Call it at each wake. */
  check(report: Report): Stop | undefined {
    const { read, program } = this;
    const state: CpuState = report.address;
    this.read = { unmodelled: false, pins: false, changing: false };
    if (!read.unmodelled || this.wait?.exception !== report.exception) this.wait = undefined;
    if (state === CpuState.Aborted) return { how: 'crashed', ...runaway(report.pc) };
    const inEmptyLoop = program.controlFlowAt(report.pc) === 'loops';
    if (inEmptyLoop && report.exception !== 0 && this.handlerFlow(report.exception) === 'loops')
      return { how: 'crashed', ...unhandled(report.exception, program.family) };
    // That is all that CubeMX's configASSERT does.
    const asserts = inEmptyLoop && program.hasFreeRtos && (report.masked || report.partlyMasked);
    const isMasked = asserts || (inEmptyLoop && (report.masked || report.exception !== 0));
    const quiet = (inEmptyLoop || state !== CpuState.Running) && !this.awaitsEvent(read, isMasked);
    this.quietWakes = quiet ? this.quietWakes + 1 : 0;
    const isIdle = this.quietWakes >= QUIET_WAKES && (isMasked || this.ticksDoNothing(inEmptyLoop));
    if (this.wait) return this.checkWait(this.wait, isIdle);
    return isIdle ? this.idleEnding(report, inEmptyLoop, asserts) : this.checkStack();
  }

  /** Call it when the run's time is up. */
  failureAtLimit(): Stop | undefined {
    return this.failingSinceNs === undefined ? undefined : this.failure;
  }

  private get failure(): Stop | undefined {
    return failureIn(this.program.functionsOf(this.program.stackIn(this.link)));
  }

  private checkStack(): Stop | undefined {
    const { now } = this.target.board.clock;
    if (now < this.stackCheckNs) return undefined;
    this.stackCheckNs = now + STACK_CHECK_NS;
    const { failure } = this;
    this.failingSinceNs = failure && (this.failingSinceNs ?? now);
    return now - (this.failingSinceNs ?? now) >= ENDLESS_WAIT_NS ? failure : undefined;
  }

  private awaitsEvent(read: IdleDetector['read'], isMasked: boolean): boolean {
    const { chip, target } = this;
    if (read.changing || chip.working) return true;
    if (!isMasked && chip.all(Timer).some(({ wakeNs }) => wakeNs !== Infinity)) return true;
    const watching = read.pins || chip.blocked || chip.all(Exti).some(({ watching }) => watching);
    return watching && (target.board.bus.nextActivityNs !== Infinity || target.stimuliPending);
  }

  /** The HAL's tick only counts, which cannot affect a loop that reads nothing. */
  private ticksDoNothing(inEmptyLoop: boolean): boolean {
    if (this.chip.all(SysTick).every(({ wakeNs }) => wakeNs === Infinity)) return true;
    if (!inEmptyLoop || this.ticks < 2) return false;
    return this.handlerFlow(SYS_TICK) === 'returns' && this.handlerFlow(PEND_SV) !== 'branches';
  }

  private handlerFlow(exception: number): ReturnType<Program['controlFlowAt']> {
    const { link, program } = this;
    const vector = (link.registers().vectorTable || FLASH) + 4 * exception;
    const inMemory = program.isRam(vector) || vector >>> 24 === FLASH >>> 24;
    const handler = inMemory ? link.peek(vector, 4).readUInt32LE() : 0;
    return handler === 0 && exception === PEND_SV ? 'loops' : program.controlFlowAt(handler);
  }

  private checkWait(wait: Wait, isIdle: boolean): Stop | undefined {
    const { clock, findings } = this.target.board;
    const waitedNs = clock.now - wait.sinceNs;
    const isEndless =
      isIdle || (waitedNs >= ENDLESS_WAIT_NS && this.quietWakes > ENDLESS_WAIT_NS / ms(2));
    if (!isEndless && (wait.noted || waitedNs < NOTED_WAIT_NS)) return undefined;
    const { program, link } = this;
    const name = program.image.elf?.functionAt(wait.pc)?.name ?? hex(wait.pc);
    const what = `${wait.unit.name} (it reads ${hex(wait.address)}, in ${name}), which the twin does not model`;
    if (isEndless) {
      const problem = `The firmware has waited since ${formatTime(wait.sinceNs)} for ${what}. Leave that out of this build.`;
      return { how: 'gave-up', brief: `waits for ${wait.unit.name}`, problem };
    }
    const place = program.lines.innermost(program.stackIn(link));
    findings.notes.add(`A loop${place ? ` at ${formatPlace(place)}` : ''} waits for ${what}.`);
    wait.noted = true;
    return undefined;
  }

  private idleEnding({ exception }: Report, inEmptyLoop: boolean, asserts: boolean): Stop {
    const { program, link } = this;
    const functions = program.functionsOf(program.stackIn(link));
    const failure = failureIn(functions);
    if (failure) return failure;
    if (asserts) return { how: 'crashed', ...failedAssertion(functions.find(Boolean)) };
    if (inEmptyLoop && exception !== 0)
      return { how: 'crashed', ...stuckInHandler(exception, program.family) };
    return { how: this.chip.blocked && !inEmptyLoop ? 'blocked' : 'ended' };
  }
}
