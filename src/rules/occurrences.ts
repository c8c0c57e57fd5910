import { excerpt } from '../i2c/excerpt.js';
import { formatTransaction, type Transaction } from '../i2c/transaction.js';
import type { Place } from '../sim/errors.js';

/** One time that a finding or a failure happened. */
export interface Occurrence extends Partial<Place> {
  /** On the board's clock, also for a capture that has no times of its own. */
  readonly timeNs: number;
  /** What happened this time. */
  readonly message: string;
  /** How much of the total count it accounts for, if more than 1: short clocks, for example. */
  readonly count?: number;
  /** The transaction that it happened in, as a line of a .i2c file. */
  transaction?: string;
  /** The time of that transaction's START, if it is not `timeNs`. */
  readonly startNs?: number;
  /** The byte at fault: its index in the transaction, from 0, address bytes included. */
  readonly byte?: number;
}

/** A finding or a failure lists this many occurrences, and counts the rest. */
export const MAX_OCCURRENCES = 100;

type Source = Partial<Place> | undefined;

export const samePlace = (a: Source, b: Source): boolean =>
  a?.line === b?.line &&
  a?.file === b?.file &&
  a?.callers?.length === b?.callers?.length &&
  (a?.callers?.every((caller, at) => samePlace(caller, b?.callers?.[at])) ?? true);

/** A full list takes up to 100 more from new source lines, so that one loop cannot hide the others. */
export const hasRoom = (listed: readonly Source[], place: Source): boolean =>
  listed.length < MAX_OCCURRENCES ||
  (listed.length < 2 * MAX_OCCURRENCES && !listed.some((other) => samePlace(other, place)));

const MAX_QUOTED_BYTES = 36;

/** A transaction's text for an occurrence. Of a long one, it keeps the bytes around `byte`. */
export const quoteTransaction = (transaction: Transaction, byte?: number): string =>
  excerpt(formatTransaction(transaction), MAX_QUOTED_BYTES, byte);
