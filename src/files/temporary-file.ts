import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withFile } from './file-error.js';

const CHUNK_BYTES = 1 << 16;

/**
 * Creates a file and unlinks it, so that it disappears however the process ends. A signal handler
 * could not delete it, since a scenario never yields to the event loop.
 */
export function openUnlinked(path: string): number {
  const descriptor = openSync(path, 'wx+', 0o600);
  rmSync(path);
  return descriptor;
}

/** All that has been written to such a file. Each chunk is overwritten by the next. */
export function* readBack(descriptor: number): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let position = 0; ;) {
    const count = readSync(descriptor, buffer, 0, CHUNK_BYTES, position);
    if (count === 0) return;
    position += count;
    yield buffer.subarray(0, count);
  }
}

/** Blocks of bytes in a temporary file, which is made when the first one is added. */
export class BlockFile {
  private sizes: number[] = [];
  private descriptor: number | undefined = undefined;

  add(block: NodeJS.ArrayBufferView): void {
    withFile(tmpdir(), 'write a temporary file in', () => {
      this.descriptor ??= openUnlinked(join(tmpdir(), `biastwin-${crypto.randomUUID()}`));
      writeFileSync(this.descriptor, block);
    });
    this.sizes.push(block.byteLength);
  }

  /** Every block is read into the start of one `ArrayBuffer`, so the next overwrites it. */
  *blocks(): Generator<Buffer> {
    const { descriptor, sizes } = this;
    if (descriptor === undefined) return;
    const buffer = Buffer.allocUnsafeSlow(sizes.reduce((most, size) => Math.max(most, size), 0));
    let position = 0;
    for (const size of sizes) {
      const read = (): number => readSync(descriptor, buffer, 0, size, position);
      yield buffer.subarray(0, withFile(tmpdir(), 'read a temporary file in', read));
      position += size;
    }
  }

  /** Drops the blocks, and closes the file. */
  clear(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    this.sizes = [];
  }
}
