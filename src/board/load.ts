import { at, InputError, quote } from '../sim/errors.js';
import { Board } from './board.js';
import { BOARD_VERSION, type BoardDescription, boardSchema, MAX_CHIPS } from './description.js';
import { checkDesignLimits } from './design-limits.js';
import { isBusWire } from './pin-port.js';
import type { BoardPlan } from './plan.js';
import { type Origin, planBoard } from './planner.js';
import { checkAgainst } from './schema-check.js';

export const checkShape = (given: unknown, origin: Origin): BoardDescription =>
  checkAgainst({ noun: 'board', version: BOARD_VERSION, schema: boardSchema }, given, origin);

/** Plans a user's board, and builds it once to find what is wrong with it. */
export function loadBoard(description: BoardDescription, origin: Origin): BoardPlan {
  const place = origin.locate?.(['chips']);
  const checkCount = (count: number): void => {
    if (count > MAX_CHIPS) {
      throw new InputError(
        `A board has at most ${MAX_CHIPS} chips, and this has ${count}.`,
        'Split it.',
        place,
      );
    }
  };
  checkCount((description.chips?.length ?? 0) + (description.devices?.length ?? 0));
  const plan = planBoard(description, origin);
  checkNetChains(plan);
  checkCount(plan.chips.length + plan.devices.length);
  if (plan.chips.length === 0) {
    throw new InputError(
      'The board has no chip.',
      'List one under `chips`, or start from `extends: PART`.',
      place,
    );
  }
  at(place, () => checkDesignLimits(plan));
  const board = at(place, () => new Board(plan));
  if (board.bus.nextActivityNs !== Infinity) {
    throw new InputError(
      'The board takes more than 19 hours to settle.',
      'Check the units of its capacitors and loads.',
      place,
    );
  }
  for (const { value, place: line } of plan.mcuPins.values()) {
    if (!isBusWire(value)) at(line, () => board.signals.named(value));
  }
  return plan;
}

/** A change of voltage down a longer chain would overflow the stack. */
const MAX_CHAIN = 1000;

/** A short loop is left for the wiring to report. */
function checkNetChains({ nets }: BoardPlan): void {
  for (const [name, first] of nets) {
    const chain = new Set([first]);
    // A set's iterator reaches what is added on the way.
    for (const { value } of chain) {
      const source = value.kind === 'net' ? nets.get(value.name) : undefined;
      if (!source || chain.add(source).size <= MAX_CHAIN) continue;
      throw new InputError(
        `${quote(name)} is fed through a chain of more than ${MAX_CHAIN} nets.`,
        'Join the dividers into one.',
        first.place,
      );
    }
  }
}
