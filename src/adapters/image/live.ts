/** Runs an image in step with the wall clock, so that a page or a rig can watch and act beside it. */
import type { Board } from '../../board/board.js';
import { blockFor } from '../../files/block-for.js';
import { packageVersion } from '../../files/package.js';
import { Control } from '../../run/control/control.js';
import type { Firmware } from '../../run/firmware.js';
import { ms } from '../../sim/units.js';
import { nodeTimers } from '../timers.js';

const STEP_NS = ms(2);
/** A CPU that has fallen further behind than this does not race to catch up. */
const MAX_LAG_MS = 50;

/** Slows whatever moves the board's time to real time. Returns a function that stops that. */
function paceToWallClock({ clock }: Board): () => void {
  let offsetMs = performance.now() - clock.now / 1e6;
  const alarm = clock.observerAlarm(() => {
    const aheadMs = clock.now / 1e6 + offsetMs - performance.now();
    if (aheadMs >= 1) blockFor(aheadMs);
    else if (aheadMs < -MAX_LAG_MS) offsetMs -= aheadMs + MAX_LAG_MS;
    alarm.after(STEP_NS);
  });
  alarm.after(STEP_NS);
  return () => alarm.cancel();
}

/** `serve` puts the run's control on the network, before the CPU leaves reset. */
export function liveFirmware(
  firmware: Firmware,
  serve?: (control: Control) => Promise<void>,
): Firmware {
  let controlled = false;
  return {
    ...firmware,
    async run(target, limits) {
      // What a client has done cannot be done again in a trial run.
      if (target.trial) return controlled ? { how: 'interrupted' } : firmware.run(target, limits);
      const { board } = target;
      const failed = new AbortController();
      const control = new Control(board, {
        pace: 'follow',
        timers: nodeTimers,
        version: packageVersion(),
        onStart: () => (controlled = true),
        onError: (error) => failed.abort(error),
      });
      let stopPacing: (() => void) | undefined;
      try {
        await serve?.(control);
        stopPacing = paceToWallClock(board);
        const signal = AbortSignal.any([failed.signal, ...(limits.signal ? [limits.signal] : [])]);
        const live = { board, stimuliPending: true, live: true };
        const ending = await firmware.run(live, { ...limits, signal });
        failed.signal.throwIfAborted();
        return ending;
      } finally {
        stopPacing?.();
        control.close();
      }
    },
  };
}
