import { type Changing, track } from './cell.js';
import type { Alarm, Clock } from './clock.js';
import { Net, ROUNDING } from './net.js';

/** In units a second. */
type Rate = number | (() => number);

const perNs = (rate: Rate): number => (typeof rate === 'number' ? rate : rate()) / 1e9;
const fixedRate = (rate: Rate): number => (typeof rate === 'number' ? rate : -1);

/** How fast a net may move. A direction without a limit is instantaneous. */
interface Slew {
  readonly rise?: Rate;
  readonly fall?: Rate;
  /** A level that lifts it at once, however slowly it rises otherwise. The target is never lower. */
  readonly floor?: Net;
  /** What the two rates depend on. */
  readonly inputs?: readonly Changing[];
}

class Follower {
  readonly output: Net;
  private readonly clock: Clock;
  private readonly arrival: Alarm;
  private readonly rise: Rate;
  private readonly fall: Rate;
  private readonly floor: Net | undefined;
  /** A slope that it can always track; negative if none is known. */
  private readonly maxTrackedSlope: number;
  // While one change spreads, each update starts from the same value, so that a glitch of no width
  // leaves no charge behind.
  private instantNs = NaN;
  private stimulus = -1;
  private valueBefore = NaN;
  private from = NaN;

  constructor(
    private readonly target: Net,
    { rise = Infinity, fall = Infinity, floor, inputs = [] }: Slew,
  ) {
    this.rise = rise;
    this.fall = fall;
    this.floor = floor;
    this.maxTrackedSlope = perNs(Math.min(fixedRate(rise), fixedRate(fall)));
    this.clock = target.clock;
    this.output = new Net(this.clock);
    this.arrival = this.clock.alarm(() => this.update());
    track([target, ...(floor ? [floor] : []), ...inputs], () => this.update());
  }

  private update(): void {
    const { target } = this;
    const { now, stimuli } = this.clock;
    if (now !== this.instantNs || stimuli !== this.stimulus) {
      this.stimulus = stimuli;
      this.instantNs = now;
      this.valueBefore = this.output.valueAt(now);
    }
    const continuous = Math.abs(target.valueAt(now) - this.valueBefore) <= ROUNDING;
    if (continuous && Math.abs(target.slope) <= this.maxTrackedSlope && !this.arrival.pending)
      this.output.copy(target);
    else this.chase();
  }

  private chase(): void {
    const { target, floor } = this;
    this.from = floor ? Math.max(floor.value, this.valueBefore) : this.valueBefore;
    const rise = floor ? Math.max(perNs(this.rise), floor.slope) : perNs(this.rise);
    const fall = perNs(this.fall);
    const gap = target.value - this.from;
    const chase = gap > 0 ? rise : -fall;
    this.arrival.cancel();
    if (Math.abs(gap) > ROUNDING && Number.isFinite(chase)) return this.approach(gap, chase);
    const slope = Math.max(-fall, Math.min(rise, target.slope));
    if (slope === target.slope) this.output.copy(target);
    else this.drift(target.value, slope);
  }

  private approach(gap: number, slope: number): void {
    const { target } = this;
    const needsNs = gap / (slope - target.slope);
    const meetNs = this.clock.now + Math.max(1, Math.ceil(needsNs - 1e-4));
    if (needsNs < 0 || !Number.isFinite(needsNs) || (target.ramping && meetNs > target.endNs)) {
      return this.drift(this.from, slope);
    }
    this.arrival.at(meetNs);
    this.output.draw(this.from, meetNs, target.valueAt(meetNs));
  }

  /** Moves at `slope` until the target's next breakpoint, without meeting it. */
  private drift(from: number, slope: number): void {
    const spanNs = Math.max(0, this.target.endNs - this.clock.now);
    this.output.draw(from, this.target.endNs, from + slope * spanNs);
  }
}

/** A net that chases a target at a limited rate, as a capacitor or an amplifier does. */
export const follow = (target: Net, slew: Slew): Net => new Follower(target, slew).output;
