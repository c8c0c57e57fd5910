/** Picks the first difference between two traces that have been read to their ends, and its effects. */
import type { Alignment, Divergence } from './alignment.js';
import { type Nack, NEVER_RETRIED, showNack } from './nacks.js';
import { TraceReader } from './reader.js';
import type { Both } from './trace.js';

/** The NACKs that only one of the traces never retries, in order. */
export function unmatchedNacks({ golden, actual }: Both<TraceReader>): Both<Nack[]> {
  const only = (ours: TraceReader, theirs: TraceReader): Nack[] =>
    [...ours.nacks.unretried]
      .flatMap(([key, nack]) => (theirs.nacks.unretried.has(key) ? [] : [nack]))
      .sort((a, b) => a.message.serial - b.message.serial);
  // A capture may well stop while the firmware is still polling.
  const counts = ({ waiting }: Nack): boolean => !waiting || golden.trace.origin !== 'capture';
  return { golden: only(golden, actual).filter(counts), actual: only(actual, golden) };
}

export function consequencesOf({ golden, actual }: Both<TraceReader>): string[] {
  return actual.outcomes.flatMap((outcome) => {
    const { id, definition } = outcome.chip;
    const other = golden.outcomes.find(
      ({ chip }) => chip.id === id && chip.definition.part === definition.part,
    );
    return other ? outcome.against(other) : [];
  });
}

export const lostStores = ({ outcomes }: TraceReader): number =>
  outcomes.reduce((sum, outcome) => sum + outcome.lostStores, 0);

/** The first difference on the bus, and how many steps agree before it. */
export function firstDifference(
  readers: Both<TraceReader>,
  { divergence, divergenceSerial, divergenceNack, matched }: Alignment,
  nacks: Both<Nack[]>,
): { readonly divergence: Divergence | undefined; readonly matched: number } {
  for (const side of ['actual', 'golden'] as const) {
    if (!readers[side].empty) continue;
    const problem = `The ${side} trace is empty: nothing in it reaches a chip.`;
    return { divergence: { ...divergence, problem }, matched };
  }
  const side = nacks.actual.length > 0 || divergence ? 'actual' : 'golden';
  const [nack] = nacks[side];
  if (!nack || (divergence && nack.message.serial >= divergenceSerial))
    return { divergence, matched };
  const { message, stepsBefore } = nack;
  const atNs = side === 'actual' ? message.timeNs : undefined;
  // The write that it took the place of.
  const golden =
    message === divergenceNack || (divergence && !divergence.actual && stepsBefore >= matched)
      ? divergence?.golden
      : undefined;
  return {
    divergence: {
      problem: NEVER_RETRIED[side],
      ...(golden && { golden }),
      [side]: showNack(message, true),
      ...(atNs !== undefined && { atNs }),
    },
    matched: Math.min(matched, stepsBefore),
  };
}
