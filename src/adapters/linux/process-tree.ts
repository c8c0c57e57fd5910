import { setTimeout as pause } from 'node:timers/promises';
import {
  childrenOf,
  cpuMsOf,
  hasMapped,
  processStatus,
  type ProcessStatus,
  threadStatus,
  threadsOf,
  ThreadWatch,
  waitsForChild,
} from './proc.js';
import { type Blocked, ProcessThreads, type Snapshot } from './process-threads.js';

/** A process that is stuck in the kernel may outlast SIGKILL. */
const KILL_TIMEOUT_MS = 2000;

const MAX_WATCHED = 16;

/** The processes of a program: its first, and all that descend from it, orphans too. */
export class ProcessTree {
  private readonly startTicks = new Map<number, number>();
  private readonly threads = new Map<number, ProcessThreads>();
  /** By process, its threads as they were when nothing was left to happen. */
  private settled = new Map<number, { switches: object; watches: ThreadWatch[] }>();
  /** Since `settle`: the one process that has run, and whether all others wait for it to end. */
  private active: { pid: number; isWaitedFor: boolean } | undefined = undefined;

  constructor(
    private readonly root: number,
    /** A file that only this program's processes have mapped. */
    private readonly pagePath: string,
  ) {
    this.adopt(root);
  }

  get size(): number {
    return this.startTicks.size;
  }

  /** A reported pid is checked against /proc, since that process may be killed later. */
  register(pid: number): void {
    for (const known of this.startTicks.keys()) this.statusOf(known);
    if (this.startTicks.has(pid)) return;
    const parent = processStatus(pid)?.parent ?? 0;
    if (this.startTicks.has(parent) || hasMapped(pid, this.pagePath)) this.adopt(pid);
  }

  /** Until `unblock`, the thread need not be checked. */
  block(request: Blocked): void {
    if (request.kind !== 'wait') this.threads.get(request.pid)?.block(request);
  }

  unblock(request: Blocked): void {
    if (request.kind !== 'wait') this.threads.get(request.pid)?.unblock(request);
  }

  /** Undefined once the first process has ended. See ProcessThreads. */
  snapshot(spinning: ReadonlySet<number>): Snapshot | undefined {
    const running: number[] = [];
    let signature = '';
    for (const threads of this.threads.values()) {
      const own = threads.snapshot(spinning);
      running.push(...own.running);
      signature += own.signature;
    }
    return this.startTicks.has(this.root) ? { running, signature } : undefined;
  }

  /** The last snapshot found every thread blocked, with nothing on its way. */
  settle(): void {
    const before = this.settled;
    this.settled = new Map();
    this.active = undefined;
    for (const [pid, { dormant: switches }] of this.threads) {
      if (!switches || switches.size > MAX_WATCHED) continue;
      const same = before.get(pid)?.switches === switches ? before.get(pid) : undefined;
      const watches =
        same?.watches ?? [...switches].map(([tid, count]) => new ThreadWatch({ pid, tid }, count));
      if (same) before.delete(pid);
      this.settled.set(pid, { switches, watches });
    }
    for (const { watches } of before.values()) for (const watch of watches) watch.close();
  }

  /** Whether no other process has run since `settle`. */
  allIdleExcept(active: number): boolean {
    const known = this.active?.pid === active ? this.active : undefined;
    if (known?.isWaitedFor) return true;
    const others = [...this.startTicks.keys()].filter((pid) => pid !== active);
    // If each waits for a child, they are its ancestors, as shells are, and stay blocked.
    const isWaitedFor = !known && others.every(waitsForChild);
    if (!others.every((pid) => this.settled.get(pid)?.watches.every(({ unchanged }) => unchanged)))
      return false;
    this.active = known ?? { pid: active, isWaitedFor };
    return true;
  }

  cpuMs(): number {
    let total = 0;
    for (const pid of this.startTicks.keys()) total += this.statusOf(pid) ? cpuMsOf(pid) : 0;
    return total;
  }

  anyRunning(): boolean {
    return [...this.walk()].some(([pid, threads]) =>
      threads.some((tid) => threadStatus(pid, tid)?.running),
    );
  }

  signal(name: NodeJS.Signals): void {
    for (const [pid] of [...this.walk()]) send(pid, name);
  }

  /** Kills every process and waits until they have gone. Returns how many there were. */
  async kill(): Promise<number> {
    const deadlineMs = performance.now() + KILL_TIMEOUT_MS;
    this.threads.clear();
    this.settle();
    // Frozen first, so that none can fork a child that is then missed, or see another die.
    let count: number;
    do {
      count = this.size;
      this.signal('SIGSTOP');
    } while (this.size !== count && performance.now() < deadlineMs);
    for (this.signal('SIGKILL'); this.size > 0 && performance.now() < deadlineMs;) {
      await pause(1);
      this.signal('SIGKILL');
    }
    return count;
  }

  adopt(pid: number): void {
    if (this.startTicks.has(pid)) return;
    this.active = undefined;
    const status = processStatus(pid);
    if (!status || status.zombie) return;
    this.startTicks.set(pid, status.startTick);
    this.threads.set(pid, new ProcessThreads(pid, this));
  }

  /** Forgets a process that has ended. */
  statusOf(pid: number): ProcessStatus | undefined {
    const status = processStatus(pid);
    if (status && !status.zombie && status.startTick === this.startTicks.get(pid)) return status;
    this.startTicks.delete(pid);
    this.threads.delete(pid);
    return undefined;
  }

  /** Each living process with its threads. Children are found on the way, and visited too. */
  private *walk(): Generator<[number, number[]]> {
    for (const pid of this.startTicks.keys()) {
      const threads = this.threadsOf(pid);
      for (const child of childrenOf(pid, threads)) this.adopt(child);
      if (threads.length > 0) yield [pid, threads];
    }
  }

  private threadsOf(pid: number): number[] {
    const status = this.statusOf(pid);
    if (!status) return [];
    return status.threads === 1 ? [pid] : threadsOf(pid);
  }
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has just ended.
  }
}
