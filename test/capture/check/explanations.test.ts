import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Board } from '../../../src/board/board.js';
import { referencePlan } from '../../../src/board/planner.js';
import { unplaced } from '../../../src/board/settings.js';
import { formatTransaction } from '../../../src/i2c/transaction.js';

const byte = fc.oneof(
  fc.nat(4),
  fc.nat(255),
  fc.constantFrom(0x11, 0x20, 0x40, 0x55, 0x80, 0xa0, 0xaa, 0xc0, 0xff),
);
const message = fc.record({
  read: fc.boolean(),
  bytes: fc.array(byte, { maxLength: 3 }),
  stop: fc.constantFrom(true, true, false),
  waitNs: fc.constantFrom(0, 0, 1e5, 2e8),
});

/** What the wires show, and the chip, when a master sends these whatever the answers are. */
function play(plan, messages, options = {}) {
  const board = new Board(plan, { options: unplaced(options) });
  const { master } = board;
  const [chip] = board.chips;
  const lines = [];
  board.bus.monitor.transactions.on((transaction) => lines.push(formatTransaction(transaction)));
  for (const { read, bytes, stop, waitNs } of messages) {
    master.start();
    master.write((chip.parts.device.address << 1) | Number(read));
    if (read) for (let left = bytes.length; left >= 0; left--) master.read(left > 0);
    else for (const value of bytes) master.write(value);
    if (stop) master.stop();
    if (stop) board.wait(waitNs);
  }
  board.finish('capture');
  return { chip, lines };
}

// That is why `check` need not try such an option.
it.each([
  'MAX8738',
  'MAX17094',
  'ISL78419',
  'MAX1621',
  'AD5258',
  '24C16',
  '24C64',
  'TPS65132',
  'TPS65185',
])('an option of the %s changes no answer in a run that does not reach its behaviour', (part) => {
  const plan = referencePlan(part);
  fc.assert(
    fc.property(fc.array(message, { minLength: 1, maxLength: 8 }), (messages) => {
      const { chip, lines } = play(plan, messages);
      for (const [name, { values, behaviour }] of Object.entries(chip.definition.options)) {
        if (behaviour === undefined || chip.touched.has(behaviour)) continue;
        for (const value of values.filter((other) => other !== chip.config.options[name])) {
          const varied = play(plan, messages, { [`${chip.id}.${name}`]: value });
          expect(varied.lines, `${name}=${value} (${behaviour})`).toEqual(lines);
        }
      }
    }),
    { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 10) },
  );
});
