/** The effects that rules need for registers and memories: bit operations, and access by index. */
import type { Cells, Effect } from './protocol.js';

/** Together these two cells are the index into every array. A protocol with arrays has them. */
export const LOW = '(low)';
export const HIGH = '(high)';

export const indexOf = (cell: Cells): number => cell(LOW) | (cell(HIGH) << 8);

/** Gives the bits of `mask` a value, and leaves the others. */
export const loadBits = (to: string, mask: number, value: number): Effect => ({
  kind: 'loadBits',
  to,
  mask,
  value: value & mask,
});

export const fetch = (array: string, to: string): Effect => ({ kind: 'fetch', to, array });

/** Writes to an array, in the bits that the array `masks` has at the same index. */
export const put = (from: string, array: string, masks: string): Effect => ({
  kind: 'put',
  from,
  array,
  masks,
});

/** Counts the index up, within the bits of `wrap`. */
export const advance = (wrap: number): Effect => ({ kind: 'advance', wrap });

/** Loads which of the chip's addresses was used, counted from 0 and shifted left. */
export const which = (to: string, shift = 0): Effect => ({ kind: 'which', to, shift });

/** Adds a byte, at the index, to the page buffer of the next store. */
export const stage = (from: string): Effect => ({ kind: 'stage', from });
export const UNSTAGE: Effect = { kind: 'unstage' };
/** Begins a store of the page buffer, or of what the protocol's `storing` gives. */
export const COMMIT: Effect = { kind: 'commit' };

/** Something that only the twin does. It must change no cell. */
export const call = (action: (cells: Cells) => void): Effect => ({
  kind: 'report',
  mistake: (cells) => void action(cells),
});
