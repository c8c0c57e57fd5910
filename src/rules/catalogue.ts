import { PIN_TIMINGS } from '../chips/registry.js';
import { TIMING_PARAMETERS } from '../i2c/timing.js';
import { InputError, quote } from '../sim/errors.js';
import { pickName } from '../sim/names.js';

export type Severity = 'error' | 'warning';

/** Every rule, with its usual severity. */
export const RULES = {
  'address-shifted': 'error',
  'address-conflict': 'error',
  'write-while-busy': 'error',
  'too-early': 'error',
  'store-refused': 'error',
  'store-lost': 'error',
  'setting-lost': 'warning',
  'setting-late': 'warning',
  'rails-unsequenced': 'warning',
  'rail-overloaded': 'warning',
  'invalid-measurement': 'warning',
  'power-lost-during-store': 'error',
  'endurance-exceeded': 'error',
  'endurance-low': 'warning',
  'store-burst': 'warning',
  'redundant-store': 'warning',
  'read-changed-output': 'warning',
  'scan-changed-output': 'warning',
  'extra-byte': 'error',
  'incomplete-command': 'warning',
  'ignored-nack': 'error',
  'reserved-access': 'error',
  'value-out-of-range': 'warning',
  'read-from-write-only': 'warning',
  'last-byte-acked': 'warning',
  'missing-stop': 'error',
  'broken-byte': 'error',
  'bus-stuck': 'error',
  timing: 'error',
  'supply-out-of-range': 'warning',
  'undefined-level': 'warning',
  sequence: 'error',
  'fault-latched': 'error',
  'page-wrap': 'warning',
  'unset-pointer': 'warning',
  'bridge-mismatch': 'error',
  'firmware-crashed': 'error',
} as const satisfies Record<string, Severity>;

export type RuleName = keyof typeof RULES;

const PARAMETERS = [...TIMING_PARAMETERS, 'tR', 'tAA', ...PIN_TIMINGS];

/**
 * The proper spelling of what `allow` or `expect finding` names: a rule, `timing:PARAMETER` or
 * `sequence:ROW`.
 */
export function parseRuleName(text: string): string {
  const [name = '', ...rest] = text.split(':');
  const rule = pickName('rule', name, Object.keys(RULES));
  if (rest.length === 0) return rule;
  // Only a board knows the rows of its sequence.
  if (rule === 'sequence') return `${rule}:${rest.join(':')}`;
  if (rule !== 'timing') {
    throw new InputError(
      `${quote(text)} has a parameter.`,
      `Only timing takes one, and sequence the name of a row; write ${rule}.`,
    );
  }
  // Datasheets print both tSU;DAT and tSU:DAT.
  return `${rule}:${pickName('timing parameter', rest.join(';'), PARAMETERS)}`;
}
