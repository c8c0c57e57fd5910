/** A unit's table of source lines, from `.debug_line` (DWARF 5, section 6.2). */
import { posix, win32 } from 'node:path';
import type { Cursor } from './cursor.js';
import { AT, type Unit } from './dwarf-unit.js';

// prettier-ignore
enum Opcode {
  Extended, Copy, AdvancePc, AdvanceLine, SetFile, ConstAddPc = 8, FixedAdvancePc,
}
const [END_SEQUENCE, SET_ADDRESS] = [1, 2];
const [CONTENT_PATH, CONTENT_DIRECTORY] = [1, 2];

interface LineRow {
  readonly address: number;
  readonly file: number;
  readonly line: number;
}

export interface LineTable {
  readonly files: readonly string[];
  /** Each is a run of code. Its last row is the address after it. */
  readonly sequences: readonly (readonly LineRow[])[];
}

/** The image may have been built on Windows. */
export function within(folder: string, path: string): string {
  const slashed = (text: string): string => text.replaceAll('\\', '/');
  return win32.isAbsolute(path) ? slashed(path) : posix.join(slashed(folder), slashed(path));
}

function readPaths(unit: Unit, cursor: Cursor): { path: string; folder: number }[] {
  const format = Array.from({ length: cursor.uint(1) }, () => [cursor.uleb(), cursor.uleb()]);
  const paths = [];
  for (let left = format.length > 0 ? cursor.uleb() : 0; left > 0 && !cursor.done; left--) {
    const values = new Map(
      format.map(([content, form = 0]) => [content, unit.value(cursor, form)]),
    );
    const folder = Number(values.get(CONTENT_DIRECTORY)?.raw ?? 0);
    paths.push({ path: unit.text(values.get(CONTENT_PATH)) ?? '', folder });
  }
  return paths;
}

function readFiles(unit: Unit, cursor: Cursor, version: number): string[] {
  const home = unit.text(unit.root?.values.get(AT.compDir)) ?? '';
  const locate = (folder = '', path = ''): string => within(home, within(folder, path));
  if (version >= 5) {
    const folders = readPaths(unit, cursor);
    return readPaths(unit, cursor).map(({ path, folder }) =>
      locate(folder === 0 ? '' : folders[folder]?.path, path),
    );
  }
  // Until version 5, both lists count from 1.
  const [folders, files] = [[''], ['']];
  for (let path = cursor.text(); path !== ''; path = cursor.text()) folders.push(path);
  for (let path = cursor.text(); path !== ''; path = cursor.text()) {
    const [folder] = [cursor.uleb(), cursor.uleb(), cursor.uleb()];
    files.push(locate(folders[folder], path));
  }
  return files;
}

export function readLineTable(unit: Unit): LineTable {
  const offset = unit.root?.values.get(AT.stmtList)?.raw;
  if (typeof offset !== 'number') return { files: [], sequences: [] };
  const cursor = unit.sections.at('line', offset);
  const { end, offsetSize } = cursor.unitLength();
  const version = cursor.uint(2);
  const program = cursor.skip(version >= 5 ? 2 : 0).uint(offsetSize) + cursor.offset;
  const step = cursor.uint(1);
  const lineBase = (cursor.skip(version >= 4 ? 2 : 1).uint(1) << 24) >> 24;
  const [lineRange, opcodeBase] = [cursor.uint(1), cursor.uint(1)];
  const operandCounts = Array.from({ length: opcodeBase - 1 }, () => cursor.uint(1));
  const files = readFiles(unit, cursor, version);

  const sequences: LineRow[][] = [];
  let rows: LineRow[] = [];
  let [address, file, line] = [0, 1, 1];
  const advanceOf = (opcode: number): number =>
    step * Math.floor((opcode - opcodeBase) / lineRange);
  for (cursor.offset = program; cursor.offset < end;) {
    const byte = cursor.uint(1);
    const opcode: Opcode = byte;
    if (byte >= opcodeBase) {
      address += advanceOf(byte);
      line += lineBase + ((byte - opcodeBase) % lineRange);
      rows.push({ address, file, line });
    } else if (opcode === Opcode.Extended) {
      const length = cursor.uleb();
      const next = cursor.offset + length;
      const extended = cursor.uint(1);
      if (extended === SET_ADDRESS) address = cursor.uint(length - 1);
      if (extended === END_SEQUENCE) {
        sequences.push([...rows, { address, file, line }]);
        [rows, address, file, line] = [[], 0, 1, 1];
      }
      cursor.offset = next;
    } else if (opcode === Opcode.Copy) rows.push({ address, file, line });
    else if (opcode === Opcode.AdvancePc) address += step * cursor.uleb();
    else if (opcode === Opcode.AdvanceLine) line += cursor.sleb();
    else if (opcode === Opcode.SetFile) file = cursor.uleb();
    else if (opcode === Opcode.ConstAddPc) address += advanceOf(255);
    else if (opcode === Opcode.FixedAdvancePc) address += cursor.uint(2);
    else for (let left = operandCounts[byte - 1] ?? 0; left > 0; left--) cursor.uleb();
  }
  return { files, sequences };
}
