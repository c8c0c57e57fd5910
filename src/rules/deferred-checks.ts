import { type Clock, endOfInstantAlarm } from '../sim/clock.js';

interface Checks<T> {
  /** Checks an item that has changed. */
  readonly review: (item: T) => void;
  /** Checks the items whose violation counts only once the board has settled. */
  readonly checkSettled: () => void;
  /** Whether there are any such items. */
  readonly isWaiting: () => boolean;
}

/**
 * Runs analog checks at the end of an instant, so that logic which reacts in that instant, such as
 * overvoltage protection, goes first. Returns the function to call after each change.
 */
export function deferChecks<T>(
  clock: Clock,
  { review, checkSettled, isWaiting }: Checks<T>,
): (changed?: T) => void {
  const changed = new Set<T>();
  // Rings a nanosecond after each event of the board, for as long as any item is waiting.
  const later = clock.observerAlarm(() => {
    checkSettled();
    if (isWaiting()) later.at(clock.nextActivityNs + 1);
  });
  const check = endOfInstantAlarm(clock, () => {
    changed.forEach(review);
    changed.clear();
    if (isWaiting()) later.after(1);
  });
  return (item) => {
    if (item !== undefined) changed.add(item);
    if (!check.pending) check.after(0);
  };
}
