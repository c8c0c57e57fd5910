import { parse } from 'csv-parse/sync';
import { type InputError, quote } from '../sim/errors.js';
import { cutOff, damaged } from './damage.js';
import type { Lines } from './text.js';

/** The comma is last, since beside any of the others it is a decimal comma. */
export const DELIMITERS = ['\t', ';', '|', ','];

/** Stands for any run of spaces. */
export const SPACES = ' ';

const UNITS: readonly [RegExp, number][] = [
  [/pico|\bps\b/i, 1e-3],
  [/nano|\bns(?:ec)?\b/i, 1],
  [/micro|\bus(?:ec)?\b|[µμ\ufffd]s\b/i, 1e3],
  [/milli|\bms(?:ec)?\b/i, 1e6],
  [/second|\bs(?:ec)?\b/i, 1e9],
];

const WITH_UNIT = /^(.*\d) ?([pnuµμm\ufffd]?s)$/;
/** Total Phase's minutes, seconds, and groups of three digits. */
const CLOCK_TIME = /^(\d+):(\d\d)((?:\.\d{3})+)$/;
const NUMBER = /^[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?$/i;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[-+]\d\d:?\d\d)?$/;

/** A row's cells, trimmed and unquoted. */
export function cellsOf(line: string, delimiter: string): string[] {
  // A unit stays with its number or its label.
  if (delimiter === SPACES) return line.trim().split(/\s+(?![\s([]|[pnuµμm]?s(?:\s|$))/);
  const quoted = line.includes('"');
  const cells = quoted ? quotedCells(line.replace(/\r$/, ''), delimiter) : line.split(delimiter);
  // A spreadsheet that expected another delimiter saves each row as one quoted cell.
  const [only = ''] = cells;
  if (quoted && cells.length === 1 && only.includes(delimiter))
    return quotedCells(only, delimiter).map((cell) => cell.trim());
  return cells.map((cell) => cell.trim());
}

function quotedCells(line: string, delimiter: string): string[] {
  // The parser is slow to start, and a capture has millions of rows, so it gets only the hard ones.
  if (!line.includes('""')) {
    const outside = (part: string, index: number): string =>
      index % 2 === 0 ? part.replaceAll(delimiter, '\n') : part;
    return line.split('"').map(outside).join('').split('\n');
  }
  try {
    return parse(line, { delimiter, trim: true, relax_quotes: true })[0] ?? [];
  } catch {
    return line.split(delimiter);
  }
}

/** A number with a decimal point or comma; otherwise NaN. */
export function numberOf(cell = ''): number {
  const plain = cell.replace('\u2212', '-');
  const value = NUMBER.test(plain) ? Number(plain.replace(',', '.')) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

/** An undriven or unknown wire is high, as its pull-up would make it. */
export const isLevel = (cell: string): boolean => /^[xzuhl]$/i.test(cell);

/** The unit that a label names: "Time [ms]", "time_ns", "in s". */
export const nsPerUnitIn = (label: string): number | undefined =>
  UNITS.find(([spelling]) => spelling.test(label.replaceAll('_', ' ')))?.[1];

/**
 * Notes times such as "1,250", whose mark may be a decimal one or separate thousands. A point is
 * doubted only in nanoseconds, where the capture would be too short for a single bit.
 */
function noteThousands(cells: readonly string[], unitNs: number, notes: Set<string>): void {
  const grouped = unitNs <= 1 ? /^-?[1-9]\d{0,2}[.,]\d{3}$/ : /^-?[1-9]\d{0,2},\d{3}$/;
  const long = cells.filter((cell) => !isNaN(numberOf(cell)) && !/^-?\d{1,3}$/.test(cell));
  const [first] = long;
  if (first !== undefined && long.every((cell) => grouped.test(cell)))
    notes.add(
      `Times such as ${quote(first)} were read as having decimals. If that mark separates thousands, export the capture without it.`,
    );
}

/** The unit of a column of times. Bare numbers under a label with no unit are seconds, with a note. */
export function timeUnitNs(label: string, cells: readonly string[], notes: Set<string>): number {
  const stated = nsPerUnitIn(label);
  const isUsual = /^(?:start[ _]?)?time$/i.test(label);
  if (stated === undefined && !isUsual && cells.some((cell) => !isNaN(numberOf(cell))))
    notes.add('The time column names no unit, so its times were taken to be in seconds.');
  noteThousands(cells, stated ?? 1e9, notes);
  return stated ?? 1e9;
}

/** In nanoseconds, if the cell says its own unit. */
function selfTimed(cell: string): number {
  const [, minutes, whole, groups = ''] = CLOCK_TIME.exec(cell) ?? [];
  if (minutes !== undefined)
    return (Number(minutes) * 60 + Number(`${whole}.${groups.replaceAll('.', '')}`)) * 1e9;
  const [, number, unit = ''] = WITH_UNIT.exec(cell) ?? [];
  return numberOf(number) * (nsPerUnitIn(unit) ?? NaN);
}

export const isTime = (cell: string): boolean =>
  !isNaN(numberOf(cell)) || ISO_TIME.test(cell) || !isNaN(selfTimed(cell));

/** Reads a column of times, in unrounded nanoseconds. ISO 8601 times count from the first. */
export function timeReader(nsPerUnit: number): (cell?: string) => number {
  let first: { ms: number; ns: number } | undefined;
  return (cell = '') => {
    const bare = numberOf(cell);
    if (!isNaN(bare)) return bare * nsPerUnit;
    const [, day, time, fraction = '0', zone = 'Z'] = ISO_TIME.exec(cell) ?? [];
    if (day === undefined) return selfTimed(cell);
    // Nanoseconds since 1970 do not fit in a double, so the fraction is kept apart.
    const now = { ms: Date.parse(`${day}T${time}${zone}`), ns: Number(`0.${fraction}`) * 1e9 };
    first ??= now;
    return (now.ms - first.ms) * 1e6 + now.ns - first.ns;
  };
}

/** A line or a cell that begins with a hash, unless it is a spreadsheet's error such as #NAME?. */
export const isHashComment = (text: string): boolean =>
  text.startsWith('#') && !/^#(?:[A-Z\d/]+[!?]|N\/A|NV)(?:$|[,;\t|\r])/.test(text);

export const isBlank = (cells: readonly string[]): boolean => cells.every((cell) => cell === '');

/** The error for a cell that is not `expected`, such as "a time". */
export function badCell(lines: Lines, cell: string | undefined, expected: string): InputError {
  if (lines.unterminated) return cutOff(lines.place, 'its last row is not complete');
  const found = cell ? quote(cell) : 'nothing';
  return damaged(lines.place, `this row has ${found} in place of ${expected}`, NOT_RESAVED);
}

export const NOT_RESAVED = 'Export the capture again, and do not save it from a spreadsheet.';
