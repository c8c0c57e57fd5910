import type { Flag } from '../sim/cell.js';
import { scaled } from '../sim/derived.js';
import type { Net } from '../sim/net.js';
import type { Unit } from '../sim/units.js';

/** A fixed number, or a level that moves, with the datasheet's words for it: "VDD + 0.3 V". */
export type Bound = number | { readonly net: Net; readonly text?: string };

/** A datasheet's limit that a pin's fixed range cannot express. It is watched through every run. */
export interface Rating {
  /** What the datasheet calls the pin or the quantity. */
  readonly name: string;
  readonly net: Net;
  /** Volts, unless it says otherwise. */
  readonly unit?: Unit;
  readonly min?: Bound;
  readonly max?: Bound;
  /** It is an absolute maximum rating, so breaking it is an error. */
  readonly absolute?: true;
  /** When it applies. The default is while the chip is powered. */
  readonly during?: Flag;
  /** Start-up and shutdown pass through it, so it counts only once the board has settled. */
  readonly settled?: true;
  /** The matching design limit. A board that waives that one waives this too. */
  readonly waiver?: string;
  readonly remedy?: string;
}

/** The bound "VDD + 0.3 V". */
export const relativeTo = (name: string, net: Net, offsetVolts: number): Bound => ({
  net: scaled(net, 1, offsetVolts),
  text: `${name} ${offsetVolts < 0 ? '−' : '+'} ${Math.abs(offsetVolts)} V`,
});
