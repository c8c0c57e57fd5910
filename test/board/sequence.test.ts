import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { biastwin, ROOT, scratch } from '../support/command.js';
import { play, playFile, rulesOf } from '../support/play.js';

// On this board AVDD ramps to 5 V, and the LEDs to 40 mA, in 100 nF × 1.25 V / 3 µA = 41.667 ms.
// So AVDD passes 4 V after 33.333 ms, and the LEDs pass 1 mA after 1.042 ms. AVDD falls at 0.1 V/ms.
const boardWith = (...rows) =>
  join(
    scratch({
      'board.yaml': `extends: LT1942
chips: [{ part: LT1942, pins: { ctrl4: low } }]
sequence:\n${rows.map((row) => `  - { ${row} }\n`).join('')}`,
    }),
    'board.yaml',
  );
const T2 = 'name: T2, from: avdd above 4V, to: iled above 1mA, min: 200ms';
const T5 = 'name: T5, from: iled below 1mA, to: avdd below 4V, min: 100ms, max: 1s';
const lightAt = (time) => `cold\n@${time} set lt1942.ctrl4 high\n`;
const offAfter = (time) =>
  `${lightAt('1s')}@2s set lt1942.ctrl4 low\nwait ${time}\nset lt1942.shdn low\n`;

describe('a power sequence', () => {
  it('is measured between the crossings, even of a ramp that the last line began', async () => {
    const board = boardWith(T2);
    expect((await play(board, lightAt('232.3ms'))).findings).toEqual([]);
    const verdict = await play(board, lightAt('232.2ms'));
    expect(verdict.ok).toBe(false);
    expect(verdict.findings).toMatchObject([{ rule: 'sequence', parameter: 'T2', line: 2 }]);
    expect(verdict.findings[0].message).toContain('T2 was 199.908 ms, and must be at least 200 ms');
  });

  it('is broken if what must come first has not', async () => {
    const { findings } = await play(boardWith(T2), lightAt('1ms'));
    expect(findings[0].message).toMatch(/T2 was out of order.*came while avdd was 3 V/);
  });

  it.each([
    ['89ms', ['sequence:T5']],
    ['91ms', []],
    ['989ms', []],
    ['991ms', ['sequence:T5']],
  ])('checks a min and a max: a wait of %s and 10 ms of decay', async (time, rules) => {
    expect(rulesOf(await play(boardWith(T2, T5), offAfter(time)))).toEqual(rules);
  });

  it('counts from when `from` last became true', async () => {
    const lines = 'wait 1s\nset avdd 3V\nwait 1ms\nrelease avdd\nwait 50ms\nset lt1942.ctrl4 high';
    expect(rulesOf(await play(boardWith(T2), lines))).toEqual(['sequence:T2']);
  });

  it('does not check what is true as the run begins, and says what it left unchecked', async () => {
    const verdict = await play(boardWith(T5), 'cold\nwait 1s');
    expect(verdict.findings).toEqual([]);
    expect(verdict.notes.join()).toContain('T5 (avdd below 4V), so that was not checked');
  });

  it('takes a settled board to have been on for long, and cannot check a max from that', async () => {
    const verdict = await play(boardWith(`${T2}, max: 1s`), 'set lt1942.ctrl4 high');
    expect(verdict.findings).toEqual([]);
    expect(verdict.notes.join()).toContain('The max of T2 could not be checked');
  });

  it('lets one row be allowed, and not the others with it', async () => {
    const board = boardWith(T2, T5);
    const lines = `${lightAt('100ms')}wait 1s\npower off`;
    expect((await play(board, lines, { allow: ['sequence:t2'] })).ok).toBe(false);
    expect((await play(board, `allow sequence:T2\nallow sequence:T5\n${lines}`)).ok).toBe(true);
    const { notes } = await play(board, lines, { allow: ['sequence:T9'] });
    expect(notes.join()).toContain('sequence:T9 allows nothing');
  });

  it('fails the corner in which AVDD is slowest', () => {
    const cwd = scratch({ 'boot.i2c': lightAt('250ms') });
    const run = biastwin(['sweep', 'corners', 'boot.i2c', '--board', boardWith(T2)], { cwd });
    expect([run.status, run.stdout]).toEqual([1, expect.stringContaining('sequence')]);
  });

  it('has an example that passes through every row', async () => {
    const verdict = await playFile(join(ROOT, 'examples/tcon/restart.i2c'));
    expect(verdict).toMatchObject({ failures: [], findings: [], notes: [] });
  });

  it.each([
    [T2.replace('above', '>'), /Cannot read "avdd > 4V"/],
    [T2.replace('avdd', 'avd'), /avd.*avdd/s],
    [T2.replace('1mA', '1V'), /Cannot read "1V"/],
    [T2.replace('200ms', '200'), /200/],
    [`${T2}, max: 1ms`, /is under its min/],
    [T5, /Two intervals are called T5/],
  ])('refuses the row { %s }, at its line', async (row, message) => {
    const error = await play(boardWith(T5, row), 'wait 1ms').catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(error.place.line).toBe(5);
  });
});
