import { readFileSync, statSync } from 'node:fs';
import type { Board } from '../board/board.js';
import { followRun, watchEmptiness } from '../trace/compare/live-trace.js';
import type { Trace } from '../trace/compare/trace.js';
import { formatStatement } from '../trace/print.js';
import { Recorder } from '../trace/record/recorder.js';
import { type Update, type UpdateSpec, updateGolden } from '../trace/record/update.js';
import type { Line } from '../trace/statement.js';
import { withFile } from './file-error.js';
import { boardNameFor } from './board-name.js';
import { linesOf } from './text-file.js';

/** Follows a run from time 0, so that a golden trace can be compared with it or updated from it. */
export class GoldenUpdater {
  readonly trace: (name: string) => Trace;
  readonly isEmpty: () => boolean;
  /** The recording, without its `board` line. */
  private readonly recorded: string[] = [];

  constructor(private readonly board: Board) {
    const recorder = new Recorder(board, undefined, (line) => this.recorded.push(line));
    board.finished.on(() => recorder.end());
    const kept: Line[] = [];
    this.trace = followRun(board, {
      add: (line) => kept.push(line),
      lines: () => kept,
      get length() {
        return kept.length;
      },
    });
    this.isEmpty = watchEmptiness(board);
  }

  /** What `file` should now hold. The run must have finished. */
  update(
    file: string,
    exact: boolean,
    onProgress?: UpdateSpec['onProgress'],
  ): Pick<Update, 'broken'> & { readonly text: string } {
    const { board: live } = this;
    const exists = statSync(file, { throwIfNoEntry: false })?.isFile() === true;
    const old = exists ? [...linesOf(file)] : [];
    if (old.at(-1) === '') old.pop();
    const name = boardNameFor(live.plan, file);
    const header = name === undefined ? [] : [formatStatement({ kind: 'board', board: name })];
    const recorded = [...header, ...this.recorded];
    const actual = this.trace('this run');
    const { lines, broken } = updateGolden({
      file,
      old,
      recorded,
      live,
      actual,
      exact,
      onProgress,
    });
    const crlf = exists && withFile(file, 'read', () => readFileSync(file)).includes('\r\n');
    return { text: lines.map((line) => `${line}${crlf ? '\r\n' : '\n'}`).join(''), broken };
  }
}
