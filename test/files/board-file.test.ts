import Ajv from 'ajv';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { createTwin, openTwin } from '../../src/index.js';
import { biastwin, ROOT, scratch } from '../support/command.js';

const open = (text, others = {}) =>
  openTwin(join(scratch({ 'b.yaml': text, ...others }), 'b.yaml'));
/** A reference board, with something changed on line 4. */
const changed = (part, line) =>
  `extends: ${part}\nchips:\n  - part: ${part.replace('-NEG', '')}\n    ${line}\n`;

describe('a wrong board file gets its line, the cause and a remedy', () => {
  it.each([
    ['extends: MAX8738\nsuplies: {}', 2, 'Did you mean "supplies"'],
    ['extends: MAX8783', 1, 'Did you mean "MAX8738"'],
    ['chips:\n  - part: MAX1709', 2, 'Did you mean "MAX17094"'],
    ['chips:\n  - prt: MAX8738', 2, 'Did you mean "part"'],
    ['chips:\n  - id: u1', 2, '`chips.0.part` is missing'],
    ['chips: MAX8738', 1, 'should be a list'],
    ['', 1, 'The board is missing'],
    ['name: empty', 1, 'has no chip'],
    ['version: 2\nextends: MAX8738', 1, 'upgrade biastwin'],
    ['extends: MAX8738\nsupplies:\n  hv: 20V\n hv: 1', 4, 'not valid YAML'],
    ['extends: MAX8738\nsupplies:\n  hv: 20V\n  hv: 1', 4, 'unique'],
    ['extends: MAX8738\nsupplies:\n  hv: 20A', 3, 'Expected a voltage'],
    ['extends: MAX8738\nsupplies:\n  <b>: 1', 3, 'cannot be the name of a supply'],
    [
      'chips:\n  - part: MAX8738\n    components: { R1: 1k }',
      3,
      'no value for R2 (VCOM divider, OUT to ground); RSET',
    ],
    [
      'chips:\n  - part: MAX8738\n    components: { R1: 200k, R2: 200k, RSET: 25k }',
      2,
      'avdd of max8738 is not connected',
    ],
    ['extends: MAX8738\nchips:\n  - part: MAX8738\n  - part: MAX8738', 4, 'Two chips have the id'],
    ['extends: MAX8738\ndevices:\n  - address: 0xa0', 3, 'without the read bit: 50h'],
    ['extends: MAX17094\nrails:\n  avd: { load: 1mA }', 3, 'Did you mean "avdd"'],
    ['extends: MAX17094\nmcu:\n  pins: { PB0: max17094.enn }', 3, 'Did you mean "max17094.en"'],
    ['extends: MAX17094\nwaive: [ISETT]', 2, 'Did you mean "ISET"'],
    ['extends: MAX17094\nnets:\n  vcom: vin', 3, 'Two things drive'],
    ['extends: MAX17094\nnets:\n  a: b\n  b: a', 4, 'in a loop'],
    ['extends: MAX17094\nnets:\n  a: { from: a, top: 1k, bottom: 1k }', 3, 'in a loop'],
    ['extends: MAX17094\nmodules: [./none.js]', 2, 'Cannot load "./none.js"'],
    [changed('MAX8738', 'components: { RSTE: 1k }'), 4, 'Did you mean "RSET"'],
    [changed('MAX8738', 'components: { R1: 0 }'), 4, 'above zero'],
    [changed('MAX8738', 'pins: { hv: vgonn }'), 4, 'Unknown net "vgonn"'],
    [changed('MAX8738', 'pins: { hv: high }'), 4, 'the board has none'],
    [changed('MAX8738', 'pins: { out: 3V }'), 4, 'out is an output'],
    [changed('MAX8738', 'pins: { out: hv }'), 4, 'Two things drive'],
    [changed('MAX8738', 'options: { busyNack: address }'), 4, 'Did you mean "busyNacks"'],
    [changed('MAX8738', 'options: { writeTime: 12 }'), 4, 'has no unit'],
    [changed('MAX17094', 'pins: { enable: high }'), 4, 'Unknown MAX17094 pin'],
    [changed('MAX17094', 'pins: { sense: { from: vin, top: 1k, botom: 1k } }'), 4, 'bottom'],
    [changed('MAX17094', 'pins: { a2: max17094.a3, a3: max17094.a2 }'), 4, 'in a loop'],
  ])('%j', async (text, line, cause) => {
    await expect(open(text)).rejects.toThrow(new RegExp(`b\\.yaml:${line}: `));
    await expect(open(text)).rejects.toThrow(cause);
  });

  it.each([
    [changed('MAX8738', 'components: { RSET: 4k }'), 'ISET is 125 µA, and must be at most 120 µA'],
    [
      changed('MAX8738', 'components: { RSET: 4.9k, R1: 40k, R2: 40k }'),
      'RSET is 4.9 kΩ, and must be at least 5 kΩ',
    ],
    [
      changed('MAX8738', 'components: { RSET: 101k }'),
      'RSET is 101 kΩ, and must be at most 100 kΩ',
    ],
    [changed('MAX8738', 'components: { RSET: 12k }'), 'VCOM is 0.833 V, and must be at least 1 V'],
    [
      `${changed('MAX8738', 'components: { R1: 100k }')}supplies: { avdd: 20V }`,
      'VCOM is 13.333 V, and must be at most 13 V',
    ],
    [
      'extends: MAX8738\n\n\nbus: { voltage: 1.8V }',
      'busVoltage is 1.8 V, and must be at least 2.1 V',
    ],
    [
      'extends: MAX8738\n\n\nbus: { pullUp: 10k, capacitance: 120pF }',
      'riseTime is 1.017 µs, and must be at most 1 µs',
    ],
    [
      'extends: MAX17094\n\n\nbus: { pullUp: 7k5 }',
      'riseTime is 318 ns, and must be at most 300 ns',
    ],
    ['extends: MAX17094\n\n\nbus: { voltage: 1.8V }', 'must be at least 2.31 V'],
    ['extends: ISL78419\n\n\nbus: { capacitance: 401pF }', 'busCapacitance is 401 pF'],
    ['extends: ISL78419\n\n\nbus: { voltage: 1.7V }', 'must be at least 1.75 V'],
    [
      'extends: MAX1621\nsupplies: { vin: 5.5V }\n\nbus: { voltage: 1.8V }',
      'must be at least 2.3 V',
    ],
    [changed('MAX17094', 'components: { R1: 110k }'), 'AVDD is 14.82 V, and must be at most 14 V'],
    [changed('MAX17094', 'components: { R1: 38k }'), 'AVDD is 5.928 V, and must be at least 6 V'],
    [changed('MAX17094', 'components: { RFREQ: 29k }'), 'must be at least 30 kΩ'],
    [changed('MAX17094', 'components: { R7: 50k }'), 'LOUT is 3.708 V, and must be at most 3.3 V'],
    [changed('MAX17094', 'components: { RSET: 3k }'), 'ISET is 133.38 µA'],
    [changed('MAX17094', 'components: { RSET: 90k }'), 'must be at most 80.042 kΩ'],
    [changed('MAX17094', 'components: { RSET: 8k }'), 'VCOM is -1 V, and must be at least 0 V'],
    [changed('ISL78419', 'components: { RSET: 3.9k }'), 'must be at most 100 µA'],
    [changed('ISL78419', 'components: { R1: 114k }'), 'AVDD is 16 V, and must be at most 15 V'],
    [changed('ISL78419', 'components: { R1: 12k }'), 'AVDD is 2.4 V, and must be at least 3.3 V'],
    [changed('ISL78419', 'components: { RTOP: 32k }'), 'VLOGIC is 4 V, and must be at most 3.3 V'],
    [changed('MAX1621', 'components: { R3: 220k }'), 'VOUT is 27.5 V, and must be at most 27 V'],
    [changed('MAX1620', 'components: { R5: 1.8M }'), 'VOUT is 10.5 V, and must be at least 11 V'],
    [
      changed('MAX1620-NEG', 'options: { negativeCircuit: figure-5 }'),
      'VOUT is 25 V, and must be at most 16 V',
    ],
    [changed('LT1942', 'components: { R1: 100k }'), 'AVDD is 2.5 V, and must be at least 3.3 V'],
    [changed('LT1942', 'components: { R5: 3M }'), 'VON is 38.75 V, and must be at most 36 V'],
    [changed('LT1942', 'components: { R3: 2.5M }'), 'VOFF is -37.65 V, and must be at least -36 V'],
    [changed('LT1942', 'components: { R7: 2R5 }'), 'ILED is 40 mA, and must be at most 35 mA'],
    [changed('LT1942', 'components: { VLED: 39V }'), 'must be at most 38 V'],
  ])('and so does a broken design limit: %j', async (text, cause) => {
    await expect(open(text)).rejects.toThrow(/b\.yaml:[34]: For .* add `waive: \[\w+\]`/);
    await expect(open(text)).rejects.toThrow(cause);
  });

  it("takes ISET from another chip's rail, though that chip is shut down", async () => {
    const chips =
      'chips:\n  - { part: LT1942, pins: { shdn: low } }\n  - { part: MAX8738, components: { RSET: 4k } }';
    await expect(open(`extends: LT1942+MAX8738\n${chips}`)).rejects.toThrow('ISET is 125 µA');
  });

  it('refuses more than 128 chips, and aliases that expand without end', async () => {
    const chips = Array.from({ length: 129 }, (_, index) => ({ part: 'MAX8738', id: `u${index}` }));
    expect(() => createTwin({ chips })).toThrow('at most 128 chips');
    const levels = [...'abcdefghij'].map(
      (name, index) =>
        `${name}: &${name} [${Array(9).fill(index ? `*${'abcdefghij'[index - 1]}` : 1)}]`,
    );
    await expect(open(levels.join('\n'))).rejects.toThrow('alias');
  });
});

describe('a feedback loop', () => {
  it('that settles is run: POK senses the output that it switches', async () => {
    const twin = await open(
      changed('MAX1621', 'pins: { pok: { from: vout, top: 1.4M, bottom: 100k } }'),
    );
    expect(twin.get('vlcd')).toBeCloseTo(18.248, 3);
    twin.i2c.write(0x2c, [0xff]);
    twin.wait('1s');
    expect([twin.get('vout'), twin.get('vlcd')]).toEqual([expect.closeTo(12.5, 9), 0]);
  });

  it.each([
    changed('LT1942', 'pins: { shdn: lt1942.pgood }'),
    `${changed('MAX17094', 'pins: { a2: max17094.y2, gon1: vgoff, goff: vin }')}`,
  ])('that oscillates is refused: %j', async (text) => {
    await expect(open(text)).rejects.toThrow(/b\.yaml:\d+: The board never settles/);
  });

  it('that begins to oscillate later stops the run, and does not hang it', async () => {
    const twin = await open(
      `${changed('LT1942', 'pins: { shdn: lt1942.pgood }')}supplies: { vin: 0V }`,
    );
    twin.set('vin', 3.3);
    expect(() => twin.wait('1h')).toThrow('never settles');
  });
});

it('a rail takes its load and its capacitor from the board', async () => {
  const twin = await open(
    'extends: ISL78419\ntemperature: 40\nrails:\n  vgon: { load: 4mA, capacitance: 2uF }',
  );
  twin.power.off();
  twin.wait('1ms');
  expect([twin.get('vgon'), twin.get('vgon.load'), twin.get('temperature')]).toEqual([
    22, 0.004, 40,
  ]);
});

it('another device is a memory of 256 bytes', async () => {
  const twin = await open('version: "1"\nname:\nextends: MAX8738\ndevices:\n  - address: 50h');
  twin.i2c.write(0x50, [0xff, 1, 2]);
  expect(twin.i2c.writeRead(0x50, [0xfe], 3)).toEqual([0xff, 1, 2]);
});

describe('the published JSON Schema', () => {
  const schema = JSON.parse(readFileSync(join(ROOT, 'boards/board.schema.json'), 'utf8'));
  const valid = new Ajv({ allowUnionTypes: true }).compile(schema);
  const boards = ['boards', 'examples/boards'].flatMap((folder) =>
    readdirSync(join(ROOT, folder))
      .filter((name) => name.endsWith('.yaml'))
      .map((name) => join(folder, name)),
  );

  it.each(boards)('and the loader both accept %s', async (file) => {
    expect(valid(parse(readFileSync(join(ROOT, file), 'utf8')))).toBe(true);
    expect((await openTwin(join(ROOT, file))).finish().findings).toEqual([]);
  });

  it.each([
    'suplies: {}',
    changed('MAX8738', 'components: { RSTE: 1k }'),
    changed('LT1942', 'pins: { en: low }'),
  ])('rejects %j', (text) => {
    expect(valid(parse(text))).toBe(false);
  });
});

describe('a board', () => {
  const CLEAN = 'extends: MAX8738\nsupplies:\n  hv: 18 V\n';
  const nets = (count, source) =>
    `${CLEAN}nets:\n${Array.from({ length: count }, (_, n) => `  n${n}: ${source(n)}\n`).join('')}`;
  const divider = (from) => `{ from: ${from}, top: 0, bottom: 1k }`;

  it.each([
    ['no-break spaces', CLEAN.replaceAll(' ', '\u00a0')],
    ['a no-break space before a colon', CLEAN.replace('hv:', 'hv\u00a0:')],
    ['a zero-width space', CLEAN.replace('hv', '\u200bhv')],
    ['a Markdown fence', `\`\`\`yaml\n${CLEAN}\`\`\`\n`],
  ])('that was pasted with %s is read', async (_, text) => {
    expect((await open(text)).get('hv')).toBe(18);
  });

  it('may have 5000 nets, and 3 MB of comments', async () => {
    const comments = `# ${'x'.repeat(2 ** 19)}\n`.repeat(6);
    expect((await open(comments + nets(5000, () => 'hv'))).get('n4999')).toBe(18);
  });

  it('may chain 1000 dividers', async () => {
    const twin = await open(nets(1000, (n) => divider(n ? `n${n - 1}` : 'hv')));
    expect(twin.get('n999')).toBe(18);
  });

  it.each([
    ['more than 1000 nets', nets(1001, (n) => divider(n ? `n${n - 1}` : 'hv'))],
    ['more than 1000 nets', nets(1001, (n) => (n < 1000 ? `n${n + 1}` : 'hv'))],
    ['over 250000 lines and list items', `nets: [${'1,'.repeat(250_001)}]`],
  ])('is refused with "%s"', (limit, text) => expect(open(text)).rejects.toThrow(limit));

  it('that resembles no known part gets the list of parts, and a link on adding one', () => {
    expect(() => createTwin('TPS99999')).toThrow(/"TPS99999"\. Known: .*TPS65185.*adding-a-chip/);
  });
});

it('lets a module import the package from a folder that has not installed it', () => {
  const cwd = scratch();
  cpSync(join(ROOT, 'examples/eeprom'), cwd, { recursive: true });
  const { status, stdout, stderr } = biastwin(['run', 'page-write.i2c'], { cwd });
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toContain('PASS');
});
