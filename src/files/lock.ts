import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../sim/errors.js';
import { blockFor } from './block-for.js';
import { errorCode, withFile } from './file-error.js';

/** Enough, at 15 ms each, to outlast a writer that was killed while it waited for the disk. */
const TRIES = 60;

/** Tells a process from a later one with the same id. Undefined if it has ended. */
function startTimeOf(pid: number): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    const [state] = fields;
    return state === 'Z' || state === 'X' ? undefined : fields[19];
  } catch {
    try {
      // There is no /proc here, or it hides other users.
      process.kill(pid, 0);
      return 'unknown';
    } catch (error) {
      return errorCode(error) === 'EPERM' ? 'unknown' : undefined;
    }
  }
}

function isLive(claim: string): boolean {
  const [pid = '', startTime] = claim.split('-');
  const actual = /^[1-9]\d*$/.test(pid) ? startTimeOf(Number(pid)) : undefined;
  return actual !== undefined && (actual === startTime || actual === 'unknown');
}

let claims = 0;

/**
 * Locks a file against a second writer. Each writer puts a claim in the folder FILE.lock and then looks
 * for others, so two can never both go ahead. A claim names its process, and counts only while that
 * lives. Locks that go stale by age would not work: they block for a while after kill -9, and a run
 * that never yields to the event loop could not keep one fresh.
 */
export class Lock {
  readonly folder: string;
  private readonly claim = `${process.pid}-${startTimeOf(process.pid)}-${claims++}`;

  /** `path` is where the file really is, and `file` what the user calls it. */
  constructor(
    path: string,
    private readonly file: string,
  ) {
    this.folder = `${path}.lock`;
    this.take();
  }

  /** False once something else, such as `git clean`, has removed the claim. */
  get held(): boolean {
    return existsSync(join(this.folder, this.claim));
  }

  take(): void {
    const { file } = this;
    for (let tries = 1; ; tries++) {
      const holder = withFile(file, 'lock', () => this.tryToClaim());
      if (holder === undefined) return;
      this.release();
      if (tries === TRIES) {
        throw new InputError(
          `It is in use by another run (process ${holder.split('-')[0]}).`,
          'Wait for that to end, or give each run a state file of its own.',
          { file },
        );
      }
      // Two writers that collided have both backed off. A random delay lets one win.
      blockFor(5 + Math.random() * 20);
    }
  }

  release(): void {
    try {
      rmSync(join(this.folder, this.claim), { force: true });
      rmdirSync(this.folder);
    } catch {
      // Someone else's claim is in it, or it is gone already.
    }
  }

  /** Returns the claim of another live writer, if there is one. */
  private tryToClaim(): string | undefined {
    const claim = (): void => writeFileSync(join(this.folder, this.claim), '');
    succeeds(() => mkdirSync(this.folder), 'EEXIST');
    // A writer that is releasing its lock may have just removed the folder.
    if (!succeeds(claim, 'ENOENT')) {
      succeeds(() => mkdirSync(this.folder), 'EEXIST');
      claim();
    }
    const others = readdirSync(this.folder).filter(
      (name) => name !== this.claim && this.isClaim(name),
    );
    const holder = others.find(isLive);
    if (holder !== undefined) return holder;
    for (const name of others) rmSync(join(this.folder, name), { force: true });
    return undefined;
  }

  /** Whatever else is in the folder is the user's. */
  private isClaim(name: string): boolean {
    if (!/^\d+-(\d+|unknown)-\d+$/.test(name)) return false;
    const stats = statSync(join(this.folder, name), { throwIfNoEntry: false });
    return stats?.isFile() === true && stats.size === 0;
  }
}

/** Returns whether `action` succeeded; it may fail with `code`, but not otherwise. */
function succeeds(action: () => void, code: string): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (errorCode(error) === code) return false;
    throw error;
  }
}
