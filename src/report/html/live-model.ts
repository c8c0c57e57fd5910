/** The messages of the live page's socket. */
import type { BoardInfo, BoardState, CellChanges, Points } from './board-model.js';
import type { Problem } from '../result.js';
import type { Entry, PackedEntries } from './model.js';

/** What has happened since the last frame that this page was sent. */
export interface Frame {
  readonly type: 'frame';
  readonly state: BoardState;
  /** Each curve's breakpoints, which replace those from the first one's time on. */
  readonly curves: readonly Points[];
  readonly changes: CellChanges;
  /** Why the bus is not free, if it has been so since the last frame. */
  readonly held?: string;
  /** The transaction that holds it, which has had no STOP. */
  readonly open?: Entry;
  readonly firstEntry: number;
  readonly log: PackedEntries;
  /** Absent if they have not changed. */
  readonly problems?: readonly Problem[];
  /** The verdict, once the run has ended. */
  readonly ok?: boolean;
  /** In the last frame of a twin that has had to exit: why. */
  readonly error?: string;
}

/** Each is a client of its own, so that no line in the box can hold up a setting or the power. */
export const CHANNELS = ['box', 'controls', 'power'] as const;
export type ChannelName = (typeof CHANNELS)[number];

export interface PageMessage {
  readonly lane: ChannelName;
  /** Lines to be played back to back, with LF between them. Null stops the channel's lines. */
  readonly line: string | null;
}

/** Each line gets one, in order. */
export interface Reply {
  readonly text: string;
  /** A `repeat` is still open after the line, which has therefore not been played. */
  readonly inBlock?: boolean;
}

export interface Hello {
  readonly type: 'hello';
  readonly board: BoardInfo;
  /** Time advances only while a line is being played. */
  readonly virtual: boolean;
}

export type ServerMessage =
  Hello | Frame | (Reply & { readonly type: 'reply'; readonly lane: ChannelName });

/** The limits on unanswered lines per channel, and on the size of a message. */
export const MAX_WAITING_LINES = 5000;
export const MAX_MESSAGE_BYTES = 2 ** 20;

/** How much of the past the live page and its server keep. */
export const LIVE_ENTRIES = 10_000;
export const LIVE_POINTS = 20_000;
