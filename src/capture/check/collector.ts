import type { Sniffer } from '../../i2c/monitor.js';
import { isRead, type Message, type Transaction } from '../../i2c/transaction.js';
import { GLITCH_NS, type IdlePulse } from '../../rules/idle-pulses.js';
import { type EdgeListener, SCL, SDA } from '../level-decoder.js';
import { Changes } from '../waveform.js';
import { NEW_BYTE, NEW_MESSAGE, SLAVES_TURN } from './edge-flags.js';
import { SampleGrid } from './resolution.js';
import type { TransactionStore } from './transaction-store.js';

/** Stores a capture's transactions with their edges, and without the noise between them. */
export class Collector implements EdgeListener {
  /** The bus moved before the first transaction: the capture begins inside a transfer. */
  beginsInTransfer = false;
  /** Since when both wires have been low, if they are. */
  lowFromNs = Infinity;
  readonly grid = new SampleGrid();
  private readonly edges = new Changes();
  private message: Message | undefined = undefined;
  private bytes = 0;
  private slavesTurn = false;
  /** It waits for the edge of its STOP. */
  private stopped: Transaction | undefined = undefined;
  private pulses: readonly IdlePulse[] = [];
  private sclFellNs = NaN;

  constructor(private readonly store: TransactionStore) {}

  changes(changes: Changes): void {
    const { count, timesNs, levels } = changes;
    this.grid.add(changes);
    if (count > 0) this.lowFromNs = levels[count - 1] === 0 ? (timesNs[count - 1] ?? 0) : Infinity;
  }

  edge({ decoder, filter, monitor }: Sniffer): void {
    const { message } = monitor;
    const { sclHigh } = decoder;
    if (!message && this.edges.count === 0) return this.idleEdge(sclHigh, filter.edgeNs);
    let flags = (sclHigh ? SCL : 0) | (decoder.sdaHigh ? SDA : 0);
    if (!message) {
      this.edges.add(filter.edgeNs, flags);
      return this.keep(this.stopped);
    }
    if (message !== this.message) {
      this.message = message;
      this.bytes = 0;
      flags |= NEW_MESSAGE;
    } else if (message.frames.length > this.bytes) {
      this.bytes++;
      flags |= NEW_BYTE;
    }
    if (!sclHigh) this.slavesTurn = isSlavesTurn(message, decoder.count);
    this.edges.add(filter.edgeNs, this.slavesTurn ? flags | SLAVES_TURN : flags);
  }

  clocks({ timesNs, levels }: Changes, from: number, to: number): void {
    const { edges, message } = this;
    this.slavesTurn = message !== undefined && isSlavesTurn(message, 0);
    const turn = this.slavesTurn ? SLAVES_TURN : 0;
    let before = (edges.levels[edges.count - 1] as number) & (SCL | SDA);
    for (let at = from; at < to; at++) {
      const now = levels[at] as number;
      const timeNs = timesNs[at] as number;
      // Where both wires move, SDA does so while SCL is low.
      if ((now ^ before) === (SCL | SDA))
        edges.add(timeNs, ((now & SCL ? now : before) & SDA) | turn);
      edges.add(timeNs, now | turn);
      before = now;
    }
  }

  transaction(transaction: Transaction, cutByGap: boolean): void {
    const { messages, stopped, timeNs, endNs } = transaction;
    // Supplies that rise or fall make a START and a STOP with no clock between.
    const noise = messages.every(({ frames, cut }) => !frames[0] && cut === '');
    if (noise && stopped) this.pulse('SDA', timeNs, endNs);
    const kept = noise || cutByGap ? undefined : transaction;
    if (stopped) this.stopped = kept;
    else this.keep(kept);
  }

  private keep(transaction: Transaction | undefined): void {
    const { edges, pulses } = this;
    if (transaction) this.store.add({ transaction, edges, pulses });
    if (transaction && pulses.length > 0) this.pulses = [];
    edges.count = 0;
  }

  private idleEdge(sclHigh: boolean, timeNs: number): void {
    this.beginsInTransfer ||= this.store.count === 0;
    if (sclHigh) this.pulse('SCL', this.sclFellNs, timeNs);
    if (sclHigh) this.sclFellNs = NaN;
    else if (Number.isNaN(this.sclFellNs)) this.sclFellNs = timeNs;
  }

  private pulse(wire: IdlePulse['wire'], timeNs: number, endNs: number): void {
    const widthNs = endNs - timeNs;
    const longest = this.pulses.find((pulse) => pulse.wire === wire);
    if (this.store.count > 0 && widthNs < GLITCH_NS && widthNs > (longest?.widthNs ?? 0))
      this.pulses = [
        ...this.pulses.filter((pulse) => pulse !== longest),
        { wire, widthNs, timeNs },
      ];
  }
}

/** `count`: the bits of the present byte that have passed. */
function isSlavesTurn(message: Message, count: number): boolean {
  const { frames } = message;
  if (count === 8) return frames.length === 1 || !isRead(message);
  return isRead(message) && frames[frames.length - 1]?.ack === true;
}
