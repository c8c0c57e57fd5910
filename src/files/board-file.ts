import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describedPart } from '../board/described-part.js';
import type { BoardDescription } from '../board/description.js';
import { checkShape, loadBoard } from '../board/load.js';
import type { BoardPlan } from '../board/plan.js';
import type { Origin } from '../board/planner.js';
import { type ChipDefinition, isChipDefinition } from '../chips/definition.js';
import { InputError, messageOf, type Place, quote } from '../sim/errors.js';
import { realPath } from './real-path.js';
import { readContents } from './contents-file.js';
import { namesBoardFile } from './board-name.js';
import { importModule } from './import-module.js';
import { offerPackageTo } from './package.js';
import { textOf } from './text-file.js';
import { readYaml } from './yaml-file.js';

async function importChips(path: string, module: string, place: Place): Promise<ChipDefinition[]> {
  let exported: object;
  try {
    offerPackageTo(resolve(path));
    exported = (await importModule(pathToFileURL(resolve(path)).href)) as object;
  } catch (error) {
    const [cause] = messageOf(error).split('\n');
    throw new InputError(
      `Cannot load ${quote(module)}: ${cause}.`,
      'Name a part file or a JavaScript module, by its path from the folder of this file.',
      place,
    );
  }
  const source = { file: path, text: textOf(path) };
  const chips = Object.values(exported).filter(isChipDefinition);
  if (chips.length > 0) return chips.map((chip) => ({ ...chip, source }));
  throw new InputError(
    `${quote(module)} exports no chip.`,
    'Export what defineChip returns.',
    place,
  );
}

/** Reads a board file, and the files that it names. `extendedBy` are the boards that extend it. */
async function readLayer(
  file: string,
  extendedBy: readonly string[],
): Promise<{ description: BoardDescription; origin: Origin }> {
  const { data, locate } = readYaml(file);
  const pathOf = (name: string): string => (isAbsolute(name) ? name : join(dirname(file), name));
  const existing = (name: string, place: Place | undefined): string => {
    if (existsSync(pathOf(name))) return pathOf(name);
    throw new InputError(
      `There is no file ${quote(pathOf(name))}.`,
      'Give its path from the folder of this file.',
      place,
    );
  };
  if (typeof data === 'object' && data && 'part' in data && 'address' in data)
    throw new InputError(
      'This is a part, not a board.',
      'Name it under `modules` in a board file.',
      locate(['part']),
    );
  const description = checkShape(data, { locate });
  const { extends: baseName, modules = [] } = description;

  let base: Origin['base'];
  if (baseName !== undefined && namesBoardFile(baseName, pathOf(baseName))) {
    const place = locate(['extends']);
    const path = existing(baseName, place);
    const chain = [...extendedBy, realPath(file)];
    if (chain.includes(realPath(path)))
      throw new InputError(`${quote(baseName)} also extends this board.`, 'Break the loop.', place);
    base = await readLayer(path, chain);
  }
  const chips = [...(base?.origin.chips ?? [])];
  for (const [index, module] of modules.entries()) {
    const place = locate(['modules', index]);
    const part = /\.(ya?ml|json)$/i.test(module) ? readYaml(existing(module, place)) : undefined;
    chips.push(
      ...(part
        ? [describedPart(part.data, part)]
        : await importChips(pathOf(module), module, place)),
    );
  }
  const contentsOf: Origin['contentsOf'] = (name, place) => readContents(existing(name, place));
  return { description, origin: { locate, chips, base, contentsOf } };
}

/** Reads a YAML board file, with the chips of any modules that it names. */
export async function readBoardFile(file: string): Promise<BoardPlan> {
  const { description, origin } = await readLayer(file, []);
  const plan = loadBoard(description, origin);
  return { ...plan, name: description.name ?? basename(file), source: resolve(file) };
}
