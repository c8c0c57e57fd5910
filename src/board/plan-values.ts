/** Reads the names, quantities and connections of a board description. */
import { InputError, quote } from '../sim/errors.js';
import { parseQuantity, type Unit } from '../sim/units.js';
import type { Connection } from './description.js';
import type { Wire } from './plan.js';

const NAME_PATTERN = /^[a-z_][\w-]{0,63}$/i;
export const ID_PATTERN = /^[a-z\d_][\w-]{0,63}$/i;
const RESERVED = ['high', 'low', 'temperature', 'panel', 'scl', 'sda'];

export function checkName(kind: string, name: string, pattern = NAME_PATTERN): string {
  if (pattern.test(name) && !RESERVED.includes(name.toLowerCase())) return name.toLowerCase();
  throw new InputError(
    `${quote(name)} cannot be the name of a ${kind}.`,
    `Use up to 64 letters, digits, "-" and "_", and none of ${RESERVED.join(', ')}.`,
  );
}

export const quantityOf = (value: string | number, unit: Unit): number =>
  parseQuantity(String(value), unit);

export function signedQuantity(value: string | number, unit: Unit, sign: 1 | -1 | 0 = 1): number {
  const size = quantityOf(value, unit);
  if (sign === 0 ? size >= 0 : size * sign > 0) return size;
  const wanted = ['below zero', 'of zero or more', 'above zero'][sign + 1];
  throw new InputError(`${quote(String(value))} makes no sense here.`, `Give a value ${wanted}.`);
}

export function parseWire(connection: Connection): Wire {
  if (typeof connection === 'object') {
    const [top, bottom] = [
      signedQuantity(connection.top, 'Ω', 0),
      signedQuantity(connection.bottom, 'Ω'),
    ];
    return { kind: 'net', name: connection.from.toLowerCase(), gain: bottom / (top + bottom) };
  }
  const name = String(connection).toLowerCase();
  if (name === 'high') return { kind: 'high' };
  if (name === 'low') return { kind: 'level', volts: 0 };
  if (/^[a-z_]|^[\w-]+\.[a-z]/.test(name)) return { kind: 'net', name, gain: 1 };
  return { kind: 'level', volts: quantityOf(connection, 'V'), bareOne: name === '1' };
}
