import { isReadPattern } from '../pattern.js';
import { Cursor } from './cursor.js';
import { type Move, nextEdits } from './edits.js';
import {
  firstDifferentByte,
  firstDifferentFrame,
  show,
  showBoth,
  type TraceMessage,
} from './message.js';
import { NEVER_RETRIED, showNack } from './nacks.js';
import { ReadNotes } from './read-notes.js';
import type { Step, Strictness, TraceReader } from './reader.js';
import { type Both, type Shown, type Side, SIDES } from './trace.js';

/** Where two traces differ, and how. */
export interface Divergence {
  /** A sentence. */
  readonly problem: string;
  readonly golden?: Shown;
  readonly actual?: Shown;
  /** Its time in the actual trace. For a missing write, that of the write before. */
  readonly atNs?: number;
}

/** A row of two traces side by side: with a problem if they differ, or a note if that is tolerated. */
export type Pair = Partial<Divergence> & { readonly note?: string };

export interface Alignment {
  /** The first row that differs. */
  readonly divergence: Divergence | undefined;
  /** The serial number of the actual trace's next step there; `Infinity` if it has none. */
  readonly divergenceSerial: number;
  /** The NACKed message that this row has in place of a write. */
  readonly divergenceNack: TraceMessage | undefined;
  /** Steps that both have, before any divergence. */
  readonly matched: number;
  /** How many rows differ. */
  readonly differences: number;
  /** The NACKed messages that are in those rows. */
  readonly listedNacks: WeakSet<TraceMessage>;
  /** A step was left out, since the other trace begins or ends inside it. */
  readonly partial: boolean;
  /** How many more steps the actual trace has. */
  readonly surplus: number;
  /** The rows might be fewer if `surplus` had been known. */
  readonly guessed: boolean;
  readonly notes: string[];
}

interface AlignOptions {
  /** A capture may begin inside a write. */
  readonly lateStart: boolean;
  /** As an earlier pass found it, or else 0. */
  readonly surplus: number;
  readonly onPair?: (row: Pair) => void;
}

const startsWith = (whole: Step, part: Step): boolean =>
  part.bytes.every((byte, index) => whole.bytes[index] === byte);

/** Whether the bits that a capture begins with are the end of this write. */
const endsInBits = ({ bytes }: Step, bits: string): boolean =>
  bytes
    .map((byte) => `${byte.toString(2).padStart(8, '0')}0`)
    .join('')
    .endsWith(bits);

/** Whether a NACKed message, as far as it got, is this write. */
const isAttemptAt = ({ bytes }: Step, { message }: TraceMessage): boolean =>
  !isReadPattern(message) && message.frames.every(({ value }, index) => value === bytes[index]);

class Aligner implements Alignment {
  divergence: Divergence | undefined = undefined;
  divergenceSerial = Infinity;
  divergenceNack: TraceMessage | undefined = undefined;
  matched = 0;
  differences = 0;
  readonly listedNacks = new WeakSet<TraceMessage>();
  partial = false;
  guessed = false;
  readonly notes: string[] = [];
  private readonly golden: Cursor;
  private readonly actual: Cursor;
  private readonly lossy: boolean;
  private readonly noun: string;
  private readonly reads: ReadNotes;
  private readonly onPair: AlignOptions['onPair'];
  /** The moves that have been planned, last first. */
  private moves: Move[] = [];
  /** The last steps of both were the same, so what follows them can be compared. */
  private inStep = true;
  private lostTrack = false;

  constructor(
    readers: Both<TraceReader>,
    private readonly strictness: Strictness,
    private readonly options: AlignOptions,
  ) {
    this.onPair = options.onPair;
    this.golden = new Cursor(readers.golden, strictness.exact);
    this.actual = new Cursor(readers.actual, strictness.exact);
    this.lossy = SIDES.some((side) => readers[side].trace.lossy);
    this.noun = strictness.exact ? 'transaction' : 'write';
    this.reads = new ReadNotes(options.onPair);
  }

  get surplus(): number {
    return this.actual.passed - this.golden.passed;
  }

  run(): this {
    const { golden, actual } = this;
    if (this.options.lateStart) {
      this.skipStart(golden, actual);
      this.skipStart(actual, golden);
    }
    for (;;) {
      if (this.inStep) this.compareGaps();
      if (this.skipEnd(golden, actual) || this.skipEnd(actual, golden)) continue;
      if (golden.step && actual.step) this.compare(golden.step, actual.step);
      else if (golden.step) this.missing(golden.step);
      else if (actual.step) this.extra(actual.step);
      else break;
    }
    for (const side of SIDES) this.listNacks(side);
    this.notes.push(...this.reads.sentences());
    return this;
  }

  private compare(golden: Step, actual: Step): void {
    const frame = this.differentFrame(golden, actual);
    if (frame !== undefined && this.moves.length === 0) this.plan();
    const move = this.moves.pop();
    if (move === 'first') return this.missing(golden);
    if (move === 'second') return this.extra(actual);
    this.listNacks('golden');
    this.listNacks('actual');
    const problem = this.problemWith(golden, actual, frame !== undefined);
    if (problem !== undefined) {
      const sides = showBoth(golden.message, actual.message, frame);
      this.differ({ problem, ...sides }, golden.message, actual.message);
    } else {
      if (!this.divergence) this.matched++;
      if (this.onPair) this.listMatch({ golden: golden.message, actual: actual.message });
    }
    this.inStep = problem === undefined;
    this.golden.advance();
    this.actual.advance();
  }

  private differentFrame(golden: Step, actual: Step): number | undefined {
    return this.strictness.exact
      ? firstDifferentFrame(golden.message.message, actual.message.message)
      : firstDifferentByte(golden.bytes, actual.bytes);
  }

  private problemWith(golden: Step, actual: Step, bytesDiffer: boolean): string | undefined {
    const { exact, cuts } = this.strictness;
    const { ending } = actual.message;
    if (bytesDiffer)
      return ending === 'open' && !exact ? 'A STOP is missing.' : `A ${this.noun} differs.`;
    if (cuts && golden.cut !== actual.cut) return 'A byte is broken off in only one of them.';
    if (this.lossy || golden.message.ending === ending) return undefined;
    return ending === 'stop' ? 'Golden lacks a STOP.' : 'A STOP is missing.';
  }

  private plan(): void {
    const { golden, actual } = this;
    if (golden.keyAt(0) === actual.keyAt(0)) return;
    const {
      moves,
      lostWithin,
      guessed = false,
    } = nextEdits(golden, actual, this.options.surplus - this.surplus);
    this.guessed ||= guessed;
    this.moves = moves.reverse();
    if (lostWithin === undefined || this.lostTrack) return;
    this.lostTrack = true;
    this.notes.push(
      `After one difference the traces do not agree again within ${lostWithin} ${this.noun}s, which is as far as they are searched. Later ones may be paired wrongly, and counted too often.`,
    );
  }

  private missing(step: Step): void {
    const { golden, actual, listedNacks } = this;
    const { message } = step;
    const nack = actual.gap.nacked.find((one) => !listedNacks.has(one) && isAttemptAt(step, one));
    const problem =
      message.ending === 'open' ? 'Golden lacks a STOP.' : `A ${this.noun} is missing.`;
    this.listNacks('golden');
    if (!this.divergence) this.divergenceNack = nack;
    if (nack) {
      const unretried = actual.reader.unretried.has(nack.serial);
      const sides = {
        golden: show(message, nack.bytes.length - 1),
        actual: showNack(nack, unretried),
      };
      const nacked = unretried
        ? NEVER_RETRIED.actual
        : `${problem} A transfer in its place was NACKed.`;
      this.differ({ problem: nacked, ...sides }, message, nack);
    } else this.differ({ problem, golden: show(message) }, message);
    this.inStep = false;
    golden.advance();
  }

  private extra({ message }: Step): void {
    const problem =
      message.ending === 'open' ? 'A STOP is missing.' : `There is an extra ${this.noun}.`;
    this.listNacks('actual');
    this.differ({ problem, actual: show(message) }, message);
    this.inStep = false;
    this.actual.advance();
  }

  private differ(found: Divergence, ...messages: TraceMessage[]): void {
    const { step, previousNs } = this.actual;
    const atNs = found.actual?.timeNs ?? previousNs ?? step?.message.timeNs;
    const row = atNs === undefined ? found : { ...found, atNs };
    for (const message of messages) if (message.nacked) this.listedNacks.add(message);
    if (!this.divergence) this.divergenceSerial = step?.message.serial ?? Infinity;
    this.divergence ??= row;
    this.differences++;
    this.onPair?.(row);
  }

  /** The ACKed bytes agree, but a last byte may have been NACKed and never retried. */
  private listMatch(messages: Both<TraceMessage>): void {
    const row = showBoth(messages.golden, messages.actual, undefined);
    const sides = SIDES.filter((side) => this[side].reader.unretried.has(messages[side].serial));
    if (sides.length === 0) this.onPair?.(row);
    for (const side of sides) {
      const nack = messages[side];
      this.differ({ ...row, problem: NEVER_RETRIED[side], [side]: showNack(nack, true) }, nack);
    }
  }

  /** Gives a row to each NACK before this side's step that an earlier pass found was never retried. */
  private listNacks(side: Side): void {
    const { gap, reader } = this[side];
    if (reader.unretried.size === 0) return;
    for (const nack of gap.nacked) {
      if (reader.unretried.has(nack.serial) && !this.listedNacks.has(nack))
        this.differ({ problem: NEVER_RETRIED[side], [side]: showNack(nack, true) }, nack);
    }
  }

  /** What each side read after the same write. */
  private compareGaps(): void {
    const [golden, actual] = [this.golden.gap, this.actual.gap];
    const [theirs, ours] = [golden.readBack, actual.readBack];
    if (theirs && ours && theirs.confirms !== ours.confirms) {
      const problem = `Only the ${ours.confirms ? 'actual' : 'golden'} trace reads back the value that was written.`;
      this.differ({ problem, ...showBoth(theirs.message, ours.message, 1) });
    } else if (!this.divergence) this.reads.add(golden.reads, actual.reads);
  }

  /** Leaves out a transfer that `ours` ends in, and the whole of it in `theirs`. */
  private skipEnd(ours: Cursor, theirs: Cursor): boolean {
    const { step } = ours;
    if (!step?.fragment) return false;
    const whole = theirs.step;
    // A missing STOP is not left out just because the other trace ends there.
    const faulty =
      whole?.message.ending === 'open' && !whole.fragment && whole.bytes.length > step.bytes.length;
    this.inStep = whole !== undefined && startsWith(whole, step) && !faulty;
    for (const side of SIDES) this.listNacks(side);
    if (this.inStep) theirs.advance();
    ours.advance();
    this.moves = [];
    this.partial = true;
    this.notes.push(`${ours.reader.trace.name} ends inside a transfer, which is left out.`);
    return true;
  }

  private skipStart(ours: Cursor, theirs: Cursor): void {
    const { leadingBits, name } = ours.reader.trace;
    if (!leadingBits || !theirs.step || !endsInBits(theirs.step, leadingBits)) return;
    theirs.advance();
    theirs.gap.readBack = undefined;
    theirs.gap.reads = { count: 0, first: [] };
    this.partial = true;
    this.notes.push(`${name} begins inside a write, which is left out.`);
  }
}

/** Walks both traces to their ends, and pairs their steps. */
export const align = (
  readers: Both<TraceReader>,
  strictness: Strictness,
  options: AlignOptions,
): Alignment => new Aligner(readers, strictness, options).run();
