import { describe, expect, it } from 'vitest';
import { boardOf, createTwin } from '../../../src/run/twin.js';
import { valueAt } from '../../../src/report/html/curve.js';
import { History } from '../../../src/report/html/history.js';
import { drawnTimeOf, shortenPauses, trueTimeOf } from '../../../src/report/page/pauses.js';
import { bandsOf, levelsOf, periodOf } from '../../../src/report/page/wave.js';
import { ms } from '../../../src/sim/units.js';

function watched(part = 'MAX8738', options = {}) {
  const twin = createTwin(part, options);
  const board = boardOf(twin);
  const entries = [];
  const history = new History(board, '', 1000, (entry) => entries.push(entry));
  const curve = (name) =>
    history.recorder.curves[history.recorder.info.curves.findIndex((it) => it.name === name)];
  return { twin, board, entries, history, curve };
}

describe("a run's history", () => {
  it('draws a ramp as a ramp and a step as a step', () => {
    const { twin, board, curve } = watched();
    board.set('avdd', '6V', ms(4));
    twin.wait('3ms');
    board.set('avdd', '9V');
    twin.wait('2ms');
    expect(valueAt(curve('avdd'), ms(1))).toBeCloseTo(9, 9);
    expect(valueAt(curve('avdd'), ms(3), 'before')).toBeCloseTo(7, 9);
    expect([ms(3), ms(5)].map((timeNs) => valueAt(curve('avdd'), timeNs))).toEqual([9, 9]);
  });

  it('draws a ramp that is still under way when the run ends', () => {
    const { twin, board, history, curve } = watched();
    board.set('avdd', '6V', ms(4));
    twin.wait('2ms');
    history.stop();
    expect(valueAt(curve('avdd'), ms(2))).toBeCloseTo(8, 9);
  });

  it.each(['MAX17094', 'ISL78419', 'LT1942+MAX8738', 'MAX1621-NEG'])(
    'has the value that %s had at any time of a power cycle',
    (part) => {
      const { twin, history, curve } = watched(part, { cold: true });
      const nets = history.recorder.info.curves.filter(({ plot }) => plot !== 'activity');
      const seen = [];
      for (let step = 0; step < 400; step++) {
        if (step === 200) twin.power.off();
        twin.wait('731us');
        for (const { name } of nets) seen.push([name, twin.timeNs, twin.get(name)]);
      }
      twin.wait('1h');
      expect(nets.length).toBeGreaterThan(2);
      for (const [name, timeNs, value] of seen)
        expect(valueAt(curve(name), timeNs, 'before')).toBeCloseTo(value, 6);
    },
  );

  it('merges the polls of a busy chip into one row, and no others', () => {
    const { twin, board, entries } = watched();
    twin.i2c.write(0x2f, [0x11, 90]);
    twin.i2c.write(0x2f, [0xaa]);
    for (let poll = 0; poll < 20; poll++) expect(() => twin.i2c.write(0x2f, [0x55])).toThrow();
    twin.wait('11ms');
    twin.i2c.write(0x2f, [0x55]);
    twin.wait('5ms');
    twin.i2c.write(0x2f, [0x55]);
    expect(entries.map(({ kind, count }) => `${kind} ${count}`)).toEqual([
      'transaction 1',
      'transaction 1',
      'nacked 20',
      'transaction 1',
      'transaction 1',
    ]);
    expect(board.transactions).toBe(24);
  });

  it('does not merge transactions whose timing differs', () => {
    const { twin, entries } = watched('ISL78419');
    for (const speed of ['100kHz', '100kHz', '110kHz']) {
      twin.i2c.speed(speed);
      twin.i2c.writeRead(0x28, [0], 1);
    }
    expect(entries.map(({ count }) => count)).toEqual([2, 1]);
  });

  it('does not merge transactions whose findings differ', () => {
    const { twin, board, entries } = watched();
    const raise = () => board.findings.raise({ rule: 'store-burst', text: 'As if a rule had.' });
    // Once while the transaction is open, and once after its row has been made.
    for (const when of ['never', 'never', 'during', 'during', 'never', 'never', 'after']) {
      const stop = when === 'during' ? board.bus.monitor.opened.on(raise) : undefined;
      twin.i2c.write(0x2f, [0x55]);
      stop?.();
      const timeNs = entries.at(-1).endNs;
      if (when === 'after') board.findings.raise({ rule: 'store-burst', text: '', timeNs });
    }
    expect(entries.map(({ count, raised = [] }) => `${count} ${raised}`)).toEqual([
      '2 ',
      '2 store-burst',
      '2 ',
      '1 store-burst',
    ]);
  });

  it('keeps a write that a NACK stopped apart from the polls around it, and gives its bytes', () => {
    const { twin, entries } = watched('ISL78419');
    twin.i2c.write(0x28, [0x00, 90]);
    for (const bytes of [[], [], [0x02, 0x80], []])
      expect(() => twin.i2c.write(0x28, bytes)).toThrow();
    expect(
      entries.slice(1).map(({ count, meaning }) => [count, meaning.split('not sent: ')[1]]),
    ).toEqual([
      [2, undefined],
      [1, '02 80'],
      [1, undefined],
    ]);
  });

  it('keeps the edges of a transaction, after any number of bare clocks', () => {
    const { twin, board, entries } = watched();
    board.master.clocks(5000);
    twin.i2c.write(0x2f, [0x11, 0x5a]);
    const levels = levelsOf(entries[0].wave);
    const bits = levels.risesNs.map((timeNs) => valueAt(levels.sda, timeNs)).join('');
    // 2fh and W, 11h, 5ah, each with its ACK, and the low SDA before the STOP.
    expect(bits).toBe('010111100' + '000100010' + '010110100' + '0');
    // At 100 kHz the START is held for 5.2 µs, and a clock takes 10 µs.
    expect(bandsOf(entries[0].text, levels).slice(0, 3)).toMatchObject([
      { label: 'S', fromNs: 0, toNs: 5200 },
      { label: '2fW', fromNs: 5200, toNs: 85_200 },
      { label: 'A', fromNs: 85_200, toNs: 95_200 },
    ]);
  });

  it('marks a stretched clock, and draws it short', () => {
    const { twin, board, entries } = watched();
    // SCL is low from 85.2 µs to 90.4 µs after the START, before the address is ACKed.
    board.bus.monitor.opened.on((startNs) => {
      board.clock.alarm(() => board.bus.holdScl(true)).at(startNs + 86_000);
      board.clock.alarm(() => board.bus.holdScl(false)).at(startNs + 85_200 + ms(5));
    });
    twin.i2c.write(0x2f, [0x11, 0x5a]);
    const levels = levelsOf(entries[0].wave);
    const endNs = 85_200 + ms(5);
    expect(levels.stretches).toEqual([{ fromNs: 85_200, toNs: endNs }]);
    const { wave, pauses } = shortenPauses(entries[0].wave, periodOf(levels));
    expect(levelsOf(wave).lastNs).toBeLessThan(ms(0.5));
    expect(trueTimeOf(pauses, drawnTimeOf(pauses, endNs + 7000))).toBe(endNs + 7000);
    expect(trueTimeOf(pauses, drawnTimeOf(pauses, ms(2)))).toBeUndefined();
  });

  it('says that a store was lost, or torn', () => {
    const { twin, board, entries } = watched('ISL78419');
    board.set('avdd', '5V');
    twin.wait('1s');
    twin.i2c.write(0x28, [0, 53]);
    twin.wait('1s');
    expect(entries.at(-1).meaning).toBe('store 53 to IVR, but it was lost: IVR still holds 128');
    board.release('avdd');
    twin.wait('1s');
    twin.i2c.write(0x28, [0, 55]);
    twin.wait('1ms');
    board.set('isl78419.en', 'low');
    twin.wait('1s');
    expect(entries.at(-1)).toMatchObject({
      text: 'store lost',
      meaning: 'ISL78419: IVR still holds 128',
    });
    board.release('isl78419.en');
    twin.wait('1s');
    twin.i2c.write(0x28, [0, 54]);
    twin.wait('1ms');
    twin.power.off();
    expect(
      entries.slice(-3).map(({ text, meaning }) => (meaning.startsWith('store') ? meaning : text)),
    ).toEqual(['store 54 to IVR', 'power off', 'store torn']);
  });

  it('says why an address was not answered', () => {
    const { twin, entries } = watched();
    expect(() => twin.i2c.write(0x5e, [0])).toThrow();
    expect(entries[0].meaning).toMatch(/^NACK: nothing is at 5eh.*shifted/);
  });
});
