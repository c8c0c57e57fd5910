/** Results, as JUnit XML. */
import { formatTail } from '../run/output-tail.js';
import { formatTime, plural } from '../sim/units.js';
import { occurrenceLines, timesOf } from './occurrence-lines.js';
import {
  causeOf,
  isFatal,
  type Outcome,
  type Problem,
  type Result,
  withAssumptions,
} from './result.js';

/** One run, one comparison, or one row of a sweep. */
export interface TestCase {
  readonly name: string;
  /** Virtual time, so that the same run gives the same file. */
  readonly timeNs: number;
  readonly failure?: {
    readonly element: 'failure' | 'error';
    /** A rule's name, or what else failed. */
    readonly type: string;
    readonly message: string;
    readonly text: readonly string[];
  };
  /** Warnings and notes, which do not fail it. */
  readonly notes: readonly string[];
}

function headlineOf({ level, name, timeNs, count, message }: Problem, { untimed }: Result): string {
  if (level === 'note') return message;
  if (level === 'failed') return [...timesOf(count), message].join(': ');
  const when = untimed || timeNs === undefined ? name : `${name} at ${formatTime(timeNs)}`;
  return `${[when, ...timesOf(count)].join(', ')}: ${message}`;
}

function textOf(problem: Problem, result: Result): string {
  const { level, place } = problem;
  const heading = [level, place, headlineOf(problem, result)].filter(Boolean).join(': ');
  const listing = { limit: Infinity, untimed: result.untimed };
  return [heading, ...occurrenceLines(problem, listing)].join('\n');
}

function typeOf({ level, name }: Problem): string {
  if (level !== 'failed') return name.replace(/:.*/, '');
  return name === 'difference' ? name : 'expectation';
}

function runCase(result: Result, name: string): TestCase {
  const { status, timeNs, problems, output } = result;
  const fatal = problems.filter(isFatal);
  const others = withAssumptions(result).filter((problem) => !isFatal(problem));
  const printed = output ? [`Its last output:\n${formatTail(output)}`] : [];
  const cause = causeOf(problems);
  const notes = others.map((problem) => textOf(problem, result));
  const [first] = fatal;
  if (!first) return { name, timeNs, notes: [...notes, ...printed] };
  const failure = {
    element: status === 'error' ? 'error' : 'failure',
    type: status === 'error' ? 'no-result' : typeOf(first),
    message: headlineOf(first, result).replace(/\n.*/s, ''),
    text: [
      ...fatal.map((problem) => textOf(problem, result)),
      ...(cause ? [cause] : []),
      ...printed,
    ],
  } as const;
  return { name, timeNs, failure, notes };
}

function outcomeCase(outcome: Outcome, kind: string): TestCase {
  const { status, summary, label, cases, notes, details, output, command } = outcome;
  const name = `${kind}: ${label}: ${summary}`;
  const message = `${summary} (${plural(cases, 'case')})`;
  const text = [
    status === 'warn' ? `warning: ${message}` : message,
    ...notes,
    ...details,
    ...(output ? [formatTail(output)] : []),
    ...(command === undefined ? [] : [command]),
  ];
  if (status !== 'fail') return { name, timeNs: 0, notes: text };
  return { name, timeNs: 0, failure: { element: 'failure', type: kind, message, text }, notes: [] };
}

export function testCasesOf(result: Result): TestCase[] {
  const { title, sweep } = result;
  if (!sweep) return [runCase(result, title)];
  const rows = sweep.outcomes.map((outcome) => outcomeCase(outcome, sweep.kind));
  return [runCase(result, `${sweep.subject}, baseline`), ...rows];
}

/** XML cannot hold most control characters. The library would leave "&amp;" unescaped. */
const safe = (text: string): string =>
  text
    .replace(/[^\t\n\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replaceAll('&', '&amp;');

const secondsOf = (timeNs: number): string => (timeNs / 1e9).toFixed(6);

/** A case has one `failure` element at most, since many CI servers show only the first. */
export async function junitXml(cases: readonly TestCase[]): Promise<string> {
  const { create } = await import('xmlbuilder2');
  const count = (element: string): number =>
    cases.filter(({ failure }) => failure?.element === element).length;
  const totals = {
    name: 'biastwin',
    tests: cases.length,
    failures: count('failure'),
    errors: count('error'),
    time: secondsOf(cases.reduce((sumNs, { timeNs }) => sumNs + timeNs, 0)),
  };
  const suite = create({ encoding: 'UTF-8' }).ele('testsuites', totals).ele('testsuite', totals);
  for (const { name, timeNs, failure, notes } of cases) {
    const attributes = { classname: 'biastwin', name: safe(name), time: secondsOf(timeNs) };
    const element = suite.ele('testcase', attributes);
    if (failure) {
      element
        .ele(failure.element, { type: failure.type, message: safe(failure.message) })
        .txt(safe(failure.text.join('\n')));
    }
    if (notes.length > 0) element.ele('system-out').txt(safe(notes.join('\n')));
  }
  return `${suite.end({ prettyPrint: true })}\n`;
}
