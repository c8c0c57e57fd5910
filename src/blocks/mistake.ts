import type { Emitter } from '../sim/emitter.js';

/** A firmware mistake that only the chip's model can detect. The rules turn it into a finding. */
export interface Mistake {
  readonly rule:
    | 'reserved-access'
    | 'extra-byte'
    | 'page-wrap'
    | 'unset-pointer'
    | 'incomplete-command'
    | 'value-out-of-range'
    | 'setting-lost'
    | 'setting-late'
    | 'rails-unsequenced'
    | 'rail-overloaded'
    | 'invalid-measurement'
    | 'store-lost'
    | 'read-changed-output'
    | 'fault-latched';
  /** What happened, why, and what to do, in sentences. It follows the chip's name. */
  readonly text: string | (() => string);
  /** For one that firmware may still fix: it is checked when `due` emits, or as the run ends. */
  readonly pending?: {
    readonly due: Emitter;
    readonly stillApplies: (cutShort: boolean) => boolean;
  };
}
