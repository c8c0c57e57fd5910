import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { BIN, biastwin, ROOT, scratch } from '../support/command.js';
import { describeSlow, program } from '../support/tools.js';

const CALIBRATE = 'examples/calibrate.i2c';

function sweepJson(kind, args, options = {}) {
  const { status, stdout, stderr } = biastwin(['sweep', kind, '--json', ...args], options);
  expect(stderr).toBe('');
  return { status, ...JSON.parse(stdout) };
}

/** Gives a row's command to a shell, and checks that its one case comes out as the row did. */
function expectToReproduce({ command, summary, details }, cwd = ROOT) {
  const script = `biastwin() { a=$1 b=$2; shift 2; "$NODE" "$BIN" $a $b --json "$@"; }; ${command}`;
  const env = { ...process.env, NODE: process.execPath, BIN };
  const { status, stdout } = spawnSync('sh', ['-c', script], { cwd, env, encoding: 'utf8' });
  expect([status, JSON.parse(stdout).rows]).toMatchObject([1, [{ cases: 1, summary, details }]]);
}

const failing = ({ rows }) => rows.filter(({ status }) => status === 'fail');

describe('biastwin sweep', () => {
  it('prints grouped rows on stdout, and names the rule', () => {
    const { status, stdout, stderr } = biastwin(['sweep', 'power-cut', CALIBRATE, '-j', '1']);
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout).toMatch(
      /^PASS {2}power-lost-during-store .*\n +\d+ cases: cut at 1\.693 ms to/m,
    );
  });

  it('repeats flags and awkward names in the command of a failing row', () => {
    const name = "it's $HOME.i2c";
    const cwd = scratch({ [name]: 'S 2fW A ff A P\nS 2fW A aa A P\n' });
    const flags = ['--board', 'MAX8738', '--seed', '5', '--expect', 'max8738.code < 66'];
    const rows = failing(sweepJson('power-cut', [...flags, '--shard', '1/2', name], { cwd }));
    expect(rows.length).toBeGreaterThan(0);
    for (const row of rows) expectToReproduce(row, cwd);
  });

  it('says that the baseline run fails, and stops', () => {
    const { status, stdout } = biastwin(['sweep', 'faults', CALIBRATE, '--expect', 'vcom = 1V']);
    expect(status).toBe(1);
    expect(stdout).toMatch(/expected vcom = 1V[^]*baseline run fails/);
  });

  it('writes JSON, JUnit and a page, and creates no state file', () => {
    const folder = scratch();
    const outputs = { 'json-file': 'a.json', junit: 'a.xml', report: 'a.html', state: 's.json' };
    const flags = Object.entries(outputs).flatMap(([flag, name]) => [
      `--${flag}`,
      join(folder, name),
    ]);
    expect(biastwin(['sweep', 'corners', CALIBRATE, ...flags]).status).toBe(1);
    expect(readdirSync(folder).sort()).toEqual(['a.html', 'a.json', 'a.xml']);
    const read = (name) => readFileSync(join(folder, name), 'utf8');
    expect(JSON.parse(read('a.json'))).toMatchObject({ ok: false, kind: 'corners', failed: 2 });
    expect(read('a.xml')).toMatch(/failures="2"[^]*biastwin sweep corners .*corner=max/);
  });

  it.each([
    [['cuts', CALIBRATE], /Unknown kind of sweep "cuts"/],
    [['faults'], /one scenario, one image, or one program/],
    [['faults', CALIBRATE, '--', 'true'], /one scenario, one image, or one program/],
    [['faults', '--', 'true'], /No board is named/],
    [['faults', CALIBRATE, '--shard', '0/2'], /--shard: "0\/2" is not a shard/],
    [['faults', CALIBRATE, '--boots', '3'], /--boots is for sweep wear/],
    [['faults', CALIBRATE, '--case', 'nak'], /--case: Unknown fault/],
    [['power-cut', CALIBRATE, '--step', '1ns'], /over 2 million cuts/],
    [['wear', CALIBRATE, '--junit', CALIBRATE], /--junit/],
  ])('refuses %j', (args, message) => {
    const { status, stdout, stderr } = biastwin(['sweep', ...args]);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n +at /);
  });
});

describeSlow([program('gcc')], 'sweeps of programs', () => {
  const folder = mkdtempSync(join(tmpdir(), 'biastwin-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  let cflags;

  function compile(name, source, ...flags) {
    cflags ??= biastwin(['cflags']).stdout.trim().split(' ');
    const binary = join(folder, name);
    const strictly = ['-Wall', '-Wextra', '-Werror', '-Iexamples/sweeps'];
    execFileSync('gcc', [...strictly, ...flags, source, ...cflags, '-o', binary], { cwd: ROOT });
    return binary;
  }

  function firmware(name, body) {
    const text = `#include <stdlib.h>\n#include "max8738.h"\nint main(void) { ${body} }\n`;
    return compile(name, join(scratch({ 'main.c': text }), 'main.c'));
  }

  const stored = ['--expect', 'isl78419.stored = 90', '--expect', 'isl78419.code = 90'];
  it.each([
    ['power-cut', ['--board', 'ISL78419', ...stored], /power-lost-during-store.*wrong value/],
    ['corners', ['--board', 'MAX8738'], /writeTime is over 12\.18 ms: .*write-while-busy/],
    ['assumptions', ['--board', 'MAX8738'], /max8738\.busyNacks=address/],
    ['faults', ['--board', 'ISL78419', ...stored], /a flipped bit: .*wrong value/],
    ['wear', ['--board', 'ISL78419'], /1 store a boot: endurance-exceeded/],
  ])('%s catches the bug in its example, and passes the corrected one', (kind, flags, summary) => {
    const source = `examples/sweeps/${kind}.c`;
    const caught = sweepJson(kind, [...flags, '--', compile(`${kind}-bug`, source)]);
    expect([caught.status, caught.unvaried.ok]).toEqual([1, true]);
    const row = failing(caught).find((each) => summary.test(each.summary));
    expectToReproduce(row);
    // The corrected firmware has a thousand cases of faults, of which every seventh will do here.
    const share = kind === 'faults' ? ['--shard', '1/7'] : [];
    const fixed = sweepJson(kind, [
      ...flags,
      ...share,
      '--',
      compile(`${kind}-fixed`, source, '-DFIXED'),
    ]);
    expect([fixed.status, fixed.rows.filter(({ status }) => status !== 'pass')]).toEqual([0, []]);
  });

  const underFault = (fault, binary, ...flags) =>
    sweepJson('faults', ['--board', 'MAX8738', '--case', fault, ...flags, '--', binary]).rows[0];

  it('reports a wait that never ends, in virtual time or on the wall', () => {
    const polls = firmware('polls', 'while (command(STEP_UP)) biastwin_delay_ms(1);');
    expect(underFault('missing', polls)).toMatchObject({
      status: 'fail',
      summary: 'a missing chip: hangs',
      details: [expect.stringContaining('still using the bus after 2')],
    });
    const spins = firmware('spins', 'if (command(STEP_UP)) for (;;) {}');
    expect(underFault('nack', spins).details[0]).toContain('timed out');
  });

  it('lets firmware give up on a chip that is gone, but not claim success or crash', () => {
    const status = (name, body) =>
      underFault('missing', firmware(name, body), '--expect', 'max8738.code = 65').status;
    expect(status('honest', 'return command(STEP_UP) != 0;')).toBe('pass');
    expect(status('silent', 'command(STEP_UP);')).toBe('fail');
    expect(status('crashes', 'if (command(STEP_UP)) abort();')).toBe('fail');
  });

  it('sweeps firmware that runs forever under --for', () => {
    const endless = firmware('endless', 'command(STEP_UP); for (;;) biastwin_delay_ms(10);');
    const flags = ['--board', 'MAX8738', '--for', '50ms', '--expect', 'max8738.code = 65'];
    expect(sweepJson('power-cut', [...flags, '--', endless]).ok).toBe(true);
    expect(underFault('reset byte 1 bit 4', endless, ...flags).summary).toMatch(/recovers$/);
  });

  it('does not blame firmware for a poll that --for breaks off', () => {
    const polls = firmware('cut', 'command(STEP_UP); command(STORE); while (command(STEP_UP)) {}');
    expect(sweepJson('corners', ['--board', 'MAX8738', '--for', '5ms', '--', polls]).ok).toBe(true);
  });

  it('fails a program that reaches no chip', () => {
    const { status, unvaried } = sweepJson('wear', ['--board', 'MAX8738', '--', 'true']);
    expect([status, unvaried.failures[0].message]).toEqual([1, expect.stringMatching(/^Nothing/)]);
  });

  it('ends on Ctrl-C, and leaves no output behind', async () => {
    const cwd = scratch();
    const args = ['sweep', 'wear', '--board', 'MAX8738', '--junit', 'a.xml', '--'];
    const script = ['sh', '-c', ': > started; while :; do :; done'];
    const child = spawn(process.execPath, [BIN, ...args, ...script], { cwd, stdio: 'ignore' });
    await vi.waitUntil(() => existsSync(join(cwd, 'started')), { timeout: 60_000 });
    child.kill('SIGINT');
    expect((await once(child, 'exit'))[0]).toBe(130);
    expect(readdirSync(cwd)).toEqual(['started']);
  });
});
