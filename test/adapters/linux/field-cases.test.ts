import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { halFlags } from '../../../src/adapters/hal-flags.js';
import { scratch } from '../../support/command.js';
import { describeWith } from '../../support/tools.js';
import { compile, exec, GCC, I2C_TOOLS } from '../exec-support.js';

describeWith([GCC, I2C_TOOLS], 'cases from the field', () => {
  let firmware;
  beforeAll(() => {
    firmware = compile('field.c', { hal: 'stm32', flags: halFlags('zephyr') });
  });
  const play = (board, ...args) =>
    exec([firmware, ...args], { board, options: ['--pin-time', '0'] });

  it('after a store, HAL_I2C_IsDeviceReady fails with 3 trials and succeeds with 1000', () => {
    const { lines, rules, status } = play('ISL78419', 'device-ready');
    expect([lines.slice(0, 2), rules, status]).toEqual([['1', '0'], [], 0]);
    expect(Number(lines[2])).toBeGreaterThanOrEqual(25);
    expect(Number(lines[2])).toBeLessThan(25.3);
  });

  it("a driver's wait of 100 ms suits the ISL78419, and turns the MAX17094's writes into stores", () => {
    const suited = play('ISL78419', 'similar-driver');
    expect([suited.rules, suited.signals['isl78419.writes']]).toEqual([[], 1]);
    const lost = play('MAX17094', 'similar-driver');
    expect([lost.rules, lost.signals['max17094.writes']]).toEqual([['write-while-busy'], 2]);
  });

  it('a read of no bytes sticks the bus with 20h stored, and not with A0h', () => {
    const stuck = play('ISL78419', 'empty-read', '0x20');
    expect(stuck.rules).toEqual(['bus-stuck']);
    expect(stuck.wire[1]).not.toMatch(/P$/);
    const free = play('ISL78419', 'empty-read', '0xa0');
    expect([free.rules, free.wire[1]]).toEqual([[], 'S 28R A P']);
  });

  it('a master that resets in a read sticks the bus, unless a bus clear follows', () => {
    expect(play('ISL78419', 'reset-in-a-read', '0').rules).toEqual(['bus-stuck']);
    const cleared = play('ISL78419', 'reset-in-a-read', '1');
    expect([cleared.lines, cleared.rules]).toEqual([['0'], []]);
  });

  it('boots that each store 5Ah are redundant from 2, low at 800 and exceeded at 1001', () => {
    const path = join(scratch(), 'panel.json');
    const boot = () => exec([firmware, 'store'], { options: ['--state', path] }).rules;
    const skipTo = (number) => {
      const state = JSON.parse(readFileSync(path, 'utf8'));
      state.chips.isl78419.writes = number - 1;
      writeFileSync(path, JSON.stringify(state));
    };
    expect([boot(), boot()]).toEqual([[], ['redundant-store']]);
    skipTo(799);
    expect(boot()).toEqual(['redundant-store']);
    expect(boot()).toContain('endurance-low');
    skipTo(1000);
    expect(boot()).not.toContain('endurance-exceeded');
    expect(boot()).toContain('endurance-exceeded');
  });

  it('a tLOW of 1.008 µs is one finding on the MAX17094 and none on the ISL78419; both take the data', () => {
    const slow = play('MAX17094', 'short-low-time');
    expect(slow.findings).toMatchObject([{ rule: 'timing', parameter: 'tLOW' }]);
    expect(slow.signals['max17094.code']).toBe(100);
    const fast = play('ISL78419', 'short-low-time');
    expect([fast.rules, fast.signals['isl78419.code']]).toEqual([[], 100]);
  });

  it('a clock pulse of 500 ns is missed by the MAX8738 and counted by the ISL78419', () => {
    const missed = play('MAX8738', 'short-pulse', '0x2f');
    expect(missed.signals['max8738.code']).not.toBe(0x15);
    expect(missed.findings).toContainEqual(expect.objectContaining({ parameter: 'tHIGH' }));
    const counted = play('ISL78419', 'short-pulse', '0x28');
    expect([counted.rules, counted.signals['isl78419.code']]).toEqual([[], 0x15]);
  });

  it('a read with the power off is a NACK, never 00h', () => {
    const options = ['--scenario', join(scratch({ 'off.i2c': 'power off\n' }), 'off.i2c')];
    const run = exec(['i2cget', '-y', '1', '0x28'], { options });
    expect([run.stdout, run.wire, run.status]).toEqual(['', ['S 28R N P'], 1]);
  });
});
