/** Checks the `expect` lines at the end of a golden trace. */
import type { Board } from '../../board/board.js';
import { perform, settle } from '../../board/procedures.js';
import { isInputError } from '../../sim/errors.js';
import { awaitExpectation, bindExpectation } from '../expect.js';
import { formatStatement } from '../print.js';
import type { Expectation, Line } from '../statement.js';

/** An `expect` that no action follows. */
export interface FinalExpect {
  readonly line: Line;
  readonly expectation: Expectation;
  /** It was true of its own trace, at its place. */
  readonly held: boolean;
}

export interface ExpectResult {
  readonly line: Line;
  readonly holds: boolean;
  /** Why it fails the comparison. One that does not hold may be tolerated. */
  readonly failure?: string;
  readonly note?: string;
}

interface Boards {
  /** Those that the two traces have been played to. They may be moved on. */
  readonly golden: Board;
  readonly actual: Board;
  /** The board of the run itself, which has finished. */
  readonly live: Board | undefined;
}

/**
 * What is wrong with it on a board: undefined if it holds, and `unbound` if the board lacks its
 * signal.
 */
function check(board: Board, expectation: Expectation): { failure?: string; unbound?: true } {
  try {
    // Without a deadline it moves no time, which a board that has finished would refuse.
    const now = bindExpectation(board, { ...expectation, withinNs: undefined });
    return { failure: perform(board, awaitExpectation(board, now)) };
  } catch (error) {
    if (!isInputError(error)) throw error;
    return { failure: error.problem, unbound: true };
  }
}

/**
 * Two runs need not end at the same moment, so a net is checked once it has settled. A line that
 * was true of its own trace only during a transient is skipped.
 */
export function checkFinalExpects(expects: readonly FinalExpect[], boards: Boards): ExpectResult[] {
  const { golden, actual, live } = boards;
  if (expects.length === 0) return [];
  const ended = live ?? actual;
  const atRest = ended.bus.nextActivityNs === Infinity;
  const atEnd = expects.map(({ expectation }) => check(ended, expectation));
  for (const board of [golden, actual]) perform(board, settle(board));

  return expects.map(({ line, expectation, held }, index): ExpectResult => {
    const { failure: failureAtEnd, unbound } = atEnd[index] ?? {};
    const own = check(golden, expectation);
    const skipped = (why: string): ExpectResult => ({
      line,
      holds: false,
      note: `"${formatStatement(expectation)}" in the golden trace was not checked: ${why}.`,
    });
    if (unbound)
      return own.unbound
        ? { line, holds: false, failure: failureAtEnd }
        : skipped('this board has no such signal');
    const transient = held && own.failure !== undefined;
    const isNet = ended.signals.named(expectation.signal).net !== undefined;
    const moves = !atRest && !transient && (isNet || failureAtEnd !== undefined);
    const failure = moves ? check(actual, expectation).failure : failureAtEnd;
    if (failure === undefined) return { line, holds: true };
    if (transient) return skipped('it is true there only for a moment');
    // A state file carries wear from run to run. The stores of this one have been compared.
    if (held && /\.(writes|wear)$/i.test(expectation.signal)) return { line, holds: false };
    return { line, holds: false, failure };
  });
}
