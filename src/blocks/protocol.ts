/**
 * A chip's bus protocol as a table of rules. The twin interprets it, and the bridge downloads it.
 *
 * A chip's whole digital state is named cells of eight bits; a flag is a cell that holds 0 or 1.
 * Registers and memories are arrays beside the cells; see indexed.ts.
 * At each bus event, the first rule of that event's list whose guards all pass answers it.
 */
import type { NackReason } from '../i2c/device.js';
import type { Mistake } from './mistake.js';

/** The byte that was last written on the bus. */
export const BYTE = 'byte';
/** A flag: a store is in progress. */
export const BUSY = 'busy';
/** What the chip's one byte of NVM holds. */
export const STORED = 'stored';

/** Reads a cell, for the parts of a rule that only the twin runs. */
export type Cells = (name: string) => number;

/** The bits of a cell: `(cell >> shift) & mask`. */
export interface Field {
  readonly cell: string;
  readonly shift: number;
  readonly mask: number;
}

/** Passes when the field equals a number or another cell; or, if `is` is false, when it does not. */
export interface Guard {
  readonly field: Field;
  readonly equals: number | string;
  readonly is: boolean;
}

export type Effect =
  | { readonly kind: 'load'; readonly to: string; readonly value: number }
  | { readonly kind: 'copy'; readonly to: string; readonly from: Field }
  /** Counts within 0 to `max`, and either stops or wraps at the ends. */
  | {
      readonly kind: 'step';
      readonly to: string;
      readonly by: 1 | -1;
      readonly max: number;
      readonly wrap: boolean;
    }
  /** Begins a store: BUSY is set for the write time, and then STORED takes the value. */
  | { readonly kind: 'store'; readonly from: string }
  /** indexed.ts says what these do. */
  | {
      readonly kind: 'loadBits';
      readonly to: string;
      readonly mask: number;
      readonly value: number;
    }
  | { readonly kind: 'fetch'; readonly to: string; readonly array: string }
  | { readonly kind: 'put'; readonly from: string; readonly array: string; readonly masks: string }
  | { readonly kind: 'advance'; readonly wrap: number }
  | { readonly kind: 'which'; readonly to: string; readonly shift: number }
  | { readonly kind: 'stage'; readonly from: string }
  | { readonly kind: 'unstage' | 'commit' }
  /** Changes nothing in the chip, so the bridge leaves it out. */
  | { readonly kind: 'report'; readonly mistake: (cells: Cells) => Mistake | undefined };

export interface Rule {
  /** The behaviours that this rule carries out. A run that uses it relies on the assumed ones. */
  readonly id: string | readonly string[];
  /** Matches only this byte. */
  readonly byte?: number;
  readonly when?: readonly Guard[];
  /** NACKs, and ignores the bus until the next START. On a START: that START is not seen. */
  readonly nack?: NackReason;
  /** What the byte means, or why it is NACKed. It sees the cells before any effect. */
  readonly says?: string | ((cells: Cells) => string);
  /** What must follow this byte. A write that ends here raises `incomplete-command`. */
  readonly awaits?: string | ((cells: Cells) => string);
  /** The byte is ACKed and has no effect, which gets a note. */
  readonly ignored?: true;
  /** Done at once: for a byte, when its eighth clock falls. */
  readonly then?: readonly Effect[];
  /** Done when the clock of the ACK falls. */
  readonly onAck?: readonly Effect[];
  /** The key in `write` of the rules for the next byte. Without it, the same rules apply again. */
  readonly next?: string;
  /** Holds SCL low from now until this flag is clear: BUSY, or a condition. */
  readonly stretch?: string;
  /** For a read: the byte is this cell, or this array's at the index, or neither; ORed with `or`. */
  readonly send?: {
    readonly cell?: string;
    readonly array?: string;
    readonly or?: number;
    /** The NVM offset whose initial contents this byte reveals, if any. */
    readonly origin?: (cells: Cells) => number | undefined;
  };
}

/** What firmware may have done to a chip before a capture began. */
interface History {
  /** The values of cells that it may have left. */
  readonly states: readonly Readonly<Record<string, number>>[];
  /** A cell that may then hold anything. */
  readonly unknown: string;
  /** "the ACR to be 80h" */
  readonly describe: (cells: Cells) => string;
  /** What to suggest when a capture disagrees. */
  readonly likeliest: { readonly cells: Readonly<Record<string, number>>; readonly text: string };
}

export interface Protocol {
  /** The chip's own cells, with their values at power-up. STORED means the byte in NVM. */
  readonly cells: Readonly<Record<string, number | typeof STORED>>;
  /** The cells that are settings, and not pointers or internal state. */
  readonly settings: readonly string[];
  /** Those of them that are shown in hex. */
  readonly bitFields?: readonly string[];
  /** Follows "adjust with volatile writes", where those take more than leaving the store out. */
  readonly volatileHint?: string;
  readonly history?: History;
  /** Live bytes, which rules reach by index. A store of the page buffer goes to the first. */
  readonly arrays?: Readonly<Record<string, Uint8Array>>;
  /** What a `commit` stores, by offset in NVM, if that is not the page buffer. */
  readonly storing?: () => ReadonlyMap<number, number>;
  /** Every START and every STOP on the bus, whoever is addressed. */
  readonly start?: readonly Rule[];
  readonly stop?: readonly Rule[];
  /** A START or STOP inside a byte that was being written to the chip; before the two above. */
  readonly broken?: readonly Rule[];
  /** The same, in a read. */
  readonly brokenRead?: readonly Rule[];
  /** Its address with the write bit; these rules name the `next` list. */
  readonly addressWrite: readonly Rule[];
  readonly addressRead: readonly Rule[];
  readonly write: Readonly<Record<string, readonly Rule[]>>;
  /** Each byte that is read, chosen when the clock of the ACK before it falls. */
  readonly read?: readonly Rule[];
}

export const bits = (cell: string, mask = 0xff, shift = 0): Field => ({ cell, shift, mask });

const asField = (source: string | Field): Field =>
  typeof source === 'string' ? bits(source) : source;

export const equal = (source: string | Field, equals: number | string): Guard => ({
  field: asField(source),
  equals,
  is: true,
});

export const differ = (source: string | Field, equals: number | string): Guard => ({
  field: asField(source),
  equals,
  is: false,
});

export const isSet = (flag: string): Guard => differ(flag, 0);
export const isClear = (flag: string): Guard => equal(flag, 0);

export const load = (to: string, value: number): Effect => ({ kind: 'load', to, value });
export const set = (flag: string): Effect => load(flag, 1);
export const clear = (flag: string): Effect => load(flag, 0);
export const store = (from: string): Effect => ({ kind: 'store', from });

export const copy = (from: string | Field, to: string): Effect => ({
  kind: 'copy',
  to,
  from: asField(from),
});

export const step = (to: string, by: 1 | -1, max: number, wrap: boolean): Effect => ({
  kind: 'step',
  to,
  by,
  max,
  wrap,
});

/** Reports a mistake whenever `text` gives one. */
export const report = (rule: Mistake['rule'], text: (cells: Cells) => string | false): Effect => ({
  kind: 'report',
  mistake: (cells) => {
    const said = text(cells);
    return said === false ? undefined : { rule, text: said };
  },
});
