import { readFileSync } from 'node:fs';
import * as nodeModule from 'node:module';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** A path inside the installed package, whether this runs from src/, dist/lib/ or dist/bin/. */
export function packagePath(...parts: string[]): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!['src', 'dist', ''].includes(basename(folder))) folder = dirname(folder);
  return join(dirname(folder), ...parts);
}

export const packageVersion = (): string =>
  (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version;

let hooked = false;

/** Lets a user's module import `biastwin`, even if that is installed only globally. */
export function offerPackageTo(modulePath: string): void {
  try {
    nodeModule.createRequire(modulePath).resolve('biastwin/package.json');
  } catch {
    // The hook runs in a thread of its own, so it is registered only when it is needed.
    if (!hooked) nodeModule.register(pathToFileURL(packagePath('dist/lib/files/resolve-hook.js')));
    hooked = true;
  }
}
