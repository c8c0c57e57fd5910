/** Copies a user's Renode platform, and those that it uses, without anything that would download. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { withFile } from '../../files/file-error.js';
import { InputError, quote } from '../../sim/errors.js';

const URL = /@https?:\/\/|"https?:\/\//i;

export interface Port {
  readonly name: string;
  /** Renode's class. */
  readonly type: string;
}

interface Platform {
  /** The copies, by name. The first is the user's own. */
  readonly files: Record<string, string>;
  readonly ports: readonly Port[];
}

/** `roots` are where Renode keeps its own platforms. */
export function readPlatform(top: string, roots: readonly string[]): Platform {
  const files: Record<string, string> = {};
  const names = new Map<string, string>();

  function copyLine(text: string, file: string, line: number): string {
    const used = /^\s*using\s+"([^"]+)"/.exec(text)?.[1];
    const find = (path: string): string | undefined =>
      [dirname(file), '.', ...roots].map((root) => resolve(root, path)).find(existsSync);
    if (used !== undefined) {
      const found = find(used);
      if (found !== undefined) return text.replace(used, `./${copy(found)}`);
      const remedy = 'Give a path from this file, or from the folder of Renode.';
      throw new InputError(`There is no platform ${quote(used)}.`, remedy, { file, line });
    }
    if (!URL.test(text.replace(/(^|\s)\/\/.*/, ''))) {
      // conda's Renode cannot find its own Python peripherals.
      return text.replace(/(?<=filename:\s*")[^"]+/, (path) => find(path) ?? path);
    }
    // An SVD file names registers for the log. The block that it is in must not be left empty.
    if (/^\s*ApplySVD\s/.test(text))
      return text.replace(/ApplySVD.*/, 'LogAllPeripheralsAccess false');
    const remedy = 'Fetch the file yourself, and name the copy.';
    throw new InputError('Renode would download this, which the twin never does.', remedy, {
      file,
      line,
    });
  }

  function copy(file: string): string {
    const known = names.get(resolve(file));
    if (known !== undefined) return known;
    const name = `platform${names.size}.repl`;
    names.set(resolve(file), name);
    const lines = withFile(file, 'read', () => readFileSync(file, 'utf8')).split(/\r?\n/);
    files[name] = `${lines.map((text, index) => copyLine(text, file, index + 1)).join('\n')}\n`;
    return name;
  }

  copy(top);
  const declared = Object.values(files)
    .join('')
    .matchAll(/^(\w+)\s*:\s*(?:[\w.]+\.)?GPIOPort\.(\w+)/gm);
  return { files, ports: [...declared].map(([, name = '', type = '']) => ({ name, type })) };
}
