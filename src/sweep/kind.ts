import type { Board } from '../board/board.js';
import type { FaultKind } from '../board/faults/fault.js';
import type { Conditions } from './boot.js';
import type { Outcome, Criteria } from './outcome.js';
import type { Subject } from './subject.js';

export const SWEEP_KINDS = ['power-cut', 'corners', 'faults', 'assumptions', 'wear'] as const;
export type SweepKind = (typeof SWEEP_KINDS)[number];

/** An interval of the baseline run. */
export interface Span {
  readonly fromNs: number;
  readonly toNs: number;
}

export interface Case {
  /** All that is needed to run it: what `--case` takes. */
  readonly id: string;
  /** Its time in the baseline run, if it has one. */
  readonly span?: Span;
  /** The number of its transfer or its boot, if it has one. */
  readonly ordinal?: number;
  /** It stands for this many, numbered on from `ordinal`. */
  readonly count?: number;
}

export interface Result {
  readonly case: Case;
  readonly outcome: Outcome;
}

/** What narrows or widens the cases of one kind. */
export interface Scope {
  /** power-cut: the time between cuts during a store. */
  readonly stepNs?: number;
  /** faults: only these. */
  readonly faults?: readonly FaultKind[];
  /** faults: also every attempt of a program's polls. */
  readonly everyPoll?: boolean;
  /** wear: how many boots. */
  readonly boots?: number;
}

/** The cases that a kind derives from the baseline run. `data` is sent to each worker. */
export interface CaseList<Data> {
  readonly cases: readonly Case[];
  readonly notes: readonly string[];
  readonly data: Data;
}

export interface Context extends Conditions, Required<Pick<Criteria, 'baseline'>> {
  readonly subject: Subject;
}

export type RunCase = (id: string) => Promise<Outcome>;

/** A kind of sweep whose cases do not depend on one another. */
export interface Kind<Data> {
  /** Watches the baseline run from its time 0. The result is called once that has finished. */
  listCases(board: Board, subject: Subject, scope: Scope): () => CaseList<Data>;
  /** Reads a case that the user has written, and refuses one that is not of this kind. */
  caseOf(id: string): Case;
  runner(context: Context, data: Data): RunCase;
}
