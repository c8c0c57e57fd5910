import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createTwin } from '../../src/index.js';
import { bitBang } from '../support/bit-bang.js';
import { ROOT } from '../support/command.js';
import { play, rulesOf } from '../support/play.js';
import { PAIR, probes, STORE, transfers, TRIM, write } from './support.js';

it.each([
  // Addresses.
  ['MAX8738', 'S 17W N P', ['address-shifted'], 'wants 5eh'],
  ['MAX8738', 'S 5fR N P', ['address-shifted'], '5fh was'],
  ['MAX8738', probes(0x5a, 7), ['address-shifted'], '5eh was'],
  ['MAX8738', probes(0x5a, 8), []],
  ['MAX8738', probes(0x2a, 7), ['read-from-write-only']],
  ['MAX8738', `${probes(0x2a, 7)}\n${probes(0x2a, 1)}`, ['read-from-write-only']],
  [
    'MAX8738',
    `${probes(0x2b, 4)}\nS 30W N Sr 30R N P\n${probes(0x2f, 4)}`,
    ['read-from-write-only'],
  ],
  ['MAX8738', `repeat 17\nS 2fR N P\nend\n${probes(0x30, 7)}`, ['read-from-write-only']],
  // What is pending, and when it falls due.
  ['ISL78419', `${STORE}\nS 28W N P\nwait 25ms\npower cycle\nS 28W A P`, ['write-while-busy']],
  [
    'ISL78419',
    `${STORE}\nS 28W N P\nwait 25ms\nset vin 0\nset vin 3.3\nwait 1ms\nS 28W A P`,
    ['write-while-busy'],
  ],
  [
    'ISL78419',
    `${STORE}\nS 28W N P\nwait 25ms\nS 28W A 02 A 80 A 00 N P`,
    ['write-while-busy', 'extra-byte'],
  ],
  ['ISL78419', `${STORE}\nS 28W N P\n${probes(0x20, 16)}`, ['write-while-busy']],
  ['ISL78419', `${STORE}\n${probes(0x20, 16)}\nS 28W N P`, ['write-while-busy']],
  [
    'ISL78419',
    'set isl78419.en low\nS 28W N P\npower cycle\nset isl78419.en high\nS 28W A P',
    ['too-early'],
    'EN is low',
  ],
  ['MAX8738', 'power off\nS 2fW N P\npower on\nS 2fW A P', []],
  ['MAX8738', 'S 2fW A\npower off\nwait 1ms\npower on\nclocks 9\nP', ['too-early'], 'lost power'],
  ['MAX8738', 'S 2fW A aa N P\npower cycle\nS 2fW A ff A P\nS 2fW A aa A P', ['store-refused']],
  [
    'MAX8738',
    'S 2fW A ff A P\nS 2fW A aa A\nset hv 15\nP\nset hv 20',
    ['supply-out-of-range', 'store-lost'],
    'HV is 15 V',
  ],
  // Stores.
  ['MAX17094', `set max17094.writes 22\n${STORE}`, []],
  ['ISL78419', `set isl78419.writes 798\n${STORE}`, []],
  ['ISL78419', `set isl78419.writes 799\n${STORE}`, ['endurance-low']],
  ['ISL78419', `set isl78419.writes 999\n${STORE}`, ['endurance-low']],
  ['ISL78419', `${STORE}\nwait 25ms\nS 28W A 00 A 5b A P`, []],
  [
    'ISL78419',
    `${STORE}\nset vgon 11\nwait 25ms`,
    ['power-lost-during-store'],
    'VGH is 11 V and must be above 12 V',
  ],
  [
    'ISL78419',
    'S 28W A 00 A 5a A ~10 P',
    ['broken-byte', 'store-lost', 'setting-lost'],
    'a broken byte came in place',
  ],
  ['ISL78419', 'S 28W A ~10 P', ['broken-byte']],
  [
    'MAX8738',
    'option max8738.dacBits high\nS 2fW A 11 A 03 A P',
    ['value-out-of-range'],
    'took code 1. Keep bit 0 clear',
  ],
  [
    'MAX8738',
    'S 2fW A 11 A 80 A P',
    ['value-out-of-range'],
    'sent 80h, but its DAC has seven bits, so it took code 0. Keep bit 7 clear',
  ],
  [
    'MAX8738',
    'S 2fW A 11 A 7f A P\nS 2fW A ff A P',
    ['value-out-of-range'],
    'stepped past code 127',
  ],
  ['MAX8738', 'S 2fW A 12 N P', ['reserved-access'], 'has no command 12h'],
  ['MAX17094', 'S 28W A 00 A da A P', ['value-out-of-range'], 'took code 90'],
  ['MAX17094', 'S 28W A 02 A 80 A P\nS 28W A 00 A c0 A P', ['value-out-of-range'], 'took code 64'],
  [
    'ISL78419',
    'option isl78419.pointerAdvances true\nS 28R A 80 A 00 A 00 N P',
    ['reserved-access'],
    'no register 01h',
  ],
  [
    'ISL78419',
    'option isl78419.faultsLatch true\nset avdd 15.5',
    ['fault-latched'],
    'latched off on overvoltage',
  ],
  [
    'ISL78419',
    'option isl78419.faultsLatch true\nset temperature 153',
    ['fault-latched', 'supply-out-of-range'],
    'latched off on overheating',
  ],
  // Framing.
  [
    'ISL78419',
    'S 28W A 01 N Sr 28R A 80 N P',
    ['ignored-nack', 'reserved-access'],
    'NACKed the pointer write',
  ],
  ['ISL78419', 'S 28W A 01 N Sr 28W A 00 A P', ['reserved-access']],
  ['ISL78419', 'S 28W A 01 N Sr 30R N ff N P', ['reserved-access']],
  [
    'ISL78419',
    'S 28W A 01 N 22 N P',
    ['ignored-nack', 'reserved-access'],
    'NACKed 01, but the master went on and sent 22',
  ],
  ['MAX8738', 'S ~010 Sr 2fW A P', ['broken-byte'], 'There was a START in the middle of a byte'],
  ['MAX8738', 'S 2fW A ~010', ['missing-stop']],
  ['MAX8738', 'S 2fW A 11 A ~11 P', ['broken-byte']],
  ['ISL78419', 'S 28W A 01 N Sr 28R A P', ['reserved-access']],
  ['MAX1621', 'S 2cR A P', []],
  ['MAX1621', 'S 2cR A 90 A', ['missing-stop']],
  [
    'ISL78419',
    `wait 1s\n${STORE}\nwait 1ms\npower off`,
    ['power-lost-during-store'],
    'was 1.005 ms into',
  ],
  ['MAX8738', 'S ~111 P', ['broken-byte']],
  ['MAX8738', 'S 2fW A ff A 00 N ~110 P', ['extra-byte']],
  ['MAX8738', 'S', ['missing-stop'], 'A transfer never got its STOP'],
  ['MAX1621', 'S 2cR A 90 A Sr 2cW A P', ['last-byte-acked']],
  ['MAX1621', 'S 2cR A 90 A ~100 Sr 2cW A P', []],
  ['MAX17094', 'S 28R A 40 A P', ['bus-stuck', 'last-byte-acked']],
  ['MAX17094', 'S 28R A 40 A P\nclocks 9\nP', ['last-byte-acked']],
  ['ISL78419', 'set isl78419.stored 0x20\nS 28R A P', ['bus-stuck']],
  ['ISL78419', 'set isl78419.stored 0xa0\nS 28R A P', []],
  [
    'ISL78419',
    'S 28W A 02 A Sr 28R A ~0\nS ~1111111 P',
    ['bus-stuck'],
    'when the master tried a START',
  ],
  // Supplies.
  ['MAX8738', 'set hv 30', ['supply-out-of-range'], 'within 16.1 V to 28 V'],
  ['MAX8738', 'set hv 16.1\nset avdd 4.5\nwait 1ms\nset avdd 20\nset hv 28', []],
  ['MAX8738', 'set hv 16', ['supply-out-of-range'], '16 V on HV'],
  [
    'MAX8738',
    'ramp avdd 4 over 1ms\nwait 1ms\nramp avdd 10 over 1s\nS 2fW A ff A P',
    ['supply-out-of-range'],
    'on AVDD',
  ],
  ['MAX8738', 'ramp hv 4 over 1ms\nwait 1ms\nramp hv 20 over 1s\nS 2fW A ff A P', []],
  ['MAX8738', 'ramp avdd 4 over 1ms\nwait 1ms\nramp avdd 10 over 1s\nS 30W N P', []],
  ['MAX8738', 'set avdd 2\nwait 1ms\nset avdd 10', ['supply-out-of-range'], '2 V on AVDD'],
  ['MAX8738', 'ramp hv 29 over 1ms\nwait 1ms\nset hv 20', ['supply-out-of-range'], '29 V on HV'],
  ['ISL78419', 'set vin 2.4', ['supply-out-of-range'], '2.4 V on VIN'],
  ['ISL78419', 'set vin 2\nwait 1ms\nset vin 3.3', []],
  ['MAX8738', 'ramp avdd 3 over 1ms\nwait 0.85ms\nS 2fW A P\nset avdd 10', ['supply-out-of-range']],
  [
    'MAX17094',
    'set avdd.load 2\nwait 1s',
    ['supply-out-of-range', 'supply-out-of-range', 'supply-out-of-range'],
  ],
  ['MAX17094', 'set vgoff -11', ['supply-out-of-range'], '-11 V on GOFF'],
  ['MAX17094', 'set vgoff -3', ['supply-out-of-range'], 'within -10 V to -4 V'],
  ['MAX17094', 'set max17094.en low\nset vgoff -3\nwait 1s', []],
  [
    'MAX17094',
    'set max17094.en low\nset vgon 5\nwait 1s\nset max17094.en high\nwait 1s\nrelease vgon',
    ['supply-out-of-range'],
  ],
  ['MAX17094', 'power off\nset vgon 5\nwait 1s', []],
])('%s: %j raises %j', async (board, text, rules, says = '') => {
  const verdict = await play(board, text);
  expect(verdict.failures).toEqual([]);
  expect(rulesOf(verdict)).toEqual(rules);
  expect(verdict.findings.map(({ message }) => message).join()).toContain(says);
});

it.each([
  ['MAX1621', 'S 2cW A f4 A 00 A P', ['extra-byte']],
  ['ISL78419', 'S 28W A 02 A 80 A ff N P', ['extra-byte']],
  ['ISL78419', 'S 28W A ff N P', ['reserved-access']],
  ['ISL78419', 'S 28W A 02 A P\nS 28W A 00 A P', ['incomplete-command']],
  ['ISL78419', 'S 28W A 02 A P\nS 28W A 00 A P\nS 28R A 80 N P', []],
  ['MAX8738', 'S 2fW A 11 A Sr 2fW A ff A P', ['incomplete-command']],
  ['MAX17094', 'S 28W A 00 A 40 N P', ['redundant-store']],
  ['ISL78419', `${STORE}\nS 28W N ~0 Sr 28W N P\npoll S 28W A P within 40ms`, []],
  ['ISL78419', 'S 28W A 02 A 80 A P\nS 28W A 00 A 10 A P\nS 28R A 10 N ~1 Sr 28W A P', []],
])('%s: %j raises %j, and has no note', async (board, text, rules) => {
  const verdict = await play(board, text);
  expect({ ...verdict, rules: rulesOf(verdict) }).toMatchObject({ rules, failures: [], notes: [] });
});

it('half of a word in a part that is described in YAML is an incomplete command', async () => {
  const verdict = await play(join(ROOT, 'examples/own-part/board.yaml'), 'S 74W A 00 A 03 A P');
  expect(rulesOf(verdict)).toEqual(['incomplete-command']);
});

it('a code that the TPS65185 is given before its store has begun takes the place of the first', async () => {
  const text = 'S 68W A 01 A 80 A P\nwait 50ms\nS 68W A 04 A 44 A P\nS 68W A 03 A 96 A P';
  expect(rulesOf(await play('TPS65185', text))).toContain('store-lost');
});

it('a byte that the AD5258 ACKs and ignores gets a note', async () => {
  const { notes } = await play('AD5258', 'S 18W A 80 A 00 A P');
  expect(notes).toEqual([expect.stringContaining('dropped the end of a write')]);
});

it('a scan does not count as addressing the chip', async () => {
  const scan = [...'89abcdef'].map((digit) => `S 2${digit}W ? P`).join('\n');
  expect(rulesOf(await play('MAX8738', `${scan}\nS 17W N P`))).toEqual(['address-shifted']);
});

it('a memory of many bytes may be stored again and again, but not with what it holds', () => {
  const page = (byte) => [write(0x50, 0, byte, 9), '5ms'];
  const findings = transfers(
    { supplies: { vin: 3.3 }, chips: [{ part: '24C02' }] },
    ...[1, 2, 3, 3].flatMap(page),
  );
  expect(findings).toMatchObject([
    { rule: 'redundant-store', message: expect.stringContaining('stored 3, 9,') },
  ]);
});

describe('a shifted address', () => {
  it('is reported on the chip that it was meant for, though another is in use', () => {
    expect(transfers(PAIR, write(0x28), write(0x5e))).toMatchObject([
      { rule: 'address-shifted', chip: 'max8738' },
    ]);
    expect(transfers('LT1942+MAX8738', write(0x5e))).toMatchObject([{ chip: 'max8738' }]);
  });

  it('is not reported if either chip that it could mean is in use', () => {
    const board = { extends: 'MAX1621', supplies: { hv: 20, avdd: 10 }, chips: [TRIM] };
    expect(transfers(board, write(0x16))).toMatchObject([{ chip: 'max1621' }]);
    expect(transfers(board, write(0x16), write(0x2c))).toEqual([]);
  });

  it('is an error if any of its forms went unanswered', () => {
    const board = { extends: 'ISL78419', devices: [{ address: 0x50 }] };
    expect(transfers(board, write(0x50), write(0x14))).toMatchObject([
      { severity: 'error', count: 2 },
    ]);
  });

  it.each([
    ['one-byte probes are', (address) => write(address, 0), []],
    ['longer writes are not', (address) => write(address, 0, 0), ['address-shifted']],
    [
      'register reads are not',
      (address) => [write(address, 0), { address, read: 1 }],
      ['address-shifted'],
    ],
  ])('in a scan is not reported, and %s a scan', (_, probe, rules) => {
    const addresses = [0x58, 0x59, 0x5a, 0x5b, 0x5c, 0x5d, 0x5e, 0x5f];
    const board = { extends: 'MAX8738', devices: addresses.map((address) => ({ address })) };
    expect(rulesOf({ findings: transfers(board, ...addresses.map(probe)) })).toEqual(rules);
  });
});

it('a conflict is reported on the modelled chip, whichever answered first', () => {
  const board = { ...PAIR, devices: [{ address: 0x2f, id: 'memory' }] };
  expect(transfers(board, write(0x2f))).toMatchObject([
    { rule: 'address-conflict', chip: 'max8738' },
  ]);
  const bystanders = {
    extends: 'LT1942',
    devices: ['a', 'b'].map((id) => ({ address: 0x50, id })),
  };
  expect(transfers(bystanders, write(0x50))).toMatchObject([
    { chip: null, message: expect.stringMatching(/^a and b both answered 50h/) },
  ]);
});

it('a stuck bus names the chip that holds it, and otherwise no chip', () => {
  const twin = createTwin({ extends: 'LT1942+MAX8738', devices: [{ address: 0x50 }] });
  const master = bitBang(twin);
  master.start();
  master.byte(0xa0);
  expect(twin.finish().findings).toMatchObject([
    { chip: null, message: expect.stringMatching(/^Something was still holding/) },
  ]);
});
