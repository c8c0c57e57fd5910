import type { Dense, Points } from './board-model.js';

/** The first index below `length` that is `past`, or `length`. All after it must be past too. */
function firstPast(length: number, past: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (past(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The index of the first breakpoint at or after a time. */
export const indexFrom = ({ timesNs }: Points, timeNs: number): number =>
  firstPast(timesNs.length, (index) => (timesNs[index] as number) >= timeNs);

export const indexAfter = ({ timesNs }: Points, timeNs: number): number =>
  firstPast(timesNs.length, (index) => (timesNs[index] as number) > timeNs);

/** The dense spans that lie between two times, or touch them. */
export function denseIn({ dense = [] }: Points, fromNs: number, toNs: number): Dense[] {
  if (dense.length === 0) return [];
  const start = firstPast(dense.length, (index) => (dense[index] as Dense)[1] >= fromNs);
  const end = firstPast(dense.length, (index) => (dense[index] as Dense)[0] > toNs);
  return dense.slice(start, end);
}

/** The lowest and highest that the value can have been at a time. They differ only where it is dense. */
export function rangeAt(points: Points, timeNs: number): readonly [number, number] | undefined {
  const span = denseIn(points, timeNs, timeNs).find(([, toNs]) => toNs > timeNs);
  if (span) return [span[2], span[3]];
  const value = valueAt(points, timeNs);
  return value === undefined ? undefined : [value, value];
}

/**
 * The value at a time: after any step at that time, or before it. It holds past the last point, and
 * is undefined in a dense span.
 */
export function valueAt(
  points: Points,
  timeNs: number,
  side: 'before' | 'after' = 'after',
): number | undefined {
  const unknown = ([fromNs, toNs]: Dense): boolean =>
    side === 'after' ? timeNs < toNs : timeNs > fromNs;
  if (denseIn(points, timeNs, timeNs).some(unknown)) return undefined;
  const next = (side === 'after' ? indexAfter : indexFrom)(points, timeNs);
  const [fromNs, toNs] = [points.timesNs[next - 1], points.timesNs[next]];
  const [from, to] = [points.values[next - 1], points.values[next]];
  if (toNs === timeNs) return to;
  if (from === undefined || to === undefined) return from;
  return from + ((to - from) * (timeNs - Number(fromNs))) / (Number(toNs) - Number(fromNs));
}

/** Of the points from `start` up to `end`, the first, least, greatest and last in each `bucketNs`. */
export function envelope(points: Points, start: number, end: number, bucketNs: number): Points {
  const kept: number[] = [];
  const time = (index: number): number => points.timesNs[index] as number;
  const value = (index: number): number => points.values[index] as number;
  for (let first = start, next = start + 1; first < end; first = next++) {
    const untilNs = (Math.floor(time(first) / bucketNs) + 1) * bucketNs;
    let [least, most] = [first, first];
    for (; next < end && time(next) < untilNs; next++) {
      if (value(next) < value(least)) least = next;
      if (value(next) > value(most)) most = next;
    }
    const corners = [first, Math.min(least, most), Math.max(least, most), next - 1];
    for (const index of corners) if (index !== kept.at(-1)) kept.push(index);
  }
  return { timesNs: kept.map(time), values: kept.map(value) };
}

/** A bucket with no more points than this keeps them all. */
const SPARSE_POINTS = 4;

/** A signal's history in bounded memory. When it is full, its older part keeps only ranges. */
export class Curve implements Points {
  timesNs: number[] = [];
  values: number[] = [];
  dense: Dense[] = [];

  constructor(private readonly maxPoints: number) {}

  add(timeNs: number, value: number): void {
    this.timesNs.push(timeNs);
    this.values.push(value);
    if (this.timesNs.length > this.maxPoints) this.thin();
  }

  since(timeNs: number): Points {
    const start = indexFrom(this, timeNs);
    return {
      timesNs: this.timesNs.slice(start),
      values: this.values.slice(start),
      dense: denseIn(this, timeNs, Infinity)
        .filter(([, toNs]) => toNs > timeNs)
        .map(([fromNs, ...rest]) => [Math.max(fromNs, timeNs), ...rest]),
    };
  }

  /** Applies the result of another curve's `since`. */
  merge({ timesNs, values, dense = [] }: Points): void {
    this.timesNs.length = this.values.length = indexFrom(this, timesNs[0] ?? Infinity);
    for (const timeNs of timesNs) this.timesNs.push(timeNs);
    for (const value of values) this.values.push(value);
    for (const span of dense) this.dense.push(span);
    while (this.timesNs.length > this.maxPoints) this.thin();
  }

  /** Cuts the older three quarters into buckets of time, and keeps the ends and the range of each. */
  private thin(): void {
    const { timesNs, values, dense: old } = this;
    const time = (index: number): number => timesNs[index] as number;
    const end = Math.floor(timesNs.length * 0.75);
    // The older part shrinks to at most a quarter of the limit.
    const bucketNs = Math.max(1, (time(end) - time(0)) / (this.maxPoints / SPARSE_POINTS / 4));
    const kept: number[] = [];
    const dense: Dense[] = [];
    let nextOld = 0;
    for (let first = 0, next = 1; first < end; first = next++) {
      const untilNs = (Math.floor(time(first) / bucketNs) + 1) * bucketNs;
      let [min, max] = [values[first] as number, values[first] as number];
      for (; next < end && time(next) < untilNs; next++) {
        min = Math.min(min, values[next] as number);
        max = Math.max(max, values[next] as number);
      }
      if (next - first <= SPARSE_POINTS) {
        for (let index = first; index < next; index++) kept.push(index);
        continue;
      }
      for (let one = old[nextOld]; one && one[1] <= time(next - 1); one = old[++nextOld]) {
        if (one[0] < time(first)) dense.push(one);
        else [min, max] = [Math.min(min, one[2]), Math.max(max, one[3])];
      }
      kept.push(first, next - 1);
      if (min < max) dense.push([time(first), time(next - 1), min, max]);
    }
    this.timesNs = kept.map(time).concat(timesNs.slice(end));
    this.values = kept.map((index) => values[index] as number).concat(values.slice(end));
    this.dense = dense.concat(old.slice(nextOld));
  }
}
