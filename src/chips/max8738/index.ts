import { comparator } from '../../blocks/comparator.js';
import { currentDac, SET_RATIO } from '../../blocks/current-dac.js';
import { Machine } from '../../blocks/machine.js';
import { Nvm } from '../../blocks/nvm.js';
import { relativeTo } from '../../blocks/rating.js';
import { computed } from '../../sim/cell.js';
import { EPSILON, threshold } from '../../sim/threshold.js';
import { volts } from '../../sim/units.js';
import { defineChip } from '../definition.js';
import { protocol } from './protocol.js';
import { FULL_SCALE, tables } from './tables.js';

const ADDRESS = 0x2f;

// Electrical Characteristics: SET Current, SET External Resistance and OUT Voltage Range.
const MAX_SET_AMPS = 120e-6;
const RSET_RANGE = [
  [4.5, 2.25e3, 45e3],
  [20, 10e3, 200e3],
] as const;
const OUT_HEADROOM = 0.5;
const MAX_OUT_VOLTS = 13;

export const max8738 = defineChip(tables, (chip) => {
  const { pins, figures, components } = chip;

  const { resetThreshold, resetHysteresis } = figures;
  const powered = threshold(
    pins.avdd,
    resetThreshold + EPSILON,
    resetThreshold - resetHysteresis - EPSILON,
  );
  powered.changed.on(() => pins.avdd.ramping && chip.assume('MAX8738-09'));
  const hvGood = comparator(pins.hv, figures.hvThreshold, figures.hvHysteresis);
  const whyHvLow = (): string =>
    `HV is ${volts(pins.hv.value)} and must be above ${volts(figures.hvThreshold)}`;

  const nvm = new Nvm(chip, {
    name: 'EEPROM',
    largest: FULL_SCALE,
    powered,
    programming: { good: hvGood, whyNot: whyHvLow },
  });
  const device = new Machine(chip, {
    address: ADDRESS,
    protocol: protocol(chip, nvm, whyHvLow),
    powered,
    nvm,
    conditions: { hvGood },
  });
  const code = device.watch('dac');
  const armed = device.watch('armed');

  const dac = currentDac(pins.out, {
    avdd: pins.avdd,
    topOhms: components.R1,
    bottomOhms: components.R2,
    rsetOhms: components.RSET,
    share: computed([code, powered], () => (powered.value ? code.value / FULL_SCALE : 0)),
    settleNs: figures.settlingTime,
  });
  const out = { name: 'OUT', net: pins.out, waiver: 'VCOM' };

  return {
    powered,
    device,
    nvm,
    code,
    settledNs: dac.settledNs,
    busHighVolts: () => 2.1,
    fields: {
      armed: { text: 'In program mode', cell: computed([armed], () => armed.value === 1) },
    },
    limits: () => [
      dac.isetLimit(MAX_SET_AMPS),
      dac.rsetLimit(...RSET_RANGE),
      ...dac.rangeLimits((pins.avdd.nominal() ?? 0) * SET_RATIO + OUT_HEADROOM, MAX_OUT_VOLTS),
    ],
    ratings: [
      dac.isetRating(MAX_SET_AMPS),
      dac.rsetRating(...RSET_RANGE),
      { ...out, max: MAX_OUT_VOLTS },
      { ...out, min: relativeTo('VSET', dac.setVolts(), OUT_HEADROOM), settled: true },
    ],
  };
});
