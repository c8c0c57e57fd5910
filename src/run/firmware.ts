import type { Board } from '../board/board.js';
import type { BoardPlan } from '../board/plan.js';
import type { Place } from '../sim/errors.js';
import type { Line } from '../trace/statement.js';

/** The reason of an abort that is a reset of the MCU, whose pins then float. */
export const RESET = 'reset';

/** What ends firmware that does not end by itself. */
export interface Limits {
  /** Virtual time, from its reset. Being stopped by this is not a failure. */
  readonly forNs?: number;
  /** Wall time. */
  readonly timeoutMs?: number;
  /** It may be aborted from inside an edge or an alarm. */
  readonly signal?: AbortSignal;
}

/** Why the firmware stopped. */
export interface Ending {
  /**
   * By itself: it `ended` (a scenario, or an image that is permanently idle), `succeeded` or
   * `gave-up` (a program, by its exit status), `crashed`, or is `blocked` permanently by a line
   * that is held low. From outside: it was `stopped` on time, hit its `timeout`, or was
   * `interrupted`. A capture `breaks-off`.
   */
  // prettier-ignore
  readonly how:
    | 'ended' | 'succeeded' | 'gave-up' | 'crashed' | 'blocked'
    | 'stopped' | 'timeout' | 'interrupted' | 'breaks-off';
  /** Why that fails the run, if it does; and the same in a few words, with no time in them. */
  readonly problem?: string;
  readonly brief?: string;
  /** The twin stopped it for that problem, so a transfer that was open is not reported too. */
  readonly cutShort?: boolean;
  /** Where in its source it was. */
  readonly place?: Place;
  readonly notes?: readonly string[];
  /** What to check if nothing reached a chip. Without this, that is not a failure. */
  readonly whatToCheck?: string;
  /** The end of what it printed, if that was captured. */
  readonly output?: string;
  /** How many lines came before that. */
  readonly earlierLines?: number;
}

/** What firmware is given to run on. */
export interface Target {
  readonly board: Board;
  /** A scenario beside it has yet to act on the board. */
  readonly stimuliPending: boolean;
  /** This run only finds out what the firmware would have sent, so it prints nothing. */
  readonly trial?: boolean;
  /** It runs in real time, and clients must be answered while the firmware is idle too. */
  readonly live?: boolean;
}

/** Whatever is the master of the bus: a scenario, a program, an image, a capture or a rig. */
export interface Firmware {
  readonly title: string;
  /** A scenario's lines. Only a scenario plays its transfers whatever the answers. */
  readonly lines?: Iterable<Line>;
  /** For a capture: whether it has edges of its own, and times. The replay makes up what it lacks. */
  readonly captured?: { readonly edges: boolean; readonly timed: boolean };
  /** On a new board that answers the same, it does the same, to the nanosecond. */
  readonly repeatable?: boolean;
  /**
   * Starts it from reset at the board's present time, and runs it until it ends, is permanently
   * idle or meets a limit. Meanwhile it keeps `board.findings.place` at its source line. A second
   * call is a reset of the MCU alone.
   */
  run(target: Target, limits: Limits): Promise<Ending>;
  /** Whether it can bit-bang SCL. The default is true. */
  canClearBus?(plan: BoardPlan): boolean;
  /** Frees what it keeps from one run to the next. */
  close?(): Promise<void>;
}
