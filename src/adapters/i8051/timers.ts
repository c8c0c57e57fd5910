/** Timers 0, 1 and 2. They are brought up to date when they are read, or when one is due. */
import type { Cpu } from './cpu.js';
import * as R from './registers.js';

const { TF0, TF1, TR0, TR1 } = R.TCON_BITS;
const { TF2, EXF2, RCLK, TCLK, EXEN2, TR2, CT2, CPRL2 } = R.T2CON_BITS;
const { ET0, ET1, ET2 } = R.IE_BITS;
/** In each half of TMOD. */
const [GATE, CT, MODE] = [0x08, 0x04, 0x03];
/** In CKCON: T0M, and above it T1M and T2M. */
const T0M = 0x08;
const BAUD_GENERATOR_CLOCKS = 2;

const TIMERS_0_AND_1 = [
  { timer: 0, low: R.TL0, high: R.TH0, run: TR0, flag: TF0, enable: ET0, gate: R.P3_BITS.INT0 },
  { timer: 1, low: R.TL1, high: R.TH1, run: TR1, flag: TF1, enable: ET1, gate: R.P3_BITS.INT1 },
] as const;

/** A counter that is running, as the control registers have set it up. */
interface Counter {
  readonly timer: number;
  /** Oscillator periods for each count; 0 if it counts falls on its pin. */
  readonly clocks: number;
  readonly low: number;
  readonly lowBits: number;
  readonly high?: number;
  /** The registers that it starts again from. */
  readonly reload?: readonly [low: number, high?: number];
  /** What its overflow sets, and the bit of IE that lets that interrupt. */
  readonly flag?: { readonly address: number; readonly mask: number; readonly enable: number };
}

export interface Prescaler {
  /** Oscillator periods for each count. */
  readonly timerClocks: number;
  /** Whether CKCON can make that 4. */
  readonly hasCkcon: boolean;
}

export class Timers {
  private counters: Counter[] = [];
  private seenClocks = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly prescaler: Prescaler,
    private readonly overflowed: (timer: number, times: number) => void,
  ) {}

  isRunning(timer: number): boolean {
    return this.counters.some((counter) => counter.timer === timer);
  }

  /** Whether a running timer has yet to set one of these flags of a register. */
  willSet(address: number, mask: number): boolean {
    return this.counters.some(
      ({ flag, clocks }) => clocks > 0 && flag?.address === address && flag.mask & mask,
    );
  }

  /** When the next overflow comes that can interrupt, or that is of `baudTimer`. */
  nextClocks(baudTimer: number | undefined): number {
    const enabled = this.cpu.peek(R.IE);
    let next = Infinity;
    for (const counter of this.counters) {
      const { flag, clocks, timer } = counter;
      const interrupts = flag && enabled & flag.enable && enabled & R.IE_BITS.EA;
      if (clocks === 0 || !(interrupts || timer === baudTimer)) continue;
      const counts = sizeOf(counter) - this.valueOf(counter);
      next = Math.min(next, (Math.floor(this.seenClocks / clocks) + counts) * clocks);
    }
    return next;
  }

  catchUp(nowClocks: number): void {
    if (nowClocks <= this.seenClocks) return;
    for (const counter of this.counters) {
      const { clocks } = counter;
      if (clocks === 0) continue;
      this.count(counter, Math.floor(nowClocks / clocks) - Math.floor(this.seenClocks / clocks));
    }
    this.seenClocks = nowClocks;
  }

  /** Call it when a control register or a gate has changed. `port3` is the level of its pins. */
  configure(port3: number): void {
    const { cpu } = this;
    const [tcon, tmod] = [cpu.peek(R.TCON), cpu.peek(R.TMOD)];
    const counters: Counter[] = (this.counters = []);
    if (cpu.peek(R.PCON) & R.PCON_BITS.PD) return;
    // In mode 3, TH0 takes timer 1's TR1 and TF1, and timer 1 runs with no flag.
    const split = (tmod & MODE) === 3;
    for (const { timer, low, high, run, flag: mask, enable, gate } of TIMERS_0_AND_1) {
      const setup = tmod >> (4 * timer);
      const mode = setup & MODE;
      const flag = { address: R.TCON, mask, enable };
      const takenByTh0 = split && timer === 1;
      if (takenByTh0 && tcon & run)
        counters.push({ timer: 0, clocks: this.clocksOf(0), low: R.TH0, lowBits: 8, flag });
      const gated = setup & GATE && !(port3 & gate);
      if (!(takenByTh0 || tcon & run) || gated || (mode === 3 && timer === 1)) continue;
      counters.push({
        timer,
        clocks: setup & CT ? 0 : this.clocksOf(timer),
        low,
        lowBits: mode === 0 ? 5 : 8,
        high: mode < 2 ? high : undefined,
        reload: mode === 2 ? [high] : undefined,
        flag: takenByTh0 ? undefined : flag,
      });
    }
    const t2con = cpu.peek(R.T2CON);
    if (!(t2con & TR2)) return;
    const forBaud = t2con & (RCLK | TCLK);
    counters.push({
      timer: 2,
      clocks: t2con & CT2 ? 0 : forBaud ? BAUD_GENERATOR_CLOCKS : this.clocksOf(2),
      low: R.TL2,
      lowBits: 8,
      high: R.TH2,
      reload: forBaud || !(t2con & CPRL2) ? [R.RCAP2L, R.RCAP2H] : undefined,
      flag: forBaud ? undefined : { address: R.T2CON, mask: TF2, enable: ET2 },
    });
  }

  /** T0, T1 or T2 has fallen. */
  pulse(timer: number): void {
    for (const counter of this.counters)
      if (counter.timer === timer && counter.clocks === 0) this.count(counter, 1);
  }

  /** T2EX has fallen: timer 2 captures or reloads. */
  trigger(): void {
    const { cpu } = this;
    const t2con = cpu.peek(R.T2CON);
    if (!(t2con & EXEN2)) return;
    cpu.flag(R.T2CON, EXF2, true);
    if (t2con & (RCLK | TCLK)) return;
    const [to, from] = t2con & CPRL2 ? [R.RCAP2L, R.TL2] : [R.TL2, R.RCAP2L];
    cpu.data.copyWithin(to, from, from + 2);
  }

  private clocksOf(timer: number): number {
    const { timerClocks, hasCkcon } = this.prescaler;
    return hasCkcon && this.cpu.peek(R.CKCON) & (T0M << timer) ? 4 : timerClocks;
  }

  private valueOf({ low, lowBits, high }: Counter): number {
    const upper = high === undefined ? 0 : this.cpu.peek(high) << lowBits;
    return upper | (this.cpu.peek(low) & ((1 << lowBits) - 1));
  }

  private count(counter: Counter, counts: number): void {
    const { cpu } = this;
    const { low, lowBits, high, reload, flag } = counter;
    const size = sizeOf(counter);
    let value = this.valueOf(counter) + counts;
    if (value >= size) {
      const start = reload ? cpu.peek(reload[0]) | (reload[1] ? cpu.peek(reload[1]) << 8 : 0) : 0;
      const times = 1 + Math.floor((value - size) / (size - start));
      value = start + ((value - size) % (size - start));
      if (flag) cpu.flag(flag.address, flag.mask, true);
      this.overflowed(counter.timer, times);
    }
    // In mode 0, the top three bits of TLx are undefined. They last until it next carries.
    const mask = (1 << lowBits) - 1;
    cpu.data[low] = (cpu.peek(low) & mask) + counts > mask ? value & mask : cpu.peek(low) + counts;
    if (high !== undefined) cpu.data[high] = value >> lowBits;
  }
}

const sizeOf = ({ lowBits, high }: Counter): number =>
  1 << (lowBits + (high === undefined ? 0 : 8));
