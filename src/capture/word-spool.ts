import { BlockFile } from '../files/temporary-file.js';

const BLOCK_WORDS = 1 << 14;
const HELD_WORDS = 1 << 19;

const real = new Float64Array(1);
const halves = new Int32Array(real.buffer);

/** Takes a block's numbers back, in the order in which they were put. */
export class WordReader {
  at = 0;

  constructor(private readonly words: Int32Array) {}

  get done(): boolean {
    return this.at >= this.words.length;
  }

  take(): number {
    return this.words[this.at++] as number;
  }

  takeReal(): number {
    halves[0] = this.take();
    halves[1] = this.take();
    return real[0] as number;
  }
}

/** Keeps records of numbers to be read again: the first in memory, and the rest in a temporary file. */
export class WordSpool {
  private words = new Int32Array(256);
  private count = 0;
  private held: Int32Array[] = [];
  private heldWords = 0;
  private readonly file = new BlockFile();

  /** A 32-bit integer. */
  put(word: number): void {
    if (this.count === this.words.length) this.grow();
    this.words[this.count++] = word;
  }

  putReal(value: number): void {
    real[0] = value;
    this.put(halves[0] as number);
    this.put(halves[1] as number);
  }

  /** Leaves room for a count of the words that follow. Give the result to `endCounted`. */
  beginCounted(): number {
    this.put(0);
    return this.count;
  }

  endCounted(begun: number): void {
    this.words[begun - 1] = this.count - begun;
  }

  /** No record is split between two blocks. */
  endRecord(): void {
    if (this.count < BLOCK_WORDS) return;
    const block = this.words.subarray(0, this.count);
    this.count = 0;
    if (this.heldWords < HELD_WORDS) {
      this.held.push(block.slice());
      this.heldWords += block.length;
      return;
    }
    this.file.add(block);
  }

  /** A record of a time and a value. */
  putPair(timeNs: number, value: number): void {
    this.putReal(timeNs);
    this.putReal(value);
    this.endRecord();
  }

  forEachPair(take: (timeNs: number, value: number) => void): void {
    for (const block of this.blocks()) while (!block.done) take(block.takeReal(), block.takeReal());
  }

  /** Each block is valid until the next is asked for. */
  *blocks(): Generator<WordReader> {
    for (const block of this.held) yield new WordReader(block);
    for (const { buffer, length } of this.file.blocks())
      yield new WordReader(new Int32Array(buffer, 0, length / Int32Array.BYTES_PER_ELEMENT));
    yield new WordReader(this.words.subarray(0, this.count));
  }

  /** Forgets everything, and gives the file back. */
  clear(): void {
    this.file.clear();
    this.held = [];
    this.count = this.heldWords = 0;
  }

  private grow(): void {
    const { words } = this;
    (this.words = new Int32Array(2 * words.length)).set(words);
  }
}
