import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { AtomicFile } from '../../src/files/atomic-file.js';
import { BIN, scratch } from '../support/command.js';

it('a run that Ctrl-C ends leaves no temporary file', async () => {
  const burst = 'repeat 5000\nS 28W A 00 A Sr 28R A 40 N P\nend\nget vcom';
  const cwd = scratch({
    'a.i2c': `board ISL78419\nrepeat 1000\n${burst}\nend`,
    'g.i2c': 'board ISL78419\nS 28W A P',
  });
  const flags = ['--vcd', 'o.vcd', '--record', 'o.i2c', '--golden', 'g.i2c'];
  const env = { ...process.env, TMPDIR: cwd };
  const child = spawn(process.execPath, [BIN, 'run', '-q', 'a.i2c', ...flags], { cwd, env });
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
  expect(readdirSync(cwd).sort()).toEqual(['a.i2c', 'g.i2c']);
});

it('an output that was written in many pieces appears whole', () => {
  const path = join(scratch(), 'out');
  const pieces = Array.from({ length: 30_000 }, (_, index) => `${index} µs\n`);
  const file = new AtomicFile(path);
  for (const piece of pieces) file.write(piece);
  file.commit();
  expect(readFileSync(path, 'utf8')).toBe(pieces.join(''));
});
