import type { Fault } from './faults/fault.js';
import type { Setting } from './signal.js';

/** Something done to the board from outside, other than on the bus. */
export type Stimulus =
  | {
      readonly kind: 'set';
      readonly signal: string;
      readonly setting: Setting;
      readonly durationNs: number;
    }
  | { readonly kind: 'release'; readonly signal: string }
  | { readonly kind: 'power'; readonly on: boolean }
  | { readonly kind: 'fault'; readonly fault: Fault }
  /** The chips and the panel were swapped for new ones, with the power off. */
  | { readonly kind: 'swap' };
