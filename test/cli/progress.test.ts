import { syncBuiltinESMExports } from 'node:module';
import tty from 'node:tty';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { showProgress, withProgress } from '../../src/cli/progress.js';
import { beforePrint } from '../../src/report/terminal.js';

const { isTTY } = process.stderr;
afterEach(() => {
  process.stderr.isTTY = isTTY;
  vi.restoreAllMocks();
  syncBuiltinESMExports();
  vi.unstubAllEnvs();
});

/** What stderr gets from `work`, which is given a function that sets the wall clock. */
async function shown(terminal, work) {
  process.stderr.isTTY = terminal;
  vi.spyOn(tty, 'isatty').mockReturnValue(terminal);
  syncBuiltinESMExports();
  vi.stubEnv('TERM', 'xterm');
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  await withProgress(async () => work((ms) => now.mockReturnValue(ms)));
  return write.mock.calls.map(([text]) => text).join('');
}

const fortyPercentAt = (elapsedMs) => (at) => {
  at(elapsedMs);
  showProgress(0.4);
};

describe('the progress bar', () => {
  it('shows on a terminal once the work has taken a while', async () => {
    expect(await shown(true, fortyPercentAt(2000))).toMatch(/reading \[=+-+\] 40%/);
  });

  it('does not show for short work', async () => {
    expect(await shown(true, fortyPercentAt(100))).toBe('');
  });

  it('does not show in a log', async () => {
    expect(await shown(false, fortyPercentAt(2000))).toBe('');
  });

  it('has no bar for work of unknown length', async () => {
    const text = await shown(true, (at) => {
      at(2000);
      showProgress(undefined, 'running', '3 s of virtual time');
    });
    expect(text).toContain('running 3 s of virtual time');
  });

  it.each([
    ['comes back after a whole line of output', 'done\n', true],
    ['never wipes a line that is unfinished', 'login: ', false],
  ])('%s', async (_, output, comesBack) => {
    const text = await shown(true, (at) => {
      beforePrint.emit(Buffer.from(output));
      fortyPercentAt(2000)(at);
    });
    expect(text.includes('40%')).toBe(comesBack);
  });
});
