/** What the browser code is given, by a report's file or by the live page's socket. */
import type { Result, Status } from '../result.js';
import type { BoardRecord, Wave } from './board-model.js';

/** A row keeps this much of a transaction, and of its meaning. */
export const MAX_ROW_BYTES = 400;
export const MAX_ROW_CHARACTERS = 2000;

/** A row of the log. */
export interface Entry {
  readonly kind: 'transaction' | 'nacked' | 'stimulus' | 'failure';
  readonly timeNs: number;
  endNs: number;
  readonly text: string;
  meaning: string;
  /** How many identical consecutive transactions it stands for. The wave is the first one's. */
  count: number;
  readonly wave?: Wave;
  /** Its file and line; and then, a line each, those of its callers. */
  readonly source?: string;
  /** The names of the findings that were raised as it was played. Others can come later. */
  raised?: readonly string[];
}

type PackedEntry = readonly [
  kind: Entry['kind'],
  timeNs: number,
  durationNs: number,
  text: string,
  meaning: string,
  count: number,
  wave: number,
  source: string,
  ...raised: string[],
];

/** Entries as they are sent, with each distinct wave once. */
export interface PackedEntries {
  readonly entries: readonly PackedEntry[];
  readonly waves: readonly Wave[];
}

/** A long list in a report's file, kept in numbered blocks that are read when they are shown. */
export interface BlockList {
  readonly length: number;
  readonly blocks: readonly number[];
}

export const ROWS_PER_BLOCK = 4096;

export interface RunSection extends BoardRecord {
  readonly kind: 'run';
  readonly log: BlockList;
  /** The capture has only decoded bytes, so the replay made up the edges. */
  readonly edgeless: boolean;
}

export interface DiffSide {
  readonly text: string;
  readonly timeNs?: number;
  readonly line?: number;
  readonly meaning?: string;
  /** The first byte that differs from the other side's. */
  readonly byte?: number;
}

export interface DiffRow {
  readonly golden?: DiffSide;
  readonly actual?: DiffSide;
  readonly same: boolean;
  /** How they differ. On a row that counts as the same, a difference that is tolerated. */
  readonly note?: string;
}

export interface DiffSection {
  readonly kind: 'diff';
  readonly golden: string;
  readonly actual: string;
  readonly rows: BlockList;
  /** The row at which each range of differences begins; if there are none, of tolerated ones. */
  readonly differences: readonly number[];
  /** How many more ranges there are than those. */
  readonly unlisted: number;
}

/** What a part shows beside its result. A sweep shows its baseline run. */
export type Section = RunSection | DiffSection;

export interface Part {
  readonly result: Result;
  readonly section?: Section;
}

/** A line of a report's table of contents. */
export interface Listing {
  readonly title: string;
  readonly status: Status;
  /** It is a run's comparison with its golden trace, which the run's own verdict includes. */
  readonly golden?: boolean;
  /** The block that holds its `Part`. */
  readonly block: number;
}
