/**
 * Tells when firmware will never do anything more: it sleeps, or runs a loop that changes
 * nothing, and no timer can get it out. When in doubt, it is not idle.
 */
import type { Core } from './core.js';
import { ADCSRA_BITS, beforeRead, CLOCK_SELECT, peek, REGISTERS, SRAM_START } from './registers.js';

const R = REGISTERS;
/** Firmware that reads one of these is waiting for a time. */
const TIMED = [R.TCNT0, R.TCNT1, R.TCNT2, R.TIFR0, R.TIFR1, R.TIFR2, R.ADCSRA, R.EECR, R.SPSR];
const [WDIE, WDE] = [0x40, 0x08];
const EERIE = 0x08;
const COMPARE_OUTPUTS = 0xf0;
/** How the Arduino core sets timer 0 up. Its interrupt only counts the time for `millis`. */
const ARDUINO_TICK = [
  [R.TCCR0A, 0x03],
  [R.TCCR0B, 0x03],
  [R.TIMSK0, 0x01],
] as const;
const TIMERS = [
  { outputs: R.TCCR0A, control: R.TCCR0B, mask: R.TIMSK0 },
  { outputs: R.TCCR1A, control: R.TCCR1B, mask: R.TIMSK1 },
  { outputs: R.TCCR2A, control: R.TCCR2B, mask: R.TIMSK2 },
];
const WORKING_REGISTERS = 32;
const MAX_LOOP = 300;

export class IdleDetector {
  private activity = -1;
  private loop: string | undefined = undefined;

  constructor(
    private readonly core: Core,
    /** Runs one instruction. */
    private readonly step: () => void,
  ) {
    for (const address of TIMED) beforeRead(core.cpu, address, () => core.activity++);
  }

  /**
   * Call it every few ticks of `millis`: a loop that reads that is then never the same twice.
   * `pending` says that something outside the CPU has yet to happen.
   */
  check(pending: boolean, pinsWired: boolean): boolean {
    const { core } = this;
    const earlier = this.loop;
    const { activity } = core;
    const quiet = activity === this.activity && !pending && !this.timerCanAct(pinsWired);
    this.activity = activity;
    if (quiet && core.sleep.asleep) return true;
    this.loop = quiet ? this.traceLoop() : undefined;
    return this.loop !== undefined && this.loop === earlier && core.activity === activity;
  }

  private timerCanAct(pinsWired: boolean): boolean {
    const { cpu, sleep } = this.core;
    const read = (address: number): number => peek(cpu, address);
    if (read(R.WDTCSR) & (WDE | WDIE)) return true;
    const running = TIMERS.filter(({ control }) => read(control) & CLOCK_SELECT);
    if (pinsWired && running.some(({ outputs }) => read(outputs) & COMPARE_OUTPUTS)) return true;
    if (!cpu.interruptsEnabled && !sleep.asleep) return false;
    const { ADIE, ADSC } = ADCSRA_BITS;
    if ((read(R.ADCSRA) & ADIE && read(R.ADCSRA) & ADSC) || read(R.EECR) & EERIE) return true;
    const onlyTicks = !sleep.asleep && ARDUINO_TICK.every(([at, value]) => read(at) === value);
    return running.some(({ mask }) => read(mask) !== 0 && !(onlyTicks && mask === R.TIMSK0));
  }

  /** Steps the CPU. Returns the states of the loop, if the state repeats exactly. */
  private traceLoop(): string | undefined {
    const { cpu } = this.core;
    const data = Buffer.from(cpu.data.buffer);
    const state = (): string =>
      `${cpu.pc} ${cpu.SP} ${cpu.SREG} ${data.toString('hex', 0, WORKING_REGISTERS)}`;
    const sram = data.subarray(SRAM_START);
    const states: string[] = [];
    // The first iteration may still overwrite what an interrupt left below the stack.
    let before: Buffer | undefined;
    for (let count = 0; count < 2 * MAX_LOOP && !this.core.stopped; count++) {
      states.push(state());
      this.step();
      if (state() !== states[0]) continue;
      if (before) return sram.equals(before) ? [...new Set(states)].sort().join() : undefined;
      before = Buffer.from(sram);
    }
    return undefined;
  }
}
