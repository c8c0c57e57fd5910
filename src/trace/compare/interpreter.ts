import type { Board } from '../../board/board.js';
import { perform, settle } from '../../board/procedures.js';
import { meaningOf } from '../../i2c/transaction.js';
import { isInputError } from '../../sim/errors.js';
import { awaitExpectation, bindExpectation } from '../expect.js';
import { isReadPattern, type Pattern, type PatternMessage } from '../pattern.js';
import type { Played } from '../play-pattern.js';
import { chipFor, playWhenReady } from '../play-when-ready.js';
import { Player } from '../player.js';
import { unroll } from '../repeat.js';
import { type Expectation, type Line, usesBus } from '../statement.js';
import { attemptsOf, type PollStatement } from './poll-attempts.js';
import { awaitsAnswer, bytesOf, clocked, forTwin, UNUSED_ADDRESS } from './twin-messages.js';
import type { FinalExpect } from './final-expects.js';
import type { TraceMessage } from './message.js';
import type { Trace, Window } from './trace.js';

export interface TraceListener {
  onMessage(message: TraceMessage): void;
  onPowerOff(): void;
  /** A supply or a pin is driven. */
  onStimulus(): void;
  onWindowOpen(): void;
  onWindowClose(): void;
}

/** Where a message is in its trace. */
type Origin = Pick<TraceMessage, 'pattern' | 'position' | 'timeNs' | 'place'>;

const ACTIONS = ['set', 'ramp', 'release', 'power', 'new-panel'];
const STIMULI = ['speed', 'wait', ...ACTIONS];
/** Far more than a file has, unless it repeats them. */
const MAX_FINAL_EXPECTS = 100_000;

/** Plays a trace to a twin, to learn what each message meant and where the chips end up. */
export class Interpreter {
  /** The `expect` lines that no action has followed. */
  finalExpects: FinalExpect[] = [];
  linesRead = 0;
  private readonly player: Player;
  private readonly lines: Iterator<Line, void>;
  /** The poll line that is being played. It pauses after each attempt, since there may be millions. */
  private poll: Generator<void, void> | undefined = undefined;
  /** The latest message, until it is known what follows it. */
  private held: TraceMessage | undefined = undefined;
  private beforeWindow = true;
  private serial = 0;
  private mistakes = 0;
  private stores = 0;

  constructor(
    private readonly board: Board,
    private readonly trace: Trace,
    private readonly window: Window | undefined,
    /** Give each attempt of a `poll` line, and not only the one that matches. */
    private readonly everyAttempt: boolean,
    private readonly listener: TraceListener,
  ) {
    this.player = new Player(board);
    this.lines = unroll(trace.lines());
    for (const chip of board.chips) {
      chip.mistakes.on(() => this.mistakes++);
      chip.parts.nvm?.begun.on(() => this.stores++);
    }
  }

  /**
   * Plays one line, or one attempt of a poll. Returns false at the end. What comes before the
   * window is played too, since it decides what the rest means.
   */
  advance(): boolean {
    const { board, window, listener } = this;
    if (this.poll && !this.poll.next().done) return true;
    this.poll = undefined;
    const line = this.lines.next().value;
    if (!line) {
      this.release('open');
      board.completeStores();
      return false;
    }
    this.linesRead++;
    board.advanceTo(line.atNs ?? 0);
    const timeNs = line.atNs ?? board.clock.now;
    if (window && (line.atNs !== undefined || !this.trace.timed) && timeNs > window.toNs) {
      this.release('restart');
      listener.onWindowClose();
      board.completeStores();
      this.lines.return?.();
      return false;
    }
    if (this.beforeWindow && timeNs >= (window?.fromNs ?? 0)) {
      this.beforeWindow = false;
      this.release('restart');
      listener.onWindowOpen();
    }
    this.line(line);
    return true;
  }

  private line(line: Line): void {
    const { statement } = line;
    if (this.finalExpects.length > 0 && (usesBus(statement) || ACTIONS.includes(statement.kind)))
      this.finalExpects = [];
    if (statement.kind === 'transaction') {
      this.transaction(statement.pattern, line);
    } else if (statement.kind === 'expect') {
      this.expect(statement, line);
    } else if (statement.kind === 'poll') {
      this.poll = this.playPoll(statement, line);
    } else if (statement.kind === 'clocks') {
      this.clocks(statement.count);
    } else if (statement.kind === 'stop') {
      const { stores } = this;
      this.board.master.stop();
      if (this.held) this.held.stores ||= this.stores > stores;
      this.release('stop');
    } else if (STIMULI.includes(statement.kind)) {
      if (statement.kind === 'power' && statement.action !== 'on') this.listener.onPowerOff();
      if (statement.kind === 'set' || statement.kind === 'ramp') this.listener.onStimulus();
      perform(this.board, this.player.step(line));
    }
  }

  /** One with a deadline also waits. One whose signal this board lacks is reported at the end. */
  private expect(expectation: Expectation, line: Line): void {
    const { board } = this;
    let held = false;
    try {
      held =
        perform(board, awaitExpectation(board, bindExpectation(board, expectation))) === undefined;
    } catch (error) {
      if (!isInputError(error)) throw error;
    }
    if (this.finalExpects.length < MAX_FINAL_EXPECTS)
      this.finalExpects.push({ line, expectation, held });
  }

  private transaction(pattern: Pattern, { atNs: timeNs, place }: Line): void {
    const { messages } = pattern;
    for (let position = 0; position < messages.length; position++) {
      const message = messages[position] as PatternMessage;
      this.release('restart');
      this.enable(message);
      const stopped = pattern.stopped && position === messages.length - 1;
      this.held = this.observe(message, { pattern, position, timeNs, place }, (sent) =>
        playWhenReady(this.board, { messages: [sent], stopped }),
      );
    }
    if (pattern.stopped) this.release('stop');
  }

  /** The bus does not show the firmware raising EN, but an ACK shows that it has. */
  private enable(message: PatternMessage): void {
    const { board, trace } = this;
    if (trace.origin === 'scenario' || message.frames[0]?.ack !== true) return;
    const chip = chipFor(board, message);
    if (!chip || chip.ready.value || chip.enables.length === 0) return;
    for (const pin of chip.enables) board.set(pin, 'high');
    perform(board, settle(board));
  }

  /** In a message that is still open, clocks are more bits of it: nine of them write ffh. */
  private clocks(count: number): void {
    const { board, held } = this;
    if (!held) return board.master.clocks(count);
    const message = clocked(held.message, count);
    if (held.nacked || isReadPattern(held.message)) {
      this.held = { ...held, message };
      return;
    }
    const observed = this.observe(message, held, () => {
      // The twin is given the ninth clock of every byte that it is sent.
      board.master.clocks(
        count - Number(awaitsAnswer(held.message)) + Number(awaitsAnswer(message)),
      );
      const seen = board.bus.monitor.message;
      return { messages: seen ? [seen] : [], stopped: false, mismatch: undefined };
    });
    this.held = {
      ...observed,
      stores: observed.stores || held.stores,
      hasEffect: held.hasEffect === true || observed.hasEffect,
    };
  }

  private *playPoll(poll: PollStatement, line: Line): Generator<void, void> {
    for (const { pattern, meaning } of attemptsOf(this.board, poll, this.everyAttempt)) {
      if (meaning === undefined) this.transaction(pattern, line);
      else this.attempt(pattern, meaning, line);
      yield;
    }
  }

  private attempt(pattern: Pattern, meaning: string, { place }: Line): void {
    for (const [position, message] of pattern.messages.entries()) {
      this.release('restart');
      const origin = { pattern, position, timeNs: undefined, place, serial: this.serial++ };
      const chip = chipFor(this.board, message);
      const unknown = { bytes: [], nacked: false, hasEffect: undefined, stores: false };
      this.held = { ...origin, meaning, message, chip, ...unknown, ending: 'open' };
    }
    if (pattern.stopped) this.release('stop');
  }

  /** Has `play` give a message to the twin, and notes what it did there. */
  private observe(
    message: PatternMessage,
    { pattern, position, timeNs, place }: Origin,
    play: (sent: PatternMessage) => Played,
  ): TraceMessage {
    const { board, mistakes, stores } = this;
    const chip = chipFor(board, message);
    const reading = isReadPattern(message);
    const sent = forTwin(message);
    const dataBytes = reading ? 0 : sent.frames.length - 1;
    // `wouldChange` costs as much as playing, and only a lone byte can be a poll.
    const changes =
      dataBytes === 1
        ? chip?.parts.device?.wouldChange?.([sent.frames[1]?.value as number])
        : dataBytes > 1;
    const played = play(sent);
    const answers = sent === UNUSED_ADDRESS ? [] : (played.messages[0]?.frames ?? []);
    const { bytes, nacked } = bytesOf(message, answers, chip !== undefined);
    const wrong = this.mistakes > mistakes || (chip !== undefined && played.mismatch !== undefined);
    return {
      pattern,
      position,
      timeNs,
      place,
      serial: this.serial++,
      // The twin may hold another value than the chip did.
      meaning: reading ? '' : meaningOf(played),
      message,
      chip,
      bytes,
      nacked,
      hasEffect: wrong || changes,
      stores: this.stores > stores,
      ending: 'open',
    };
  }

  private release(ending: TraceMessage['ending']): void {
    const { held } = this;
    if (!held) return;
    this.held = undefined;
    held.ending = ending;
    this.listener.onMessage(held);
  }
}
