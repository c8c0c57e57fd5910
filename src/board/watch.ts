import { endOfInstantAlarm } from '../sim/clock.js';
import type { Unsubscribe } from '../sim/emitter.js';
import type { Board } from './board.js';
import type { Signal } from './signal.js';

/**
 * Calls `listener` once for each instant in which any of `signals` changes, or begins or ends a
 * ramp. It comes after everything else of that instant, so it never sees a half-made change.
 */
export function watch(
  { clock }: Board,
  signals: readonly Signal[],
  listener: (moved: ReadonlySet<Signal>) => void,
): Unsubscribe {
  let moved = new Set<Signal>();
  const alarm = endOfInstantAlarm(clock, () => {
    const batch = moved;
    moved = new Set();
    listener(batch);
  });
  const stops = signals.map((signal) =>
    signal.changed.on(() => {
      moved.add(signal);
      if (!alarm.pending) alarm.after(0);
    }),
  );
  return () => {
    for (const stop of stops) stop();
    alarm.cancel();
  };
}
