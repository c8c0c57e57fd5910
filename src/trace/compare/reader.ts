import type { Board } from '../../board/board.js';
import type { Chip } from '../../chips/chip.js';
import { isReadPattern } from '../pattern.js';
import { type BoardSetup, writesData } from './boards.js';
import type { FinalExpect } from './final-expects.js';
import { Interpreter, type TraceListener } from './interpreter.js';
import { firstDifferentByte, type TraceMessage } from './message.js';
import { Nacks } from './nacks.js';
import { type Outcome, outcomesOf } from './outcome.js';
import { type ReadBack, ReadBacks } from './read-backs.js';
import { MAX_READS, type Reads } from './read-notes.js';
import type { Trace, Window } from './trace.js';

/** NACKs past this many, between two writes, are not looked through for a missing write. */
const MAX_NACKS = 16;
const LINES_BETWEEN_REPORTS = 1024;

/** What a trace has between two steps. */
export interface Gap {
  reads: Reads;
  readBack: ReadBack | undefined;
  /** The messages that were NACKed, but for the attempts of a poll. */
  nacked: readonly TraceMessage[];
}

const NO_READS: Reads = { count: 0, first: [] };
const NO_MESSAGES: readonly TraceMessage[] = [];
const emptyGap = (): Gap => ({ reads: NO_READS, readBack: undefined, nacked: NO_MESSAGES });

/** A message that the other trace must have too. */
export interface Step {
  readonly message: TraceMessage;
  /** What was written: the address byte, and the data that was ACKed. */
  readonly bytes: readonly number[];
  /** The bits of a byte that a START or STOP broke. */
  readonly cut: string;
  /** The trace ends inside it, which is not the firmware's fault. */
  readonly fragment: boolean;
  readonly before: Gap;
}

export interface Strictness {
  readonly exact: boolean;
  /** Both traces have the bits of broken bytes. */
  readonly cuts: boolean;
  /** Both traces show what was done to the board's supplies and pins. */
  readonly stimuli: boolean;
  /** Whether to compare the traffic for an address where no chip is modelled. */
  readonly watches: (address: number) => boolean;
  readonly memories: BoardSetup['memories'];
}

const isWriteOnly = (chip: Chip | undefined): boolean =>
  chip?.machine?.spec.protocol.addressRead.every(({ nack }) => nack === 'write-only') === true;

interface ReaderOptions {
  readonly golden: boolean;
  readonly window: Window | undefined;
  /** The serial numbers of the NACKs that an earlier pass found in only this trace. */
  readonly unretried?: ReadonlySet<number>;
  /** Is called every so many lines. */
  readonly onProgress?: () => void;
}

/** Reduces one trace to what a golden comparison looks at. */
export class TraceReader implements TraceListener {
  readonly nacks = new Nacks();
  readonly outcomes: Outcome[];
  readonly unretried: ReadonlySet<number>;
  /** Nothing in it reaches a chip. */
  empty = true;
  /** What has come since the last step that was read. */
  gap = emptyGap();
  /** The addresses of the memories that it writes to and that are not compared. */
  readonly ignored = new Set<number>();
  private readonly interpreter: Interpreter;
  private readonly readBacks = new ReadBacks();
  /** The steps of the latest line, of which those from `taken` to `queued` have yet to be asked for. */
  private readonly steps: Step[] = [];
  private queued = 0;
  private taken = 0;
  private stepCount = 0;
  private inWindow = false;
  private ended = false;
  /**
   * The addresses whose latest write was a store: `busy` until one of them ACKs a data byte. A
   * command that changes nothing is a poll only there.
   */
  private readonly storing = new Map<number, 'busy' | 'done'>();
  private readonly answered = new Set<number>();

  constructor(
    readonly board: Board,
    readonly trace: Trace,
    private readonly strictness: Strictness,
    private readonly options: ReaderOptions,
  ) {
    this.outcomes = outcomesOf(board);
    this.unretried = options.unretried ?? new Set();
    this.interpreter = new Interpreter(board, trace, options.window, strictness.exact, this);
    // The transfer that a capture begins in may have been a store.
    for (const { parts } of trace.leadingBits ? board.chips : [])
      if (parts.device && parts.nvm) this.storing.set(parts.device.address, 'busy');
  }

  /** Known once it has been read to its end. */
  get finalExpects(): readonly FinalExpect[] {
    return this.interpreter.finalExpects;
  }

  get linesRead(): number {
    return this.interpreter.linesRead;
  }

  next(): Step | undefined {
    while (this.taken === this.queued && !this.ended) {
      this.taken = this.queued = 0;
      if (!this.interpreter.advance()) this.end();
      if (this.linesRead % LINES_BETWEEN_REPORTS === 0) this.options.onProgress?.();
    }
    return this.taken < this.queued ? this.steps[this.taken++] : undefined;
  }

  onMessage(message: TraceMessage): void {
    if (!this.strictness.exact) return this.classify(message);
    this.empty = false;
    this.addStep(message, message.bytes, message.message.cut, false);
  }

  onPowerOff(): void {
    this.readBacks.forget();
    if (this.strictness.stimuli) this.deadline();
  }

  onStimulus(): void {
    this.empty &&= !(this.inWindow && this.board.chips.some(({ parts }) => !parts.device));
  }

  onWindowOpen(): void {
    this.inWindow = true;
    this.empty = true;
    this.nacks.forget();
    this.readBacks.take();
    this.gap = emptyGap();
    for (const outcome of this.outcomes) outcome.restart();
  }

  onWindowClose(): void {
    this.nacks.forgetWaiting();
  }

  private end(): void {
    this.ended = true;
    this.deadline();
    if (!this.inWindow) this.onWindowOpen();
    this.gap.readBack = this.readBacks.take();
  }

  private deadline(): void {
    if (this.trace.lossy) this.nacks.forgetWaiting();
    this.nacks.deadline();
  }

  private addStep(
    message: TraceMessage,
    bytes: readonly number[],
    cut: string,
    fragment: boolean,
  ): void {
    if (!this.inWindow) return;
    const before = this.gap;
    before.readBack = this.readBacks.take();
    this.gap = emptyGap();
    this.steps[this.queued++] = { message, bytes, cut, fragment, before };
    this.stepCount++;
  }

  /** Makes a step of a write, and keeps the rest for the gap. */
  private classify(traced: TraceMessage): void {
    const { bytes, nacked, chip, message, ending } = traced;
    if (bytes[0] === undefined) return;
    const address = bytes[0] >> 1;
    const memory = chip ? undefined : this.strictness.memories.get(address);
    if (memory === 'ignored' && writesData(message)) this.ignored.add(address);
    // One byte to a memory only sets its pointer.
    if (memory && (memory === 'ignored' || (!isReadPattern(message) && bytes.length < 3))) return;
    if (!chip && !memory && !this.strictness.watches(address)) return;
    this.empty &&= memory !== undefined;
    const fragment = ending === 'open' && this.mayEndInside(traced);
    const reading = isReadPattern(message);
    this.followAnswers(traced, address, reading);
    if (fragment) this.nacks.forgetWaiting();
    else this.readBacks.add(traced);
    const written = reading ? bytes.slice(0, 1) : nacked ? bytes.slice(0, -1) : bytes;
    // Bits that are all ones may be a bus clear.
    const broken = this.strictness.cuts && !reading && !nacked && message.cut.includes('0');
    const cut = broken && ending !== 'open' ? message.cut : '';
    if (ending === 'open' || cut !== '' || this.isWrite(traced, written.length - 1, address)) {
      if (traced.stores) this.storing.set(address, 'busy');
      else if (this.storing.size > 0) this.storing.delete(address);
      this.addStep(traced, written, cut, fragment);
    } else this.addToGap(traced, reading);
  }

  private addToGap(traced: TraceMessage, reading: boolean): void {
    const { gap, unretried } = this;
    if (reading && traced.bytes.length > 1) {
      const { count, first } = gap.reads;
      gap.reads = { count: count + 1, first: count < MAX_READS ? [...first, traced] : first };
    }
    if (traced.nacked) {
      if (gap.nacked.length < MAX_NACKS || unretried.has(traced.serial))
        gap.nacked = [...gap.nacked, traced];
    } else if (gap.nacked.length > 0) {
      const isAttempt = ({ bytes, serial }: TraceMessage): boolean =>
        firstDifferentByte(bytes, traced.bytes) === undefined && !unretried.has(serial);
      gap.nacked = gap.nacked.filter((nack) => !isAttempt(nack));
    }
  }

  private followAnswers(traced: TraceMessage, address: number, reading: boolean): void {
    const { bytes, nacked, chip } = traced;
    if (!nacked || bytes.length > 1) this.answered.add(address);
    if (!nacked) {
      this.nacks.acked(traced);
      if (bytes.length > 1 && this.storing.has(address)) this.storing.set(address, 'done');
    } else if (bytes.length > 1) {
      const busy = chip === undefined || this.storing.get(address) === 'busy';
      this.nacks.add(traced, busy && bytes.length === 2, this.stepCount);
    } else if (chip ? !(reading && isWriteOnly(chip)) : this.answered.has(address)) {
      this.nacks.add(traced, true, this.stepCount);
    }
  }

  /** A lone byte may only be setting a pointer, or be a command that serves as a poll. */
  private isWrite(traced: TraceMessage, dataBytes: number, address: number): boolean {
    const { stores, hasEffect, meaning, ending, nacked } = traced;
    if (dataBytes !== 1) return dataBytes > 1;
    if (stores || hasEffect) return true;
    if (nacked || this.storing.has(address)) return false;
    return hasEffect === undefined ? ending === 'stop' : meaning !== '';
  }

  /** A listing that lacks its last STOP may be of a capture that ended, or of faulty firmware. */
  private mayEndInside({ message: { frames, cut } }: TraceMessage): boolean {
    const { origin, cutShort } = this.trace;
    if (origin !== 'listing') return cutShort === true;
    return this.options.golden || cut !== '' || frames.at(-1)?.ack === undefined;
  }
}
