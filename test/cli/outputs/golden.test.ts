import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { BIN, biastwin, ROOT, scratch } from '../../support/command.js';

const example = (name) => join(ROOT, 'examples/golden', `${name}.i2c`);

function workspace(files) {
  const cwd = scratch(files);
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  return { cwd, read, run: (...args) => biastwin(args, { cwd }) };
}

it('records what its VCD decodes to, and gates runs on either', () => {
  const { run, read } = workspace();
  run('run', example('release'), '--record', 'r.i2c', '--vcd', 'r.vcd');
  expect(run('decode', '--times', 'r.vcd').stdout.trim().split('\n')).toEqual(
    read('r.i2c').match(/^@\S+ S .* P/gm),
  );
  run('run', example('today'), '--record', 'r.i2c', '--vcd', 'r.vcd');
  expect(run('diff', 'r.vcd', 'r.i2c', '--exact').status).toBe(0);
  expect(run('run', example('release'), '--golden', 'r.vcd').status).toBe(0);
  const outputs = ['--junit', 'j.xml', '--report', 'r.html'];
  expect(run('run', example('regression'), '--golden', 'r.i2c', ...outputs).status).toBe(1);
  expect(read('j.xml')).toMatch(/<failure.*2 stores, golden has 1/s);
  const blocks = [...read('r.html').matchAll(/id="block-\d+">([^<]+)/g)];
  const data = blocks.map(([, packed]) => inflateSync(Buffer.from(packed, 'base64')));
  expect(data.join()).toContain('extra write');
});

it('tolerates a capture that begins inside one write and ends inside another', () => {
  const writes = ['10', '20', '30'].map((code) => `S 2fW A 11 A ${code} A P`);
  const { run, read, cwd } = workspace({ 'a.i2c': ['board MAX8738', ...writes].join('\n') });
  run('run', 'a.i2c', '--vcd', 'a.vcd');
  // A write takes 290.8 µs, so this keeps from the middle of the first to the middle of the third.
  const [head, ...changes] = read('a.vcd').split(/^(?=#\d)/m);
  const kept = changes.filter((text, index) => {
    const timeNs = parseInt(text.slice(1));
    return index === 0 || (timeNs > 140_000 && timeNs < 750_000);
  });
  writeFileSync(join(cwd, 'cut.vcd'), head + kept.join(''));
  const { status, stderr } = run('diff', 'cut.vcd', 'a.i2c');
  expect(stderr).toMatch(/begins inside a write.*ends inside a transfer, which/s);
  expect(status).toBe(0);
});

it('updates a golden trace only from a run that passed and reached a chip', () => {
  const { run, read } = workspace({
    'g.i2c': 'kept',
    'failed.i2c': 'board MAX8738\nS 2fW A aa A P',
    'empty.i2c': 'board MAX8738\nS 50W N P',
  });
  for (const name of ['failed.i2c', 'empty.i2c'])
    expect(run('run', name, '--golden', 'g.i2c', '--update').status).toBe(1);
  expect(run('run', example('today'), '--golden', 'g.i2c', '--record', 'g.i2c').status).toBe(2);
  expect(read('g.i2c')).toBe('kept');
  expect(run('run', example('today'), '--golden', 'g.i2c', '--update').status).toBe(0);
  expect(run('run', 'g.i2c').status).toBe(0);
});

it('leaves a golden trace whole when there is no room for the new one', () => {
  const { cwd, read } = workspace({ 'g.i2c': 'kept' });
  const args = [process.execPath, BIN, 'run', example('today'), '--golden', 'g.i2c', '--update'];
  const { status } = spawnSync('sh', ['-c', 'ulimit -f 0; exec "$@"', 'sh', ...args], { cwd });
  expect(status).toBe(2);
  expect([readdirSync(cwd), read('g.i2c')]).toEqual([['g.i2c'], 'kept']);
});

it('gives a difference as JSON, also from the end of a long run', () => {
  const long = (last) => `board MAX1621\nrepeat 9000\nS 2cW A e1 A P\nend\nS 2cW A ${last} A P`;
  const { run } = workspace({ 'a.i2c': long('e2'), 'b.i2c': long('e3') });
  expect(JSON.parse(run('diff', 'a.i2c', 'b.i2c', '--json').stdout)).toMatchObject({
    ok: false,
    matched: 9000,
    difference: { actual: { line: 5 }, consequences: ['MAX1621: DAC ends at 3, golden has 2'] },
  });
  expect(run('run', '-q', 'b.i2c', '--golden', 'a.i2c').stdout).toContain('9000 writes in common');
});
