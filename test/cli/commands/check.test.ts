import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { samplesOf, vcd } from '../../capture/layouts.js';
import { biastwin, scratch } from '../../support/command.js';

function check(lines, flags, files = {}) {
  const cwd = scratch({ 'boot.vcd': vcd(samplesOf(lines)), ...files });
  return biastwin(['check', 'boot.vcd', ...flags], { cwd });
}

describe('biastwin check', () => {
  it('passes a capture that the twin agrees with, and leaves the board as the real one was', () => {
    const lines = ['S 28W A 00 A Sr 28R A c8 N P'];
    const flags = ['--board', 'ISL78419', '--expect', 'vcom = 3.654V +- 1mV'];
    const { status, stdout } = check(lines, flags);
    expect(stdout).toMatch(/IVR held 200[^]*PASS/);
    expect(status).toBe(0);
  });

  it('exits with 1 at a disagreement, which --json has among its failures', () => {
    const { status, stdout } = check(['S 2fW A 42 A P'], ['--board', 'MAX8738', '--json']);
    expect(JSON.parse(stdout).failures).toMatchObject([
      {
        file: 'boot.vcd',
        timeNs: 20_000,
        message: expect.stringContaining('ACKed 42h, where the twin NACKs it'),
      },
    ]);
    expect(status).toBe(1);
  });

  it('does not say that polling goes on, once a poll of the address has been ACKed', () => {
    const lines = ['S 28W A 00 A 22 A P', 'S 28W N P', 'S 28W N P'];
    const said = (...last) => check([...lines, ...last], ['--board', 'ISL78419']).stdout;
    expect(said('S 28W N')).toContain('still being polled');
    expect(said('S 28W A P', 'S ~0101')).not.toContain('still being polled');
  });

  it('exits with 1 if nothing in the capture is for a chip', () => {
    const { status, stdout } = check(['S 50W A 00 A P'], ['--board', 'MAX8738']);
    expect(stdout).toContain('Nothing reached any chip');
    expect(status).toBe(1);
  });

  it('takes the supplies, which a capture does not show, from --scenario', () => {
    const lines = ['S 2fW A 11 A 20 A P', 'S 2fW A aa N P'];
    const flags = ['--board', 'MAX8738', '--json', '--scenario', 'low.i2c'];
    const { failures, findings } = JSON.parse(
      check(lines, flags, { 'low.i2c': 'set hv 12V\n' }).stdout,
    );
    expect(failures).toEqual([]);
    expect(findings.map(({ rule }) => rule)).toContain('store-refused');
  });

  describe('on a board whose firmware raises EN', () => {
    const lines = ['S 28W A 00 A Sr 28R A 80 N P', 'S 28W A 00 A 14 A P'];
    const files = {
      'b.yaml': 'version: 1\nextends: ISL78419\nchips:\n  - part: ISL78419\n    pins: {en: low}\n',
      'run.i2c': `board b.yaml\nset isl78419.en high\nwait 1s\n${lines.join('\n')}\n`,
    };

    it('suggests --scenario before it suggests an option', () => {
      expect(check(lines, ['--board', 'b.yaml'], files).stdout).toMatch(/--scenario[^]*--option/);
    });

    it('a capture does not differ from the run that it shows', () => {
      const cwd = scratch({ 'boot.vcd': vcd(samplesOf(lines)), ...files });
      expect(biastwin(['diff', 'boot.vcd', 'run.i2c'], { cwd }).status).toBe(0);
      expect(biastwin(['diff', 'run.i2c', 'boot.vcd'], { cwd }).status).toBe(0);
    });
  });

  it('exits with 2 for a file that is no capture', () => {
    const file = join(scratch({ notes: 'hello\n' }), 'notes');
    expect(biastwin(['check', file, '--board', 'MAX8738'])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/^biastwin: .*format of this file is unknown.*\n$/),
    });
  });
});
