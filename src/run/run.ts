import { Board } from '../board/board.js';
import type { Failure } from '../board/failures.js';
import { type BackgroundProcedure, perform, performInBackground } from '../board/procedures.js';
import type { Settings } from '../board/settings.js';
import { type Verdict, verdictOf } from '../board/verdict.js';
import type { CutOff } from '../rules/context.js';
import { ms } from '../sim/units.js';
import { Player } from '../trace/player.js';
import { checkSignals, mergeSettings } from '../trace/scenario.js';
import type { Ending, Firmware, Limits, Target } from './firmware.js';
import { formatTail, lastLines, type OutputTail } from './output-tail.js';
import type { Setup } from './setup.js';
import { findIntendedWrites, type Rerun } from './trials.js';

/** SMBus's longest tTIMEOUT, by which every device on such a bus has given a transfer up. */
const ABANDONED_NS = ms(35);
const MAX_OUTPUT_LINES = 100;

/** One power-on of a board: how it begins, ends and gets its verdict, for every kind of caller. */
export class Run implements Target {
  readonly board: Board;
  /** Plays the scenario beside the firmware. */
  readonly besidePlayer: Player;
  ending: Ending = { how: 'ended' };
  /** Those of the board's failures that only say how the firmware ended. */
  endingFailures: readonly Failure[] = [];
  /** It only finds out what the firmware would have sent. */
  trial = false;
  /** The user has seen the firmware's output as it came, so no message repeats it. */
  outputShown = false;
  private readonly arrangements: ((board: Board) => void)[] = [];
  private played = false;
  private untimed = false;
  private output: OutputTail | undefined = undefined;
  private beside: BackgroundProcedure | undefined = undefined;

  /** Makes the board, at time 0. `variation` is laid over the setup's settings. */
  constructor(
    readonly setup: Setup,
    private readonly variation: Settings = {},
  ) {
    this.board = new Board(setup.plan, mergeSettings(setup.settings, variation));
    this.besidePlayer = new Player(this.board);
    checkSignals(setup.named ?? [], this.board);
  }

  get stimuliPending(): boolean {
    return (this.beside?.nextNs ?? Infinity) !== Infinity;
  }

  get verdict(): Verdict {
    return { ...verdictOf(this.board), ...(this.untimed && { untimed: true }), ...this.output };
  }

  /** Starts the scenario beside the firmware, unless that has been done. */
  begin(): this {
    const { beside } = this.setup;
    if (beside) this.beside ??= performInBackground(this.board, this.besidePlayer.play(beside));
    return this;
  }

  /** Runs firmware from its reset. A second call is a reset of the MCU alone. */
  async play(firmware: Firmware, limits: Limits = {}): Promise<this> {
    const { nackLog, clock } = this.board;
    const repeatable = firmware.repeatable === true && !this.played && clock.now === 0;
    this.played = true;
    this.untimed = firmware.captured?.timed === false;
    if (repeatable) nackLog.keep();
    this.ending = await firmware.run(this.begin(), limits);
    const completed = this.ending.how !== 'interrupted' && this.ending.how !== 'timeout';
    if (repeatable && completed) await findIntendedWrites(nackLog, this.rerun(firmware, limits));
    nackLog.checkKept();
    return this;
  }

  /** Does something to the board before the firmware starts, and to that of any trial run too. */
  arrange(action: (board: Board) => void): void {
    this.arrangements.push(action);
    action(this.board);
  }

  /** Plays out the scenario beside, lets stores complete, and runs the pending checks. */
  finish(): this {
    const { board } = this;
    if (board.ended) return this;
    this.checkEnding();
    board.findings.place = undefined;
    board.finish(this.cut, () => {
      this.beside?.complete();
      board.completeStores();
      perform(board, new Player(board).play(this.setup.expectations ?? []));
    });
    return this;
  }

  private rerun(firmware: Firmware, { forNs = Infinity, timeoutMs, signal }: Limits): Rerun {
    return async (untilNs, prepare) => {
      const run = Object.assign(new Run(this.setup, this.variation), { trial: true });
      const { board } = run;
      const controller = new AbortController();
      const stop = (): void => controller.abort();
      board.nackLog.keep();
      for (const action of this.arrangements) action(board);
      prepare(board, stop);
      signal?.addEventListener('abort', stop);
      const limits = { forNs: Math.min(untilNs, forNs), timeoutMs, signal: controller.signal };
      const ending = signal?.aborted ? undefined : await firmware.run(run.begin(), limits);
      signal?.removeEventListener('abort', stop);
      return ending?.how === 'stopped' || ending?.how === 'ended' ? board : undefined;
    };
  }

  private checkEnding(): void {
    const { failures, findings, reached } = this.board;
    const { problem, place, notes = [], whatToCheck } = this.ending;
    const before = failures.all.length;
    const output = lastLines(this.ending, MAX_OUTPUT_LINES);
    const quoted = output && problem !== undefined && !this.outputShown;
    if (problem !== undefined)
      failures.add(quoted ? `${problem}\n${formatTail(output)}` : problem, place);
    if (!quoted) this.output = output;
    if (whatToCheck !== undefined && !reached)
      failures.add(`Nothing reached any chip. ${whatToCheck}`);
    this.endingFailures = failures.all.slice(before);
    for (const note of notes) findings.notes.add(note);
  }

  private get cut(): CutOff {
    const { how } = this.ending;
    if (how === 'breaks-off') return 'capture';
    if (this.ending.cutShort) return 'firmware';
    const fromOutside = how === 'stopped' || how === 'timeout' || how === 'interrupted';
    return fromOutside && !this.transferAbandoned ? 'firmware' : undefined;
  }

  /** A transfer is open, and the wires have been idle for too long for it to continue. */
  private get transferAbandoned(): boolean {
    const { bus, longestTransactionNs } = this.board;
    const timeoutNs = Math.max(ABANDONED_NS, 2 * longestTransactionNs);
    return bus.monitor.current !== undefined && !bus.stretched && bus.stillNs >= timeoutNs;
  }
}
