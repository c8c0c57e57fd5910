import type { Changing } from './cell.js';
import { type Alarm, type Clock, feedbackError } from './clock.js';
import { Emitter } from './emitter.js';

/** Values closer than this are the same but for rounding. */
export const ROUNDING = 1e-12;

/** A net that is redrawn this many times inside its own change is in a loop that diverges. */
const MAX_FEEDBACK_DEPTH = 16;

interface Window {
  readonly listener: () => void;
  min: number;
  max: number;
}

/**
 * A piecewise-linear quantity. It holds only its present segment, and emits `changed` at each
 * breakpoint: when a segment begins, and when a ramp ends.
 *
 * What drives a net is a function around a plain one, not a subclass: with more than four shapes of
 * net, V8 looks up every field the slow way.
 */
export class Net implements Changing {
  readonly changed = new Emitter();
  /** Where the present segment ends; in the past when the net is flat. */
  endNs = -Infinity;
  endValue = NaN;
  private perNs = NaN;
  private depth = 0;
  private windows: readonly Window[] = [];
  /** The values that are inside every window. */
  private low = -Infinity;
  private high = Infinity;

  constructor(
    readonly clock: Clock,
    value = 0,
  ) {
    this.endValue = value;
    this.perNs = 0;
  }

  get value(): number {
    return this.valueAt(this.clock.now);
  }

  get ramping(): boolean {
    return this.endNs > this.clock.now;
  }

  /** When the present ramp ends; `Infinity` if it is flat. */
  get breakNs(): number {
    return this.ramping ? this.endNs : Infinity;
  }

  /** Change per nanosecond. */
  get slope(): number {
    return this.ramping ? this.perNs : 0;
  }

  /** The value at `timeNs`, now or later, if nothing disturbs the present segment. */
  valueAt(timeNs: number): number {
    return timeNs >= this.endNs
      ? this.endValue
      : this.endValue - this.perNs * (this.endNs - timeNs);
  }

  /** The first whole nanosecond at which the present ramp has reached `level`, or `Infinity`. */
  crossingNs(level: number): number {
    if (!this.ramping) return Infinity;
    const beforeEndNs = (this.endValue - level) / this.perNs;
    // The slack keeps a crossing that falls on a nanosecond from being rounded up to the next.
    const timeNs = this.endNs - Math.floor(beforeEndNs + 1e-4);
    return timeNs <= this.endNs && timeNs >= this.clock.now ? timeNs : Infinity;
  }

  /** Begins a segment: from `value` now to `endValue` at `endNs`. */
  draw(value: number, endNs: number, endValue: number): void {
    const { now } = this.clock;
    const flat = endNs <= now || endNs === Infinity || value === endValue;
    const perNs = flat ? 0 : (endValue - value) / (endNs - now);
    this.begin(value, flat ? -Infinity : endNs, flat ? value : endValue, perNs);
  }

  /** Copies another net's present segment. */
  copy(source: Net): void {
    const { endNs, endValue, perNs } = source;
    const leftNs = endNs - this.clock.now;
    const ramping = leftNs > 0;
    const value = ramping ? endValue - perNs * leftNs : endValue;
    this.begin(value, ramping ? endNs : -Infinity, endValue, ramping ? perNs : 0);
  }

  /**
   * Calls `listener` at least at those breakpoints where the segment leaves a window, which costs
   * less than `changed`. Returns a function that sets the window. Until then it is empty.
   */
  watchWindow(listener: () => void): (min: number, max: number) => void {
    const window = { listener, min: NaN, max: NaN };
    this.windows = [...this.windows, window];
    const set = (min: number, max: number): void => {
      if (min === window.min && max === window.max) return;
      window.min = min;
      window.max = max;
      this.low = Math.max(...this.windows.map((each) => each.min));
      this.high = Math.min(...this.windows.map((each) => each.max));
    };
    set(Infinity, -Infinity);
    return set;
  }

  private begin(value: number, endNs: number, endValue: number, perNs: number): void {
    const sameEnd = endNs === this.endNs && Math.abs(endValue - this.endValue) < ROUNDING;
    if (sameEnd && Math.abs(value - this.value) < ROUNDING) return;
    this.endNs = endNs;
    this.endValue = endValue + 0; // Never -0.
    this.perNs = perNs;
    if (this.depth === MAX_FEEDBACK_DEPTH) throw feedbackError();
    this.depth++;
    this.changed.emit();
    const { low, high } = this;
    if (!(value >= low && value <= high && endValue >= low && endValue <= high)) this.leftWindow();
    this.depth--;
  }

  private leftWindow(): void {
    for (const { listener } of this.windows) listener();
  }
}

/** A net that is stepped or ramped directly: a supply, a DAC's level, a soft-start. */
export class Source extends Net {
  private readonly end: Alarm = this.clock.rampAlarm(() => this.step(this.endValue));

  step(value: number): void {
    this.end.cancel();
    this.draw(value, -Infinity, value);
  }

  ramp(value: number, durationNs: number, from = this.value): void {
    if (durationNs <= 0 || value === from) return this.step(value);
    this.end.after(durationNs);
    this.draw(from, this.end.atNs, value);
  }
}
