import type { Board } from '../board/board.js';
import { waitOut } from '../board/procedures.js';
import { placed } from '../sim/errors.js';
import { type Outcome, Player } from '../trace/player.js';
import type { Line } from '../trace/statement.js';
import type { Ending, Firmware, Limits } from './firmware.js';
import { CheckTracker } from './unchecked.js';

interface ScenarioOptions {
  /** The wall clock, without which there is no timeout. */
  readonly nowMs?: () => number;
  /** Returns a listener for the outcome of each line. */
  readonly watch?: (board: Board) => (outcome: Outcome) => void;
  /** Called periodically with the number of lines played. */
  readonly onProgress?: (played: number) => void;
  /** Called periodically while one line is taking a long time on the wall clock. */
  readonly onSlowLine?: (board: Board) => void;
}

/** Thrown through the master, to abort a line part-way. */
class Interruption extends Error {
  constructor(readonly ending: Ending) {
    super();
  }
}

const STEPS_BETWEEN_CHECKS = 256;
const SLOW_LINE_MS = 10_000;

function play(
  board: Board,
  lines: Iterable<Line>,
  { timeoutMs = Infinity, signal }: Limits,
  { nowMs = () => 0, watch, onProgress, onSlowLine }: ScenarioOptions,
): Ending {
  const player = new Player(board);
  if (watch) player.outcomes.on(watch(board));
  const deadlineMs = nowMs() + timeoutMs;
  const alarm = board.clock.observerAlarm(() => {
    throw new Interruption({ how: 'interrupted' });
  });
  const interrupt = (): void => alarm.after(0);
  signal?.addEventListener('abort', interrupt);
  const checks = new CheckTracker();
  let steps = 0;
  let lineSeenMs: number | undefined;
  let played = 0;
  const checkTimeout = (): number => {
    onProgress?.(played);
    const checkedMs = nowMs();
    if (checkedMs <= deadlineMs) return checkedMs;
    throw new Interruption({ how: 'timeout', problem: 'The scenario timed out. Raise --timeout.' });
  };
  player.outcomes.on(() => {
    lineSeenMs = undefined;
    if (++played % STEPS_BETWEEN_CHECKS === 0) checkTimeout();
  });
  try {
    for (const pause of player.play(checks.follow(lines))) {
      waitOut(board, pause);
      if (++steps % STEPS_BETWEEN_CHECKS !== 0) continue;
      const checkedMs = checkTimeout();
      if (checkedMs - (lineSeenMs ??= checkedMs) < SLOW_LINE_MS) continue;
      lineSeenMs = checkedMs;
      onSlowLine?.(board);
    }
    const gap = checks.gap(board);
    if (gap) board.unchecked(gap.text, gap.place);
    return { how: 'ended' };
  } catch (error) {
    if (error instanceof Interruption) return error.ending;
    throw placed(error, board.findings.place);
  } finally {
    signal?.removeEventListener('abort', interrupt);
    alarm.cancel();
  }
}

/** A scenario as the master of the bus. `lines` is read from its start at each run. */
export function scenarioFirmware(
  title: string,
  lines: Iterable<Line>,
  options: ScenarioOptions = {},
): Firmware {
  return {
    title,
    lines,
    run: ({ board }, limits) => Promise.resolve(play(board, lines, limits, options)),
  };
}
