import { comparator } from '../../blocks/comparator.js';
import { Nvm } from '../../blocks/nvm.js';
import { all, not, when } from '../../sim/cell.js';
import { volts } from '../../sim/units.js';
import type { Power } from './power.js';
import type { Isl78419 } from './tables.js';

/** IVR. "Initial VCOM Setting" gives the conditions of a store, which may fail outside them. */
export function initialValueRegister(chip: Isl78419, { powered, running, en }: Power): Nvm {
  const { clock, pins, figures, options } = chip;
  const loses = options.lowVghStore === 'lost';
  const good = comparator(pins.vgh, figures.vghThreshold);
  const whyNot = (): string =>
    `VGH is ${volts(pins.vgh.value)} and must be above ${volts(figures.vghThreshold)}`;
  const programming = loses ? { good, whyNot } : undefined;
  const nvm = new Nvm(chip, { name: 'IVR', powered, programming });
  when(all(nvm.busy, not(good), powered), true, () => chip.assume('ISL78419-08'));

  const biased = all(running, comparator(pins.avdd, figures.avddThreshold));
  const whyNotBiased = (): string =>
    running.value
      ? `AVDD is ${volts(pins.avdd.value)}`
      : en.value
        ? 'its boost is not running'
        : 'EN is low';
  // Checked from an alarm, so that a power cut which also drops EN counts as a torn store.
  const checkBias = clock.alarm(() => {
    const { store } = nvm;
    if (store?.fate !== 'kept' || biased.value) return;
    chip.assume('ISL78419-08');
    if (!loses) return;
    store.fate = 'lost';
    chip.report({
      rule: 'store-lost',
      text:
        `ACKed a store but did not keep it: ${whyNotBiased()}, and a store is specified only ` +
        `with the chip enabled and AVDD at 8 V. ${nvm.stillHolds}. Let the soft-start end before ` +
        'storing, and keep EN high until the store has ended.',
    });
  });
  when(all(nvm.busy, not(biased)), true, () => checkBias.after(0));
  return nvm;
}
