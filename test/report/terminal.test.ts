import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { biastwin, scratch } from '../support/command.js';

const STEP = 'board MAX8738\nS 2fW A ff A P\n';

describe('a name with control characters', () => {
  const name = 'a\x1b]0;x\x07\nPASS';

  it('stays on its line in the terminal', () => {
    const cwd = scratch({ [name]: `${STEP}expect hv = 1V` });
    const { stdout } = biastwin(['run', '-q', name], { cwd });
    expect(stdout).toContain('a?]0;x??PASS:3  failed');
    expect(stdout).toContain('FAIL  a?]0;x??PASS  ');
  });

  it('is escaped in any other message', () => {
    expect(biastwin(['run', `--${name}`, 'a.i2c']).stderr).toContain('a\\u001b]0;x\\u0007');
  });

  it('adds no line to a recording', () => {
    const cwd = scratch({ 'a.i2c': STEP, [name]: 'extends: MAX8738' });
    const { stderr } = biastwin(['run', 'a.i2c', '--board', name, '--record', 'r.i2c'], { cwd });
    expect(stderr).toContain('control character');
    expect(existsSync(join(cwd, 'r.i2c'))).toBe(false);
  });
});
