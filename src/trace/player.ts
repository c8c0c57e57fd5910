import type { Board } from '../board/board.js';
import { newPanel, powerCycle, type Procedure } from '../board/procedures.js';
import type { Value } from '../board/signal.js';
import { Emitter } from '../sim/emitter.js';
import { InputError, placed } from '../sim/errors.js';
import { formatTime, plural } from '../sim/units.js';
import { awaitExpectation, bindExpectation } from './expect.js';
import type { Pattern } from './pattern.js';
import { type Played, playPattern } from './play-pattern.js';
import { type BusAction, isHeader, type Line, type Statement, usesBus } from './statement.js';
import { unroll } from './repeat.js';

interface Result {
  /** Why the line failed, if it did. It has been added to the board's failures. */
  readonly failure?: string;
  /** What a `get` or an `expect` saw. */
  readonly value?: Value;
  /** A transaction as it happened; for a poll, its last attempt. */
  readonly played?: Played;
  readonly attempts?: number;
}

/** The result of one line. */
export interface Outcome extends Result {
  readonly line: Line;
  /** When it began. */
  readonly timeNs: number;
}

/** Plays the lines of a scenario, or of a control connection, on a board. */
export class Player {
  readonly outcomes = new Emitter<Outcome>();
  private readonly expected = new Map<string, Line>();

  /** `master` is on the board's own wires, unless a bridge carries its traffic there. */
  constructor(
    private readonly board: Board,
    private readonly master = board.master,
  ) {
    board.finished.on(() => {
      for (const [rule, { place }] of this.expected) {
        if (!board.findings.has(rule))
          board.failures.add(`expected the finding ${rule}, but it was not raised`, place);
      }
    });
  }

  /** Plays lines with their `repeat` blocks. Header lines are skipped: the board was made from them. */
  *play(lines: Iterable<Line>): Procedure {
    for (const line of unroll(lines)) {
      const { statement, atNs } = line;
      // Most lines are transactions, which need no generator of their own.
      if (statement.kind === 'transaction') {
        if (atNs !== undefined) yield { untilNs: atNs };
        this.transaction(line, statement.pattern);
      } else if (!isHeader(statement)) yield* this.step(line);
    }
  }

  /** Plays one line, which is neither a header nor part of `repeat`. */
  *step(line: Line): Procedure<Outcome> {
    const { statement, place } = line;
    try {
      if (line.atNs !== undefined) yield { untilNs: line.atNs };
      if (statement.kind === 'transaction') return this.transaction(line, statement.pattern);
      const timeNs = this.begin(line);
      const result = usesBus(statement)
        ? yield* this.useBus(statement)
        : yield* this.act(statement, line);
      return this.report({ line, timeNs, ...result });
    } catch (error) {
      throw placed(error, place);
    }
  }

  private transaction(line: Line, pattern: Pattern): Outcome {
    const timeNs = this.begin(line);
    try {
      const played = playPattern(this.board, pattern, false, this.master);
      return this.report({ line, timeNs, played, failure: played.mismatch });
    } catch (error) {
      throw placed(error, line.place);
    }
  }

  /** Returns the time. */
  private begin({ place }: Line): number {
    const { clock, findings } = this.board;
    // Beside a program, the place is the firmware's, and stays so.
    if (!clock.ringing) findings.place = place;
    return clock.now;
  }

  private report(outcome: Outcome): Outcome {
    if (outcome.failure !== undefined) this.board.failures.add(outcome.failure, outcome.line.place);
    this.outcomes.emit(outcome);
    return outcome;
  }

  private *useBus(action: Exclude<BusAction, { kind: 'transaction' }>): Procedure<Result> {
    const { board, master } = this;
    const { clock } = master.bus;
    board.checkCanAdvance();
    if (action.kind === 'clocks') master.clocks(action.count);
    if (action.kind === 'stop') board.withIntent({ bareStop: true }, () => master.stop());
    if (action.kind !== 'poll') return {};
    const deadlineNs = clock.now + action.withinNs;
    for (let attempts = 1; ; attempts++) {
      const played = playPattern(board, action.pattern, true, master);
      if (played.mismatch === undefined) return { played, attempts };
      const late = clock.now >= deadlineNs;
      // Yield between attempts, so that a long poll can be paced or stopped.
      if (!late) yield { untilNs: board.clock.now };
      // Another client may have taken the bus meanwhile, and no attempt may start after the
      // deadline.
      if (late || clock.now > deadlineNs) {
        const tried = `${plural(attempts, 'attempt')} in ${formatTime(action.withinNs)}`;
        return {
          played,
          attempts,
          failure: `the poll did not match after ${tried}: ${played.mismatch}`,
        };
      }
    }
  }

  private *act(statement: Exclude<Statement, BusAction>, line: Line): Procedure<Result> {
    const { board } = this;
    switch (statement.kind) {
      case 'speed':
        board.master.speedHz = this.master.speedHz = statement.hertz;
        return {};
      case 'wait':
        yield { untilNs: board.clock.now + statement.durationNs };
        return {};
      case 'get':
        return { value: board.get(statement.signal) };
      case 'expect': {
        const check = bindExpectation(board, statement);
        const failure = yield* awaitExpectation(board, check);
        return { failure, value: check.signal.get() };
      }
      case 'expect-finding':
      case 'allow':
        board.findings.allow(statement.rule);
        if (statement.kind === 'expect-finding') this.expected.set(statement.rule, line);
        return {};
      case 'set':
      case 'ramp':
        board.set(
          statement.signal,
          statement.value,
          statement.kind === 'ramp' ? statement.overNs : 0,
        );
        break;
      case 'release':
        board.release(statement.signal);
        break;
      case 'power':
        if (statement.action === 'cycle') yield* powerCycle(board);
        else if (statement.action === 'on') board.powerOn();
        else board.powerOff();
        break;
      case 'fault':
        board.fault(statement.fault);
        break;
      case 'new-panel':
        yield* newPanel(board);
        break;
      default:
        throw new InputError(
          `A ${statement.kind} line cannot be played here.`,
          'Put it in a scenario file.',
        );
    }
    // Lets the board react to the stimulus before the next line looks at it.
    yield { untilNs: board.clock.now };
    return {};
  }
}
