import { assumed, datasheet, silicon } from '../../blocks/figure.js';
import { nvmBehaviours, nvmFigures, nvmOptions } from '../../blocks/nvm-tables.js';
import { pointerOption } from '../../blocks/registers/memory-map.js';
import { ms, us } from '../../sim/units.js';
import { busModeFor } from '../bus-modes.js';
import type { ChipContext, Tables } from '../definition.js';

export interface Variant {
  readonly part: string;
  readonly size: number;
  readonly pageSize: number;
  readonly addressBytes: number;
  readonly blockBits: number;
  /** The real parts whose captures it has been checked against. */
  readonly captured?: string;
  readonly nacksWhenProtected?: true;
  readonly spikeFilter?: number;
  readonly mostVolts?: number;
  /** It has no WP pin, and its upper half is read-only and ends in these bytes. */
  readonly identity?: readonly number[];
}

// prettier-ignore
export const VARIANTS: readonly Variant[] = [
  { part: '24C01', size: 128, pageSize: 8, addressBytes: 1, blockBits: 0 },
  { part: '24C02', size: 256, pageSize: 8, addressBytes: 1, blockBits: 0, captured: 'the 24LC02B, SLA24C02 and X24C02, and the EDID of four displays' },
  { part: '24C04', size: 512, pageSize: 16, addressBytes: 1, blockBits: 1 },
  { part: '24C08', size: 1024, pageSize: 16, addressBytes: 1, blockBits: 2 },
  { part: '24C16', size: 2048, pageSize: 16, addressBytes: 1, blockBits: 3, captured: 'the 24AA16 and AT24C16C' },
  { part: '24C32', size: 4096, pageSize: 32, addressBytes: 2, blockBits: 0 },
  { part: '24C64', size: 8192, pageSize: 32, addressBytes: 2, blockBits: 0, captured: 'the 24LC64' },
  { part: '24C128', size: 16384, pageSize: 64, addressBytes: 2, blockBits: 0, captured: 'the AT24C128' },
  { part: '24C256', size: 32768, pageSize: 64, addressBytes: 2, blockBits: 0, captured: 'the CAT24C256' },
  { part: '24C512', size: 65536, pageSize: 128, addressBytes: 2, blockBits: 0, mostVolts: 6.5 },
  { part: 'M24C02', size: 256, pageSize: 16, addressBytes: 1, blockBits: 0, captured: 'the M24C02', nacksWhenProtected: true, spikeFilter: 100, mostVolts: 6.5 },
  { part: '24AA025UID', size: 256, pageSize: 16, addressBytes: 1, blockBits: 0, captured: 'the 24AA025UID', identity: [0x29, 0x41, 0x00, 0x0f, 0xac, 0x0f] },
];

// prettier-ignore
const behaviours = {
  '24Cxx-01': datasheet('Its address is 50h + 4 × A2 + 2 × A1 + A0. A 24C04, 24C08 or 24C16 uses the lowest one, two or three of those bits to pick a block of 256 bytes, and so takes 2, 4 or 8 addresses.'),
  '24Cxx-02': datasheet('Some makes, such as the 24LC02B, have no straps and answer at all of 50h to 57h: that is `straps` = `ignored`.'),
  '24Cxx-03': datasheet('Fast-mode timing, up to 400 kHz, with a spike filter of 50 ns (100 ns on the M24C02). `speed` gives the limits of a slower or a faster grade.'),
  '24Cxx-04': datasheet('A write first sets the pointer: one byte, or from the 24C32 up two, high byte first. Bits beyond its size do not count.'),
  '24Cxx-05': datasheet('Data waits in a page buffer for a STOP that follows a whole byte. A repeated START, or a STOP inside a byte, loses all of it.'),
  '24Cxx-06': silicon('A write with no data, whether or not it sets the pointer, starts no store.'),
  '24Cxx-07': silicon('A write that reaches the end of its page goes on at the start of that page, over what it has already sent. Every byte is ACKed.'),
  '24Cxx-08': datasheet('A store lasts up to 5 ms, during which it sees no START.'),
  '24Cxx-09': silicon('Its address is NACKed until the store ends. Real parts took from 2.25 to 4.01 ms. The twin takes 5 ms, and 2.2 ms at the min corner; `check` accepts any time between.'),
  '24Cxx-10': silicon('A store takes as long for one byte as for a page. It can be polled with repeated STARTs, and the poll that is ACKed can carry on as the next write.'),
  '24Cxx-11': datasheet('A read advances the pointer across pages, and from the last byte to 0. Between transfers the pointer stays just after the last byte that was read or written.'),
  '24Cxx-12': silicon('A read carries on from the end of one block into the next.'),
  '24Cxx-13': assumed('A read goes on from the pointer, whichever block its own address names.'),
  '24Cxx-14': silicon('Real parts often power up with the pointer somewhere other than 0.'),
  '24Cxx-15': assumed('The pointer is 0 at power-up. `check` takes it to be unknown.'),
  '24Cxx-16': silicon('A part that wants two address bytes ACKs just one, and a read after it.'),
  '24Cxx-17': assumed('That one byte becomes the high byte of the pointer.'),
  '24Cxx-18': silicon('A read ends cleanly if the master pulls SDA low for the ninth clock and makes its STOP inside that clock.'),
  '24Cxx-19': datasheet('With WP high it can be read but not written. The 24LC512 ACKs the data, looks at WP at the STOP, and does not go busy. The M24C02 NACKs the data.'),
  '24Cxx-20': datasheet('The 24AA025UID has no WP pin. From 80h up it is read-only, with 29h at FAh, 41h at FBh, and then a serial number of four bytes.'),
  '24Cxx-21': silicon('It ACKs a write to the read-only half, which reads FFh below FAh. The twin has the serial number of the captured part.'),
  '24Cxx-22': assumed('A write to read-only bytes does not make it busy.'),
  '24Cxx-23': datasheet('Each page is rated for a million stores, and a store of one byte wears its whole page. A new part is all FFh. (The older AT24C128 is rated for 100,000: set `endurance`.)'),
  '24Cxx-24': assumed('A torn store corrupts only the bytes that it was writing.'),
  '24Cxx-25': datasheet('VCC may be 2.5 to 5.5 V, and must stay up until a store ends. In reset it is silent. Nine clocks and a START end a read that was cut off.'),
  '24Cxx-26': assumed('It resets below 1.5 V, and answers 100 µs after VCC has passed that.'),
  ...nvmBehaviours,
};

// prettier-ignore
const mistakes = [
  ['Not sending a NACKed write again', '`write-while-busy`. In a capture a lost write looks like a poll, and gets a note.'],
  ['A fixed wait of under 5 ms', '`write-while-busy`: the twin takes the full 5 ms.'],
  ['A write across the end of a page, or the wrong page size', '`page-wrap`'],
  ['Too few address bytes', '`incomplete-command`, at the first read. A write alone cannot be told from one that means that address.'],
  ['Too many address bytes', '`store-lost`, where a repeated START follows them. Before a STOP they are a valid write, which a golden trace or an `expect` on `memory[...]` shows.'],
  ['Writing with WP high, and trusting the ACKs', '`store-lost`; `store-refused` on a part that NACKs.'],
  ['Another chip at 51h to 57h, beside a part that takes those too', '`address-conflict`'],
  ['Relying on the pointer at power-up', '`unset-pointer`. A read of one byte, to see who ACKs, raises nothing.'],
] as const;

/** VIL and VIH, as shares of VCC. */
export const INPUT_LOW = 0.3;
export const INPUT_HIGH = 0.7;

const logic = (supply: number) => [INPUT_LOW * supply, INPUT_HIGH * supply] as const;
const unused = { kind: 'input', absolute: [-1, 7], text: 'Not used' } as const;
const input = (text: string) => ({ ...unused, logic, text });

const sizeText = (bytes: number): string => (bytes < 1024 ? `${bytes}-byte` : `${bytes / 1024} KB`);

export function tablesOf(variant: Variant) {
  const { part, size, pageSize, addressBytes, blockBits, captured, identity } = variant;
  const { spikeFilter = 50, mostVolts = 6.25 } = variant;
  // prettier-ignore
  return {
    part,
    title: `${sizeText(size)} EEPROM with ${pageSize}-byte pages${identity ? ' and a serial number' : ''}`,
    evidence: captured
      ? `One whose basis is \`silicon\` was seen in captures of this family. This part has been compared with captures of ${captured}.`
      : 'One whose basis is `silicon` was seen in captures of this family, none of which is of this size.',

    bus: { addresses: '50h to 57h', ...busModeFor(400e3), mostVolts: variant.mostVolts ?? 7, sinkAmps: 3e-3 },

    temperature: [-40, 85],

    pins: {
      vcc: { kind: 'supply', tie: 'vin', operating: [2.5, 5.5], absolute: [-0.5, mostVolts], text: 'Supply' },
      a0: blockBits > 0 ? unused : input('Address strap'),
      a1: blockBits > 1 ? unused : input('Address strap'),
      a2: blockBits > 2 ? unused : input('Address strap'),
      ...(!identity && { wp: input('High protects the memory from writes') }),
    },

    figures: {
      ...nvmFigures({ writeTime: ms(5), endurance: 1e6, factoryValue: 0xff, largest: 0xff }),
      writeTime: { unit: 'ns', min: ms(2.2), typ: ms(5), max: ms(5), text: 'Length of a store (the min is from captures)' },
      size: { unit: '', typ: size, whole: [128, 0x10000], text: 'Bytes of memory' },
      pageSize: { unit: '', typ: pageSize, whole: [1, 0x100], choices: [8, 16, 32, 64, 128], text: 'Bytes in a page' },
      addressBytes: { unit: '', typ: addressBytes, whole: [1, 2], choices: [1, 2], text: 'Bytes that set the pointer. One reaches only 256 bytes for each block' },
      blockBits: { unit: '', typ: blockBits, whole: [0, 3], text: 'Bits of its I²C address that pick a block' },
      resetThreshold: { unit: 'V', typ: 1.5, text: 'Power-on reset' },
      powerUpTime: { unit: 'ns', typ: us(100), text: 'From then until it answers' },
      spikeFilter: { unit: 'ns', typ: spikeFilter, text: 'Shortest pulse that it sees on SCL or SDA' },
    },

    options: {
      straps: { values: ['compared', 'ignored'], text: 'Whether A2, A1 and A0 choose its address' },
      speed: { values: ['400kHz', '100kHz', '1MHz'], grades: { '100kHz': busModeFor(100e3), '1MHz': busModeFor(1e6) }, text: 'Its speed grade, which picks the timing limits' },
      protectedWrite: { values: variant.nacksWhenProtected ? ['nack', 'ack'] : ['ack', 'nack'], text: 'Its answer to data while WP is high' },
      readOnlyFrom: { values: identity ? ['0x80', 'none'] : ['none'], orAddress: true, text: 'Where its read-only bytes begin' },
      readSetsBlock: { values: ['false', 'true'], behaviour: '24Cxx-13', text: 'Whether the address of a read picks the block' },
      powerUpPointer: pointerOption('24Cxx-15'),
      halfPointer: { values: ['high', 'ignored'], behaviour: '24Cxx-17', text: 'What happens to one address byte, where it takes two' },
      tornExtent: { values: ['bytes', 'page'], behaviour: '24Cxx-24', text: 'How much an interrupted store corrupts' },
      ...nvmOptions,
    },

    behaviours,
    mistakes,
  } as const satisfies Tables;
}

export type Eeprom = ChipContext<ReturnType<typeof tablesOf>>;
