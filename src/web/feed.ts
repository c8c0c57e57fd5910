import type { Board } from '../board/board.js';
import { verdictOf } from '../board/verdict.js';
import { excerpt } from '../i2c/excerpt.js';
import { firstNack, formatTransaction, meaningOf } from '../i2c/transaction.js';
import { History } from '../report/html/history.js';
import { type Frame, type Hello, LIVE_ENTRIES, LIVE_POINTS } from '../report/html/live-model.js';
import { type Entry, MAX_ROW_BYTES, MAX_ROW_CHARACTERS } from '../report/html/model.js';
import { pack } from '../report/html/packing.js';
import { shorten } from '../report/shorten.js';
import type { Unsubscribe } from '../sim/emitter.js';
import { KeptRows } from './kept-rows.js';
import type { Problem } from '../report/result.js';

const MAX_FRAME_EDGES = 1_000_000;

function whyHeld({ bus }: Board): string | undefined {
  if (bus.stretched) return 'a device holds SCL low';
  if (bus.monitor.current) return 'no STOP yet';
  return bus.sda ? (bus.scl ? undefined : 'SCL is low') : 'SDA is low';
}

/** The recent past of a board, which all pages share. Nothing is queued for any one of them. */
export class Feed {
  private readonly history: History;
  private readonly ring: Entry[] = [];
  private readonly kept = new KeptRows();
  private readonly stops: Unsubscribe[];

  constructor(
    private readonly board: Board,
    title: string,
    private readonly virtual = false,
  ) {
    let next = 0;
    this.history = new History(board, title, LIVE_POINTS, (entry) => {
      const slot = next++ % LIVE_ENTRIES;
      this.kept.shift(entry, this.ring[slot]);
      this.ring[slot] = entry;
    });
    this.stops = [
      board.findings.noted.on((timeNs) => this.kept.want(timeNs)),
      board.findings.occurred.on(({ timeNs }) => this.kept.want(timeNs)),
      board.failures.added.on(() => this.kept.want(board.clock.now)),
    ];
  }

  get hello(): Hello {
    return { type: 'hello', board: this.history.recorder.info, virtual: this.virtual };
  }

  /** A reader for one page. Each call gives what is new since its last, as far as that is kept. */
  reader(): () => Frame {
    const { board, history } = this;
    const { recorder } = history;
    let nextEntry = 0;
    let sentNs: (number | undefined)[] = [];
    let sentChanges = 0;
    let sentProblems = '';
    let lastEdgeNs = board.bus.lastEdgeNs;
    return () => {
      recorder.catchUp();
      const firstEntry = Math.max(nextEntry, history.length - LIVE_ENTRIES);
      // The last entry is sent again, since more polls may have been merged into it.
      nextEntry = Math.max(0, history.length - 1);
      const curves = recorder.curves.map((curve, index) => curve.since(sentNs[index] ?? -Infinity));
      sentNs = recorder.curves.map((curve) => curve.timesNs.at(-1));
      const changes = recorder.cells.since(sentChanges);
      sentChanges = recorder.cells.count;
      const { problems } = this;
      const known = sentProblems;
      // A kept row never changes, so its waveform need not be compared.
      sentProblems = JSON.stringify(problems, (key, value: unknown) =>
        key === 'kept' ? value !== undefined : value,
      );
      // A frame often finds a running CPU in the middle of a transfer, which is not a held bus.
      const still = lastEdgeNs === board.bus.lastEdgeNs;
      ({ lastEdgeNs } = board.bus);
      return {
        type: 'frame',
        state: recorder.state,
        curves,
        changes,
        ...(still && { held: whyHeld(board), open: this.openRow }),
        firstEntry,
        log: pack(this.entriesFrom(firstEntry), MAX_FRAME_EDGES),
        problems: sentProblems === known ? undefined : problems,
        ok: board.ended ? verdictOf(board).ok : undefined,
      };
    };
  }

  stop(): void {
    this.history.stop();
    for (const stop of this.stops) stop();
  }

  private get problems(): Problem[] {
    return this.history.problems.map((problem) => ({
      ...problem,
      occurrences: problem.occurrences?.map((one) => ({ ...one, kept: this.kept.rowOf(one) })),
    }));
  }

  /** The transaction that has had no STOP, and so has no row in the log yet. */
  private get openRow(): Entry | undefined {
    const { monitor, lastEdgeNs } = this.board.bus;
    const open = monitor.current;
    if (!open) return undefined;
    const meaning = shorten(meaningOf(open), MAX_ROW_CHARACTERS);
    return {
      kind: open.messages.some(firstNack) ? 'nacked' : 'transaction',
      timeNs: open.timeNs,
      endNs: lastEdgeNs,
      text: excerpt(formatTransaction(open), MAX_ROW_BYTES),
      meaning: `no STOP yet, so the bus is held${meaning && `; ${meaning}`}`,
      count: 1,
      wave: this.history.waves.peek(open.timeNs),
    };
  }

  private entriesFrom(first: number): Entry[] {
    const length = this.history.length - first;
    return Array.from({ length }, (_, at) => this.ring[(first + at) % LIVE_ENTRIES] as Entry);
  }
}
