import type { Chip } from '../chips/chip.js';
import { addressOf, type Frame, type Message, type Transaction } from '../i2c/transaction.js';
import type { Views } from '../i2c/views.js';
import { Emitter } from '../sim/emitter.js';

const SHORTEST_SCAN = 8;
/** A scanner may try each address several times; more than this is polling. */
const MAX_TRIES = 16;

/** Probes of ascending addresses, which are a scan once there are enough of them. */
export interface ProbeRun {
  addresses: number;
  lastAddress: number;
  tries: number;
  /** Actions to run if it turns out not to be a scan. */
  readonly ifNotScan: (() => void)[];
  /** Actions to run if it turns out to be one. */
  readonly ifScan: (() => void)[];
}

export const isScan = (run: ProbeRun | undefined): boolean =>
  run !== undefined && run.addresses >= SHORTEST_SCAN;

function probedAddress({ messages }: Transaction): number | undefined {
  const only = messages[0];
  return only && messages.length === 1 && only.frames.length <= 2 ? addressOf(only) : undefined;
}

/** A whole write that one modelled chip ACKed throughout, which most rules need not look at. */
function isAckedWrite({ frames, cut }: Message): boolean {
  for (let at = 0; at < frames.length; at++) {
    const { ack, reply, rival } = frames[at] as Frame;
    if (ack !== true || reply === undefined || rival !== undefined) return false;
  }
  return cut === '' && frames[0] !== undefined && (frames[0].value & 1) === 0;
}

/** The address of a plain write: one complete, ACKed message that is too long to be a probe. */
function plainWriteTo({ messages, stopped }: Transaction): number | undefined {
  const only = messages[0];
  if (!stopped || only === undefined || messages.length > 1 || !isAckedWrite(only))
    return undefined;
  const { frames } = only;
  const reply = frames.length > 2 ? frames[frames.length - 1]?.reply : undefined;
  const complete = reply !== undefined && reply.awaits === undefined && !reply.ignored;
  return complete ? addressOf(only) : undefined;
}

interface Waiter {
  readonly review: (transaction: Transaction) => void;
  readonly pending: ReadonlySet<unknown> | ReadonlyMap<unknown, unknown>;
}

/** The bus's transactions, sorted out for the rules. */
export class Traffic {
  /** Those with a read, a NACK, a broken byte or no STOP. This emits before the watchers run. */
  readonly unusual = new Emitter<Transaction>();
  /** The run of probes that the present transaction is part of, if it is a probe. */
  probes: ProbeRun | undefined = undefined;
  count = 0;
  longestNs = 0;
  private readonly watched = new Emitter<Transaction>();
  private readonly waiters: Waiter[] = [];

  /** The addresses that have had a plain write. */
  private readonly written = new Uint8Array(0x80);
  private readonly byId: ReadonlyMap<string | undefined, Chip>;

  constructor(views: Views, chips: readonly Chip[]) {
    this.byId = new Map(chips.map((chip) => [chip.id, chip]));
    views.transactions.on((transaction) => {
      this.count++;
      const durationNs = transaction.endNs - transaction.timeNs;
      if (durationNs > this.longestNs) this.longestNs = durationNs;
      const address = plainWriteTo(transaction);
      if (address === undefined || this.written[address] === 0) this.take(transaction, address);
      else this.takePlain(transaction);
    });
  }

  /**
   * Has a rule review each transaction. Most are plain writes to an address that has had one
   * before, and those are skipped while the rule has nothing `pending`.
   */
  watch(review: Waiter['review'], pending?: Waiter['pending']): void {
    this.watched.on(review);
    if (pending) this.waiters.push({ review, pending });
  }

  /** The modelled chip that a message was for. */
  chipOf({ frames }: Message): Chip | undefined {
    return this.byId.get(frames[0]?.chip);
  }

  /** The present transaction is part of a scan. */
  get scanning(): boolean {
    return isScan(this.probes);
  }

  /** It is a probe that may turn out to be part of a scan. */
  get mayBeScanning(): boolean {
    return this.probes !== undefined;
  }

  /** Does `action` once the present transaction is known to be part of a scan. */
  ifScan(action: () => void): void {
    if (this.scanning) action();
    else this.probes?.ifScan.push(action);
  }

  /** Does `action` now or, if the present transaction may be part of a scan, once it is not. */
  unlessScan(action: () => void): void {
    if (!this.probes) action();
    else if (!isScan(this.probes)) this.probes.ifNotScan.push(action);
  }

  /** Ends the present run of probes. */
  settle(): void {
    const run = this.probes;
    this.probes = undefined;
    if (run && !isScan(run)) for (const action of run.ifNotScan) action();
  }

  private take(transaction: Transaction, plainAddress: number | undefined): void {
    if (plainAddress !== undefined && transaction.messages.some((message) => this.chipOf(message)))
      this.written[plainAddress] = 1;
    this.follow(probedAddress(transaction));
    if (!transaction.stopped || !transaction.messages.every(isAckedWrite))
      this.unusual.emit(transaction);
    this.watched.emit(transaction);
  }

  private takePlain(transaction: Transaction): void {
    this.settle();
    for (const { pending, review } of this.waiters) if (pending.size > 0) review(transaction);
  }

  private follow(address: number | undefined): void {
    const run = this.probes;
    if (address === undefined) return this.settle();
    if (run && address > run.lastAddress) {
      Object.assign(run, { addresses: run.addresses + 1, lastAddress: address, tries: 1 });
      if (isScan(run)) for (const action of run.ifScan.splice(0)) action();
    } else if (run?.lastAddress === address && run.tries < MAX_TRIES) {
      run.tries++;
    } else {
      this.settle();
      this.probes = { addresses: 1, lastAddress: address, tries: 1, ifNotScan: [], ifScan: [] };
    }
  }
}
