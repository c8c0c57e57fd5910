import type { Board } from '../../board/board.js';
import type { Job, Wait } from './job.js';
import type { Pause } from '../../board/procedures.js';
import type { Alarm } from '../../sim/clock.js';
import type { Unsubscribe } from '../../sim/emitter.js';
import { END_OF_TIME_NS, ms } from '../../sim/units.js';
import type { RemoteBus } from './remote-bus.js';
import { StallDetector } from './stall-detector.js';
import { type Timers, WallClock } from './wall-clock.js';

/**
 * Who moves time. `wall`: the dispatcher, in step with the wall clock. `virtual`: the dispatcher,
 * at once, whenever a job waits. `follow`: something else, such as a bridge or a simulated MCU.
 */
export type Pace = 'wall' | 'virtual' | 'follow';

export interface DispatcherOptions {
  readonly pace: Pace;
  readonly timers: Timers;
  /** The package's, for `*IDN?`. */
  readonly version?: string;
  /** At the virtual pace: the wires that lines are played on, whose time the board follows. */
  readonly remote?: RemoteBus;
  /**
   * Time stands still and jobs wait until `begin`, so that outputs which are opened first miss
   * nothing.
   */
  readonly held?: boolean;
  /** The run cannot go on: its state file cannot be written, say. Nothing is run after this. */
  readonly onError: (error: unknown) => void;
  /** A job is about to start. */
  readonly onStart?: () => void;
  /** Time has been moved. This comes before any reply leaves. */
  readonly onTimeMoved?: () => void;
}

/** The event loop, and with it signals and other clients, gets a turn this often. */
const SLICE_MS = 5;
/** However slow the host is, a slice has room for this many steps. */
const MIN_SLICE_STEPS = 100;
const STALL_NOTE =
  'A client sent lines that take much work and almost no time while another waited, so time was moved on between them. They were not played back to back.';
/** A job that has worked for this long without catching up with the wall clock is not going to. */
const OVERLOAD_MS = 250;
const MAX_CATCH_UP_SLICES = 10;
const IDLE_TICK_MS = 10;
/** Timers are coarser than transfers, so a run of transfers may get this far ahead of the wall. */
const BUS_LEAD_NS = ms(2);

interface Task {
  readonly job: Job;
  readonly alarm: Alarm;
  /** What it asked for, while it is made to wait for something else first. */
  postponed?: Wait;
  stopWaking?: () => void;
  /** Its work since the dispatcher last had nothing to do. */
  spentMs: number;
  readonly stall: StallDetector;
  readonly onDropped: (() => void) | undefined;
}

/** Shares one board among jobs, in turns so short that none can hold up another, and paces it. */
export class Dispatcher {
  pace: Pace;
  readonly timers: Timers;
  readonly version: string;
  readonly remote: RemoteBus | undefined;
  private readonly wall: WallClock;
  private readonly tasks = new Set<Task>();
  /** Those that resume outside an alarm, in order, each once the wall clock has reached its time. */
  private readonly queued = new Map<Task, { readonly dueNs: number; readonly exact: boolean }>();
  /** Those whose alarms rang when the slice had been used up. */
  private overdue: Task[] = [];
  private slice = { spentMs: 0, steps: 0 };
  private leftAtNs: number;
  private cancelSleep: Unsubscribe | undefined;
  private cancelTick: Unsubscribe | undefined;
  private begun = false;
  private closed = false;

  constructor(
    readonly board: Board,
    private readonly options: DispatcherOptions,
  ) {
    this.pace = options.pace;
    this.version = options.version ?? '0';
    this.remote = options.remote;
    this.wall = new WallClock(board.clock, (this.timers = options.timers));
    this.leftAtNs = board.clock.now;
    if (!options.held) this.begin();
  }

  begin(): void {
    this.begun = true;
    this.wall.anchor();
    this.tickSoon();
  }

  /** Stops moving time in step with the wall, since something else has taken it over. */
  leaveWall(): void {
    if (this.pace === 'wall') this.pace = 'follow';
  }

  /** Whether a line is being played. */
  get busy(): boolean {
    return this.tasks.size > 0;
  }

  /** The run is over, or cannot go on, so no job is run any more. */
  get halted(): boolean {
    return this.closed;
  }

  /**
   * Starts a job at the present time, and returns a function that cancels it. An error that the job
   * throws ends the run. `onDropped` is called if the run ends before the job does.
   */
  start(job: Job, onDropped?: () => void): Unsubscribe {
    if (this.closed) return () => undefined;
    this.options.onStart?.();
    const { clock } = this.board;
    this.syncToBoard();
    // The new job would wait forever for the twin to reach the wall clock.
    const overloaded = [...this.tasks].some(({ spentMs }) => spentMs > OVERLOAD_MS);
    if (overloaded && this.wall.presentNs > clock.now) this.wall.anchor();
    const alarm = clock.observerAlarm(() => this.onAlarm(task));
    const untilNs = this.presentNs;
    const task: Task = { job, alarm, spentMs: 0, stall: new StallDetector(untilNs), onDropped };
    this.tasks.add(task);
    this.pause(task, { untilNs });
    this.tickSoon();
    return () => this.remove(task);
  }

  /**
   * Plays what is due. Whatever else moves time by the wall calls it first, or would skip over
   * that.
   */
  catchUp(): void {
    for (let slices = 0; slices < MAX_CATCH_UP_SLICES; slices++)
      if (!this.busy || !this.tick()) return;
  }

  /** Drops every job, and brings a paced board up to the present for the last time. */
  close(): void {
    if (this.closed) return;
    this.halt();
    if (this.pace === 'wall' && !this.board.ended) this.board.advanceTo(this.presentNs);
  }

  private get presentNs(): number {
    return this.pace === 'wall' && this.begun ? this.wall.presentNs : this.board.clock.now;
  }

  private halt(): void {
    this.closed = true;
    this.cancelSleep?.();
    this.cancelTick?.();
    for (const task of this.tasks) {
      this.remove(task);
      task.onDropped?.();
    }
  }

  private remove(task: Task): void {
    this.wake(task);
    this.tasks.delete(task);
    this.queued.delete(task);
    this.overdue = this.overdue.filter((other) => other !== task);
  }

  private fail(error: unknown): void {
    this.halt();
    this.options.onError(error);
  }

  private tickSoon(): void {
    if (this.begun && !this.closed) this.cancelTick ??= this.timers.soon(() => this.tick());
  }

  /** Works for one slice. Returns whether more is due. */
  private tick(): boolean {
    this.cancelSleep?.();
    this.cancelTick?.();
    this.cancelTick = undefined;
    if (this.board.ended) this.halt();
    if (this.closed) return false;
    this.syncToBoard();
    this.slice = { spentMs: 0, steps: 0 };
    for (const task of this.overdue.splice(0)) task.alarm.after(0);
    const endMs = this.timers.nowMs() + SLICE_MS;
    let busy = true;
    try {
      while (busy && !this.closed && this.timers.nowMs() < endMs) busy = this.work();
    } catch (error) {
      this.fail(error);
      return false;
    }
    if (this.board.clock.now !== this.leftAtNs) this.options.onTimeMoved?.();
    this.leftAtNs = this.board.clock.now;
    if (busy) this.tickSoon();
    else if (!this.closed) this.sleep();
    return busy;
  }

  /** If something else has moved the board's time, the wall clock follows from there. */
  private syncToBoard(): void {
    const { now } = this.board.clock;
    if (now !== this.leftAtNs && (this.pace === 'follow' || now > this.wall.presentNs))
      this.wall.anchor();
    this.leftAtNs = now;
  }

  /** Does the next thing that is due. Returns false if there was none. */
  private work(): boolean {
    const { board } = this;
    const limitNs = this.pace === 'virtual' ? Infinity : this.wall.presentNs;
    board.flush();
    if (this.closed) return false;
    for (const [task, { dueNs }] of this.queued) {
      if (dueNs > limitNs) continue;
      this.queued.delete(task);
      this.resume(task);
      return true;
    }
    if (this.overdue.length > 0) return true;
    if (this.pace === 'follow' || (this.pace === 'virtual' && !this.busy)) return false;
    if (this.remote) {
      this.remote.step();
      return true;
    }
    // One instant at a time, so that a line begins exactly when the wait before it ends.
    const { nextEventNs } = board.bus;
    board.advanceTo(Math.min(nextEventNs, limitNs));
    return nextEventNs <= limitNs;
  }

  private sleep(): void {
    for (const task of this.tasks) task.spentMs = 0;
    const queued = [...this.queued.values()];
    if (this.pace !== 'wall' && queued.length === 0) return;
    const alarmsNs = this.pace === 'wall' ? [...this.tasks].map(({ alarm }) => alarm.atNs) : [];
    const nextNs = Math.min(...alarmsNs, ...queued.map(({ dueNs }) => dueNs));
    const delayMs = (nextNs - this.wall.presentNs) / 1e6;
    if (delayMs < 1 && queued.some(({ exact }) => exact)) return this.tickSoon();
    this.cancelSleep = this.timers.after(Math.max(1, Math.min(delayMs, IDLE_TICK_MS)), () =>
      this.tick(),
    );
  }

  private onAlarm(task: Task): void {
    // Events that the last step caused in this instant run first.
    if (this.board.bus.nextActivityNs === this.board.clock.now) return task.alarm.after(0);
    this.wake(task);
    if (this.slice.spentMs < SLICE_MS || this.slice.steps < MIN_SLICE_STEPS) this.resume(task);
    else this.overdue.push(task);
    if (this.pace === 'follow' || this.overdue.length > 0 || this.queued.size > 0) this.tickSoon();
  }

  private resume(task: Task): void {
    const { clock, master } = this.board;
    const [beganMs, beganNs] = [this.timers.nowMs(), clock.now];
    let wait = task.postponed;
    task.postponed = undefined;
    try {
      wait ??= task.job.next().value ?? undefined;
    } catch (error) {
      return this.fail(error);
    }
    const tookMs = this.timers.nowMs() - beganMs;
    this.slice.spentMs += tookMs;
    this.slice.steps++;
    task.spentMs += tookMs;
    task.stall.addStep(((clock.now - beganNs) * master.speedHz) / 1e9);
    if (wait === undefined) this.tasks.delete(task);
    else if (!this.closed) this.suspend(task, wait);
  }

  private suspend(task: Task, wait: Wait): void {
    const untilNs = task.stall.check(this.board.clock.now) ? this.othersTimeNs() : undefined;
    if (untilNs !== undefined) {
      this.board.findings.notes.add(STALL_NOTE);
      task.postponed = wait;
      task.stall.fromNs = untilNs;
      return this.pause(task, { untilNs });
    }
    if (typeof wait === 'object') return this.pause(task, wait);
    const exact = wait === 'wall';
    this.queued.set(task, { exact, dueNs: this.board.clock.now - (exact ? 0 : BUS_LEAD_NS) });
  }

  /** Where time would be if no job were stalling it. Undefined if no other job is waiting. */
  private othersTimeNs(): number | undefined {
    if (this.pace === 'follow') return undefined;
    const { now } = this.board.clock;
    const limitNs = this.pace === 'wall' ? this.wall.presentNs : END_OF_TIME_NS;
    const dueNs = [...this.tasks]
      .map(({ alarm }) => alarm.atNs)
      .filter((atNs) => atNs > now && atNs <= limitNs);
    if (dueNs.length === 0) return undefined;
    return this.pace === 'wall' ? limitNs : Math.max(...dueNs);
  }

  private pause(task: Task, { untilNs, wakeOn }: Pause): void {
    task.alarm.at(untilNs);
    task.stopWaking = wakeOn?.changed.on(() => {
      task.alarm.after(0);
      this.tickSoon();
    });
  }

  private wake(task: Task): void {
    task.alarm.cancel();
    task.stopWaking?.();
    task.stopWaking = undefined;
  }
}
