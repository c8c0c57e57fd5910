import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ownCommand } from '../../../src/cli/command-line.js';
import { BIN, biastwin, scratch } from '../../support/command.js';
import { describeWith, program } from '../../support/tools.js';

describe('a command that ends with status 2', () => {
  const OUTPUTS = ['--json-file', 'a.json', '--junit', 'a.xml'];

  it.each([
    ['a bad line', ['bad.i2c'], 'bad.i2c:2'],
    ['an unknown flag', ['good.i2c', '--nonsense'], '--nonsense'],
  ])("replaces an earlier run's results with its message, at %s", (_, args, message) => {
    const cwd = scratch({
      'good.i2c': 'board MAX8738\nS 2fW A ff A P',
      'bad.i2c': 'board MAX8738\nwat',
    });
    expect(biastwin(['run', 'good.i2c', ...OUTPUTS], { cwd }).status).toBe(0);
    expect(biastwin(['run', ...OUTPUTS, ...args], { cwd }).status).toBe(2);
    const read = (name) => readFileSync(join(cwd, name), 'utf8');
    expect(JSON.parse(read('a.json'))).toMatchObject({
      ok: false,
      error: expect.stringContaining(message),
    });
    expect(read('a.xml')).toMatch(new RegExp(`errors="1"[^]*<error .*${message}`));
  });

  it('touches no file of another kind, nor one that is also an input, and makes none', () => {
    const earlier = '{"ok":true}\n';
    const cwd = scratch({ 'a.xml': 'board MAX8738\n', 'a.json': earlier });
    const args = [
      'exec',
      '--board',
      'MAX8738',
      ...OUTPUTS,
      '--report',
      'a.html',
      '--',
      'cat',
      'a.json',
    ];
    expect(biastwin(args, { cwd }).status).toBe(2);
    expect(readFileSync(join(cwd, 'a.xml'), 'utf8')).toBe('board MAX8738\n');
    expect(readFileSync(join(cwd, 'a.json'), 'utf8')).toBe(earlier);
    expect(existsSync(join(cwd, 'a.html'))).toBe(false);
  });
});

describeWith([program('gcc')], "a program's output, when the result is kept", () => {
  const exec = ['exec', '--board', 'MAX8738', '--json-file', 'a.json', '--', 'sh', 'script'];

  it('still reaches stdout and stderr, once and byte for byte, and its end is in the result', () => {
    const cwd = scratch({
      script: "seq 150; printf '\\033[2J'; sleep 1; echo boom > /dev/stderr; exit 3",
    });
    const { stdout, stderr } = biastwin(exec, { cwd });
    expect(stdout).toMatch(/^1\n2\n[^]*\n150\n.\[2J$/);
    expect(stderr.match(/boom/g)).toHaveLength(1);
    const { output, earlierLines } = JSON.parse(readFileSync(join(cwd, 'a.json'), 'utf8'));
    expect([output.split('\n').length, earlierLines, output.includes('boom')]).toEqual([
      100,
      51,
      true,
    ]);
  });

  it('keeps its order when both go to one pipe, and ends the program when the reader leaves', () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'script'), 'while :; do echo a; echo b >&2; done');
    const pipeline = ['-c', '"$@" 2>&1 | head -n 2000', 'sh', process.execPath, BIN, ...exec];
    const { stdout } = spawnSync('sh', pipeline, { cwd, encoding: 'utf8', timeout: 100_000 });
    expect(stdout).toBe('a\nb\n'.repeat(1000));
    expect(readFileSync(join(cwd, 'a.json'), 'utf8')).toContain('SIGPIPE');
  });
});

it("a report's command can be pasted, and has no token in it", () => {
  expect(ownCommand(['serve', '--token', 'abc', '--token=abc', '--expect', 'vcom = 3V'])).toBe(
    "biastwin serve --token SECRET --token=SECRET --expect 'vcom = 3V'",
  );
});
