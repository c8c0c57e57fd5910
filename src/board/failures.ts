import { hasRoom, type Occurrence } from '../rules/occurrences.js';
import type { Clock } from '../sim/clock.js';
import { Emitter } from '../sim/emitter.js';
import type { Place } from '../sim/errors.js';

/** An expectation that did not hold. */
export interface Failure extends Partial<Place> {
  readonly message: string;
  /**
   * A `disagreement` of a real chip with the twin; a `difference` from a golden trace; something
   * that a strict run left `unchecked`; or the `overflow`, which stands for all after the 1,000th.
   */
  readonly kind?: 'disagreement' | 'difference' | 'unchecked' | 'overflow';
  /** How many times that line failed, if more than once. */
  count?: number;
  /** When it happened, if that was before it was added. */
  readonly timeNs?: number;
  /** The first 100 times that it happened, and the first at each further source line. */
  readonly occurrences: Occurrence[];
}

/** For a failure that is added after it happened. */
type Earlier = Pick<Failure, 'kind' | 'count'> & { readonly occurrences?: readonly Occurrence[] };

/** Past this many, failures are only counted, so that a long trace that goes wrong stays small. */
const MAX_KEPT = 1000;

const OVERFLOW = { message: 'further failures', kind: 'overflow' } as const;

export class Failures {
  readonly all: Failure[] = [];
  /** Each time that one is added, with that time's message. */
  readonly added = new Emitter<{ message: string; place?: Place; earlier: boolean }>();
  private readonly byPlace = new Map<string, Failure>();

  constructor(private readonly clock: Clock) {}

  add(message: string, place?: Place & Pick<Failure, 'timeNs'>, earlier: Earlier = {}): void {
    const { kind, count = 1 } = earlier;
    const { occurrences = [{ ...place, timeNs: place?.timeNs ?? this.clock.now, message }] } =
      earlier;
    const key = place?.line === undefined ? message : `${place.file}:${place.line}`;
    const known = this.byPlace.get(key) ?? this.all[MAX_KEPT];
    const failure: Failure = known ?? {
      ...(this.all.length < MAX_KEPT ? { ...place, message, ...(kind && { kind }) } : OVERFLOW),
      occurrences: [],
    };
    const total = (known ? (known.count ?? 1) : 0) + count;
    if (total > 1) failure.count = total;
    for (const one of occurrences)
      if (hasRoom(failure.occurrences, one)) failure.occurrences.push(one);
    if (!known) {
      this.byPlace.set(key, failure);
      this.all.push(failure);
    }
    this.added.emit({
      message,
      place,
      earlier: (earlier.occurrences ?? place?.timeNs) !== undefined,
    });
  }
}
