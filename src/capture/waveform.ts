import type { Transaction } from '../i2c/transaction.js';
import type { WordSpool } from './word-spool.js';

/** In place of levels: the analyser recorded nothing from this time on. */
export const GAP = -1;

/** Levels are the bits of one small integer. */
export const MAX_CHANNELS = 30;

/** The sample period of a capture that does not give one: longer than any spike filter. */
export const UNTIMED_SAMPLE_NS = 10_000;

/** A batch of instants at which some channel changed. A stream's first is its initial levels. */
export class Changes {
  count = 0;
  timesNs = new Float64Array(1024);
  /** Bit N is the level of the Nth channel that was asked for; or `GAP`. */
  levels = new Int32Array(1024);
  /** How far the reader has come, whether or not anything changed. */
  endNs = -Infinity;
  /** The share of the file that has been read. */
  progress = 0;
  /** It is known to have no pulse of one sample on SCL, unless among its first three changes. */
  isClean = false;

  add(timeNs: number, levels: number): void {
    if (this.count === this.levels.length) this.grow();
    this.timesNs[this.count] = timeNs;
    this.levels[this.count++] = levels;
  }

  addRange({ timesNs, levels }: Changes, from: number, to: number): void {
    this.reserve(to - from);
    this.timesNs.set(timesNs.subarray(from, to), this.count);
    this.levels.set(levels.subarray(from, to), this.count);
    this.count += to - from;
  }

  /** Makes room for so many more. */
  reserve(more: number): void {
    while (this.count + more > this.levels.length) this.grow();
  }

  private grow(): void {
    const { timesNs, levels } = this;
    (this.timesNs = new Float64Array(levels.length * 2)).set(timesNs);
    (this.levels = new Int32Array(levels.length * 2)).set(levels);
  }
}

/** A capture of levels over time, in any format. It may be scanned any number of times. */
export interface Waveform {
  readonly kind: 'waveform';
  readonly format: string;
  readonly channels: readonly string[];
  /** The analyser's own numbers for the channels, if they do not count up from 0. */
  readonly numbers?: readonly number[];
  /** False if its times only give the order of its samples. */
  readonly timed: boolean;
  readonly sampleNs?: number;
  /** The channels that are recorded in volts, with the file's own times. */
  readonly analog?: {
    readonly names: readonly string[];
    /** Asks for a channel to be kept while the edges are read, so that `scan` needs no pass. */
    keep?(name: string, spool: WordSpool): void;
    scan(name: string, take: (timeNs: number, value: number) => void): Promise<void>;
  };
  /** For a channel recorded in volts, once it has been scanned: its median 30% to 70% rise. */
  riseNs?(channel: number): number | undefined;
  /** Adds the changes of some channels to `out`, and now and then yields the share that is read. */
  scan(picked: readonly number[], out: Changes): AsyncGenerator<number>;
}

/** A row of a log that can be read in two ways. */
export interface Guess {
  readonly line: number;
  readonly timeNs: number;
}

/** A capture that its analyser has already decoded, so that it has no edges. */
export interface DecodedTable {
  readonly kind: 'decoded';
  readonly format: string;
  /** False if its times only give the order of its rows. */
  readonly timed: boolean;
  /** It drops some transfers, and does not say how the rest were joined. */
  readonly lossy: boolean;
  /**
   * Adds transactions to `out`, and now and then yields the share that is read. `reversed` picks
   * the guesses for which the less likely reading is taken.
   */
  scan(
    out: Transaction[],
    reversed: (line: number) => boolean,
  ): AsyncGenerator<number, { readonly guesses: Guess[]; readonly notes: readonly string[] }>;
}

export type Recording = Waveform | DecodedTable;

/** What a reader may need to be told, and where it leaves notes for the user. */
export interface ReadContext {
  readonly sampleRate?: number;
  readonly addressBits?: 7 | 8;
  /** The name or number of a table's time column, or `none`. */
  readonly timeColumn?: string;
  /** Which of a log's buses to read. */
  readonly logBus?: string;
  /** Where the board's chips answer. They settle what a log leaves open. */
  readonly boardAddresses?: readonly number[];
  /** Told the share of the file that has been read. It starts again for each pass. */
  readonly onProgress?: (share: number) => void;
  readonly notes: Set<string>;
}

/** A waveform's changes, in one batch that is reused. Those before any damage come out first. */
export async function* changesOf(
  waveform: Waveform,
  picked: readonly number[],
): AsyncGenerator<Changes> {
  const changes = new Changes();
  try {
    for await (const progress of waveform.scan(picked, changes)) {
      changes.progress = progress;
      yield changes;
      changes.count = 0;
    }
  } catch (error) {
    yield changes;
    throw error;
  }
  changes.progress = 1;
  yield changes;
}
