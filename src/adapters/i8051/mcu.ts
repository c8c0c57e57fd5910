import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Board } from '../../board/board.js';
import { RESET } from '../../run/firmware.js';
import { ms } from '../../sim/units.js';
import { RAMP_SAMPLE_NS, ROUNDING_NS } from '../image/clock.js';
import { abortOf, type Crash, type ImageRun, type Stop } from '../image/firmware.js';
import type { SourceLines } from '../source-lines.js';
import { Core, type ChipIo, type Timing } from './core.js';
import { WiringHints } from './hints.js';
import { IdleDetector } from './idle.js';
import { Pins } from './pins.js';
import type { Program } from './program.js';
import * as R from './registers.js';
import { wiringOf } from './wiring.js';

const CHECK_NS = ms(2);
const MIN_CHECK_CYCLES = 2000;

interface McuSetup extends ImageRun {
  readonly program: Program;
  readonly timing: Timing;
  readonly lines: SourceLines;
}

/**
 * An 8051 on a board, from one reset. It runs ahead of the board, until one can affect the other.
 */
export class Mcu8051 implements ChipIo {
  private readonly board: Board;
  private readonly core: Core;
  private readonly pins: Pins;
  private readonly idle: IdleDetector;
  private readonly resetNs: number;
  private readonly clockNs: number;
  /** How far the CPU is running ahead. */
  private untilNs = 0;
  private halt: Stop | undefined = undefined;
  private readonly hints: WiringHints;
  /** The last SFR read that an 8052 lacks. */
  private lastUnknownRead: number | undefined = undefined;

  constructor(private readonly setup: McuSetup) {
    const { target, program, timing, lines } = setup;
    const board = (this.board = target.board);
    const core = (this.core = new Core(program, timing, this));
    const { cpu } = core;
    this.resetNs = board.clock.now;
    this.clockNs = 1e9 / timing.clockHz;
    this.pins = new Pins(board, cpu, wiringOf(board), () => lines.placeOf(cpu.callStack));
    this.hints = new WiringHints(board, cpu, lines);
    this.idle = new IdleDetector(core, () => core.activity + this.pins.moves);
    for (let address = R.P0; address < R.XDATA; address++)
      if (!R.STANDARD_SFRS.includes(address)) cpu.watched[address] = 1;
  }

  async run(): Promise<Stop> {
    const { signal } = this.setup;
    const interrupt = (): void => this.stop({ how: 'interrupted' });
    signal?.addEventListener('abort', interrupt);
    try {
      this.pins.start();
      this.sense();
      this.core.configure();
      const stop = await this.runUntilStopped();
      const place = this.setup.lines.innermost(this.core.cpu.callStack);
      return {
        place,
        ...stop,
        notes: [...this.hints.notes(this.pins.hasBus), ...(stop.notes ?? [])],
      };
    } finally {
      signal?.removeEventListener('abort', interrupt);
      // A sweep that resets the MCU finds its pins as a reset leaves them.
      if (signal?.aborted && signal.reason === RESET) this.pins.reset();
    }
  }

  read(address: number, mask: number): number {
    const { pins } = this;
    if (mask !== 0 && pins.senses(address, mask)) this.sync();
    else if (this.isUnknown(address)) this.hints.unknownSfrs.add((this.lastUnknownRead = address));
    return pins.read(address, mask);
  }

  write(address: number, value: number): void {
    const { pins } = this;
    const { cpu } = this.core;
    const moves = pins.wouldMove(address, value);
    const changed = cpu.peek(address) ^ value;
    if (moves) this.sync();
    else if (this.isUnknown(address)) this.hints.unknownSfrs.add(address);
    else if (address < R.XDATA && (changed & (changed - 1)) === 0)
      this.hints.countFall(address, value);
    if (this.halt) return;
    cpu.data[address] = value;
    if (!moves) return;
    pins.changed(address, changed);
    // That may have given the board new events.
    const { nextEventNs } = this;
    if (nextEventNs < this.untilNs)
      cpu.untilClocks = Math.min(cpu.untilClocks, this.clocksAt(nextEventNs));
  }

  send(byte: number): void {
    this.setup.send(byte);
  }

  note(text: string): void {
    this.board.findings.notes.add(text);
  }

  crash(crash: Crash): void {
    const place = this.setup.lines.innermost(this.core.cpu.callStack);
    this.stop({ how: 'crashed', ...crash, place });
  }

  private stop(stop: Stop): void {
    this.halt ??= stop;
    this.core.cpu.untilClocks = 0;
  }

  private isUnknown(address: number): boolean {
    return address < R.XDATA && !this.pins.has(address) && !R.PORTS.includes(address);
  }

  private async runUntilStopped(): Promise<Stop> {
    const { clock } = this.board;
    const { signal, endNs, timing } = this.setup;
    const periodNs = Math.max(CHECK_NS, MIN_CHECK_CYCLES * timing.cycleClocks * this.clockNs);
    for (;;) {
      // Ctrl-C is handled only between turns of the event loop.
      if (signal) await nextTurn();
      const how = abortOf(this.setup);
      if (how) return { how };
      const checkNs = Math.min(endNs, clock.now + Math.ceil(periodNs));
      while (clock.now < checkNs && !this.halt) this.runTo(checkNs);
      const stop = this.halt ?? this.idleStop() ?? this.halt;
      if (stop) return stop;
      if (clock.now >= endNs) return { how: 'stopped' };
    }
  }

  /** How it ends, if it is permanently idle. */
  private idleStop(): Stop | undefined {
    const { board, core, pins, idle } = this;
    const { target, endNs } = this.setup;
    if (!idle.isQuiet()) return undefined;
    const { reads } = pins;
    const changing = board.bus.nextActivityNs !== Infinity || target.stimuliPending;
    pins.sawBusHeld = false;
    core.cpu.lastXdataRead = this.lastUnknownRead = undefined;
    const step = (): boolean => {
      if (this.halt || board.clock.now >= endNs) return false;
      this.runTo(0);
      return true;
    };
    if (!idle.isLooping(step) || this.halt) return undefined;
    if (changing && (pins.reads !== reads || this.inputsArmed)) return undefined;
    if (pins.sawBusHeld) return { how: 'blocked' };
    const polled = this.lastUnknownRead ?? core.cpu.lastXdataRead;
    const notes = polled === undefined || pins.has(polled) ? [] : [this.hints.waitingNote(polled)];
    return { how: 'ended', notes };
  }

  /** Whether a change on a wired pin could interrupt the CPU, or gate or clock a timer. */
  private get inputsArmed(): boolean {
    const { cpu } = this.core;
    const { EX0, EX1 } = R.IE_BITS;
    const { EXEN2, CT2 } = R.T2CON_BITS;
    for (const { address } of this.pins.peripheralInputs) {
      const onPort1 = cpu.peek(R.T2CON) & (EXEN2 | CT2);
      if (address === R.P1 ? onPort1 : cpu.peek(R.IE) & (EX0 | EX1) || cpu.peek(R.TCON))
        return true;
    }
    return false;
  }

  /** An edge that leaves a chip's spike filter matters to the CPU only if its inputs are armed. */
  private get nextEventNs(): number {
    const { bus, clock } = this.board;
    if (this.pins.peripheralInputs.length === 0 || !this.inputsArmed) return clock.nextNs;
    const ramping =
      bus.nextActivityNs !== Infinity && !this.pins.peripheralInputs.every(({ onBus }) => onBus);
    return Math.min(bus.nextEventNs, ramping ? clock.now + RAMP_SAMPLE_NS : Infinity);
  }

  private clocksAt(timeNs: number): number {
    return Math.ceil((timeNs - this.resetNs) / this.clockNs);
  }

  private runTo(timeNs: number): void {
    this.untilNs = Math.min(timeNs, this.nextEventNs);
    this.core.run(this.clocksAt(this.untilNs));
    this.sync();
    this.sense();
  }

  private sense(): void {
    const { pins } = this;
    if (pins.peripheralInputs.length > 0) this.core.pull(pins.lowOn(R.P1), pins.lowOn(R.P3));
  }

  /** Brings the board up to the CPU's time. */
  private sync(): void {
    const { cpu } = this.core;
    this.board.advanceTo(this.resetNs + Math.floor(cpu.clocks * this.clockNs + ROUNDING_NS));
  }
}
