/** Past this many, further NACKs are not kept. */
export const MAX_PENDING = 1024;

interface Pending<T> {
  /** What must be sent again. With no bytes, any message that is ACKed will do. */
  readonly bytes: readonly number[];
  readonly item: T;
}

/**
 * The NACKed transfers of one chip that have not been retried. Findings and diffs both use this.
 */
export class Retries<T> {
  private readonly pending = new Map<string, Pending<T>>();

  get size(): number {
    return this.pending.size;
  }

  /** Keeps the first NACK of these bytes, unless `replaces` is true of it. False if there is no room. */
  nacked(bytes: readonly number[], item: () => T, replaces?: (earlier: T) => boolean): boolean {
    const key = bytes.join();
    const earlier = this.pending.get(key);
    if (!earlier && this.size >= MAX_PENDING) return false;
    if (!earlier || replaces?.(earlier.item)) this.pending.set(key, { bytes, item: item() });
    return true;
  }

  /** A message that began with these bytes was ACKed throughout. Returns those that it retried. */
  acked(sent: readonly number[]): T[] {
    const retried: T[] = [];
    for (const [key, { bytes, item }] of this.pending) {
      if (!bytes.every((byte, index) => sent[index] === byte)) continue;
      this.pending.delete(key);
      retried.push(item);
    }
    return retried;
  }

  /** Removes and returns those that were never retried, keyed by their bytes. */
  take(): [key: string, item: T][] {
    const lost = [...this.pending].map(([key, { item }]): [string, T] => [key, item]);
    this.pending.clear();
    return lost;
  }
}
