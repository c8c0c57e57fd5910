/** What passes between a sweep and its workers. */
import type { InputError } from '../sim/errors.js';
import type { Context, RunCase } from './kind.js';
import type { ParallelKind } from './kinds/index.js';
import type { Outcome } from './outcome.js';
import type { Subject } from './subject.js';

/** A plan has functions in it, so each worker makes its own from `board`. */
export interface Job extends Pick<Context, 'limits' | 'baseline'> {
  readonly kind: ParallelKind;
  readonly board: string;
  readonly subject: Omit<Subject, 'plan' | 'firmware'>;
  readonly data: unknown;
}

/** An error loses its class between threads, so an InputError is sent as its fields. */
export type Reply = Outcome[] | Pick<InputError, 'problem' | 'remedy' | 'place'>;

export async function runBatch(run: RunCase, ids: readonly string[]): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (const id of ids) outcomes.push(await run(id));
  return outcomes;
}
