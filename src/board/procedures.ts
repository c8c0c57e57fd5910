/**
 * Things that take time, written as generators that yield while they wait. That lets one
 * procedure drive the board itself, or run beside a program that does.
 */
import { Pin } from '../blocks/pin.js';
import type { Changing } from '../sim/cell.js';
import { seconds } from '../sim/units.js';
import type { Board } from './board.js';

export interface Pause {
  /** Resume at this time; at once, if it has passed. */
  readonly untilNs: number;
  /** Or sooner, when this changes. */
  readonly wakeOn?: Changing;
}

export type Procedure<Result = void> = Generator<Pause, Result, void>;

/** Waits until no ramp or timer is pending, or until `enough` holds. */
export function* settle({ bus, clock }: Board, enough = (): boolean => false): Procedure {
  yield { untilNs: clock.now };
  while (bus.nextActivityNs !== Infinity && !enough()) yield { untilNs: bus.nextActivityNs };
}

/** No chip has a timer that runs for longer than this. */
const LONGEST_TIMER_NS = seconds(1);

/** A `ramp` line is still under way, and all else that moves only follows it. */
function onlyRampsRemain({ bus, clock, signals }: Board): boolean {
  if (bus.nextActivityNs - clock.now <= LONGEST_TIMER_NS) return false;
  const moving = signals.all.flatMap(({ net }) => (net instanceof Pin && net.ramping ? net : []));
  const endsNs = new Set(moving.filter(({ forced }) => forced).map(({ endNs }) => endNs));
  return endsNs.size > 0 && moving.every(({ endNs }) => endsNs.has(endNs));
}

/** As `settle`, but it does not wait out a slow ramp of the temperature, a load or a pin. */
const settlePower = (board: Board): Procedure => settle(board, () => onlyRampsRemain(board));

export function* powerCycle(board: Board, whileOff?: () => void): Procedure {
  board.powerOff();
  yield* settlePower(board);
  whileOff?.();
  board.powerOn();
  yield* settlePower(board);
}

/** Swaps the chips and the panel with the power off, and leaves the power as it was. */
export function* newPanel(board: Board): Procedure {
  if (board.power.value) return yield* powerCycle(board, () => board.swap());
  yield* settlePower(board);
  board.swap();
}

/** Moves time to the end of one pause. */
export function waitOut(board: Board, { untilNs, wakeOn }: Pause): void {
  if (!wakeOn) return board.advanceTo(untilNs);
  let woken = false;
  const stop = wakeOn.changed.on(() => (woken = true));
  try {
    do board.advanceTo(Math.min(untilNs, board.bus.nextEventNs));
    while (!woken && board.clock.now < untilNs);
  } finally {
    stop();
  }
}

/** Runs a procedure to its end, moving time as it asks. */
export function perform<Result>(board: Board, procedure: Procedure<Result>): Result {
  for (let step = procedure.next(); ; step = procedure.next()) {
    if (step.done) return step.value;
    waitOut(board, step.value);
  }
}

export interface BackgroundProcedure {
  /** When it next wants to act; `Infinity` once it has ended. */
  readonly nextNs: number;
  /** Moves time until it has ended. */
  complete(): void;
}

/** Runs a procedure from alarms, while something else moves time. It must not use the bus. */
export function performInBackground(board: Board, procedure: Procedure): BackgroundProcedure {
  let stopWaking: (() => void) | undefined;
  const alarm = board.clock.observerAlarm(() => {
    // Events that the last step caused in this instant run first.
    if (board.bus.nextActivityNs === board.clock.now) return alarm.after(0);
    stopWaking?.();
    const step = procedure.next();
    if (step.done) return;
    alarm.at(step.value.untilNs);
    stopWaking = step.value.wakeOn?.changed.on(() => alarm.after(0));
  });
  alarm.after(0);
  board.flush();
  return {
    get nextNs() {
      return alarm.atNs;
    },
    complete() {
      while (alarm.pending) board.advanceTo(Math.min(alarm.atNs, board.bus.nextEventNs));
    },
  };
}
