import type { Job, Wait } from './job.js';
import { formatTransaction } from '../../i2c/transaction.js';
import type { Unsubscribe } from '../../sim/emitter.js';
import { InputError, isInputError } from '../../sim/errors.js';
import { END_OF_TIME_NS, pastEndOfTime } from '../../sim/units.js';
import { LONGEST_LINE, parseLine } from '../../trace/parse.js';
import type { Outcome, Player } from '../../trace/player.js';
import { unroll } from '../../trace/repeat.js';
import { isHeader, type Line, usesBus } from '../../trace/statement.js';
import { RepeatBlock } from './repeat-block.js';
import type { Client } from './control.js';
import type { Dispatcher } from './dispatcher.js';
import { checkDuration, checkHeader, checkTransferDuration } from './line-checks.js';
import { isMarkLine, queryOf, errorReply, replyAfterRun, STOPPED, wordOf } from './replies.js';
import { playTransfer, transferOf } from './transfer-line.js';

/** How long a poll or a block goes on after its client has disconnected. */
const AFTER_LEAVING_MS = 1000;

const CUT_SHORT = errorReply('The run ended before this line was over.');

type Playing<Result> = Generator<Wait, Result, void>;

interface PendingLine {
  readonly text: string;
  readonly answer: (reply: string) => void;
  readonly onInBlock: (() => void) | undefined;
}

/** The lines that only a twin which owns its runs can take. */
export const RUN_LINES = ['verdict', 'reset', 'recording'] as const;

const isRunLine = (text: string): boolean => RUN_LINES.some((word) => word === wordOf(text));

/** Whether it is a line that no scenario can have. A transfer that is wrong throws. */
export const isControlLine = (text: string): boolean =>
  isMarkLine(text) || isRunLine(text) || (queryOf(text, '') ?? transferOf(text)) !== undefined;

function replyTo({ line, failure, played, value }: Outcome, failed: string): string {
  if (failure !== undefined) return errorReply(failure, failed);
  if (played) return `ok ${formatTransaction(played)}`;
  return line.statement.kind === 'get' ? `ok ${String(value)}` : 'ok';
}

/** One client's lines, played in order. Lines that are sent together are played back to back. */
export class ControlClient implements Client {
  private waiting: PendingLine[] = [];
  private batch: PendingLine[] = [];
  /** Set while its lines are being played. */
  private cancel: Unsubscribe | undefined;
  private block: RepeatBlock | undefined;
  private leftAtMs = Infinity;
  private loopBeganMs = 0;
  private dropped = false;
  private failed = 'error';

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly player: Player,
  ) {}

  get inBlock(): boolean {
    return this.block !== undefined;
  }

  send(text: string, onInBlock?: () => void): Promise<string> {
    const { dispatcher } = this;
    if (dispatcher.halted)
      return Promise.resolve(replyAfterRun(dispatcher, text, 'The board can only be read.'));
    return new Promise((answer) => {
      this.waiting.push({ text, answer, onInBlock });
      this.cancel ??= dispatcher.start(this.answerAll(), () => this.stop(CUT_SHORT));
    });
  }

  /** The client has disconnected. Its lines are still played, but a long poll or block is cut off. */
  close(): void {
    this.leftAtMs = Math.min(this.leftAtMs, this.dispatcher.timers.nowMs());
  }

  stop(reply = STOPPED): void {
    this.cancel?.();
    this.cancel = this.block = undefined;
    for (const { answer } of [...this.batch, ...this.waiting]) answer(reply);
    this.batch = [];
    this.waiting = [];
  }

  private *answerAll(): Job {
    while (this.waiting.length > 0) {
      const batch = (this.batch = this.waiting);
      this.waiting = [];
      for (const line of batch) {
        const reply = yield* this.reply(line.text);
        // A client that now sleeps through a store must find that it has slept long enough.
        yield line === batch.at(-1) ? 'wall' : { untilNs: 0 };
        if (this.block) line.onInBlock?.();
        line.answer(reply);
      }
    }
    this.cancel = undefined;
  }

  private *reply(text: string): Playing<string> {
    try {
      if (this.dropped) throw clientLeft();
      return yield* this.take(text);
    } catch (error) {
      // These lines have no place, so an error with one is about a file of the run.
      if (!isInputError(error) || error.place) throw error;
      this.refuseBlock(text);
      return errorReply(error.message);
    }
  }

  /** A `repeat` that was refused still opens a block, or its body would be played at once. */
  private refuseBlock(text: string): void {
    if (/^\s*repeat\b/i.test(text)) (this.block ??= new RepeatBlock()).open();
    this.block?.refuse();
  }

  private *take(text: string): Playing<string> {
    if (text.length > LONGEST_LINE)
      throw new InputError('A line is at most 1 MB, and this is longer.', 'Split it.');
    const reply = yield* this.takeControlLine(text);
    if (reply !== undefined) return reply;
    const line = parseLine(text);
    if (!line) return 'ok';
    const { statement } = line;
    if (isHeader(statement)) {
      checkHeader(this.dispatcher.board, statement);
      return 'ok';
    }
    this.loopBeganMs = this.dispatcher.timers.nowMs();
    if (statement.kind === 'repeat') this.block ??= new RepeatBlock();
    const { block } = this;
    if (!block && statement.kind === 'end')
      throw new InputError('This end has no repeat.', 'Send the repeat first.');
    if (!block) return replyTo(yield* this.play(line), this.failed);
    block.add(line, text.length);
    if (!block.complete) return 'ok';
    this.block = undefined;
    return yield* this.playBlock(block.lines);
  }

  /** Returns undefined for a line of the .i2c format. */
  private *takeControlLine(text: string): Playing<string | undefined> {
    const { board, pace, remote, version } = this.dispatcher;
    if (isMarkLine(text)) {
      this.failed = 'failed';
      return 'ok';
    }
    const [query, requests] = [queryOf(text, version), transferOf(text)];
    if (!query && !requests && !isRunLine(text)) return undefined;
    if (this.block) throw new InputError('This line cannot be repeated.', 'Send it after the end.');
    if (query) {
      yield* this.catchUp(false);
      return query(board);
    }
    if (!requests)
      throw new InputError('This run is over when its firmware is.', 'Use biastwin serve.');
    yield* this.catchUp(true);
    if (pace !== 'virtual') checkTransferDuration(board, requests);
    board.findings.place = undefined;
    return playTransfer(board, requests, remote);
  }

  /** Waits for a turn on the bus, if that is wanted, and for the two sides of a bridge to agree. */
  private *catchUp(onBus: boolean): Playing<void> {
    const { remote } = this.dispatcher;
    if (onBus || remote) yield 'bus';
    if (onBus) remote?.update();
    else remote?.flush();
  }

  /** As in a scenario, a line that fails does not stop the rest. */
  private *playBlock(lines: readonly Line[]): Playing<string> {
    let first: string | undefined;
    let failures = 0;
    for (const line of unroll(lines)) {
      const { failure } = yield* this.play(line);
      first ??= failure;
      if (failure !== undefined) failures++;
      this.checkConnected();
      yield { untilNs: 0 };
    }
    if (first === undefined) return 'ok';
    return errorReply(
      failures === 1 ? first : `${first} (the first of ${failures} failures)`,
      this.failed,
    );
  }

  private *play(line: Line): Playing<Outcome> {
    const { board, pace } = this.dispatcher;
    const { statement, atNs } = line;
    if (atNs !== undefined) yield { untilNs: atNs };
    const onBus = usesBus(statement);
    yield* this.catchUp(onBus);
    const steps = this.player.step({ statement });
    for (;;) {
      if (onBus && pace !== 'virtual') checkDuration(board, statement);
      const step = steps.next();
      if (step.done) return step.value;
      if (step.value.untilNs > END_OF_TIME_NS) throw pastEndOfTime();
      if (onBus) this.checkConnected();
      yield onBus ? 'bus' : step.value;
    }
  }

  private checkConnected(): void {
    this.dropped =
      this.dispatcher.timers.nowMs() - Math.max(this.leftAtMs, this.loopBeganMs) > AFTER_LEAVING_MS;
    if (this.dropped) throw clientLeft();
  }
}

const clientLeft = (): InputError =>
  new InputError('The client has left.', 'Stay connected until the last reply has come.');
