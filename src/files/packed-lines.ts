/**
 * Lines as bytes, which are quicker to write and read back than their text. A line is its time, its
 * place, and then either a transaction's frames or the text of any other statement.
 */
import type { Place } from '../sim/errors.js';
import { parseLine } from '../trace/parse.js';
import { ANY, type Pattern, type PatternFrame, type PatternMessage } from '../trace/pattern.js';
import { formatStatement } from '../trace/print.js';
import type { Line, Statement } from '../trace/statement.js';

// In place of the number of a line in the same file as the last.
const NO_PLACE = -1;
const PLACE_AS_JSON = -2;
// What kind of statement follows.
const AS_TEXT = 0;
const OPEN = 1;
const STOPPED = 2;

const FIRST_BYTES = 1 << 12;

/** Every byte is whole, and has an answer. */
const isPlain = ({ frames, cut }: PatternMessage): boolean =>
  cut === '' && frames.every(({ value, ack }) => value !== ANY && typeof ack === 'boolean');

/** Fills one block at a time. Each can be unpacked by itself. */
export class LinePacker {
  /** In bytes. */
  size = 0;
  private bytes = Buffer.allocUnsafeSlow(FIRST_BYTES);
  private view = new DataView(this.bytes.buffer);
  private file: string | undefined = undefined;

  /** The next `add` may overwrite it. */
  get block(): Buffer {
    return this.bytes.subarray(0, this.size);
  }

  add({ atNs = NaN, place, statement }: Line): void {
    const at = this.reserve(8);
    this.view.setFloat64(at, atNs);
    this.addPlace(place);
    if (statement.kind === 'transaction' && statement.pattern.messages.every(isPlain))
      return this.addPattern(statement.pattern);
    this.addNumber(AS_TEXT);
    this.addText(formatStatement(statement));
  }

  clear(): void {
    this.size = 0;
    this.file = undefined;
  }

  private addPlace(place: Place | undefined): void {
    if (!place) return this.addNumber(NO_PLACE);
    if (place.file === this.file && place.line !== undefined && !place.callers)
      return this.addNumber(place.line);
    this.file = place.file;
    this.addNumber(PLACE_AS_JSON);
    this.addText(JSON.stringify(place));
  }

  private addPattern({ messages, stopped }: Pattern): void {
    this.addNumber(stopped ? STOPPED : OPEN);
    this.addNumber(messages.length);
    for (const { frames } of messages) {
      this.addNumber(frames.length);
      let at = this.reserve(2 * frames.length);
      for (const { value, ack } of frames) {
        this.bytes[at++] = value as number;
        this.bytes[at++] = ack ? 1 : 0;
      }
    }
  }

  private addNumber(value: number): void {
    const at = this.reserve(4);
    this.view.setInt32(at, value);
  }

  private addText(text: string): void {
    const count = Buffer.byteLength(text);
    this.addNumber(count);
    const at = this.reserve(count);
    this.bytes.write(text, at);
  }

  /** Returns the offset of the reserved bytes. */
  private reserve(count: number): number {
    const at = this.size;
    this.size += count;
    if (this.size <= this.bytes.length) return at;
    const larger = Buffer.allocUnsafeSlow(2 * this.size);
    this.bytes.copy(larger);
    [this.bytes, this.view] = [larger, new DataView(larger.buffer)];
    return at;
  }
}

/** Reads one block. */
export class LineUnpacker {
  private readonly view: DataView;
  private at = 0;
  private file = '';

  constructor(private readonly block: Buffer) {
    this.view = new DataView(block.buffer, block.byteOffset, block.length);
  }

  next(): Line | undefined {
    if (this.at === this.block.length) return undefined;
    const timeNs = this.view.getFloat64(this.skip(8));
    const atNs = Number.isNaN(timeNs) ? undefined : timeNs;
    return { place: this.place(), atNs, statement: this.statement() };
  }

  private place(): Place | undefined {
    const line = this.number();
    if (line === NO_PLACE) return undefined;
    if (line !== PLACE_AS_JSON) return { file: this.file, line };
    const place = JSON.parse(this.text()) as Place;
    this.file = place.file;
    return place;
  }

  private statement(): Statement {
    const kind = this.number();
    if (kind === AS_TEXT) return (parseLine(this.text()) as Line).statement;
    const messages = new Array<PatternMessage>(this.number());
    for (let index = 0; index < messages.length; index++) messages[index] = this.message();
    return { kind: 'transaction', pattern: { messages, stopped: kind === STOPPED } };
  }

  private message(): PatternMessage {
    const { block } = this;
    const frames = new Array<PatternFrame>(this.number());
    for (let index = 0, at = this.skip(2 * frames.length); index < frames.length; index++, at += 2)
      frames[index] = { value: block[at] as number, ack: block[at + 1] === 1 };
    return { frames, cut: '' };
  }

  private number(): number {
    return this.view.getInt32(this.skip(4));
  }

  private text(): string {
    const from = this.skip(this.number());
    return this.block.toString('utf8', from, this.at);
  }

  /** Returns the offset from before the skip. */
  private skip(count: number): number {
    return (this.at += count) - count;
  }
}
