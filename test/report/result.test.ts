import { describe, expect, it } from 'vitest';
import { testCasesOf } from '../../src/report/junit.js';
import { occurrenceLines } from '../../src/report/occurrence-lines.js';
import { runResult } from '../../src/report/run-result.js';
import { formatTail, lastLines, TailBuffer } from '../../src/run/output-tail.js';
import { biastwin, scratch } from '../support/command.js';
import { play } from '../support/play.js';

const resultOf = async (lines, flags) =>
  runResult('test', await play('MAX8738', lines.join('\n'), flags));

describe('a truncated list says how much was left out', () => {
  it('of the occurrences, with each source line before any repeat', async () => {
    const { problems } = await resultOf(['repeat 150', 'S 2fW A 42 N P', 'end', 'S 2fW A 43 N P']);
    const lines = occurrenceLines(problems[0], { limit: 3 });
    expect(
      lines.filter((line) => line.startsWith('  at ')).map((line) => /:\d/.exec(line)[0]),
    ).toEqual([':2', ':2', ':4']);
    expect(lines.at(-1)).toBe('  and 148 more');
  });

  it('of the failures, which are all counted', async () => {
    const { facts, problems } = await resultOf(Array(1200).fill('expect vcom = 9V'));
    expect(facts).toContain('1200 failures');
    expect(problems.at(-1)).toMatchObject({ message: 'further failures', count: 200 });
  });

  it('of an output of any length', () => {
    const buffer = new TailBuffer();
    for (let line = 1; line <= 50_000; line++) buffer.add(`line ${line}\n`);
    expect(formatTail(lastLines(buffer.tail, 2))).toBe(
      '[49998 earlier lines]\nline 49999\nline 50000',
    );
  });
});

describe('--strict is given as the cause', () => {
  const WARNING = 'S 2fW A 11 A 80 A P';
  const causeGiven = async (lines) => {
    const [{ failure }] = testCasesOf(await resultOf(lines, { strict: true }));
    return failure.text.includes('It fails only because of --strict.');
  };

  it('of a run that has only a warning, or checks nothing, but not beside an error', async () => {
    expect(await causeGiven([WARNING])).toBe(true);
    expect(await causeGiven(['fault nack byte 9', 'S 2fW A ff A P'])).toBe(true);
    expect(await causeGiven([WARNING, 'S 2fW A 42 N P'])).toBe(false);
  });

  it("of a sweep's row that would have been a WARN", () => {
    const cwd = scratch({ 'a.i2c': 'board MAX8738\nS 2fW ? 11 ? 10 ? P\n' });
    const args = ['sweep', 'faults', 'a.i2c', '--case', 'flip byte 2 bit 0', '--strict'];
    expect(biastwin(args, { cwd }).stdout).toMatch(
      /^FAIL .*another code\n.*\n +It fails only because of --strict/,
    );
  });
});
