import type { Figure } from '../../blocks/figure.js';
import type { Nvm } from '../../blocks/nvm.js';
import type { Chip } from '../../chips/chip.js';
import type { Clock } from '../../sim/clock.js';
import { formatTime } from '../../sim/units.js';

/** A real store may be this many times shorter or longer than the nominal time. */
export const TOLERANCE_FACTOR = 2;

interface Bounds {
  readonly leastNs: number;
  readonly mostNs: number;
  /** How far out a measurement may be. */
  readonly slackNs: number;
}

/** A nominal time that is also the datasheet's maximum leaves no room above it. */
export function boundsOf(
  figure: Figure | undefined,
  nominalNs: number,
  slackNs: number,
): Bounds | undefined {
  const { min, typ, max } = figure ?? {};
  const fromTable = nominalNs === typ || nominalNs === min;
  if (min === undefined || max === undefined || max !== typ || !fromTable) return undefined;
  // Without edges, the time of a STOP is only an estimate.
  return {
    leastNs: min,
    mostNs: max,
    slackNs: Number.isFinite(slackNs) ? slackNs : min / TOLERANCE_FACTOR,
  };
}

/** What a capture shows of the length of one store. */
export interface StoreTime {
  readonly chip: string;
  readonly startNs: number;
  readonly nominalNs: number;
  /** Where the part's own figures bound it, in place of that factor. */
  readonly bounds?: Bounds;
  /** How long after its start the chip last refused a transfer. */
  atLeastNs?: number;
  /** How long after its start the chip first took one again. */
  atMostNs?: number;
}

export function isPlausible({
  nominalNs,
  bounds,
  atLeastNs = 0,
  atMostNs = Infinity,
}: StoreTime): boolean {
  const {
    leastNs = nominalNs / TOLERANCE_FACTOR,
    mostNs = nominalNs * TOLERANCE_FACTOR,
    slackNs = 0,
  } = bounds ?? {};
  return atLeastNs - slackNs <= mostNs && atMostNs + slackNs >= leastNs;
}

/** A chip that NACKs nothing while it stores shows no end to a store, which takes its nominal time. */
export function showsBusy({ machine }: Chip): boolean {
  if (!machine) return true;
  const { start = [], addressWrite, addressRead, write } = machine.spec.protocol;
  const rules = [start, addressWrite, addressRead, ...Object.values(write)].flat();
  return rules.some(({ nack }) => nack === 'busy');
}

/** Makes each of the twin's stores last as long as the real one did, and measures that. */
export class StoreWatch {
  readonly stores: StoreTime[] = [];

  /** `timed`: the clock is the capture's own, and does not merely count samples. */
  constructor(
    chip: string,
    private readonly nvm: Nvm,
    private readonly clock: Clock,
    private readonly timed: boolean,
    bounds?: Bounds,
  ) {
    nvm.begun.on(({ startNs }) => {
      this.stores.push({ chip, startNs, nominalNs: nvm.writeTimeNs, bounds });
      this.prolong((bounds?.mostNs ?? nvm.writeTimeNs) * TOLERANCE_FACTOR);
    });
  }

  /** The real chip refused a transfer that the twin is too busy for. Returns why, for a message. */
  stillBusy(): string {
    const store = this.stores.at(-1);
    if (!store) return this.nvm.whyBusy;
    store.atLeastNs = this.clock.now - store.startNs;
    // A chip that overruns is followed to its end, which is one disagreement and not one a poll.
    this.prolong(store.nominalNs);
    return `it is storing to ${this.nvm.name}`;
  }

  /** The real chip took a transfer, so its store is over. */
  over(): void {
    const { nvm, clock } = this;
    const store = this.stores.at(-1);
    if (store) store.atMostNs ??= clock.now - store.startNs;
    nvm.busyUntilNs = clock.now;
    while (nvm.busy.value) clock.ringNext();
  }

  /** The capture shows no more of a store in progress, so it takes its nominal time. */
  release(): void {
    const store = this.stores.at(-1);
    if (store) this.nvm.busyUntilNs = store.startNs + store.nominalNs;
  }

  private prolong(byNs: number): void {
    const untilNs = this.timed ? this.clock.now + byNs : Number.MAX_SAFE_INTEGER;
    this.nvm.busyUntilNs = Math.max(this.nvm.busyUntilNs, untilNs);
  }
}

/** How long a store took, in words; undefined if the capture does not show it. */
export function lengthOf({ atLeastNs, atMostNs }: StoreTime): string | undefined {
  if (atMostNs === undefined) return atLeastNs ? `over ${formatTime(atLeastNs)}` : undefined;
  return `${atLeastNs ? `${formatTime(atLeastNs)} to` : 'at most'} ${formatTime(atMostNs)}`;
}
