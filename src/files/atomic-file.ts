import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { InputError } from '../sim/errors.js';
import { errorCode, withFile } from './file-error.js';
import { openUnlinked, readBack } from './temporary-file.js';
import { realPath } from './real-path.js';

const CHUNK_CHARACTERS = 1 << 16;
/** A device or a pipe. /dev/stdout may lead to an ordinary file that has other output in it. */
export const isStream = (file: string, existing: Stats | undefined): boolean =>
  /^\/dev\/(stdout$|stderr$|fd\/)/.test(file) || existing?.isFile() === false;

/** A rename would replace a read-only file without asking, and so would root. */
function checkWritable(file: string, { mode }: Stats): void {
  if ((mode & 0o222) !== 0) return withFile(file, 'write', () => accessSync(file, constants.W_OK));
  throw new InputError(
    'Cannot write it: it is read-only.',
    'It has been left as it is. Make it writable, or use a copy.',
    { file },
  );
}

function keepMode(descriptor: number, mode: number): void {
  try {
    fchmodSync(descriptor, mode);
  } catch (error) {
    // A FAT stick or a network share may have no modes to set.
    if (!['EPERM', 'ENOTSUP', 'ENOSYS'].includes(errorCode(error) ?? '')) throw error;
  }
}

let tempFileCount = 0;

/**
 * A file that is written to a temporary file and then renamed, so that a crash or a full disk
 * leaves the old one intact. Until `commit` the temporary file is unlinked, so a run that is killed
 * leaves nothing behind. A device or a pipe, such as /dev/stdout, is written directly.
 */
export class AtomicFile {
  private readonly target: string;
  private readonly tempPath: string | undefined;
  private readonly mode: number | undefined;
  private descriptor: number | undefined;
  private buffered = '';
  private failure: Error | undefined = undefined;

  constructor(
    readonly file: string,
    tempPath?: string,
  ) {
    const existing = withFile(file, 'write', () => statSync(file, { throwIfNoEntry: false }));
    const direct = isStream(file, existing);
    if (existing && !direct) checkWritable(file, existing);
    this.mode = existing?.mode;
    this.target = direct ? file : realPath(file);
    this.tempPath = direct
      ? undefined
      : (tempPath ?? `${this.target}.${process.pid}-${tempFileCount++}.tmp`);
    this.descriptor = withFile(file, 'write', () => {
      if (this.tempPath === undefined) return openSync(file, 'a');
      rmSync(this.tempPath, { force: true });
      return openUnlinked(this.tempPath);
    });
  }

  /**
   * Never throws, since it is called from inside the simulation, where that would leave the board
   * half way through an edge. A failure, such as a full disk, is kept until `commit`.
   */
  write(text: string): void {
    if (this.descriptor === undefined) return;
    this.buffered += text;
    if (this.buffered.length >= CHUNK_CHARACTERS)
      this.guarded((descriptor) => this.flush(descriptor));
  }

  /** As `write`, for a caller that does its own buffering. */
  writeBytes(bytes: Uint8Array): void {
    this.guarded((descriptor) => {
      if (this.buffered !== '') this.flush(descriptor);
      writeFileSync(descriptor, bytes);
    });
  }

  commit(): void {
    this.guarded((descriptor) => {
      if (this.tempPath === undefined) this.flush(descriptor);
      else this.replaceTarget(descriptor, this.tempPath);
      this.descriptor = undefined;
      closeSync(descriptor);
    });
    if (this.failure) throw this.failure;
  }

  /** Leaves the old file as it was. After `commit` this does nothing. */
  discard(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    if (this.tempPath !== undefined) rmSync(this.tempPath, { force: true });
  }

  private replaceTarget(written: number, tempPath: string): void {
    const descriptor = openSync(tempPath, 'w', this.mode);
    try {
      // `openSync` has applied the umask.
      if (this.mode !== undefined) keepMode(descriptor, this.mode);
      for (const chunk of readBack(written)) writeFileSync(descriptor, chunk);
      this.flush(descriptor);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(tempPath, this.target);
  }

  private flush(descriptor: number): void {
    const text = this.buffered;
    this.buffered = '';
    writeFileSync(descriptor, text);
  }

  private guarded(action: (descriptor: number) => void): void {
    const { descriptor } = this;
    if (descriptor === undefined) return;
    try {
      withFile(this.file, 'write', () => action(descriptor));
    } catch (error) {
      this.discard();
      this.failure = error as Error;
    }
  }
}

export function replaceFile(file: string, text: string, tempPath?: string): void {
  const atomic = new AtomicFile(file, tempPath);
  atomic.write(text);
  atomic.commit();
}
