/** From a sweep's rows to the result that every view renders. */
import { countsOf, noteOf, type Outcome, type Result, STRICT_CAUSE } from '../report/result.js';
import { runResult } from '../report/run-result.js';
import { lastLines } from '../run/output-tail.js';
import { plural } from '../sim/units.js';
import type { SweepRow } from './rows.js';
import type { SweepResult } from './sweep.js';

/** A row that did not pass has the command that runs its first case alone. */
interface CommandRow extends SweepRow {
  readonly command?: string;
}

const BASELINE_FAILS = 'The baseline run fails, so nothing was swept. Fix that first.';

function outcomeOf(row: CommandRow): Outcome {
  const { status, summary, label, cases, excused, strict, details, command, spans } = row;
  const notes = [
    ...(excused.length > 0 ? [`The fault itself caused ${excused.join(', ')}.`] : []),
    ...(strict ? [STRICT_CAUSE] : []),
  ];
  const output = lastLines(row, Infinity);
  return { status, summary, label, cases, notes, details, output, command, spans };
}

export function sweepResult(swept: SweepResult & { rows: readonly CommandRow[] }): Result {
  const { ok, kind, name, cases, failed, rows, notes, unvaried } = swept;
  const baseline = runResult(name, unvaried);
  const warned = rows.reduce((sum, row) => sum + (row.status === 'warn' ? row.cases : 0), 0);
  const facts = [
    plural(cases, 'case'),
    `${failed} failed`,
    ...(warned > 0 ? [`${warned} ended with a different result`] : []),
    ...countsOf(baseline.problems).map((count) => `${count} in the baseline run`),
  ];
  return {
    ...baseline,
    title: `${kind} sweep of ${name}`,
    status: !ok ? 'fail' : warned > 0 ? 'warn' : 'pass',
    facts: unvaried.ok ? facts : [BASELINE_FAILS],
    problems: [...baseline.problems, ...notes.map(noteOf)],
    sweep: { kind, subject: name, outcomes: rows.map(outcomeOf) },
  };
}
