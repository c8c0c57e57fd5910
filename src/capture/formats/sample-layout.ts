import { basename, extname } from 'node:path';
import { InputError, quote } from '../../sim/errors.js';
import { cellsOf, isTime, numberOf, timeReader } from '../csv.js';
import { statedRate } from '../sample-rate.js';
import type { TextFile } from '../text.js';
import type { ReadContext } from '../waveform.js';
import { countValues, findGrid, type Grid, isComment, isValue } from './sample-grid.js';
import { PERIOD, QUIRKS, type Quirks, RATE, SCOPE_CSV } from './sample-quirks.js';

/** Where the time and the channels are in a table of samples. */
export interface Layout {
  readonly format: string;
  readonly delimiter: string;
  /** The line on which the samples begin. */
  readonly firstLine: number;
  /** The samples in the head of the file. */
  readonly rows: readonly string[][];
  readonly time: { readonly index: number; readonly label: string } | undefined;
  /** Those that may be SCL and SDA. */
  readonly columns: readonly Column[];
  /** All that are in volts. */
  readonly analog: readonly Column[];
  /** A capital X is a gap in the recording. */
  readonly gaps: boolean;
  readonly rateHz: number | undefined;
  /** Rigol's rows have a count or no time at all, and its header gives these. */
  readonly sequence: { readonly startS: number; readonly stepS: number } | undefined;
}

export interface Column {
  readonly index: number;
  readonly name: string;
  readonly volts: boolean;
  /** From its cells to volts or amps. */
  readonly scale: number;
}

const TIME_LABEL = /^(?:time|zeit|temps|(?:\w*seconds?|x-axis|in [mµun]?s|[ts])(?![a-z\d]))/i;
const COUNT_LABEL = /^(?:samples?|sequence|index|x)(?![a-z\d])/i;
const UNIT =
  /^[([]?(?:[pnuµμm]?(?:s|sec|V|A)|\w*seconds?|volts?|value|ampl|sequence|time|radix - \w+|unsigned|hex|binary)[)\]]?$/i;
/** As in "CH1 (mV)", "C1 in V" and "vcom [V]". */
const UNIT_IN_LABEL = /\s*(?:[([]([mu]?[VA])[)\]]|\bin ([mu]?[VA]))$/;
const ROWS_TO_INSPECT = 2000;

/** The rows above the samples that say something of most of their columns. */
interface Heading {
  readonly names: readonly string[];
  readonly units: readonly string[];
  /** All such rows. */
  readonly rows: readonly string[][];
}

function headingOf(
  { table, filled, delimiter }: Grid,
  head: readonly string[],
  first: number,
): Heading {
  const covers = (cells: readonly string[]): boolean =>
    filled.filter((index) => /[\p{L}\d]/u.test(cells[index] ?? '')).length >= 2;
  const rows = table.slice(0, first).filter((cells, row) => covers(cells) && !isComment(head[row]));
  const last = rows.at(-1) ?? [];
  const isUnits = filled.slice(1).every((index) => UNIT.test(last[index] ?? ''));
  if (rows.length > 0 && !isUnits) return { names: last, units: [], rows };
  const source = table.slice(0, first).findLast(([key]) => /^source$/i.test(key ?? ''));
  if (rows.length > 0) return { names: source ?? rows.at(-2) ?? [], units: last, rows };
  // A script may write its header as a comment.
  const comment = cellsOf((head[first - 1] ?? '').replace(/^\s*(?:[#%]|\/\/)\s*/, ''), delimiter);
  const fits = /^\s*[#%/]/.test(head[first - 1] ?? '') && comment.length === table[first]?.length;
  return { names: fits ? comment : [], units: [], rows };
}

/** The samples begin sooner if the rows before each have one bad cell, and a row later at a header. */
function firstSample(
  { table, filled, first }: Grid,
  listed: readonly string[] | undefined,
): number {
  // sigrok can label its columns with their channels' names, which may be 0, 1, 2.
  if (listed && table[first]?.join() === listed.join()) return first + 1;
  const isLabel = (cell: string): boolean =>
    !isValue(cell) && (TIME_LABEL.test(cell) || COUNT_LABEL.test(cell));
  const hasBadCell = (cells: readonly string[] = []): boolean =>
    countValues(cells, filled) === filled.length - 1 && !cells.some(isLabel);
  let row = first;
  while (hasBadCell(table[row - 1])) row--;
  const header = table[row - 1] ?? [];
  return countValues(header, filled) === 0 && filled.every((index) => header[index]) ? row : first;
}

/** It keeps rising, though its digits may be too few to show that in every row. */
function rises(rows: readonly string[][], index: number): boolean {
  const values = rows
    .map((row) => row[index])
    .map(timeReader(1e9))
    .filter(Number.isFinite);
  const steps = values.slice(1).map((value, at) => value - (values[at] ?? 0));
  const up = steps.filter((step) => step > 0).length;
  return up >= 2 && up * 20 > steps.length && steps.filter((step) => step < 0).length * 50 <= up;
}

function timeIndexOf(
  filled: readonly number[],
  rows: readonly string[][],
  labelOf: (index: number) => string,
  given: string | undefined,
): number | undefined {
  if (given === undefined) {
    const labelled = (pattern: RegExp): number | undefined =>
      filled.find((index) => pattern.test(labelOf(index)) && isTime(rows[0]?.[index] ?? ''));
    const rising = filled.filter((index) => rises(rows, index));
    const fractional = rising.find((index) => rows.some((row) => /\D/.test(row[index] ?? '')));
    return labelled(TIME_LABEL) ?? labelled(COUNT_LABEL) ?? fractional ?? rising[0];
  }
  const wanted = given.trim().toLowerCase();
  if (wanted === 'none') return undefined;
  const found =
    filled.find((index) => labelOf(index).toLowerCase() === wanted) ??
    filled.find((index) => String(index + 1) === wanted);
  if (found !== undefined) return found;
  const list = filled.slice(0, 40).map((index) => `${index + 1} ${quote(labelOf(index))}`);
  const problem = `--time-column ${quote(given)} does not name a column of numbers.`;
  throw new InputError(problem, `Give none, or one of: ${list.join(', ')}.`);
}

function columnOf(
  index: number,
  name: string,
  unit: string,
  rows: readonly string[][],
  quirks?: Quirks,
): Column {
  const [, bracketed, spelt] = UNIT_IN_LABEL.exec(name) ?? [];
  const stated = bracketed ?? spelt ?? unit.replace(/[([\])]/g, '');
  const highs = rows.map((row) => numberOf(row[index])).filter((value) => value);
  const measured = highs.filter((value) => value !== 1).length * 2 > highs.length;
  return {
    index,
    name: name.replace(UNIT_IN_LABEL, ''),
    volts: measured || quirks?.volts === true || /^(?:[mu]?[VA]|volts?|value|ampl)$/i.test(stated),
    scale: /^m[VA]$/.test(stated) ? 1e-3 : /^u[VA]$/.test(stated) ? 1e-6 : 1,
  };
}

/** Undefined if the file does not look like a table of samples. */
export function findLayout(text: TextFile, { timeColumn }: ReadContext): Layout | undefined {
  const head = text.head.slice(0, ROWS_TO_INSPECT);
  const grid = findGrid(head);
  if (!grid) return undefined;
  const { delimiter, table, filled } = grid;
  // A scope may put its settings beside the first samples.
  const preamble = head.slice(0, grid.first + 20).join('\n');
  const quirks = QUIRKS.find(({ mark }) => mark.test(preamble));
  const listed = listedChannels(preamble);
  const first = firstSample(grid, listed);
  const rows = table.slice(first).filter((cells) => countValues(cells, filled) === filled.length);
  const { names, units, rows: above } = headingOf(grid, head, first);
  const labelOf = (index: number): string => `${units[index] ?? ''} ${names[index] ?? ''}`.trim();
  const unlabelledTime = listed && names.length === 0 && filled.length > listed.length;
  const timeIndex = timeIndexOf(
    filled,
    rows,
    labelOf,
    timeColumn ?? (unlabelledTime ? '1' : undefined),
  );
  const isCounter = (index: number): boolean =>
    rises(rows, index) && rows.every((row) => /^\d+$/.test(row[index] ?? ''));
  const indices = filled.filter(
    (index) =>
      index !== timeIndex && !quirks?.ignored?.test(names[index] ?? '') && !isCounter(index),
  );
  // If someone has deleted a column, the list no longer says which is which.
  const known = listed?.length === indices.length ? listed : undefined;
  const only = /^"?Source\W+(\w+)/m.exec(preamble)?.[1] ?? basename(text.file, extname(text.file));
  const all = indices.map((index, order) => {
    const given = names[index] === 'logic' ? '' : names[index];
    const fallback = indices.length === 1 ? only : units[index] ? `CH${order + 1}` : `D${order}`;
    return columnOf(index, known?.[order] ?? (given || fallback), units[index] ?? '', rows, quirks);
  });
  const [logic, analog] = [all.filter(({ volts }) => !volts), all.filter(({ volts }) => volts)];
  const bare = !quirks && names.length + units.length === 0;
  if (all.length === 0 || (bare && timeIndex === undefined && analog.length > 0)) return undefined;
  const busIsAnalog =
    logic.length < 2 ||
    [/scl/i, /sda/i].every(
      (wire) =>
        !logic.some(({ name }) => wire.test(name)) && analog.some(({ name }) => wire.test(name)),
    );
  const time =
    timeIndex === undefined ? undefined : { index: timeIndex, label: labelOf(timeIndex) };
  return {
    format: quirks?.format ?? (busIsAnalog && analog.length > 0 ? SCOPE_CSV : 'CSV'),
    delimiter,
    firstLine: first + 1,
    rows,
    time,
    columns: busIsAnalog ? all : logic,
    analog,
    gaps: quirks?.gaps ?? false,
    rateHz: statedRate(RATE.exec(preamble)?.[1]?.concat('Hz')) ?? rateByPeriod(preamble),
    sequence:
      /^sequence\b/i.test(time?.label ?? '') || (!time && names.includes('Increment'))
        ? sequenceOf(text, above)
        : undefined,
  };
}

function rateByPeriod(preamble: string): number | undefined {
  const periodNs = timeReader(1e9)(PERIOD.exec(preamble)?.[1]);
  return periodNs > 0 && periodNs < 1e9 ? 1e9 / periodNs : undefined;
}

/** From sigrok's "; Channels (2/8): SCL, SDA", which a spreadsheet may have split into cells. */
function listedChannels(preamble: string): string[] | undefined {
  return /Channels\s\(\d+\/\d+\):(.+)/
    .exec(preamble)?.[1]
    ?.split(/[,;\t|]/)
    .map((name) => name.replaceAll('"', '').trim())
    .filter((name) => name !== '');
}

function sequenceOf({ file }: TextFile, above: readonly string[][]): Layout['sequence'] {
  const [names = [], values = []] = above.slice(-2);
  const [startS = NaN, stepS = NaN] = ['start', 'increment'].map((name) =>
    numberOf(values[names.findIndex((cell) => cell.toLowerCase() === name)]),
  );
  if (stepS > 0 && !isNaN(startS)) return { startS, stepS };
  const problem = 'The header has no Start and Increment, so the samples have no times.';
  throw new InputError(problem, 'Export the capture again.', { file });
}
