import { InputError, quote } from '../../sim/errors.js';
import { highLevel, Histogram, SchmittTrigger } from '../analog.js';
import {
  badCell,
  cellsOf,
  isBlank,
  isHashComment,
  isLevel,
  NOT_RESAVED,
  nsPerUnitIn,
  numberOf,
  SPACES,
} from '../csv.js';
import { damaged } from '../damage.js';
import type { Lines, TextFile } from '../text.js';
import { type Changes, GAP, type ReadContext, type Waveform } from '../waveform.js';
import type { Column, Layout } from './sample-layout.js';
import { timeBaseOf } from './sample-times.js';

/** How scopes show a reading that is off the screen, or that they have not got. */
const NO_READING = /^(?:[-+]?(?:∞|inf\w*)|nan|)$/i;

const isCommentRow = (cells: readonly string[]): boolean =>
  isBlank(cells) || /^[;%]/.test(cells[0] ?? '') || isHashComment(cells[0] ?? '');

/** A CSV file with a row for each sample or for each change, in levels or in volts. */
export function sampleTable(text: TextFile, layout: Layout, context: ReadContext): Waveform {
  const base = timeBaseOf(layout, context);
  let highVolts: Map<Column, number> | undefined;
  const triggers = new Map<Column | undefined, SchmittTrigger>();
  return {
    kind: 'waveform',
    format: layout.format,
    channels: layout.columns.map((column) => column.name),
    timed: base.timed,
    sampleNs: base.sampleNs,
    riseNs: (channel) => triggers.get(layout.columns[channel])?.risesNs.quantile(0.5),
    analog: {
      names: layout.analog.map((column) => column.name),
      scan(name, take) {
        const column = layout.analog.find((one) => one.name === name);
        const timeOf = base.reader();
        let row = 0;
        return text.forEach((line, lines) => {
          const cells = cellsOf(line, layout.delimiter);
          if (!column || lines.line < layout.firstLine || isCommentRow(cells)) return;
          const timeNs = timeOf(cells[layout.time?.index ?? 0], row++);
          const value = numberOf(cells[column.index]) * column.scale;
          if (!isNaN(timeNs + value)) take(timeNs, value);
        });
      },
    },
    async *scan(picked, out) {
      triggers.clear();
      highVolts ??= yield* measureHighLevels(text, layout);
      for (const [column, volts] of highVolts) triggers.set(column, new SchmittTrigger(volts));
      const inputs = picked.map((channel) => {
        const column = layout.columns[channel] as Column;
        return { column, trigger: triggers.get(column) };
      });
      const rows = new Rows(layout, inputs, base.reader(), out);
      for await (const lines of text.batches()) {
        rows.add(lines);
        yield lines.progress;
      }
    },
  };
}

/** A pass of its own, which yields the share that is read. */
async function* measureHighLevels(
  text: TextFile,
  layout: Layout,
): AsyncGenerator<number, Map<Column, number>> {
  const analog = layout.columns
    .filter((column) => column.volts)
    .map((column) => ({ column, volts: new Histogram() }));
  if (analog.length === 0) return new Map();
  for await (const lines of text.batches()) {
    for (let line; (line = lines.next()) !== undefined;) {
      if (lines.line < layout.firstLine) continue;
      const cells = cellsOf(line, layout.delimiter);
      for (const { column, volts } of analog) {
        const value = numberOf(cells[column.index]);
        if (!isNaN(value)) volts.add(value * column.scale);
      }
    }
    yield lines.progress;
  }
  return new Map(analog.map(({ column, volts }) => [column, highLevel(volts)]));
}

interface Input {
  readonly column: Column;
  readonly trigger: SchmittTrigger | undefined;
}

/** Turns rows into changes. */
class Rows {
  private count = 0;
  private timeNs = -Infinity;
  private levels = NaN;
  /** The channels that have changed at `timeNs`. */
  private moved = 0;
  /** The latest row, without its time. */
  private tail: string | undefined = undefined;
  private readonly skipRepeats: boolean;
  private readonly width: number;
  private readonly simulated: boolean;

  constructor(
    private readonly layout: Layout,
    private readonly inputs: readonly Input[],
    private readonly timeOf: (cell: string | undefined, row: number) => number,
    private readonly out: Changes,
  ) {
    const timeIsFirst = (layout.time?.index ?? 0) === 0 && layout.delimiter !== SPACES;
    this.skipRepeats = timeIsFirst && !inputs.some((input) => input.trigger);
    const { label = '', index = 0 } = layout.time ?? {};
    this.simulated =
      (nsPerUnitIn(label) ?? Infinity) <= 1 &&
      layout.rows.every((row) => /^\d+$/.test(row[index] ?? ''));
    this.width = Math.max(...layout.rows.slice(0, 3).map((row) => row.length));
  }

  add(lines: Lines): void {
    const { delimiter, firstLine, time } = this.layout;
    // Most rows of a long capture say the same as the last, and need not be taken apart.
    let repeat: string | undefined;
    for (let line; (line = lines.next()) !== undefined;) {
      if (lines.line < firstLine) continue;
      const tail = time ? line.slice(line.indexOf(delimiter) + 1) : line;
      if (tail === this.tail) {
        repeat = line;
        this.count++;
      } else if (this.addRow(cellsOf(line, delimiter), lines)) {
        repeat = undefined;
        if (this.skipRepeats) this.tail = tail;
      }
    }
    if (repeat === undefined) return;
    const endNs = this.timeOf(cellsOf(repeat, delimiter)[0], this.count - 1);
    if (endNs > this.out.endNs) this.out.endNs = Math.round(endNs);
  }

  /** Returns false for a row that is no sample. */
  private addRow(cells: string[], lines: Lines): boolean {
    if (isCommentRow(cells)) return false;
    const timeCell = cells[this.layout.time?.index ?? 0];
    const timeNs = this.timeOf(timeCell, this.count++);
    if (!Number.isFinite(timeNs)) throw badCell(lines, timeCell, 'a time');
    if (!isBlank(cells.slice(this.width)))
      throw damaged(lines.place, 'this row has more cells than the first', NOT_RESAVED);
    const levels = this.levelsOf(cells, timeNs, lines);
    if (levels === undefined) return false;
    if (timeNs < this.timeNs)
      throw damaged(lines.place, `time goes back to ${quote(timeCell ?? '')}`, NOT_RESAVED);
    if (timeNs > this.timeNs) this.moved = 0;
    this.timeNs = timeNs;
    this.out.endNs = Math.round(timeNs);
    if (levels !== this.levels) this.change(levels, lines);
    return true;
  }

  private change(levels: number, lines: Lines): void {
    const moved = levels >= 0 && this.levels >= 0 ? levels ^ this.levels : 0;
    // A simulator, which counts in nanoseconds or finer, may change a wire twice in one instant.
    if (moved & this.moved && !this.simulated) {
      const problem = 'A channel changes twice at one time, so the times have been rounded.';
      throw new InputError(problem, NOT_RESAVED, lines.place);
    }
    this.moved |= moved;
    this.out.add(this.out.endNs, (this.levels = levels));
  }

  /** Undefined if a scope has no reading for one of the channels. */
  private levelsOf(cells: readonly string[], timeNs: number, lines: Lines): number | undefined {
    let levels = 0;
    let mask = 1;
    for (const { column, trigger } of this.inputs) {
      const cell = cells[column.index];
      if (cell === 'X' && this.layout.gaps) return GAP;
      let value = cell === '0' ? 0 : cell === '1' ? 1 : numberOf(cell);
      if (isNaN(value) && cell !== undefined) {
        if (trigger && NO_READING.test(cell) && !lines.unterminated) return undefined;
        if (!trigger && isLevel(cell)) value = Number(cell.toLowerCase() !== 'l');
      }
      if (trigger ? isNaN(value) : value !== 0 && value !== 1)
        throw badCell(lines, cell, `${trigger ? 'volts' : '0 or 1'} for ${quote(column.name)}`);
      if (trigger ? trigger.level(timeNs, value * column.scale) : value === 1) levels |= mask;
      mask <<= 1;
    }
    return levels;
  }
}
