import { readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';

/** Linux's own limit on a chain of symbolic links. */
const MAX_LINKS = 40;

/** Where a file really is, or will be, so that replacing it does not replace a link to it. */
export function realPath(file: string): string {
  let path = resolve(file);
  try {
    return realpathSync(file);
  } catch {
    try {
      for (let links = 0; links < MAX_LINKS; links++) {
        path = join(realpathSync(dirname(path)), basename(path));
        path = resolve(dirname(path), readlinkSync(path));
      }
    } catch {
      // This is not a link, so the file will be created here.
    }
    return path;
  }
}
