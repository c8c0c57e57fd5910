// What Linux says of a process, in /proc. A process may end at any moment, and then has no status.
import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';

/** /proc counts processor time in hundredths of a second on every architecture. */
const TICK_MS = 10;

/** SIGHUP, INT, QUIT, ILL, ABRT, BUS, FPE, SEGV and TERM, which runtimes catch only to clean up. */
const FATAL_SIGNALS = 0x44ef;
const SIGCHLD = 0x10000;

export interface ProcessStatus {
  readonly zombie: boolean;
  readonly parent: number;
  readonly inForeground: boolean;
  readonly threads: number;
  /** It has a handler for a signal that one thread might wake another with. */
  readonly catchesSignals: boolean;
  /** Likewise, but for SIGCHLD, which only a child's end or stop sends. */
  readonly catchesMoreThanChildren: boolean;
  /** Tells it from a later process with the same id. */
  readonly startTick: number;
}

interface ThreadStatus {
  /** It has, or is waiting for, a processor or a disk. */
  readonly running: boolean;
  /** How often it has left a processor. If this has not changed, it has not run. */
  readonly switches: number;
}

const buffer = Buffer.alloc(2 ** 16);

/** With half the system calls of readFileSync: this is the cost of every step of virtual time. */
function readSmall(path: string): string {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    return buffer.toString('latin1', 0, readSync(fd, buffer));
  } catch {
    return '';
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

function numberedEntries(folder: string): number[] {
  try {
    return readdirSync(folder).map(Number).filter(Number.isInteger);
  } catch {
    return [];
  }
}

/** The state's letter, and the fields by their numbers in proc(5). */
function readStat(path: string): { state: string; field: (number: number) => number } | undefined {
  const text = readSmall(path);
  if (text === '') return undefined;
  // The name, which is field 2, may itself hold spaces and brackets.
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  return { state: fields[0] ?? '', field: (number) => Number(fields[number - 3]) };
}

/** Used by a process, and by the children that it has waited for. */
export function cpuMsOf(pid: number): number {
  const { field } = readStat(`/proc/${pid}/stat`) ?? {};
  return field ? (field(14) + field(15) + field(16) + field(17)) * TICK_MS : 0;
}

/** From its first thread's file. For the process's own, the kernel visits every thread. */
export function processStatus(pid: number): ProcessStatus | undefined {
  const stat = readStat(`/proc/${pid}/task/${pid}/stat`);
  if (!stat) return undefined;
  const { state, field } = stat;
  return {
    zombie: (state === 'Z' || state === 'X') && field(20) <= 1,
    parent: field(4),
    inForeground: field(5) === field(8),
    threads: field(20),
    catchesSignals: (field(34) & ~FATAL_SIGNALS) !== 0,
    catchesMoreThanChildren: (field(34) & ~FATAL_SIGNALS & ~SIGCHLD) !== 0,
    startTick: field(22),
  };
}

/** Whether it is blocked in wait(), and only a child can wake it. Not every kernel tells. */
export function waitsForChild(pid: number): boolean {
  if (readSmall(`/proc/${pid}/wchan`) !== 'do_wait') return false;
  const status = processStatus(pid);
  return status?.threads === 1 && !status.catchesMoreThanChildren;
}

export function threadsOf(pid: number): number[] {
  return numberedEntries(`/proc/${pid}/task`);
}

export const threadStatus = (pid: number, tid: number): ThreadStatus | undefined =>
  parseStatus(readSmall(`/proc/${pid}/task/${tid}/status`));

/** A blocked thread, whose file is kept open so that one read tells whether it has run since. */
export class ThreadWatch {
  private fd: number | undefined = undefined;
  /** The file as it last was. Comparing costs less than parsing. */
  private lastText = Buffer.alloc(0);

  constructor(
    private readonly path: { readonly pid: number; readonly tid: number },
    private readonly switches: number,
  ) {}

  get unchanged(): boolean {
    try {
      this.fd ??= openSync(`/proc/${this.path.pid}/task/${this.path.tid}/status`, 'r');
      const text = buffer.subarray(0, readSync(this.fd, buffer, 0, buffer.length, 0));
      if (text.length > 0 && text.equals(this.lastText)) return true;
      const status = parseStatus(text.toString('latin1'));
      if (status?.running !== false || status.switches !== this.switches) return false;
      this.lastText = Buffer.from(text);
      return true;
    } catch {
      return false;
    }
  }

  close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }
}

function parseStatus(text: string): ThreadStatus | undefined {
  const state = /^State:\s+(\w)/m.exec(text)?.[1];
  if (state === undefined) return undefined;
  const counts = /^voluntary_ctxt_switches:\s+(\d+)\s+\w+:\s+(\d+)/m.exec(text);
  return {
    running: state === 'R' || state === 'D',
    switches: counts ? Number(counts[1]) + Number(counts[2]) : 0,
  };
}

let kernelListsChildren: boolean | undefined;

export function childrenOf(pid: number, threads: readonly number[]): number[] {
  kernelListsChildren ??= existsSync('/proc/thread-self/children');
  if (!kernelListsChildren) {
    return numberedEntries('/proc').filter((other) => processStatus(other)?.parent === pid);
  }
  return threads
    .flatMap((tid) => readSmall(`/proc/${pid}/task/${tid}/children`).match(/\d+/g) ?? [])
    .map(Number);
}

export function hasMapped(pid: number, path: string): boolean {
  try {
    return readFileSync(`/proc/${pid}/maps`, 'utf8').includes(path);
  } catch {
    return false;
  }
}
