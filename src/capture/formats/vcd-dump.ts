/** The changes that follow a VCD's header. */
import { quote } from '../../sim/errors.js';
import { cutOff, damaged } from '../damage.js';
import { EXACT_DIGITS, POWERS_OF_TEN } from '../powers-of-ten.js';
import type { Position } from '../text.js';
import type { Changes } from '../waveform.js';

export type TakeReal = (timeNs: number, value: number) => void;

/** Each is given by its identifier. */
interface Signals {
  readonly declared: Iterable<string>;
  /** The wires whose levels are wanted, lowest bit first. */
  readonly picked: readonly string[];
  /** The reals whose values are wanted. */
  readonly takers: ReadonlyMap<string, TakeReal>;
}

interface Signal {
  /** Its bit in the levels; 0 if it is not wanted. */
  readonly mask: number;
  readonly take: TakeReal | undefined;
}

/** sigrok-cli prints these into its VCD when the capture has analog channels or frames. */
const SIGROK_EXTRA_LINE = /^(?:META |FRAME-|[^#$].*: [-+]?(?:\d|inf|nan))/;

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const HASH = 0x23;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const ONE = 0x31;
const COLON = 0x3a;
const B = 0x62;
const R = 0x72;
const TILDE = 0x7e;

/** This many characters of seven bits make one small integer. */
const LONGEST_PACKED_ID = 4;

export const wordsOf = (line: string): string[] => line.match(/\S+/g) ?? [];

const isSpace = (byte: number): boolean =>
  byte === LF || byte === SPACE || byte === CR || byte === TAB;

/** Reads the changes of some signals. Those of one time come out as one. */
export class Dump {
  private readonly byId = new Map<string, Signal>();
  /** The same, for short identifiers: by their one character, and by their characters packed. */
  private readonly byCharacter = new Array<Signal | undefined>(0x100).fill(undefined);
  private readonly byPackedId = new Map<number, Signal>();
  private ticks = NaN;
  private nowNs = 0;
  /** An unknown or floating line counts as high: it has a pull-up. */
  private levels: number;
  private reported = -1;
  private dumped = false;
  private state: 'header' | 'changes' | 'comment' = 'header';
  /** A vector's or real's value, whose identifier is the next word. */
  private value: string | undefined = undefined;

  constructor(
    { declared, picked, takers }: Signals,
    private readonly tickNs: number,
    private readonly position: Position,
    private readonly out: Changes,
  ) {
    for (const id of declared) {
      const mask = picked.includes(id) ? 1 << picked.lastIndexOf(id) : 0;
      const signal = { mask, take: takers.get(id) };
      this.byId.set(id, signal);
      if (id.length > LONGEST_PACKED_ID || !/^[!-~]+$/.test(id)) continue;
      if (id.length === 1) this.byCharacter[id.charCodeAt(0)] = signal;
      const packed = Buffer.from(id).reduce((sum, byte) => (sum << 7) | byte, 0);
      this.byPackedId.set(packed, signal);
    }
    this.levels = (1 << picked.length) - 1;
  }

  /** Takes whole lines. */
  add(bytes: Buffer, newline: number): void {
    for (let at = 0; at < bytes.length;) {
      if (this.state === 'changes' && this.value === undefined)
        at = this.addFast(bytes, at, newline);
      if (at === bytes.length) return;
      const start = at === 0 ? 0 : bytes.lastIndexOf(newline, at - 1) + 1;
      const end = bytes.indexOf(newline, at);
      this.position.line++;
      if (!this.isExtraLine(bytes.toString('utf8', start, end)))
        for (const word of wordsOf(bytes.toString('utf8', at, end))) this.addWord(word);
      at = end + 1;
    }
  }

  flush(): void {
    if (!this.dumped) return;
    const { out, levels } = this;
    const timeNs = (out.endNs = this.nowNs);
    if (levels !== this.reported) out.add(timeNs, (this.reported = levels));
  }

  /**
   * Reads, without making strings of them, the words that nearly all of a dump is made of. Returns
   * where the first word begins that it leaves to `addWord`.
   */
  private addFast(bytes: Buffer, from: number, newline: number): number {
    const { length } = bytes;
    let at = from;
    let lines = 0;
    while (at < length) {
      const first = bytes[at] as number;
      let end = at;
      if (first === HASH) end = this.fastTime(bytes, at + 1);
      else if ((first | 1) === ONE) end = this.fastLevel(bytes, at);
      else if (first === R || first === B) end = this.fastValue(bytes, at);
      else if (!isSpace(first)) break;
      if (end < 0) break;
      if (bytes[end] === newline) lines++;
      at = end + 1;
    }
    this.position.line += lines;
    return at;
  }

  /** This and the next three return where the word ends, or -1 if they have not taken it. */
  private fastTime(bytes: Buffer, from: number): number {
    let at = from;
    let first = 0;
    let digit;
    // Integers are several times quicker than doubles, and one holds nine digits.
    for (; (digit = (bytes[at] as number) - ZERO) >= 0 && digit <= 9 && at < from + 9; at++)
      first = (Math.imul(first, 10) + digit) | 0;
    let ticks = first;
    for (; digit >= 0 && digit <= 9; digit = (bytes[++at] as number) - ZERO)
      ticks = ticks * 10 + digit;
    const whole = at > from && at - from <= EXACT_DIGITS && isSpace(bytes[at] as number);
    return whole && this.setTime(ticks) ? at : -1;
  }

  private fastLevel(bytes: Buffer, at: number): number {
    const signal = this.byCharacter[bytes[at + 1] as number];
    if (signal === undefined || bytes[at + 2] !== LF) return this.fastChange(bytes, at, at + 1);
    // The level is not predictable, so this does not branch on it.
    this.levels = (this.levels & ~signal.mask) | Math.imul((bytes[at] as number) & 1, signal.mask);
    this.dumped = true;
    return at + 2;
  }

  private fastValue(bytes: Buffer, valueAt: number): number {
    let at = valueAt + 1;
    while ((bytes[at] as number) > SPACE) at++;
    const isPlain = bytes[valueAt] === R || bytes[at - 1] === ZERO || bytes[at - 1] === ONE;
    return isPlain && bytes[at] === SPACE && bytes[at - 1] !== COLON
      ? this.fastChange(bytes, valueAt, at + 1)
      : -1;
  }

  private fastChange(bytes: Buffer, valueAt: number, idAt: number): number {
    let at = idAt;
    let packed = 0;
    let byte;
    for (; (byte = bytes[at] as number) > SPACE && byte <= TILDE; at++)
      packed = (packed << 7) | byte;
    if (at - idAt > LONGEST_PACKED_ID || !isSpace(byte)) return -1;
    // That may be sigrok's "1: 3.3 V".
    if (byte === SPACE && bytes[at - 1] === COLON) return -1;
    const signal = at - idAt === 1 ? this.byCharacter[packed] : this.byPackedId.get(packed);
    if (signal === undefined) return -1;
    const isScalar = idAt === valueAt + 1;
    this.set(signal, bytes[isScalar ? valueAt : idAt - 2] === ZERO);
    if (bytes[valueAt] === R) signal.take?.(this.nowNs, numberIn(bytes, valueAt + 1, idAt - 1));
    return at;
  }

  private isExtraLine(line: string): boolean {
    return this.state === 'changes' && line.includes(': ') && SIGROK_EXTRA_LINE.test(line);
  }

  private addWord(word: string): void {
    const { position } = this;
    if (this.state === 'header') {
      if (word === '$enddefinitions') this.state = 'changes';
    } else if (this.state === 'comment') {
      if (word === '$end') this.state = 'changes';
    } else if (!this.change(word)) {
      throw position.unterminated
        ? cutOff(position.place, `it ends in ${quote(word)}`)
        : damaged(position.place, this.explain(word));
    }
  }

  /** Returns false for a word that makes no sense here. */
  private change(word: string): boolean {
    const { value } = this;
    this.value = undefined;
    if (value !== undefined) return this.assign(word, value);
    const first = word[0] ?? '';
    if (first === '#') return this.setTime(word.length > 1 ? Number(word.slice(1)) : NaN);
    if ('01xzXZuUwWlLhH-'.includes(first)) return this.assign(word.slice(1), first);
    if ('bBrRsS'.includes(first)) this.value = word;
    else if (word === '$comment') this.state = 'comment';
    else return /^(?:\$end|\$dump\w+|FRAME-BEGIN|FRAME-END)$/.test(word);
    return true;
  }

  private assign(id: string, value: string): boolean {
    const signal = this.byId.get(id);
    if (!signal) return false;
    this.set(signal, /[0lL]$/.test(value));
    if (/^r/i.test(value)) signal.take?.(this.nowNs, Number(value.slice(1)));
    return true;
  }

  private set({ mask }: Signal, low: boolean): void {
    this.levels = low ? this.levels & ~mask : this.levels | mask;
    this.dumped = true;
  }

  private setTime(ticks: number): boolean {
    if (!Number.isFinite(ticks) || ticks < this.ticks) return false;
    if (Number.isNaN(this.ticks)) this.moveTo(Math.min(ticks, 0));
    if (ticks !== this.ticks) this.flush();
    this.moveTo(ticks);
    return true;
  }

  private moveTo(ticks: number): void {
    this.ticks = ticks;
    this.nowNs = Math.floor(ticks * this.tickNs + 0.5);
  }

  private explain(word: string): string {
    return /^#\d+$/.test(word)
      ? `time goes back from #${this.ticks} to ${quote(word)}`
      : `${quote(word)} is neither a time nor a change of a declared signal`;
  }
}

/** As `Number` reads those bytes, but quicker for plain decimals. */
function numberIn(bytes: Buffer, from: number, to: number): number {
  const negative = bytes[from] === MINUS;
  let digits = 0;
  let pointAt = -1;
  let at = negative ? from + 1 : from;
  for (; at < to; at++) {
    const digit = (bytes[at] as number) - ZERO;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (bytes[at] === POINT && pointAt < 0) pointAt = at;
    else break;
  }
  if (at < to || to - from > EXACT_DIGITS || to - from < 3)
    return Number(bytes.toString('latin1', from, to));
  return (negative ? -digits : digits) / (POWERS_OF_TEN[pointAt < 0 ? 0 : to - pointAt - 1] ?? 1);
}
