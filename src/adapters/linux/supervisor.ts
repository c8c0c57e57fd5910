import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { type Ending, type Limits, RESET, type Target } from '../../run/firmware.js';
import type { Control } from '../../run/control/control.js';
import { openControlSocket } from '../control/socket.js';
import type { Preload } from '../preload.js';
import { STOP_SIGNALS } from '../stop-signals.js';
import { MAX_TIMER_MS } from '../timers.js';
import { BoardCalls, type CallOptions } from './board-calls.js';
import { cannotRun, type Child, type ChildOptions, startChild } from './child.js';
import { hasGpio } from './gpio/chip.js';
import { traced } from './tracer.js';
import { Link } from './link.js';
import { SocketFolder } from './socket-folder.js';
import { processStatus } from './proc.js';
import { ProcessTree } from './process-tree.js';
import {
  backgroundNotes,
  exitEnding,
  INTERRUPTED,
  otherBusHints,
  noTrafficHint,
  TIMED_OUT,
} from './messages.js';
import { type TimeHost, Timekeeper } from './timekeeper.js';
import { formatPage } from './wire.js';

export interface ProgramOptions extends ChildOptions, CallOptions {
  /** The N of /dev/i2c-N. */
  readonly bus?: number;
  /** The program runs in real time, and the twin follows. */
  readonly realTime?: boolean;
  /**
   * Puts the run's control on the network, and returns what the program's environment needs to find
   * it. By default it is on a free port of the loopback address until the program ends.
   */
  readonly serve?: (control: Control) => Promise<Readonly<Record<string, string>>>;
}

const DEFAULT_BUS = 1;
/**
 * For a program to clean up after Ctrl-C, and for a filter in the background to finish its output.
 */
const GRACE_MS = 1000;
const LINGER_MS = 200;

/**
 * One run of one program. At its time limit a transfer in progress ends first. If it is aborted
 * with "SIGINT" or the like as the reason, the program gets that signal first.
 */
export class Supervisor implements TimeHost {
  over = false;
  private readonly folder = new SocketFolder();
  private readonly calls: BoardCalls;
  private readonly time: Timekeeper;
  private readonly bus: number;
  private readonly otherBuses = new Set<number>();
  private readonly cleanups: (() => void)[] = [];
  /** Set once the child has started, which is before any link can open. */
  private tree!: ProcessTree;
  private readonly ended: Promise<Ending>;
  private settle: (ending: Ending | Promise<never>) => void = () => undefined;

  constructor(
    private readonly target: Target,
    private readonly options: ProgramOptions,
    private readonly limits: Limits,
  ) {
    const stopAtNs = target.board.clock.now + (limits.forNs ?? Infinity);
    this.calls = new BoardCalls(target.board, options);
    this.time = new Timekeeper(target, this.calls, this, options.realTime ?? false, stopAtNs);
    this.bus = options.bus ?? DEFAULT_BUS;
    this.ended = new Promise((resolve) => (this.settle = resolve));
  }

  /** The program has turned out to be a testbench with a design on SCL and SDA. */
  get simulatedBus(): boolean {
    return this.time.testbench?.usedBus ?? false;
  }

  async play(argv: readonly string[], preload: Preload): Promise<Ending> {
    const { folder, options, time, bus } = this;
    try {
      const env = { ...(await (options.serve?.(time.control) ?? this.serve())), ...options.env };
      // A whole second, so that the clock's second turns over at the same step of every run.
      const epochS = Math.floor(Date.now() / 1000);
      const { realTime = false } = options;
      const page = formatPage(time.nowNs, epochS, bus, realTime, hasGpio(this.target.board.plan));
      await folder.open(page, bus, preload);
      const command = traced(argv, folder.path, bus, options);
      const child = startChild(command, preload.library, folder.path, { ...options, env });
      if (child.pid !== undefined) return await this.supervise(child, child.pid);
      throw cannotRun(argv[0] ?? '', (await once(child, 'error'))[0]);
    } finally {
      this.cleanUp();
      folder.close();
    }
  }

  end(ending: Ending | Promise<never>): void {
    if (this.over) return;
    this.over = true;
    const interrupted = this.limits.signal?.aborted && !(ending instanceof Promise);
    this.settle(interrupted ? INTERRUPTED : ending);
  }

  fail(error: unknown): void {
    if (!this.over) this.end(Promise.reject(error as Error));
  }

  publishTime(nowNs: number): void {
    this.folder.publishTime(nowNs);
  }

  private async serve(): Promise<Record<string, string>> {
    const socket = await openControlSocket(this.time.control, { port: 0 });
    this.cleanups.push(() => socket.close());
    return { BIASTWIN_CONTROL: socket.address };
  }

  private cleanUp(): void {
    for (const cleanup of this.cleanups.splice(0)) cleanup();
    this.time.close();
  }

  private async supervise(child: Child, pid: number): Promise<Ending> {
    const { time } = this;
    child.on('exit', (status, signal) => this.end(exitEnding(status ?? 0, signal)));
    this.tree = new ProcessTree(pid, this.folder.pageName);
    let ending: Ending;
    let killed: number;
    let exited: boolean;
    try {
      time.start(this.tree);
      this.acceptLinks();
      this.startLimits();
      ending = await this.ended;
      time.applyDeferredTime();
      this.cleanUp();
      exited = ending.how === 'succeeded' || ending.how === 'gave-up';
      if (exited) await this.linger();
    } finally {
      killed = await this.tree.kill();
    }
    const notes = [...this.calls.notes(), ...time.notes, ...backgroundNotes(exited ? killed : 0)];
    ending = {
      ...ending,
      ...(await child.lastOutput()),
      notes,
      whatToCheck: this.hints().join(' '),
    };
    return time.testbench?.finalEnding(ending, this.limits.signal?.reason === RESET) ?? ending;
  }

  private acceptLinks(): void {
    const { folder, time, tree, calls, otherBuses } = this;
    const fail = (error: unknown): void => this.fail(error);
    const host = { folder, time, tree, calls, otherBuses, fail };
    folder.server.on('connection', (socket) => new Link(socket, host)).on('error', fail);
  }

  private startLimits(): void {
    const { timeoutMs = Infinity, signal } = this.limits;
    if (timeoutMs < Infinity) this.endAfter(timeoutMs, TIMED_OUT);
    const abort = (): void => this.abort(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    this.cleanups.push(() => signal?.removeEventListener('abort', abort));
  }

  private abort(reason: unknown): void {
    const signal = STOP_SIGNALS.find((name) => name === reason);
    if (!signal) return this.end(INTERRUPTED);
    // A terminal sends Ctrl-C to the program as well, and a second one would interrupt its clean-up.
    if (signal !== 'SIGINT' || !processStatus(process.pid)?.inForeground) this.tree.signal(signal);
    this.endAfter(GRACE_MS, INTERRUPTED);
  }

  private endAfter(durationMs: number, ending: Ending): void {
    const timer = setTimeout(() => this.end(ending), Math.min(durationMs, MAX_TIMER_MS));
    this.cleanups.push(() => clearTimeout(timer));
  }

  private async linger(): Promise<void> {
    const deadlineMs = performance.now() + LINGER_MS;
    while (this.tree.anyRunning() && performance.now() < deadlineMs) await pause(1);
  }

  private hints(): string[] {
    const hints = [...otherBusHints(this.bus, this.otherBuses), ...this.calls.hints()];
    return hints.length > 0 ? hints : [noTrafficHint(this.bus)];
  }
}
