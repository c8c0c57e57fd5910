import { type Cell, computed, type Flag, track } from '../sim/cell.js';
import type { Alarm } from '../sim/clock.js';
import { derive } from '../sim/derived.js';
import { Net } from '../sim/net.js';
import { comparator } from './comparator.js';
import type { Rail } from './pin.js';

/** The share of its set point from which a rail is good. */
const GOOD = 0.9;
/** A discharge is drawn as chords this many to a time constant, which are within 0.2% of it. */
const CHORDS = 8;
/** Under this, a rail that only a resistor discharges is taken to be at 0 V. */
const EMPTY_VOLTS = 1e-3;
const SAME_VOLTS = 1e-6;

interface RailSwitch {
  readonly on: Flag;
  /** Its set point, with its sign. */
  readonly volts: Cell<number>;
  /** How long it takes from 0 V to that. */
  readonly rampNs: () => number;
  /** A running rail moves to a new set point at that rate too, and not at once. */
  readonly slews?: true;
  readonly limitAmps: Cell<number>;
  /** What discharges it while it is off, beside its load: `Infinity` for nothing. */
  readonly dischargeOhms: Cell<number>;
}

class SwitchedRail {
  readonly output: Net;
  private readonly segmentEnd: Alarm;
  private startedNs = -Infinity;
  private softStarting = false;

  constructor(
    private readonly rail: Rail,
    private readonly spec: RailSwitch,
  ) {
    const { clock } = rail;
    this.output = new Net(clock);
    this.segmentEnd = clock.alarm(() => this.plan());
    spec.on.changed.on(() => ([this.startedNs, this.softStarting] = [clock.now, true]));
    track([spec.on, spec.volts, spec.limitAmps, spec.dischargeOhms, rail.load], () => this.plan());
  }

  private plan(): void {
    if (this.spec.on.value) this.regulate();
    else this.discharge();
  }

  private regulate(): void {
    const { load, clock } = this.rail;
    const { volts, limitAmps, rampNs, slews } = this.spec;
    const heldAt = (amps: number): number =>
      volts.value * (limitAmps.value / Math.max(limitAmps.value, amps));
    const [from, goal] = [this.output.value, heldAt(load.value)];
    const nsPerVolt = volts.value === 0 ? 0 : rampNs() / Math.abs(volts.value);
    const needsNs = Math.round(Math.abs(goal - from) * nsPerVolt);
    if (Math.abs(goal - from) > SAME_VOLTS && needsNs > 0 && (this.softStarting || slews)) {
      // The soft-start begins at 0 V, and has yet to reach what the capacitor still holds.
      const reachedNs = this.startedNs + Math.round(Math.abs(from) * nsPerVolt);
      if (this.softStarting && reachedNs > clock.now + 1) return this.draw(from, reachedNs, from);
      return this.draw(from, clock.now + needsNs, goal);
    }
    this.softStarting = false;
    if (!load.ramping) return this.draw(goal, Infinity, goal);
    const kneeNs = load.crossingNs(limitAmps.value);
    const untilNs = kneeNs > clock.now ? Math.min(kneeNs, load.endNs) : load.endNs;
    this.draw(goal, untilNs, heldAt(load.valueAt(untilNs)));
  }

  /** C dV/dt = −(V / R + I) */
  private discharge(): void {
    const { load, farads, clock } = this.rail;
    const from = this.output.value;
    const [size, amps, ohms] = [
      Math.abs(from),
      Math.max(0, load.value),
      this.spec.dischargeOhms.value,
    ];
    if (size < EMPTY_VOLTS) return this.draw(0, Infinity, 0);
    const after = (seconds: number): number => clock.now + Math.max(1, Math.round(seconds * 1e9));
    if (ohms === Infinity) return this.draw(from, after((size * farads) / amps), 0);
    const floor = amps * ohms;
    const left = (size + floor) * Math.exp(-1 / CHORDS) - floor;
    if (left > 0) this.draw(from, after((ohms * farads) / CHORDS), Math.sign(from) * left);
    else this.draw(from, after(ohms * farads * Math.log1p(size / floor)), 0);
  }

  private draw(from: number, endNs: number, to: number): void {
    this.segmentEnd.at(endNs);
    this.output.draw(from, endNs, to);
  }
}

/**
 * Drives a rail that is isolated from its input while it is off, and may be discharged actively.
 * Returns its power-good flag.
 */
export function switchedRail(rail: Rail, spec: RailSwitch): Flag {
  const { on, volts } = spec;
  rail.drive(new SwitchedRail(rail, spec).output);
  const share = derive(rail.clock, [rail, volts], (v) => (volts.value ? v(rail) / volts.value : 1));
  const within = comparator(share, GOOD);
  return computed([on, within], () => on.value && within.value);
}
