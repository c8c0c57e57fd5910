import type { Cell, Flag } from '../sim/cell.js';
import type { Clock } from '../sim/clock.js';
import { derive, greater, lesser, scaled } from '../sim/derived.js';
import { follow } from '../sim/follower.js';
import { Net, Source } from '../sim/net.js';
import type { Rail } from './pin.js';

/** What the rectifier of a boost drops when it only passes the input through. */
export const DIODE_DROP = 0.3;

/** Keeps "limit / load" finite on a rail with no load. */
export const MIN_LOAD_AMPS = 1e-6;

/** `net` while `on`, and otherwise 0. */
export const gated = (net: Net, on: Flag): Net =>
  derive(net.clock, [net, on], (v) => (on.value ? v(net) : 0));

/** An open-drain output with its pull-up. */
export const openDrain = (high: Net, pullingLow: Flag): Net =>
  derive(high.clock, [high, pullingLow], (v) => (pullingLow.value ? 0 : v(high)));

/** Ramps from 0 to `volts` each time that `enabled` rises, and is 0 while it is low. */
export function softStart(clock: Clock, enabled: Flag, volts: number, durationNs: number): Net {
  const ramp = new Source(clock);
  enabled.changed.on(() => (enabled.value ? ramp.ramp(volts, durationNs, 0) : ramp.step(0)));
  return ramp;
}

/** The rail's capacitor: `source` charges it at once, and only the load discharges it. */
export function reservoir(rail: Rail, source: Net, polarity: 1 | -1 = 1): Net {
  const decay = (): number => Math.max(0, rail.load.value) / rail.farads;
  return follow(source, { [polarity > 0 ? 'fall' : 'rise']: decay, inputs: [rail.load] });
}

/** `source`, sagging in proportion once the rail's load is past `limitAmps`. */
export const currentLimited = (rail: Rail, source: Net, limitAmps: number): Net =>
  derive(
    rail.clock,
    [source, rail.load],
    (v) => v(source) * (limitAmps / Math.max(limitAmps, v(rail.load))),
  );

export interface Boost {
  readonly input: Net;
  /** What it regulates to just now: 0 while it is not switching. */
  readonly setPoint: Net;
  readonly switchLimitAmps: number;
  /** Without an inductor, ripple takes nothing from the switch limit. */
  readonly ripple?: { readonly henries: number; readonly hertz: Cell<number> };
}

/** The output at which the load takes all that the switch gives: (limit - ripple / 2) × VIN / VO. */
function boostCeiling({ switchLimitAmps, ripple }: Boost, vin: number, loadAmps: number): number {
  const load = Math.max(loadAmps, MIN_LOAD_AMPS);
  // Half the ripple is k × (1 - VIN / VO), which makes this a quadratic in VO / VIN.
  const k = ripple ? vin / (2 * ripple.henries * ripple.hertz.value) : 0;
  const b = switchLimitAmps - k;
  return vin <= 0 ? 0 : (vin * (b + Math.sqrt(b * b + 4 * load * k))) / (2 * load);
}

/** A step-up converter. Its output is never below its input less a diode drop. */
export function boost(rail: Rail, spec: Boost): Net {
  const { input, ripple } = spec;
  const ceiling = derive(rail.clock, [input, rail.load, ...(ripple ? [ripple.hertz] : [])], (v) =>
    boostCeiling(spec, v(input), v(rail.load)),
  );
  return reservoir(rail, greater(lesser(spec.setPoint, ceiling), scaled(input, 1, -DIODE_DROP)));
}

/** An unregulated pump on a boost's switch node, which gives `volts` at the nominal AVDD. */
function chargePump(rail: Rail, volts: number | undefined, avdd: Rail, switching: Flag): void {
  if (volts === undefined) return;
  const gain = volts / (avdd.nominal() ?? NaN);
  rail.nominal = () => volts;
  rail.drive(reservoir(rail, gated(scaled(avdd, gain), switching), volts < 0 ? -1 : 1));
}

export interface Ldo {
  readonly input: Net;
  readonly setPoint: Net;
  readonly limitAmps: number;
  readonly dropoutOhms: number;
}

export function ldo(rail: Rail, { input, setPoint, limitAmps, dropoutOhms }: Ldo): Net {
  const { clock, load } = rail;
  const headroom = derive(clock, [input, load], (v) => v(input) - v(load) * dropoutOhms);
  const source = lesser(
    currentLimited(rail, setPoint, limitAmps),
    greater(headroom, new Net(clock)),
  );
  return reservoir(rail, source);
}

interface PumpedBoost extends Omit<Boost, 'setPoint'> {
  readonly volts: number;
  readonly softStartNs: number;
  /** Each rise of this begins a soft-start. */
  readonly running: Flag;
  /** It is running, and no overvoltage has paused it. */
  readonly switching: Flag;
}

/** A soft-started boost that drives AVDD, with the two charge pumps on its switch node. */
export function pumpedBoost(
  { avdd, vgon, vgoff }: Readonly<Record<'avdd' | 'vgon' | 'vgoff', Rail>>,
  pumpVolts: Readonly<Record<'VGON' | 'VGOFF', number | undefined>>,
  { volts, softStartNs, running, switching, ...converter }: PumpedBoost,
): void {
  avdd.nominal = () => volts;
  const setPoint = gated(softStart(avdd.clock, running, volts, softStartNs), switching);
  avdd.drive(boost(avdd, { setPoint, ...converter }));
  chargePump(vgon, pumpVolts.VGON, avdd, switching);
  chargePump(vgoff, pumpVolts.VGOFF, avdd, switching);
}

/** What a regulator settles at when a divider feeds its reference back. */
export const feedbackVolts = (reference: number, topOhms: number, bottomOhms: number): number =>
  reference * (1 + topOhms / bottomOhms);
