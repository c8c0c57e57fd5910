import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Piscina } from 'piscina';
import { packagePath } from '../files/package.js';
import { InputError } from '../sim/errors.js';
import { type Job, type Reply, runBatch } from './job.js';
import type { RunCase } from './kind.js';
import type { Outcome } from './outcome.js';

export interface PoolOptions {
  /** How many threads may run cases, this one included. */
  readonly jobs: number;
  /** What a worker needs; undefined if only this thread can make the board. */
  readonly job: Job | undefined;
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
}

/** With less work left than this, a worker would spend most of it starting and warming up. */
const MIN_PARALLEL_MS = 1000;
const CHECK_EVERY_MS = 200;
/** A batch grows until it takes about this long. */
const BATCH_MS = 10;

/** Hands out cases in batches. Each outcome has a fixed index, whichever thread ran it. */
class Queue {
  readonly outcomes: Outcome[];
  private readonly startMs = performance.now();
  private next = 0;
  private done = 0;

  constructor(
    private readonly ids: readonly string[],
    private readonly options: PoolOptions,
  ) {
    this.outcomes = new Array<Outcome>(ids.length);
  }

  get left(): number {
    return this.ids.length - this.next;
  }

  /** How long the rest would take at the pace so far. */
  get leftMs(): number {
    return (this.left * (performance.now() - this.startMs)) / (this.done + 1);
  }

  close(): void {
    this.next = this.ids.length;
  }

  async drain(run: (ids: readonly string[]) => Promise<Outcome[]>, depth = 1): Promise<void> {
    for (let size = 1; this.left > 0;) {
      const first = this.next;
      const batch = this.ids.slice(first, first + size);
      this.next += batch.length;
      const startMs = performance.now();
      (await run(batch)).forEach((outcome, index) => (this.outcomes[first + index] = outcome));
      const fits = (size * depth * BATCH_MS) / (performance.now() - startMs);
      size = Math.max(1, Math.floor(Math.min(2 * size, fits)));
      this.options.onProgress?.((this.done += batch.length), this.ids.length);
      // Scenarios never wait, so the workers' replies and Ctrl-C need a turn made for them.
      await nextTurn();
      this.options.signal?.throwIfAborted();
    }
  }
}

/** Threads that join in once they are ready. */
class Workers {
  private pool: Promise<Piscina> | undefined = undefined;
  private readonly lanes: Promise<void>[] = [];
  private readonly errors: unknown[] = [];
  private ended = false;

  constructor(private readonly queue: Queue) {}

  start(job: Job, threads: number): void {
    // This thread runs scenarios too and answers late, so each worker has more batches queued.
    const depth = job.subject.spec.kind === 'scenario' ? 3 : 1;
    this.pool = import('piscina').then(({ Piscina }) => {
      const pool = new Piscina({
        filename: packagePath('dist/bin/sweep-worker.mjs'),
        workerData: job,
        minThreads: threads,
        maxThreads: threads,
        // A test runner's loaders are no use to a bundle. A program needs its thread's event loop.
        execArgv: [],
        atomics: 'disabled',
        concurrentTasksPerWorker: depth,
      });
      pool.on('error', (error) => this.fail(error));
      for (let lane = 0; lane < threads * depth; lane++) void this.join(pool, depth);
      return pool;
    });
    this.pool.catch((error: unknown) => this.fail(error));
  }

  /** Waits for the batches that are under way, so that no program is left behind. */
  async end(): Promise<void> {
    this.queue.close();
    await Promise.all(this.lanes);
    this.ended = true;
    await (await this.pool)?.destroy();
    if (this.errors.length > 0) throw this.errors[0];
  }

  private async join(pool: Piscina, depth: number): Promise<void> {
    const run = async (ids: readonly string[]): Promise<Outcome[]> => {
      const reply = (await pool.run(ids)) as Reply;
      if (Array.isArray(reply)) return reply;
      throw new InputError(reply.problem, reply.remedy, reply.place);
    };
    try {
      await run([]);
    } catch (error) {
      return this.fail(error);
    }
    this.lanes.push(this.queue.drain(run, depth).catch((error: unknown) => this.fail(error)));
  }

  private fail(error: unknown): void {
    if (this.ended) return;
    this.errors.push(error);
    this.queue.close();
  }
}

/** Runs every case, and gives the outcomes in the same order. */
export async function runCases(
  run: RunCase,
  ids: readonly string[],
  options: PoolOptions,
): Promise<Outcome[]> {
  const { job, jobs } = options;
  const queue = new Queue(ids, options);
  const workers = new Workers(queue);
  const timer = setInterval(() => {
    if (!job || jobs === 1 || queue.leftMs < MIN_PARALLEL_MS) return;
    clearInterval(timer);
    workers.start(job, Math.min(jobs - 1, queue.left));
  }, CHECK_EVERY_MS);
  try {
    await queue.drain((batch) => runBatch(run, batch));
  } finally {
    clearInterval(timer);
    await workers.end();
  }
  return queue.outcomes;
}
