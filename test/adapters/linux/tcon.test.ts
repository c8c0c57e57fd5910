import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, scratch } from '../../support/command.js';
import { describeSlow, describeWith } from '../../support/tools.js';
import { compile, exec, GCC } from '../exec-support.js';

const example = (name) => join(ROOT, 'examples/tcon', name);
const board = example('board.yaml');

describeSlow([GCC], 'the TCON example, from an empty cache,', () => {
  it('passes its CI recipe from a copy of the package, with a space in its path and no cache', () => {
    const home = scratch();
    const installed = join(home, 'my project', 'biastwin');
    for (const part of ['package.json', 'dist/bin', 'native', 'examples/tcon']) {
      cpSync(join(ROOT, part), join(installed, part), { recursive: true });
    }
    symlinkSync(join(ROOT, 'node_modules'), join(installed, 'node_modules'));
    mkdirSync(join(home, 'bin'));
    chmodSync(join(installed, 'dist/bin/biastwin.js'), 0o755);
    symlinkSync(join(installed, 'dist/bin/biastwin.js'), join(home, 'bin/biastwin'));
    const env = { ...process.env, XDG_CACHE_HOME: home, PATH: `${home}/bin:${process.env.PATH}` };
    const run = spawnSync(join(installed, 'examples/tcon/ci.sh'), { cwd: home, env });
    expect(run.status, String(run.stderr)).toBe(0);
    expect(String(run.stdout)).toBe('IVR holds 128\nIVR holds 200\n');
  });
});

describeWith([GCC], 'the TCON example', () => {
  it('has four mistakes named at their own lines', () => {
    const source = example('boot-mistakes.c');
    const run = exec([compile(source, { hal: 'stm32' })], { board, options: ['--cold'] });
    expect(run.status).toBe(1);
    expect(run.findings).toMatchObject([
      { rule: 'store-lost', file: source, line: 13 },
      { rule: 'write-while-busy', file: source, line: 17 },
      { rule: 'reserved-access', file: source, line: 21 },
      { rule: 'sequence', parameter: 'T3', file: source, line: 24 },
    ]);
    const readme = readFileSync(example('README.md'), 'utf8');
    for (const { rule, line } of run.findings)
      expect(readme).toMatch(RegExp(`${line} +. .${rule}`));
  });

  it('is run with a brown-out from a scenario during its store', () => {
    const folder = scratch({ 'sag.i2c': 'wait 20ms\nset vin 1V\nwait 5ms\nset vin 3.3V\n' });
    const options = ['--cold', '--scenario', join(folder, 'sag.i2c')];
    const run = exec([compile(example('boot.c'), { hal: 'stm32' })], { board, options });
    const lost = run.findings.find(({ rule }) => rule === 'power-lost-during-store');
    expect([run.status, lost.timeNs]).toEqual([1, 20e6]);
  });
});
