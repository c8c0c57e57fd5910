import { Cell, type Flag } from './cell.js';
import type { Net } from './net.js';

/** Turns "at or above" into "above", and "at or below" into "below". Far under any real error. */
export const EPSILON = 1e-9;

/**
 * True from when `net` is at or above `on` until it is at or below `off`, which must be lower.
 * A crossing is a scheduled event, rounded up to the next nanosecond. It is an event even after a
 * step, so that every net of that instant has moved before any logic reacts.
 */
export function threshold(net: Net, on: number, off = on - EPSILON): Flag {
  const flag = new Cell(false);
  const past = (value: number): boolean => (flag.value ? value <= off : value >= on);
  const plan = (): void => {
    // Looking a nanosecond ahead keeps rounding from undoing the crossing that has just been made.
    if (past(net.value) && past(net.valueAt(net.clock.now + 1))) crossing.after(0);
    else crossing.at(past(net.endValue) ? net.crossingNs(flag.value ? off : on) : Infinity);
  };
  const crossing = net.clock.alarm(() => {
    flag.set(!flag.value);
    plan();
  });
  net.changed.on(plan);
  plan();
  return flag;
}
