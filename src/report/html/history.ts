import { Subscription } from 'rxjs';
import type { Board } from '../../board/board.js';
import { whyNacked } from '../../board/explain.js';
import { verdictOf } from '../../board/verdict.js';
import { excerpt } from '../../i2c/excerpt.js';
import { firstNack, type Transaction } from '../../i2c/transaction.js';
import { nameOf } from '../../rules/findings.js';
import { type BusTransaction, transactionStream } from '../../run/streams.js';
import type { Place } from '../../sim/errors.js';
import { shorten } from '../shorten.js';
import { hex } from '../../sim/units.js';
import { type Problem, withAssumptions } from '../result.js';
import { runResult } from '../run-result.js';
import { BoardRecorder } from './board-recorder.js';
import { describeStimulus } from './describe-board.js';
import { type Entry, MAX_ROW_BYTES, MAX_ROW_CHARACTERS } from './model.js';
import { followLostStores, type LostStore } from './lost-stores.js';
import { type LogEvent, RowMerger } from './row-merger.js';
import { WaveRecorder } from './wave-recorder.js';

const MAX_UNSENT_CHARACTERS = 48;

/** The meaning of a transaction that no chip answered. */
function whyAddressNacked(board: Board, { messages }: BusTransaction): string {
  const unanswered = messages.find(({ acks }) => acks[0] === false);
  return unanswered ? `NACK: ${whyNacked(board, unanswered.address, [])}` : '';
}

/** The rest of the write that a NACK has just ended. */
function unsentOf(board: Board, { messages }: Transaction): string | undefined {
  const message = messages.at(-1);
  if (!message || !firstNack(message)) return undefined;
  const rest = board.intent?.writes?.[0]?.bytes.slice(message.frames.length - 1) ?? [];
  return rest.length > 0 ? shorten(rest.map(hex).join(' '), MAX_UNSENT_CHARACTERS) : undefined;
}

/** Watches a run for the page or a report. It keeps the curves, and passes on each new row of the log. */
export class History {
  readonly recorder: BoardRecorder;
  readonly waves: WaveRecorder;
  private readonly rows: RowMerger;
  /** Text to append to the meaning of the current transaction, whose store is lost. */
  private lostStore = '';
  /** Of the latest transaction, and of the latest that has its row. */
  private startNs = NaN;
  private listedStartNs = NaN;
  private readonly subscription = new Subscription();

  /** The entry that `onEntry` was last given may still change, as polls are merged into it. */
  constructor(
    private readonly board: Board,
    title: string,
    maxPoints: number,
    onEntry: (entry: Entry) => void,
  ) {
    this.recorder = new BoardRecorder(board, title, maxPoints);
    this.rows = new RowMerger(onEntry, () => board.bus.timing.slackNs);
    this.waves = new WaveRecorder(board.bus);
    this.followBus();
    this.followEvents();
  }

  /** How many entries there have been. */
  get length(): number {
    return this.rows.length;
  }

  get problems(): Problem[] {
    return withAssumptions(runResult('', verdictOf(this.board)));
  }

  stop(): void {
    this.recorder.stop();
    this.subscription.unsubscribe();
  }

  private followBus(): void {
    const { board, rows, waves, subscription } = this;
    const { monitor } = board.bus;
    /** What is known only while the firmware is in its call. The stream delivers after that. */
    const calls: Pick<LogEvent, 'kind' | 'place' | 'unsent'>[] = [];
    let placeAtStart: Place | undefined;
    subscription.add(waves.stop);
    subscription.add(monitor.opened.on((timeNs) => (this.startNs = timeNs)));
    subscription.add(monitor.opened.on(() => (placeAtStart = board.findings.place)));
    subscription.add(
      monitor.transactions.on((transaction) => {
        const kind = transaction.messages.some(firstNack) ? 'nacked' : 'transaction';
        calls.push({ kind, place: placeAtStart, unsent: unsentOf(board, transaction) });
      }),
    );
    subscription.add(
      transactionStream(board).subscribe((transaction) => {
        const { timeNs, endNs } = transaction;
        const { kind = 'transaction', place, unsent } = calls.shift() ?? {};
        const text = excerpt(transaction.text, MAX_ROW_BYTES);
        const fullMeaning = transaction.meaning || whyAddressNacked(board, transaction);
        const meaning = shorten(fullMeaning, MAX_ROW_CHARACTERS) + this.lostStore;
        this.lostStore = '';
        this.listedStartNs = timeNs;
        const wave = waves.take(timeNs, endNs);
        rows.add({ kind, timeNs, endNs, text, meaning, place, unsent, wave });
      }),
    );
  }

  /** Notes a lost store in the row of the transaction that began it. False if other rows have followed. */
  private appendToItsRow({ kind, startNs, text }: LostStore): boolean {
    if (kind === 'torn' || !(startNs >= this.startNs)) return false;
    const words = `, but it was lost: ${text}`;
    if (this.listedStartNs === this.startNs) return this.rows.amend(this.startNs, words);
    this.lostStore = words;
    return true;
  }

  private followEvents(): void {
    const { board, rows, subscription } = this;
    const add = (kind: Entry['kind'], text: string, fullMeaning: string, place?: Place): void => {
      const { now } = board.clock;
      const meaning = shorten(fullMeaning, MAX_ROW_CHARACTERS);
      rows.add({ kind, timeNs: now, endNs: now, text, meaning, place });
    };
    subscription.add(
      board.stimuli.on((stimulus) => {
        // A scenario beside the firmware acts from an alarm, while the place is the firmware's.
        const place = board.clock.ringing ? undefined : board.findings.place;
        add('stimulus', describeStimulus(board, stimulus), '', place);
      }),
    );
    for (const chip of board.chips) {
      subscription.add(
        followLostStores(chip, (lost) => {
          if (!this.appendToItsRow(lost))
            add('failure', `store ${lost.kind}`, `${chip.label}: ${lost.text}`);
        }),
      );
    }
    subscription.add(
      board.failures.added.on(
        ({ message, place, earlier }) => earlier || add('failure', 'failed', message, place),
      ),
    );
    subscription.add(
      board.findings.occurred.on(({ finding, startNs }) => {
        if (startNs !== undefined) rows.raised(nameOf(finding), startNs);
      }),
    );
  }
}
