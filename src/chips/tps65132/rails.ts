/** Sections 8.3.4, LDO Regulator, and 8.3.5, Negative Charge Pump. */
import { chargeTimeNs, comparator, latch } from '../../blocks/comparator.js';
import type { RegisterFile } from '../../blocks/registers/register-file.js';
import { switchedRail } from '../../blocks/switched-rail.js';
import { all, Cell, computed, type Flag, not, when } from '../../sim/cell.js';
import { Emitter } from '../../sim/emitter.js';
import { formatQuantity, us } from '../../sim/units.js';
import type { Switches } from './sequencer.js';
import type { Tps65132 } from './tables.js';
import type { Variant } from './variants.js';

const HIGHEST_CODE = 20;
const [LOWEST_VOLTS, VOLTS_PER_CODE] = [4, 0.1];
const START_UP = {
  fast: { positiveNs: us(140), negativeAmps: 0.05 },
  slow: { positiveNs: us(500), negativeAmps: 0.0125 },
};

interface RailParts extends Switches {
  readonly file: RegisterFile;
  readonly variant: Variant;
  readonly sync: Flag;
  /** Both rails discharge, whatever DISP and DISN are. */
  readonly mustDischarge: Flag;
}

function setPoint(chip: Tps65132, file: RegisterFile, name: string, sign: 1 | -1): Cell<number> {
  const register = file.named(name);
  const code = file.cellOf(register);
  const most = chip.options.highCodes === 'clamp' ? HIGHEST_CODE : Infinity;
  file.wrote.on((write) => {
    if (write.register !== register || code.value <= HIGHEST_CODE) return;
    chip.assume('TPS65132-11');
    const text = `was sent code ${code.value} for ${name}, for which it has no voltage. Keep it within 0 to ${HIGHEST_CODE}: 4.0 to 6.0 V.`;
    chip.report({ rule: 'value-out-of-range', text });
  });
  return computed(
    [code],
    () =>
      sign * chip.figures.outputGain * (LOWEST_VOLTS + VOLTS_PER_CODE * Math.min(most, code.value)),
  );
}

/** Firmware can set APPS only once it has raised an enable, so it has until VNEG stops. */
function watchLoad(chip: Tps65132, on: Flag, apps: Flag, limitAmps: Cell<number>): void {
  const { load } = chip.pins.outn;
  const heavy = comparator(load, chip.figures.vnegLimit * (1 + 1e-6));
  const short = computed(
    [on, heavy, apps, limitAmps],
    () => on.value && heavy.value && !apps.value && limitAmps.value <= chip.figures.vnegLimit,
  );
  const over = new Emitter();
  when(short, false, () => over.emit());
  when(short, true, () => {
    const text =
      `had ${formatQuantity(Math.max(load.value, load.endValue), 'A')} drawn from VNEG with APPS clear, where it gives ` +
      `${formatQuantity(limitAmps.value, 'A')}, so VNEG fell short. Set bit 6 of register 03h, and keep it in each write there.`;
    chip.report({
      rule: 'rail-overloaded',
      text,
      pending: { due: over, stillApplies: () => short.value || !on.value },
    });
  });
}

export function rails(chip: Tps65132, parts: RailParts): void {
  const { pins, figures } = chip;
  const { file, variant, positive, negative, sync, mustDischarge } = parts;
  const config = file.named('CONFIG');
  const bit = (name: string): Flag =>
    computed([file.cellOf(config)], () => file.field(config, name) === 1);
  const discharge = (chosen: Flag, ohms: number): Cell<number> =>
    computed([chosen, mustDischarge], () =>
      chosen.value || mustDischarge.value ? ohms : Infinity,
    );
  const { positiveNs, negativeAmps } = START_UP[variant.startUp];
  const [vpos, vneg] = [setPoint(chip, file, 'VPOS', 1), setPoint(chip, file, 'VNEG', -1)];

  const apps = bit('APPS');
  const doubled = (amps: number): number => (apps.value ? 2 * amps : amps);
  const synced: Flag = new Cell(false);
  const limitAmps = computed([apps, synced], () =>
    synced.value ? figures.syncLimit : doubled(figures.vnegLimit),
  );
  const bothGood = all(
    switchedRail(pins.outp, {
      on: positive,
      volts: vpos,
      rampNs: () => positiveNs,
      slews: true,
      limitAmps: new Cell(figures.vposLimit),
      dischargeOhms: discharge(bit('DISP'), figures.vposDischarge),
    }),
    switchedRail(pins.outn, {
      on: negative,
      volts: vneg,
      rampNs: () => chargeTimeNs(pins.outn.farads, -vneg.value, doubled(negativeAmps)),
      slews: true,
      limitAmps,
      dischargeOhms: discharge(bit('DISN'), figures.vnegDischarge),
    }),
  );
  if (variant.family === 'S') {
    const released = all(sync, latch(bothGood, not(negative)));
    released.changed.on(() => synced.set(released.value));
  }
  pins.outp.nominal = () => vpos.value;
  pins.outn.nominal = () => vneg.value;
  watchLoad(chip, negative, apps, limitAmps);
}
