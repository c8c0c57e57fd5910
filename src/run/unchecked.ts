import type { Board } from '../board/board.js';
import type { Place } from '../sim/errors.js';
import { ANY, isReadPattern } from '../trace/pattern.js';
import { type Line, type Statement, usesBus } from '../trace/statement.js';

const isExpectation = ({ kind }: Statement): boolean =>
  kind === 'expect' || kind === 'expect-finding';

/** Whether a line says what a slave must answer. */
const expectsAnswer = (statement: Statement): boolean =>
  'pattern' in statement &&
  statement.pattern.messages.some((message) =>
    message.frames.some(({ value, ack }, index) =>
      index > 0 && isReadPattern(message) ? value !== ANY : typeof ack === 'boolean',
    ),
  );

/** Detects when a scenario would pass only because it checked nothing. */
export class CheckTracker {
  private expected = false;
  private answered = false;
  /** The first expectation, or else the first transfer, that a `repeat 0` left out. */
  private skipped: Line | undefined = undefined;

  /** Passes on a scenario's lines, and notes those that will be played. */
  *follow(lines: Iterable<Line>): Generator<Line> {
    const counts: number[] = [];
    for (const line of lines) {
      const { statement } = line;
      if (statement.kind === 'repeat') counts.push(statement.count);
      else if (statement.kind === 'end') counts.pop();
      else if (!counts.includes(0)) {
        this.expected ||= isExpectation(statement);
        this.answered ||= expectsAnswer(statement);
      } else if (
        isExpectation(statement) ? !this.skipsExpectation : usesBus(statement) && !this.skipped
      ) {
        this.skipped = line;
      }
      yield line;
    }
  }

  /** What went unchecked, once the scenario has ended. */
  gap({ transactions, reached }: Board): { text: string; place?: Place } | undefined {
    const { skipped } = this;
    if (this.expected) return undefined;
    if (skipped && (this.skipsExpectation || transactions === 0)) {
      const what = this.skipsExpectation ? 'No expectation was checked' : 'No transfer was played';
      return { text: `${what}: each is inside a "repeat 0".`, place: skipped.place };
    }
    if (transactions === 0 || reached || this.answered) return undefined;
    return {
      text: 'Nothing was checked: no transfer reached a chip, and no line says what answer is right. Check the address and the board.',
    };
  }

  private get skipsExpectation(): boolean {
    return this.skipped !== undefined && isExpectation(this.skipped.statement);
  }
}
