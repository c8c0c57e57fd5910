import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { halFlags } from '../../src/adapters/hal-flags.js';
import { biastwin, buildPath, ROOT, scratch } from '../support/command.js';
import { program, pythonModule } from '../support/tools.js';

export const GCC = program('gcc');
export const I2C_TOOLS = program('i2cset', 'i2c-tools');
export const SMBUS2 = pythonModule('smbus2', 'python3-smbus2');
export const PATH = `${process.env.PATH}:/usr/sbin`;

export const fixture = (name) => join(ROOT, 'test/adapters/programs', name);

/** Builds one of the programs beside this file, with no warning allowed, and returns its path. */
export function compile(name, { hal, flags = [], compiler = 'gcc' } = {}) {
  const output = buildPath('program');
  const args = [name, '-o', output, '-Wall', '-Wextra', '-Werror', '-pthread', ...flags];
  execFileSync(compiler, [...args, ...(hal ? halFlags(hal) : [])], { cwd: fixture('') });
  return output;
}

/** Runs `biastwin exec`, and gathers its verdict and what was on the wire. */
export function exec(command, { board = 'ISL78419', options = [], env = {} } = {}) {
  const folder = scratch();
  const [json, record] = [join(folder, 'run.json'), join(folder, 'run.i2c')];
  const outputs = ['--json-file', json, '--record', record];
  const result = biastwin(['exec', '--board', board, ...outputs, ...options, '--', ...command], {
    env: { PATH, ...env },
  });
  if (result.status === 2) return result;
  const verdict = JSON.parse(readFileSync(json, 'utf8'));
  const recording = readFileSync(record, 'utf8');
  return {
    ...result,
    ...verdict,
    recording,
    lines: result.stdout.split('\n').slice(0, -1),
    rules: verdict.findings.map((finding) => finding.rule),
    wire: recording.match(/(?<=^@\S+ +)S[^#\n]*[^#\s]/gm) ?? [],
  };
}

export const shell = (script, settings) => exec(['sh', '-ec', script], settings);
