import type { Board } from '../board/board.js';
import { chipOfFault } from '../board/faults/injector.js';
import type { OptionValue, Written } from '../board/plan.js';
import type { Preload, Settings } from '../board/settings.js';
import { parseSetting } from '../board/signal.js';
import { at, InputError } from '../sim/errors.js';
import { bindExpectation } from './expect.js';
import { LineCache } from './line-cache.js';
import { parseLines } from './parse.js';
import { Nesting } from './repeat.js';
import { type Header, isHeader, type Line, usesBus } from './statement.js';

/** A .i2c file that has been read through once and found to be well formed. */
export interface Scenario {
  readonly file: string;
  /** What its `board` line says. */
  readonly board: Written<string> | undefined;
  /** What its other header lines say. */
  readonly settings: Settings;
  /** Its first line that uses the bus. */
  readonly firstBusLine: Line | undefined;
  /**
   * Its lines that name signals or chips, as far as they differ; `checkSignals` tries them on a
   * board.
   */
  readonly signalLines: readonly Line[];
  /** How many lines are played, with each pass of a `repeat`. */
  readonly length: number;
  /** A line of it has a time. */
  readonly timed: boolean;
  /** It has nothing but transactions, as `decode` prints them. */
  readonly bare: boolean;
  /** Reads it again from the start. A long file is never held whole. */
  readonly lines: () => Iterable<Line>;
}

/** Past this many different ones, lines that name signals are checked only as they are played. */
const MAX_SIGNAL_LINES = 10_000;

/** Lines that only say how to check or clock what follows, so a header may still come after them. */
const PREAMBLE = ['allow', 'expect-finding', 'speed'];

class Headers {
  board: Written<string> | undefined;
  settings: Settings = {};
  private readonly options: [string, Written<OptionValue>][] = [];
  private readonly contents: Preload[] = [];

  add(header: Header, { place }: Line): void {
    if (header.kind === 'board') {
      if (this.board)
        throw new InputError('This is a second board line.', 'A run has one board.', place);
      this.board = { value: header.board, place };
    } else if (header.kind === 'option') {
      this.options.push([header.name, { value: header.value, place }]);
      this.settings = { ...this.settings, options: this.options };
    } else if (header.kind === 'contents') {
      this.contents.push({ ...header, place });
      this.settings = { ...this.settings, contents: this.contents };
    } else {
      const { kind, ...value } = header;
      this.settings = { ...this.settings, ...value, ...(kind === 'cold' && { cold: true }) };
    }
  }
}

export interface ReadOptions {
  readonly mayBeEmpty?: boolean;
  /** Spend a few megabytes on not parsing it again. */
  readonly cached?: boolean;
}

/** Reads a scenario through, so that a mistake on its last line stops it before its first store. */
export function readScenario(
  file: string,
  texts: () => Iterable<string>,
  { mayBeEmpty = false, cached = false }: ReadOptions = {},
): Scenario {
  let cache = cached ? new LineCache(file) : undefined;
  const lines = (): Iterable<Line> => cache?.lines() ?? parseLines(texts(), file);
  const headers = new Headers();
  const nesting = new Nesting();
  const signalLines = new Map<string, Line>();
  let firstBusLine: Line | undefined;
  let acted = false;
  let empty = true;
  let [length, timed, bare] = [0, false, true];
  for (const line of parseLines(texts(), file)) {
    const { statement } = line;
    if (cache?.add(line) === false) cache = undefined;
    timed ||= line.atNs !== undefined;
    if (statement.kind === 'transaction' && firstBusLine) {
      length += nesting.passes;
      continue;
    }
    nesting.add(line);
    bare &&= statement.kind === 'transaction';
    if (isHeader(statement)) {
      if (acted)
        throw new InputError(
          `${statement.kind} must come before the first action.`,
          'Move it up.',
          line.place,
        );
      headers.add(statement, line);
      continue;
    }
    if (statement.kind !== 'repeat' && statement.kind !== 'end') length += nesting.passes;
    acted ||= !PREAMBLE.includes(statement.kind);
    empty &&= ['allow', 'speed', 'repeat', 'end'].includes(statement.kind);
    if (usesBus(statement)) firstBusLine ??= line;
    if (('signal' in statement || 'fault' in statement) && signalLines.size < MAX_SIGNAL_LINES) {
      const key = JSON.stringify(statement);
      if (!signalLines.has(key)) signalLines.set(key, line);
    }
  }
  nesting.close();
  if (empty && !mayBeEmpty) {
    throw new InputError(
      'The scenario has nothing in it to play.',
      'Add a line such as "S 2fW A 11 A 7f A P".',
      { file },
    );
  }
  const { board, settings } = headers;
  const facts = { firstBusLine, signalLines: [...signalLines.values()], length, timed, bare };
  return { file, board, settings, ...facts, lines };
}

/** Refuses a line that names a signal, or gives a value, that this board does not have. */
export function checkSignals(lines: readonly Line[], board: Board): void {
  for (const { statement, place } of lines) {
    at(place, () => {
      if (statement.kind === 'expect') bindExpectation(board, statement);
      else if (statement.kind === 'fault') chipOfFault(board.bus, statement.fault);
      else if ('value' in statement && 'signal' in statement)
        parseSetting(board.signals.named(statement.signal), statement.value);
      else if ('signal' in statement) board.signals.named(statement.signal);
    });
  }
}

/** `over` wins, but options, contents and allowances add up. */
export function mergeSettings(under: Settings, over: Settings): Settings {
  const given = Object.entries(over).filter(([, value]) => value !== undefined);
  return {
    ...under,
    ...Object.fromEntries(given),
    options: [...(under.options ?? []), ...(over.options ?? [])],
    contents: [...(under.contents ?? []), ...(over.contents ?? [])],
    allow: [...(under.allow ?? []), ...(over.allow ?? [])],
  };
}
