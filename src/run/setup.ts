import type { BoardPlan } from '../board/plan.js';
import type { Settings } from '../board/settings.js';
import { at, InputError } from '../sim/errors.js';
import { parseExpectation } from '../trace/parse.js';
import { mergeSettings, type Scenario } from '../trace/scenario.js';
import type { Line } from '../trace/statement.js';

/** Everything that a run needs, except its firmware. */
export interface Setup {
  readonly plan: BoardPlan;
  readonly settings: Settings;
  /** Stimuli and expectations that are played alongside the firmware. */
  readonly beside?: Iterable<Line>;
  /** What is checked at the end. */
  readonly expectations?: readonly Line[];
  /** Lines whose names and values are tried on the board before anything is played. */
  readonly named?: readonly Line[];
}

interface Sources {
  /** The scenario that is the firmware, if one is. */
  readonly main?: Scenario;
  readonly beside?: Scenario;
  /** These override the scenarios' headers. */
  readonly settings: Settings;
  readonly expect?: readonly string[];
  /** What the caller calls those, such as "--expect". */
  readonly expectName: string;
}

export function setupOf(plan: BoardPlan, sources: Sources): Setup {
  const { main, beside, settings, expect = [], expectName } = sources;
  if (beside?.firstBusLine) {
    throw new InputError(
      'A scenario that is played alongside cannot use the bus, which has its master already.',
      'Keep to stimuli and expectations here.',
      beside.firstBusLine.place,
    );
  }
  const place = { file: expectName };
  const expectations = expect.map((text) => ({
    statement: at(place, () => parseExpectation(text)),
    place,
  }));
  return {
    plan,
    settings: [beside?.settings ?? {}, main?.settings ?? {}, settings].reduce(mergeSettings),
    beside: beside && { [Symbol.iterator]: () => beside.lines()[Symbol.iterator]() },
    expectations,
    named: [...(main?.signalLines ?? []), ...(beside?.signalLines ?? []), ...expectations],
  };
}
