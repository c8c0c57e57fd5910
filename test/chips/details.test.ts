import { describe, expect, it } from 'vitest';
import { eeprom24c02 } from '../../examples/eeprom/24c02.js';
import { boardOf } from '../../src/run/twin.js';
import { isChipDefinition } from '../../src/chips/definition.js';
import { registry } from '../../src/chips/registry.js';
import { createTwin, defineChip } from '../../src/index.js';
import { play, rulesOf } from '../support/play.js';

const chipOf = (...args) => boardOf(createTwin(...args)).chips[0];
const changed = (part, change) => ({
  extends: part,
  chips: [{ part: part.replace('-NEG', ''), ...change }],
});

describe.each(registry)('$part', (definition) => {
  const { part, behaviours, components, options } = definition;

  it('names one of its behaviours in each rule of its protocol, whatever its options', () => {
    const { id } = chipOf(part);
    const variants = Object.entries(options).flatMap(([name, { values }]) =>
      values.map((value) => ({ [`${id}.${name}`]: value })),
    );
    const ids = variants.flatMap((variant) => {
      const { cells, settings, write, ...rest } =
        chipOf(part, { options: variant }).machine?.spec.protocol ?? {};
      const names = ['start', 'stop', 'broken', 'addressWrite', 'addressRead', 'read'];
      const lists = names.map((name) => rest[name] ?? []);
      expect(Object.keys(cells ?? {})).toEqual(expect.arrayContaining(settings ?? []));
      return [...lists, ...Object.values(write ?? {})].flat().flatMap(({ id }) => id);
    });
    expect(ids.length > 0).toBe(definition.bus !== undefined);
    expect(ids.filter((id) => !behaviours[id])).toEqual([]);
  });

  it('names one of its components for each design limit, and has a remedy', () => {
    for (const { component = Object.keys(components)[0], remedy } of chipOf(
      part,
    ).parts.limits?.() ?? []) {
      expect(components).toHaveProperty(component);
      expect(remedy).toMatch(/^[A-Z].*\.$/);
    }
  });
});

it.each([
  ['ISL78419', [0x02, 0x80], true],
  ['ISL78419', [0x02, 0x00], false],
  ['MAX1621', [0xf0], false],
  ['MAX1621', [0xf1], true],
  ['MAX1621', [0xd0], true],
  ['MAX1621', [0x30], true],
])('on a new %s, whether %j would change a setting is %s', (part, bytes, changes) => {
  expect(chipOf(part).parts.device.wouldChange(bytes)).toBe(changes);
});

it.each([
  ['MAX8738', 'expect max8738.armed = false\nS 2fW A 55 A P\nexpect max8738.armed = true'],
  ['MAX17094', 'S 28W A 02 A 80 A P\nexpect max17094.acr = 0x80\nexpect max17094.faulted = false'],
  // Leaving UVLO, VGHM drops to ground at once: only the fall to GPM_LO is slewed.
  ['ISL78419', 'power off\nwait 1ms\npower on\nexpect isl78419.vghm = 0'],
  // 60 mA × 3.3 V / (3.3 V + 6.6 V) is 20 mA.
  [
    'LT1942',
    'set vgoff.load 20mA\nwait 10ms\nexpect vgoff = -6.6V +- 1mV\nset lt1942.ctrl4 0\nexpect lt1942.d4 = 3V',
  ],
  ['MAX1621', 'set max1621.pol low\nwait 1s\nexpect vout < 0'],
  [
    'MAX1621',
    'set vin 0\nwait 1s\nexpect vout = 9.7V\nset max1621.pol low\nset vin 3.3\nwait 1s\nexpect vout < 0',
  ],
  // With the LCD off, only 1 mA discharges the 22 µF.
  ['MAX1621', 'S 2cW A df A P\nwait 21984.45us\nexpect vout = 17.548V +- 1mV'],
  // 0.1 A × 10 V / 25 V, less 11 mA, into 22 µF.
  ['MAX1621-NEG', 'S 2cW A ff A P\nwait 984.45us\nexpect vout = -20.27V +- 1mV'],
  [
    'MAX1621',
    'S 2cW A ff A P\nwait 984.45us\nset vlcd.load 21mA\nwait 1ms\nexpect vout = 17.048V +- 1mV',
  ],
  [
    'MAX1621',
    'option max1621.negativeCircuit figure-5\nset vlcd.load 52mA\nwait 10ms\nexpect vout > 18.5V',
  ],
  [
    'MAX1621',
    'option max1621.commandByte ignored\nS 2cW A 00 A Sr 2cR A 90 N P\nS 2cW A e5 A P\nset max1621.sus low\nexpect max1621.running = false\nS 2cW A 00 A Sr 2cR A 05 N P',
  ],
  ['MAX1621', 'cold\nset max1621.pok 0\nS 2cR A 10 N P'],
  [
    'MAX1620',
    'expect vlcd = 18.248V +- 1mV\nset max1620.up high\nwait 1us\npower cycle\nexpect max1620.code = 16',
  ],
  [
    'MAX1620',
    'set max1620.dn high\nwait 1us\nset max1620.dn low\nwait 1us\nset max1620.dn high\nset max1620.up high\nwait 1us\nset max1620.dn low\nwait 1us\nset max1620.up low',
  ],
  [
    'MAX17094',
    'repeat 2\nset max17094.a2 high\nwait 15us\nset max17094.a2 low\nwait 5us\nend\nset max17094.a2 high\nwait 1us\nset max17094.a2 low',
  ],
])('%s: %j holds, and raises nothing', async (board, text) => {
  expect(await play(board, text)).toMatchObject({ failures: [], findings: [] });
});

it('a MAX1621 that ignores a command byte keeps the byte before it, which is one too many', async () => {
  const text =
    'option max1621.commandByte ignored\nS 2cW A e5 A P\nset max1621.sus low\nS 2cW A 45 A 00 A Sr 2cR A 85 N P';
  expect(await play('MAX1621', text)).toMatchObject({
    failures: [],
    findings: [{ rule: 'extra-byte' }],
  });
});

const pulse = (pin, high = '1us', low = '1us') =>
  `set max1620.${pin} high\nwait ${high}\nset max1620.${pin} low\nwait ${low}\n`;

it.each([
  ['MAX1620', pulse('up').repeat(17), 'value-out-of-range', 'stepped past code 0', 1],
  ['MAX1620', pulse('up', '1us', '10ns').repeat(2), 'timing:t2', 'the low time of UP', 1],
  [
    'MAX1620',
    pulse('up', '1us', '10ns') + pulse('dn'),
    'timing:t3',
    'the gap between UP and DN',
    1,
  ],
  [
    'MAX1620',
    `set max1620.up high\nwait 1us\n${pulse('dn', '999ns')}`,
    'timing:t1,timing:t4',
    'with UP and DN both high',
    1,
  ],
  [
    'MAX17094',
    'repeat 3\nset max17094.a4 high\nwait 1us\nset max17094.a4 low\nwait 1us\nend',
    'timing:fA',
    'the period of A4',
    2,
  ],
  [
    'ISL78419',
    'S 28W A 02 A 80 A P\nS 28W A 00 A 10 A P\nS 28W A ~1 P',
    'setting-lost',
    'from code 16 back to 128, as it does after an error in a transfer: a START',
    1,
  ],
  [
    'MAX8738',
    'S 2fW A ff A P\nS 2fW A aa A P\nS 2fW A 55 N P',
    'write-while-busy',
    'it is storing to EEPROM',
    1,
  ],
])('%s: %j raises %s', async (board, text, rules, says, count) => {
  const verdict = await play(board, text);
  expect(rulesOf(verdict).join()).toBe(rules);
  expect(verdict.findings.at(-1)).toMatchObject({ count, message: expect.stringContaining(says) });
});

it.each([
  [changed('MAX17094', { components: { RFREQ: '30k' } }), [0x00, 0x10], 'MAX17094-11'],
  ['MAX17094', [0x01], 'MAX17094-07'],
  ['MAX17094', [0x00, 0x40], 'MAX17094-14'],
  ['ISL78419', [0x01], 'ISL78419-11'],
])('%j, written %j, relies on %s', (board, write, id) => {
  const twin = createTwin(board);
  boardOf(twin).transfer([{ address: 0x28, write }]);
  expect(twin.finish().assumptions).toContain(id);
});

it('an ISL78419 with no inductor given loses nothing to ripple', () => {
  const twin = createTwin(changed('ISL78419', { components: { L: null } }));
  twin.set('avdd.load', 0.75);
  twin.wait('1ms');
  // 1.5 A × 3.3 V / 0.75 A.
  expect(twin.get('avdd')).toBeCloseTo(6.6, 6);
});

it('a MAX1621 whose POL is low is negative before it has ever had power', () => {
  const twin = createTwin({
    ...changed('MAX1621', { pins: { pol: '0.6V' } }),
    supplies: { vin: 0 },
    bus: { voltage: 3.3 },
  });
  expect(twin.get('vout')).toBe(0);
});

it.each([
  ['MAX17094', 'lout'],
  ['ISL78419', 'l_out'],
])("%s's LDO tells a chip that it feeds what to expect", (part, pin) => {
  expect(chipOf(part).config.pins[pin].nominal()).toBeCloseTo(2.5, 2);
});

describe("a user's chip", () => {
  const pins = { en: { kind: 'input', text: '' }, vdd: { kind: 'supply', tie: 'vin', text: '' } };
  const device = { address: 0x10, addressed: () => ({}), write: () => ({}) };
  const bare = (tables) =>
    defineChip({ part: '9x', title: '', ...tables }, (chip) => {
      chip.assume('not-one-of-its-behaviours');
      return { powered: { value: false, changed: { on: () => undefined } }, device };
    });
  const board = (definition) => [
    { supplies: { vin: 3.3 }, chips: [{ part: '9X', id: 'u1' }] },
    { chips: [definition] },
  ];

  it('needs no tables but its pins, and is named by its part and its id', () => {
    expect(() => createTwin(...board(bare({ pins }))).i2c.write(0x10, [])).toThrow(
      '9x u1 NACKed because it is not powered (VDD is 3.3 V).',
    );
    expect(() => createTwin(...board(bare({ pins: {} }))).i2c.write(0x10, [])).toThrow(
      'it is not powered.',
    );
  });

  it('has no protocol table unless its device is a Machine', () => {
    expect([chipOf(...board(bare({ pins }))).machine, chipOf('LT1942').machine]).toEqual([
      undefined,
      undefined,
    ]);
  });

  it("is recognised among a module's exports", () => {
    const exports = [eeprom24c02, null, 7, 'part', { part: 'x' }, { build: () => undefined }];
    expect(exports.filter(isChipDefinition)).toEqual([eeprom24c02]);
  });

  it('is refused with a remedy if a name would not do as a signal', () => {
    expect(() => bare({ part: '-x', pins })).toThrow('Use letters, digits');
    expect(() => bare({ pins: { 'a.b': pins.en } })).toThrow('Use lower-case letters');
  });
});
