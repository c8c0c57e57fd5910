import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { biastwin, scratch } from '../support/command.js';
import { describeWith, program } from '../support/tools.js';
import { decoded, SAMPLES, TRAFFIC, vcd } from './layouts.js';
import { ANALYSER, LOGS, READ, SIGROK, STORE, trace } from './logs.js';

const text = (lines) => `${lines.join('\n')}\n`;

it.each([
  [
    'Id,Time[tick],0:I2C: Address/Data',
    '1,1,Start',
    '2,2,Address write: 28',
    '3,3,ACK',
    '4,4,Stop',
  ],
  ['Time [tick],Packet ID,Address,Data,Read/Write,ACK/NAK', '1,0,0x28,0x00,Write,ACK'],
])('says that it took seconds for the times of %s', async (...log) => {
  const { lines, notes } = await decoded(text(log), { times: true });
  expect(lines[0]).toMatch(/^@1(s|000ms) S 28W A/);
  expect(notes).toContain('names no unit');
});

it.each([
  ['ns', '1,000', '90,000', true],
  ['ns', '1.000', '90.000', true],
  ['us', '1,000', '90,000', true],
  ['us', '1.000', '90.000', false],
  ['us', '0,500', '90,000', false],
  ['ns', '1,000', '90000,000', false],
])('in %s, doubts that %s and %s have decimals: %s', async (unit, start, end, doubts) => {
  const rows = [
    `1;${start};Start`,
    `2;${start};Address write: 28`,
    `3;${end};ACK`,
    `4;${end};Stop`,
  ];
  const { lines, notes } = await decoded(text([`Id;Time[${unit}];0:I2C: Address/Data`, ...rows]));
  expect([lines, notes.includes('separates thousands')]).toEqual([['S 28W A P'], doubts]);
});

describe.each(Object.entries(LOGS))('a log from %s', (_, [log, lines]) => {
  it('gives its transfers, with CRLF and a BOM too', async () => {
    expect(await decoded(text(log))).toMatchObject({ lines, error: undefined });
    expect((await decoded(`\ufeff${log.join('\r\n')}\r\n`)).lines).toEqual(lines);
  });

  it('gives lines or a message however it is mutilated', async () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 6 });
    await fc.assert(
      fc.asyncProperty(edits, fc.nat(), async (changes, length) => {
        const bytes = Buffer.from(text(log));
        for (const [at, value] of changes) bytes[at % bytes.length] = value;
        const result = await decoded(bytes.subarray(0, length % (2 * bytes.length)), {
          times: true,
        });
        for (const line of result.lines) expect(line).toMatch(/^(@[\d.]+[num]?s )?S( \w+)*$/);
      }),
      { seed: 5, numRuns: Number(process.env.FUZZ_RUNS ?? 30) },
    );
  });
});

describeWith([program('sigrok-cli')], "sigrok-cli's annotations", () => {
  it.each([[[]], [['--protocol-decoder-samplenum']]])(
    'give the traffic, with %j',
    async (flags) => {
      const file = join(scratch({ 'bus.vcd': vcd(SAMPLES) }), 'bus.vcd');
      const log = execFileSync('sigrok-cli', ['-i', file, '-P', 'i2c:scl=scl:sda=sda', ...flags]);
      expect(await decoded(log)).toMatchObject({ lines: TRAFFIC, error: undefined });
    },
  );
});

describe('the times of a log', () => {
  const first = async (name, options = {}) =>
    (await decoded(text(LOGS[name][0]), { times: true, ...options })).lines[0];

  it('are those of its first column, in its own unit', async () => {
    expect(await first('Total Phase')).toBe(`@29722.525ms ${READ}`);
    expect(await first('the smbus tracepoints alone')).toBe(`@12000.09ms ${STORE}`);
  });

  it('are unknown where it counts samples, until a rate is given', async () => {
    const log = text(SIGROK.map((word, at) => `${at + 50}-${at + 51} i2c-1: ${word}`));
    expect((await decoded(log, { times: true })).lines).toEqual([READ]);
    expect((await decoded(log, { times: true, sampleRate: 1e6 })).lines).toEqual([`@50us ${READ}`]);
  });
});

describe('a log of several buses', () => {
  const log = text(
    [1, 2].flatMap((bus) => [
      trace(`00${bus}000`, `i2c_write: i2c-${bus} #0 a=0${bus}8 f=0000 l=2 [00-5a]`),
      trace(`00${bus}400`, `i2c_result: i2c-${bus} n=1 ret=1`),
    ]),
  );

  it('is read for the one that is named, or that has the board on it', async () => {
    expect((await decoded(log)).error).toMatch(/--log-bus.*"i2c-1", "i2c-2"/);
    expect((await decoded(log, { logBus: '2' })).lines).toEqual([STORE]);
    expect((await decoded(log, { boardAddresses: [0x28] })).lines).toEqual([STORE]);
  });
});

describe('an export whose packets all have one number', () => {
  const rows = (address, ...bytes) =>
    text([ANALYSER, ...bytes.map(([us, byte]) => `${us / 1e6},0,${address},${byte},Write,ACK`)]);
  const check = (table, board) => {
    const file = join(scratch({ table }), 'table');
    return JSON.parse(biastwin(['check', file, '--board', board, '--json', '--strict']).stdout);
  };
  const paused = rows('0x28', [1000, 2], [1090, 0x80], [10_000, 0], [10_300, 90]);

  it('has a message for each byte where all are far apart', async () => {
    const { lines, notes } = await decoded(rows('0x2F', [0, 255], [1e5, 255], [2e5, 170]));
    expect(lines).toEqual(['S 2fW A ff A P', 'S 2fW A ff A P', 'S 2fW A aa A P']);
    expect(notes).not.toContain('Guessed');
  });

  it('names the rows at which a write may only have paused', async () => {
    expect((await decoded(paused)).notes).toContain('Guessed at rows 4, 5: that a new write');
  });

  it('is read in the way that the board makes sense of', () => {
    const verdict = check(paused, 'ISL78419');
    expect(verdict).toMatchObject({ ok: true, findings: [], signals: { 'isl78419.code': 90 } });
    expect(verdict.notes.join()).toContain('row 5');
  });

  it('still has a mistake named that no reading explains', () => {
    const { ok, findings } = check(rows('0x28', [1000, 2], [1090, 1]), 'ISL78419');
    expect([ok, findings[0].rule]).toEqual([false, 'reserved-access']);
  });

  it('has its addresses taken as 8-bit where only that fits the board', () => {
    const verdict = check(rows('0x5E', [1000, 0x11], [1090, 0x41]), 'MAX8738');
    expect(verdict).toMatchObject({ ok: true, signals: { 'max8738.code': 0x41 } });
  });
});
