/** Expands a `poll` line into the transactions that a comparison sees. */
import type { Board } from '../../board/board.js';
import { meaningOf } from '../../i2c/transaction.js';
import { ANY, isReadPattern, type Pattern, type PatternMessage, withAnyData } from '../pattern.js';
import { playPattern } from '../play-pattern.js';
import { chipFor } from '../play-when-ready.js';
import type { Statement } from '../statement.js';
import { writesData } from './boards.js';

export type PollStatement = Extract<Statement, { kind: 'poll' }>;

interface Attempt {
  readonly pattern: Pattern;
  /** What the twin made of it. Without this, the caller must play it before taking the next. */
  readonly meaning?: string;
}

function pollsARegister(board: Board, poll: PollStatement, everyAttempt: boolean): boolean {
  const {
    pattern: { messages },
    attempts,
  } = poll;
  if (attempts) return attempts.style === 'reads';
  const last = messages.at(-1);
  const reads = last && isReadPattern(last) && messages.every((one) => !writesData(one));
  return !everyAttempt && !!reads && !!chipFor(board, last)?.parts.registers;
}

/** The twin's register must reach the value too, or the trace would end before what it waited for. */
function* registerReads(
  board: Board,
  { pattern, withinNs, attempts }: PollStatement,
): Generator<Attempt> {
  const deadlineNs = board.clock.now + withinNs;
  for (let count = 1; count < (attempts?.count ?? 0); count++)
    yield { pattern: withAnyData(pattern) };
  while (playPattern(board, pattern, true).mismatch !== undefined && board.clock.now < deadlineNs);
  yield { pattern };
}

/** Unless the line gives the number of attempts, it is found by polling the twin. */
function* busyAttempts(
  board: Board,
  { pattern, withinNs, attempts }: PollStatement,
): Generator<Attempt> {
  const deadlineNs = board.clock.now + withinNs;
  const address = pattern.messages[0]?.frames[0]?.value ?? ANY;
  let messages: PatternMessage[] = [{ frames: [{ value: address, ack: false }], cut: '' }];
  for (;;) {
    const played = playPattern(board, pattern, true);
    if (played.mismatch === undefined) {
      const nacked = { messages, stopped: attempts?.style !== 'attempts with Sr' };
      for (let count = 1; count < (attempts?.count ?? 0); count++)
        yield { pattern: nacked, meaning: '' };
      yield { pattern, meaning: meaningOf(played) };
      return;
    }
    messages = played.messages;
    const late = board.clock.now >= deadlineNs;
    if (!attempts || late) yield { pattern: played, meaning: meaningOf(played) };
    if (late) return;
  }
}

/** Without `everyAttempt`, a poll of a busy chip gives only the attempt that matches. */
export function attemptsOf(
  board: Board,
  poll: PollStatement,
  everyAttempt: boolean,
): Iterable<Attempt> {
  if (pollsARegister(board, poll, everyAttempt)) return registerReads(board, poll);
  const { pattern } = poll;
  const modelled = everyAttempt && pattern.messages.every((message) => chipFor(board, message));
  return modelled ? busyAttempts(board, poll) : [{ pattern }];
}
