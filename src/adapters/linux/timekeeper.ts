import type { Socket } from 'node:net';
import type { Board } from '../../board/board.js';
import { blockFor } from '../../files/block-for.js';
import { packageVersion } from '../../files/package.js';
import { Control } from '../../run/control/control.js';
import { type Timers, WallClock } from '../../run/control/wall-clock.js';
import type { Ending, Target } from '../../run/firmware.js';
import { END_OF_TIME_NS, ms } from '../../sim/units.js';
import { Testbench } from '../hdl/testbench.js';
import { nodeTimers } from '../timers.js';
import type { BoardCalls } from './board-calls.js';
import { OUT_OF_TIME, REAL_TIME_NOTE, timeNotes } from './messages.js';
import type { ProcessTree } from './process-tree.js';
import { RealTimeScheduler } from './real-time-scheduler.js';
import { type Deadline, Scheduler } from './scheduler.js';
import type { Turn } from './turn-queue.js';
import { type Answer, Op, type Request } from './wire.js';

/**
 * A script that only starts programs that read the clock, such as `date`, is busy-waiting. After
 * this many in a row, each process's first read costs time.
 */
const FREE_FIRST_READS = 20;
const FIRST_READ_NS = ms(10);
/** A build looks like that too, so up to this much is kept from the board until it is first used. */
const MAX_DEFERRED_NS = ms(5000);
const REAL_TIME_STEP_MS = 10;
/** A call that outlasts its time on the bus by more than this has been held up by the twin. */
const MAX_OVERRUN_NS = ms(1);

/** What the timekeeper needs of the run that it belongs to. */
export interface TimeHost {
  readonly over: boolean;
  end(ending: Ending): void;
  fail(error: unknown): void;
  /** Tells the program's processes of time that passed outside any call. */
  publishTime(nowNs: number): void;
}

/**
 * Moves the board's time for one run of a program, and performs each request when it is due: in
 * virtual time, in real time, or as an HDL simulator dictates.
 */
export class Timekeeper {
  readonly control: Control;
  /** Once a simulator has called. */
  testbench: Testbench | undefined = undefined;
  private readonly board: Board;
  /** Set by `start`, which comes before any request. */
  private scheduler!: Scheduler;
  /** Takes the scheduler's place once a simulator has called. */
  private realTimeScheduler: RealTimeScheduler | undefined = undefined;
  /** Only in real time. */
  private wall: WallClock | undefined = undefined;
  /** The wall time that the twin's own work has taken, which is not charged to the program. */
  private overrunMs = 0;
  private readonly timers: Timers = {
    ...nodeTimers,
    nowMs: () => nodeTimers.nowMs() - this.overrunMs,
  };
  private firstReadsInARow = 0;
  /** What those reads have cost while the board is unused. Undefined from its first use. */
  private deferredNs: number | undefined = 0;
  private readonly cleanups: (() => void)[] = [];

  constructor(
    private readonly target: Target,
    private readonly calls: BoardCalls,
    private readonly host: TimeHost,
    private readonly realTime: boolean,
    private readonly stopAtNs: number,
  ) {
    this.control = new Control((this.board = target.board), {
      pace: realTime ? 'wall' : 'virtual',
      timers: this.timers,
      version: packageVersion(),
      held: true,
      onError: (error) => host.fail(error),
      onStart: () => this.applyDeferredTime(),
      onTimeMoved: () => host.publishTime(this.nowNs),
    });
  }

  /** What the program's clocks read. */
  get nowNs(): number {
    return this.realTimeScheduler?.nowNs ?? this.board.clock.now + (this.deferredNs ?? 0);
  }

  get notes(): string[] {
    return timeNotes(this.scheduler);
  }

  start(tree: ProcessTree): void {
    const { realTime, stopAtNs } = this;
    const stop = { dueNs: stopAtNs, take: () => void this.advance(stopAtNs) };
    this.scheduler = new Scheduler(
      tree,
      this.board.clock,
      () => this.control.busy,
      stopAtNs < Infinity && !realTime ? stop : undefined,
      () => this.nextGpioEdge(),
    );
    this.cleanups.push(() => this.scheduler.close());
    this.scheduler.run().catch((error: unknown) => this.host.fail(error));
    this.control.begin();
    if (!realTime) return;
    this.wall = new WallClock(this.board.clock, this.timers);
    const timer = setInterval(() => this.followWall(), REAL_TIME_STEP_MS);
    this.cleanups.push(() => clearInterval(timer));
  }

  close(): void {
    for (const cleanup of this.cleanups.splice(0)) cleanup();
    this.control.close();
  }

  /** A traced program runs in real time. If `paces`, only its tracer may move time until it ends. */
  enterRealTime(tracer: Socket, paces: boolean): void {
    if (!this.realTime) this.board.findings.notes.add(REAL_TIME_NOTE);
    if (!paces) return;
    this.scheduler.pacingTracers++;
    tracer.once('close', () => this.scheduler.pacingTracers--);
  }

  /** What a process's first read of a clock costs. */
  firstReadNs(): number {
    return ++this.firstReadsInARow > FREE_FIRST_READS ? FIRST_READ_NS : 0;
  }

  schedule(turn: Turn): void {
    if (this.realTimeScheduler) this.realTimeScheduler.add(turn);
    else if (this.wall) turn.take();
    else this.scheduler.add(turn);
  }

  unschedule(turn: Turn): void {
    (this.realTimeScheduler ?? this.scheduler).remove(turn);
  }

  /** Undefined if the run is over, and the program is to get no reply. */
  perform(request: Request): Answer | undefined {
    const { calls, testbench, wall } = this;
    if (testbench) return this.host.over ? undefined : calls.perform(testbench.allow(request));
    if (request.op !== Op.firstClock) this.firstReadsInARow = 0;
    else if (this.defer(request.dueNs)) return calls.perform(request);
    if (!this.advance(wall ? this.wallNs(wall) : request.dueNs)) return undefined;
    const answer = calls.perform(request);
    if (wall) this.alignWall(wall);
    return this.advance(this.nowNs) ? answer : undefined;
  }

  /** For a simulator, which waits for no turn. It gets no reply if the run is over. */
  simulate(request: Request, reply: (answer: Answer) => void): void {
    const testbench = (this.testbench ??= this.handOverToSimulator());
    const take = (): void => {
      try {
        const answer = this.host.over ? undefined : testbench.answer(request);
        if (answer) reply(answer);
      } catch (error) {
        this.host.fail(error);
      }
    };
    if (!this.realTime) return take();
    this.realTimeScheduler?.add({ dueNs: testbench.originNs + request.dueNs, take });
  }

  applyDeferredTime(): void {
    const { deferredNs, nowNs } = this;
    this.deferredNs = undefined;
    if (deferredNs) this.calls.advanceTo(nowNs);
  }

  /** Returns whether the time up to `dueNs` can still be kept from the board. */
  private defer(dueNs: number): boolean {
    const deferredNs = dueNs - this.board.clock.now;
    if (this.deferredNs === undefined || deferredNs > MAX_DEFERRED_NS || dueNs >= this.stopAtNs)
      return false;
    this.deferredNs = Math.max(this.deferredNs, deferredNs);
    return true;
  }

  private handOverToSimulator(): Testbench {
    const scheduler = (this.realTimeScheduler = new RealTimeScheduler(this.nowNs));
    this.cleanups.push(() => scheduler.close());
    this.wall = this.deferredNs = undefined;
    this.control.leaveWall();
    const testbench = (this.testbench = new Testbench(this.target, {
      stopAtNs: this.stopAtNs,
      advance: (timeNs) => this.advance(timeNs),
      end: (ending) => this.host.end(ending),
    }));
    for (const turn of this.scheduler.close()) scheduler.add(turn);
    return testbench;
  }

  /** While a program waits for a GPIO edge, time stops at each of the board's events. */
  private nextGpioEdge(): Deadline | undefined {
    const dueNs = this.realTime ? Infinity : this.calls.nextEdgeNs;
    if (dueNs === Infinity) return undefined;
    const take = (): void => {
      if (this.advance(dueNs)) this.board.flush();
      this.host.publishTime(this.nowNs);
    };
    return { dueNs, take };
  }

  /** Moves time, but not past the stop. Returns whether the run goes on. */
  private advance(timeNs: number): boolean {
    const { host } = this;
    if (host.over) return false;
    this.applyDeferredTime();
    const untilNs = Math.min(timeNs, this.stopAtNs);
    if (untilNs > END_OF_TIME_NS) host.end(OUT_OF_TIME);
    const { clock } = this.board;
    if (untilNs > clock.now && !host.over) this.calls.advanceTo(untilNs);
    if (clock.now >= this.stopAtNs) host.end({ how: 'stopped' });
    return !host.over;
  }

  /** The wall clock's time, once the control lines that are due by then have been played. */
  private wallNs({ presentNs }: WallClock): number {
    this.control.catchUp();
    return presentNs;
  }

  /**
   * Makes a call take as long as on a real bus. Time that the twin spent on it, as in reading debug
   * information, would lengthen the firmware's next delay and hide one that is too short.
   */
  private alignWall(wall: WallClock): void {
    const overrunNs = wall.presentNs - this.nowNs;
    if (overrunNs > MAX_OVERRUN_NS) this.overrunMs += overrunNs / 1e6;
    else blockFor(-overrunNs / 1e6);
  }

  /** While a control line is being played, the dispatcher moves time. */
  private followWall(): void {
    try {
      if (this.wall) this.advance(this.control.busy ? this.nowNs : this.wall.presentNs);
    } catch (error) {
      this.host.fail(error);
    }
  }
}
