/** A board, its chips and its curves, as the browser code is given them. */
import type { Unit } from '../../sim/units.js';

export interface SignalInfo {
  readonly name: string;
  readonly text: string;
  readonly unit: Unit | 'flag';
  /** Which controls offer it; absent if it cannot be set. */
  readonly control?: 'supply' | 'temperature' | 'pin' | 'other';
  readonly releasable?: boolean;
  /** The name of its net, which several signals may share. */
  readonly net?: string;
}

export interface CurveInfo {
  readonly name: string;
  readonly plot: 'rails' | 'vcom' | 'currents' | 'pins' | 'activity';
  /** Of a logic pin. A `strap` is an input that the board ties to a supply or a fixed level. */
  readonly pin?: 'input' | 'strap' | 'output';
}

export interface RegisterInfo {
  readonly name: string;
  readonly text?: string;
  /** Its address, if the chip has a register map. */
  readonly at?: number;
  readonly bytes: number;
  readonly fields: readonly {
    readonly name: string;
    readonly mask: number;
    readonly text?: string;
  }[];
}

export const CHIP_STATUSES = ['off', 'busy', 'not-ready', 'shut-down', 'ready'] as const;

/**
 * The state of all chips is one array of numbers, called cells. A chip has these from its
 * `firstCell` on, then one for each of its registers, and then the bytes of its memory.
 */
export const CELL = { status: 0, stores: 1, lostStore: 2, registers: 3 } as const;

/** A chip, or a plain device. */
export interface ChipInfo {
  readonly label: string;
  readonly title: string;
  /** Absent if it has no NVM. Its `endurance` is the rated number of stores, if it has a rating. */
  readonly nvm?: { readonly endurance?: number };
  readonly firstCell: number;
  /** Those that NVM holds come last. */
  readonly registers: readonly RegisterInfo[];
  readonly memoryBytes: number;
}

/** Changes to the cells, in order. */
export interface CellChanges {
  /** Four numbers each: the time, the cell, and its values before and after. */
  readonly list: readonly number[];
  /** Present if earlier changes are missing: the cells after all of these, and the last one missed. */
  readonly gap?: { readonly cells: readonly number[]; readonly untilNs: number };
}

/** While a net was set from outside, and did not follow what drives it on the board. */
export interface ForcedSpan {
  readonly name: string;
  readonly fromNs: number;
  /** Absent if it is still forced. */
  readonly toNs?: number;
}

/** One check of a row of the power sequence. */
export interface IntervalInfo {
  /** Its index in the board's `sequence`. */
  readonly row: number;
  /** Absent if the `from` condition had not been met. */
  readonly fromNs?: number;
  readonly toNs: number;
  /** It began before the run did. */
  readonly open: boolean;
  readonly ok: boolean;
}

/** What does not change during a run. */
export interface BoardInfo {
  readonly name: string;
  readonly title: string;
  readonly signals: readonly SignalInfo[];
  readonly curves: readonly CurveInfo[];
  /** How many more nets and pins there are than those. */
  readonly unplotted: number;
  readonly chips: readonly ChipInfo[];
  /** The chips' cells as the run began. */
  readonly cells: readonly number[];
  /** The rows of its power sequence. */
  readonly sequence: readonly { readonly name: string; readonly text: string }[];
}

export interface ChipState {
  readonly address?: number;
  /** Why it does not answer on the bus, though it is powered. */
  readonly whyNot?: string;
  /** Absent if it has no NVM. */
  readonly stores?: number;
}

export interface BoardState {
  readonly timeNs: number;
  readonly transactions: number;
  readonly power: boolean;
  readonly signals: Readonly<Record<string, number | boolean>>;
  readonly chips: readonly ChipState[];
  readonly intervals: readonly IntervalInfo[];
  readonly forced: readonly ForcedSpan[];
}

/**
 * The edges of a transaction from its START on. Each is eight times the nanoseconds since the edge
 * before it, plus the levels after it: bit 0 is SCL and bit 1 is SDA. Bit 2 is set on a rise of
 * SCL that a chip had stretched.
 */
export type Wave = readonly number[];

export const WAVE = { scl: 1, sda: 2, stretched: 4, perNs: 8 } as const;

/** A span whose breakpoints were too many to keep. Its two ends are still breakpoints. */
export type Dense = readonly [fromNs: number, toNs: number, min: number, max: number];

/** A breakpoint is a time and the value at the same index. A step is two at one time. */
export interface Points {
  readonly timesNs: readonly number[];
  readonly values: readonly number[];
  readonly dense?: readonly Dense[];
}

/** What a report keeps of a board. */
export interface BoardRecord {
  readonly board: BoardInfo;
  readonly state: BoardState;
  readonly curves: readonly Points[];
  readonly changes: CellChanges;
}

/** Whether a net was being set from outside at a time, which by default is the present. */
export const isForced = (
  state: BoardState,
  net: string | undefined,
  timeNs = state.timeNs,
): boolean =>
  state.forced.some(
    ({ name, fromNs, toNs = Infinity }) => name === net && fromNs <= timeNs && timeNs < toNs,
  );
