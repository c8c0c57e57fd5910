import { existsSync, statSync } from 'node:fs';
import { dirname, isAbsolute, relative, sep } from 'node:path';
import type { BoardPlan } from '../board/plan.js';
import { InputError, printable } from '../sim/errors.js';
import { realPath } from './real-path.js';
import { referenceBoards } from '../chips/reference-boards.js';
import { findName } from '../sim/names.js';

/** What the `board` line of a recording in `file` says. A relative path survives a checkout. */
export function boardNameFor({ source }: BoardPlan, file: string): string | undefined {
  if (source === undefined || !isAbsolute(source)) return source;
  const piped = statSync(file, { throwIfNoEntry: false })?.isFile() === false;
  const path = piped
    ? source
    : relative(realPath(dirname(file)), realPath(source)).replaceAll(sep, '/');
  if (printable(path) !== path) {
    throw new InputError(
      'A recording cannot name this board, since its path has a control character.',
      'Rename it.',
      { file: source },
    );
  }
  return /[./]/.test(path) ? path : `./${path}`;
}

/** Whether `name` refers to a file, at `path`, and not to a built-in board. */
export const namesBoardFile = (name: string, path: string): boolean =>
  findName(name, Object.keys(referenceBoards)) === undefined &&
  (existsSync(path) || /[./\\]/.test(name));
