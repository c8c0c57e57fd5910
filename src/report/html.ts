import { deflateSync } from 'node:zlib';
import type { Board } from '../board/board.js';
import { AtomicFile } from '../files/atomic-file.js';
import { History } from './html/history.js';
import {
  type BlockList,
  type DiffRow,
  type Entry,
  type Listing,
  ROWS_PER_BLOCK,
  type Part,
  type RunSection,
} from './html/model.js';
import { pack } from './html/packing.js';
import { shellOf } from './html/shell.js';
import type { Result } from './result.js';

const MAX_POINTS = 100_000;
/** A capture's jitter makes every wave different, and these take about 15 MB of the file. */
const MAX_EDGES = 8_000_000;
const MAX_DIFFERENCES = 100_000;

export interface RunInfo {
  readonly board: Board;
  /** The scenario, program or capture. */
  readonly title: string;
  /** It replays a capture that has only decoded bytes. */
  readonly edgeless?: boolean;
}

interface DiffWriter {
  add(row: DiffRow): void;
  /** `golden`: it belongs to a run, whose own verdict includes it. */
  end(result: Result, golden: boolean): void;
}

/** Gathers rows into blocks. A full block waits for one more row, as its last may still grow. */
class ListWriter<Row> {
  private rows: Row[] = [];
  private length = 0;
  private readonly blocks: number[] = [];

  constructor(private readonly writeBlock: (rows: Row[]) => number) {}

  /** Returns the row's index. */
  add(row: Row): number {
    if (this.rows.length === ROWS_PER_BLOCK) this.flush();
    this.rows.push(row);
    return this.length++;
  }

  end(): BlockList {
    if (this.rows.length > 0) this.flush();
    return { length: this.length, blocks: this.blocks };
  }

  private flush(): void {
    this.blocks.push(this.writeBlock(this.rows));
    this.rows = [];
  }
}

/** Where each range of consecutive rows begins. */
class RowRanges {
  readonly starts: number[] = [];
  unlisted = 0;
  private next = -1;

  add(index: number): void {
    const continues = index === this.next;
    this.next = index + 1;
    if (continues) return;
    if (this.starts.length < MAX_DIFFERENCES) this.starts.push(index);
    else this.unlisted++;
  }
}

/**
 * Writes runs, diffs and sweeps to one file that opens offline. The data goes out as it comes, in
 * deflated blocks, and the browser inflates only those that it shows.
 */
export class HtmlReport {
  private readonly shell = shellOf('report');
  private readonly file: AtomicFile;
  private readonly contents: Listing[] = [];
  private readonly endings = new Map<Board, () => RunSection>();
  private blocks = 0;

  /** `command` is the command line that writes the report. */
  constructor(path: string, command: string) {
    this.file = new AtomicFile(path);
    this.file.write(this.shell.opening);
    this.block(command, 'command');
  }

  begin({ board, title, edgeless = false }: RunInfo): void {
    let edgesLeft = MAX_EDGES;
    const log = new ListWriter<Entry>((entries) => {
      const packed = pack(entries, edgesLeft);
      for (const wave of packed.waves) edgesLeft -= wave.length;
      return this.block(packed);
    });
    const history = new History(board, title, MAX_POINTS, (entry) => log.add(entry));
    this.endings.set(board, () => {
      history.stop();
      return {
        kind: 'run',
        ...history.recorder.record,
        edgeless,
        log: log.end(),
      };
    });
  }

  /** `result` is the run's own, or that of the sweep whose baseline it is. */
  end({ board }: RunInfo, result: Result): void {
    const section = this.endings.get(board)?.();
    this.endings.delete(board);
    this.list({ result, section });
  }

  diff({ golden, actual }: { golden: string; actual: string }): DiffWriter {
    const rows = new ListWriter<DiffRow>((block) => this.block(block));
    const [differing, noted] = [new RowRanges(), new RowRanges()];
    return {
      add: (row) => {
        const index = rows.add(row);
        if (!row.same) differing.add(index);
        else if (row.note !== undefined) noted.add(index);
      },
      end: (result, ofRun) => {
        const { starts, unlisted } = differing.starts.length > 0 ? differing : noted;
        const table = { golden, actual, rows: rows.end(), differences: starts, unlisted };
        this.list({ result, section: { kind: 'diff', ...table } }, ofRun);
      },
    };
  }

  /** For a command that ended with an error and no result. */
  error(result: Result): void {
    this.list({ result });
  }

  commit(): void {
    this.block(this.contents, 'contents');
    this.file.write(this.shell.closing);
    this.file.commit();
  }

  discard(): void {
    this.file.discard();
  }

  private list(part: Part, golden?: boolean): void {
    const { title, status } = part.result;
    this.contents.push({ title, status, golden, block: this.block(part) });
  }

  /** Base64 also keeps users' text from being read as markup. */
  private block(data: unknown, id = `block-${this.blocks}`): number {
    const text = deflateSync(JSON.stringify(data), { level: 2 }).toString('base64');
    this.file.write(`<script type="text/plain" id="${id}">${text}</script>\n`);
    return this.blocks++;
  }
}
