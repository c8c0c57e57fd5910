/** A correct calibration for each part with a bus, and which writes its datasheet defines. */
import { join } from 'node:path';
import { ROOT } from '../../support/command.js';

export const ON_NACK = ['ignore', 'at-once', 'each-ms', 'back-off'];

export const send = (address, write, read = 0, onNack = 'each-ms') => ({
  kind: 'transfer',
  address,
  write,
  read,
  onNack,
});
export const wait = (ms) => ({ kind: 'wait', ms });

/**
 * `steps` is given the two ways to wait for a store: a wait, and a poll. `polls` are the transfers
 * that may serve as that poll. `isWhole` says whether the chip can take a write as it stands.
 */
function wiper(board, storeMs) {
  const to = (...bytes) => send(0x28, bytes);
  return {
    board,
    address: 0x28,
    storeMs,
    polls: [to(), to(0x00), send(0x28, [], 1), send(0x28, [0x00], 1)],
    isWhole: ([register, , extra]) => [0x00, 0x02].includes(register) && extra === undefined,
    steps: ([first, second]) => [
      to(0x02, 0x80),
      to(0x00, 70),
      send(0x28, [0x00], 1),
      to(0x02, 0x00),
      to(0x00, 90),
      ...first,
      to(0x02, 0x80),
      to(0x00, 40),
      to(0x02, 0x00),
      to(0x00, 91),
      ...second,
      to(0x02, 0x80),
      to(0x00, 41),
    ],
  };
}

function part(board, address, storeMs, rest) {
  const to = (...bytes) => send(address, bytes);
  const read = (pointer, count = 1) => send(address, pointer, count);
  const polls = rest.polls?.(to, read) ?? [to(), read([])];
  return { board, address, storeMs, ...rest, polls, steps: (waits) => rest.steps(to, read, waits) };
}

/** Each register's width in bytes. The pointer advances by a register. */
const fillsRegisters =
  (widths) =>
  ([at, ...data]) => {
    let left = data.length;
    for (let register = at; left > 0; register++) left -= widths[register & 0xff] ?? Infinity;
    return left === 0;
  };

// prettier-ignore
export const CALIBRATIONS = {
  MAX17094: wiper('MAX17094', 150),
  ISL78419: wiper('ISL78419', 25),
  MAX8738: part('MAX8738', 0x2f, 11, {
    polls: (to) => [to(0x55)],
    isWhole: (bytes) => bytes.length === (bytes[0] === 0x11 ? 2 : 1) && [0x11, 0x00, 0xff, 0x55, 0xaa].includes(bytes[0]),
    steps: (to, _, [first, second]) => [
      to(0x11, 88), to(0xff), to(0xaa), ...first, to(0xff), to(0xff), to(0xaa), ...second, to(0x11, 40), to(0x00),
    ],
  }),
  MAX1621: part('MAX1621', 0x2c, 0, {
    isWhole: (bytes) => bytes.length === 1,
    steps: (to, read) => [to(0x10), to(0xf4), read([]), wait(1), to(0xf2)],
  }),
  AD5258: part('AD5258', 0x18, 26, {
    // 00h, 20h and 40h take a data byte; 80h, A0h and C0h take none.
    isWhole: (bytes) => bytes.length === 1 || bytes[0] === 0x00 || (bytes.length === 2 && [0x20, 0x40].includes(bytes[0])),
    steps: (to, read, [first, second]) => [
      to(0x00, 20), read([0x00]), to(0xc0), ...first, to(0x00, 21), to(0x20, 22), ...second, to(0x00, 23),
    ],
  }),
  '24C02': part('24C02', 0x50, 5, {
    isWhole: ([at, ...data]) => (at % 8) + data.length <= 8,
    polls: (to) => [to(), to(0x00)],
    steps: (to, read, [first, second]) => [
      to(0x00, 1, 2, 3, 4, 5, 6, 7, 8), ...first, to(0x08, 9, 10), ...second, to(0x0a, 11), wait(6), read([0x00], 4),
    ],
  }),
  TPS65132: part('TPS65132', 0x3e, 50, {
    isWhole: fillsRegisters({ 0x00: 1, 0x01: 1, 0x02: 1, 0x03: 1, 0xff: 1 }),
    steps: (to, read, [first, second]) => [
      to(0x00, 10, 10), read([0x00], 2), to(0xff, 0x80), ...first, to(0x01, 11), to(0xff, 0x80), ...second, to(0x00, 12),
    ],
  }),
  // It answers during a store, so only a wait will do.
  TPS65185: part('TPS65185', 0x68, 20, {
    isWhole: fillsRegisters(Array(0x11).fill(1)),
    steps: (to, read, [first]) => [
      read([0x10]), to(0x03, 156), to(0x04, 0x44), wait(21), ...first, read([0x07]), to(0x03, 150, 0x04), to(0x0a, 0x00),
    ],
  }),
  GAMMA2: part(join(ROOT, 'examples/own-part/board.yaml'), 0x74, 20, {
    isWhole: fillsRegisters({ 0x00: 2, 0x01: 2, 0xff: 1 }),
    steps: (to, read, [first, second]) => [
      read([0x10]), to(0x00, 0x03, 0x00, 0x00, 0x80), to(0xff, 0x80), ...first,
      to(0x01, 0x01, 0x23), to(0xff, 0x80), ...second, to(0x00, 0x02, 0x10),
    ],
  }),
};
