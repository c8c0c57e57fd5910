/** A comparison of two traces, in words and as a result. */
import type { Failure } from '../board/failures.js';
import { byteSpans, excerpt } from '../i2c/excerpt.js';
import type { Occurrence } from '../rules/occurrences.js';
import { formatPlace } from '../sim/errors.js';
import { formatTime, plural } from '../sim/units.js';
import type { Pair } from '../trace/compare/alignment.js';
import { type Comparison, type Difference } from '../trace/compare/compare.js';
import { type Shown, SIDES } from '../trace/compare/trace.js';
import { formatPattern } from '../trace/pattern.js';
import { noteOf, type Result } from './result.js';
import { describeFailure } from './run-result.js';
import { shorten } from './shorten.js';

const MAX_JSON_BYTES = 36;
const MAX_PRINTED_BYTES = 12;
const MEANING_CHARACTERS_PER_BYTE = 6;

function plainSide({ pattern, meaning, timeNs, place, byte }: Shown, maxBytes: number) {
  return {
    text: excerpt(formatPattern(pattern), maxBytes, byte),
    meaning: shorten(meaning, maxBytes * MEANING_CHARACTERS_PER_BYTE),
    timeNs,
    ...place,
    byte,
  };
}

/** Both sides as JSON and the HTML report have them. A long one is cut around its first difference. */
export const plainPair = ({ golden, actual }: Pair, maxBytes = MAX_JSON_BYTES) => ({
  golden: golden && plainSide(golden, maxBytes),
  actual: actual && plainSide(actual, maxBytes),
});

type PlainSide = ReturnType<typeof plainSide>;

/** A marker under the byte that differs, for a long line. */
function pointerLine({ text, byte }: PlainSide): string[] {
  const spans = byteSpans(text);
  const span = spans.find(({ index }) => index === byte);
  return span && spans.length > MAX_PRINTED_BYTES / 2
    ? [`${' '.repeat(span.start)}^^ byte ${byte}`]
    : [];
}

function sideLines(side: string, name: string, shown: PlainSide | undefined): string[] {
  if (!shown) return [`${side}  nothing there, in ${name}`];
  const { text, meaning, timeNs, file = name, line } = shown;
  const when = timeNs === undefined ? '' : ` at ${formatTime(timeNs)}`;
  const under = [...pointerLine(shown), `${formatPlace({ file, line })}${when}`];
  return [
    `${side}  ${text}${meaning && `  # ${meaning}`}`,
    ...under.map((one) => `        ${one}`),
  ];
}

const matchedCount = ({ matched, exact }: Comparison): string =>
  plural(matched, exact ? 'message' : 'write');

/** The problem; then the first diverging transactions, with their meanings; then the consequences. */
function describeDifference(comparison: Comparison, difference: Difference): string {
  const { problem, consequences } = difference;
  const plain = plainPair(difference, MAX_PRINTED_BYTES);
  const more = comparison.differences - 1;
  const placed = SIDES.some((side) => difference[side]);
  const sides = SIDES.flatMap((side) => sideLines(side, comparison.names[side], plain[side]));
  return [
    placed && comparison.matched > 0
      ? `${problem} That is after ${matchedCount(comparison)} in common.`
      : problem,
    ...(placed ? sides : []),
    ...(more > 0 ? [`${plural(more, 'more difference')} after it.`] : []),
    ...consequences.map((text) => `result  ${text}`),
  ].join('\n');
}

/** What fails a run that has a golden trace, if anything does. */
export function goldenFailure(comparison: Comparison): string | undefined {
  const { difference, names } = comparison;
  return (
    difference &&
    `The run differs from the golden trace ${names.golden}. ${describeDifference(comparison, difference)}`
  );
}

/** Where in the run it first differs from its golden trace; undefined if only in how it ends. */
export function goldenOccurrence(difference: Difference): Occurrence | undefined {
  const { golden, actual } = plainPair(difference, MAX_PRINTED_BYTES);
  const { problem, atNs } = difference;
  const message = golden ? `${problem} Golden has ${golden.text}` : problem;
  // With no time, what is missing would have come first.
  if (atNs === undefined) return golden && { timeNs: 0, message };
  if (actual) return { timeNs: atNs, message, transaction: actual.text, byte: actual.byte };
  return { timeNs: atNs, startNs: atNs, message: `${message} after this transaction.` };
}

/** What `diff --json` prints. */
export function diffVerdict(comparison: Comparison) {
  const { names, matched, difference, differences, notes } = comparison;
  const { golden = null, actual = null } = plainPair(difference ?? {});
  const failures: Failure[] = [];
  if (difference) {
    const message = describeDifference(comparison, difference);
    const place = { file: names.actual, ...difference.actual?.place };
    failures.push({ ...place, message, kind: 'difference', occurrences: [] });
  }
  const plain = difference ? { ...difference, golden, actual } : null;
  return { ok: !difference, ...names, matched, difference: plain, differences, failures, notes };
}

export function diffResult(comparison: Comparison): Result {
  const { ok, golden, actual, failures, notes } = diffVerdict(comparison);
  return {
    title: `${actual} against ${golden}`,
    status: ok ? 'pass' : 'fail',
    facts: ok ? [`${matchedCount(comparison)} in common`] : [],
    timeNs: 0,
    problems: [...failures.map(describeFailure), ...notes.map(noteOf)],
    assumptions: [],
  };
}
