import type { Unsubscribe } from '../../sim/emitter.js';
import { messageOf } from '../../sim/errors.js';
import type { Client } from './control.js';
import { type ControlClient, RUN_LINES } from './control-client.js';
import {
  isMarkLine,
  jsonReply,
  MARK_FAILURES,
  errorReply,
  replyAfterRun,
  STOPPED,
  wordOf,
} from './replies.js';
import type { Runs } from './runs.js';

const CUT_SHORT = errorReply('Another client ended the run before this line was over.');

interface SentLine {
  readonly text: string;
  readonly word: (typeof RUN_LINES)[number] | undefined;
  /** The client's count of stops when it was sent. */
  readonly stops: number;
  readonly onInBlock: (() => void) | undefined;
}

/** A client that goes from run to run, and can end one or begin the next. */
export class RunsClient implements Client {
  private client: ControlClient | undefined = undefined;
  private marksFailures = false;
  private left = false;
  /** How often it has been stopped. */
  private stops = 0;
  private lastReply: Promise<string> | undefined = undefined;
  /** The reply that every later line must wait for. */
  private barrier: Promise<unknown> | undefined = undefined;
  private readonly stopListening: Unsubscribe;

  constructor(private readonly runs: Runs) {
    this.stopListening = runs.ending.on(() => {
      this.client?.stop(CUT_SHORT);
      this.client = undefined;
    });
  }

  send(text: string, onInBlock?: () => void): Promise<string> {
    const { stops } = this;
    const word = RUN_LINES.find((one) => one === wordOf(text));
    const before = word ? this.lastReply : this.barrier;
    const take = (): Promise<string> =>
      this.take({ text, word, stops, onInBlock }).catch((error: unknown) =>
        errorReply(messageOf(error)),
      );
    const reply = (this.lastReply = before ? before.then(take) : take());
    if (!word) return reply;
    this.barrier = reply;
    void reply.then(() => this.barrier === reply && (this.barrier = undefined));
    return reply;
  }

  stop(): void {
    this.stops++;
    this.client?.stop();
  }

  close(): void {
    this.left = true;
    this.client?.close();
    void Promise.resolve(this.lastReply).then(this.stopListening);
  }

  private async take({ text, word, stops, onInBlock }: SentLine): Promise<string> {
    const { runs } = this;
    while (runs.changing) await runs.changing;
    if (stops !== this.stops) return STOPPED;
    this.marksFailures ||= isMarkLine(text);
    if (word && !this.client?.inBlock) {
      if (word === 'verdict') return jsonReply(await runs.finish());
      if (word === 'recording') return jsonReply(runs.recording());
      await runs.reset();
      return 'ok';
    }
    if (runs.verdict) return replyAfterRun(runs.control, text, 'Send reset to begin another.');
    if (!this.client) {
      this.client = runs.control.connect();
      if (this.marksFailures) void this.client.send(MARK_FAILURES);
      if (this.left) this.client.close();
    }
    return this.client.send(text, onInBlock);
  }
}
