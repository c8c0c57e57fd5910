import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  checkTime,
  durationNs,
  formatQuantity,
  giveWholeNumber,
  hex,
  hexBytes,
  ms,
  parseQuantity,
  parseTime,
  pastEndOfTime,
  plural,
  seconds,
  spellTime,
  us,
  volts,
} from '../../src/sim/units.js';

it.each([
  ['24.9k', 'Ω', 24_900],
  ['4k7', 'Ω', 4700],
  ['4K7', 'Ω', 4700],
  ['2M2', 'Ω', 2.2e6],
  ['2.2 MΩ', 'Ω', 2.2e6],
  ['180mohm', 'Ω', 0.18],
  ['2R2', 'Ω', 2.2],
  ['100nF', 'F', 1e-7],
  ['22 µF', 'F', 22e-6],
  ['4u7', 'F', 4.7e-6],
  ['3V3', 'V', 3.3],
  ['10MV', 'V', 0.01],
  ['−6.5V', 'V', -6.5],
  ['1e-3', 'A', 0.001],
  ['400KHZ', 'Hz', 4e5],
  ['1mhz', 'Hz', 1e6],
  ['100uH', 'H', 1e-4],
  ['85°C', '°C', 85],
  ['0x5A', '', 90],
  ['5ah', '', 90],
  ['100 μs', 'ns', 1e5],
  ['12.17MS', 'ns', 12_170_000],
  ['1.5min', 'ns', 90e9],
  ['1h', 'ns', 3600e9],
  ['0', 'ns', 0],
  [' 20mA ', 'A', 0.02],
  ['.25V', 'V', 0.25],
  ['+1.5e3', 'Hz', 1500],
  ['1e12ns', 'ns', 1e12],
  ['10pF', 'F', 1e-11],
  ['1meg', 'Ω', 1e6],
  ['10 k ohms', 'Ω', 1e4],
  ['10k\u2126', 'Ω', 1e4],
  ['24k95', 'Ω', 24_950],
  ['10MA', 'A', 0.01],
  ['85C', '°C', 85],
  ['-40 degC', '°C', -40],
  ['2%', '%', 2],
  ['45V/µs', 'V/µs', 45],
  ['20 µs·V', 'µs·V', 20],
  ['20usV', 'µs·V', 20],
  ['90', '', 90],
  ['10h', 'H', 10],
  ['2s', 'ns', 2e9],
  ['1.4ns', 'ns', 1],
])('reads %s as %s %d', (text, unit, value) => {
  expect(parseQuantity(text, unit)).toBe(value);
});

it.each([
  ['11', 'ns', 'has no unit'],
  ['-1ms', 'ns', 'only runs forward'],
  ['2503h', 'ns', '104 days'],
  ['5 days', 'ns', 'is not a time'],
  ['3,3V', 'V', 'decimal point'],
  ['3.3A', 'V', 'a voltage'],
  ['1e999', 'V', 'a voltage'],
  ['5k', '', 'a number'],
  ['', 'V', /a voltage, such as 3.3V or 10mV.$/],
  ['3V', 'A', 'a current'],
  ['3\u2126', 'V', 'a voltage'],
  ['3V', 'Ω', 'a resistance'],
  ['3V', 'F', 'a capacitance'],
  ['3V', 'H', 'an inductance'],
  ['3V', 'Hz', 'a frequency'],
  ['3V', '°C', 'a temperature'],
  ['3V', '%', 'a percentage'],
  ['3V', 'V/µs', 'a slew rate'],
  ['3V', 'µs·V', 'a number of µs·V'],
  ['0x10', 'V', 'Cannot read "0x10"'],
  ['x5ah', '', 'Cannot read'],
  ['0x5ag', '', 'Cannot read'],
  ['~3V', 'V', 'Cannot read'],
  ['3V\n4V', 'V', 'Cannot read'],
  ['1.4k7', 'Ω', 'Cannot read'],
  ['1e3k7', 'Ω', 'Cannot read'],
  ['4k7e3', 'Ω', 'Cannot read'],
  ['ms', 'ns', '"ms" is not a time. Write it as 11ms'],
  ['', 'ns', 'is not a time'],
])('refuses %j as %s', (text, unit, cause) => {
  expect(() => parseQuantity(text, unit)).toThrow(cause);
});

it.each([
  [24_900, 'Ω', '24.9 kΩ'],
  [1e-7, 'F', '100 nF'],
  [0.06, 'V', '60 mV'],
  [2.99197, 'V', '2.992 V'],
  [3_412_000, 'ns', '3.412 ms'],
  [999, 'ns', '999 ns'],
  [1000, 'ns', '1 µs'],
  [-1500, 'ns', '-1.5 µs'],
  [1e6, 'ns', '1 ms'],
  [1e9, 'ns', '1 s'],
  [1_010_000, 'ns', '1.01 ms'],
  [1_100_000, 'ns', '1.1 ms'],
  // Halfway between two steps, it rounds as C's printf("%.3f") does.
  [1_000_500, 'ns', '1 ms'],
  [1_001_500, 'ns', '1.002 ms'],
  [0, 'V', '0 V'],
  [0.1, 'V', '0.1 V'],
  [0, 'A', '0 A'],
  [0.2, 'A', '200 mA'],
  [5, 'A', '5 A'],
  [1000, 'Ω', '1 kΩ'],
  [22e-6, 'F', '22 µF'],
  [1e-13, 'F', '0.1 pF'],
  [2e9, 'Ω', '2000 MΩ'],
  [1234.567, '°C', '1234.6 °C'],
  [1_000_001, '', '1000001'],
])('prints %d %s as %s', (value, unit, text) => {
  expect(formatQuantity(value, unit)).toBe(text);
});

it('spells every time so that it reads back to the nanosecond', () => {
  const time = fc.oneof(fc.nat(), fc.maxSafeNat());
  fc.assert(
    fc.property(time, (ns) => parseTime(spellTime(ns)) === ns),
    { seed: 4, numRuns: 1000 },
  );
});

it.each([
  ['V', 'v'],
  ['A', 'a'],
  ['Ω', 'ohm'],
  ['F', 'f'],
  ['H', 'h'],
  ['°C', 'c'],
  ['%', '%'],
  ['Hz', 'hz'],
])('refuses a prefix that comes after the unit %s', (unit, spelling) => {
  expect(() => parseQuantity(`3${spelling}k`, unit)).toThrow('Cannot read');
});

it('spells a time in the largest unit up to ms, with no trailing zeros', () => {
  expect([999, 1000, 1050, 1e6, 3_412_005, 2e9].map(spellTime)).toEqual(
    '999ns 1us 1.05us 1ms 3.412005ms 2000ms'.split(' '),
  );
});

it('takes a duration as text or as nanoseconds, from 0 to 2^53', () => {
  expect(['1us', 1.6, -0, 2 ** 53].map(durationNs)).toEqual([1000, 2, 0, 2 ** 53]);
  expect([us(1.5), ms(1.5), seconds(1.5)]).toEqual([1500, 1.5e6, 1.5e9]);
  expect(() => checkTime(NaN)).toThrow('The time NaN ns is not zero or more');
  expect(() => checkTime(1e16)).toThrow(/^The time 10{16} ns is past the end.*--state/);
  expect(pastEndOfTime().problem).toMatch(/^This goes past the end/);
});

it('prints bytes, volts and counts', () => {
  expect([hex(10), volts(3.3), plural(1, 'store'), plural(0, 'store')]).toEqual([
    '0a',
    '3.3 V',
    '1 store',
    '0 stores',
  ]);
});

it('prints bytes in hexadecimal, with spaces between', () => {
  expect(hexBytes([2, 0x80])).toBe('02 80');
});

it('names the range of a whole number, and leaves out an upper limit that is none', () => {
  expect(giveWholeNumber(1, 8)).toBe('Give a whole number from 1 to 8.');
  expect(giveWholeNumber(0, Number.MAX_SAFE_INTEGER)).toBe('Give a whole number of 0 or more.');
});

it.each([
  ['85Cx', '°C'],
  ['2%x', '%'],
  ['45V/usx', 'V/µs'],
  ['x3V3', 'V'],
  ['3V3x', 'V'],
])('refuses %s, which only contains a value in %s', (text, unit) => {
  expect(() => parseQuantity(text, unit)).toThrow(text);
});
