import { readdirSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { InputError } from '../sim/errors.js';
import { type ReadOptions, readScenario, type Scenario } from '../trace/scenario.js';
import { realPath } from './real-path.js';
import { withFile } from './file-error.js';
import { headOf } from './file-head.js';
import { isElf } from './image-file.js';
import { isIntelHex } from './intel-hex.js';
import { linesOf, STDIN } from './text-file.js';

/** A larger file would only fill the cache, and then be parsed again all the same. */
const MAX_CACHED_BYTES = 8 << 20;

interface OpenOptions extends ReadOptions {
  /** Called with the fraction of the file that has been checked. */
  readonly onProgress?: (share: number) => void;
}

/** Reads a .i2c file, or standard input for "-". */
export function openScenario(file: string, { onProgress, ...options }: OpenOptions = {}): Scenario {
  const path = file === '-' ? STDIN : file;
  const stats = path === STDIN ? undefined : withFile(file, 'read', () => statSync(path));
  if (stats?.isFile()) {
    let onRead = onProgress && ((bytes: number): void => onProgress(bytes / stats.size));
    const cached = options.cached === true && stats.size <= MAX_CACHED_BYTES;
    const scenario = readScenario(file, () => linesOf(path, onRead), { ...options, cached });
    // Later passes play it, and report their own progress.
    onRead = undefined;
    return scenario;
  }
  // A pipe can be read only once.
  const lines = [...linesOf(path)];
  return readScenario(file, () => lines, { mayBeEmpty: options.mayBeEmpty });
}

/** The metadata files of macOS and the lock files of Emacs, which keep the extension. */
const SIDE_FILE = /^\.[_#]/;

function isLinkToFolder(link: string): boolean {
  try {
    return statSync(link).isDirectory();
  } catch {
    return false;
  }
}

/** `walked` has the real paths of the folders that the search began at, or followed a link to. */
function* scenariosUnder(folder: string, walked: string[]): Generator<string> {
  const entries = withFile(folder, 'read', () => readdirSync(folder, { withFileTypes: true }));
  for (const entry of entries) {
    if (SIDE_FILE.test(entry.name)) continue;
    const path = join(folder, entry.name);
    if (entry.isDirectory()) yield* scenariosUnder(path, walked);
    else if (entry.isSymbolicLink() && isLinkToFolder(path)) {
      const real = join(realPath(path), sep);
      if (walked.some((other) => other.startsWith(real) || real.startsWith(other))) continue;
      walked.push(real);
      yield* scenariosUnder(path, walked);
    } else if (/\.i2c$/i.test(entry.name)) yield path;
  }
}

/** A zip archive, as sigrok, DSView and Saleae save; or a VCD. */
const CAPTURE_START = /^(PK\p{Cc}{2}|\s*\$[a-z]+\s)/u;

/** Names the right command for a file that `run` was given by mistake. */
function refuseOtherKinds(file: string): void {
  const head = headOf(file, 256);
  const refuse = (kind: string, remedy: string): never => {
    throw new InputError(`This is ${kind}, not a scenario.`, remedy, { file });
  };
  if (isElf(head) || isIntelHex(head))
    refuse('firmware', 'Run an image with "biastwin mcu", or a program with "biastwin exec".');
  if (CAPTURE_START.test(head.toString('latin1')))
    refuse('a capture', 'Replay it with "biastwin check", or print it with "biastwin decode".');
}

/** The files that the arguments name: for a folder, every .i2c file under it, in order. */
export function scenarioFiles(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const stats = path === '-' ? undefined : withFile(path, 'read', () => statSync(path));
    if (stats?.isFile()) refuseOtherKinds(path);
    if (!stats?.isDirectory()) return [path];
    const files = [...scenariosUnder(path, [join(realPath(path), sep)])].sort();
    if (files.length > 0) return files;
    throw new InputError('This folder has no .i2c file.', 'Name a scenario, or a folder of them.', {
      file: path,
    });
  });
}
