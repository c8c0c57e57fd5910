/** Compares the samples of one channel with the band of the twin's net. */
import { ms, us } from '../../sim/units.js';
import type { Zone } from './net-band.js';

/** Samples are averaged over this long, which takes out noise and the ripple of a switcher. */
const AVERAGE_NS = us(20);
/** Anything briefer is a glitch. */
const SHORTEST_NS = us(50);
/** A real net has a capacitor that the twin may not know of, and may lag a change by this much. */
const SETTLING_NS = ms(10);

/** A time for which the channel was out of the band. */
export interface Excursion {
  readonly fromNs: number;
  toNs: number;
  readonly zone: Zone;
  /** Nothing before it was in the band. */
  readonly leading: boolean;
  /** The channel's integral over it, in units × ns. */
  area: number;
  /** How far out of the band it was as it began, and as it ended. */
  readonly firstExcess: number;
  lastExcess: number;
  /** It kept between where the twin's net had been and where that went. */
  settling: boolean;
}

export class NetComparison {
  readonly excursions: Excursion[] = [];
  /** For how long the channel agreed with a net that was at rest. */
  agreedNs = 0;
  private open: Excursion | undefined = undefined;
  private zone = 0;
  private last: { timeNs: number; value: number } | undefined = undefined;
  private sum = { fromNs: NaN, area: 0 };

  constructor(
    private readonly zones: readonly Zone[],
    private readonly toleranceAt: (value: number) => number,
    private readonly sampleNs: number,
  ) {}

  /** A sample holds until the next. */
  add(timeNs: number, value: number): void {
    const { last } = this;
    this.last = { timeNs, value };
    if (!last) return void (this.sum.fromNs = timeNs);
    if (timeNs - last.timeNs >= AVERAGE_NS) this.average(last.timeNs);
    this.sum.area += last.value * (timeNs - last.timeNs);
    if (timeNs - this.sum.fromNs >= AVERAGE_NS) this.average(timeNs);
  }

  end(timeNs: number): void {
    const { last } = this;
    if (last && timeNs > last.timeNs) this.add(timeNs, last.value);
    if (this.last) this.average(this.last.timeNs);
    this.close(false);
  }

  private average(toNs: number): void {
    const { zones } = this;
    const value = this.sum.area / (toNs - this.sum.fromNs);
    for (let { fromNs } = this.sum; fromNs < toNs;) {
      while ((zones[this.zone + 1]?.fromNs ?? Infinity) <= fromNs) this.zone++;
      const untilNs = Math.min(toNs, zones[this.zone + 1]?.fromNs ?? Infinity);
      this.compare(fromNs, untilNs, value, zones[this.zone] as Zone);
      fromNs = untilNs;
    }
    this.sum = { fromNs: toNs, area: 0 };
  }

  private compare(fromNs: number, toNs: number, value: number, zone: Zone): void {
    const { least, most } = zone;
    const excess = this.excessOver(zone, value);
    if (this.open && this.open.zone !== zone) this.close(false);
    if (excess <= 0) {
      if (least === most) this.agreedNs += toNs - fromNs;
      return this.close(true);
    }
    const leading = this.agreedNs === 0;
    this.open ??= {
      fromNs,
      toNs,
      zone,
      leading,
      area: 0,
      firstExcess: excess,
      lastExcess: excess,
      settling: true,
    };
    this.open.toNs = toNs;
    this.open.area += value * (toNs - fromNs);
    this.open.lastExcess = excess;
    this.open.settling &&= this.excessOver(this.zones[this.zone - 1] ?? zone, value) <= 0;
  }

  private excessOver({ least, most }: Zone, value: number): number {
    return Math.max(least - this.toleranceAt(least) - value, value - most - this.toleranceAt(most));
  }

  private close(recovered: boolean): void {
    const { open } = this;
    this.open = undefined;
    if (!open) return;
    const { fromNs, toNs, zone, firstExcess, lastExcess } = open;
    const nearing = recovered || firstExcess - lastExcess > this.toleranceAt(zone.most);
    const lags = fromNs === zone.fromNs && zone.least === zone.most && nearing && open.settling;
    if (toNs - fromNs >= (lags ? Math.max(SETTLING_NS, 2 * this.sampleNs) : SHORTEST_NS))
      this.excursions.push(open);
  }
}
