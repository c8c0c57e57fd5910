import type { Line } from '../trace/statement.js';
import { BlockFile } from './temporary-file.js';
import { LinePacker, LineUnpacker } from './packed-lines.js';

const BLOCK_BYTES = 1 << 18;

/** Keeps lines to be read again: a few in memory, and any more in a temporary file. */
export class Spool {
  /** How many lines it has. */
  length = 0;
  private readonly packer = new LinePacker();
  private readonly file = new BlockFile();
  private failure: Error | undefined = undefined;

  /** Never throws, since it is called from inside the simulation; `lines` does. */
  add(line: Line): void {
    const { packer } = this;
    packer.add(line);
    this.length++;
    if (packer.size < BLOCK_BYTES) return;
    try {
      this.file.add(packer.block);
    } catch (error) {
      this.failure ??= error as Error;
    }
    packer.clear();
  }

  *lines(): Generator<Line> {
    if (this.failure) throw this.failure;
    for (const block of this.blocks()) {
      const unpacker = new LineUnpacker(block);
      for (let line = unpacker.next(); line; line = unpacker.next()) yield line;
    }
  }

  close(): void {
    this.file.clear();
  }

  /** Each is overwritten by the next. */
  private *blocks(): Generator<Buffer> {
    yield* this.file.blocks();
    yield this.packer.block;
  }
}
