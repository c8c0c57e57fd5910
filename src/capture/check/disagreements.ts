import type { Chip } from '../../chips/chip.js';
import type { Transaction } from '../../i2c/transaction.js';
import { MAX_OCCURRENCES, type Occurrence, quoteTransaction } from '../../rules/occurrences.js';
import type { Mismatch } from './chip-observer.js';

/** Past this many kinds, disagreements are counted together. */
const MAX_KINDS = 500;

/** Where a real chip differed from the twin. */
export interface Instance {
  readonly chip: Chip;
  readonly mismatch: Mismatch;
  readonly transaction: Transaction;
  /** Which of the capture's transactions it is, from 1. */
  readonly number: number;
  /** Which of that transaction's bytes differs, from 0. */
  readonly byte: number;
  /** When the transaction began on the board's clock, which a log's times only guide. */
  readonly startNs: number;
}

export interface Occurrences {
  count: number;
  readonly occurrences: Occurrence[];
}

/** One way in which a real chip differed from the twin: where it first did, and how often. */
export interface Disagreement extends Instance, Occurrences {}

const keyOf = ({ chip, mismatch }: Instance): string => `${chip.id} ${mismatch.text}`;

export class Disagreements {
  /** By chip and text, in the order in which they first happened. */
  readonly kinds = new Map<string, Disagreement>();
  /** Those of any further kinds. */
  readonly others: Occurrences = { count: 0, occurrences: [] };
  count = 0;

  /** `listing`: occurrences are kept, which a trial has no use for. */
  constructor(private readonly listing: boolean) {}

  of({ id }: Chip): Disagreement[] {
    return [...this.kinds.values()].filter(({ chip }) => chip.id === id);
  }

  /** Whether a disagreement of another replay is in this one too, or another at the same byte. */
  mayHave(other: Instance): boolean {
    const samePlace = ({ number, byte }: Instance): boolean =>
      number === other.number && byte === other.byte;
    return (
      this.others.count > 0 || this.kinds.has(keyOf(other)) || this.of(other.chip).some(samePlace)
    );
  }

  add(instance: Instance): void {
    const { kinds } = this;
    const { chip, mismatch, transaction, byte, startNs } = instance;
    const key = keyOf(instance);
    if (!kinds.has(key) && kinds.size < MAX_KINDS)
      kinds.set(key, { ...instance, count: 0, occurrences: [] });
    const counted = kinds.get(key) ?? this.others;
    this.count++;
    if (counted.count++ >= MAX_OCCURRENCES || !this.listing) return;
    counted.occurrences.push({
      timeNs: startNs,
      message: `The real ${chip.label} ${mismatch.text}`,
      transaction: quoteTransaction(transaction, byte),
      byte,
    });
  }
}
