import type { DesignLimit } from '../../blocks/figure.js';
import { nominalTimes } from '../../blocks/pin.js';
import { type Rating, relativeTo } from '../../blocks/rating.js';
import { Cell, computed, track } from '../../sim/cell.js';
import { derive, scaled } from '../../sim/derived.js';
import { InputError } from '../../sim/errors.js';
import { Source } from '../../sim/net.js';
import { formatQuantity } from '../../sim/units.js';
import { type Ad5258, STEPS } from './tables.js';

const NOMINAL_OHMS = [1e3, 10e3, 50e3, 100e3];
/** The tolerance's magnitude has seven bits before the point. */
const MAX_TOLERANCE = 128 - 1 / 256;
/** Absolute Maximum Ratings: IMAX, continuous. */
const MAX_AMPS = 5e-3;

function actualOhms({ id, components: { RAB }, figures: { tolerance } }: Ad5258): number {
  if (!NOMINAL_OHMS.includes(RAB))
    throw new InputError(
      `No AD5258 has an RAB of ${formatQuantity(RAB, 'Ω')}.`,
      `Give 1k, 10k, 50k or 100k, and the rest as the option ${id}.tolerance.`,
    );
  if (Math.abs(tolerance) > MAX_TOLERANCE)
    throw new InputError(`${id}.tolerance cannot be ${tolerance}%.`, 'A real part is within 30%.');
  // A capture of a damaged part may claim −100% or less, and must still be replayed.
  return Math.max(1, RAB * (1 + tolerance / 100));
}

/** The string of RTOP, RAB and RBOTTOM, with the wiper at `code`. */
export function divider(chip: Ad5258, code: Cell<number>) {
  const { clock, pins, figures } = chip;
  const { RTOP = 0, RBOTTOM = 0 } = chip.components;
  const ohms = actualOhms(chip);
  const total = RTOP + ohms + RBOTTOM;
  const shareAt = (position: number): number => (RBOTTOM + (ohms * position) / STEPS) / total;

  for (const [pin, position] of [
    [pins.b, 0],
    [pins.a, STEPS],
  ] as const) {
    pin.drive(scaled(pins.top, shareAt(position)));
    pin.nominal = () => nominalTimes(pins.top, shareAt(position));
  }
  const position = new Source(clock);
  track([code], () => position.ramp(code.value, figures.settlingTime));
  pins.w.drive(
    derive(
      clock,
      [pins.a, pins.b, position],
      (v) => v(pins.b) + (v(position) / STEPS) * (v(pins.a) - v(pins.b)),
    ),
  );
  pins.w.span = () => [
    nominalTimes(pins.top, shareAt(0)) ?? 0,
    nominalTimes(pins.top, shareAt(STEPS - 1)) ?? 0,
  ];
  const limits = (): DesignLimit[] => [
    {
      name: 'VA',
      value: pins.a.nominal(),
      unit: 'V',
      min: 0,
      max: pins.vdd.nominal(),
      component: 'RTOP',
      remedy: 'Terminal A must not be above VDD: raise RTOP, or feed VDD from A.',
    },
    {
      name: 'IMAX',
      value: nominalTimes(pins.top, 1 / total),
      unit: 'A',
      max: MAX_AMPS,
      component: 'RAB',
      remedy: 'That is the current in the string: raise its resistance.',
    },
  ];
  // B and W are between ground and A. The string does not depend on VLOGIC.
  const terminal = { name: 'A', net: pins.a, during: new Cell(true), waiver: 'VA' };
  const amps = scaled(pins.top, 1 / total);
  const ratings: Rating[] = [
    { ...terminal, max: { net: pins.vdd, text: 'VDD' }, settled: true },
    { ...terminal, max: relativeTo('VDD', pins.vdd, 0.3), absolute: true },
    { ...terminal, net: amps, unit: 'A', max: MAX_AMPS, absolute: true, waiver: 'IMAX' },
  ];
  return {
    ratings,
    ohms,
    wiperOhms: computed([code], () => (code.value / STEPS) * ohms + figures.wiperResistance),
    settledNs: () => position.endNs,
    limits,
  };
}
