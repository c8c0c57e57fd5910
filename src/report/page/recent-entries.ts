import { type Frame, LIVE_ENTRIES } from '../html/live-model.js';
import type { Entry } from '../html/model.js';
import { unpack } from '../html/packing.js';
import type { Rows } from './list.js';

interface Ring {
  readonly entries: Entry[];
  end: number;
}

/** A row that has not changed stays the same object, and so keeps its element. */
const alike = (a: Entry | undefined, b: Entry | undefined): boolean =>
  a?.endNs === b?.endNs && a?.meaning === b?.meaning && a?.raised?.length === b?.raised?.length;

/** The latest entries. Those that the user is reading are held, however fast new ones come. */
export class RecentEntries implements Rows<Entry> {
  private readonly latest: Ring = { entries: [], end: 0 };
  private shown = this.latest;
  private readingFrom = Infinity;
  /** A transaction that has had no STOP. It comes after the others. */
  private open: Entry | undefined = undefined;

  get first(): number {
    return Math.max(0, this.shown.end - LIVE_ENTRIES);
  }

  get end(): number {
    return this.shown.end + Number(this.open !== undefined && !this.held);
  }

  get held(): boolean {
    return this.shown !== this.latest;
  }

  hold(index: number | undefined): void {
    this.readingFrom = index ?? Infinity;
    if (index === undefined) this.shown = this.latest;
  }

  /** After a gap the server sends all that it keeps, so no stale entry is left in view. */
  merge({ firstEntry, log, open }: Pick<Frame, 'firstEntry' | 'log' | 'open'>): void {
    if (!alike(open, this.open)) this.open = open;
    const { entries, end } = this.latest;
    this.latest.end = firstEntry + log.entries.length;
    if (!this.held && this.first > this.readingFrom) this.shown = { entries: [...entries], end };
    unpack(log).forEach((entry, offset) => {
      const index = firstEntry + offset;
      const slot = index % LIVE_ENTRIES;
      if (index >= end || !alike(entry, entries[slot])) entries[slot] = entry;
    });
  }

  peek(index: number): Entry | undefined {
    if (index < this.first || index >= this.end) return undefined;
    return index === this.shown.end ? this.open : this.shown.entries[index % LIVE_ENTRIES];
  }

  load(index: number): Promise<Entry | undefined> {
    return Promise.resolve(this.peek(index));
  }
}
