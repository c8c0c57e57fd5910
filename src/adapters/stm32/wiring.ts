import type { Board } from '../../board/board.js';
import { InputError } from '../../sim/errors.js';
import { noteMissingPin } from '../image/pins.js';
import type { Family, Unit } from './family.js';

export interface Wiring {
  /** The net that each pin is on. */
  readonly pins: ReadonlyMap<string, string>;
  /** The I²C unit that the board is on. */
  readonly unit: Unit;
}

export function wiringOf(board: Board, family: Family): Wiring {
  const { plan } = board;
  const pins = new Map<string, string>();
  for (const [name, { value: net }] of plan.mcuPins) {
    const port = /^P([A-K])(?:\d|1[0-5])$/.exec(name)?.[1];
    if (family.units.some((unit) => unit.name === `GPIO${port}`)) pins.set(name, net);
    else noteMissingPin(board, `An ${family.name}`, name, net);
  }
  const units = family.units.filter(({ kind }) => kind === 'i2c');
  const { value = 'I2C1', place } = plan.mcuBus ?? {};
  const unit = units.find(({ name }) => name === value || name === `I2C${value}`);
  if (unit) return { pins, unit };
  const names = units.map(({ name }) => name).join(', ');
  throw new InputError(`An ${family.name} has no bus ${value}.`, `Give one of ${names}.`, place);
}
