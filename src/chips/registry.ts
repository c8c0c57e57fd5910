import { eeproms } from './24cxx/index.js';
import { ad5258 } from './ad5258/index.js';
import type { ChipDefinition } from './definition.js';
import { isl78419 } from './isl78419/index.js';
import { lt1942 } from './lt1942/index.js';
import { max1620 } from './max162x/max1620.js';
import { max1621 } from './max162x/max1621.js';
import { max17094 } from './max17094/index.js';
import { max8738 } from './max8738/index.js';
import { tps65132 } from './tps65132/index.js';
import { tps65185 } from './tps65185/index.js';

/** The built-in parts. */
export const registry: readonly ChipDefinition[] = [
  max8738,
  max17094,
  isl78419,
  max1620,
  max1621,
  lt1942,
  tps65185,
  tps65132,
  ad5258,
  ...eeproms,
];

/** The part assumed at an address if no board is named. An ISL78419 accepts all MAX17094 traffic. */
export const LIKELY_PARTS: ReadonlyMap<number, string> = new Map([
  [0x28, 'ISL78419'],
  [0x2c, 'MAX1621'],
  [0x2f, 'MAX8738'],
]);

/** Those addresses, and the straps of the MAX17094. */
export const LIKELY_ADDRESSES = [...LIKELY_PARTS.keys(), 0x29, 0x2a, 0x2b];

/** The limits on pins other than SCL and SDA: the MAX1620's pulses, and the MAX17094's A inputs. */
export const PIN_TIMINGS = ['t1', 't2', 't3', 't4', 'fA'];
