import { setImmediate as nextPoll } from 'node:timers/promises';
import { blockFor } from '../../files/block-for.js';
import { END_OF_TIME_NS } from '../../sim/units.js';
import type { Snapshot } from './process-threads.js';
import type { ProcessTree } from './process-tree.js';
import { type Turn, TurnQueue } from './turn-queue.js';

/** A turn, or something that the twin itself must do at an instant. */
export type Deadline = Pick<Turn, 'dueNs' | 'take'>;

/** Processor time that a program may use, while a turn waits, before it is taken to be spinning. */
const FIRST_SPIN_LIMIT_MS = 1000;
const LATER_SPIN_LIMIT_MS = 20;
/** While a thread spins, time runs at real speed at first, and doubles its speed this often. */
const DOUBLING_MS = 500;
/** A program that is blocked with no deadline is waiting for external input. It gets this long. */
const EXTERNAL_WAIT_MS = 1000;

/** Threads usually block again within this, which is less than a timer can wait. */
const FAST_POLL_MS = 1;
const SHORT_SLEEP_MS = 0.02;
const BUSY_POLL_MS = 1;
const IDLE_POLL_MS = 20;
/** Enough turns of the event loop to accept a connection, read a request and answer it. */
const POLLS_TO_DRAIN = 4;

/**
 * Decides when virtual time may move. It moves only while every thread of the program is blocked,
 * and then to the earliest turn, so the order of events does not depend on the host's scheduler.
 */
export class Scheduler {
  /** Time had to move while a thread was running, so another run may differ. */
  ranPastBusyThread = false;
  /** The time limit came while the program had no request open. */
  stoppedIdle = false;
  /** How many tracers are moving time with the wall clock, for programs whose sleeps are real. */
  pacingTracers = 0;
  private readonly turns = new TurnQueue();
  private readonly spinning = new Set<number>();
  private settledSignature = '';
  private lastTurnMs = performance.now();
  private cpuAtStallMs: number | undefined = undefined;
  private spinStart: { wallMs: number; timeNs: number } | undefined = undefined;
  private wake: (() => void) | undefined = undefined;
  private closed = false;

  constructor(
    private readonly tree: ProcessTree,
    private readonly clock: { readonly now: number },
    /** Whether the twin is at work on a control line, for which a blocked thread may be waiting. */
    private readonly controlBusy: () => boolean,
    /** The end of the run, which comes even if no thread asks for it. */
    private readonly stop?: Deadline,
    /** The board's next event, while a thread may be blocked until that. */
    private readonly nextEdge: () => Deadline | undefined = () => undefined,
  ) {}

  add(turn: Turn): void {
    if (turn.kind !== 'wait') this.spinning.delete(turn.tid);
    if (turn.alone && turn.kind !== 'wait' && this.turns.size === 0 && this.isOnlyActive(turn)) {
      this.spinStart = undefined;
      this.take(turn);
      return this.nextEdge() && this.wake?.();
    }
    // A time limit that virtual time never reaches is no limit.
    if (turn.kind === 'wait' && turn.dueNs > END_OF_TIME_NS) return;
    this.turns.add(turn);
    this.tree.block(turn);
    this.wake?.();
  }

  remove(turn: Turn): void {
    if (this.turns.remove(turn)) this.tree.unblock(turn);
  }

  /** Returns the turns that it has not given out. */
  close(): Turn[] {
    this.closed = true;
    this.wake?.();
    return this.turns.all;
  }

  /** Gives out turns until it is closed. */
  async run(): Promise<void> {
    while (!this.closed) {
      if (!this.hasTurns && (!this.stop || this.stalledMs() < IDLE_POLL_MS)) {
        await this.pause(IDLE_POLL_MS);
      } else if (!(await this.step())) {
        if (this.stalledMs() < FAST_POLL_MS) await sleepAndPoll();
        else await this.pause(this.hasTurns ? BUSY_POLL_MS : IDLE_POLL_MS);
      }
    }
  }

  private get hasTurns(): boolean {
    return this.turns.size > 0 || this.nextEdge() !== undefined;
  }

  /** Nothing else in the run can be about to ask for anything, so there is no need to check. */
  private isOnlyActive({ pid }: Turn): boolean {
    if (this.pacingTracers > 0) return false;
    if (this.tree.size === 1) return true;
    return !this.nextEdge() && !this.controlBusy() && this.tree.allIdleExcept(pid);
  }

  /** Returns whether a turn was taken. */
  private async step(): Promise<boolean> {
    const snapshot = this.tree.snapshot(this.spinning);
    if (!snapshot || !this.isQuiet(snapshot)) return false;
    if (snapshot.signature !== this.settledSignature) {
      // Threads are not seen all at once, and one may be blocked on a request not yet read. If a
      // second snapshot finds that none has run, there was an instant with nothing left to happen.
      for (let poll = 0; poll < POLLS_TO_DRAIN; poll++) await nextPoll();
      const again = this.tree.snapshot(this.spinning);
      if (again?.signature !== snapshot.signature || !this.isQuiet(again)) return false;
      this.settledSignature = snapshot.signature;
    }
    const next = this.earliest();
    if (this.closed || this.controlBusy()) return false;
    if (!next || next.dueNs > this.limitNs(snapshot)) return false;
    this.stoppedIdle = next === this.stop && this.turns.size === 0;
    if (this.spinning.size === 0) this.tree.settle();
    const { first } = this.turns;
    if (next === first) this.remove(first);
    this.take(next);
    if (this.turns.size > 0) await nextPoll();
    return true;
  }

  /** Whether nothing is running but threads that are known to be spinning. */
  private isQuiet({ running }: Snapshot): boolean {
    if (running.every((tid) => this.spinning.has(tid))) return true;
    if (this.stalledMs() < LATER_SPIN_LIMIT_MS) return false;
    // Processor time, not wall time: a loaded machine must not change the result.
    const cpuMs = this.tree.cpuMs();
    this.cpuAtStallMs ??= cpuMs;
    const limitMs = this.ranPastBusyThread ? LATER_SPIN_LIMIT_MS : FIRST_SPIN_LIMIT_MS;
    if (cpuMs - this.cpuAtStallMs >= limitMs) {
      for (const tid of running) this.spinning.add(tid);
    }
    return false;
  }

  /** How far time may move now. */
  private limitNs({ running }: Snapshot): number {
    if (this.pacingTracers > 0) return this.clock.now;
    if (running.length === 0) {
      this.spinStart = undefined;
      return this.hasTurns || this.stalledMs() > EXTERNAL_WAIT_MS ? Infinity : -Infinity;
    }
    if (this.hasTurns) this.ranPastBusyThread = true;
    this.spinStart ??= { wallMs: performance.now(), timeNs: this.clock.now };
    const spunMs = performance.now() - this.spinStart.wallMs;
    const allowedNs = spunMs * 1e6 * 2 ** (spunMs / DOUBLING_MS);
    return Math.max(this.clock.now, this.spinStart.timeNs + allowedNs);
  }

  private earliest(): Deadline | undefined {
    const { first } = this.turns;
    const nextEdge = this.nextEdge();
    const next = nextEdge && nextEdge.dueNs <= (first?.dueNs ?? Infinity) ? nextEdge : first;
    return this.stop && this.stop.dueNs < (next?.dueNs ?? Infinity) ? this.stop : next;
  }

  private take(turn: Deadline): void {
    turn.take();
    this.lastTurnMs = performance.now();
    this.cpuAtStallMs = undefined;
  }

  private stalledMs(): number {
    return performance.now() - this.lastTurnMs;
  }

  /** Until a turn is added, or the time is up. */
  private pause(durationMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, durationMs);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}

/** Leaves the processor to the thread that is being waited for. */
function sleepAndPoll(): Promise<void> {
  blockFor(SHORT_SLEEP_MS);
  return nextPoll();
}
