import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Board } from '../board/board.js';
import type { BoardPlan } from '../board/plan.js';
import type { NvmState } from '../board/settings.js';
import { InputError, messageOf } from '../sim/errors.js';
import { findName } from '../sim/names.js';
import { replaceFile } from './atomic-file.js';
import { realPath } from './real-path.js';
import { withFile } from './file-error.js';
import { Lock } from './lock.js';
import { textOf } from './text-file.js';

const STATE_VERSION = 1;
const MAX_JSON_DEPTH = 64;

interface Entry {
  readonly part: string;
  /** A number for a part with one byte of NVM, and otherwise a list. */
  readonly stored: number | readonly number[];
  readonly writes: number;
  /** For a memory that wears by the page. */
  readonly pageWrites?: readonly number[];
}

/** Chips that are not on this board, and keys that this version does not know, are kept. */
interface State {
  readonly version: number;
  readonly chips: Readonly<Record<string, Entry>>;
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isCount = (value: unknown, max = Number.MAX_SAFE_INTEGER): boolean =>
  typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= max;

const isEntry = (entry: unknown): boolean =>
  isRecord(entry) &&
  typeof entry.part === 'string' &&
  [entry.writes, entry.pageWrites ?? []].flat().every((count) => isCount(count)) &&
  typeof entry.writes === 'number' &&
  [entry.stored].flat().every((byte) => isCount(byte, 0xff));

const nestsWithin = (value: unknown, levels: number): boolean =>
  typeof value !== 'object' ||
  value === null ||
  (levels > 0 && Object.values(value).every((inner) => nestsWithin(inner, levels - 1)));

/** The key of a chip, which a person may have written in another letter case. */
const keyOf = ({ chips }: State, id: string): string | undefined =>
  Object.hasOwn(chips, id) ? id : findName(id, Object.keys(chips));

function damaged(file: string, cause: string, line?: number): InputError {
  return new InputError(
    `This state file cannot be used: ${cause}.`,
    'It has been left as it is. Fix it, or move it away to start with new parts.',
    { file, line },
  );
}

function parseState(file: string): State {
  const text = textOf(file).trimEnd();
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch (error) {
    const position = Number(/at position (\d+)/.exec(messageOf(error))?.[1] ?? text.length);
    throw damaged(file, 'it is not valid JSON', text.slice(0, position).split('\n').length);
  }
  if (!nestsWithin(data, MAX_JSON_DEPTH))
    throw damaged(file, `it nests more than ${MAX_JSON_DEPTH} deep`);
  if (!isRecord(data) || !isCount(data.version) || data.version === 0)
    throw damaged(file, 'it has no version, as a number without quotes');
  if (data.version !== STATE_VERSION) {
    throw new InputError(
      `This state file has version ${String(data.version)}, which is newer than this biastwin reads (${STATE_VERSION}).`,
      'It has been left as it is. Upgrade biastwin.',
      { file },
    );
  }
  if (!isRecord(data.chips)) throw damaged(file, 'it has no chips');
  const bad = Object.entries(data.chips).find(([, entry]) => !isEntry(entry));
  if (bad)
    throw damaged(
      file,
      `the chip ${JSON.stringify(bad[0])} needs a part, a stored byte and a count of writes`,
    );
  return data as unknown as State;
}

const loadState = (file: string): State =>
  existsSync(file) ? parseState(file) : { version: STATE_VERSION, chips: {} };

function nvmFor(state: State, plan: BoardPlan, file: string): Map<string, NvmState> {
  const nvm = new Map<string, NvmState>();
  for (const { id, definition } of plan.chips) {
    const key = keyOf(state, id);
    const entry = key === undefined ? undefined : state.chips[key];
    if (!entry) continue;
    if (!findName(entry.part, [definition.part]))
      throw damaged(file, `its ${id} is a ${entry.part}, and this board's is a ${definition.part}`);
    const { stored, writes, pageWrites } = entry;
    nvm.set(id, { bytes: [stored].flat(), writes, pageWrites, place: { file } });
  }
  return nvm;
}

/** What a state file holds for a board's chips. It takes no lock, and changes nothing. */
export const readState = (file: string, plan: BoardPlan): Map<string, NvmState> =>
  nvmFor(loadState(file), plan, file);

/** NVM and wear on disk, locked for as long as it is open. */
export class StateFile {
  private readonly lock: Lock;
  private readonly tempPath: string;
  private state: State;

  constructor(readonly file: string) {
    this.lock = new Lock(realPath(file), file);
    this.tempPath = join(this.lock.folder, 'draft');
    try {
      // kill -9 may have left one.
      withFile(file, 'lock', () => rmSync(this.tempPath, { force: true }));
      this.state = loadState(file);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** For `Settings.nvm`. */
  nvmFor(plan: BoardPlan): Map<string, NvmState> {
    return nvmFor(this.state, plan, this.file);
  }

  /** Writes the file whenever a store of this board ends or its NVM is preset, and at no other time. */
  saveOnStore(board: Board): void {
    for (const { parts } of board.chips) parts.nvm?.committed.on(() => this.save(board));
    if (!existsSync(this.file)) this.save(board);
  }

  close(): void {
    this.lock.release();
  }

  private save({ chips }: Board): void {
    if (!this.lock.held) {
      this.lock.take();
      // Another run may have saved its own chips meanwhile.
      if (existsSync(this.file)) this.state = parseState(this.file);
    }
    const entries = new Map(Object.entries(this.state.chips));
    for (const { id, definition, parts } of chips) {
      const { nvm } = parts;
      if (!nvm) continue;
      const { bytes, ...wear } = nvm.state;
      const stored = bytes.length === 1 ? nvm.stored.value : bytes;
      const key = keyOf(this.state, id) ?? id;
      entries.set(key, { ...entries.get(key), part: definition.part, stored, ...wear });
    }
    this.state = { ...this.state, chips: Object.fromEntries(entries) };
    replaceFile(this.file, `${JSON.stringify(this.state, null, 2)}\n`, this.tempPath);
  }
}
