import { plural } from '../../sim/units.js';
import { ANY, formatPattern } from '../pattern.js';
import type { Pair } from './alignment.js';
import { firstDifferentByte, show, showBoth, type TraceMessage } from './message.js';

/** Reads past this many, between two writes, are only counted. */
export const MAX_READS = 64;

export interface Reads {
  readonly count: number;
  readonly first: readonly TraceMessage[];
}

interface Tally {
  count: number;
  first: string | undefined;
}

const describeRead = ({ pattern, place }: TraceMessage): string =>
  `${formatPattern(pattern).replace(/^(.{100}).+/, '$1...')}${place?.line ? ` (line ${place.line})` : ''}`;

const sameBytes = (a: TraceMessage, b: TraceMessage): boolean =>
  firstDifferentByte(a.bytes, b.bytes) === undefined;

const takesAnyData = ({ message }: TraceMessage): boolean =>
  message.frames.slice(1).every(({ value }) => value === ANY);

/** Reads change no chip, so a difference in them is only noted. */
export class ReadNotes {
  private readonly extra: Tally = { count: 0, first: undefined };
  private readonly missing: Tally = { count: 0, first: undefined };
  private readonly changed: Tally = { count: 0, first: undefined };
  private uncompared = 0;

  constructor(private readonly onPair?: (row: Pair) => void) {}

  /** Takes the reads that each side made between the same two writes. */
  add(golden: Reads, actual: Reads): void {
    if (golden.count + actual.count === 0) return;
    this.uncompared += Math.min(
      golden.count - golden.first.length,
      actual.count - actual.first.length,
    );
    const surplus = actual.count - golden.count;
    const [more, fewer] = surplus > 0 ? [actual, golden] : [golden, actual];
    if (surplus !== 0) {
      const tally = surplus > 0 ? this.extra : this.missing;
      const unmatched = more.first.find((read, index) => {
        const other = fewer.first[index];
        return !other || !sameBytes(read, other);
      });
      tally.count += Math.abs(surplus);
      tally.first ??= unmatched && describeRead(unmatched);
      const note = `${plural(Math.abs(surplus), surplus > 0 ? 'extra read' : 'missing read')}.`;
      this.onPair?.({
        note,
        ...(unmatched && { [surplus > 0 ? 'actual' : 'golden']: show(unmatched) }),
      });
      return;
    }
    actual.first.forEach((read, index) => {
      const other = golden.first[index];
      if (!other || sameBytes(read, other) || takesAnyData(other)) return;
      this.changed.count++;
      this.changed.first ??= `${describeRead(read)}, where golden has ${describeRead(other)}`;
      this.onPair?.({
        note: 'This read has other data.',
        ...showBoth(other, read, firstDifferentByte(other.bytes, read.bytes)),
      });
    });
  }

  sentences(): string[] {
    const { extra, missing, changed } = this;
    const tallies = [
      [extra, plural(extra.count, 'extra read')],
      [missing, plural(missing.count, 'missing read')],
      [changed, `${plural(changed.count, 'read')} with other data`],
    ] as const;
    const sentences = tallies.flatMap(([{ count, first }, what]) =>
      count === 0 ? [] : [first === undefined ? `${what}.` : `${what}; the first is ${first}.`],
    );
    if (this.uncompared === 0) return sentences;
    return [
      ...sentences,
      `The data of ${plural(this.uncompared, 'read')} is not compared: only the first ${MAX_READS} between two writes are.`,
    ];
  }
}
