import type { Clock } from '../sim/clock.js';
import { Emitter } from '../sim/emitter.js';
import type { MasterTiming } from './master.js';

export const TIMING_PARAMETERS = [
  'fSCL',
  'tLOW',
  'tHIGH',
  'tSU;DAT',
  'tHD;DAT',
  'tHD;STA',
  'tSU;STA',
  'tSU;STO',
  'tHD;STO',
  'tBUF',
] as const;

export type TimingParameter = (typeof TIMING_PARAMETERS)[number];

/** The shortest that each interval may be, in nanoseconds. For fSCL it is the clock's period. */
export type TimingLimits = Partial<Record<TimingParameter, number>>;

/** The shortest of each interval in some clocks. */
export interface ClockIntervals {
  readonly lowNs: number;
  readonly highNs: number;
  readonly periodNs: number;
  readonly dataSetupNs: number;
  readonly dataHoldNs: number;
}

enum Last {
  Rise,
  Start,
  Stop,
}

/**
 * Measures the intervals between edges on the wire, before any spike filter. It reports only those
 * under the strictest limit on the bus; which chip they concern is for the caller to judge.
 */
export class TimingCheck {
  readonly short = new Emitter<{ parameter: TimingParameter; actualNs: number }>();
  /** The bridge wraps this, since it cannot measure every interval. */
  onShort = (parameter: TimingParameter, actualNs: number): void =>
    this.short.emit({ parameter, actualNs });
  /** How much longer than measured an interval may really be: a capture's sample period. */
  slackNs = 0;
  private periodNs = 0;
  private lowNs = 0;
  private highNs = 0;
  private dataSetupNs = 0;
  private dataHoldNs = 0;
  private startHoldNs = 0;
  private stopSetupNs = 0;
  private freeNs = 0;
  private readonly limits: TimingLimits = {};
  /** The last timing that was found to meet the limits. */
  private allowed: MasterTiming | undefined = undefined;
  private riseNs = -Infinity;
  private fallNs = -Infinity;
  private dataNs = -Infinity;
  private conditionNs = -Infinity;
  /** What last happened while SCL was high. */
  private last = Last.Stop;

  constructor(private readonly clock: Clock) {}

  get sinceFallNs(): number {
    return this.clock.now - this.fallNs;
  }

  /** Adds a chip's limits to those that are watched. */
  require(limits: TimingLimits): void {
    const strictest = (parameter: TimingParameter): number =>
      Math.max(this.limits[parameter] ?? 0, limits[parameter] ?? 0);
    for (const parameter of TIMING_PARAMETERS) this.limits[parameter] = strictest(parameter);
    this.allowed = undefined;
    this.periodNs = strictest('fSCL');
    this.lowNs = strictest('tLOW');
    this.highNs = strictest('tHIGH');
    this.dataSetupNs = strictest('tSU;DAT');
    this.dataHoldNs = strictest('tHD;DAT');
    this.startHoldNs = strictest('tHD;STA');
    this.stopSetupNs = strictest('tSU;STO');
    this.freeNs = strictest('tBUF');
  }

  /** Whether clocks with this timing break no limit, if the first falls now. */
  allows(timing: MasterTiming): boolean {
    const { lowNs, highNs, dataHoldNs } = timing;
    const { now } = this.clock;
    const mayFall =
      this.last === Last.Rise
        ? now - this.riseNs >= this.highNs && now + lowNs - this.riseNs >= this.periodNs
        : this.last === Last.Start && now - this.conditionNs >= this.startHoldNs;
    if (!mayFall || timing === this.allowed) return mayFall;
    const [periodNs, dataSetupNs] = [lowNs + highNs, lowNs - dataHoldNs];
    if (!this.accepts({ lowNs, highNs, periodNs, dataSetupNs, dataHoldNs })) return false;
    this.allowed = timing;
    return true;
  }

  /** Whether such clocks break no limit. */
  accepts(shortest: ClockIntervals): boolean {
    const { slackNs } = this;
    return (
      shortest.lowNs + slackNs >= this.lowNs &&
      shortest.highNs + slackNs >= this.highNs &&
      shortest.periodNs + slackNs >= this.periodNs &&
      shortest.dataSetupNs + slackNs >= this.dataSetupNs &&
      shortest.dataHoldNs + slackNs >= this.dataHoldNs
    );
  }

  /** Such bits have been played, and the last rose at `riseNs`. */
  skipTo(riseNs: number, lowNs: number): void {
    this.riseNs = riseNs;
    this.fallNs = riseNs - lowNs;
    this.last = Last.Rise;
  }

  sclRose(): void {
    const { now } = this.clock;
    if (now - this.fallNs < this.lowNs) this.check('tLOW', this.fallNs);
    if (now - this.dataNs < this.dataSetupNs) this.check('tSU;DAT', this.dataNs);
    if (now - this.riseNs < this.periodNs && this.last === Last.Rise)
      this.check('fSCL', this.riseNs);
    this.riseNs = now;
    this.last = Last.Rise;
  }

  sclFell(): void {
    const { now } = this.clock;
    if (this.last !== Last.Rise) {
      this.check(this.last === Last.Start ? 'tHD;STA' : 'tHD;STO', this.conditionNs);
    } else if (now - this.riseNs < this.highNs) {
      this.check('tHIGH', this.riseNs);
    }
    this.fallNs = now;
  }

  /** The master moved SDA while SCL was low. */
  dataChanged(): void {
    const { now } = this.clock;
    if (now - this.fallNs < this.dataHoldNs) this.check('tHD;DAT', this.fallNs);
    this.dataNs = now;
  }

  /** The master moved SDA while SCL was high. */
  condition(stop: boolean): void {
    const { now } = this.clock;
    if (stop) {
      if (now - this.riseNs < this.stopSetupNs) this.check('tSU;STO', this.riseNs);
    } else if (this.last !== Last.Stop) {
      this.check('tSU;STA', this.riseNs);
    } else if (now - this.conditionNs < this.freeNs) {
      this.check('tBUF', this.conditionNs);
    }
    this.last = stop ? Last.Stop : Last.Start;
    this.conditionNs = now;
  }

  private check(parameter: TimingParameter, sinceNs: number): void {
    const actualNs = this.clock.now - sinceNs;
    if (actualNs + this.slackNs < (this.limits[parameter] ?? 0)) this.onShort(parameter, actualNs);
  }
}
