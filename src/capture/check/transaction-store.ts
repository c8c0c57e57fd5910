/** A capture, decoded once and kept in a form that is quick to play again. */
import {
  addressOf,
  type Frame,
  isRead,
  type Message,
  type Transaction,
} from '../../i2c/transaction.js';
import type { IdlePulse } from '../../rules/idle-pulses.js';
import { Changes } from '../waveform.js';
import { type WordReader, WordSpool } from '../word-spool.js';
import { ByteTimes } from './byte-times.js';
import { FLAG_BITS } from './edge-flags.js';

const FLAGS = (1 << FLAG_BITS) - 1;
/** An edge that comes sooner than this after the last takes one word. */
const LONGEST_STEP_NS = 2 ** (31 - FLAG_BITS);

const ACKS = [undefined, true, false] as const;
const WIRES = ['SCL', 'SDA'] as const;
const NO_PULSES: readonly IdlePulse[] = [];

/** A whole transaction with its edges, so that a replay knows what is coming. */
export interface Captured {
  readonly transaction: Transaction;
  /** One wire moves at each. There are none if the capture is a log. */
  readonly edges: Changes;
  /** The longest glitch on each wire since the transaction before. */
  readonly pulses: readonly IdlePulse[];
}

/** The same as it is played again. It is valid until the next is. */
export interface Stored extends Omit<Captured, 'edges'> {
  readonly byteTimes: ByteTimes;
  /** Unpacks them, which a replay from the byte times does without. Call it at most once. */
  edges(): Changes;
}

export class TransactionStore {
  count = 0;
  /** By address: how many transactions there are up to the last that reads from it. */
  readonly lastReads = new Map<number, number>();
  private readonly spool = new WordSpool();
  private readonly byteTimes = new ByteTimes();

  add({ transaction, edges, pulses }: Captured): void {
    const { spool, byteTimes } = this;
    this.count++;
    spool.putReal(transaction.timeNs);
    spool.putReal(transaction.endNs);
    spool.put(Number(transaction.stopped));
    spool.put(transaction.messages.length);
    for (const message of transaction.messages) {
      putMessage(spool, message);
      if (isRead(message) && message.frames.length > 1)
        this.lastReads.set(addressOf(message) ?? 0, this.count);
    }
    spool.put(pulses.length);
    for (const { wire, widthNs, timeNs = 0 } of pulses) {
      spool.put(WIRES.indexOf(wire));
      spool.putReal(widthNs);
      spool.putReal(timeNs);
    }
    byteTimes.measure(transaction, edges);
    byteTimes.save(spool);
    putEdges(spool, edges, transaction.timeNs);
    spool.endRecord();
  }

  /** Hands over the transactions in turn, and yields after each batch. */
  *play(take: (stored: Stored) => void): Generator<void, void> {
    const record = new RecordReader();
    for (const block of this.spool.blocks()) {
      record.takeAll(block, take);
      yield;
    }
  }

  close(): void {
    this.spool.clear();
  }
}

class RecordReader implements Stored {
  transaction!: Transaction;
  pulses = NO_PULSES;
  readonly byteTimes = new ByteTimes();
  private readonly unpacked = new Changes();
  private block!: WordReader;
  private endAt = 0;

  takeAll(block: WordReader, take: (stored: Stored) => void): void {
    this.block = block;
    while (!block.done) {
      this.transaction = takeTransaction(block);
      this.pulses = takePulses(block);
      this.byteTimes.load(block);
      this.endAt = block.take() + block.at;
      take(this);
      block.at = this.endAt;
    }
  }

  edges(): Changes {
    const { block, unpacked, endAt } = this;
    unpacked.count = 0;
    for (let { timeNs } = this.transaction; block.at < endAt;) {
      const word = block.take();
      timeNs = word < 0 ? block.takeReal() : timeNs + (word >> FLAG_BITS);
      unpacked.add(timeNs, word & FLAGS);
    }
    return unpacked;
  }
}

function putMessage(spool: WordSpool, { frames, cut, ackCut }: Message): void {
  spool.put(cut === '' ? 1 : parseInt(`1${cut}`, 2));
  spool.put(Number(ackCut));
  spool.put(frames.length);
  for (const { value, ack } of frames) spool.put(value | ((ack ? 1 : ack === false ? 2 : 0) << 8));
}

function takeTransaction(block: WordReader): Transaction {
  const timeNs = block.takeReal();
  const endNs = block.takeReal();
  const stopped = block.take() === 1;
  const messages: Message[] = [];
  for (let left = block.take(); left > 0; left--) {
    const bits = block.take();
    const ackCut = block.take() === 1;
    const frames: Frame[] = [];
    for (let count = block.take(); count > 0; count--) {
      const word = block.take();
      frames.push({ value: word & 0xff, ack: ACKS[word >> 8] });
    }
    messages.push({ frames, cut: bits === 1 ? '' : bits.toString(2).slice(1), ackCut });
  }
  return { timeNs, endNs, messages, stopped };
}

/** The first word counts the others. A negative one is followed by the time in full. */
function putEdges(spool: WordSpool, { count, timesNs, levels }: Changes, fromNs: number): void {
  const countAt = spool.beginCounted();
  for (let at = 0, lastNs = fromNs; at < count; at++) {
    const timeNs = timesNs[at] as number;
    const stepNs = (timeNs - lastNs) | 0;
    const fits = stepNs >= 0 && stepNs < LONGEST_STEP_NS && lastNs + stepNs === timeNs;
    spool.put(((fits ? stepNs : -1) << FLAG_BITS) | (levels[at] as number));
    if (!fits) spool.putReal(timeNs);
    lastNs = timeNs;
  }
  spool.endCounted(countAt);
}

function takePulses(block: WordReader): readonly IdlePulse[] {
  const length = block.take();
  if (length === 0) return NO_PULSES;
  return Array.from({ length }, () => ({
    wire: WIRES[block.take()] ?? 'SCL',
    widthNs: block.takeReal(),
    timeNs: block.takeReal(),
  }));
}
