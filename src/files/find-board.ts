import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type { BoardPlan, Written } from '../board/plan.js';
import { referencePlan } from '../board/planner.js';
import { at, InputError, quote } from '../sim/errors.js';
import { namesBoardFile } from './board-name.js';

/** The plan of a built-in board or a board file. A path in a file is relative to that file. */
export async function findBoard({ value, place }: Written<string>): Promise<BoardPlan> {
  const path = place && !isAbsolute(value) ? join(dirname(place.file), value) : value;
  if (!namesBoardFile(value, path)) return at(place, () => referencePlan(value));
  if (place && !existsSync(path)) {
    throw new InputError(
      `There is no board file ${quote(path)}.`,
      'Give its path from the folder of this file.',
      place,
    );
  }
  // The YAML reader and the schema are loaded only for a board file.
  const { readBoardFile } = await import('./board-file.js');
  return readBoardFile(path);
}
