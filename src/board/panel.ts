import type { Figure } from '../blocks/figure.js';
import type { Pin } from '../blocks/pin.js';
import { Cell } from '../sim/cell.js';
import type { Alarm } from '../sim/clock.js';
import { Emitter } from '../sim/emitter.js';
import { seededRandom } from '../sim/random.js';
import { ms } from '../sim/units.js';

export const panelFigures = {
  floor: { text: 'Flicker at the optimum', unit: '%', typ: 0.5 },
  slope: { text: 'Flicker added by each volt away from the optimum', unit: '%', typ: 40 },
  noise: { text: 'Most that a reading is off by, either way', unit: '%', typ: 0.05 },
  settlingTime: { text: 'Time for flicker to follow VCOM', unit: 'ns', typ: ms(30) },
} as const satisfies Record<string, Figure>;

/**
 * A simple model of a panel under a light sensor, to calibrate against. It models no real panel.
 */
export class Panel {
  /** The VCOM at which flicker is least. */
  readonly optimum = new Cell(0);
  readonly changed = new Emitter();
  private count = 0;
  // The VCOM that the panel has caught up with runs from `from` to `to`. It is worked out when
  // asked for, so that a panel that nobody reads costs the board no events.
  private from = NaN;
  private to = NaN;
  private startNs = -Infinity;
  private endNs = -Infinity;
  private readonly settled: Alarm;

  constructor(
    private readonly vcom: Pin,
    private readonly seed: number,
    private readonly figures: Readonly<Record<string, number>>,
  ) {
    this.to = vcom.value;
    this.settled = vcom.clock.observerAlarm(() => this.changed.emit());
    vcom.changed.on(() => this.follow());
    this.next();
  }

  /** In percent. A reading depends only on the seed and the time, not on how often it is taken. */
  get flicker(): number {
    const { floor = 0, slope = 0, noise = 0 } = this.figures;
    const error =
      (2 * seededRandom(this.seed, 'noise', this.count, this.vcom.clock.now) - 1) * noise;
    const flicker = floor + slope * Math.abs(this.seen - this.optimum.value) + error;
    return Math.min(100, Math.max(0, flicker));
  }

  /** Takes the seed's next panel, whose optimum is in the middle half of the VCOM range. */
  next(): void {
    const [low, high] = this.vcom.span?.() ?? [0, 0];
    this.optimum.set(
      low + (high - low) * (0.25 + 0.5 * seededRandom(this.seed, 'panel', this.count++)),
    );
    this.changed.emit();
  }

  /** Skips the settling. */
  catchUp(): void {
    this.endNs = -Infinity;
  }

  private get seen(): number {
    const { now } = this.vcom.clock;
    if (now >= this.endNs) return this.to;
    return this.from + ((this.to - this.from) * (now - this.startNs)) / (this.endNs - this.startNs);
  }

  private follow(): void {
    const { vcom } = this;
    if (vcom.endValue === this.to) return;
    this.from = this.seen;
    this.to = vcom.endValue;
    this.startNs = vcom.clock.now;
    this.endNs = Math.max(vcom.endNs, this.startNs + (this.figures.settlingTime ?? 0));
    if (!this.changed.observed) return;
    this.settled.at(this.endNs);
    this.changed.emit();
  }
}
