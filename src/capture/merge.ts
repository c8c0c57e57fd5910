import { Changes, changesOf, GAP, type Waveform } from './waveform.js';

const BATCH_CHANGES = 4096;

/** Walks through the changes of a waveform's only channel. */
class Cursor {
  batch = new Changes();
  level = GAP;
  done = false;
  private at = 0;
  private readonly batches: AsyncGenerator<Changes>;

  constructor(track: Waveform) {
    this.batches = changesOf(track, [0]);
  }

  get needsRefill(): boolean {
    return this.at >= this.batch.count && !this.done;
  }

  get nextNs(): number {
    return this.at < this.batch.count ? (this.batch.timesNs[this.at] ?? 0) : Infinity;
  }

  /** Up to when its level is known. */
  get knownNs(): number {
    return this.needsRefill ? this.batch.endNs : this.nextNs;
  }

  step(): void {
    this.level = this.batch.levels[this.at++] ?? GAP;
  }

  async refill(): Promise<void> {
    this.done = (await this.nextBatch()) === undefined;
    this.at = this.done ? Infinity : 0;
  }

  async close(): Promise<void> {
    await this.batches.return(undefined);
  }

  private async nextBatch(): Promise<Changes | undefined> {
    const next = await this.batches.next();
    return next.done ? undefined : (this.batch = next.value);
  }
}

/** Joins waveforms of one channel each, for formats that keep their channels apart. */
export function merge(format: string, tracks: readonly Waveform[]): Waveform {
  return {
    kind: 'waveform',
    format,
    channels: tracks.map((track) => track.channels[0] ?? ''),
    timed: tracks.every((track) => track.timed),
    sampleNs: tracks[0]?.sampleNs,
    riseNs: (channel) => tracks[channel]?.riseNs?.(0),
    analog: {
      names: tracks.flatMap(({ analog }) => analog?.names ?? []),
      scan: async (name, take) =>
        tracks.find(({ analog }) => analog?.names.includes(name))?.analog?.scan(name, take),
    },
    async *scan(picked, out) {
      const cursors = picked.map((channel) => new Cursor(tracks[channel] as Waveform));
      try {
        while (cursors.some((cursor) => !cursor.done)) {
          const behind = advance(cursors, out);
          if (out.count > 0) yield Math.min(...cursors.map(({ batch }) => batch.progress));
          await behind?.refill();
        }
        out.endNs = Math.max(...cursors.map(({ batch }) => batch.endNs));
      } finally {
        for (const cursor of cursors) await cursor.close();
      }
    },
  };
}

/** Merges as far as every channel is known. Returns the cursor that must be refilled to go on. */
function advance(cursors: readonly Cursor[], out: Changes): Cursor | undefined {
  while (out.count < BATCH_CHANGES) {
    let timeNs = Infinity;
    for (const cursor of cursors) timeNs = Math.min(timeNs, cursor.knownNs);
    for (const cursor of cursors)
      if (cursor.needsRefill && cursor.knownNs === timeNs) return cursor;
    let levels = 0;
    let bit = 0;
    for (const cursor of cursors) {
      if (cursor.nextNs === timeNs) cursor.step();
      levels = cursor.level === GAP || levels === GAP ? GAP : levels | (cursor.level << bit);
      bit++;
    }
    out.add(timeNs, levels);
    out.endNs = timeNs;
  }
  return undefined;
}
