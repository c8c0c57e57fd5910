/** Ties each problem's occurrences to the rows of the log that they happened in. */
import { indexAfter, indexFrom } from '../html/curve.js';
import type { Entry } from '../html/model.js';
import type { ListedOccurrence, Problem } from '../result.js';
import type { Rows } from './list.js';

export interface RowMark {
  readonly problem: Problem;
  /** Absent if the problem does not list this occurrence. */
  readonly occurrence?: ListedOccurrence;
}

export interface MarkedEntry extends Entry {
  readonly marks: readonly RowMark[];
}

export const TONES = { failed: 'bad', error: 'bad', warning: 'warn', allowed: '', note: '' };

export const isOnBus = ({ kind }: Entry): boolean => kind === 'transaction' || kind === 'nacked';

export const isInTransaction = ({ transaction, startNs }: ListedOccurrence): boolean =>
  (transaction ?? startNs) !== undefined;

/** The START of its transaction, or else its own time. */
export const rowTimeOf = ({ startNs, timeNs }: ListedOccurrence): number => startNs ?? timeNs;

/** Rows with their marks. A row is the same object until it or the problems change. */
export class MarkedRows implements Rows<MarkedEntry> {
  private problems: readonly Problem[] = [];
  /** In order of their rows, whose times are `index`. */
  private onBus: Required<RowMark>[] = [];
  private index = { timesNs: [] as number[], values: [] };
  private marked = new WeakMap<Entry, MarkedEntry>();

  constructor(private readonly rows: Rows<Entry>) {}

  get first(): number {
    return this.rows.first;
  }

  get end(): number {
    return this.rows.end;
  }

  get held(): boolean | undefined {
    return this.rows.held;
  }

  hold(index: number | undefined): void {
    this.rows.hold?.(index);
  }

  peek(index: number): MarkedEntry | undefined {
    return this.mark(this.rows.peek(index));
  }

  async load(index: number): Promise<MarkedEntry | undefined> {
    return this.mark(await this.rows.load(index));
  }

  setProblems(problems: readonly Problem[]): void {
    this.problems = problems;
    this.marked = new WeakMap();
    this.onBus = problems
      .flatMap(
        (problem) => problem.occurrences?.map((occurrence) => ({ problem, occurrence })) ?? [],
      )
      .filter(({ occurrence }) => isInTransaction(occurrence))
      .sort((a, b) => rowTimeOf(a.occurrence) - rowTimeOf(b.occurrence));
    this.index.timesNs = this.onBus.map(({ occurrence }) => rowTimeOf(occurrence));
  }

  mark(entry: Entry | undefined): MarkedEntry | undefined {
    if (!entry) return undefined;
    const marked = this.marked.get(entry) ?? { ...entry, marks: this.marksOf(entry) };
    this.marked.set(entry, marked);
    return marked;
  }

  private marksOf(entry: Entry): RowMark[] {
    if (!isOnBus(entry)) return [];
    const { onBus, index } = this;
    const listed = onBus.slice(indexFrom(index, entry.timeNs), indexAfter(index, entry.endNs));
    const unlisted = (entry.raised ?? [])
      .filter((name) => !listed.some(({ problem }) => problem.name === name))
      .flatMap((name) => this.problems.find((problem) => problem.name === name) ?? []);
    return [...listed, ...unlisted.map((problem) => ({ problem }))];
  }
}
