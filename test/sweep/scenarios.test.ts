import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { perform } from '../../src/board/procedures.js';
import { boardOf, createTwin } from '../../src/run/twin.js';
import { sweep } from '../../src/sweep/library.js';
import { parseLines } from '../../src/trace/parse.js';
import { Player } from '../../src/trace/player.js';
import { scratch } from '../support/command.js';

const CALIBRATE = 'examples/calibrate.i2c';
const SET_90 = 'S 2fW A 11 A 5a A P';
const STORE = 'S 2fW A aa A P';
const POLL = 'poll S 2fW A 55 A P within 20ms';
const WAIT = 'wait 12ms';

const on = (board, kind, scenario, options = {}) =>
  sweep(kind, { board, scenario, jobs: 1, ...options });
const failing = ({ rows }) => rows.filter(({ status }) => status === 'fail');
const tornRows = ({ rows }) =>
  rows.filter(({ findings }) => findings.includes('power-lost-during-store'));

describe('power-cut', () => {
  it('passes a scenario that stores again, though it expects one store', async () => {
    const result = await sweep('power-cut', { scenario: CALIBRATE, jobs: 1 });
    expect(result.ok).toBe(true);
    expect(result.rows.map(({ summary }) => summary)).toEqual([
      'no store is torn (max8738.stored = 64); next boot: recovers',
      expect.stringMatching(/^power-lost-during-store .*next boot: recovers$/),
      'no store is torn (max8738.stored = 91); next boot: recovers, redundant-store',
    ]);
  });

  it('cuts at the end of every bit, at each START and STOP, and at the end of the run', async () => {
    // A START, the fall after it, 27 clocks, a STOP, and the end.
    expect((await on('MAX8738', 'power-cut', [SET_90])).cases).toBe(1 + 1 + 27 + 1 + 1);
  });

  it.each([
    ['polls', POLL],
    ['waits', WAIT],
    ['just ends', '# nothing'],
  ])('finds the 11 ms of a store to the nanosecond when the scenario %s', async (_, last) => {
    const [torn, ...others] = tornRows(await on('MAX8738', 'power-cut', [SET_90, STORE, last]));
    expect(others).toEqual([]);
    expect(torn.spans.map(({ fromNs, toNs }) => toNs - fromNs)).toEqual([11e6 - 1]);
  });

  it('says that only strict fails a cut that comes after the end of the run', async () => {
    const late = async (strict) =>
      (await on('MAX8738', 'power-cut', [SET_90], { case: '1s', strict })).rows[0];
    expect(await late(false)).toMatchObject({ status: 'warn' });
    expect(await late(true)).toMatchObject({ status: 'fail', strict: true });
  });

  it('steps through a store as finely as it is asked to', async () => {
    const lines = ['S 28W A 00 A 5a A P', 'wait 30ms'];
    const stepped = await on('ISL78419', 'power-cut', lines, { step: '1ms' });
    const fine = await on('ISL78419', 'power-cut', lines, { step: '500us' });
    expect(fine.cases - stepped.cases).toBe(25);
    expect(tornRows(fine)).toHaveLength(1);
  });

  it('checks only the boot after the cut, on what was left', async () => {
    const lines = ['expect max8738.stored != 90', SET_90, STORE, WAIT];
    const result = await on('MAX8738', 'power-cut', lines);
    expect(failing(result).map(({ summary }) => summary)).toEqual([
      expect.stringContaining('stored = 90); next boot: fails at scenario:1'),
    ]);
  });

  it('does not apply an opening preset again', async () => {
    const lines = ['set max8738.stored 10', 'expect max8738.stored = 10', SET_90, STORE, WAIT];
    const { rows } = await on('MAX8738', 'power-cut', lines);
    expect(rows.map(({ status }) => status)).toEqual(['pass', 'fail', 'fail']);
  });

  it('leaves what the option and the seed say', async () => {
    const left = async (options) =>
      tornRows(await on('MAX8738', 'power-cut', [SET_90, STORE], options))[0].summary;
    expect(await left({ options: { 'max8738.tornWrite': 'old' } })).toContain('stored = 64');
    expect(await left({ seed: 2 })).not.toBe(await left({ seed: 3 }));
  });

  it.each([
    ['LT1942+MAX8738', 'max8738', [SET_90, STORE, POLL]],
    ['ISL78419', 'isl78419', ['speed 10kHz', 'S 28W A 00 A 5a A P', 'poll S 28W A P within 30ms']],
  ])('leaves on %s what a live run leaves, at both ends of each row', async (board, id, lines) => {
    const leftBy = (cutNs) => {
      const twin = createTwin(board);
      const live = boardOf(twin);
      const cut = new Error('cut');
      const alarm = live.clock.alarm(() => {
        live.clock.now = cutNs;
        throw cut;
      });
      // This rings before all else in the next nanosecond, when the instant of the cut is over.
      alarm.at(cutNs + 1);
      const run = () => perform(live, new Player(live).play(parseLines([...lines, 'wait 1s'], '')));
      expect(run).toThrow(cut);
      twin.power.cycle();
      return `${id}.stored = ${twin.get(`${id}.stored`)})`;
    };
    const { rows } = await on(board, 'power-cut', lines);
    expect(rows.length).toBeGreaterThan(1);
    for (const { summary, spans } of rows)
      for (const ns of [spans[0].fromNs, spans[0].toNs]) expect(summary).toContain(leftBy(ns));
  });

  it('replays stimuli on the way to a cut', async () => {
    const lines = ['allow store-refused', 'set hv 0V', 'S 2fW A ff A P', 'S 2fW A aa N P'];
    const result = await on('MAX8738', 'power-cut', [...lines, 'release hv', SET_90, STORE, WAIT]);
    expect(tornRows(result).flatMap(({ spans }) => spans)).toHaveLength(1);
  });
});

describe('corners', () => {
  it('names the figure that breaks a fixed delay, and its value', async () => {
    const lines = [SET_90, STORE, 'wait 11.2ms', 'S 2fW A 55 A P'];
    const result = await on('MAX8738', 'corners', lines);
    // tBUF, the delay, the START's hold and 17 clocks: 5.2 µs + 11.2 ms + 5.2 µs + 170 µs.
    expect(failing(result).map(({ label, summary }) => [label, summary.split(':')[0]])).toEqual([
      ['corner=max', 'fails at scenario'],
      ['max8738.writeTime=16.5ms', 'once max8738.writeTime is over 11.38 ms'],
    ]);
  });

  it('finds a limit in volts, and one under the typical value', async () => {
    const hv = await on('MAX8738', 'corners', ['set hv 0V', 'set hv 15.805V', SET_90, STORE]);
    expect(failing(hv).at(-1).summary).toContain('once max8738.hvThreshold is over 15.8 V');
    // AVDD is ten times the feedback voltage.
    const avdd = await on('ISL78419', 'corners', ['expect avdd > 7.9595V']);
    expect(failing(avdd).at(-1).summary).toContain('once isl78419.fbVoltage is under 0.796 V');
  });

  it('leaves alone a figure that the user has set', async () => {
    const options = { 'max8738.WRITETIME': '5ms' };
    const result = await sweep('corners', { scenario: CALIBRATE, options });
    expect([result.ok, result.notes]).toEqual([true, ['Left as you set them: max8738.writeTime.']]);
  });
});

describe('assumptions', () => {
  it('tries only the options that the run relied on, and names the one that matters', async () => {
    const result = await on('MAX8738', 'assumptions', [SET_90, 'expect max8738.code = 90']);
    expect(failing(result).map((row) => row.case)).toEqual(['max8738.dacBits=high']);
    expect(JSON.stringify(result.rows)).not.toMatch(/busyNacks|tornWrite/);
  });

  it('warns of another result that nothing expects, and fails it when strict', async () => {
    const lenient = await on('MAX8738', 'assumptions', [SET_90]);
    expect([lenient.ok, lenient.rows[0].status]).toEqual([true, 'warn']);
    expect((await on('MAX8738', 'assumptions', [SET_90], { strict: true })).ok).toBe(false);
  });
});

describe('faults', () => {
  it.each([
    [[WAIT], undefined],
    [['S 30W N P'], ['nack']],
  ])('says so when %j leaves it nothing to try', async (scenario, faults) => {
    const { cases, notes } = await on('MAX8738', 'faults', scenario, { faults });
    expect([cases, notes]).toEqual([0, [expect.stringContaining('none was tried')]]);
  });

  it('tries each byte and each bit of each transfer', async () => {
    // 3 NACKs, 24 flips, 2 kinds of stuck SDA, 24 resets and a missing chip, twice.
    expect((await on('MAX8738', 'faults', [SET_90, SET_90])).cases).toBe(2 * 54);
  });

  it('fails a write that is sent once, and passes one that is polled', async () => {
    const options = { faults: ['nack', 'stuck-sda', 'missing'], expect: ['max8738.code = 90'] };
    expect((await on('MAX8738', 'faults', [SET_90], options)).failed).toBe(3 + 1);
    expect((await on('MAX8738', 'faults', [`poll ${SET_90} within 1ms`], options)).ok).toBe(true);
  });

  it('does not fail the firmware for what the fault itself raises', async () => {
    const lines = [`poll ${SET_90} within 1ms`];
    const [row] = (await on('MAX8738', 'faults', lines, { case: 'flip byte 1 bit 7' })).rows;
    expect(row).toMatchObject({ status: 'pass', findings: [], excused: ['reserved-access'] });
  });

  it('says when a wrong value is stored', async () => {
    const options = { case: 'flip byte 2 bit 0' };
    const [row] = (await on('MAX8738', 'faults', [SET_90, STORE], options)).rows;
    expect(row.summary).toContain('leaves a wrong value in NVM');
    expect(row.details[0]).toBe('max8738.stored is 91, and was 90 after the baseline run.');
  });

  it('starts the scenario again after a reset, which must then clear the bus', async () => {
    const read = 'S 28W A 00 A Sr 28R A 80 N P';
    const options = { case: 'reset byte 3 bit 6' };
    expect((await on('ISL78419', 'faults', [read], options)).ok).toBe(false);
    expect((await on('ISL78419', 'faults', ['clocks 9', 'P', read], options)).ok).toBe(true);
  });

  it('times out a poll that would go on for hours', async () => {
    const options = { case: 'missing', timeout: '300ms' };
    const result = await on('MAX8738', 'faults', [`poll ${SET_90} within 24h`], options);
    expect(failing(result)[0].summary).toBe('a missing chip: hangs');
  });
});

describe('wear', () => {
  const twice = ['S 28W A 00 A 10 A P', 'wait 230ms', 'S 28W A 00 A 20 A P'];

  it('finds the boot at which a part passes its rating', async () => {
    // Two stores a boot against a rating of 30: the 24th is 80% of it, and the 31st one too many.
    const { rows, notes } = await on('MAX17094', 'wear', twice);
    expect(rows.map(({ label, summary }) => [label, summary])).toEqual([
      ['boots 1 to 11', '2 stores a boot: passes'],
      ['boots 12 to 15', '2 stores a boot: passes, endurance-low'],
      ['boot 16', '2 stores a boot: endurance-exceeded'],
    ]);
    expect(notes).toEqual(['MAX17094 passes its rating of 30 stores at boot 16.']);
  });

  it('predicts that boot when it stops short of it', async () => {
    const { ok, cases, notes } = await on('MAX17094', 'wear', twice, { boots: 5 });
    expect([ok, cases, notes[0]]).toEqual([true, 5, expect.stringContaining('at boot 16')]);
  });

  it('runs every boot of firmware that never stores the same twice', async () => {
    const options = { options: { 'max8738.endurance': 20 } };
    const result = await on('MAX8738', 'wear', ['S 2fW A ff A P', STORE], options);
    expect(failing(result).map(({ label }) => label)).toEqual(['boot 21']);
  });

  it('says so when it stops at 2,000 boots, short of the rating', async () => {
    // Each boot stores the next code, for ever, since the step wraps.
    const options = { 'max8738.endurance': 2001, 'max8738.stepAtEnd': 'wrap' };
    const counter = ['S 2fW A ff A P', STORE];
    const { cases, notes } = await on('MAX8738', 'wear', counter, { options });
    expect([cases, notes]).toEqual([2000, [expect.stringContaining('stopped after 2000 boots')]]);
    expect((await on('MAX8738', 'wear', counter, { options, boots: 3 })).notes).toEqual([]);
  });

  it('holds an expectation at the end to the whole life of the part', async () => {
    const options = { scenario: CALIBRATE, expect: ['max8738.writes <= 3'] };
    expect(failing(await sweep('wear', options))[0].label).toBe('boots 4 to 1000');
  });

  it('starts from a state file, and leaves it as it was', async () => {
    const chips = { max17094: { part: 'MAX17094', stored: 1, writes: 27 } };
    const text = JSON.stringify({ version: 1, chips });
    const state = join(scratch({ 'state.json': text }), 'state.json');
    expect(failing(await on('MAX17094', 'wear', twice, { state }))[0].label).toBe('boot 2');
    expect(readFileSync(state, 'utf8')).toBe(text);
  });
});

describe('every kind', () => {
  it('stops if the baseline run fails', async () => {
    const result = await on('MAX8738', 'corners', ['expect max8738.code = 1']);
    expect(result).toMatchObject({ ok: false, cases: 0, rows: [], unvaried: { ok: false } });
  });

  it.each(['power-cut', 'faults', 'corners', 'wear'])(
    '%s is split whole over shards',
    async (kind) => {
      const lines = ['expect max8738.code = 64', SET_90, STORE];
      const whole = await on('MAX8738', kind, lines);
      const sums = { cases: 0, failed: 0 };
      for (const shard of ['1/3', '2/3', '3/3']) {
        const part = await on('MAX8738', kind, lines, { shard });
        sums.cases += part.cases;
        sums.failed += part.failed;
      }
      expect(sums).toEqual({ cases: whole.cases, failed: whole.failed });
    },
  );

  it('can be aborted', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(sweep('faults', { scenario: CALIBRATE, ...options })).rejects.toThrow(/abort/);
  });

  it.each([
    ['cuts', {}, /Unknown kind of sweep/],
    ['wear', { boots: 0 }, /boots: It cannot be 0/],
    ['faults', { shard: '3/2' }, /not a shard/],
    ['faults', { sede: 1 }, /Did you mean "seed"/],
    ['faults', { scenario: undefined }, /nothing to sweep/],
    ['faults', { command: ['true'] }, /calibrate.i2c:6: A scenario that is played alongside/],
    ['corners', { case: 'max8738.writeTim=1ms' }, /Did you mean "writeTime"/],
  ])('refuses %s with %j', async (kind, options, message) => {
    await expect(sweep(kind, { scenario: CALIBRATE, ...options })).rejects.toThrow(message);
  });
});
