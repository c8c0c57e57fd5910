import { comparator, delayed, logicInput } from '../../blocks/comparator.js';
import { Nvm } from '../../blocks/nvm.js';
import { watchSettings } from '../../blocks/registers/lost-settings.js';
import { nvmLayoutOf, type RegisterFile } from '../../blocks/registers/register-file.js';
import { registerMap } from '../../blocks/registers/register-map.js';
import type { Register } from '../../blocks/registers/register.js';
import { all, Cell, computed, type Flag, not, track, when } from '../../sim/cell.js';
import type { Net } from '../../sim/net.js';
import { formatTime, hex } from '../../sim/units.js';
import { defineChip } from '../definition.js';
import { rails } from './rails.js';
import { CONTROL, registersOf, SETTINGS } from './registers.js';
import { sequencer, type Switches } from './sequencer.js';
import { tables, type Tps65132, VIH, VIL } from './tables.js';
import { type Variant, VARIANTS } from './variants.js';

const level = (pin: Net): Flag => logicInput(pin, VIL, VIH);
const any = (...flags: Flag[]): Flag => computed(flags, () => flags.some(({ value }) => value));

/** A read-modify-write that began from the EEPROM, and so undid a setting. */
function watchStaleReads(chip: Tps65132, file: RegisterFile): void {
  const control = file.named('CONTROL');
  const readFromEeprom = new Set<Register>();
  file.wasRead.on(({ register }) => {
    const fromEeprom = file.field(control, 'EE_DR') === 1;
    if (fromEeprom) chip.assume('TPS65132-16');
    if (fromEeprom && Object.keys(register.fields).length > 1) readFromEeprom.add(register);
    else readFromEeprom.delete(register);
  });
  file.wrote.on(({ register, before }) => {
    if (register === control) readFromEeprom.clear();
    if (!readFromEeprom.delete(register)) return;
    const [now, kept] = [file.valueOf(register), file.kept(register)];
    if (now === kept || ((before ^ kept) & (before ^ now)) === 0) return;
    const text =
      `went from ${hex(before)}h to ${hex(now)}h in register ${hex(register.at)}h, after a read that gave the EEPROM's ` +
      `${hex(kept)}h because EE/DR was set. Clear EE/DR in register ffh before a read-modify-write.`;
    chip.report({ rule: 'setting-lost', text });
  });
}

export const tps65132 = defineChip(tables, (chip) => {
  const { clock, pins, figures, options } = chip;
  const printed: Variant = VARIANTS[options.variant];
  const variant =
    figures.factoryValue === Infinity ? printed : { ...printed, code: figures.factoryValue };
  const [isA, isS] = [variant.family === 'A', variant.family === 'S'];

  const powered = comparator(pins.vin, figures.uvlo, figures.uvloHysteresis);
  const [enp, enn] = isS ? [level(pins.en), level(pins.sync)] : [level(pins.enp), level(pins.enn)];
  const enabled = isS ? enp : any(enp, enn);
  const running = isA ? powered : all(powered, enabled);
  const hot = logicInput(
    chip.temperature,
    figures.thermalShutdown - figures.thermalHysteresis,
    figures.thermalShutdown,
  );
  when(hot, true, () => chip.assume('TPS65132-25'));
  const canRun = all(delayed(clock, powered, isA ? figures.startDelay : 0), not(hot));

  const whyStopped = (): string =>
    powered.value ? `${isS ? 'EN is' : 'ENP and ENN are both'} low` : 'VIN fell';
  const registers = registersOf(variant);
  const canStore: Flag = new Cell(false);
  const nvm = new Nvm(chip, {
    name: 'EEPROM',
    layout: nvmLayoutOf(registers),
    powered: canStore,
    programming: { good: running, whyNot: whyStopped },
  });
  track([running], () => canStore.set(running.value));

  /** The registers hold what they are given. */
  const awake: Flag = new Cell(false);
  const { device, file } = registerMap(
    { ...chip, options: {} },
    {
      address: 0x3e,
      registers,
      powered: awake,
      nvm,
      whileBusy: options.busDuringStore,
      storeStarts: options.storeStarts,
      showsStored: { at: CONTROL.at, mask: CONTROL.EE_DR },
      allowsUnmappedReads: true,
      ids: { unmapped: 'TPS65132-05', store: 'TPS65132-14' },
    },
  );
  nvm.begun.on(() => chip.assume('TPS65132-14'));
  file.wasRead.on(({ pointerWasSet }) => pointerWasSet || chip.assume('TPS65132-05'));
  watchStaleReads(chip, file);

  const byPins = (): Switches => {
    const boostGood = delayed(clock, all(canRun, enabled), figures.boostTime);
    return { positive: all(enp, boostGood), negative: all(enn, boostGood) };
  };
  const switches = isS ? sequencer(chip, file, enp, canRun) : byPins();
  const inUse = any(switches.positive, switches.negative);
  const mustDischarge = isA ? not(powered) : not(all(powered, any(enp, enn)));
  rails(chip, { ...switches, file, variant, sync: enn, mustDischarge });

  // An S keeps its registers for as long as its rails take to stop.
  const keeps = options.reloadOnEnable === 'false';
  track([powered, running, inUse], () =>
    awake.set(running.value || (powered.value && (keeps || inUse.value))),
  );
  let written = false;
  file.wrote.on(() => (written = true));
  when(running, true, () => written && !isA && chip.assume('TPS65132-08'));
  watchSettings(chip, {
    file,
    settings: SETTINGS,
    awake,
    inUse,
    supplied: powered,
    cause: `when ${isS ? 'EN' : 'both enables'} went low`,
    remedy: 'Write them each time that it is enabled, or store them once with WED.',
  });

  const whyNot = (): string => {
    if (!running.value) return whyStopped();
    chip.assume('TPS65132-09');
    return `it ignores the bus for ${formatTime(figures.busDelay)} while it loads its registers`;
  };
  return {
    powered,
    ready: { flag: delayed(clock, running, figures.busDelay), whyNot },
    device,
    nvm,
    registers: file,
    busHighVolts: () => VIH,
  };
});
