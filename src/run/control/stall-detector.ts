import { ms } from '../../sim/units.js';

/** A job that takes this many steps in less than this much virtual time is holding time back. */
const STALL = { steps: 20_000, withinNs: ms(20) };
/** A transfer is one step, and one more for each so many clocks. */
const CLOCKS_PER_STEP = 10;

/**
 * Tells when a job does much work in almost no virtual time. It counts steps, and not the host's
 * time, so that the load on the host cannot open a gap in a job.
 */
export class StallDetector {
  private steps = 0;

  /** `fromNs` is when the present count began. */
  constructor(public fromNs: number) {}

  addStep(clocks: number): void {
    this.steps += 1 + clocks / CLOCKS_PER_STEP;
  }

  /** Whether the job is stalling. Each full count is checked once, and then begins again. */
  check(nowNs: number): boolean {
    if (this.steps < STALL.steps) return false;
    const tookNs = nowNs - this.fromNs;
    this.steps = 0;
    this.fromNs = nowNs;
    return tookNs < STALL.withinNs;
  }
}
