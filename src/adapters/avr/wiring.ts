import type { Board } from '../../board/board.js';
import { InputError } from '../../sim/errors.js';
import { noteMissingPin } from '../image/pins.js';

const numbered = (prefix: string, first: number, port: string, count: number): [string, string][] =>
  Array.from({ length: count }, (_, bit) => [`${prefix}${first + bit}`, `${port}${bit}`]);

/** Each name that a board file may use, and the datasheet's name for that pin. */
const PIN_NAMES = new Map([
  ...numbered('PB', 0, 'PB', 8),
  ...numbered('PC', 0, 'PC', 7),
  ...numbered('PD', 0, 'PD', 8),
  ...numbered('D', 0, 'PD', 8),
  ...numbered('D', 8, 'PB', 6),
  ...numbered('A', 0, 'PC', 6),
  ['ADC6', 'ADC6'],
  ['ADC7', 'ADC7'],
  ['A6', 'ADC6'],
  ['A7', 'ADC7'],
]);

/** The net that each pin is on, by the datasheet's name of the pin. */
export function wiringOf(board: Board): Map<string, string> {
  const wiring = new Map<string, string>();
  for (const [name, { value: net, place }] of board.plan.mcuPins) {
    const pin = PIN_NAMES.get(name);
    if (pin === undefined) noteMissingPin(board, 'The ATmega328P', name, net);
    else if (wiring.has(pin))
      throw new InputError(`${name} is ${pin}, which is wired already.`, 'Name it once.', place);
    else wiring.set(pin, net);
  }
  return new Map([['PC4', 'sda'], ['PC5', 'scl'], ...wiring]);
}
