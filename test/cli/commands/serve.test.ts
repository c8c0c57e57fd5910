import { existsSync, lstatSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { bridgeOnPty } from '../../bridge/pty.js';
import { BIN, biastwin, scratch } from '../../support/command.js';
import { dial, serve, start } from '../../support/serve.js';
import { describeWith, program, PYTHON, pythonModule } from '../../support/tools.js';

const LONG_TIMEOUT = { timeout: 60_000 };
const verdictIn = ({ stdout }) => JSON.parse(stdout.trim().split('\n').at(-1));
const refusedWith = (text) => ({
  status: 2,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^biastwin: .*${text}.*\n$`)),
});

describe('serve', () => {
  it('prints one line once its ports are open, and its verdict at SIGINT', async () => {
    const twin = await serve(['--board', 'MAX8738', '--json', '--expect', 'max8738.code = 32']);
    expect(twin.output.stdout).toMatch(
      /^\{"url":"http:\/\/127\.0\.0\.1:\d+\/","control":"127\.0\.0\.1:\d+"\}\n$/,
    );
    expect((await fetch(twin.url)).status).toBe(200);
    await (await dial(twin.control)).ask('S 2fW A 11 A 20 A P');
    const ended = await twin.stop();
    expect([ended.status, ended.stdout.split('\n').length]).toEqual([0, 3]);
    expect(verdictIn(ended)).toMatchObject({ ok: true, transactions: 1 });
  });

  it('ends with status 1 at SIGTERM after an error, even in an endless block', async () => {
    const twin = await serve(['--board', 'MAX8738']);
    const { ask, socket, replies } = await dial(twin.control);
    await ask('set hv 12V', 'S 2fW A 11 A 20 A P', 'S 2fW A aa N P');
    socket.write('repeat 1e15\nget vcom\nend\n');
    await replies(2);
    const { status, stdout } = await twin.stop('SIGTERM');
    expect([status, stdout]).toEqual([1, expect.stringContaining('store-refused')]);
  });

  it('saves a store when it ends, plays a scenario, and records the run', async () => {
    const folder = scratch({ 'sag.i2c': 'wait 20ms\nset hv 19V\n' });
    const flags = ['--state=state.json', '--scenario=sag.i2c', '--record=run.i2c'];
    const twin = await serve(['--board', 'MAX8738', ...flags], { cwd: folder });
    const { ask } = await dial(twin.control);
    await ask('S 2fW A 11 A 20 A P', 'S 2fW A aa A P');
    const stored = () => JSON.parse(readFileSync(join(folder, 'state.json'))).chips.max8738.stored;
    await expect.poll(stored, LONG_TIMEOUT).toBe(32);
    expect(await ask('expect hv = 19V within 1s')).toEqual(['ok']);
    expect((await twin.stop()).status).toBe(0);
    expect(biastwin(['run', 'run.i2c'], { cwd: folder }).status).toBe(0);
  });

  it('ends with status 2 when its state file can no longer be written', async () => {
    const folder = scratch();
    const twin = await serve(['--board', 'MAX8738', '--state', join(folder, 'state.json')]);
    rmSync(folder, { recursive: true });
    // On a busy machine the store can end, and the twin with it, before the last reply has left.
    (await dial(twin.control)).socket.write('S 2fW A 11 A 20 A P\nS 2fW A aa A P\n');
    expect(await twin.ended).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/state\.json/),
    });
  });

  it('says which flag names a port that is in use', async () => {
    const port = (await serve(['--board', 'MAX8738'])).control.split(':')[1];
    for (const flag of ['--port', '--control']) {
      expect(biastwin(['serve', '--board', 'MAX8738', flag, port])).toEqual(
        refusedWith(`${port} is in use.*${flag}`),
      );
    }
  });

  it.each([
    [['--host', '0.0.0.0'], 'needs a token'],
    [['--control', '70000'], '--control'],
    [['--stretch'], '--bridge'],
    [['--bridge', 'no-such-port'], 'no such port'],
    [['--bus-pirate', 'package.json'], 'not a serial port'],
    [['--bus-pirate', '/dev/biastwin-no-such-port'], 'no such port'],
  ])('refuses %j', (flags, text) => {
    expect(biastwin(['serve', '--board', 'MAX8738', ...flags])).toEqual(refusedWith(text));
  });
});

describe('ctl', () => {
  it('prints each reply, and tells a failure from a wrong line by its status', async () => {
    const twin = await serve(['--board', 'MAX8738', '--token', 's3cret']);
    const env = { BIASTWIN_CONTROL: twin.control, BIASTWIN_TOKEN: 's3cret' };
    const ctl = (...args) => biastwin(['ctl', ...args], { env });
    expect(ctl('power cycle', 'get hv')).toEqual({ status: 0, stdout: 'ok\nok 20\n', stderr: '' });
    expect(ctl('--value', 'get', 'hv').stdout).toBe('20\n');
    expect(biastwin(['ctl', '-'], { env, input: 'get hv\r\nget avdd' }).stdout).toBe(
      'ok 20\nok 10\n',
    );
    expect(ctl('expect hv = 1V')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^error expected hv/),
    });
    expect(ctl('get vcon')).toMatchObject({
      status: 2,
      stdout: expect.stringMatching(/^error .*"vcom"/),
    });
    expect(ctl('power off', 'repeat 2')).toEqual(refusedWith('no end'));
    expect(ctl('--token', 'wrong', 'power off')).toEqual(refusedWith('token'));
    expect(ctl('get hv').stdout).toBe('ok 20\n');
    await twin.stop();
    expect(ctl('get hv')).toEqual(refusedWith('nothing listens'));
  });

  it('says how to name a twin', () => {
    const env = { BIASTWIN_CONTROL: '' };
    expect(biastwin(['ctl', 'get hv'], { env })).toEqual(refusedWith('BIASTWIN_CONTROL'));
  });

  it('ends when the twin does', async () => {
    const twin = await serve(['--board', 'MAX8738']);
    const args = [BIN, 'ctl', '--control', twin.control, 'get hv', 'wait 1h'];
    const { output, ended } = start(process.execPath, args);
    await expect.poll(() => output.stdout, LONG_TIMEOUT).toBe('ok 20\n');
    await twin.stop();
    expect(await ended).toMatchObject({ status: 2, stderr: expect.stringMatching(/No reply/) });
  });
});

describeWith([program('socat'), pythonModule('serial', 'python3-serial')], 'serial ports', () => {
  const store = (path) => start(PYTHON, ['examples/bus-pirate/store.py', path, '0x5a']).ended;

  async function ptyPair(folder) {
    const ends = ['twin', 'host'].map((name) => `pty,raw,echo=0,link=${name}`);
    const socat = start('socat', ends, { cwd: folder });
    await expect.poll(() => existsSync(join(folder, 'host')), LONG_TIMEOUT).toBe(true);
    return socat;
  }

  it('let a pyserial script store and read back, after the cable has been out', async () => {
    const folder = scratch();
    const cable = await ptyPair(folder);
    const flags = ['--bus-pirate', join(folder, 'twin'), '--json', '--strict'];
    const twin = await serve(['--board', 'ISL78419', ...flags]);
    cable.child.kill();
    // Until socat has ended it may still remove its links, and the next one has the same names.
    await cable.ended;
    await expect.poll(() => twin.output.stderr, LONG_TIMEOUT).toContain('has gone');
    await ptyPair(folder);
    await expect.poll(() => twin.output.stderr, LONG_TIMEOUT).toContain('is back');
    expect(await store(join(folder, 'host'))).toMatchObject({ stdout: 'read back 0x5a\n' });
    expect(verdictIn(await twin.stop())).toMatchObject({
      ok: true,
      signals: { 'isl78419.stored': 0x5a, 'isl78419.writes': 1 },
    });
  });

  it('include a Bus Pirate pty that is made, and removed, if its path is free', async () => {
    const path = join(scratch(), 'bus pirate,1');
    const flags = ['--board', 'ISL78419', '--bus-pirate', path];
    const killed = await serve(flags, { env: { TMPDIR: scratch() } });
    expect(biastwin(['serve', ...flags])).toEqual(refusedWith('Another twin'));
    await killed.stop('SIGKILL');
    await expect.poll(() => existsSync(path), LONG_TIMEOUT).toBe(false);
    const twin = await serve(flags);
    expect(await store(path)).toMatchObject({ status: 0, stdout: 'read back 0x5a\n' });
    expect(await twin.stop()).toMatchObject({ status: 0, stderr: '' });
    expect(lstatSync(path, { throwIfNoEntry: false })).toBeUndefined();
  });

  it('say what is missing when no pty can be made', () => {
    const folder = scratch();
    const flags = ['serve', '--board', 'ISL78419', '--bus-pirate'];
    expect(biastwin([...flags, join(folder, 'port')], { env: { PATH: folder } })).toEqual(
      refusedWith('Install socat'),
    );
    expect(biastwin([...flags, join(folder, 'no/port')])).toEqual(refusedWith('no such file'));
  });

  it("put a real master's write on the board, beside the control socket", async () => {
    const { path, bench } = await bridgeOnPty();
    const twin = await serve(['--board', 'MAX8738', '--bridge', path, '--json']);
    const { ask } = await dial(twin.control);
    const seen = ask('expect max8738.code = 127 within 10s');
    await bench.master.writeTo(0x2f, 0x11, 0x7f);
    expect(await seen).toEqual(['ok']);
    expect(verdictIn(await twin.stop())).toMatchObject({ ok: true, transactions: 1 });
  });
});
