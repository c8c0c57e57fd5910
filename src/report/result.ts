/**
 * What a command found. The terminal, JUnit, the HTML report and the live page each render this and
 * nothing else, and it is made only from the object that `--json` prints.
 */
import type { OutputTail } from '../run/output-tail.js';
import { plural } from '../sim/units.js';
import type { Entry } from './html/model.js';

/** `warn`: a sweep passed, but some of its cases ended differently. `error`: there is no verdict. */
export type Status = 'pass' | 'warn' | 'fail' | 'error';

/** One time that a problem happened. */
export interface ListedOccurrence {
  readonly timeNs: number;
  readonly message: string;
  /** How much of the problem's count it accounts for. */
  readonly count: number;
  readonly place?: string;
  readonly callers: readonly string[];
  readonly transaction?: string;
  /** The START of that transaction. */
  readonly startNs?: number;
  /** The byte at fault, as `byteSpans` counts. */
  readonly byte?: number;
  /** Its row, once the live log has dropped it. */
  readonly kept?: Entry;
}

/** A failure, a finding or a note. */
export interface Problem {
  readonly level: 'failed' | 'error' | 'warning' | 'allowed' | 'note';
  /** A finding's rule, with its parameter. For a failure, its kind if it has one. */
  readonly name: string;
  readonly message: string;
  readonly count: number;
  /** It fails the run only because of `--strict`. */
  readonly strict?: boolean;
  /** Those of its first occurrence. */
  readonly place?: string;
  readonly callers?: readonly string[];
  readonly timeNs?: number;
  /** In order of time. `count` may include more. */
  readonly occurrences?: readonly ListedOccurrence[];
}

/** The cases of a sweep that had the same result. */
export interface Outcome {
  readonly status: Exclude<Status, 'error'>;
  readonly summary: string;
  /** Which cases, in words. */
  readonly label: string;
  readonly cases: number;
  /** What holds for them all. */
  readonly notes: readonly string[];
  /** The messages and the output of the first. */
  readonly details: readonly string[];
  readonly output?: OutputTail;
  /** The command that runs the first case alone. */
  readonly command?: string;
  /** Where they lie in the baseline run. */
  readonly spans: readonly { readonly fromNs: number; readonly toNs: number }[];
}

export interface Result {
  readonly title: string;
  readonly status: Status;
  /** "3 transactions in 2 ms", "1 warning". */
  readonly facts: readonly string[];
  /** Virtual time. */
  readonly timeNs: number;
  /** The capture has no sample rate, so its times only give an order. */
  readonly untimed?: boolean;
  readonly problems: readonly Problem[];
  /** The ids of the assumed behaviours that it relied on. */
  readonly assumptions: readonly string[];
  /** The end of what the firmware printed. */
  readonly output?: OutputTail;
  /** For a sweep. The problems are then those of its baseline run, and its own notes. */
  readonly sweep?: {
    readonly kind: string;
    readonly subject: string;
    readonly outcomes: readonly Outcome[];
  };
}

export const isFatal = ({ level, strict }: Problem): boolean =>
  level === 'failed' || level === 'error' || strict === true;

export const noteOf = (message: string): Problem => ({
  level: 'note',
  name: '',
  message,
  count: 1,
});

export const assumedText = (assumptions: readonly string[]): string =>
  `Relied on assumed behaviour: ${assumptions.join(', ')} (see biastwin chips PART)`;

/** A result's problems, with its assumptions as one more note. */
export const withAssumptions = ({
  problems,
  assumptions,
}: Pick<Result, 'problems' | 'assumptions'>): Problem[] => [
  ...problems,
  ...(assumptions.length > 0 ? [noteOf(assumedText(assumptions))] : []),
];

export const STRICT_CAUSE = 'It fails only because of --strict.';

/** Why it fails, if the problems' own levels do not say. */
export function causeOf(problems: readonly Problem[]): string | undefined {
  const fatal = problems.filter(isFatal);
  return fatal.length > 0 && fatal.every(({ strict }) => strict) ? STRICT_CAUSE : undefined;
}

/** How much of a problem's count these occurrences leave out. */
export const unlisted = ({ count }: Problem, listed: readonly ListedOccurrence[]): number =>
  listed.reduce((rest, one) => rest - one.count, count);

/** Whether its own message already has this text, as it does that of most occurrences. */
export const messageIncludes = ({ message }: Problem, text: string): boolean =>
  message.toLowerCase().includes(text.toLowerCase());

/** Failures whose every occurrence counts as a failure of its own. */
const COUNTED_EACH_TIME = ['disagreement', 'overflow'];

/** "2 failures", "1 warning". */
export function countsOf(problems: readonly Problem[]): string[] {
  const nouns = { failed: 'failure', error: 'error', warning: 'warning' };
  return Object.entries(nouns).flatMap(([level, noun]) => {
    const total = problems
      .filter((problem) => problem.level === level)
      .reduce((sum, { name, count }) => sum + (COUNTED_EACH_TIME.includes(name) ? count : 1), 0);
    return total > 0 ? [plural(total, noun)] : [];
  });
}

/** The result of a command that was refused or interrupted. */
export const errorResult = (title: string, message: string): Result => ({
  title,
  status: 'error',
  facts: [],
  timeNs: 0,
  problems: [{ level: 'failed', name: '', message, count: 1 }],
  assumptions: [],
});
