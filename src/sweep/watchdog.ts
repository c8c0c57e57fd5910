import type { Board } from '../board/board.js';
import type { Verdict } from '../board/verdict.js';
import type { Limits } from '../run/firmware.js';
import { formatTime, ms, seconds } from '../sim/units.js';

/** When a boot counts as hung. */
export interface HangLimits {
  /** The value of --for; and whether it is meant to run until it is stopped. */
  readonly forNs: number | undefined;
  readonly endless: boolean;
  /** After this much wall time. */
  readonly wallMs: number;
  /** After this much wall time in which virtual time has stood still. */
  readonly stillMs: number;
  /** After this much virtual time, once it has also tried this many transfers. */
  readonly busyNs: number;
  readonly transfers: number;
  /** After this much, whatever it is doing. */
  readonly longestNs: number;
}

const MARGIN = 10;
const CHECK_EVERY_NS = ms(100);
const STALL_CHECKS = 20;

/** For the baseline run, of which nothing is known yet. */
export const firstLimits = ({ forNs, timeoutMs = 60_000 }: Limits = {}): HangLimits => ({
  forNs,
  endless: true,
  wallMs: timeoutMs,
  stillMs: Infinity,
  busyNs: Infinity,
  transfers: Infinity,
  longestNs: Infinity,
});

/** Limits that leave room for retries and timeouts, given what the baseline run took. */
export function limitsAfter(
  took: Pick<Verdict, 'timeNs' | 'transactions'> & { wallMs: number; wasStopped: boolean },
  { forNs, timeoutMs, hangNs }: Limits & { readonly hangNs?: number },
): HangLimits {
  return {
    forNs,
    endless: forNs !== undefined || took.wasStopped,
    wallMs: timeoutMs ?? 2 * MARGIN * took.wallMs + 20_000,
    stillMs: timeoutMs === undefined ? MARGIN * took.wallMs + 1500 : Infinity,
    busyNs: hangNs ?? MARGIN * took.timeNs + seconds(2),
    transfers: MARGIN * took.transactions + 1000,
    longestNs: hangNs ?? MARGIN * took.timeNs + seconds(60),
  };
}

/** Calls `onHang` if virtual time stands still for too long. Returns a function that cancels it. */
export function stallGuard(
  { clock }: Board,
  { stillMs }: HangLimits,
  onHang: (why: string) => void,
): () => void {
  if (stillMs === Infinity) return () => undefined;
  let [seenNs, checks] = [clock.now, 0];
  // Counting checks, and not wall time, allows for a machine that is too busy to run them.
  const timer = setInterval(() => {
    checks = clock.now === seenNs ? checks + 1 : 0;
    seenNs = clock.now;
    if (checks < STALL_CHECKS) return;
    onHang(
      `It timed out, having neither used the board nor slept since ${formatTime(seenNs)}. If it is only slow, give --timeout.`,
    );
  }, stillMs / STALL_CHECKS);
  return () => clearInterval(timer);
}

/**
 * Calls `onHang` if the firmware runs past its limits of virtual time. Returns a function that
 * cancels it.
 */
export function watchdog(
  board: Board,
  limits: HangLimits,
  onHang: (why: string) => void,
): () => void {
  const { clock, bus } = board;
  const startNs = clock.now;
  let blocked = 0;
  const stopCounting = bus.blocked.on(() => blocked++);
  const alarm = clock.observerAlarm(() => {
    const ranNs = clock.now - startNs;
    const busy = board.transactions + blocked >= limits.transfers;
    if (!busy && ranNs < limits.longestNs) return alarm.after(CHECK_EVERY_NS);
    onHang(
      `It was still ${busy ? 'using the bus' : 'running'} after ${formatTime(ranNs)}. ` +
        'Bound every wait, or raise --hang-after.',
    );
  });
  alarm.after(limits.busyNs);
  return () => {
    alarm.cancel();
    stopCounting();
  };
}
