import type { TimingLimits } from '../i2c/timing.js';
import type { Unit } from '../sim/units.js';

export const CORNERS = ['min', 'typ', 'max'] as const;
export type Corner = (typeof CORNERS)[number];

/** A row of a datasheet's table. Times are in nanoseconds. */
export interface Figure {
  readonly text: string;
  readonly unit: Unit;
  readonly min?: number;
  readonly typ: number;
  readonly max?: number;
  /** It is a count, and an option may set it only within these bounds. */
  readonly whole?: readonly [number, number];
  /** The values that similar parts have, which `check` tries when a capture disagrees. */
  readonly choices?: readonly number[];
  /** For a figure that firmware can read: finds it in a capture's first reads, keyed by NVM offset. */
  readonly shownBy?: (firstReads: ReadonlyMap<number, number>) => number | undefined;
}

/** A choice between ways in which a part might behave. The first value is the default. */
export interface Option<Value extends string = string> {
  readonly text: string;
  readonly values: readonly [Value, ...Value[]];
  /** The assumed behaviour that it varies. Without one it describes the circuit around the chip. */
  readonly behaviour?: string;
  /** It also takes an address in the chip's memory, which the chip is given as `0x80`. */
  readonly orAddress?: true;
  /** For a choice of speed grade: the limits on the bus that each value but the default gives. */
  readonly grades?: Readonly<Record<string, { timing: TimingLimits; longestRiseNs: number }>>;
}

export interface Behaviour {
  /** `silicon`: seen in a capture of a real part, which takes priority over its datasheet. */
  readonly basis: 'datasheet' | 'silicon' | 'assumed';
  readonly text: string;
}

export const datasheet = (text: string): Behaviour => ({ basis: 'datasheet', text });
export const silicon = (text: string): Behaviour => ({ basis: 'silicon', text });
export const assumed = (text: string): Behaviour => ({ basis: 'assumed', text });

/** A datasheet's bound on the circuit around a chip, checked when a board is loaded. */
export interface DesignLimit {
  /** What a board file's `waive` calls it. */
  readonly name: string;
  /** Undefined if the board does not fix it, as when a pin hangs on a net that a test drives. */
  readonly value: number | undefined;
  readonly unit: Unit;
  readonly min?: number;
  readonly max?: number;
  /** The component whose line an error points at. */
  readonly component?: string;
  readonly remedy: string;
}
