import { POWERS_OF_TEN } from './powers-of-ten.js';

const BUFFERED_BYTES = 2 ** 16;
/** More than any one time, value or identifier takes. */
const LONGEST_WORD = 64;
const NS_PER_MS = 1e6;
const SIGNIFICANT_DIGITS = 9;

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

/** Up to four characters, packed into one little-endian word. */
export const packed = (text: string): number => Buffer.from(text.padEnd(4), 'latin1').readInt32LE();

/** "000\n" to "999\n". */
const THREE_DIGITS = Int32Array.from({ length: 1000 }, (_, value) =>
  packed(`${String(value).padStart(3, '0')}\n`),
);

/** How many decimals give a value its significant digits; -1 if it is too small or large for that. */
function decimalsOf(size: number): number {
  if (!(size >= 1e-6 && size < 1e8)) return -1;
  let decimals = size < 100 ? 7 : 1;
  while (size * (POWERS_OF_TEN[decimals] as number) < 1e8) decimals++;
  return decimals;
}

/** A value to the digits that a dump keeps. */
export function rounded(value: number): number {
  const scale = POWERS_OF_TEN[decimalsOf(Math.abs(value))];
  if (scale === undefined) return Number(value.toPrecision(SIGNIFICANT_DIGITS));
  // Math.round branches on the fraction, which is not predictable.
  return Math.floor(value * scale + 0.5) / scale;
}

/** Formats a dump straight into bytes. A run has millions of changes, and strings are too slow for them. */
export class VcdText {
  private readonly bytes = Buffer.allocUnsafeSlow(BUFFERED_BYTES + LONGEST_WORD);
  private readonly view = new DataView(this.bytes.buffer);
  private at = 0;
  /** The millisecond of the latest time: where it begins, and "#" with its digits. */
  private fromNs = -Infinity;
  private readonly prefix = new Int32Array(4);
  private prefixLength = 0;
  /** The latest decimal, and where its text is. A net and the pin that drives it share their values. */
  private decimalValue = NaN;
  private decimalAt = 0;
  private decimalLength = 0;

  /** `write` must be done with the bytes when it returns. */
  constructor(private readonly write: (bytes: Uint8Array) => void) {}

  /** A line of "#" and a time, which is no earlier than the last. */
  time(timeNs: number): void {
    if (timeNs < NS_PER_MS) return this.ascii(`#${Math.round(timeNs)}\n`);
    if (timeNs - this.fromNs >= NS_PER_MS) this.beginMillisecond(timeNs);
    const { view, prefix, prefixLength } = this;
    const restNs = (timeNs - this.fromNs) | 0;
    const microseconds = (restNs / 1000) | 0;
    let { at } = this;
    view.setInt32(at, prefix[0] as number, true);
    view.setInt32(at + 4, prefix[1] as number, true);
    for (let word = 2; word * 4 < prefixLength; word++)
      view.setInt32(at + word * 4, prefix[word] as number, true);
    at += prefixLength;
    view.setInt32(at, THREE_DIGITS[microseconds] as number, true);
    view.setInt32(at + 3, THREE_DIGITS[restNs - microseconds * 1000] as number, true);
    this.moveTo(at + 7);
  }

  /** The first characters of a word from `packed`. */
  word(characters: number, length: number): void {
    this.view.setInt32(this.at, characters, true);
    this.moveTo(this.at + length);
  }

  /** A value from `rounded`, as `String` formats it. */
  decimal(value: number): void {
    if (value !== this.decimalValue) return this.newDecimal(value);
    const { view, at, decimalAt, decimalLength } = this;
    for (let offset = 0; offset < decimalLength; offset += 4)
      view.setInt32(at + offset, view.getInt32(decimalAt + offset, true), true);
    this.moveTo(at + decimalLength);
  }

  private newDecimal(value: number): void {
    const size = Math.abs(value);
    let decimals = decimalsOf(size);
    if (decimals < 0) return this.ascii(String(value));
    let digits = (size * (POWERS_OF_TEN[decimals] as number) + 0.5) | 0;
    for (; decimals > 0 && digits % 10 === 0; decimals--) digits = (digits / 10) | 0;
    let length = decimals + 1;
    while (digits >= (POWERS_OF_TEN[length] as number)) length++;
    const { bytes } = this;
    this.decimalValue = value;
    this.decimalAt = this.at;
    if (value < 0) bytes[this.at++] = MINUS;
    const end = this.at + length + (decimals > 0 ? 1 : 0);
    for (let at = end, place = 0; place < length; place++) {
      if (place === decimals && place > 0) bytes[--at] = POINT;
      const rest = (digits / 10) | 0;
      bytes[--at] = ZERO + digits - Math.imul(rest, 10);
      digits = rest;
    }
    this.decimalLength = end - this.decimalAt;
    this.moveTo(end);
  }

  /** A short text. */
  ascii(text: string): void {
    const { bytes, at } = this;
    for (let index = 0; index < text.length; index++) bytes[at + index] = text.charCodeAt(index);
    this.moveTo(at + text.length);
  }

  flush(): void {
    const { at } = this;
    this.at = 0;
    this.decimalValue = NaN;
    this.write(this.bytes.subarray(0, at));
  }

  private moveTo(at: number): void {
    this.at = at;
    if (at >= BUFFERED_BYTES) this.flush();
  }

  private beginMillisecond(timeNs: number): void {
    this.fromNs = timeNs - (timeNs % NS_PER_MS);
    const text = `#${this.fromNs / NS_PER_MS}`;
    this.prefixLength = text.length;
    for (let word = 0; word * 4 < text.length; word++)
      this.prefix[word] = packed(text.slice(word * 4, word * 4 + 4));
  }
}
