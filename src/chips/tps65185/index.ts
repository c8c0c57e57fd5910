import { comparator, logicInput } from '../../blocks/comparator.js';
import { Nvm } from '../../blocks/nvm.js';
import { watchSettings } from '../../blocks/registers/lost-settings.js';
import { registerMap } from '../../blocks/registers/register-map.js';
import { Cell, computed, type Flag, track, when } from '../../sim/cell.js';
import { scaled } from '../../sim/derived.js';
import { defineChip } from '../definition.js';
import { Interrupts } from './interrupts.js';
import { inputs, Modes } from './modes.js';
import { rails, type Rails } from './rails.js';
import { Int1, Int2, registersOf, SETTINGS } from './registers.js';
import { Sequencer } from './sequencer.js';
import { FULL_SCALE, tables, type Tps65185, VIH } from './tables.js';
import { thermistor } from './thermistor.js';
import { Vcom } from './vcom.js';

/** VCOM DRIVER: the allowed operating range, with a microvolt to spare. */
const [VCOM_MIN, VCOM_MAX] = [-5.500001, 1.000001];

function watchFaults(
  chip: Tps65185,
  interrupts: Interrupts,
  { vn, vb, ...panel }: Rails,
  uvlo: Flag,
  stop: { inOrder: () => void; atOnce: () => void },
): void {
  const { pins, figures, temperature } = chip;
  const hotterThan = (degrees: number): Flag =>
    logicInput(temperature, degrees - figures.thermalHysteresis, degrees);
  const [over, under] = [
    comparator(pins.vcom, VCOM_MAX),
    comparator(scaled(pins.vcom, -1), -VCOM_MIN),
  ];
  const hot = comparator(temperature, figures.hotWarning);
  when(hot, true, () => chip.assume('TPS65185-32'));
  const vcomFault = computed([over, under], () => over.value || under.value);
  const inOrder = (name: string) => ({ name, stop: stop.inOrder });
  // prettier-ignore
  for (const fault of [
    { in: 'INT1', mask: Int1.TSD, present: hotterThan(figures.thermalShutdown), shutdown: inOrder('overheating') },
    { in: 'INT1', mask: Int1.HOT, present: hot },
    { in: 'INT1', mask: Int1.UVLO, present: uvlo, shutdown: inOrder('undervoltage on VIN') },
    { in: 'INT2', mask: vb.bit, present: vb.low, shutdown: inOrder('undervoltage on VB') },
    { in: 'INT2', mask: vn.bit, present: vn.low, shutdown: inOrder('undervoltage on VN') },
    { in: 'INT2', mask: Int2.VCOMF, present: vcomFault, shutdown: { name: 'a fault on VCOM', stop: stop.atOnce } },
    ...Object.values(panel).map(({ bit, low }) => ({ in: 'INT2', mask: bit, present: low }) as const),
  ] as const) interrupts.watch(fault);
}

export const tps65185 = defineChip(tables, (chip) => {
  const { options, figures } = chip;
  const { supplied, uvlo, wakeup, pwrup, ready } = inputs(chip);
  /** It is out of SLEEP, which waits for the rails to discharge. */
  const awake: Flag = new Cell(false);

  const whyAsleep = (): string => (supplied.value ? 'WAKEUP fell' : 'VIN fell');
  const canStore: Flag = new Cell(false);
  const nvm = new Nvm(chip, {
    name: 'EEPROM',
    layout: [
      { name: 'VCOM', signal: 'stored', bytes: 2, mask: FULL_SCALE, factory: figures.factoryValue },
    ],
    powered: canStore,
    programming: { good: wakeup, whyNot: whyAsleep },
  });
  const { device, file } = registerMap(
    { ...chip, options: {} },
    {
      address: parseInt(options.address, 16),
      registers: registersOf(chip),
      powered: awake,
      nvm,
      whileBusy: options.busDuringStore === 'nacks' ? 'nack' : 'answer',
      ids: { unmapped: 'TPS65185-04' },
    },
  );
  file.wasRead.on(({ register: { name }, pointerWasSet }) => {
    if (!pointerWasSet) chip.assume('TPS65185-04');
    if (name === 'VCOM2' || name === 'REVID') chip.assume('TPS65185-35');
  });
  file.wrote.on(({ register }) => register.name === 'INT_EN1' && chip.assume('TPS65185-28'));

  const [vbGood, good] = [new Cell(false), new Cell(0)];
  const sequencer = new Sequencer(chip, {
    register: (name) => file.valueOf(file.named(name)),
    vbGood,
    good,
  });
  const supplies = rails(chip, file, sequencer);
  const list = Object.values(supplies);
  track([awake, ...list.map((supply) => supply.good)], () => {
    const { vb, vneg, vee, vpos, vddh } = supplies;
    const pg = list.reduce((sum, supply) => sum | (supply.good.value ? supply.bit : 0), 0);
    file.set(file.named('PG'), awake.value ? pg : 0);
    vbGood.set(vb.good.value);
    good.set(
      [vneg, vee, vpos, vddh].reduce((sum, rail, at) => sum | (Number(rail.good.value) << at), 0),
    );
  });

  const interrupts = new Interrupts(chip, file, awake);
  thermistor(chip, file, interrupts, { awake, wakeup });
  const forget = watchSettings(chip, {
    file,
    settings: SETTINGS,
    awake,
    inUse: sequencer.vb,
    supplied,
    cause: 'in SLEEP',
    remedy: 'Write them each time that WAKEUP has been low.',
  });
  const vcom = new Vcom(chip, {
    file,
    nvm,
    sequencer,
    interrupts,
    vbGood,
    wakeup,
    awake,
    whyAsleep,
    forget,
  });
  const modes = new Modes(chip, {
    file,
    sequencer,
    interrupts,
    wakeup,
    pwrup,
    awake,
    programming: vcom.programming,
  });
  watchFaults(chip, interrupts, supplies, uvlo, {
    inOrder: () => modes.down(),
    atOnce: () => {
      modes.down();
      sequencer.dropAll();
    },
  });

  when(wakeup, true, () => {
    canStore.set(true);
    awake.set(true);
    interrupts.restart();
    if (pwrup.value) modes.up();
  });
  when(wakeup, false, () => {
    canStore.set(false);
    modes.down();
    if (!supplied.value) sequencer.onVinLost();
    if (sequencer.vn.value) chip.assume('TPS65185-15');
    if (!sequencer.vn.value || options.sleepStarts === 'at-once') awake.set(false);
  });
  when(supplied, false, () => sequencer.onVinLost());
  when(sequencer.vn, false, () => awake.set(wakeup.value));

  return {
    powered: supplied,
    ready,
    device,
    nvm,
    code: vcom.code,
    registers: file,
    settledNs: () => vcom.storeDueNs,
    busHighVolts: () => VIH,
    fields: {
      asleep: { text: 'It is in SLEEP', cell: computed([awake], () => !awake.value) },
    },
  };
});
