import { createHash } from 'node:crypto';
import { accessSync, constants, cpSync, existsSync, lstatSync, mkdirSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { packagePath } from '../files/package.js';
import { InputError } from '../sim/errors.js';

/** Whether a path survives LD_PRELOAD, `-Wl,` and an unquoted `$(...)`, which all split paths. */
export function isOneWord(path: string): boolean {
  return isAbsolute(path) && !/[\s:,*?[\]$"'\\]/.test(path);
}

function usable(folder: string, entry: string, shared: boolean): boolean {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const stats = lstatSync(folder);
    // Anyone could have made it first, and what is in it gets run.
    if (shared && (!stats.isDirectory() || stats.uid !== process.getuid?.())) return false;
    if (!existsSync(join(folder, entry))) accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** A folder that has `entry` or can take it: in the user's cache, or failing that a temporary one. */
export function cacheFolder(entry: string): string {
  const own = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'biastwin');
  const temporary = [tmpdir(), '/tmp'].map((base) => join(base, `biastwin-${process.getuid?.()}`));
  const found = [own, ...temporary].find(
    (folder) => isOneWord(folder) && usable(folder, entry, folder !== own),
  );
  if (found !== undefined) return found;
  throw new InputError(
    `Cannot write to the cache, ${own}, or to a temporary folder.`,
    'Set XDG_CACHE_HOME to a folder that you can write to, with no space in its path.',
  );
}

/** A folder of native/, copied to the cache if the shell would split the path of the package. */
export function nativeFolder(folder: 'include' | 'hdl'): string {
  const installed = packagePath('native', folder);
  if (isOneWord(installed)) return installed;
  const name = `${folder}-${createHash('sha256').update(installed).digest('hex').slice(0, 16)}`;
  const copy = join(cacheFolder(name), name);
  cpSync(installed, copy, { recursive: true, preserveTimestamps: true });
  return copy;
}
