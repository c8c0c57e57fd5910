import type { Unsubscribe } from '../../sim/emitter.js';
import { ms } from '../../sim/units.js';

/** A transfer is played in one piece. The twin waits this long for the wall, and skips the rest. */
const MAX_LEAD_NS = ms(100);

/** The host's clock and event loop. The last two return a function that cancels the action. */
export interface Timers {
  readonly nowMs: () => number;
  after(delayMs: number, action: () => void): Unsubscribe;
  /** Once input and output have had their turn. */
  soon(action: () => void): Unsubscribe;
}

/** Converts the wall clock to the twin's time. */
export class WallClock {
  /** The twin's time minus the wall clock's. */
  private offsetNs = 0;

  constructor(
    private readonly clock: { readonly now: number },
    private readonly timers: Timers,
  ) {
    this.anchor();
  }

  get presentNs(): number {
    const wall = this.wallNs;
    this.offsetNs = Math.max(this.offsetNs, this.clock.now - MAX_LEAD_NS - wall);
    return wall + this.offsetNs;
  }

  /** Takes the twin's time to be the present. */
  anchor(): void {
    this.offsetNs = this.clock.now - this.wallNs;
  }

  private get wallNs(): number {
    return Math.round(this.timers.nowMs() * 1e6);
  }
}
