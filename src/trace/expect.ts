import type { Board } from '../board/board.js';
import type { Procedure } from '../board/procedures.js';
import { formatValue, parseSetting, type Signal } from '../board/signal.js';
import { InputError, quote } from '../sim/errors.js';
import { formatTime, LIMIT_SLACK, parseQuantity } from '../sim/units.js';
import type { Expectation } from './statement.js';

/** An expectation whose signal and values have been looked up on a board. */
interface Check {
  readonly expectation: Expectation;
  readonly signal: Signal;
  /** It is a function because `high` moves with `vin`. */
  readonly wanted: () => number;
  readonly margin: () => number;
}

export function bindExpectation(board: Board, expectation: Expectation): Check {
  const { comparison, tolerance } = expectation;
  const signal = board.signals.named(expectation.signal);
  const setting = parseSetting(signal, expectation.value);
  const high = setting === 'high' ? board.signals.high : undefined;
  const wanted = (): number => high?.value ?? Number(setting);
  const { unit } = signal;
  if (unit === 'flag' && (tolerance !== undefined || !['=', '!='].includes(comparison))) {
    throw new InputError(`${signal.name} is a flag.`, 'Compare it with = or !=, and no tolerance.');
  }
  if (tolerance === undefined || unit === 'flag')
    return { expectation, signal, wanted, margin: () => 0 };
  const relative = tolerance.endsWith('%');
  const size = parseQuantity(tolerance, relative ? '%' : unit);
  if (size < 0)
    throw new InputError(`The tolerance ${quote(tolerance)} is negative.`, 'Give its size alone.');
  return {
    expectation,
    signal,
    wanted,
    margin: () => (relative ? (Math.abs(wanted()) * size) / 100 : size),
  };
}

function holds({ expectation, signal, wanted, margin }: Check): boolean {
  const excess = Number(signal.get()) - wanted();
  const equal = Math.abs(excess) <= margin() + LIMIT_SLACK;
  switch (expectation.comparison) {
    case '=':
      return equal;
    case '!=':
      return !equal;
    case '<':
      return excess < 0 && !equal;
    case '>':
      return excess > 0 && !equal;
    case '<=':
      return excess < 0 || equal;
    case '>=':
      return excess > 0 || equal;
  }
}

/** When a ramp next reaches an edge of what is wanted, or is just past one. */
function nextCrossingNs({ signal: { net }, wanted, margin }: Check, now: number): number {
  if (!net) return Infinity;
  const edges = [-1, 1].flatMap((side) =>
    [0, 2 * LIMIT_SLACK].map((extra) => wanted() + side * (margin() + extra)),
  );
  const times = edges
    .map((level) => net.crossingNs(level))
    .flatMap((timeNs) => [timeNs, timeNs + 1]);
  return Math.min(...times.filter((timeNs) => timeNs > now));
}

function failureOf({ expectation, signal, wanted }: Check): string {
  const { comparison, value, tolerance, withinNs } = expectation;
  const actual = signal.get();
  const margin = tolerance === undefined ? '' : ` +- ${tolerance}`;
  const deadline = withinNs === undefined ? '' : ` within ${formatTime(withinNs)}`;
  const message = `expected ${signal.name} ${comparison} ${value}${margin}${deadline}, got ${formatValue(signal, actual)}`;
  const near =
    signal.net &&
    comparison === '=' &&
    formatValue(signal, actual) === formatValue(signal, wanted());
  if (near) return `${message} (more exactly ${String(actual)}; allow for that with +-)`;
  return signal.net?.ramping
    ? `${message}, still on its way to ${formatValue(signal, signal.net.endValue)}`
    : message;
}

/** Checks an expectation, waiting for it if it says so. Gives the failure's message, if it fails. */
export function* awaitExpectation(board: Board, check: Check): Procedure<string | undefined> {
  const { clock } = board;
  const deadlineNs = clock.now + (check.expectation.withinNs ?? 0);
  while (!holds(check)) {
    if (clock.now >= deadlineNs) return failureOf(check);
    const resumed = board.finished.on(() => {
      const { signal, comparison, value } = check.expectation;
      board.unchecked(
        `The wait for "expect ${signal} ${comparison} ${value}" was cut short, so that was never checked.`,
      );
    });
    yield { untilNs: Math.min(deadlineNs, nextCrossingNs(check, clock.now)), wakeOn: check.signal };
    resumed();
  }
  return undefined;
}
