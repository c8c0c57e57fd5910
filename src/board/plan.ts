import type { ChipDefinition } from '../chips/definition.js';
import type { Place } from '../sim/errors.js';
import type { SequenceRow } from './sequence-plan.js';

/** A value from a user's file, with its line. */
export interface Written<T> {
  readonly value: T;
  readonly place: Place | undefined;
}

export type Wire =
  | { readonly kind: 'level'; readonly volts: number; readonly bareOne?: boolean }
  /** Tied to `vin`. */
  | { readonly kind: 'high' }
  /** On a net or a pin, directly or through a divider. */
  | { readonly kind: 'net'; readonly name: string; readonly gain: number };

export type OptionValue = string | number | boolean;

/** Bytes of a memory, in runs. */
export type Contents = readonly { readonly offset: number; readonly bytes: readonly number[] }[];

export interface ChipPlan {
  readonly id: string;
  readonly definition: ChipDefinition;
  place: Place | undefined;
  readonly components: Map<string, Written<number>>;
  readonly pins: Map<string, Written<Wire>>;
  readonly options: Map<string, Written<OptionValue>>;
  /** What its NVM holds when it is new. */
  contents?: Written<Contents>;
}

interface BusPlan {
  volts?: Written<number>;
  pullUpOhms: Written<number>;
  farads: Written<number>;
}

/**
 * A board description with its values read and its parts looked up. Any number of boards can be
 * made from one plan. Names are in lower case, but for components, options and MCU pins.
 */
export interface BoardPlan {
  name: string;
  /** What a `board` line would say to get this board: a built-in's name, or a file's full path. */
  source: string | undefined;
  temperature: number;
  readonly supplies: Map<string, Written<number>>;
  readonly nets: Map<string, Written<Wire>>;
  readonly rails: Map<string, Written<{ loadAmps?: number; farads?: number }>>;
  readonly chips: ChipPlan[];
  readonly bus: BusPlan;
  readonly devices: Written<{ id: string; address: number; contents?: Written<Contents> }>[];
  /** MCU pin, in upper case, to a signal, `scl` or `sda`. */
  readonly mcuPins: Map<string, Written<string>>;
  /** The MCU's controller that the board is on, in upper case, if the board says. */
  mcuBus: Written<string> | undefined;
  /** What a vendor's registers hold, by their names in upper case. */
  readonly mcuRegisters: Map<string, Written<number>>;
  /** The clocks for each count of an 8051's timers, if the board says. */
  mcuTimerClocks: number | undefined;
  /** What one pin call costs, if the board says. */
  pinTimeNs: number | undefined;
  readonly panel: Map<string, Written<OptionValue>>;
  /** By name, in lower case. */
  readonly sequence: Map<string, SequenceRow>;
  readonly waived: Written<string>[];
}

/** From 30% to 70% of an RC curve: ln(7/3). */
const RISE_PER_RC = 0.8473;

export const riseTimeNs = ({ pullUpOhms, farads }: BusPlan): number =>
  Math.round(RISE_PER_RC * pullUpOhms.value * farads.value * 1e9);
