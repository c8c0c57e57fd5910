/** Which cases a sweep runs, and within what limits. The command and the library both read it here. */
import { readLimits } from '../adapters/firmware.js';
import type { Board } from '../board/board.js';
import { FAULT_KINDS } from '../board/faults/fault.js';
import type { Limits } from '../run/firmware.js';
import { InputError, quote } from '../sim/errors.js';
import { pickName } from '../sim/names.js';
import { type Given, readOption } from '../sim/options.js';
import { durationNs } from '../sim/units.js';
import { parseCount } from '../trace/parse.js';
import type { Scope } from './kind.js';
import type { PoolOptions } from './pool.js';

export interface Plan extends Scope, Limits, Partial<Omit<PoolOptions, 'job'>> {
  /** Run only this one. */
  readonly case?: string;
  /** `index` counts from 1. */
  readonly shard?: { readonly index: number; readonly count: number };
  /** The virtual time after which a case hangs. */
  readonly hangNs?: number;
  /** Is given the board of the baseline run, at time 0. */
  readonly onBaseline?: (board: Board) => void;
}

// prettier-ignore
export const PLAN_OPTIONS = [
  'case', 'shard', 'jobs', 'for', 'timeout', 'hangAfter', 'step', 'faults', 'everyPoll', 'boots',
] as const;

function parseShard(given: string | number): Plan['shard'] {
  const text = String(given);
  const [index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(text.trim())?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InputError(`${quote(text)} is not a shard.`, 'Write 2/8 for the second of eight.');
}

export function atLeastOne(given: string | number): number {
  const count = typeof given === 'number' ? given : parseCount(given);
  if (Number.isSafeInteger(count) && count >= 1) return count;
  throw new InputError(`It cannot be ${count}.`, 'Give a whole number of 1 or more.');
}

export const readPlan = (given: Given<(typeof PLAN_OPTIONS)[number]>): Plan => ({
  ...readLimits(given),
  case: readOption(given, 'case', String),
  everyPoll: readOption(given, 'everyPoll', Boolean),
  shard: readOption(given, 'shard', parseShard),
  jobs: readOption(given, 'jobs', atLeastOne),
  boots: readOption(given, 'boots', atLeastOne),
  hangNs: readOption(given, 'hangAfter', durationNs),
  stepNs: readOption(given, 'step', (step) => atLeastOne(durationNs(step))),
  faults: readOption(given, 'faults', (list) =>
    (Array.isArray(list) ? list : String(list).split(',')).map((name: string) =>
      pickName('fault', name.trim(), FAULT_KINDS),
    ),
  ),
});
