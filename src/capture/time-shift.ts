import { formatTime } from '../sim/units.js';

/** What to add to a capture's times, given its first, so that none is negative. */
export function shiftFor(firstNs: number, notes: Set<string>): number {
  if (firstNs >= 0) return 0;
  notes.add(`The capture begins at ${formatTime(firstNs)}; times are counted from there.`);
  return -firstNs;
}
