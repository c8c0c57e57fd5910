import { expect, it } from 'vitest';
import { scratch } from '../../support/command.js';
import { SANITIZERS as flags } from '../../support/sanitizers.js';
import { describeSlow } from '../../support/tools.js';
import { compile, exec, fixture, GCC } from '../exec-support.js';

describeSlow([GCC], 'the C side', () => {
  it('builds with no warning, and runs clean under AddressSanitizer and UBSan', () => {
    const env = { XDG_CACHE_HOME: scratch(), CC: `gcc -Werror ${flags.join(' ')}` };
    const ioctls = compile('ioctls.c', { flags });
    const commands = [
      ...['smbus', 'pec', 'flags', 'errors', 'descriptors'].map((group) => [ioctls, group]),
      [compile('waits.c', { flags })],
      ...['plain', 'stm32', 'zephyr'].map((hal) => [compile(`${hal}.c`, { hal, flags })]),
    ];
    for (const command of commands) {
      const run = exec(command, { board: fixture('board.yaml'), env });
      expect(run.lines.length).toBeGreaterThan(0);
      expect(run.stderr).not.toMatch(/Sanitizer|runtime error|The program (exited|was killed)/);
    }
  });
});
