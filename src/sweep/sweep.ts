import { availableParallelism } from 'node:os';
import { isSlowToOpen } from '../adapters/firmware.js';
import type { Board } from '../board/board.js';
import type { Verdict } from '../board/verdict.js';
import { at } from '../sim/errors.js';
import { Boot } from './boot.js';
import { groupResults, type SweepRow } from './rows.js';
import type { Case, Context, Result, CaseList, SweepKind } from './kind.js';
import { PARALLEL_KINDS, type ParallelKind } from './kinds/index.js';
import { sweepWear } from './kinds/wear.js';
import { chipStatesOf } from './outcome.js';
import { atLeastOne, type Plan } from './plan.js';
import { runCases } from './pool.js';
import type { Subject } from './subject.js';
import { firstLimits, limitsAfter } from './watchdog.js';

export interface SweepResult {
  readonly ok: boolean;
  readonly kind: SweepKind;
  readonly name: string;
  readonly cases: number;
  readonly failed: number;
  readonly rows: readonly SweepRow[];
  readonly notes: readonly string[];
  /** The run with nothing varied. If it is not ok, no case was run. */
  readonly unvaried: Verdict;
}

type CaseResults = { readonly results: readonly Result[]; readonly notes: readonly string[] };

const CASE = { file: '--case' };

function chosenCases(
  kind: ParallelKind,
  { cases }: CaseList<unknown>,
  plan: Plan,
): readonly Case[] {
  const { case: id, shard: { index, count } = { index: 1, count: 1 } } = plan;
  if (id === undefined) return cases.filter((_, place) => place % count === index - 1);
  const written = at(CASE, () => PARALLEL_KINDS[kind].caseOf(id));
  return [cases.find((known) => known.id === written.id) ?? written];
}

async function inParallel(
  kind: ParallelKind,
  context: Context,
  caseList: CaseList<unknown>,
  plan: Plan,
): Promise<CaseResults> {
  const { data, notes } = caseList;
  const { limits, baseline } = context;
  const { settings, beside, expectations, spec } = context.subject;
  const subject = { settings, beside, expectations, spec };
  const board = context.subject.plan.source;
  const cases = chosenCases(kind, caseList, plan);
  const outcomes = await runCases(
    PARALLEL_KINDS[kind].runner(context, data),
    cases.map(({ id }) => id),
    {
      ...plan,
      jobs: plan.jobs ?? (isSlowToOpen(spec) ? 1 : availableParallelism()),
      job: board === undefined ? undefined : { kind, board, subject, limits, baseline, data },
    },
  );
  const results = outcomes.map((outcome, index) => ({ case: cases[index] as Case, outcome }));
  return { results, notes: plan.case === undefined ? notes : [] };
}

async function inSequence(context: Context, board: Board, plan: Plan): Promise<CaseResults> {
  const { case: id, shard } = plan;
  if (id === undefined) {
    if (!shard || shard.index === 1) return sweepWear(context, board, plan.boots);
    return {
      results: [],
      notes: ['Each boot needs the one before, so the first shard has them all.'],
    };
  }
  const number = at(CASE, () => atLeastOne(id));
  const { results, notes } = await sweepWear(context, board, number);
  // The last is an earlier boot if that one hung.
  const last = results.slice(-1).map(({ case: { ordinal = 1, count = 1 }, outcome }) => ({
    case: { id: String(ordinal + count - 1), ordinal: ordinal + count - 1 },
    outcome,
  }));
  return { results: last, notes };
}

async function sweepAll(kind: SweepKind, subject: Subject, plan: Plan): Promise<SweepResult> {
  const { signal } = plan;
  const boot = new Boot(subject, { limits: firstLimits(plan), signal });
  const { board } = boot;
  const before = chipStatesOf(board);
  const getCases =
    kind === 'wear' ? undefined : PARALLEL_KINDS[kind].listCases(board, subject, plan);
  plan.onBaseline?.(board);
  const startMs = performance.now();
  const { verdict, ending } = await boot.complete();
  const wallMs = performance.now() - startMs;
  const limits = limitsAfter({ ...verdict, wallMs, wasStopped: ending.how === 'stopped' }, plan);
  const context = { subject, limits, signal, baseline: { before, after: chipStatesOf(board) } };

  let swept: CaseResults = { results: [], notes: [] };
  if (verdict.ok && kind === 'wear') swept = await inSequence(context, board, plan);
  else if (verdict.ok && kind !== 'wear' && getCases)
    swept = await inParallel(kind, context, getCases(), plan);

  const rows = groupResults(kind, swept.results);
  const sum = (some: readonly SweepRow[]): number => some.reduce((n, row) => n + row.cases, 0);
  const failed = sum(rows.filter(({ status }) => status === 'fail'));
  return {
    ok: verdict.ok && failed === 0,
    kind,
    name: subject.firmware.title,
    cases: sum(rows),
    failed,
    rows,
    notes: swept.notes,
    unvaried: verdict,
  };
}

/** Runs the test once as it is and, if that passes, once for each case. */
export const runSweep = (kind: SweepKind, subject: Subject, plan: Plan): Promise<SweepResult> =>
  sweepAll(kind, subject, plan).finally(() => subject.firmware.close?.());
