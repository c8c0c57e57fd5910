import { expect, it } from 'vitest';
import { Ports, wiredPins } from '../../../src/adapters/repl/ports.js';
import { Board } from '../../../src/board/board.js';
import { planBoard } from '../../../src/board/planner.js';
import { us } from '../../../src/sim/units.js';

const [MODER, OTYPER, ODR] = [0x00, 0x04, 0x14];
const [SCL, SDA] = [1 << 6, 1 << 7];
const PORTS = [{ name: 'gpioPortB', type: 'STM32_GPIOPort' }];

it.each([
  ['notes a push-pull', 0, [expect.stringContaining('short circuit')]],
  ['accepts an open-drain', SDA, []],
])('%s SDA that is high during an ACK', (_, otyper, notes) => {
  const board = new Board(
    planBoard({ extends: 'ISL78419', mcu: { pins: { PB6: 'scl', PB7: 'sda' } } }),
  );
  const ports = new Ports(board, undefined, PORTS, wiredPins(board, PORTS), () => undefined);
  const output = (levels) => {
    ports.write(ODR, levels);
    board.wait(us(5));
  };
  ports.write(OTYPER, otyper);
  output(SCL | SDA);
  // RM0090 8.4.1: 01 makes a pin an output.
  ports.write(MODER, 0b0101 << 12);
  output(SCL);
  // The address 28h, a write, and the ACK's clock.
  for (const bit of '010100001') {
    const sda = bit === '1' ? SDA : 0;
    for (const levels of [sda, sda | SCL, sda]) output(levels);
  }
  expect([...board.findings.notes]).toEqual(notes);
});
