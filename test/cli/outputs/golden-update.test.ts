import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { biastwin, ROOT, scratch } from '../../support/command.js';

// VCOM is 4 V × (1 − (255 − code) / 255 × 200k / (20 × RSET)): 2.797 V at code 64, with 24.9k.
const setCode = (code) => `board ISL78419\nS 28W A 02 A 80 A P\nS 28W A 00 A ${code} A P\n`;
const GOOD = `${setCode('40')}wait 1ms\n`;

function workspace(files = {}) {
  const cwd = scratch(files);
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  const run = (text, ...flags) => {
    write('run.i2c', text);
    return biastwin(['run', '-q', 'run.i2c', ...flags], { cwd });
  };
  return {
    run,
    write,
    read: () => readFileSync(join(cwd, 'g.i2c'), 'utf8'),
    gate: (text, ...flags) => run(text, '--golden', 'g.i2c', ...flags),
    update: (text) => run(text, '--golden', 'g.i2c', '--update'),
  };
}

describe('a golden trace', () => {
  it('fails a run with the same writes and a different voltage', () => {
    const { gate, update, read } = workspace({
      'rset.yaml': 'extends: ISL78419\nchips: [{ part: ISL78419, components: { RSET: 25.5k } }]',
    });
    update(GOOD);
    expect(read()).toContain('expect vcom = 2.797V +- 14mV\n');
    expect(gate(setCode('40')).status).toBe(0);
    expect(gate(GOOD, '--board', 'rset.yaml').stdout).toContain('got 2.825 V');
    // With no wait after it, the rails have yet to fall as the run ends.
    const { status, stdout } = gate(`${GOOD}set isl78419.en low`);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/g\.i2c:\d+.*vcom.*got 0 V/s)]);
  });

  it('does not fail on an expectation that held only briefly, or on wear from before the run', () => {
    const store = 'S 28W A 00 A 40 A P\n';
    const { gate } = workspace({
      'g.i2c': `board ISL78419\n${store}expect isl78419.busy = true\nexpect isl78419.writes = 1`,
    });
    const { status, stdout } = gate(`board ISL78419\nset isl78419.writes 7\n${store}`);
    expect([status, stdout]).toEqual([0, expect.stringContaining('only for a moment')]);
  });

  it('is compared in what it writes to a declared memory', () => {
    const { gate, update } = workspace({
      'b.yaml': 'extends: ISL78419\ndevices: [{ address: 0x50 }]',
    });
    const boot = (lines) => `${GOOD.replace('ISL78419', 'b.yaml')}${lines}`;
    update(boot('S 50W A 10 A 5a A P'));
    expect(gate(boot('S 50W A 10 A 5a A P\nS 50W A 00 A P\nS 50R A ff N P')).status).toBe(0);
    expect(gate(boot('S 50W A 10 A 5b A P')).stdout).toContain('A write differs');
    update(boot(''));
    expect(gate(boot('S 50W A 10 A 5a A P')).stdout).toContain('extra write');
  });
});

describe('--update', () => {
  it('changes only the lines that differ in meaning, and keeps what a person wrote', () => {
    const { gate, update, read, write } = workspace();
    update(GOOD);
    const edited = read()
      .replace('board ISL78419\n', '# Release 1.2\nboard ISL78419\n')
      .replace(/avdd = .*/, 'avdd = 8V +- 2%')
      .concat('expect vcom > 2V  # or the panel washes out\n');
    write('g.i2c', edited);
    expect(update(GOOD.replace('S 28W', 'wait 3ms\nS 28W')).status).toBe(0);
    expect(read()).toBe(edited);

    update(setCode('80'));
    const [before, after] = [edited.split('\n'), read().split('\n')];
    expect(after.filter((line, index) => line !== before[index])).toEqual([
      expect.stringContaining('S 28W A 00 A 80 A P'),
      'expect isl78419.code = 128',
      'expect vcom = 3.2V +- 16mV',
    ]);
    expect(gate(setCode('80')).status).toBe(0);
  });

  it('refuses a run that fails a hand-written expectation', () => {
    const golden = `${GOOD}expect vcom < 3V\n`;
    const { update, read } = workspace({ 'g.i2c': golden });
    const { status, stdout } = update(setCode('80'));
    expect([status, stdout]).toEqual([1, expect.stringMatching(/g\.i2c:5.*expected vcom < 3V/s)]);
    expect(read()).toBe(golden);
  });

  it('moves a golden trace to another board', () => {
    const { gate, update, read } = workspace();
    update(`option isl78419.writeTime 3ms\n${GOOD}set isl78419.vflk high`);
    const other = 'board MAX8738\nS 2fW A 11 A 5a A P';
    expect([update(other).status, gate(other).status]).toEqual([0, 0]);
    expect(read()).not.toMatch(/isl78419|vgon/i);
  });

  it('takes new times where the old ones would no longer play', () => {
    const { run, update, read } = workspace();
    const store = (code) => `S 28W A 00 A ${code} A P\nwait 26ms\n`;
    update('board ISL78419\nS 28W A 02 A 00 A P\nS 28W A 02 A 80 A P');
    update(`board ISL78419\nS 28W A 02 A 00 A P\n${store('10')}S 28W A 02 A 80 A P`);
    expect(run(read(), '--strict').status).toBe(0);
  });
});

it('passes a recording of the first release, and an update brings it up to date', () => {
  const [golden, run] = ['test/formats/recording-1.i2c', 'examples/golden/today.i2c'].map((file) =>
    readFileSync(join(ROOT, file), 'utf8'),
  );
  const { gate, update, read } = workspace({ 'g.i2c': golden });
  expect([gate(run).status, gate(run, '--exact').status, update(run).status]).toEqual([0, 0, 0]);
  expect(
    read()
      .split('\n')
      .filter((line) => !golden.includes(line)),
  ).toEqual([
    expect.stringContaining('poll S 2fW A 55 A P within 20ms'),
    'expect avdd = 10V +- 50mV',
    'expect hv = 20V +- 100mV',
    'expect vcom = 3.577V +- 18mV',
  ]);
});
