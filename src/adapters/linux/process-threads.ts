import { childrenOf, type ProcessStatus, threadStatus, threadsOf } from './proc.js';

/** So few that each is checked, in case a signal has woken it. */
const FEW_SLEEPERS = 8;
/** In a signature, for a thread that has ended. */
const GONE = 'gone';

/** The state of a program's threads at one time. */
export interface Snapshot {
  readonly running: readonly number[];
  /** Equal for two snapshots if no thread came, went or ran between them. */
  readonly signature: string;
}

/** A request that a thread is blocked in. */
export interface Blocked {
  readonly pid: number;
  readonly tid: number;
  /** A call can only be ended by the twin; a sleep also by a signal; a wait by anything. */
  readonly kind: 'call' | 'sleep' | 'wait';
  /** Its process has no other thread, and no child. */
  readonly alone: boolean;
}

interface Tree {
  /** Undefined if the process has ended. */
  statusOf(pid: number): ProcessStatus | undefined;
  adopt(pid: number): void;
}

/**
 * The threads of one process. Those that are blocked in the twin need not be checked in /proc, so
 * a step of virtual time costs the same however many of them there are.
 */
export class ProcessThreads {
  /** Each thread's count of context switches, if the last snapshot saw them all blocked. */
  dormant: ReadonlyMap<number, number> | undefined = undefined;
  private listed = new Set<number>();
  /** Those of them that have no call or sleep open. */
  private readonly free = new Set<number>();
  /** A signal handler can open a second request. */
  private readonly blocked = new Map<number, Set<Blocked>>();
  private readonly sleepers = new Set<number>();
  /** They have blocked since the last snapshot, and may have forked first. */
  private readonly newlyBlocked = new Set<number>();
  private aloneInCall = false;
  private listings = 0;
  private last: Snapshot | undefined = undefined;
  private switches = new Map<number, number>();

  constructor(
    private readonly pid: number,
    private readonly tree: Tree,
  ) {}

  block(request: Blocked): void {
    const { tid } = request;
    this.blocked.set(tid, (this.blocked.get(tid) ?? new Set<Blocked>()).add(request));
    this.newlyBlocked.add(tid);
    this.classify(tid);
  }

  unblock(request: Blocked): void {
    const { tid } = request;
    const open = this.blocked.get(tid);
    if (open?.delete(request) && open.size === 0) this.blocked.delete(tid);
    this.classify(tid);
  }

  /** `spinning` threads are reported if they are running, but left out of the signature. */
  snapshot(spinning: ReadonlySet<number>): Snapshot {
    if (this.aloneInCall) return { running: [], signature: '' };
    // If none of its threads has run, it has no new thread or child. That is cheaper to find out.
    if (this.dormant && this.last && this.hasNotRun(this.dormant)) return this.last;
    const status = this.tree.statusOf(this.pid);
    if (status?.threads !== this.listed.size) this.list(status);
    const trustsSleepers = this.sleepers.size > FEW_SLEEPERS && status?.catchesSignals === false;
    const checked = trustsSleepers ? [...this.free] : [...this.free, ...this.sleepers];
    const before = this.switches;
    const snapshot = (this.last = this.check(checked, spinning));
    // Threads before children, so that a fork between the two shows as a thread that has run.
    const ran = checked.filter((tid) => (this.switches.get(tid) ?? NaN) !== before.get(tid));
    for (const child of childrenOf(this.pid, [...new Set([...ran, ...this.newlyBlocked])]))
      this.tree.adopt(child);
    this.newlyBlocked.clear();
    const allBlocked = this.switches.size > 0 && this.switches.size === status?.threads;
    // A thread may have been made while they were being checked.
    const complete = allBlocked && this.tree.statusOf(this.pid)?.threads === status.threads;
    this.dormant = complete ? this.switches : undefined;
    return snapshot;
  }

  private classify(tid: number): void {
    const open = [...(this.blocked.get(tid) ?? [])];
    const call = open.find(({ kind }) => kind === 'call');
    keepIn(this.free, tid, open.length === 0 && this.listed.has(tid));
    keepIn(this.sleepers, tid, open.length > 0 && !call);
    this.aloneInCall = call?.alone ?? false;
    this.dormant = undefined;
  }

  private list(status: ProcessStatus | undefined): void {
    this.listed = new Set(!status ? [] : status.threads === 1 ? [this.pid] : threadsOf(this.pid));
    this.listings++;
    this.free.clear();
    for (const tid of this.listed) if (!this.blocked.has(tid)) this.free.add(tid);
  }

  private hasNotRun(switches: ReadonlyMap<number, number>): boolean {
    return [...switches].every(([tid, count]) => {
      const status = threadStatus(this.pid, tid);
      return status?.running === false && status.switches === count;
    });
  }

  private check(threads: readonly number[], spinning: ReadonlySet<number>): Snapshot {
    const running: number[] = [];
    let signature = ` ${this.pid}/${this.listings}/${this.listed.size}`;
    this.switches = new Map();
    for (const tid of threads) {
      const status = threadStatus(this.pid, tid);
      // One that has just gone may have woken another, which has already been checked.
      if (status?.running ?? true) running.push(tid);
      if (!status) this.forget(tid);
      if (spinning.has(tid)) continue;
      if (status?.running === false) this.switches.set(tid, status.switches);
      signature += ` ${tid}:${status?.switches ?? GONE}`;
    }
    return { running, signature };
  }

  private forget(tid: number): void {
    for (const threads of [this.listed, this.free, this.sleepers]) threads.delete(tid);
  }
}

function keepIn(set: Set<number>, tid: number, wanted: boolean): void {
  if (wanted) set.add(tid);
  else set.delete(tid);
}
