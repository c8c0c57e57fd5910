import type { BoardPlan, Written } from '../../board/plan.js';
import type { Settings } from '../../board/settings.js';
import type { Place } from '../../sim/errors.js';
import type { Pattern } from '../pattern.js';
import type { Scenario } from '../scenario.js';
import type { Line } from '../statement.js';

export const SIDES = ['golden', 'actual'] as const;
export type Side = (typeof SIDES)[number];
export type Both<T> = Readonly<Record<Side, T>>;

/** One side of a comparison. */
export interface Trace {
  readonly name: string;
  /**
   * A `scenario` tells what was done to the board, as well as on the bus. A `capture` has only the
   * bus, and so has a `listing`: bare transaction lines, as `decode` prints them.
   */
  readonly origin: 'scenario' | 'listing' | 'capture';
  /** What its `board` line says. */
  readonly board?: Written<string>;
  /** The board that it is played to, where that is known. */
  readonly plan: BoardPlan | undefined;
  readonly settings: Settings;
  /** Its transactions have times. */
  readonly timed: boolean;
  /** The trace ends, though the firmware went on. */
  readonly cutShort?: boolean;
  /** It lacks the polls that were ACKed, and cannot tell a repeated START from a STOP. */
  readonly lossy?: boolean;
  /** The last bits of a transfer whose START came before the capture began. */
  readonly leadingBits?: string;
  /** About how many lines it plays, for a progress bar. */
  readonly length: number;
  /** Reads it from the start. */
  readonly lines: () => Iterable<Line>;
}

/** A .i2c text as one side of a comparison; the caller finds its board. */
export function traceOf(scenario: Scenario): Omit<Trace, 'plan'> {
  const { file: name, board, settings, timed, bare, length, lines } = scenario;
  return { name, origin: bare ? 'listing' : 'scenario', board, settings, timed, length, lines };
}

export interface Window {
  readonly fromNs: number;
  readonly toNs: number;
}

/** A transaction, as a report shows it. */
export interface Shown {
  readonly pattern: Pattern;
  readonly timeNs: number | undefined;
  readonly place: Place | undefined;
  /** "store 90 to IVR" */
  readonly meaning: string;
  /** The first byte that differs, counted from 0 through repeated STARTs. It may be past the last. */
  readonly byte?: number;
}
