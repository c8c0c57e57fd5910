import { STOP_SIGNALS } from '../adapters/stop-signals.js';

/** A promise, with the function that resolves it. */
export class Deferred {
  resolve: () => void = () => undefined;
  readonly promise = new Promise<void>((resolve) => (this.resolve = resolve));
}

/** What stops a server: a signal, the end of standard input, or a fatal error. */
export class Shutdown {
  requested = false;
  private fatal: { readonly error: unknown } | undefined = undefined;
  private waiting: Deferred | undefined = undefined;

  private readonly request = (): void => {
    this.requested = true;
    this.wake();
  };

  /** An error may come while the ports are opening, before anything waits for it. */
  readonly fail = (error: unknown): void => {
    this.fatal ??= { error };
    this.wake();
  };

  constructor(private readonly atEof: boolean) {
    // Not just once: a signal comes twice when npx or timeout passes it on.
    for (const signal of STOP_SIGNALS) process.on(signal, this.request);
    if (atEof) process.stdin.on('end', this.request).on('error', this.request).resume();
  }

  /** Waits until `condition` holds at a `wake`, or it is time to stop. Throws the fatal error, if any. */
  async until(condition: () => boolean): Promise<void> {
    while (!this.fatal && !this.requested && !condition())
      await (this.waiting = new Deferred()).promise;
    if (this.fatal) throw this.fatal.error;
  }

  wake(): void {
    this.waiting?.resolve();
  }

  /** The next signal kills the process. */
  release(): void {
    for (const signal of STOP_SIGNALS) process.off(signal, this.request);
  }

  close(): void {
    if (this.atEof) process.stdin.destroy();
  }
}

/** Runs `body` with a signal that Ctrl-C aborts, so that there is still a report. */
export async function interruptible(body: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  const abort = (name: NodeJS.Signals): void => controller.abort(name);
  for (const name of STOP_SIGNALS) process.on(name, abort);
  try {
    await body(controller.signal);
  } finally {
    for (const name of STOP_SIGNALS) process.off(name, abort);
  }
}
