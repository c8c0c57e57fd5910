/** The one line of progress that any long command shows, if stderr is a terminal. */
import type { SingleBar } from 'cli-progress';
import { isatty } from 'node:tty';
import { beforePrint } from '../report/terminal.js';
import type { Firmware } from '../run/firmware.js';
import { formatTime } from '../sim/units.js';

/** Nothing shows until the terminal has been quiet for this long. */
const DELAY_MS = 500;
const TICK_MS = 100;
const STEPS = 1000;
const LINE_FEED = 0x0a;

/**
 * Reports what fraction of the work is done, if that is known. `label` names the work from then on, and
 * `detail` takes the place of the percentage. It is cheap, and needs no turn of the event loop.
 */
type OnProgress = (share: number | undefined, label?: string, detail?: string) => void;

class ProgressLine {
  private label = 'reading';
  private quietSinceMs = performance.now();
  private drawnMs = -Infinity;

  constructor(private readonly bar: SingleBar) {}

  readonly show: OnProgress = (share, label = this.label, detail) => {
    this.label = label;
    const nowMs = performance.now();
    if (nowMs - this.quietSinceMs < DELAY_MS || nowMs - this.drawnMs < TICK_MS) return;
    this.drawnMs = nowMs;
    const value = Math.round(Math.min(share ?? 0, 1) * STEPS);
    const figure = detail ?? (share === undefined ? '' : `${Math.floor((value * 100) / STEPS)}%`);
    const payload = { label, figure, measured: share !== undefined };
    if (this.bar.isActive) this.bar.update(value, payload);
    else this.bar.start(STEPS, value, payload);
  };

  /** `midLine`: the output that follows has no line end, so drawing again would wipe it. */
  readonly hide = (midLine = false): void => {
    if (this.bar.isActive) this.bar.stop();
    this.quietSinceMs = midLine ? Infinity : performance.now();
  };
}

async function openLine(): Promise<ProgressLine> {
  // Bundled, a CommonJS module has only its default export.
  const { SingleBar, Format } = (await import('cli-progress')).default;
  type Payload = { label: string; figure: string; measured: boolean };
  return new ProgressLine(
    new SingleBar({
      format: (options, { progress }, { label, figure, measured }: Payload) =>
        `${label} ${measured ? `[${Format.BarFormat(progress, options)}] ` : ''}${figure}`,
      clearOnComplete: true,
      linewrap: true,
    }),
  );
}

let open: ProgressLine | undefined;

/** For work that is somewhere inside a `withProgress`. Outside one it does nothing. */
export const showProgress: OnProgress = (share, label, detail) => open?.show(share, label, detail);

/** Runs `work`, and shows its progress if it is slow. The line is cleared for any other output. */
export async function withProgress<T>(work: () => Promise<T>): Promise<T> {
  if (open || !isatty(2) || process.env.TERM === 'dumb') return work();
  const line = (open = await openLine());
  const stop = beforePrint.on((bytes) => line.hide(bytes.at(-1) !== LINE_FEED));
  try {
    return await work();
  } finally {
    stop();
    line.hide();
    open = undefined;
  }
}

/** Shows the virtual time as the progress of firmware that yields to the event loop. */
export const withTimeProgress = (firmware: Firmware): Firmware => ({
  ...firmware,
  run(target, limits) {
    const { clock } = target.board;
    const { forNs = Infinity } = limits;
    const timer = setInterval(() => {
      const share = forNs < Infinity ? clock.now / forNs : undefined;
      showProgress(share, 'running', `${formatTime(clock.now)} of virtual time`);
    }, TICK_MS);
    return firmware.run(target, limits).finally(() => clearInterval(timer));
  },
});
