import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { openTwin } from '../../src/index.js';
import { BIN, biastwin, ROOT, scratch } from '../support/command.js';

const STORE = 'board ISL78419\nS 28W A 00 A 5a A P\n';
const chipsIn = (file) => JSON.parse(readFileSync(file, 'utf8')).chips;
const stateOf = (entry) =>
  JSON.stringify({
    version: 1,
    chips: { isl78419: { part: 'ISL78419', stored: 1, writes: 1, ...entry } },
  });

describe('--state', () => {
  it('carries wear from boot to boot: redundant from the second, low at 800, exceeded at 1001', async () => {
    const state = join(scratch(), 'state.json');
    const firstAt = {};
    for (const boot of [1, 2, 3, 798, 799, 800, 801, 999, 1000, 1001]) {
      // The boots between are skipped, by giving the file the count that they would leave.
      if (boot === 798 || boot === 999) {
        const text = readFileSync(state, 'utf8');
        writeFileSync(state, text.replace(/"writes": \d+/, `"writes": ${boot - 1}`));
      }
      const twin = await openTwin('ISL78419', { state });
      twin.i2c.write(0x28, [0x00, 0x5a]);
      for (const { rule } of twin.finish().findings) firstAt[rule] ??= boot;
    }
    expect(firstAt).toEqual({
      'redundant-store': 2,
      'endurance-low': 800,
      'endurance-exceeded': 1001,
    });
    expect(chipsIn(state)).toEqual({ isl78419: { part: 'ISL78419', stored: 0x5a, writes: 1001 } });
  });

  it('is created when missing, and is not written for polls or volatile writes', async () => {
    const state = join(scratch(), 'state.json');
    const twin = await openTwin('ISL78419', { state });
    const stamp = () => `${statSync(state).ino} ${statSync(state, { bigint: true }).mtimeNs}`;
    const created = stamp();
    for (const bytes of [
      [0x02, 0x80],
      [0x00, 0x10],
      [0x02, 0x00],
      [0x00, 0x11],
    ])
      twin.i2c.write(0x28, bytes);
    expect(() => twin.i2c.write(0x28, [])).toThrow('NACK');
    expect(stamp()).toBe(created);
    twin.wait('25ms');
    expect(chipsIn(state).isl78419).toMatchObject({ stored: 0x11, writes: 1 });
    twin.finish();
  });

  it('keeps a torn store, other chips, keys that it does not know, and a link to it', () => {
    const other = { part: 'MAX8738', stored: 3, writes: 9 };
    const text = JSON.stringify({ version: 1, rig: 'A', chips: { max8738: other } });
    const cwd = scratch({ 'a.i2c': `${STORE}power off`, 'real.json': text });
    symlinkSync('real.json', join(cwd, 'link.json'));
    biastwin(['run', 'a.i2c', '--state', 'link.json', '--option', 'isl78419.tornWrite=new'], {
      cwd,
    });
    const state = JSON.parse(readFileSync(join(cwd, 'real.json'), 'utf8'));
    expect(state).toMatchObject({
      rig: 'A',
      chips: { max8738: other, isl78419: { stored: 0x5a, writes: 1 } },
    });
    expect(lstatSync(join(cwd, 'link.json')).isSymbolicLink()).toBe(true);
    expect(readdirSync(cwd).sort()).toEqual(['a.i2c', 'link.json', 'real.json']);
  });

  it.each([
    ['', 'not valid JSON'],
    ['{\n"version": 1,\n"chips": {', 's.json:3: '],
    ['[]', 'no version'],
    ['{"version":2,"chips":{}}', 'newer'],
    ['{"version":1}', 'no chips'],
    [stateOf({ writes: -1 }), 'count of writes'],
    [stateOf({ stored: 256 }), 'stored byte'],
    [stateOf({ stored: [1, 2] }), 'does not fit'],
    [stateOf({ part: 'MAX8738' }), 'is a MAX8738'],
  ])('refuses %j, and leaves it as it is', (text, cause) => {
    const cwd = scratch({ 'a.i2c': STORE, 's.json': text });
    const { status, stderr } = biastwin(['run', 'a.i2c', '--state', 's.json'], { cwd });
    expect([status, readFileSync(join(cwd, 's.json'), 'utf8')]).toEqual([2, text]);
    expect(stderr).toMatch(/^biastwin: s\.json.*left as it is.*\n$/);
    expect(stderr).toContain(cause);
    expect(readdirSync(cwd).sort()).toEqual(['a.i2c', 's.json']);
  });

  const store = (cwd, ...flags) =>
    biastwin(['run', 'a.i2c', '--state', 's.json', ...flags], { cwd });

  it('makes the target of links that lead to no file yet', () => {
    const cwd = scratch({ 'a.i2c': STORE, 'rig/notes': '' });
    symlinkSync('rig/current.json', join(cwd, 's.json'));
    symlinkSync('7.json', join(cwd, 'rig/current.json'));
    expect(store(cwd).status).toBe(0);
    expect(chipsIn(join(cwd, 'rig/7.json')).isl78419.stored).toBe(0x5a);
    expect(lstatSync(join(cwd, 's.json')).isSymbolicLink()).toBe(true);
  });

  it('reads a key in any letter case, and keeps its spelling and the mode of the file', () => {
    const cwd = scratch({ 'a.i2c': STORE, 's.json': stateOf({}).replace('isl', 'ISL') });
    const file = join(cwd, 's.json');
    chmodSync(file, 0o666);
    store(cwd);
    expect(chipsIn(file)).toEqual({ ISL78419: { part: 'ISL78419', stored: 0x5a, writes: 2 } });
    expect(statSync(file).mode & 0o777).toBe(0o666);
  });

  it('refuses a store when it is read-only', () => {
    const cwd = scratch({ 'a.i2c': STORE, 's.json': stateOf({}) });
    chmodSync(join(cwd, 's.json'), 0o444);
    expect(store(cwd)).toMatchObject({ status: 2, stderr: expect.stringContaining('read-only') });
    expect(readFileSync(join(cwd, 's.json'), 'utf8')).toBe(stateOf({}));
  });

  it('saves a chip called __proto__', () => {
    const board = readFileSync(join(ROOT, 'boards/ISL78419.yaml'), 'utf8');
    const renamed = board.replace(/^( *)- part: ISL78419$/m, '$&\n$1  id: __proto__');
    const cwd = scratch({ 'a.i2c': STORE, 'b.yaml': renamed });
    store(cwd, '--board', 'b.yaml');
    expect(Object.entries(chipsIn(join(cwd, 's.json')))).toEqual([
      ['__proto__', { part: 'ISL78419', stored: 0x5a, writes: 1 }],
    ]);
  });

  it("leaves other people's files in the lock's folder", () => {
    const cwd = scratch({
      'a.i2c': STORE,
      's.json.lock/2024-01-15': 'log',
      's.json.lock/old/a': '',
    });
    expect(store(cwd).status).toBe(0);
    expect(readdirSync(join(cwd, 's.json.lock')).sort()).toEqual(['2024-01-15', 'old']);
  });

  it('takes a lock again that was removed, and keeps what another run saved meanwhile', async () => {
    const cwd = scratch({ 'a.i2c': 'board MAX17094\nS 28W A 00 A 11 A P' });
    const state = join(cwd, 's.json');
    const twin = await openTwin('ISL78419', { state });
    rmSync(`${state}.lock`, { recursive: true });
    store(cwd);
    twin.i2c.write(0x28, [0x00, 0x5a]);
    twin.finish();
    expect(chipsIn(state)).toMatchObject({
      isl78419: { stored: 0x5a },
      max17094: { stored: 0x11 },
    });
  });

  it('refuses JSON that nests too deep to be written back', () => {
    const deep = `{"version":1,"chips":{},"x":${'['.repeat(20_000)}${']'.repeat(20_000)}}`;
    expect(store(scratch({ 'a.i2c': STORE, 's.json': deep }))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('nests more than 64 deep'),
    });
  });

  it('is not touched by a scenario with a mistake on its last line', () => {
    const cwd = scratch({ 'a.i2c': STORE, 'b.i2c': `${STORE}wait 30ms\nget vcm` });
    expect(biastwin(['run', 'a.i2c', 'b.i2c', '--state', 's.json'], { cwd }).status).toBe(2);
    expect(existsSync(join(cwd, 's.json'))).toBe(false);
  });

  it('refuses a second writer, until the first has finished', async () => {
    const cwd = scratch({ 'a.i2c': STORE });
    const twin = await openTwin('ISL78419', { state: join(cwd, 's.json') });
    const second = () => biastwin(['run', 'a.i2c', '--state', 's.json'], { cwd });
    expect(second()).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`in use by another run (process ${process.pid})`),
    });
    twin.finish();
    expect(second().status).toBe(0);
  });

  it('after kill -9 has lost no completed store, and is not locked', async () => {
    const loop = 'repeat 1000000\nS 28W A 00 A 5a A P\nwait 25ms\nget isl78419.writes\nend';
    const cwd = scratch({
      'loop.i2c': `board ISL78419\n${loop}`,
      'idle.i2c': 'board ISL78419\nwait 1ms',
    });
    for (const extraMs of [0, 3, 7, 13]) {
      const child = spawn(process.execPath, [BIN, 'run', '-q', 'loop.i2c', '--state', 's.json'], {
        cwd,
      });
      let printed = '';
      child.stdout.on('data', (text) => (printed += text));
      await vi.waitUntil(() => printed !== '', { timeout: 60_000 });
      await new Promise((resolve) => setTimeout(resolve, extraMs));
      child.kill('SIGKILL');
      // This blocks the event loop, so the dead writer is still a zombie.
      expect(biastwin(['run', 'idle.i2c', '--state', 's.json'], { cwd }).stderr).toBe('');
      await once(child, 'close');
      const lastSeen = Number(/(\d+)\n$/.exec(printed)[1]);
      expect([0, 1]).toContain(chipsIn(join(cwd, 's.json')).isl78419.writes - lastSeen);
    }
    expect(readdirSync(cwd).sort()).toEqual(['idle.i2c', 'loop.i2c', 's.json']);
  });

  it('is left whole when the disk is full, and says so', () => {
    const cwd = scratch({ 'a.i2c': STORE, 's.json': stateOf({}) });
    const limited = ['-c', 'trap "" XFSZ; ulimit -f 0; exec "$@"', 'sh', process.execPath, BIN];
    const { status, stderr } = spawnSync('sh', [...limited, 'run', 'a.i2c', '--state', 's.json'], {
      cwd,
      encoding: 'utf8',
    });
    expect([status, readFileSync(join(cwd, 's.json'), 'utf8')]).toEqual([2, stateOf({})]);
    expect(stderr).toMatch(/^biastwin: s\.json: Cannot write it/);
  });

  it('in a folder that cannot be written is refused before the run', () => {
    const cwd = scratch({ 'a.i2c': STORE });
    for (const file of ['none/s.json', 'a.i2c/s.json']) {
      expect(biastwin(['run', 'a.i2c', '--state', file], { cwd })).toMatchObject({
        status: 2,
        stdout: '',
      });
    }
  });

  it('gets every store even when stdout is a closed pipe', () => {
    const cwd = scratch();
    writeFileSync(
      join(cwd, 'a.i2c'),
      `board ISL78419\nrepeat 3000\nS 28W A P\nend\nS 28W A 00 A 5a A P`,
    );
    const { stderr } = spawnSync(
      'sh',
      ['-c', '"$@" | head -1', 'sh', process.execPath, BIN, 'run', 'a.i2c', '--state', 's.json'],
      { cwd, encoding: 'utf8' },
    );
    expect([stderr, chipsIn(join(cwd, 's.json')).isl78419.writes]).toEqual(['', 1]);
  });
});
