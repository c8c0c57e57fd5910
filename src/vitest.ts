/** Golden traces in vitest. Importing this adds the matcher `toMatchGolden`. */
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { expect } from 'vitest';
import type { Board } from './board/board.js';
import { boardOf, type Twin } from './run/twin.js';
import { verdictOf } from './board/verdict.js';
import { replaceFile } from './files/atomic-file.js';
import { withFile } from './files/file-error.js';
import { GoldenUpdater } from './files/golden-updater.js';
import { openTraceFile } from './files/trace-file.js';
import { goldenFailure } from './report/difference.js';
import { formatPlace, InputError, quote } from './sim/errors.js';
import { compareTraces } from './trace/compare/compare.js';

export interface GoldenOptions {
  /** Tolerate nothing but time. */
  readonly exact?: boolean;
  /** Write the golden trace from this run, if it passed. `vitest --update` does the same. */
  readonly update?: boolean;
}

declare module 'vitest' {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- it must repeat vitest's own
  interface Matchers<T = any> {
    /**
     * Finishes a recorded twin, and compares it with a .i2c file, whose path is from the test file.
     */
    toMatchGolden(file: string, options?: GoldenOptions): T;
  }
}

const histories = new WeakMap<Board, GoldenUpdater>();

/** Starts keeping a new twin's history, which `toMatchGolden` needs. Returns the twin. */
export function record(twin: Twin): Twin {
  const board = boardOf(twin);
  if (histories.has(board)) return twin;
  if (board.clock.now > 0)
    throw new InputError('This twin has already run.', 'Write record(createTwin(...)).');
  histories.set(board, new GoldenUpdater(board));
  return twin;
}

/** Returns why the file was left as it was, if it was. */
function update(
  board: Board,
  history: GoldenUpdater,
  path: string,
  exact = false,
): string | undefined {
  const { ok, findings } = verdictOf(board);
  const reasons = findings.filter(({ allowed }) => !allowed).map(({ message }) => message);
  if (history.isEmpty()) return `${path} was not updated: nothing reached any chip.`;
  if (!ok) return [`${path} was not updated: the run failed.`, ...reasons].join('\n');
  withFile(path, 'write', () => mkdirSync(dirname(path), { recursive: true }));
  const { text, broken } = history.update(path, exact);
  const lines = broken.map(
    ({ message, place }) => `${formatPlace(place ?? { file: path })}: ${message}`,
  );
  if (lines.length > 0) return [`${path} was not updated.`, ...lines].join('\n');
  replaceFile(path, text);
  return undefined;
}

function check(
  board: Board,
  history: GoldenUpdater,
  path: string,
  exact = false,
): string | undefined {
  if (!existsSync(path))
    throw new InputError('There is no such golden trace.', 'Run vitest --update.', { file: path });
  const golden = { ...openTraceFile(path), plan: board.plan };
  const comparison = compareTraces(golden, history.trace('this test'), { exact, live: board });
  const notes = comparison.notes.map((note) => `note  ${path}: ${note}`);
  const failure = goldenFailure(comparison);
  if (failure !== undefined) return [failure, ...notes].join('\n');
  // A matcher that passes has no message, but vitest shows the console under the test's name.
  for (const note of notes) console.warn(note);
  return undefined;
}

expect.extend({
  toMatchGolden(twin: Twin, file: string, options: GoldenOptions = {}) {
    const board = boardOf(twin);
    const history = histories.get(board);
    if (!history)
      throw new InputError('This twin keeps no history.', 'Write record(createTwin(...)).');
    if (!/\.i2c$/i.test(file))
      throw new InputError(`${quote(file)} is not a .i2c file.`, 'Decode a capture first.');
    twin.finish();
    const path = resolve(dirname(this.testPath ?? '.'), file);
    // Vitest has no public way to ask whether --update was given.
    const { _updateSnapshot: mode } = this.snapshotState as unknown as { _updateSnapshot?: string };
    const failure =
      (options.update ?? mode === 'all') && !this.isNot
        ? update(board, history, path, options.exact)
        : check(board, history, path, options.exact);
    return { pass: failure === undefined, message: () => failure ?? `The run matches ${path}.` };
  },
});
