import { chargeTimeNs, comparator, delayed, latch, logicInput } from '../../blocks/comparator.js';
import type { DesignLimit } from '../../blocks/figure.js';
import type { Rating } from '../../blocks/rating.js';
import {
  boost,
  currentLimited,
  DIODE_DROP,
  feedbackVolts,
  gated,
  MIN_LOAD_AMPS,
  openDrain,
  reservoir,
  softStart,
} from '../../blocks/regulator.js';
import { all, Cell, type Flag, not, when } from '../../sim/cell.js';
import { derive, greater, lesser, scaled } from '../../sim/derived.js';
import { Net } from '../../sim/net.js';
import { defineChip } from '../definition.js';
import { type Lt1942, tables } from './tables.js';

const SS_FULL_VOLTS = 1.25;
/** The dim end of the 8:1 range, where FB4 is a tenth of CTRL4. The table has FB4 at a CTRL4 of 1 V. */
const DIMMEST = { ctrl4: 0.25, fb4: 0.025 };
const MAX_STRING_AMPS = 0.035;
const MAX_SWITCH_VOLTS = 36;

const softStartNs = ({ figures }: Lt1942, farads = 0): number =>
  chargeTimeNs(farads, SS_FULL_VOLTS, figures.softStartCurrent);

/** The AVDD switcher. Returns the power-good latch. */
function avddSupply(chip: Lt1942, running: Flag): Flag {
  const { clock, pins, figures, components } = chip;
  const volts = feedbackVolts(figures.fb1Voltage, components.R1, components.R2);
  const switcher = boost(pins.avdd, {
    input: pins.vcc,
    setPoint: softStart(clock, running, volts, softStartNs(chip, components.CSS1)),
    switchLimitAmps: figures.sw1Limit,
  });
  const good = latch(comparator(pins.vout1, (volts * figures.powerGood) / 100), not(running));
  const disconnects = chip.options.avddDisconnect === 'true';
  pins.vout1.drive(disconnects ? switcher : pins.avdd);
  pins.avdd.drive(disconnects ? reservoir(pins.avdd, gated(pins.vout1, good)) : switcher);
  pins.avdd.nominal = () => volts;
  pins.pgood.drive(openDrain(chip.high, good));
  return good;
}

function gateSupplies({ clock, pins, figures, components }: Lt1942, good: Flag): void {
  const { vcc, voff, vout3 } = pins;

  const voffVolts = feedbackVolts(figures.nfb2Voltage, components.R3, components.R4);
  // An inverter's load can draw its switch limit × VCC / (VCC + |VOFF|).
  const deepest = derive(clock, [vcc, voff.load], (v) =>
    Math.min(0, v(vcc) * (1 - figures.sw2Limit / Math.max(v(voff.load), MIN_LOAD_AMPS))),
  );
  const voffSetPoint = softStart(clock, good, voffVolts, figures.railRampTime);
  voff.drive(reservoir(voff, greater(voffSetPoint, deepest), -1));
  voff.nominal = () => voffVolts;

  const vonVolts = feedbackVolts(figures.fb3Voltage, components.R5, components.R6);
  const setPoint = softStart(clock, good, vonVolts, figures.railRampTime);
  pins.d3.drive(boost(vout3, { input: vcc, setPoint, switchLimitAmps: figures.sw3Limit }));
  const connected = delayed(
    clock,
    good,
    chargeTimeNs(components.CT, figures.ctThreshold, figures.ctCurrent),
  );
  vout3.drive(
    reservoir(vout3, currentLimited(vout3, gated(pins.d3, connected), figures.vout3Limit)),
  );
  vout3.nominal = () => vonVolts;
}

function ledDriver(chip: Lt1942, running: Flag, open: Flag): void {
  const { clock, pins, figures, components } = chip;
  const on = all(running, logicInput(pins.ctrl4, ...tables.pins.ctrl4.logic));
  const ramp = softStart(clock, on, 1, softStartNs(chip, components.CSS4));
  const gain = (figures.fb4Dimmed - DIMMEST.fb4) / (1 - DIMMEST.ctrl4);
  const dimmed = scaled(pins.ctrl4, gain, figures.fb4Dimmed - gain);
  const fb4 = lesser(new Net(clock, figures.fb4Voltage), dimmed);
  pins.ctrl4.changed.on(() => on.value && chip.assume('LT1942-08'));

  pins.iled.drive(
    derive(clock, [ramp, fb4, open], (v) => (open.value ? 0 : (v(ramp) * v(fb4)) / components.R7)),
  );
  const strings = Number(chip.options.strings);
  pins.led1.drive(scaled(pins.iled, 1 / strings));
  if (strings === 2) pins.led2.drive(pins.led1);

  const boosted = derive(
    clock,
    [ramp, open],
    (v) => v(ramp) * (open.value ? figures.openClamp : components.VLED),
  );
  pins.d4.drive(greater(boosted, scaled(pins.vcc, 1, -DIODE_DROP)));
}

function designLimits({ pins, figures, components, options }: Lt1942): DesignLimit[] {
  const boosted = { unit: 'V', min: pins.vcc.nominal(), max: MAX_SWITCH_VOLTS } as const;
  const stringAmps = figures.fb4Voltage / components.R7 / Number(options.strings);
  // prettier-ignore
  return [
    { name: 'AVDD', value: pins.avdd.nominal(), ...boosted, component: 'R1', remedy: 'It is 1.25 V × (1 + R1/R2), between VCC and the rating of SW1.' },
    { name: 'VON', value: pins.vout3.nominal(), ...boosted, component: 'R5', remedy: 'It is 1.25 V × (1 + R5/R6), between VCC and the rating of SW3.' },
    { name: 'VOFF', value: pins.voff.nominal(), unit: 'V', min: -MAX_SWITCH_VOLTS, component: 'R3', remedy: 'It is −0.15 V × (1 + R3/R4).' },
    { name: 'VLED', value: components.VLED, unit: 'V', max: 38, component: 'VLED', remedy: 'The open-string clamp may act from there: use fewer LEDs in a string.' },
    { name: 'ILED', value: options.strings === '2' ? stringAmps : undefined, unit: 'A', max: MAX_STRING_AMPS, component: 'R7', remedy: 'That is the current into each of LED1 and LED2: raise R7.' },
  ];
}

function ratings({ pins, options }: Lt1942, running: Flag): Rating[] {
  const boosts = { AVDD: pins.avdd, VON: pins.vout3 };
  const strings: Record<string, Net> =
    options.strings === '2' ? { LED1: pins.led1, LED2: pins.led2 } : {};
  // prettier-ignore
  return [
    ...Object.entries(boosts).map(([name, rail]): Rating => (
      { name: 'VCC', net: pins.vcc, max: rail.nominal(), during: running, waiver: name, remedy: `A boost cannot hold ${name} under its input.` }
    )),
    ...Object.entries(strings).map(([name, net]): Rating => (
      { name, net, unit: 'A', max: MAX_STRING_AMPS, absolute: true, waiver: 'ILED' }
    )),
  ];
}

export const lt1942 = defineChip(tables, (chip) => {
  const { pins, figures } = chip;
  const powered = comparator(pins.vcc, figures.leastVcc);
  const running = all(powered, logicInput(pins.shdn, ...tables.pins.shdn.logic));
  when(running, true, () => chip.assume('LT1942-06'));
  const open = new Cell(false);
  gateSupplies(chip, avddSupply(chip, running));
  ledDriver(chip, running, open);
  return {
    powered,
    enabled: running,
    fields: { open: { text: 'The LEDs are open; a test sets this', cell: open, settable: true } },
    limits: () => designLimits(chip),
    ratings: ratings(chip, running),
  };
});
