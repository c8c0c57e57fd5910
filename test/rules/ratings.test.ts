import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { boardOf, createTwin } from '../../src/run/twin.js';
import { scratch } from '../support/command.js';
import { play, rulesOf } from '../support/play.js';
import { PAIR, write } from './support.js';

const boardFile = (text) => join(scratch({ 'board.yaml': text }), 'board.yaml');
const messagesOf = ({ findings }) => findings.map(({ message }) => message).join('\n');

describe('supply-out-of-range', () => {
  it.each([
    ['MAX8738', 85],
    ['MAX17094', 85],
    ['ISL78419', 105],
    ['MAX1620', 85],
    ['MAX1621', 85],
    ['LT1942', 85],
  ])('holds the %s to -40 °C to %d °C', async (part, most) => {
    const at = async (degrees) => rulesOf(await play(part, `set temperature ${degrees}`));
    expect([await at(-40), await at(most)]).toEqual([[], []]);
    for (const degrees of [-41, most + 1])
      expect(await at(degrees)).toEqual(['supply-out-of-range']);
  });

  it("holds a user's part to the temperature that its file gives", async () => {
    const folder = scratch({
      'dac.yaml': 'part: DAC\naddress: 0x74\ntemperature: [0, 70]\nregisters: [{ at: 0, name: a }]',
      'board.yaml': 'modules: [dac.yaml]\nsupplies: { vin: 3.3V }\nchips: [{ part: DAC }]',
    });
    const verdict = await play(join(folder, 'board.yaml'), 'set temperature 71');
    expect(messagesOf(verdict)).toContain('at most 70 °C');
  });

  // prettier-ignore
  it.each([
    // The divider puts 20 V × 100 / 534 on POK.
    ['MAX1621', 'set batt 20', 'POK at 3.745 V, past its absolute maximum rating of VDD + 0.3 V (3.6 V)'],
    ['MAX1620', 'set max1620.pol 5', 'POL at 5 V, past its absolute maximum rating of VDD + 0.3 V'],
    ['MAX1621', 'power off\nset max1621.pok 10', 'POK at 10 V'],
    ['MAX1621', 'set batt 12\nS 2cW A ff A P', 'at 12.5 V, where nothing is guaranteed. It must be at least 1.1 × BATT (13.2 V)'],
    ['MAX17094', 'set max17094.sense 4.2\nwait 1ms', 'at most VL (4 V)'],
    ['MAX17094', 'set max17094.sense 5.5', 'absolute maximum rating of VL + 0.3 V (4.3 V)'],
    ['MAX17094', 'set max17094.y7 23', 'GON2 + 0.3 V (22.3 V)'],
    ['MAX17094', 'set vcom 9', 'AVDD + 0.3 V'],
    ['ISL78419', 'set isl78419.gpm_lo 23.5\nwait 1ms', 'at most VGH − 2 V (22 V)'],
    ['ISL78419', 'set isl78419.gpm_lo 0.5\nwait 1ms', 'at least 2 V'],
    ['LT1942', 'set vin 6', 'A boost cannot hold AVDD under its input'],
  ])('on the %s after "%s"', async (part, lines, words) => {
    const verdict = await play(part, lines);
    expect(new Set(rulesOf(verdict))).toEqual(new Set(['supply-out-of-range']));
    expect(messagesOf(verdict)).toContain(words);
  });

  it('checks design limits at the supply of the moment, unless the board waives them', async () => {
    // At 15 V, OUT is 15 V × 200 / 240 = 12.5 V at code 0, and ISET is 100 µA at code 127.
    const board = `extends: MAX8738\nsupplies: { avdd: 15V }
chips: [{ part: MAX8738, components: { R1: 40k, R2: 200k, RSET: 7.9k } }]\n`;
    const lines = 'S 2fW A 11 A 00 A P\nwait 1ms\nset avdd 20\nS 2fW A 11 A 7f A P';
    const said = messagesOf(await play(boardFile(board), lines));
    for (const words of ['OUT at 16.667 V', 'ISET at 126.58 µA', 'RSET at 7.9 kΩ'])
      expect(said).toContain(words);
    const waived = boardFile(`${board}waive: [VCOM, ISET, RSET]`);
    expect((await play(waived, lines)).findings).toEqual([]);
  });

  it('sees a supply rise until the bus is no longer high for the chip', async () => {
    const board = boardFile('extends: MAX17094\nbus: { voltage: 3.3V }');
    expect(messagesOf(await play(board, 'set vin 5'))).toContain('VIH at this supply (3.5 V)');
  });

  it.each(['MAX8738', 'MAX17094', 'ISL78419', 'MAX1621', 'MAX1620-NEG', 'LT1942+MAX8738'])(
    'is silent as the %s powers up and down, in every corner',
    async (part) => {
      const supply = part === 'MAX8738' ? 'avdd' : 'vin';
      const lines = `wait 1s\npower cycle\nramp ${supply} 0V over 50ms\nwait 1s`;
      for (const corner of ['min', 'typ', 'max']) {
        const said = messagesOf(await play(part, lines, { cold: true, corner }));
        expect(said, corner).toBe('');
      }
    },
  );
});

describe('a board is refused', () => {
  const open = (part, bus) => () => createTwin({ extends: part, bus });

  it('if its bus is past the absolute maximum of SCL and SDA', () => {
    expect(open('ISL78419', { voltage: '9V', pullUp: '4k7' })).toThrow(
      /9 V, and must be at most 6 V/,
    );
    expect(open('MAX17094', { voltage: '7.5V', pullUp: '4k7' })).not.toThrow();
  });

  it('if a chip cannot sink the current of its pull-ups', () => {
    // (3.3 V − 0.4 V) / 680 Ω is between the ISL78419's 3 mA and the MAX8738's 6 mA.
    expect(open('ISL78419', { pullUp: '680R' })).toThrow(/sinkCurrent is 4.2647 mA/);
    expect(open('MAX8738', { pullUp: '680R' })).not.toThrow();
    expect(open('ISL78419', { pullUp: '1k' })).not.toThrow();
  });
});

describe('undefined-level', () => {
  it.each([
    ['ISL78419', 'set isl78419.en 1.2V\nwait 1ms', 'EN resting at 1.2 V'],
    ['MAX17094', 'set max17094.addr1 2V', 'low up to 0.66 V and high from 2.31 V'],
    ['MAX1621', 'set vin 5.5\nset max1621.sus 1.8V', 'high from 2.3 V'],
    ['LT1942', 'set lt1942.ctrl4 0.2V', 'CTRL4 resting at 0.2 V'],
    ['LT1942', 'set lt1942.shdn 1', 'SHDN set to a bare 1'],
  ])('on the %s after "%s"', async (part, lines, words) => {
    const verdict = await play(part, lines);
    expect(rulesOf(verdict)).toEqual(['undefined-level']);
    expect(messagesOf(verdict)).toContain(words);
  });

  it('points at the line of a board file that has a bare 1', async () => {
    const file = boardFile('extends: MAX17094\nchips:\n  - part: MAX17094\n    pins: { addr0: 1 }');
    const { findings } = await play(file, 'wait 1ms');
    expect(findings).toMatchObject([{ rule: 'undefined-level', file, line: 4 }]);
  });

  it.each([
    ['ISL78419', 'ramp isl78419.en 0V over 1s\nwait 2s'],
    ['ISL78419', 'set isl78419.en 0.65V\nwait 1s\nset isl78419.en 1.75V'],
    ['ISL78419', 'power off\nset isl78419.en 1.2V\nwait 1s'],
    ['LT1942', 'set lt1942.shdn 1V\nset lt1942.ctrl4 1\nwait 1s'],
  ])('is silent on the %s after "%s"', async (part, lines) => {
    expect((await play(part, lines)).findings).toEqual([]);
  });
});

describe("the ISL78419's store", () => {
  const STORE = 'S 28W A 00 A 10 A P';

  it.each([
    ['during the soft-start, with VGH already over 12 V', `cold\nwait 2.3ms\n${STORE}`],
    ['if EN falls before it ends', `${STORE}\nwait 24ms\nset isl78419.en low`],
    ['if AVDD sags before it ends', `${STORE}\nwait 1ms\nset avdd 6V`],
  ])('is lost %s', async (_, lines) => {
    const verdict = await play('ISL78419', lines);
    expect(rulesOf(verdict)).toEqual(['store-lost']);
    expect(verdict.signals['isl78419.stored']).toBe(128);
    expect(verdict.assumptions).toContain('ISL78419-08');
    const works = await play('ISL78419', `option isl78419.lowVghStore works\n${lines}`);
    expect([works.findings, works.signals['isl78419.stored']]).toEqual([[], 0x10]);
  });

  it('is kept at the least AVDD of the reference board', async () => {
    const verdict = await play('ISL78419', `corner min\n${STORE}\nwait 25ms\nset isl78419.en low`);
    expect([verdict.findings, verdict.signals['isl78419.stored']]).toEqual([[], 0x10]);
  });
});

it.each([
  ['MAX17094', 'set max17094.en low\nset vin 1.8\nwait 1s\nexpect max17094.vl = 1.5V'],
  ['MAX1621', 'expect vlcd = 18.248V +- 1mV'],
  // FB4 over R7, which is 5 Ω.
  ['LT1942', 'corner min\nset lt1942.ctrl4 1\nexpect iled = 17mA'],
  ['LT1942', 'corner max\nset lt1942.ctrl4 1\nexpect iled = 21mA'],
])('the %s has the figure of its datasheet in "%s"', async (part, lines) => {
  expect(await play(part, lines)).toMatchObject({ failures: [], findings: [] });
});

describe('too low a voltage', () => {
  function after(action) {
    const twin = createTwin(PAIR);
    action(twin);
    twin.wait('1ms');
    twin.release('vgon');
    twin.set('own', 10);
    return twin.finish().findings.map(({ message }) => /on (\w+)/.exec(message)[1]);
  }
  const falling = (twin) => (
    twin.ramp('own', 3.5, '1ms'),
    twin.wait('0.9ms'),
    twin.ramp('own', 3.4, '1s')
  );

  it('counts on the chip that is addressed, in any message, and not on its neighbour', () => {
    expect(after((twin) => (falling(twin), twin.i2c.write(0x28, [])))).toEqual([]);
    expect(
      after((twin) => (falling(twin), boardOf(twin).transfer([write(0x28), write(0x2f)]))),
    ).toEqual(['AVDD']);
  });

  it('does not count while another chip has no power, unless it is on a main supply', () => {
    expect(after((twin) => (twin.set('own', 0), twin.set('vgon', 5)))).toEqual([]);
    expect(after((twin) => (twin.set('own', 2), twin.set('vgon', 5)))).toEqual(['AVDD']);
    expect(after((twin) => twin.set('own', 0.5))).toEqual([]);
  });

  it('does not count with the power off', () => {
    const twin = createTwin('LT1942+MAX8738');
    twin.power.off();
    twin.set('avdd', 2);
    twin.wait('1s');
    expect(twin.finish().findings).toEqual([]);
  });

  it('is reported at its worst, and a value on an absolute maximum is not past it', () => {
    const twin = createTwin('MAX8738');
    for (const volts of [15, 12, 14]) {
      twin.set('hv', volts);
      twin.wait('1ms');
    }
    expect(twin.findings).toMatchObject([
      { count: 1, message: expect.stringContaining('had 12 V') },
    ]);
    twin.set('hv', -0.3);
    expect(twin.finish().findings).toMatchObject([{ severity: 'warning' }]);
  });
});

it('a pin with only an absolute maximum is watched too', () => {
  const twin = createTwin('ISL78419');
  twin.set('isl78419.vflk', 6.1);
  expect(twin.findings).toMatchObject([
    { severity: 'error', message: expect.stringContaining('VFLK') },
  ]);
});
