/**
 * A chip acts only where a byte or its ninth clock ends. So a transaction of whole bytes can be
 * replayed from those times alone, which is several times quicker than from its edges.
 */
import type { Bus } from '../../i2c/bus.js';
import type { ClockIntervals } from '../../i2c/timing.js';
import { isWhole, type Message, type Transaction } from '../../i2c/transaction.js';
import { SCL } from '../level-decoder.js';
import type { Changes } from '../waveform.js';
import type { WordReader, WordSpool } from '../word-spool.js';
import { NEW_BYTE, NEW_MESSAGE } from './edge-flags.js';

/** The times of a transaction up to this long fit in a word each. */
const LONGEST_NS = 2 ** 30 - 1;

const hasWholeBytes = (message: Message): boolean =>
  isWhole(message) && message.frames[message.frames.length - 1]?.ack !== undefined;

/** The times at which chips act in one transaction, and the shortest of each interval in it. */
export class ByteTimes implements ClockIntervals {
  lowNs = 0;
  highNs = 0;
  periodNs = 0;
  dataSetupNs = 0;
  dataHoldNs = 0;
  /** The shortest set-up or hold time of a START or STOP. */
  private conditionNs = 0;
  /**
   * From the transaction's START, for each message: the first fall of SCL; the eighth and ninth
   * fall of each byte; the last rise; and the STOP or repeated START.
   */
  readonly offsetsNs: number[] = [];
  /** How many offsets there are. It is 0 if the transaction must be replayed from its edges. */
  count = 0;

  measure(transaction: Transaction, { count, timesNs, levels }: Changes): void {
    const { timeNs: startNs, endNs, messages, stopped } = transaction;
    this.count = 0;
    if (count === 0 || !stopped || endNs - startNs > LONGEST_NS || !messages.every(hasWholeBytes))
      return;
    const { offsetsNs } = this;
    let lowNs = LONGEST_NS;
    let highNs = LONGEST_NS;
    let periodNs = LONGEST_NS;
    let dataSetupNs = LONGEST_NS;
    let dataHoldNs = LONGEST_NS;
    let conditionNs = (timesNs[1] as number) - startNs;
    let added = 0;
    let riseNs = -LONGEST_NS;
    let markNextFall = true;
    // Each pass takes one clock: a fall, any changes of SDA, a rise, and any STOP or START.
    for (let at = 1; at < count;) {
      const fallNs = (timesNs[at] as number) - startNs;
      const endsByte = ((levels[at] as number) & NEW_BYTE) !== 0;
      if (endsByte || markNextFall) offsetsNs[added++] = fallNs;
      markNextFall = endsByte;
      if (fallNs - riseNs < highNs) highNs = fallNs - riseNs;
      const firstAt = ++at;
      while (((levels[at] as number) & SCL) === 0) at++;
      const nextRiseNs = (timesNs[at] as number) - startNs;
      if (at > firstAt) {
        dataHoldNs = Math.min(dataHoldNs, (timesNs[firstAt] as number) - startNs - fallNs);
        dataSetupNs = Math.min(dataSetupNs, nextRiseNs + startNs - (timesNs[at - 1] as number));
      }
      if (nextRiseNs - fallNs < lowNs) lowNs = nextRiseNs - fallNs;
      if (nextRiseNs - riseNs < periodNs) periodNs = nextRiseNs - riseNs;
      riseNs = nextRiseNs;
      if (++at < count - 1 && ((levels[at] as number) & NEW_MESSAGE) === 0) continue;
      offsetsNs[added++] = riseNs;
      const endsNs = (offsetsNs[added++] = (timesNs[at++] as number) - startNs);
      const holdNs = at < count ? (timesNs[at] as number) - startNs - endsNs : Infinity;
      conditionNs = Math.min(conditionNs, endsNs - riseNs, holdNs);
      markNextFall = true;
    }
    this.lowNs = lowNs;
    this.highNs = highNs;
    this.periodNs = periodNs;
    this.dataSetupNs = dataSetupNs;
    this.dataHoldNs = dataHoldNs;
    this.conditionNs = conditionNs;
    this.count = added;
  }

  save(spool: WordSpool): void {
    spool.put(this.count);
    if (this.count === 0) return;
    for (let at = 0; at < this.count; at++) spool.put(this.offsetsNs[at] as number);
    spool.put(this.lowNs);
    spool.put(this.highNs);
    spool.put(this.periodNs);
    spool.put(this.dataSetupNs);
    spool.put(this.dataHoldNs);
    spool.put(this.conditionNs);
  }

  load(block: WordReader): void {
    this.count = block.take();
    if (this.count === 0) return;
    for (let at = 0; at < this.count; at++) this.offsetsNs[at] = block.take();
    this.lowNs = block.take();
    this.highNs = block.take();
    this.periodNs = block.take();
    this.dataSetupNs = block.take();
    this.dataHoldNs = block.take();
    this.conditionNs = block.take();
  }

  /** Whether every chip's spike filter passes these clocks, and nothing else needs their edges. */
  canPlayInto(bus: Bus): boolean {
    const isIdle = bus.scl && bus.sda && !bus.disturbed && !bus.clockWatchers && !bus.probe;
    const shortestNs = Math.min(this.lowNs, this.highNs, this.conditionNs);
    return this.count > 0 && isIdle && shortestNs >= bus.widestFilterNs;
  }
}
