import { InputError, quote } from './errors.js';

/** Quantities are held in these units; time is in whole nanoseconds. '' is a plain number. */
export type Unit = 'ns' | 'V' | 'A' | 'Ω' | 'F' | 'H' | 'Hz' | '°C' | '%' | 'V/µs' | 'µs·V' | '';

export const us = (count: number): number => Math.round(count * 1e3);
export const ms = (count: number): number => Math.round(count * 1e6);
export const seconds = (count: number): number => Math.round(count * 1e9);

/** A value that is past a limit by no more than this is on it: the rest is rounding. */
export const LIMIT_SLACK = 1e-9;

/** Virtual time ends here, after 104 days. */
export const END_OF_TIME_NS = 2 ** 53;

const NUMBER = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:e([+-]?\d{1,3}))?\s*(.*)$/i;
const HEX = /^(?:0x([\da-f]+)|([\da-f]+)h)$/i;
/** 4k7, 2R2, 3V3: the letter stands for the decimal point. */
const INFIX = /^(\d+)([pnumkrv])(\d+)$/i;

/** A time's unit, as a power of ten of nanoseconds and a factor. */
const TIME_UNITS = new Map<string, readonly [number, number]>([
  ['ns', [0, 1]],
  ['us', [3, 1]],
  ['ms', [6, 1]],
  ['s', [9, 1]],
  ['min', [9, 60]],
  ['h', [9, 3600]],
]);

const PREFIXES = new Map([
  ['', 0],
  ['p', -12],
  ['n', -9],
  ['u', -6],
  ['m', -3],
  ['k', 3],
  ['meg', 6],
]);

const UNITS: Record<Exclude<Unit, 'ns'>, { spelling: RegExp; example: string }> = {
  V: { spelling: /v$/i, example: 'a voltage, such as 3.3V or 10mV' },
  A: { spelling: /a$/i, example: 'a current, such as 20mA' },
  Ω: { spelling: /(?:\u03a9|ohms?|r)$/i, example: 'a resistance, such as 24.9k or 4k7' },
  F: { spelling: /f$/i, example: 'a capacitance, such as 100nF' },
  H: { spelling: /h$/i, example: 'an inductance, such as 10uH' },
  Hz: { spelling: /hz$/i, example: 'a frequency, such as 400kHz' },
  '°C': { spelling: /(?:°|deg)?c$/i, example: 'a temperature in °C, such as 85' },
  '%': { spelling: /%$/, example: 'a percentage, such as 2%' },
  'V/µs': { spelling: /v\/us$/i, example: 'a slew rate, such as 45V/us' },
  'µs·V': { spelling: /us[·*-]?v$/i, example: 'a number of µs·V, such as 20' },
  '': { spelling: /$/, example: 'a number, such as 90 or 0x5a' },
};

/** Normalises the Unicode forms of minus, micro and ohm. */
function plain(text: string): string {
  return text
    .trim()
    .replace(/[\u2212\u2010-\u2014]/g, '-')
    .replace(/[\u00b5\u03bc\u039c]/g, 'u')
    .replace(/\u2126/g, '\u03a9');
}

/** Scales in decimal, so that 24.9k is exactly 24900. */
function scale(digits: string, exponent: string | undefined, power: number): number {
  return Number(`${digits}e${Number(exponent ?? 0) + power}`);
}

/** Reads a duration such as "11ms" or "100 µs", in nanoseconds. */
export function parseTime(text: string): number {
  const [, digits, exponent, suffix = ''] = NUMBER.exec(plain(text)) ?? [];
  const unit = TIME_UNITS.get(suffix.toLowerCase());
  const remedy = 'Write it as 11ms, in ns, us, ms, s, min or h.';
  if (digits !== undefined && suffix === '') {
    if (Number(digits) === 0) return 0;
    throw new InputError(`The time ${quote(text)} has no unit.`, remedy);
  }
  if (digits === undefined || !unit) throw new InputError(`${quote(text)} is not a time.`, remedy);
  return checkTime(scale(digits, exponent, unit[0]) * unit[1], quote(text));
}

/** Rounds a duration to whole nanoseconds, and refuses one that virtual time cannot hold. */
export function checkTime(timeNs: number, written = `${timeNs} ns`): number {
  if (!(timeNs >= 0)) {
    throw new InputError(`The time ${written} is not zero or more.`, 'Time only runs forward.');
  }
  if (timeNs > END_OF_TIME_NS) throw pastEndOfTime(`The time ${written} is`);
  return Math.round(timeNs) + 0;
}

/** '11ms', or a number of nanoseconds. */
export type Duration = string | number;

export const durationNs = (duration: Duration): number =>
  typeof duration === 'number' ? checkTime(duration) : parseTime(String(duration));

export function pastEndOfTime(subject = 'This goes'): InputError {
  return new InputError(
    `${subject} past the end of virtual time, 2^53 ns (104 days).`,
    'Use a shorter time, or split the run and carry NVM over with --state.',
  );
}

function prefixPower(prefix: string, unit: Unit): number | undefined {
  // Nothing on a panel is in megavolts or millihertz, so only ohms need the case of "m".
  if (prefix.toLowerCase() === 'm' && (unit === 'Hz' || (unit === 'Ω' && prefix === 'M'))) return 6;
  if (prefix !== '' && !['V', 'A', 'Ω', 'F', 'H', 'Hz'].includes(unit)) return undefined;
  return PREFIXES.get(prefix.toLowerCase());
}

/** Reads "3.3V", "24.9k", "4k7" or "0x5a". The unit is optional, except on a time. */
export function parseQuantity(text: string, unit: Unit): number {
  if (unit === 'ns') return parseTime(text);
  const written = plain(text).replace(INFIX, '$1.$3$2');
  const hexDigits = unit === '' ? HEX.exec(written) : null;
  if (hexDigits) return parseInt(hexDigits[1] ?? hexDigits[2] ?? '', 16);
  const [, digits, exponent, suffix = ''] = NUMBER.exec(written) ?? [];
  const power = prefixPower(suffix.replace(UNITS[unit].spelling, '').trim(), unit);
  const value = digits === undefined || power === undefined ? NaN : scale(digits, exponent, power);
  if (Number.isFinite(value)) return value;
  const comma = /\d,\d/.test(text) ? ' Use a decimal point, not a comma.' : '';
  throw new InputError(`Cannot read ${quote(text)}.`, `Expected ${UNITS[unit].example}.${comma}`);
}

const trimmed = (value: number, digits: number): string =>
  String(Number(value.toPrecision(digits)));

/** A whole `count` of units of 10 ** -`places`, in decimal, with no zeros at the end. */
function decimal(count: number, places: 3 | 6): string {
  const unit = places === 3 ? 1e3 : 1e6;
  const whole = Math.floor(count / unit);
  let fraction = (count - whole * unit) | 0;
  if (fraction === 0) return `${whole}`;
  let zeros = '';
  for (let digit = unit / 10; fraction < digit; digit /= 10) zeros += '0';
  while (fraction % 10 === 0) fraction /= 10;
  return `${whole}.${zeros}${fraction}`;
}

/** "3.412 ms": for people. */
export function formatTime(timeNs: number): string {
  const size = Math.abs(timeNs);
  if (size < 1e3) return `${timeNs} ns`;
  const stepNs = size < 1e6 ? 1 : size < 1e9 ? 1e3 : 1e6;
  const unit = size < 1e6 ? 'µs' : size < 1e9 ? 'ms' : 's';
  const steps = Math.round(timeNs / stepNs);
  // `toFixed` is slow, so it is kept for what is negative, not whole, or halfway between two steps.
  const plain =
    timeNs > 0 && Number.isSafeInteger(timeNs) && (steps * stepNs - timeNs) * 2 !== stepNs;
  return `${plain ? decimal(steps, 3) : Number((timeNs / (stepNs * 1e3)).toFixed(3))} ${unit}`;
}

/** "3.412005ms": exact, for files. */
export function spellTime(timeNs: number): string {
  if (timeNs < 1e3) return `${timeNs}ns`;
  return timeNs < 1e6 ? `${decimal(timeNs, 3)}us` : `${decimal(timeNs, 6)}ms`;
}

/** "24.9 kΩ", "2.992 V": for people, to five significant digits. */
export function formatQuantity(value: number, unit: Unit): string {
  if (unit === 'ns') return formatTime(value);
  if (unit === '') return trimmed(value, 12);
  if (unit === 'V' && Math.abs(value) >= 0.1) return `${+value.toFixed(3)} V`;
  if (prefixPower('k', unit) === undefined || value === 0) return `${trimmed(value, 5)} ${unit}`;
  const step = Math.max(-4, Math.min(2, Math.floor(Math.log10(Math.abs(value)) / 3 + 1e-9)));
  const prefix = ['p', 'n', 'µ', 'm', '', 'k', 'M'][step + 4] ?? '';
  return `${trimmed(value / 1000 ** step, 5)} ${prefix}${unit}`;
}

export const volts = (value: number): string => formatQuantity(value, 'V');

/** A byte as two lower-case hex digits. */
export const hex = (byte: number): string => byte.toString(16).padStart(2, '0');

/** "02 80" */
export const hexBytes = (bytes: readonly number[]): string => bytes.map(hex).join(' ');

/** "1 store", "2 stores". */
export const plural = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

/** The remedy for a value that is not a whole number in this range. */
export const giveWholeNumber = (min: number, max: number): string =>
  `Give a whole number ${max < Number.MAX_SAFE_INTEGER ? `from ${min} to ${max}` : `of ${min} or more`}.`;
