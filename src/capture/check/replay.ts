import type { Board } from '../../board/board.js';
import type { Chip } from '../../chips/chip.js';
import { answersAt } from '../../i2c/device.js';
import { addressOf, type Transaction } from '../../i2c/transaction.js';
import { checkIdlePulse } from '../../rules/idle-pulses.js';
import { Disagreements } from './disagreements.js';
import { Player } from './player.js';
import {
  boundsOf,
  isPlausible,
  TOLERANCE_FACTOR,
  showsBusy,
  type StoreTime,
  StoreWatch,
} from './store-watch.js';
import type { CaptureSummary } from './summary.js';
import type { Stored } from './transaction-store.js';
import { ChipObserver } from './chip-observer.js';

export interface ReplayOptions {
  /**
   * It only tries a guess. So it skips other devices' transactions, lists no occurrences, and need
   * not measure the clock, which no guess can change.
   */
  readonly trial: boolean;
  /** A fault may move the wires at any time, so no edge can be skipped. */
  readonly everyEdge?: boolean;
  /** Told the share of the capture that has been played. */
  readonly onProgress?: (share: number) => void;
}

/** One playing of a capture into a board. It goes only as far as it is asked to. */
export class Replay {
  readonly disagreements: Disagreements;
  readonly observers: ChipObserver[];
  /** How many of the capture's transactions are behind it. */
  played = 0;
  private startNs = 0;
  private readonly player: Player;
  private readonly batches: Generator<void, void>;

  constructor(
    readonly board: Board,
    private readonly summary: CaptureSummary,
    private readonly options: ReplayOptions,
  ) {
    const { bus, chips } = board;
    this.player = new Player(bus, options.everyEdge ? 'all' : options.trial ? 'none' : 'too-fast');
    this.disagreements = new Disagreements(!options.trial);
    this.batches = this.run();
    bus.monitor.opened.on((timeNs) => (this.startNs = timeNs));
    bus.timing.slackNs = summary.slackNs;
    this.observers = chips.flatMap((chip) => this.observe(chip));
    // The capture has the answers of the board's other devices.
    for (const slave of bus.slaves) if (!(slave.device instanceof ChipObserver)) slave.mute();
  }

  get stores(): StoreTime[] {
    return this.observers.flatMap(({ watch }) => watch?.stores ?? []);
  }

  get implausibleStores(): StoreTime[] {
    return this.summary.capture.timed ? this.stores.filter((store) => !isPlausible(store)) : [];
  }

  /** How many times the real chips and the twin have differed. */
  get mismatches(): number {
    return this.disagreements.count + this.implausibleStores.length;
  }

  /** Plays on to the end of the capture, or until `enough` holds between two batches. */
  play(enough: () => boolean = () => false): this {
    while (!enough() && !this.batches.next().done)
      this.options.onProgress?.(this.played / Math.max(1, this.summary.store.count));
    return this;
  }

  private *run(): Generator<void, void> {
    const { board, summary } = this;
    yield* summary.store.play((stored) => this.playOne(stored));
    board.advanceTo(board.bus.seenByNs);
    for (const { watch } of this.observers) watch?.release();
    board.advanceTo(summary.endNs);
  }

  private playOne(stored: Stored): void {
    const { board, player } = this;
    this.played++;
    for (const pulse of stored.pulses)
      checkIdlePulse(board.chips, board.findings, pulse, this.summary.slackNs);
    if (this.options.trial && !this.concernsAChip(stored.transaction)) return;
    player.play(stored);
    for (const observer of this.observers) this.compare(observer, stored.transaction);
    player.finish();
  }

  private observe(chip: Chip): ChipObserver[] {
    const { slave, parts } = chip;
    if (!slave) return [];
    const { clock, settings } = this.board;
    const { capture, slackNs, activity } = this.summary;
    const bounds = boundsOf(
      chip.definition.figures.writeTime,
      parts.nvm?.writeTimeNs ?? 0,
      slackNs,
    );
    const nvm = showsBusy(chip) ? parts.nvm : undefined;
    const watch = nvm && new StoreWatch(chip.id, nvm, clock, capture.timed, bounds);
    const observer = new ChipObserver(chip, this.player, watch, clock);
    slave.intercept(observer);
    const own = [...activity].flatMap(([address, one]) =>
      answersAt(observer, address) ? one : [],
    );
    observer.mayBeStarting = own.some(({ answers }) => answers) && !settings.cold;
    if (this.summary.beginsInTransfer)
      observer.mayBeStoringUntilNs = (parts.nvm?.writeTimeNs ?? 0) * TOLERANCE_FACTOR;
    observer.pollingFromNs = Math.min(...own.map(({ pollingFromNs }) => pollingFromNs));
    observer.poweringDownFromNs = Math.min(...own.map((one) => one.poweringDownFromNs));
    return [observer];
  }

  private concernsAChip({ messages }: Transaction): boolean {
    return messages.some((message) =>
      this.observers.some((observer) => answersAt(observer, addressOf(message))),
    );
  }

  private compare(observer: ChipObserver, transaction: Transaction): void {
    const { chip } = observer;
    let before = 0;
    let index = 0;
    for (const message of transaction.messages) {
      const mismatch = observer.mismatch(message);
      if (mismatch) {
        const at = message.frames.indexOf(mismatch.frame);
        const { played: number, startNs } = this;
        this.disagreements.add({ chip, mismatch, transaction, number, byte: before + at, startNs });
        this.annotate(index, at, `The real chip ${mismatch.brief}`);
      } else if (observer.lastUnpowered && observer.lastUnpowered === message.frames[0]) {
        this.annotate(index, 0, 'NACK: taken for its supply falling');
      }
      before += message.frames.length;
      index++;
    }
    observer.forget();
  }

  /** Says, in the transaction as the board's own monitor has it, why a byte is as it is. */
  private annotate(message: number, byte: number, text: string): void {
    const frame = this.board.bus.monitor.current?.messages[message]?.frames[byte];
    if (frame) frame.note = text;
  }
}
