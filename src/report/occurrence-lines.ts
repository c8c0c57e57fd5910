/** A problem's occurrences as text, for the terminal and JUnit. */
import { excerpt } from '../i2c/excerpt.js';
import { formatTime } from '../sim/units.js';
import { messageIncludes, type ListedOccurrence, type Problem, unlisted } from './result.js';

const MAX_LISTED_BYTES = 8;

const callerLines = (callers: readonly string[], indent: string): string[] =>
  callers.map((caller) => `${indent}called from ${caller}`);

export const timesOf = (count: number): string[] => (count > 1 ? [`${count} times`] : []);

/** Up to `limit`, in order of time. The first from each source line goes before any repeat. */
function pickOccurrences(
  occurrences: readonly ListedOccurrence[],
  limit: number,
): ListedOccurrence[] {
  const firsts = new Map<string, ListedOccurrence>();
  for (const one of occurrences) {
    const source = [one.place, ...one.callers].join('\n');
    if (!firsts.has(source)) firsts.set(source, one);
  }
  const kept = new Set([...new Set([...firsts.values(), ...occurrences])].slice(0, limit));
  return occurrences.filter((one) => kept.has(one));
}

interface ListOptions {
  readonly limit: number;
  readonly untimed?: boolean;
  /** Follows the count of those left out by `limit`. */
  readonly hint?: string;
}

/** What follows a problem's message. One that happened once has its time and place in its heading. */
export function occurrenceLines(problem: Problem, { limit, untimed, hint }: ListOptions): string[] {
  const { occurrences = [], callers = [], level } = problem;
  const [first, second] = occurrences;
  if (!second) {
    const { transaction = '' } = level === 'failed' && first ? first : {};
    const quoted = messageIncludes(problem, transaction) ? [] : [transaction];
    return [...quoted, ...callerLines(callers, '  ')];
  }
  const listed = pickOccurrences(occurrences, limit);
  const lines = listed.flatMap((one) => {
    const when = untimed ? [] : [`at ${formatTime(one.timeNs)}`];
    const quoted = one.transaction && excerpt(one.transaction, MAX_LISTED_BYTES, one.byte);
    const parts = [...when, one.place, quoted, ...timesOf(one.count)];
    return [
      `  ${parts.filter(Boolean).join('  ')}`,
      ...(messageIncludes(problem, one.message) ? [] : [one.message.replace(/^/gm, '    ')]),
      ...callerLines(one.callers, '    '),
    ];
  });
  const rest = unlisted(problem, listed);
  const where = hint !== undefined && listed.length < occurrences.length ? ` (${hint})` : '';
  return rest > 0 ? [...lines, `  and ${rest} more${where}`] : lines;
}
