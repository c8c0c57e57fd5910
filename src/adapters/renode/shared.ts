import type { ImageRun, Stop } from '../image/firmware.js';
import { MAX_TIMER_MS } from '../timers.js';
import { findRenode } from './launcher.js';
import { Link } from './link.js';
import type { Script } from './process.js';

const NOT_STARTED = 'Renode had not started by then. That takes several seconds.';

/** Starts Renode for the first run, and keeps it for the others. */
export class SharedRenode {
  private readonly launcher = findRenode();
  private link: Link | undefined = undefined;

  constructor(private readonly script: Script) {}

  /**
   * Renode is between instructions when `body` begins, and must be when it returns. Its start has a
   * timeout of its own, so that the first case of a sweep has as long as the others.
   */
  async use(run: ImageRun, body: (link: Link, run: ImageRun) => Promise<Stop>): Promise<Stop> {
    const { signal, deadlineMs } = run;
    const startMs = performance.now();
    try {
      if (this.link) return await body(this.link, run);
      const link = (this.link = new Link(this.launcher, this.script));
      const leftMs = Math.ceil(Math.min(Math.max(0, deadlineMs - performance.now()), MAX_TIMER_MS));
      const limits = [AbortSignal.timeout(leftMs), ...(signal ? [signal] : [])];
      if (await link.connect(limits))
        return await body(link, { ...run, deadlineMs: deadlineMs + performance.now() - startMs });
      await this.close();
      return signal?.aborted ? { how: 'interrupted' } : { how: 'timeout', notes: [NOT_STARTED] };
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    const { link } = this;
    this.link = undefined;
    await link?.close();
  }
}
