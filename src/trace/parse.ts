import { CORNERS } from '../blocks/figure.js';
import { parseFault } from '../board/faults/fault.js';
import { parseSpeed } from '../i2c/speed.js';
import { parseRuleName } from '../rules/catalogue.js';
import { InputError, type Place, placed, quote } from '../sim/errors.js';
import { pickName, unknownName } from '../sim/names.js';
import { parseQuantity, parseTime } from '../sim/units.js';
import { parsePattern } from './pattern.js';
import { scanTransaction } from './scan.js';
import {
  COMPARISONS,
  POLL_STYLES,
  type Expectation,
  type Line,
  type Statement,
} from './statement.js';

export const LONGEST_LINE = 1024 * 1024;
export const MAX_CLOCKS = 1_000_000;

export function lineTooLong(place?: Place): InputError {
  return new InputError(
    'A line is at most 1 MB, and this is longer.',
    'Check that this is a .i2c file.',
    place,
  );
}

/** A whole number from 0 to `max`. */
export function parseCount(given: string | number, max = Number.MAX_SAFE_INTEGER): number {
  const text = String(given);
  const count = parseQuantity(text, '');
  if (Number.isInteger(count) && count >= 0 && count <= max) return count;
  throw new InputError(
    `${quote(text)} is not a count that fits here.`,
    `Give a whole number from 0 to ${max}.`,
  );
}

/** Splits words at the last `keyword`; the second part is undefined if there is none. */
function splitAt(words: readonly string[], keyword: string): [string[], string | undefined] {
  const index = words.findLastIndex((word) => word.toLowerCase() === keyword);
  return index < 0
    ? [[...words], undefined]
    : [words.slice(0, index), words.slice(index + 1).join(' ')];
}

const OPERATORS = new Map([
  ['==', '='],
  ['≠', '!='],
  ['≤', '<='],
  ['≥', '>='],
]);

/** Reads "vcom = 2.992V +- 1mV within 1ms". */
export function parseExpectation(text: string): Expectation {
  const [words, within] = splitAt(text.trim().split(/\s+/), 'within');
  const [, signal, operator = '', rest = ''] =
    /^([^\s=!<>≠≤≥]+) ?([=!<>≠≤≥]+)(.*)$/.exec(words.join(' ')) ?? [];
  const [value = '', tolerance, ...surplus] = rest
    .split(/\+\/?[-\u2212\u2013]|±/)
    .map((part) => part.trim());
  const comparison = COMPARISONS.find((known) => known === (OPERATORS.get(operator) ?? operator));
  if (
    signal === undefined ||
    !comparison ||
    value === '' ||
    tolerance === '' ||
    surplus.length > 0
  ) {
    throw new InputError(
      `Cannot read the expectation ${quote(text)}.`,
      'Write it as "vcom = 3.2V +- 10mV", with =, !=, <, >, <= or >=.',
    );
  }
  if (tolerance !== undefined && comparison !== '=' && comparison !== '!=') {
    throw new InputError(
      `A tolerance means nothing with ${comparison}.`,
      'Move the limit instead.',
    );
  }
  return {
    kind: 'expect',
    signal,
    comparison,
    value,
    ...(tolerance !== undefined && { tolerance }),
    ...(within !== undefined && { withinNs: parseTime(within) }),
  };
}

interface Keyword {
  readonly usage: string;
  /** Returns undefined if the words are not of the shape that `usage` shows. */
  readonly parse: (words: readonly string[], text: string) => Statement | undefined | false;
}

const bare = (usage: string, statement: Statement): Keyword => ({
  usage,
  parse: (words) => words.length === 0 && statement,
});

/** A keyword that takes one value, which may have spaces in it. */
const withText = (usage: string, make: (text: string) => Statement): Keyword => ({
  usage,
  parse: (_, text) => text !== '' && make(text),
});

const withWord = (usage: string, make: (word: string) => Statement): Keyword => ({
  usage,
  parse: (words, text) => words.length === 1 && make(text),
});

/** A keyword that takes a name and a value, with or without "=" between them. */
const withPair = (
  usage: string,
  make: (name: string, value: string) => Statement | false,
): Keyword => ({
  usage,
  parse: (_, text) => {
    const [, name, value] = /^([^\s=]+)(?: ?= ?| )([^=].*)$/.exec(text) ?? [];
    return name !== undefined && value !== undefined && make(name, value);
  },
});

const KEYWORDS = new Map<string, Keyword>(
  Object.entries({
    board: withText('board MAX8738', (board) => ({ kind: 'board', board })),
    option: withPair('option max8738.busyNacks address', (name, value) => ({
      kind: 'option',
      name,
      value,
    })),
    corner: withWord('corner min', (word) => ({
      kind: 'corner',
      corner: pickName('corner', word, CORNERS),
    })),
    seed: withWord('seed 7', (word) => ({ kind: 'seed', seed: parseCount(word) })),
    cold: bare('cold', { kind: 'cold' }),
    contents: {
      usage: 'contents edid 0x10 00 ff 5a',
      parse: ([id, offset, ...bytes]) =>
        id !== undefined &&
        offset !== undefined &&
        bytes.length > 0 &&
        bytes.every((byte) => /^[\da-f]{2}$/i.test(byte)) && {
          kind: 'contents',
          id,
          offset: parseCount(offset),
          bytes: bytes.map((byte) => parseInt(byte, 16)),
        },
    },
    speed: withText('speed 400kHz', (text) => ({
      kind: 'speed',
      hertz: parseSpeed(text),
    })),
    wait: withText('wait 11ms', (text) => ({ kind: 'wait', durationNs: parseTime(text) })),
    poll: {
      usage: 'poll S 2fW A 55 A P within 12ms',
      parse: (words) => {
        const [transaction, rest] = splitAt(words, 'within');
        const [within, took] = rest?.split(/ took /i) ?? [];
        const [, count = '', written] = /^(\d+) (.*)$/.exec(took?.toLowerCase() ?? '') ?? [];
        const style = POLL_STYLES.find((one) => one.toLowerCase() === written);
        if (took !== undefined && !style) return false;
        return (
          within !== undefined && {
            kind: 'poll',
            pattern: parsePattern(transaction),
            withinNs: parseTime(within),
            ...(style && { attempts: { count: parseCount(count, MAX_CLOCKS), style } }),
          }
        );
      },
    },
    clocks: withWord('clocks 9', (word) => ({
      kind: 'clocks',
      count: parseCount(word, MAX_CLOCKS),
    })),
    p: bare('P', { kind: 'stop' }),
    set: withPair('set vin 3.3V', (signal, value) => ({ kind: 'set', signal, value })),
    ramp: withPair('ramp vin 0V over 10ms', (signal, rest) => {
      const [value, over] = splitAt(rest.split(' '), 'over');
      return (
        over !== undefined && {
          kind: 'ramp',
          signal,
          value: value.join(' '),
          overNs: parseTime(over),
        }
      );
    }),
    release: withWord('release vgon', (signal) => ({ kind: 'release', signal })),
    power: withWord('power cycle', (word) => ({
      kind: 'power',
      action: pickName('power action', word, ['on', 'off', 'cycle']),
    })),
    fault: withText('fault nack byte 1', (text) => ({ kind: 'fault', fault: parseFault(text) })),
    new: {
      usage: 'new panel',
      parse: (_, text) => text.toLowerCase() === 'panel' && { kind: 'new-panel' },
    },
    get: withWord('get vcom', (signal) => ({ kind: 'get', signal })),
    expect: {
      usage: 'expect finding store-refused',
      parse: ([first, rule, ...surplus], text) => {
        if (first?.toLowerCase() !== 'finding') return parseExpectation(text);
        return (
          rule !== undefined &&
          surplus.length === 0 && { kind: 'expect-finding', rule: parseRuleName(rule) }
        );
      },
    },
    allow: withWord('allow store-burst', (word) => ({ kind: 'allow', rule: parseRuleName(word) })),
    repeat: withWord('repeat 10', (word) => ({ kind: 'repeat', count: parseCount(word) })),
    end: bare('end', { kind: 'end' }),
  } satisfies Record<string, Keyword>),
);

function parseStatement(words: readonly string[]): Statement {
  const [first = '', ...rest] = words;
  const name = first.toLowerCase();
  if (name === 's' || name === 'sr') return { kind: 'transaction', pattern: parsePattern(words) };
  const keyword = KEYWORDS.get(name);
  if (!keyword) throw unknownName('keyword', first, ['S', ...KEYWORDS.keys()]);
  const statement = keyword.parse(rest, rest.join(' '));
  if (statement) return statement;
  throw new InputError(`Cannot read this ${name} line.`, `Write it like "${keyword.usage}".`);
}

/** A path may have a "#" or several spaces in it, so it is taken as it stands. */
const BOARD_LINE = /^\s*board\s+(?:"([^"]+)"|(\S(?:.*?\S)??))(?:\s+#.*|\s*)$/i;
const MAX_PATH = 4096;
const TIME_UNIT = /^(?:[num\u00b5\u03bc]?s|min|h)$/i;

function parseText(text: string): Omit<Line, 'place'> | undefined {
  if (text.length > LONGEST_LINE) throw lineTooLong();
  const [, quoted, path] = (text.length < MAX_PATH && BOARD_LINE.exec(text)) || [];
  const board = quoted ?? path;
  if (board !== undefined && !board.startsWith('#')) return { statement: { kind: 'board', board } };
  const comment = text.indexOf('#');
  const code = (comment < 0 ? text : text.slice(0, comment)).trim();
  if (code === '') return undefined;
  const words = code.split(/\s+/);
  if (!code.startsWith('@')) return { statement: parseStatement(words) };
  const time = words.splice(0, unitStandsApart(words) ? 2 : 1).join('');
  const atNs = parseTime(time.slice(1));
  if (words.length === 0)
    throw new InputError('A time stands alone.', 'Put a transaction after it, or use wait.');
  return { atNs, statement: parseStatement(words) };
}

/** In "@5 S 2fW" the S is a START, and the time lacks its unit; in "@5 s S 2fW" it is seconds. */
function unitStandsApart([time = '', unit = '', next = '']: readonly string[]): boolean {
  if (!/\d$/.test(time) || !TIME_UNIT.test(unit)) return false;
  return (
    unit.toLowerCase() !== 's' || next.toLowerCase() === 's' || KEYWORDS.has(next.toLowerCase())
  );
}

/** Reads one line. Returns undefined for a blank line or a comment. */
export function parseLine(text: string, place?: Place): Line | undefined {
  const scanned = text.length > LONGEST_LINE ? undefined : scanTransaction(text, place);
  if (scanned) return scanned;
  try {
    const line = parseText(text);
    return line && { place, atNs: line.atNs, statement: line.statement };
  } catch (error) {
    throw placed(error, place);
  }
}

/** Reads a file's lines as they are asked for. */
export function* parseLines(texts: Iterable<string>, file: string): Generator<Line> {
  let number = 0;
  for (const text of texts) {
    const line = parseLine(text, { file, line: ++number });
    if (line) yield line;
  }
}
