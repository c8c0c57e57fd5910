/** From a run's verdict to the result that every view renders. */
import type { Failure } from '../board/failures.js';
import type { Verdict } from '../board/verdict.js';
import { type Finding, nameOf } from '../rules/findings.js';
import type { Occurrence } from '../rules/occurrences.js';
import { lastLines } from '../run/output-tail.js';
import { formatPlace, type Place } from '../sim/errors.js';
import { formatTime, plural } from '../sim/units.js';
import { countsOf, type ListedOccurrence, noteOf, type Problem, type Result } from './result.js';

const sourceOf = ({ file, line, callers = [] }: Partial<Place>) => ({
  place: file === undefined ? undefined : formatPlace({ file, line }),
  callers: callers.map(formatPlace),
});

function listedOccurrences(occurrences: readonly Occurrence[]): ListedOccurrence[] {
  return occurrences
    .map((one) => {
      const { timeNs, message, count = 1, transaction, startNs, byte } = one;
      return { timeNs, message, count, ...sourceOf(one), transaction, startNs, byte };
    })
    .sort((a, b) => a.timeNs - b.timeNs);
}

export function describeFailure(failure: Failure): Problem {
  const { kind, message, count = 1 } = failure;
  const occurrences = listedOccurrences(failure.occurrences);
  return {
    level: 'failed',
    name: kind ?? '',
    message,
    count,
    strict: kind === 'unchecked',
    ...sourceOf(failure),
    timeNs: occurrences[0]?.timeNs,
    occurrences,
  };
}

function describeFinding(finding: Finding, strict = false): Problem {
  const { allowed, severity, message, count, timeNs } = finding;
  const level = allowed ? 'allowed' : severity;
  return {
    level,
    name: nameOf(finding),
    message,
    count,
    strict: strict && level === 'warning',
    ...sourceOf(finding),
    timeNs,
    occurrences: listedOccurrences(finding.occurrences),
  };
}

export function runResult(title: string, verdict: Verdict): Result {
  const { ok, strict, untimed, timeNs, transactions, failures, findings, notes } = verdict;
  const problems = [
    ...failures.map(describeFailure),
    ...findings.map((finding) => describeFinding(finding, strict)),
    ...notes.map(noteOf),
  ];
  const length = plural(transactions, 'transaction') + (untimed ? '' : ` in ${formatTime(timeNs)}`);
  return {
    title,
    status: ok ? 'pass' : 'fail',
    facts: [length, ...countsOf(problems)],
    timeNs: untimed ? 0 : timeNs,
    untimed,
    problems,
    assumptions: verdict.assumptions,
    output: lastLines(verdict, Infinity),
  };
}

/** Text with its file and line in front, if they are known. */
export const located = ({ file, line }: Partial<Place>, text: string): string =>
  file === undefined ? text : `${formatPlace({ file, line })}: ${text}`;
