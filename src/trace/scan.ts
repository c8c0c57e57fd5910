/**
 * Reads a transaction line that is spelt as `formatLine` spells it, several times faster than
 * the full parser does. Nearly every line of a long file is one. Any other is left to that parser.
 * A property test (test/trace/scan.test.ts) checks that the two agree.
 */
import type { Place } from '../sim/errors.js';
import { ANY, type Pattern, type PatternFrame, type PatternMessage } from './pattern.js';
import type { Line, Statement } from './statement.js';

const code = (character: string): number => character.charCodeAt(0);
const SPACE = code(' ');
const ZERO = code('0');
const POINT = code('.');
const AT = code('@');
const COMMENT = code('#');
const QUESTION_MARK = code(ANY);
const [A, N, P, R, S, W, SMALL_R, SMALL_S] = [...'ANPRSWrs'].map(code);

const HEX_DIGITS = Int8Array.from({ length: 128 }, (_, at) => {
  const digit = parseInt(String.fromCharCode(at), 16);
  return Number.isNaN(digit) ? -1 : digit;
});

/** In nanoseconds, by the first letter of the unit. */
const UNITS = new Map([
  [code('n'), 1],
  [code('u'), 1e3],
  [code('m'), 1e6],
]);

/** Below this, rounding errors add up to less than half a nanosecond. */
const MAX_EXACT_NS = 1e15;

/** 0 past the end, where `charCodeAt` would send V8 down a slow path. */
const codeAt = (text: string, at: number): number => (at < text.length ? text.charCodeAt(at) : 0);

/** The value of two hex digits; negative if they are not. */
const byteAt = (text: string, at: number): number =>
  ((HEX_DIGITS[codeAt(text, at)] ?? -1) << 4) | (HEX_DIGITS[codeAt(text, at + 1)] ?? -1);

function skipSpaces(text: string, from: number): number {
  let at = from;
  while (codeAt(text, at) === SPACE) at++;
  return at;
}

/** "1.25ms", if that is a whole number of nanoseconds. */
function scanTime(text: string, from: number, end: number): number | undefined {
  const unitNs = UNITS.get(codeAt(text, end - 2));
  if (unitNs === undefined || codeAt(text, end - 1) !== SMALL_S || end - 2 <= from)
    return undefined;
  let whole = 0;
  let fraction = 0;
  /** 0 until the point. */
  let scale = 0;
  for (let at = from; at < end - 2; at++) {
    const character = text.charCodeAt(at);
    const digit = character - ZERO;
    if (character === POINT && scale === 0 && at > from) scale = 1;
    else if (digit < 0 || digit > 9) return undefined;
    else if (scale === 0) whole = whole * 10 + digit;
    else {
      fraction = fraction * 10 + digit;
      scale *= 10;
    }
  }
  const timeNs = Math.round((whole + fraction / (scale || 1)) * unitNs);
  return scale <= unitNs && timeNs < MAX_EXACT_NS ? timeNs : undefined;
}

/** " A" */
function answerAt(text: string, at: number): PatternFrame['ack'] {
  if (codeAt(text, at) !== SPACE) return undefined;
  const answer = codeAt(text, at + 1);
  return answer === A ? true : answer === N ? false : answer === QUESTION_MARK ? ANY : undefined;
}

const endsAt = (text: string, at: number): boolean => {
  const end = skipSpaces(text, at);
  return end === text.length || text.charCodeAt(end) === COMMENT;
};

/** Most frames are ACKed bytes, which every line can share. */
const ACKED = Array.from({ length: 0x100 }, (_, value): PatternFrame => ({ value, ack: true }));

const frameOf = (value: PatternFrame['value'], ack: PatternFrame['ack']): PatternFrame =>
  ack === true && value !== ANY ? (ACKED[value] as PatternFrame) : { value, ack };

/** A message's frames are gathered here, since an array that grows takes room for 17 at once. */
const frames: PatternFrame[] = [];

/** From just after the first "S" to the end of the line. */
function scanPattern(text: string, from: number): Pattern | undefined {
  let messages: PatternMessage[] | undefined;
  for (let at = from; ; at += 3) {
    const address = byteAt(text, at + 1);
    const direction = codeAt(text, at + 3);
    const reading = direction === R;
    let ack = answerAt(text, at + 4);
    if (codeAt(text, at) !== SPACE || address < 0 || address > 0x7f) return undefined;
    if ((!reading && direction !== W) || ack === undefined) return undefined;
    frames[0] = frameOf((address << 1) | (reading ? 1 : 0), ack);
    let count = 1;
    for (at += 6; codeAt(text, at) === SPACE; at += 2) {
      const any = reading && codeAt(text, at + 1) === QUESTION_MARK;
      const value = any ? ANY : byteAt(text, at + 1);
      if (value !== ANY && value < 0) break;
      at += any ? 2 : 3;
      if ((ack = answerAt(text, at)) === undefined) return undefined;
      frames[count++] = frameOf(value, ack);
    }
    const message = { frames: frames.slice(0, count), cut: '' };
    if (messages) messages.push(message);
    else messages = [message];
    const next = codeAt(text, at) === SPACE ? codeAt(text, at + 1) : 0;
    if (next === S && codeAt(text, at + 2) === SMALL_R) continue;
    const stopped = next === P;
    return endsAt(text, stopped ? at + 2 : at) ? { messages, stopped } : undefined;
  }
}

/** Firmware sends the same few transfers over and over, so the first of them are kept by their text. */
const known = new Map<string, Statement>();
const MAX_KNOWN = 4096;
const MAX_KNOWN_LENGTH = 128;

function scanStatement(text: string): Statement | undefined {
  const pattern = scanPattern(text, 1);
  const statement = pattern && ({ kind: 'transaction', pattern } as const);
  // The key is a copy, since a slice would keep the whole chunk of the file that it is from.
  if (statement && known.size < MAX_KNOWN && text.length <= MAX_KNOWN_LENGTH)
    known.set([...text].join(''), statement);
  return statement;
}

export function scanTransaction(text: string, place: Place | undefined): Line | undefined {
  let at = skipSpaces(text, 0);
  let atNs: number | undefined;
  if (codeAt(text, at) === AT) {
    const end = text.indexOf(' ', at);
    atNs = end < 0 ? undefined : scanTime(text, at + 1, end);
    if (atNs === undefined) return undefined;
    at = end + 1;
  }
  if (codeAt(text, at) !== S) return undefined;
  const rest = text.slice(at);
  const statement = known.get(rest) ?? scanStatement(rest);
  return statement && { place, atNs, statement };
}
