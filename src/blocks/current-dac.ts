import { Cell, computed, type Flag, track } from '../sim/cell.js';
import { derive, scaled } from '../sim/derived.js';
import { follow } from '../sim/follower.js';
import { Net, Source } from '../sim/net.js';
import type { DesignLimit } from './figure.js';
import { nominalTimes, Pin } from './pin.js';
import type { Rating } from './rating.js';

/** At full scale all three calibrators hold SET at a twentieth of AVDD. */
export const SET_RATIO = 1 / 20;

export interface CurrentDac {
  readonly avdd: Pin;
  readonly topOhms: number;
  readonly bottomOhms: number;
  readonly rsetOhms: number;
  /** The share of the full-scale current that it sinks, 0 to 1. */
  readonly share: Cell<number>;
  readonly settleNs: number;
  /** An amplifier between the divider and the output. While it is off the output is 0 V. */
  readonly buffer?: { readonly on: Flag; readonly voltsPerUs: number };
}

/** A row of a datasheet's SET External Resistance. */
type RsetRow = readonly [avdd: number, minOhms: number, maxOhms: number];

/** A column of those rows, on the line between the two. Beyond them it is not specified. */
function rsetAt(avdd: number, low: RsetRow, high: RsetRow, column: 1 | 2): number | undefined {
  const along = (avdd - low[0]) / (high[0] - low[0]);
  return along >= 0 && along <= 1 ? low[column] + along * (high[column] - low[column]) : undefined;
}

export interface Calibrator {
  /** When the output will have reached the latest code. */
  readonly settledNs: () => number;
  /** The bound on the full-scale current through RSET. */
  readonly isetLimit: (maxAmps: number) => DesignLimit;
  /** The bounds on RSET, which the datasheet gives at the two ends of AVDD's range. */
  readonly rsetLimit: (low: RsetRow, high: RsetRow) => DesignLimit;
  /** The bounds on the two ends of the output's range. */
  readonly rangeLimits: (min: number, max: number) => DesignLimit[];
  /** The same bounds in a run, at the AVDD and the code of the moment. */
  readonly isetRating: (maxAmps: number) => Rating;
  readonly rsetRating: (low: RsetRow, high: RsetRow) => Rating;
  /** The voltage on SET. */
  readonly setVolts: () => Net;
}

/** A DAC that sinks current from a divider on AVDD, and so sets VCOM on `output`. */
export function currentDac(output: Pin, spec: CurrentDac): Calibrator {
  const { avdd, topOhms, bottomOhms, rsetOhms, share, buffer } = spec;
  const { clock } = output;
  const unloaded = bottomOhms / (topOhms + bottomOhms);
  const swing = (SET_RATIO * topOhms) / rsetOhms;
  const ratio = (sunk: number): number => unloaded * (1 - sunk * swing);
  const level = new Source(clock);
  track([share], () => level.ramp(share.value, spec.settleNs));
  const on = buffer?.on ?? new Cell(true);
  const voltsAt = (timeNs: number): number => {
    const gain = ratio(level.valueAt(timeNs));
    return gain > 0 ? avdd.valueAt(timeNs) * gain : 0;
  };
  const divided = new Net(clock);
  // This is `derive`, written out because it runs at every change of the code.
  track([avdd, level, on], () => {
    const { now } = clock;
    if (!on.value) return divided.draw(0, Infinity, 0);
    const endNs = avdd.breakNs < level.breakNs ? avdd.breakNs : level.breakNs;
    divided.draw(voltsAt(now), endNs, voltsAt(endNs));
  });
  const slew = (buffer?.voltsPerUs ?? Infinity) * 1e6;
  const driver = buffer ? follow(divided, { rise: slew, fall: slew }) : divided;
  output.drive(driver);

  output.span = () => [nominalTimes(avdd, ratio(1)) ?? 0, nominalTimes(avdd, ratio(0)) ?? 0];
  const setVoltsAt = (sunk: Net): Net =>
    derive(clock, [avdd, sunk], (v) => v(avdd) * v(sunk) * SET_RATIO);
  /** The level, for as long as AVDD is high enough for any code to sink `amps`; and else 0. */
  const levelIfOver = (amps: number): Net => {
    const maxAvdd = (amps * rsetOhms) / SET_RATIO;
    const over = computed([avdd], () => Math.max(avdd.value, avdd.endValue) > maxAvdd);
    const watched = new Pin(clock, 'level');
    track([over], () => watched.drive(over.value ? level : new Net(clock)));
    return watched;
  };
  return {
    setVolts: () => setVoltsAt(level),
    isetRating: (max) => ({
      name: 'ISET',
      net: scaled(setVoltsAt(levelIfOver(max)), 1 / rsetOhms),
      unit: 'A',
      max,
      waiver: 'ISET',
      remedy: 'It grows with AVDD.',
    }),
    rsetRating: (low, high) => {
      const bound = (column: 1 | 2, beyond: number): Net =>
        derive(clock, [avdd], (v) => rsetAt(v(avdd), low, high, column) ?? beyond);
      return {
        name: 'RSET',
        net: new Net(clock, rsetOhms),
        unit: 'Ω',
        min: { net: bound(1, rsetOhms) },
        max: { net: bound(2, rsetOhms) },
        settled: true,
        waiver: 'RSET',
        remedy: 'Its range moves with AVDD.',
      };
    },
    settledNs: () => (avdd.ramping ? level : driver).endNs,
    isetLimit: (max) => ({
      name: 'ISET',
      value: nominalTimes(avdd, SET_RATIO / rsetOhms),
      unit: 'A',
      max,
      component: 'RSET',
      remedy: 'It is AVDD / (20 × RSET): raise RSET, and the divider with it.',
    }),
    rsetLimit: (low, high) => {
      const volts = avdd.nominal() ?? NaN;
      return {
        name: 'RSET',
        value: rsetOhms,
        unit: 'Ω',
        min: rsetAt(volts, low, high, 1),
        max: rsetAt(volts, low, high, 2),
        component: 'RSET',
        remedy: 'That is its range at this AVDD: scale RSET and the divider together.',
      };
    },
    rangeLimits: (min, max) => [
      {
        name: 'VCOM',
        value: nominalTimes(avdd, ratio(1)),
        unit: 'V',
        min,
        component: 'RSET',
        remedy: 'That is its value with the DAC at full current: raise RSET.',
      },
      {
        name: 'VCOM',
        value: nominalTimes(avdd, ratio(0)),
        unit: 'V',
        max,
        remedy: 'That is its value with no DAC current: lower the divider.',
      },
    ],
  };
}
