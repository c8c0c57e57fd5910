import fc from 'fast-check';
import { expect, it } from 'vitest';
import { spellTime } from '../../src/sim/units.js';
import { parseLine } from '../../src/trace/parse.js';
import { scanTransaction } from '../../src/trace/scan.js';

/** A tab at the start keeps a line from the scanner, so that the full parser reads it. */
const parsedInFull = (text) => parseLine(`\t${text}`);

it('reads a recorded line', () => {
  expect(scanTransaction('@1.25ms S 28W A 0f A Sr 28R A ? N P  # read', undefined)).toEqual({
    atNs: 1_250_000,
    statement: {
      kind: 'transaction',
      pattern: {
        stopped: true,
        messages: [
          {
            cut: '',
            frames: [
              { value: 0x50, ack: true },
              { value: 0x0f, ack: true },
            ],
          },
          {
            cut: '',
            frames: [
              { value: 0x51, ack: true },
              { value: '?', ack: false },
            ],
          },
        ],
      },
    },
  });
});

it('reads a line just as the full parser does, or leaves it alone', () => {
  const answer = fc.constantFrom('A', 'A', 'N', '?');
  const frame = (...values) => fc.tuple(fc.constantFrom(...values), answer);
  const message = fc
    .tuple(
      frame('28W', '2fR', '7FW', '00R'),
      fc.array(frame('00', 'ff', '5A', '0a'), { maxLength: 3 }),
    )
    .map((parts) => parts.flat(2).join(' '));
  const time = fc.integer({ min: 0, max: 1e15 - 1 }).map((timeNs) => `@${spellTime(timeNs)} `);
  const line = fc
    .tuple(
      fc.oneof(
        fc.constantFrom('', '  ', '@0ns ', '@1.3us ', '@7269.000001ms ', '@999999999.999999ms '),
        time,
      ),
      fc.array(fc.oneof(message, message, fc.constant('28R A ? A 5a A ? N')), {
        minLength: 1,
        maxLength: 3,
      }),
      fc.constantFrom('', ' P', ' P ', ' P  # set', ' P# S 28W'),
    )
    .map(([time, messages, end]) => `${time}S ${messages.join(' Sr ')}${end}`);
  const slip = fc.tuple(fc.nat(60), fc.nat(2), fc.constantFrom(...'SrPAN?W.#~@ 089fgsµ', ''));
  let scanned = 0;
  const property = fc.property(line, fc.array(slip, { maxLength: 2 }), (whole, slips) => {
    const text = slips.reduce(
      (all, [at, count, put]) => all.slice(0, at) + put + all.slice(at + count),
      whole,
    );
    const quick = scanTransaction(text, undefined);
    if (slips.length === 0) expect(quick).toBeDefined();
    if (!quick) return;
    scanned++;
    expect(quick).toEqual(parsedInFull(text));
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
  expect(scanned).toBeGreaterThan(1000);
});
