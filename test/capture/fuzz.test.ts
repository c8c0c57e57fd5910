// A damaged file must give what the whole one gives, or say something that the whole one does not.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { changesIn, decoded, logic2, SAMPLES, samplesOf, TABLES, TRAFFIC, vcd } from './layouts.js';
import { LOGS } from './logs.js';

const runs = (count) => ({ seed: 11, numRuns: Number(process.env.FUZZ_RUNS ?? count) });

const FILES = {
  ...Object.fromEntries(Object.entries(LOGS).map(([name, [log]]) => [name, `${log.join('\n')}\n`])),
  'a Saleae data table': TABLES['Saleae data table'],
  'a table of levels': logic2(SAMPLES),
  'a table of levels with a header of comments': TABLES['DSView CSV'],
  'a VCD': vcd(SAMPLES),
};

/** What spreadsheets and slips of the hand leave in place of a word. */
const JUNK = ['#NAME?', '#VALUE!', 'n/a?', 'NaN', 'ＡＣＫ', '\x1b[0m', '<b>'];

describe.each(Object.entries(FILES))('%s', (name, file) => {
  const words = [...file.matchAll(/[\w.]+/g)];

  it('with one word replaced is read the same, or with a new note, or refused', async () => {
    const whole = await decoded(file, { times: true });
    const damage = fc.tuple(fc.constantFrom(...words), fc.constantFrom(...JUNK));
    await fc.assert(
      fc.asyncProperty(damage, async ([{ index, 0: word }, junk]) => {
        const damaged = file.slice(0, index) + junk + file.slice(index + word.length);
        const { lines, notes, error } = await decoded(damaged, { times: true });
        const warns = notes.split('\n').some((note) => !whole.notes.includes(note));
        if (error === undefined && !warns) expect(lines, damaged).toEqual(whole.lines);
      }),
      runs(40),
    );
  });

  it('that is cut off gives no byte that the whole one lacks', async () => {
    const bytesOf = (lines) => lines.join(' ').match(/\b[\da-f]{2}[WR]?\b/g) ?? [];
    const options = { addressBits: /Logic 1|Kingst|Tektronix/.test(name) ? 8 : 7 };
    const whole = bytesOf((await decoded(file, options)).lines);
    await fc.assert(
      fc.asyncProperty(fc.nat(file.length), async (length) => {
        const bytes = bytesOf((await decoded(file.slice(0, length), options)).lines);
        expect(bytes, file.slice(0, length)).toEqual(whole.slice(0, bytes.length));
      }),
      runs(25),
    );
  });
});

describe('a VCD', () => {
  const id = fc.stringMatching(/^[!-~]{1,6}$/).filter((text) => !text.includes('$'));
  const style = fc.record({
    ids: fc.uniqueArray(id, { minLength: 4, maxLength: 4 }),
    between: fc.constantFrom('\n', ' ', '\t', '  ', '\r\n'),
    high: fc.constantFrom('1', 'z', 'X', 'H', 'b1 ', 'B01 '),
    low: fc.constantFrom('0', 'L', 'b0 '),
    fromTicks: fc.constantFrom(0, 1e9, 999_999_999_999_990),
    volts: fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }), { minLength: 1 }),
    digits: fc.integer({ min: 1, max: 17 }),
  });

  it('gives the same bytes and reals however it is spelt', async () => {
    await fc.assert(
      fc.asyncProperty(style, async ({ ids, between, high, low, fromTicks, volts, digits }) => {
        const [scl, sda, real, bus] = ids;
        const spelt = volts.flatMap((one) => [one % 30, one].map((x) => x.toPrecision(digits)));
        const changes = changesIn(SAMPLES).map(([index, sample], at) =>
          [
            `#${fromTicks + index * 1000}`,
            `${sample & 1 ? high : low}${scl}`,
            `b${at.toString(2)} ${bus}`,
            `${sample & 2 ? high : low}${sda}`,
            ...(at < spelt.length ? [`r${spelt[at]} ${real}`] : []),
          ].join(between),
        );
        const { lines, error, capture } = await decoded(
          `$timescale 1ns $end\n$var wire 1 ${scl} scl $end\n$var wire 1 ${sda} sda $end\n` +
            `$var real 64 ${real} vcom $end\n$var wire 9 ${bus} count $end\n` +
            `$enddefinitions $end\n${changes.join('\n')}\n`,
        );
        expect({ lines, error }).toEqual({ lines: TRAFFIC, error: undefined });
        const values = [];
        await capture.analog.scan('vcom', (_, value) => values.push(value));
        expect(values).toEqual(spelt.map(Number));
      }),
      runs(60),
    );
  });

  it('names the line of a bad word that is far into it', async () => {
    const long = vcd(samplesOf(Array(200).fill(TRAFFIC[0])));
    const { error } = await decoded(`${long}1?\n`);
    expect(error).toContain(`:${long.split('\n').length}: The file is damaged`);
  });
});
