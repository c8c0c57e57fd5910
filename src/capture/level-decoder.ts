import { Sniffer } from '../i2c/monitor.js';
import type { Transaction } from '../i2c/transaction.js';
import { type Changes, GAP } from './waveform.js';

/** The bits of a capture's levels, once its channels have been found. */
export const SCL = 1;
export const SDA = 2;

/** Their bits fit in a small integer. */
const MAX_CLOCKS = 30;

/** Follows a decoder edge by edge. */
export interface EdgeListener {
  /** Some levels, before they are decoded. */
  changes(changes: Changes): void;
  /** An edge has passed the spike filter, and the sniffer has decoded it. */
  edge(sniffer: Sniffer): void;
  /** The changes from `from` up to `to` were whole clocks inside a byte. They begin with a fall of SCL. */
  clocks(changes: Changes, from: number, to: number): void;
  /** A transaction has ended. If that was by a STOP, the STOP's edge comes next. */
  transaction(transaction: Transaction, cutByGap: boolean): void;
}

/** Feeds recorded levels to the edge decoder that the chips use. */
export class LevelDecoder {
  /** Rises of SCL outside any transfer: one whose START was not seen, or a bus clear. */
  strayClocks = 0;
  gaps = 0;
  /** Pulses that the spike filter hid. */
  spikes = 0;
  private sniffer: Sniffer | undefined = undefined;
  private levels = GAP;
  private inGap = false;

  constructor(
    private readonly spikeNs: number,
    private readonly onTransaction: (transaction: Transaction) => void,
    private readonly listener?: EdgeListener,
  ) {}

  /** The transaction under way, with the bytes that are whole so far. */
  get open(): Transaction | undefined {
    return this.sniffer?.monitor.current;
  }

  add(changes: Changes): void {
    const { count, timesNs, levels } = changes;
    this.listener?.changes(changes);
    for (let index = 0; index < count; index++) {
      if (this.levels & ~(levels[index] as number) & SCL) index = this.takeClocks(changes, index);
      const { sniffer } = this;
      const timeNs = timesNs[index] as number;
      const now = levels[index] as number;
      const lasts = index + 1 < count && (timesNs[index + 1] as number) - timeNs >= this.spikeNs;
      if (sniffer && sniffer.filter.dueNs <= timeNs) this.releaseUpTo(sniffer, timeNs);
      if (lasts && now !== GAP && sniffer?.filter.dueNs === Infinity) {
        if (now !== this.levels) sniffer.filter.edgeNs = timeNs;
        this.pass(sniffer, now);
      } else {
        this.change(timeNs, now);
      }
    }
  }

  change(timeNs: number, levels: number): void {
    const { sniffer } = this;
    if (!sniffer || levels === GAP) return this.restart(levels);
    const { filter } = sniffer;
    this.releaseUpTo(sniffer, timeNs);
    const moved = levels ^ this.levels;
    this.levels = levels;
    // SDA is taken to move while SCL is low, so that a change in the same sample is data.
    if (moved & SCL && !(levels & SCL)) filter.sclEdge(timeNs);
    if (moved & SDA) filter.sdaEdge(timeNs);
    if (moved & levels & SCL) {
      filter.sclEdge(timeNs);
      if (!sniffer.decoder.open) this.strayClocks++;
    }
  }

  /** Lets the last edges through the spike filter. */
  flush(): void {
    const { sniffer } = this;
    while (sniffer && sniffer.filter.dueNs !== Infinity) this.release(sniffer);
  }

  /** The levels end here. A transaction that is open is handed over as it stands. */
  end(): void {
    this.flush();
    this.sniffer?.monitor.close();
    this.sniffer = undefined;
  }

  /**
   * From a fall of SCL, takes whole clocks at once, for as long as there is nothing among them but
   * data: no START, STOP, spike or gap. Returns the index of the next change, which there is.
   */
  private takeClocks(changes: Changes, from: number): number {
    const { sniffer, spikeNs, listener } = this;
    if (!sniffer?.decoder.open || sniffer.filter.dueNs !== Infinity) return from;
    const { count, timesNs, levels } = changes;
    // A listener must see each edge that ends a byte.
    const most = listener ? sniffer.decoder.fallsInByte : MAX_CLOCKS;
    const scl = SCL;
    const gap = GAP;
    let before = this.levels;
    let bits = 0;
    let rises = 0;
    let at = from;
    // Data is not predictable, so nothing here branches on it.
    for (let timeNs = timesNs[at] as number; rises < most && at + 1 < count; at++) {
      const now = levels[at] as number;
      const nextNs = timesNs[at + 1] as number;
      if (now === gap || now === before || (now & before & scl) !== 0 || nextNs - timeNs < spikeNs)
        break;
      const rose = now & scl;
      bits = (bits << rose) | ((now >> 1) & rose);
      rises += rose;
      before = now;
      timeNs = nextNs;
    }
    if (rises === 0) return from;
    while (((levels[at - 1] as number) & scl) === 0) at--;
    listener?.clocks(changes, from, at);
    sniffer.decoder.anyClocks(bits, rises);
    sniffer.filter.edgeNs = timesNs[at - 1] as number;
    this.levels = levels[at - 1] as number;
    return at;
  }

  /** Levels that are known to outlast the spike filter need not be held in it. */
  private pass(sniffer: Sniffer, levels: number): void {
    const { decoder } = sniffer;
    const { listener } = this;
    const moved = levels ^ this.levels;
    this.levels = levels;
    if (moved & SCL && !(levels & SCL)) {
      decoder.scl(false);
      listener?.edge(sniffer);
    }
    if (moved & SDA) {
      decoder.sda((levels & SDA) !== 0);
      listener?.edge(sniffer);
    }
    if (moved & levels & SCL) {
      if (!decoder.open) this.strayClocks++;
      decoder.scl(true);
      listener?.edge(sniffer);
    }
  }

  private releaseUpTo(sniffer: Sniffer, timeNs: number): void {
    while (sniffer.filter.dueNs <= timeNs) this.release(sniffer);
  }

  private release(sniffer: Sniffer): void {
    sniffer.filter.release();
    this.listener?.edge(sniffer);
  }

  private restart(levels: number): void {
    if (this.sniffer) this.gaps++;
    this.inGap = true;
    this.end();
    this.inGap = false;
    this.levels = levels;
    if (levels === GAP) return;
    this.sniffer = new Sniffer(this.spikeNs, (levels & SCL) !== 0, (levels & SDA) !== 0);
    this.sniffer.filter.onSpike = () => this.spikes++;
    this.sniffer.monitor.transactions.on((transaction) => {
      this.listener?.transaction(transaction, this.inGap && !transaction.stopped);
      this.onTransaction(transaction);
    });
  }
}
