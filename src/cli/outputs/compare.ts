import { setFlagsFromString } from 'node:v8';
import { diffResult, plainPair } from '../../report/difference.js';
import type { HtmlReport } from '../../report/html.js';
import { MAX_ROW_BYTES } from '../../report/html/model.js';
import type { Pair } from '../../trace/compare/alignment.js';
import {
  type CompareOptions,
  compareTraces,
  type Comparison,
} from '../../trace/compare/compare.js';
import type { Trace } from '../../trace/compare/trace.js';
import { showProgress } from '../progress.js';

/** Changing a flag of V8 costs a short comparison more time than it saves memory. */
const LONG_LINES = 20_000;

/**
 * A comparison holds a moving window of its input. V8 would take that for long-lived data, and let
 * the heap grow to four times its size before collecting.
 */
function collectSooner(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
  setFlagsFromString('--heap-growing-percent=20');
}

interface Sides {
  readonly golden: Trace;
  readonly actual: Trace;
  /** From opening them. */
  readonly notes: ReadonlySet<string>;
}

/** Compares two traces and, if there is a report, lays them side by side in it. */
export function compareInto(
  report: HtmlReport | undefined,
  { golden, actual, notes }: Sides,
  options: CompareOptions,
): Comparison {
  if (golden.length + actual.length > LONG_LINES) collectSooner();
  const table = report?.diff({ golden: golden.name, actual: actual.name });
  let diverged = false;
  const onPair = (row: Pair): void => {
    diverged ||= row.problem !== undefined;
    table?.add({
      ...plainPair(row, MAX_ROW_BYTES),
      same: row.problem === undefined,
      note: row.problem ?? row.note,
    });
  };
  const found = compareTraces(golden, actual, {
    ...options,
    onPair: table && onPair,
    onProgress: (share) => showProgress(share, 'comparing'),
  });
  const comparison = { ...found, notes: [...notes, ...found.notes] };
  const { difference } = comparison;
  if (!diverged && (difference?.golden ?? difference?.actual)) onPair({ ...difference });
  table?.end(diffResult(comparison), options.live !== undefined);
  return comparison;
}
