import { InputError, quote } from '../../sim/errors.js';
import {
  badCell,
  cellsOf,
  DELIMITERS,
  isBlank,
  isHashComment,
  timeReader,
  timeUnitNs,
} from '../csv.js';
import type { Lines, TextFile } from '../text.js';
import { byteOf, type Radix, radixOf } from './radix.js';

const ROWS_BEFORE_HEADER = 100;

/** What vendors call each column. */
const COLUMNS = {
  time: /^(?:start[ _]?time|time|m:s\.ms)/i,
  duration: /^dur/i,
  bus: /^name$/i,
  type: /^type$/i,
  packet: /^packet/i,
  conditions: /^s\/p$/i,
  address: /^(?:slave )?addr/i,
  direction: /^(?:read\b|r\/?w$|dir|record$)/i,
  data: /^data/i,
  ack: /^(?:ack|nak)/i,
  error: /^err/i,
};

export type ColumnName = keyof typeof COLUMNS;

/** A table of decoded I²C, whose columns are found by their names, in any order. */
export class Table {
  readonly radix: Radix;
  private readonly indices = new Map<string, number>();
  private readonly nsPerUnit: number;

  private constructor(
    readonly text: TextFile,
    private readonly delimiter: string,
    private readonly headerLine: number,
    labels: readonly string[],
    notes: Set<string>,
  ) {
    for (const [name, pattern] of Object.entries(COLUMNS)) {
      const index = labels.findIndex((label) => pattern.test(label));
      if (index >= 0) this.indices.set(name, index);
    }
    const rows = text.head.slice(headerLine).map((line) => this.cellsOf(line));
    const ours = rows.filter((cells) => !/^(?:async|spi|can)/i.test(this.cell(cells, 'bus')));
    const bytes = ours.flatMap((cells) => [this.cell(cells, 'address'), this.cell(cells, 'data')]);
    this.radix = this.has('conditions') ? 'hex' : radixOf(bytes);
    const times = rows.map((cells) => this.cell(cells, 'time'));
    const timeLabel = labels[this.indices.get('time') ?? 0] ?? '';
    // Total Phase's label shows the format of its times, and is no unit.
    this.nsPerUnit = this.has('conditions') ? 1e9 : timeUnitNs(timeLabel, times, notes);
  }

  /** Undefined unless a row near the top names a time, an address and what goes with them. */
  static find(text: TextFile, notes: Set<string>): Table | undefined {
    for (const [index, line] of text.head.slice(0, ROWS_BEFORE_HEADER).entries()) {
      for (const delimiter of DELIMITERS) {
        const labels = cellsOf(line.replace(/^#\s*/, ''), delimiter);
        const has = (name: ColumnName): boolean => labels.some((one) => COLUMNS[name].test(one));
        // A table of samples may have channels with these names.
        const sampled = labels.some((label) => /\b(?:scl|sda)\b/i.test(label));
        if (has('time') && has('address') && (has('data') || has('type')) && !sampled)
          return new Table(text, delimiter, index + 1, labels, notes);
      }
    }
    return undefined;
  }

  has(name: ColumnName): boolean {
    return this.indices.has(name);
  }

  cell(cells: readonly string[], name: ColumnName): string {
    return cells[this.indices.get(name) ?? -1] ?? '';
  }

  /** For one pass: a function that takes each line, and calls `visit` for each row. */
  reader(visit: (row: Row) => void): (line: string, lines: Lines) => void {
    const timeOf = timeReader(this.nsPerUnit);
    return (line, lines) => {
      if (lines.line <= this.headerLine || isHashComment(line)) return;
      const cells = this.cellsOf(line);
      if (!isBlank(cells)) visit(new Row(this, cells, lines, timeOf));
    };
  }

  /** Logic 1 shows the byte 22h as a quote, with nothing round it. */
  private cellsOf(line: string): string[] {
    const lone = line.indexOf('"') === line.lastIndexOf('"');
    return cellsOf(lone ? line.replace('"', "'34'") : line, this.delimiter);
  }
}

export class Row {
  constructor(
    private readonly table: Table,
    private readonly cells: readonly string[],
    readonly lines: Lines,
    private readonly timeOf: (cell: string) => number,
  ) {}

  get timeNs(): number {
    const timeNs = Math.round(this.timeOf(this.text('time')));
    if (!Number.isFinite(timeNs)) throw badCell(this.lines, this.text('time'), 'a time');
    return timeNs;
  }

  get endNs(): number {
    return this.timeNs + (Math.round(timeReader(1e9)(this.text('duration'))) || 0);
  }

  text(name: ColumnName): string {
    return this.table.cell(this.cells, name);
  }

  /** `cell` is the column's, or a part of it. */
  byte(name: ColumnName, cell = this.text(name), largest = 0xff): number {
    const value = byteOf(cell, this.table.radix);
    const short = this.lines.unterminated && /^0x.$/i.test(cell);
    if (value <= largest && !short) return value;
    if (cell === '' || this.lines.unterminated || !isNaN(value))
      throw badCell(this.lines, cell, `the ${name}`);
    const remedy = 'Set the analyser to show hexadecimal, and export again.';
    throw new InputError(`The ${name} ${quote(cell)} is not a number.`, remedy, this.lines.place);
  }

  /** The meaning of the first pattern that the cell matches. */
  choice<T>(name: ColumnName, meanings: readonly (readonly [RegExp, T])[], expected: string): T {
    const found = meanings.find(([pattern]) => pattern.test(this.text(name)));
    if (!found) throw badCell(this.lines, this.text(name), expected);
    return found[1];
  }

  get read(): boolean {
    return this.choice('direction', DIRECTIONS, 'Read or Write');
  }

  get ack(): boolean | undefined {
    return this.choice('ack', ANSWERS, 'ACK or NAK');
  }
}

/** A spreadsheet saves true and false in its own language. */
const TRUE = 'true|1|wahr|vrai|verdadero|vero|waar';
const FALSE = 'false|0|falsch|faux|falso|onwaar';

const DIRECTIONS = [
  [new RegExp(`^(?:r|rd|read(?: transaction)?|${TRUE})$`, 'i'), true],
  [new RegExp(`^(?:w|wr|write(?: transaction)?|${FALSE})$`, 'i'), false],
] as const;

const ANSWERS = [
  [new RegExp(`^(?:a|ack|${TRUE})$`, 'i'), true],
  [new RegExp(`^(?:n|nac?k|${FALSE})$`, 'i'), false],
  [/^missing/i, undefined],
] as const;
