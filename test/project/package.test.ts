// These install the package as a user would, so they need the npm registry or its cache.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, scratch } from '../support/command.js';
import { describeSlow, program } from '../support/tools.js';

const INSTALL_MS = 300_000;

const CONSUMER = `
import { createTwin, NackError, type Verdict } from 'biastwin';
import { defineChip } from 'biastwin/chip';

const twin = createTwin('MAX8738');
const seen: number[] = [];
twin.signal$('vcom').subscribe(({ value }) => seen.push(value));
twin.i2c.write(0x2f, [0x11, 0x7f]);
twin.wait('1ms');
const vcom: number = twin.get('vcom');
const busy: boolean = twin.get('max8738.busy');
const verdict: Verdict = twin.finish();
console.log(vcom.toFixed(3), seen.length, busy, verdict.ok, typeof NackError, typeof defineChip);
`;

function project(spec) {
  const cwd = scratch({ 'package.json': '{ "type": "module" }', 'use.ts': CONSUMER });
  const env = {
    ...process.env,
    XDG_CACHE_HOME: join(cwd, 'cache'),
    NODE_EXTRA_CA_CERTS: process.env.BIASTWIN_TEST_CA_CERTS,
  };
  const run = (command, ...args) =>
    execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
  run('npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', spec);
  cpSync(join(cwd, 'node_modules/biastwin/examples'), join(cwd, 'examples'), { recursive: true });
  return { run, biastwin: (...args) => run(join(cwd, 'node_modules/.bin/biastwin'), ...args) };
}

function packed() {
  const folder = scratch();
  // Other tests are using dist/, so the package is made from a copy that has no script to rebuild it.
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const copy = scratch({ 'package.json': JSON.stringify({ ...manifest, scripts: {} }) });
  for (const name of manifest.files)
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  const name = execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], {
    cwd: copy,
    encoding: 'utf8',
  });
  return join(folder, name.trim());
}

describeSlow(
  [
    program('gcc'),
    { debian: 'git', probe: ['git', '-C', ROOT, 'rev-parse', 'HEAD'] },
    program('i2cget', 'i2c-tools'),
  ],
  'the installed package',
  () => {
    it(
      'from npm pack has the command, its adapters, the library and its types',
      { timeout: INSTALL_MS },
      () => {
        const { run, biastwin } = project(packed());
        expect(biastwin('run', 'examples/calibrate.i2c', 'examples/eeprom')).toContain(
          '2 passed, 0 failed',
        );
        expect(run('node', 'examples/eeprom/library.js')).toBe('[ 1, 2, 3, 255 ]\n');
        const i2cget = 'PATH=$PATH:/usr/sbin i2cget -y 1 0x28 0';
        expect(biastwin('exec', '--board', 'ISL78419', '--', 'sh', '-c', i2cget)).toBe('0x80\n');
        biastwin('run', 'examples/calibrate.i2c', '--report', 'run.html', '--vcd', 'run.vcd');
        expect(biastwin('decode', 'run.vcd')).toContain('S 2fW A aa A P');

        const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
        run('node', tsc, '--strict', '--module', 'nodenext', 'use.ts');
        expect(run('node', 'use.js')).toBe('2.992 3 false true function function\n');
      },
    );

    it('from a git URL builds itself', { timeout: INSTALL_MS }, () => {
      const { biastwin } = project(`git+file://${ROOT}`);
      expect(biastwin('transfer', '--board', 'ISL78419', 'r1@0x28')).toBe('0x80\n');
    });
  },
);
