import type { CellChanges } from './board-model.js';

/** How many changes are kept, for each point that a curve keeps. */
export const CHANGES_PER_POINT = 3;
const STRIDE = 4;
/** Changes this close to a chip's latest one count as the same write. */
const ONE_WRITE_NS = 2e6;
const MAX_SEARCHED = 2000;

/** The chips' registers, memories and statuses, with their latest changes. */
export class CellLog {
  /** As they are now. */
  cells: number[];
  /** How many changes there have been, kept or not. */
  count = 0;
  private list: number[] = [];
  /** The time of the last change that is no longer kept. */
  private droppedUntilNs = -Infinity;

  constructor(
    initial: readonly number[],
    private readonly maxChanges = Infinity,
  ) {
    this.cells = [...initial];
  }

  set(timeNs: number, cell: number, value: number): void {
    const before = this.cells[cell] as number;
    if (value === before) return;
    this.cells[cell] = value;
    this.count++;
    if (this.list.push(timeNs, cell, before, value) <= STRIDE * this.maxChanges) return;
    const dropped = STRIDE * Math.ceil(this.maxChanges / 4);
    this.droppedUntilNs = this.list[dropped - STRIDE] as number;
    this.list = this.list.slice(dropped);
  }

  /** The changes after the first `count`. */
  since(count: number): CellChanges {
    const start = this.list.length - STRIDE * (this.count - count);
    if (start >= 0) return { list: this.list.slice(start) };
    return { list: [...this.list], gap: { cells: [...this.cells], untilNs: this.droppedUntilNs } };
  }

  /** Applies the result of another log's `since`. */
  merge({ list, gap }: CellChanges): this {
    if (gap) {
      [this.cells, this.list, this.droppedUntilNs] = [[...gap.cells], [...list], gap.untilNs];
      this.count += list.length / STRIDE + 1;
      return this;
    }
    for (let at = 0; at < list.length; at += STRIDE)
      this.set(list[at] as number, list[at + 1] as number, list[at + 3] as number);
    return this;
  }

  /** The cells after all changes up to a time. Undefined if those since are no longer all kept. */
  at(timeNs: number): number[] | undefined {
    if (timeNs < this.droppedUntilNs) return undefined;
    const { list } = this;
    const cells = [...this.cells];
    for (let at = list.length - STRIDE; at >= 0 && (list[at] as number) > timeNs; at -= STRIDE)
      cells[list[at + 1] as number] = list[at + 2] as number;
    return cells;
  }

  /** When a cell first changed after a time. */
  nextChangeNs(cell: number, afterNs: number): number {
    const { list } = this;
    for (let at = 0; at < list.length; at += STRIDE)
      if (list[at + 1] === cell && (list[at] as number) > afterNs) return list[at] as number;
    return Infinity;
  }

  /** Of the cells from `first` up to `end`, those that changed last. */
  latest(first: number, end: number): Set<number> {
    const { list } = this;
    const found = new Set<number>();
    const oldest = Math.max(0, list.length - STRIDE * MAX_SEARCHED);
    let fromNs = -Infinity;
    for (let at = list.length - STRIDE; at >= oldest; at -= STRIDE) {
      const [timeNs, cell] = [list[at] as number, list[at + 1] as number];
      if (timeNs < fromNs) break;
      if (cell < first || cell >= end) continue;
      if (found.size === 0) fromNs = timeNs - ONE_WRITE_NS;
      found.add(cell);
    }
    return found;
  }
}
