import { expect } from 'vitest';
import { eeprom24c02 } from '../../examples/eeprom/24c02.js';
import { createTwin } from '../../src/index.js';
import { boardOf } from '../../src/run/twin.js';
import { hex } from '../../src/sim/units.js';

export const STORE = 'S 28W A 00 A 5a A P';

export const attempt = (action) => expect(action).toThrow(/NACK/);

export const probes = (from, count) =>
  Array.from({ length: count }, (_, index) => `S ${hex(from + index)}R N P`).join('\n');

export const TRIM = { part: 'MAX8738', components: { R1: '200k', R2: '200k', RSET: '24.9k' } };

/** A fast part at 28h, and a slow one at 2Fh with a supply of its own. */
export const PAIR = {
  extends: 'MAX17094',
  supplies: { own: '10V' },
  chips: [{ ...TRIM, pins: { avdd: 'own', hv: 'vgon' } }],
};

export const write = (address, ...bytes) => ({ address, write: bytes });

export function transfers(board, ...list) {
  const twin = createTwin(board, { chips: [eeprom24c02] });
  for (const item of list) {
    if (typeof item === 'string') twin.wait(item);
    else boardOf(twin).transfer([item].flat());
  }
  return twin.finish().findings;
}
