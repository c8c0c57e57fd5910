/** Finds the polls that a busy chip NACKs, so that each can be recorded as one line. */
import { firstNack, type Message } from '../../i2c/transaction.js';
import { ms } from '../../sim/units.js';
import { isBusyNack } from '../play-when-ready.js';
import type { Attempts } from '../statement.js';
import type { Entry } from './run-log.js';

/**
 * Attempts past this many are written out, so that firmware which polls forever costs no memory.
 */
export const MAX_HELD = 100_000;
/** A transfer that comes later than this after a NACK is not a retry. */
export const MAX_GAP_NS = ms(500);

/** NACKed attempts, and then the one that was ACKed. */
export interface Poll {
  readonly fromNs: number;
  readonly attempts: Attempts;
  readonly withinNs: number;
  readonly last: Entry;
}

/** It ends at a NACK from a chip that is busy or starting up. */
const isAttempt = (message: Message): boolean =>
  isBusyNack(message) && firstNack(message) === message.frames.at(-1) && message.cut === '';

const beginsAs = (message: Message | undefined, attempt: Message): boolean =>
  attempt.frames.every(({ value }, index) => message?.frames[index]?.value === value);

/** A round figure with room to spare, which stays the same when the timing moves a little. */
export function deadlineFor(tookNs: number): number {
  for (let decadeNs = ms(1); ; decadeNs *= 10) {
    const step = [1, 2, 5].find((each) => each * decadeNs >= 1.6 * tookNs);
    if (step !== undefined) return step * decadeNs;
  }
}

/** Passes entries on, but for those that make up a poll. */
export class PollFinder {
  private held: Entry[] = [];
  private attempt: Message | undefined = undefined;
  private count = 0;
  private restarts = false;

  constructor(
    private readonly onEntry: (entry: Entry) => void,
    private readonly onPoll: (poll: Poll) => void,
  ) {}

  add(entry: Entry): void {
    if (this.take(entry)) return;
    if (this.held.length === 0) return this.onEntry(entry);
    this.flush();
    this.add(entry);
  }

  /** Attempts that no ACK followed are not a poll. */
  flush(): void {
    for (const entry of this.release()) this.onEntry(entry);
  }

  private release(): Entry[] {
    const { held } = this;
    [this.held, this.attempt, this.count] = [[], undefined, 0];
    return held;
  }

  /** Returns whether the entry begins, goes on with or ends the poll. */
  private take(entry: Entry): boolean {
    const { statement, messages = [], playAtNs } = entry;
    const attempt = this.attempt ?? messages[0];
    if (statement.kind !== 'transaction' || !attempt || !isAttempt(attempt)) return false;
    if ((entry.atNs ?? 0) - (this.held.at(-1)?.endNs ?? Infinity) > MAX_GAP_NS) return false;
    const { pattern } = statement;
    const isLike = (message: Message): boolean =>
      isAttempt(message) &&
      message.frames.length === attempt.frames.length &&
      beginsAs(message, attempt);
    const other = messages.findIndex((message) => !isLike(message));
    const nacked = other < 0 ? messages.length : other;
    const rest = messages.slice(nacked);
    const stops = pattern.stopped && rest.length === 0;
    const restarts = nacked === 0 ? this.restarts : !stops;
    if ((stops && nacked > 1) || (this.attempt && restarts !== this.restarts)) return false;
    if (rest.length === 0) {
      if (this.count + nacked > MAX_HELD) return false;
      this.held.push(entry);
      [this.attempt, this.restarts] = [attempt, restarts];
      this.count += nacked;
      return true;
    }
    const acked = beginsAs(rest[0], attempt) && !rest.some((message) => firstNack(message));
    // A store is played at its own time, where only a NACK of the address can be assumed before it.
    if (!acked || (playAtNs !== undefined && (nacked > 0 || attempt.frames.length > 1)))
      return false;
    const attempts = {
      count: this.count + nacked + 1,
      style: restarts ? 'attempts with Sr' : 'attempts',
    } as const;
    const fromNs = (this.release()[0] ?? entry).atNs ?? 0;
    const last = { ...pattern, messages: pattern.messages.slice(nacked) };
    this.onPoll({
      fromNs,
      attempts,
      withinNs: deadlineFor((entry.endNs ?? fromNs) - fromNs),
      last: { ...entry, messages: rest, statement: { kind: 'transaction', pattern: last } },
    });
    return true;
  }
}
