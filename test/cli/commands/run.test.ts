import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { biastwin, scratch } from '../../support/command.js';

const CALIBRATE = `# Calibrate VCOM, store it, and prove that it survives a power cycle.
board MAX8738
speed 100kHz
S 2fW A 11 A 7f A P
wait 1ms
expect vcom = 2.992V +- 1mV
S 2fW A aa A P
poll S 2fW A 55 A P within 12ms
power cycle
expect max8738.code = 127
expect max8738.writes = 1
`;
const STEP = 'board MAX8738\nS 2fW A ff A P\n';
const REFUSED = 'board MAX8738\nget vcom\nS 2fW A aa A P\n';

describe('biastwin run', () => {
  it('prints each line with its meaning, and then the wear and VCOM', () => {
    const { status, stdout, stderr } = biastwin(['run', '-'], { input: CALIBRATE });
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(/S 2fW A aa A P +store 127 to EEPROM\n/);
    expect(stdout).toContain('55 attempts in 11.044 ms');
    expect(stdout).toContain('EEPROM holds 127, 1 store; vcom = 2.992 V');
    expect(stdout).toMatch(/PASS .* 57 transactions in/);
  });

  it('with --json prints one line for each run and nothing else, in order, and exits 1 if any fails', () => {
    const cwd = scratch({ 'd/a.i2c': REFUSED, 'd/sub/b.i2c': CALIBRATE, 'd/notes.txt': '' });
    const { status, stdout, stderr } = biastwin(['run', 'd', '--json', '--json-file', 'out.json'], {
      cwd,
    });
    const [first, second, ...rest] = stdout.trimEnd().split('\n').map(JSON.parse);
    expect([status, second.ok, rest, stderr]).toEqual([1, true, [], 'vcom = 3.988 V\n']);
    expect(first).toMatchObject({
      ok: false,
      timeNs: 206_000,
      transactions: 1,
      failures: [
        {
          file: 'd/a.i2c',
          line: 3,
          message: expect.stringMatching(/^expected A after aa, got N: /),
        },
      ],
      findings: [
        { rule: 'store-refused', severity: 'error', chip: 'max8738', timeNs: 5200, count: 1 },
      ],
      assumptions: ['MAX8738-13'],
      signals: { vcom: expect.closeTo(3.988, 3), 'max8738.code': 64, 'max8738.busy': false },
    });
    expect(readFileSync(join(cwd, 'out.json'), 'utf8')).toBe(stdout);
  });

  it('shows a finding with its place, its cause and its remedy', () => {
    const { stdout } = biastwin(['run', 'a.i2c'], { cwd: scratch({ 'a.i2c': REFUSED }) });
    expect(stdout).toMatch(
      /a\.i2c:3 {2}error {2}store-refused {2}at 5\.2 µs\n {2}MAX8738 NACKed a store/,
    );
  });

  it.each([
    [[], 0],
    [['--strict'], 1],
    [['--strict', '--allow', 'redundant-store'], 0],
    [['--expect', 'isl78419.stored = 128', '--expect', 'isl78419.busy=false'], 0],
    [['--expect', 'vcom = 3.3V +- 10mV'], 1],
    [['--cold'], 1],
    [['--board', 'max17094'], 1],
    [['--scenario', 'cut.i2c'], 1],
    [['--scenario', 'tie.i2c', '--allow', 'too-early,ignored-nack'], 1],
    [['--scenario', 'watch.i2c'], 0],
    [['--scenario', 'watch.i2c', '--corner', 'MAX'], 1],
  ])('with %j exits %i', (flags, status) => {
    const cwd = scratch({
      'a.i2c': 'board ISL78419\nS 28W A 00 A 80 A P\nexpect vgon = 24 +- 2%',
      // The START leaves the chip's spike filter in this very nanosecond.
      'tie.i2c': '@5.25us power cycle',
      'cut.i2c': 'wait 5ms\nset vin 2V',
      'watch.i2c':
        'expect isl78419.busy = true within 1ms\nexpect isl78419.busy = false within 25ms',
    });
    expect(biastwin(['run', 'a.i2c', ...flags], { cwd })).toMatchObject({ status, stderr: '' });
  });

  it('finds a board file from the folder of the scenario, and chips from that of the board', () => {
    expect(biastwin(['run', 'examples/eeprom', 'examples/boards', '--strict'])).toMatchObject({
      status: 0,
      stderr: '',
    });
  });

  it.each([
    [['run'], 'missing required argument'],
    [['run', 'none.i2c'], 'none.i2c: Cannot read it: there is no such file'],
    [['run', 'empty'], 'has no .i2c file'],
    [['run', 'bare.i2c'], 'bare.i2c:1: No board is named'],
    [['run', 'bad.i2c'], 'bad.i2c:1: There is no board file'],
    [['run', 'a.i2c', '--bord', 'x'], 'Did you mean --board?'],
    [['run', 'a.i2c', '--board', 'MAX873'], 'Did you mean "MAX8738"'],
    [['run', 'a.i2c', '--option', 'max8738.x'], '--option: "max8738.x" has no value'],
    [['run', 'a.i2c', '--allow', 'timming'], '--allow: Unknown rule'],
    [['run', 'a.i2c', '--seed', 'x'], '--seed: '],
    [['run', 'a.i2c', '--expect', 'vcm = 1'], '--expect: Unknown signal'],
    [
      ['run', 'a.i2c', '--scenario', 'a.i2c'],
      'a.i2c:4: A scenario that is played alongside cannot use the bus',
    ],
    [['run', 'a.i2c', '--json-file', 'none/x.json'], 'Cannot write it'],
    [['rnu'], 'Did you mean run?'],
    [['chips', 'MAX1'], 'Did you mean'],
  ])('%j exits 2 with one message and no stack trace', (args, cause) => {
    const cwd = scratch({
      'a.i2c': CALIBRATE,
      'bare.i2c': 'wait 1ms',
      'bad.i2c': 'board b.yaml\nwait 1ms',
      'empty/x': '',
    });
    const { status, stdout, stderr } = biastwin(args, { cwd });
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^biastwin: [^\n]+\n$/);
    expect(stderr).toContain(cause);
  });
});

describe('pending faults', () => {
  const run = (lines) =>
    biastwin(['run', '-q', 'a.i2c'], { cwd: scratch({ 'a.i2c': STEP + lines }) });

  it('each fire at their own transfer, however many there are', () => {
    const faults = Array.from(
      { length: 5000 },
      (_, n) => `fault nack byte 1 in transfer ${2 * n + 2}\n`,
    );
    const { status, stdout } = run(
      `${faults.join('')}repeat 5000\nS 2fW A 55 A P\nS 2fW A 55 N P\nend`,
    );
    expect([status, stdout]).toEqual([0, expect.not.stringContaining('never fired')]);
  });

  it('are limited to 4096, of the kinds that last', () => {
    expect(run('repeat 4097\nfault missing in transfer 9\nend').stderr).toContain(
      'a.i2c:4: At most 4096',
    );
  });
});
