import { formatTime } from '../sim/units.js';
import type { Case, Result, Span, SweepKind } from './kind.js';
import type { Outcome } from './outcome.js';

/**
 * The cases with the same outcome. `details` and `output` are the first one's, and `excused` covers
 * them all.
 */
export interface SweepRow extends Outcome {
  /** Which cases, in words. */
  readonly label: string;
  readonly cases: number;
  /** The first of them, as `--case` takes it. */
  readonly case: string;
  /** Where they lie in the baseline run, if they have a time. */
  readonly spans: readonly Span[];
}

/** Cases that follow one another. */
type CaseRange = Case[];

interface Group {
  readonly first: Result;
  readonly caseRanges: CaseRange[];
  readonly excused: Set<string>;
  cases: number;
}

const MAX_RANGES = 6;

function follows(before: Case | undefined, { ordinal }: Case): boolean {
  if (before?.ordinal === undefined || ordinal === undefined) return false;
  return ordinal >= before.ordinal && ordinal <= before.ordinal + (before.count ?? 1);
}

function range(from: string | number, to: string | number): string {
  return from === to ? String(from) : `${from} to ${to}`;
}

function listed(noun: string, ranges: readonly string[], one: boolean): string {
  const more = ranges.length - MAX_RANGES;
  const list = ranges.slice(0, MAX_RANGES).join(', ');
  return `${noun}${one ? '' : 's'} ${list}${more > 0 ? ` and ${more} more ranges` : ''}`;
}

function spansOf(caseRanges: readonly CaseRange[]): Span[] {
  return caseRanges.flatMap((caseRange) => {
    const [first, last] = [caseRange[0]?.span, caseRange.at(-1)?.span];
    return first && last ? [{ fromNs: first.fromNs, toNs: last.toNs }] : [];
  });
}

function labelOf(kind: SweepKind, caseRanges: readonly CaseRange[]): string {
  if (kind === 'corners' || kind === 'assumptions')
    return caseRanges.flatMap((caseRange) => caseRange.map(({ id }) => id)).join(', ');
  if (kind === 'power-cut') {
    const times = spansOf(caseRanges).map(({ fromNs, toNs }) =>
      range(formatTime(fromNs), formatTime(toNs)),
    );
    return listed('cut at', times, true);
  }
  const ranges = caseRanges.map((caseRange) => {
    const { ordinal = 0, count = 1 } = caseRange.at(-1) ?? {};
    return range(caseRange[0]?.ordinal ?? 0, ordinal + count - 1);
  });
  return listed(kind === 'wear' ? 'boot' : 'transfer', ranges, /^\d+$/.test(ranges.join()));
}

/** One row for each outcome, in the order in which they first came. */
export function groupResults(kind: SweepKind, results: readonly Result[]): SweepRow[] {
  const groups = new Map<string, Group>();
  let previous: string | undefined;
  for (const result of results) {
    const key = `${result.outcome.status} ${result.outcome.summary}`;
    const group = groups.get(key) ?? {
      first: result,
      caseRanges: [],
      excused: new Set(),
      cases: 0,
    };
    groups.set(key, group);
    const caseRange = group.caseRanges.at(-1);
    const numbered = result.case.ordinal !== undefined;
    if (numbered ? follows(caseRange?.at(-1), result.case) : key === previous)
      caseRange?.push(result.case);
    else group.caseRanges.push([result.case]);
    group.cases += result.case.count ?? 1;
    for (const rule of result.outcome.excused) group.excused.add(rule);
    previous = key;
  }
  return [...groups.values()].map(({ first, caseRanges, excused, cases }) => ({
    ...first.outcome,
    excused: [...excused],
    label: kind === 'faults' && cases === 1 ? first.case.id : labelOf(kind, caseRanges),
    cases,
    case: first.case.id,
    spans: spansOf(caseRanges),
  }));
}
