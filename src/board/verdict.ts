import type { Finding } from '../rules/findings.js';
import type { Board } from './board.js';
import type { Failure } from './failures.js';
import type { Value } from './signal.js';

/** How a run came out. `--json` prints this. */
export interface Verdict {
  readonly ok: boolean;
  /** Set if warnings fail this run too. */
  readonly strict?: true;
  /** Set for a capture that has no sample rate. Its times then only give the order of events. */
  readonly untimed?: true;
  readonly timeNs: number;
  readonly transactions: number;
  readonly failures: readonly Failure[];
  readonly findings: readonly Finding[];
  /** Information that is not a mistake. */
  readonly notes: readonly string[];
  /** The ids of the assumed behaviours that the run relied on. */
  readonly assumptions: readonly string[];
  readonly signals: Readonly<Record<string, Value>>;
  /** The last lines that a program or an image printed, unless a failure's message has them. */
  readonly output?: string;
  /** How many lines it printed before those. */
  readonly earlierLines?: number;
}

/** Whether a finding fails its run. */
export const isFatal = ({ allowed, severity }: Finding, strict = false): boolean =>
  !allowed && (strict || severity === 'error');

export function verdictOf(board: Board): Verdict {
  const { failures, findings, chips, settings } = board;
  return {
    ok:
      failures.all.length === 0 &&
      !findings.all.some((finding) => isFatal(finding, settings.strict)),
    ...(settings.strict && { strict: true }),
    timeNs: board.clock.now,
    transactions: board.transactions,
    failures: [...failures.all],
    findings: findings.all.toSorted((a, b) => a.timeNs - b.timeNs),
    notes: [...findings.notes],
    assumptions: [...new Set(chips.flatMap((chip) => [...chip.assumptions]))].sort(),
    signals: board.signals.snapshot(),
  };
}
