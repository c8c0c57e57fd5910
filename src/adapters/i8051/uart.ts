/** The serial port's transmitter. It receives nothing. */
import type { Cpu } from './cpu.js';
import { PCON, PCON_BITS, SCON, SCON_BITS, T2CON, T2CON_BITS } from './registers.js';

/** A bit lasts 16 ticks of the baud clock; timer 1's overflows are halved unless SMOD is set. */
const HALF_TICKS_PER_BIT = 32;
/** In mode 0, TI is set in the tenth machine cycle after the write. */
const SHIFT_CYCLES = 10;

export class Uart {
  /** When TI will be set, if the oscillator alone decides that. */
  doneClocks = Infinity;
  /** Otherwise, the half ticks of the baud clock that are left until then. */
  private left = 0;
  /** The divider runs freely, and a frame starts when it next rolls over. */
  private phase = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly cycleClocks: number,
  ) {}

  get busy(): boolean {
    return this.left > 0 || this.doneClocks !== Infinity;
  }

  /** The timer that clocks the transmitter, in modes 1 and 3. */
  get baudTimer(): number | undefined {
    if (this.mode % 2 === 0) return undefined;
    return this.cpu.peek(T2CON) & T2CON_BITS.TCLK ? 2 : 1;
  }

  private get mode(): number {
    return this.cpu.peek(SCON) >> 6;
  }

  private get doubled(): boolean {
    return (this.cpu.peek(PCON) & PCON_BITS.SMOD) !== 0;
  }

  /** SBUF has been written. `bitClocks` replaces a baud timer. TI comes with the stop bit. */
  start(bitClocks?: number): void {
    const { mode, cpu } = this;
    const rollovers = mode === 1 ? 10 : 11;
    const clocks = mode === 2 ? (this.doubled ? 32 : 64) : bitClocks;
    [this.left, this.doneClocks] = [0, Infinity];
    if (mode === 0) this.doneClocks = cpu.clocks + SHIFT_CYCLES * this.cycleClocks;
    else if (clocks) this.doneClocks = (Math.floor(cpu.clocks / clocks) + rollovers) * clocks;
    else this.left = rollovers * HALF_TICKS_PER_BIT - this.phase;
  }

  overflowed(timer: number, times: number): void {
    if (timer !== this.baudTimer) return;
    const halfTicks = timer === 2 || this.doubled ? 2 * times : times;
    this.phase = (this.phase + halfTicks) % HALF_TICKS_PER_BIT;
    if (this.left > 0 && (this.left -= halfTicks) <= 0) this.finish();
  }

  catchUp(nowClocks: number): void {
    if (nowClocks >= this.doneClocks) this.finish();
  }

  private finish(): void {
    [this.left, this.doneClocks] = [0, Infinity];
    this.cpu.flag(SCON, SCON_BITS.TI, true);
  }
}
