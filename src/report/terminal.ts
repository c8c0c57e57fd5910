import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import picocolors from 'picocolors';
import { blockFor } from '../files/block-for.js';
import { errorCode } from '../files/file-error.js';
import { Emitter } from '../sim/emitter.js';

const WRAP_COLUMNS = 100;
const CHUNK_CHARACTERS = 1 << 14;

/** What could move the cursor or retitle the window: any control character but a tab, a line end or a colour. */
// eslint-disable-next-line no-control-regex
const CONTROLS = /[\0-\x08\v\f\x0e-\x1a\x1c-\x1f\x7f-\x9f]|\x1b(?!\[[\d;]*m)/g;

/** Escapes it as JSON does, so that a line of JSON keeps its meaning. */
const escapeControl = (control: string): string =>
  `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Emits the bytes that are about to reach a terminal, so that a progress bar can be cleared first. */
export const beforePrint = new Emitter<Uint8Array>();

/**
 * Standard output or standard error. It writes synchronously, since a run never yields to the event
 * loop and a queue would grow without bound. A closed pipe does not stop the run.
 */
export class Terminal {
  readonly colours: ReturnType<typeof picocolors.createColors>;
  /** Whether output was lost for any reason other than a closed pipe. */
  failed = false;
  /** Nothing more can be written. */
  closed = false;
  private readonly live: boolean;
  private buffered = '';

  constructor(private readonly descriptor: 1 | 2) {
    const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
    this.live = isatty(descriptor);
    const forced = Boolean(FORCE_COLOR) && FORCE_COLOR !== '0';
    this.colours = picocolors.createColors(!NO_COLOR && (forced || (this.live && TERM !== 'dumb')));
  }

  /** Prints a line at once. */
  line(text = ''): void {
    this.queue(text);
    this.flush();
  }

  /** Prints a line of which there may be millions; call `flush` after the last. */
  queue(text: string): void {
    this.buffered += `${text}\n`;
    if (this.live || this.buffered.length >= CHUNK_CHARACTERS) this.flush();
  }

  flush(): void {
    const text = this.buffered;
    this.buffered = '';
    this.write(Buffer.from(text.replace(CONTROLS, escapeControl)));
  }

  /** Writes bytes as they are. */
  write(data: Uint8Array): void {
    if (this.live && data.length > 0) beforePrint.emit(data);
    let bytes = data;
    while (bytes.length > 0 && !this.closed) {
      try {
        bytes = bytes.subarray(writeSync(this.descriptor, bytes));
      } catch (error) {
        this.recover(errorCode(error));
      }
    }
  }

  private recover(code: string | undefined): void {
    if (code === 'EAGAIN') {
      blockFor(1);
      return;
    }
    this.closed = true;
    this.failed = code !== 'EPIPE';
  }
}

export const stdout = new Terminal(1);
export const stderr = new Terminal(2);

/** Rows in aligned columns. */
export function columns(rows: readonly (readonly string[])[], indent = ''): string[] {
  const width = (column: number): number =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const widths = rows[0]?.map((_, column) => width(column)) ?? [];
  return rows.map(
    (row) =>
      indent +
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
  );
}

/** Breaks text at spaces into indented lines. */
export function wrap(text: string, indent = '  '): string[] {
  const lines =
    text.match(new RegExp(`\\S.{0,${WRAP_COLUMNS - indent.length - 1}}(?=\\s|$)|\\S+`, 'g')) ?? [];
  return lines.map((line) => indent + line);
}
