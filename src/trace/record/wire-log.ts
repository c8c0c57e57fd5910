import type { Bus, ClockWatcher } from '../../i2c/bus.js';
import type { Transaction } from '../../i2c/transaction.js';

const CLOCKS_IN_A_FRAME = 9;
const PERIODS = CLOCKS_IN_A_FRAME - 1;

/** When a message was on the wire, which the monitor does not keep. */
export interface MessageTimes {
  readonly startNs: number;
  /** When SCL last moved in it. */
  lastClockNs: number;
  /** The median period of its address byte, if that was whole. */
  periodNs: number | undefined;
}

/** Clocks outside any transaction, as in a bus clear. */
interface IdleClocks {
  readonly timeNs: number;
  count: number;
}

function medianPeriodNs(risesNs: Float64Array): number | undefined {
  const periodNs = (index: number): number => (risesNs[index + 1] ?? 0) - (risesNs[index] ?? 0);
  let equal = 1;
  while (equal < PERIODS && periodNs(equal) === periodNs(0)) equal++;
  if (equal === PERIODS) return periodNs(0);
  return Float64Array.from({ length: PERIODS }, (_, index) => periodNs(index)).sort()[
    PERIODS / 2 - 1
  ];
}

/** Measures the bus from its edges, so that it does not matter who the master is. */
export class WireLog implements ClockWatcher {
  /** The latest transaction with a clock in it, and the times of its messages. */
  private transaction: Transaction | undefined = undefined;
  private times: (MessageTimes | undefined)[] = [];
  private idle: IdleClocks | undefined = undefined;
  private startNs = 0;
  /** When SCL rose in the present address byte. */
  private readonly risesNs = new Float64Array(CLOCKS_IN_A_FRAME);
  private rises = 0;

  constructor(private readonly bus: Bus) {
    bus.clockWatchers = [...(bus.clockWatchers ?? []), this];
  }

  /**
   * For each message, but one with no clock in it. They are kept until the next transaction's first
   * clock.
   */
  timesOf(transaction: Transaction): readonly (MessageTimes | undefined)[] {
    return transaction === this.transaction ? this.times : [];
  }

  takeIdleClocks(): IdleClocks | undefined {
    const { idle } = this;
    this.idle = undefined;
    return idle;
  }

  start(timeNs: number): void {
    this.startNs = timeNs;
  }

  scl(high: boolean, timeNs: number): void {
    this.add(timeNs, timeNs, Number(high), 0);
  }

  clocks(fallNs: number, count: number, lowNs: number, highNs: number): void {
    const periodNs = lowNs + highNs;
    this.add(fallNs, fallNs + lowNs + (count - 1) * periodNs, count, periodNs);
  }

  /** Edges of SCL from `firstNs` to `lastNs`, which end in `rises` rises that are `periodNs` apart. */
  private add(firstNs: number, lastNs: number, rises: number, periodNs: number): void {
    const { current } = this.bus.monitor;
    if (!current) {
      this.idle ??= { timeNs: firstNs, count: 0 };
      this.idle.count += rises;
      return;
    }
    const times = this.latestTimesOf(current);
    times.lastClockNs = lastNs;
    if (times.periodNs !== undefined) return;
    if (rises >= CLOCKS_IN_A_FRAME && this.rises === 0) times.periodNs = periodNs;
    for (let left = rises - 1; left >= 0 && times.periodNs === undefined; left--) {
      this.risesNs[this.rises++] = lastNs - left * periodNs;
      if (this.rises === CLOCKS_IN_A_FRAME) times.periodNs = medianPeriodNs(this.risesNs);
    }
  }

  private latestTimesOf(transaction: Transaction): MessageTimes {
    if (transaction !== this.transaction) {
      this.transaction = transaction;
      this.times = [undefined];
    }
    const index = transaction.messages.length - 1;
    const known = index < this.times.length ? this.times[index] : undefined;
    if (known) return known;
    this.rises = 0;
    return (this.times[index] = { startNs: this.startNs, lastClockNs: 0, periodNs: undefined });
  }
}
