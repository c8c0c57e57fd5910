import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Cell } from '../../src/sim/cell.js';
import { createTwin, defineChip, openTwin } from '../../src/index.js';
import { ROOT, scratch } from '../support/command.js';
import { boardWith, MEMORY } from '../support/parts.js';

const open = (files, name = 'board.yaml') => openTwin(join(scratch(files), name));

describe('extends, with a path', () => {
  it("takes the base's modules and contents from the base's own folder", async () => {
    const base = Object.entries({
      ...boardWith(MEMORY, ', contents: a.bin'),
      'a.bin': Buffer.from([1, 2]),
    });
    const twin = await open({
      ...Object.fromEntries(base.map(([name, content]) => [`base/${name}`, content])),
      'board.yaml':
        'extends: base/board.yaml\nsupplies: { vin: 5V }\nchips: [{ part: MEMORY, id: u }]',
    });
    expect([twin.get('vin'), twin.i2c.read(0x50, 3)]).toEqual([5, [1, 2, 0xff]]);
  });

  it.each([
    [{ 'board.yaml': '\nextends: none.yaml' }, /board.yaml:2: There is no file/],
    [
      { 'board.yaml': 'extends: b.yaml', 'b.yaml': 'extends: board.yaml' },
      /b.yaml:1: .* also extends this board/,
    ],
    [
      { 'board.yaml': 'extends: b.yaml', 'b.yaml': 'extends: MAX8738\ntemperature: hot' },
      /b.yaml:2: Cannot read "hot"/,
    ],
    [{ 'board.yaml': MEMORY }, /This is a part, not a board/],
  ])('refuses %j', (files, message) => expect(open(files)).rejects.toThrow(message));
});

describe('contents', () => {
  const withFile = (name, content) =>
    open({ ...boardWith(MEMORY, `, contents: ${name}`), [name]: content });

  it('may be Intel HEX, and come back with a new panel', async () => {
    const twin = await withFile('a.hex', ':020110005AA5EE\r\n:00000001FF\r\n');
    twin.set('u.memory[0x110]', 0);
    twin.newPanel();
    const bytes = ['0x10f', '0x110', '273'].map((at) => twin.get(`u.memory[${at}]`));
    expect(bytes).toEqual([0xff, 0x5a, 0xa5]);
    expect(() => twin.get('u.memory[0x800]')).toThrow(/from 0 to 0x7ff/);
  });

  it('may be a binary that begins with a colon', async () => {
    expect((await withFile('a.bin', Buffer.from([0x3a, 0x90]))).i2c.read(0x50, 2)).toEqual([
      0x3a, 0x90,
    ]);
  });

  it('may be a list, also for a plain device', () => {
    const twin = createTwin({
      extends: 'MAX8738',
      devices: [{ address: 0x50, id: 'edid', contents: [0, 7] }],
    });
    twin.i2c.write(0x50, [2, 9]);
    expect([1, 2].map((at) => twin.get(`edid.memory[${at}]`))).toEqual([7, 9]);
  });

  it.each([
    [
      'a.bin',
      Buffer.alloc(2049),
      /board.yaml:3: The contents reach address 800h, and u has 2048 bytes/,
    ],
    ['a.hex', ':020110005AA5EF\n:00000001FF\n', /a.hex:1: .*checksum should be ee/],
    ['a.hex', '00 ff ff ff ff ff ff 00', /not Intel HEX/],
  ])('refuses %s', (name, content, message) =>
    expect(withFile(name, content)).rejects.toThrow(message),
  );
});

describe('a chip in JavaScript', () => {
  const module = (methods) => `import { comparator, defineChip } from '${ROOT}src/chip.ts';
export const chip = defineChip({ part: 'MINE', title: '', pins: { vcc: { kind: 'supply', tie: 'vin' } } },
  (chip) => ({ powered: comparator(chip.pins.vcc, 1.5), device: {
    address: 0x50, addressed: () => ({}), write: () => ({}), read: () => ({ value: 0 }),
    ${methods} } }));`;

  it.each([
    ['addressed: () => true', /chip.mjs:5: MINE's addressed\(\) returned true. Return \{\} to ACK/],
    ['write: () => false', /chip.mjs:5: MINE's write\(\) returned false/],
    ['write: () => ({ ack: false })', /write\(\) returned \{"ack":false\}/],
    ['write: async () => ({})', /write\(\) returned a promise/],
    ['write: undefined', /write\(\) is missing/],
    ['read: () => 66', /chip.mjs:5: MINE's read\(\) returned 66. Return \{ value: 0x42 \}/],
    ['read: () => ({ value: 256 })', /read\(\) returned \{"value":256\}/],
    ['stop: () => null.x', /chip.mjs:\d: MINE's device threw/],
    ['address: 0xa0', /chip.mjs:\d: MINE's device has no 7-bit `address`/],
  ])('with %s is refused', async (methods, message) => {
    const board = 'modules: [chip.mjs]\nsupplies: { vin: 3.3V }\nchips: [{ part: MINE }]';
    const use = async () =>
      (await open({ 'board.yaml': board, 'chip.mjs': module(methods) })).i2c.writeRead(
        0x50,
        [0],
        1,
      );
    await expect(use()).rejects.toThrow(message);
  });

  it('must return its parts', () => {
    const chips = [defineChip({ part: 'MINE', title: '', pins: {} }, () => undefined)];
    expect(() => createTwin({ chips: [{ part: 'MINE' }] }, { chips })).toThrow(/no `powered` flag/);
  });

  it('is told when its Nvm is from an older copy of the package', () => {
    const build = () => ({ powered: new Cell(true), nvm: { bytes: [0] } });
    const chips = [defineChip({ part: 'MINE', title: '', pins: {} }, build)];
    expect(() => createTwin({ chips: [{ part: 'MINE' }] }, { chips })).toThrow(/this version/);
  });
});
