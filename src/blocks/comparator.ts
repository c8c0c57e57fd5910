import { Cell, type Flag, not, track } from '../sim/cell.js';
import type { Clock } from '../sim/clock.js';
import { derive } from '../sim/derived.js';
import type { Net } from '../sim/net.js';
import { EPSILON, threshold } from '../sim/threshold.js';

/** True from `rising` up, and false again once the net is below it by more than `hysteresis`. */
export const comparator = (net: Net, rising: number, hysteresis = 0): Flag =>
  threshold(net, rising - EPSILON, rising - hysteresis - 2 * EPSILON);

/** Set by one flag and cleared by another. */
export function latch(setBy: Flag, clearBy: Flag): Flag {
  const flag = new Cell(false);
  track([setBy, clearBy], () => flag.set(!clearBy.value && (setBy.value || flag.value)));
  return flag;
}

/** A logic input: high at VIH or more, low at VIL or less, and unchanged between them. */
export const logicInput = (pin: Net, vil: number, vih: number): Flag =>
  threshold(pin, vih - EPSILON, vil + EPSILON);

/** A logic input whose VIL and VIH move with a supply. With no supply at all it reads low. */
export function trackingInput(pin: Net, vil: Net, vih: Net): Flag {
  const over = (level: Net): Net => derive(pin.clock, [pin, level], (v) => v(pin) - v(level));
  return latch(comparator(over(vih), 0), not(threshold(over(vil), 2 * EPSILON)));
}

/** Follows `flag` after a delay. A pulse shorter than its delay is filtered out. */
export function delayed(clock: Clock, flag: Flag, riseNs: number, fallNs = 0): Flag {
  const output = new Cell(flag.value);
  const timer = clock.alarm(() => output.set(flag.value));
  flag.changed.on(() => {
    const delayNs = flag.value ? riseNs : fallNs;
    timer.cancel();
    if (delayNs === 0) output.set(flag.value);
    else if (output.value !== flag.value) timer.after(delayNs);
  });
  return output;
}

/** How long a constant current takes to charge a capacitor to a voltage. */
export const chargeTimeNs = (farads: number, volts: number, amps: number): number =>
  Math.round(((farads * volts) / amps) * 1e9);
