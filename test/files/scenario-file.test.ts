import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, it } from 'vitest';
import { scenarioFiles } from '../../src/files/scenario-file.js';
import { BIN, scratch } from '../support/command.js';

const STEP = 'board MAX8738\nS 2fW A ff A P\n';

it('a folder gives each scenario once, without the side files of macOS and Emacs', () => {
  const top = scratch({ 't/a.i2c': '', 't/._a.i2c': '', 't/x.i2c/b.i2c': '', 'more/c.i2c': '' });
  const links = { '.#a.i2c': 'me@pc.12', here: '.', up: '..', again: 'x.i2c', more: '../more' };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(top, 't', name));
  expect(scenarioFiles([join(top, 't')]).map((file) => relative(top, file))).toEqual([
    't/a.i2c',
    't/more/c.i2c',
    't/x.i2c/b.i2c',
  ]);
});

it('a scenario is read from a non-blocking pipe whose writer is slow', () => {
  // Node makes a pipe non-blocking when process.stdin is first used.
  const cwd = scratch({ 'a.i2c': STEP, 'touch.cjs': 'process.stdin; console.error("ready")' });
  const script = `(until [ -s log ]; do sleep 0.1; done; sleep 1; cat a.i2c) | "$@" 2>log`;
  const command = [process.execPath, '-r', './touch.cjs', BIN, 'run', '-'];
  expect(spawnSync('sh', ['-c', script, 'sh', ...command], { cwd }).status).toBe(0);
});

it.each([
  ['fw.elf', '\x7fELF\x01\x01\x01\0', 'biastwin mcu'],
  ['fw.hex', ':00000001FF\n', 'biastwin mcu'],
  ['boot.sr', 'PK\x03\x04\x14\0', 'biastwin check'],
  ['boot.vcd', '$timescale 1 ns $end\n', 'biastwin check'],
])('%s, given as a scenario, is refused with the command that takes it', (name, text, command) => {
  expect(() => scenarioFiles([join(scratch({ [name]: text }), name)])).toThrow(command);
});
