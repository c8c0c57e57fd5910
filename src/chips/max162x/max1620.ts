import { delayed } from '../../blocks/comparator.js';
import { datasheet } from '../../blocks/figure.js';
import { all, Cell, type Flag, when } from '../../sim/cell.js';
import { us } from '../../sim/units.js';
import { type ChipContext, defineChip, type Tables } from '../definition.js';
import { converter, inputs } from './converter.js';
import { FULL_SCALE, logicPin, MID_SCALE, shared } from './tables.js';

/** Timing Characteristics: t1, t2, t3 and t4 are all this long. */
const PULSE_NS = us(1);

// prettier-ignore
const tables = {
  ...shared,
  part: 'MAX1620',
  title: 'Adjustable LCD bias supply, stepped by UP and DN',
  pins: {
    ...shared.pins,
    up: logicPin('A rising edge makes the output larger'),
    dn: logicPin('A rising edge makes the output smaller'),
    shdn: logicPin('Low shuts it down'),
  },
  behaviours: {
    ...shared.behaviours,
    'MAX1620-01': datasheet('UP makes the output one step larger and DN one step smaller, whatever its sign. The counter stops at its ends.'),
    'MAX1620-02': datasheet('Holding both high for 1 µs returns the code to 16. Each pulse, and each gap, must last 1 µs.'),
    'MAX1620-03': datasheet('With SHDN low it is shut down, and ignores UP and DN.'),
  },
} as const satisfies Tables;

interface StepPin {
  readonly name: string;
  readonly high: Flag;
  /** What it adds to the size of the output. */
  readonly by: 1 | -1;
  roseNs: number;
  fellNs: number;
  /** Its latest step hit the end of the range, which is not a mistake if a reset follows. */
  blocked: boolean;
}

/** The up/down counter, and the checks on its pulses. */
function counter(
  chip: ChipContext<typeof tables>,
  [up, dn]: [StepPin, StepPin],
  state: {
    powered: Flag;
    running: Flag;
    negative: Flag;
  },
): Cell<number> {
  const { clock } = chip;
  const { running } = state;
  const code = new Cell(MID_SCALE);
  let poweredNs = -Infinity;
  state.powered.changed.on(() => {
    poweredNs = clock.now;
    code.set(MID_SCALE);
  });
  when(delayed(clock, all(up.high, dn.high, running), PULSE_NS), true, () => {
    code.set(MID_SCALE);
    up.blocked = dn.blocked = false;
  });

  const check = (parameter: string, text: string, sinceNs: number): void =>
    chip.checkPulse({ parameter, text, actualNs: clock.now - sinceNs, limitNs: PULSE_NS });
  const rise = (pin: StepPin, other: StepPin): void => {
    check('t2', `the low time of ${pin.name}`, pin.fellNs);
    if (!other.high.value) check('t3', 'the gap between UP and DN', other.fellNs);
    pin.roseNs = clock.now;
    const next = code.value + (state.negative.value ? pin.by : -pin.by);
    pin.blocked = next < 0 || next > FULL_SCALE;
    if (!pin.blocked) code.set(next);
  };
  const fall = (pin: StepPin, other: StepPin): void => {
    check('t1', `the high time of ${pin.name}`, pin.roseNs);
    if (other.high.value)
      check('t4', 'the time with UP and DN both high', Math.max(up.roseNs, dn.roseNs));
    pin.fellNs = clock.now;
    if (!pin.blocked) return;
    pin.blocked = false;
    chip.report({
      rule: 'value-out-of-range',
      text: `was stepped past code ${code.value}, the end of its range. Count the pulses from a reset, which gives 16.`,
    });
  };
  for (const [pin, other] of [
    [up, dn],
    [dn, up],
  ] as const) {
    pin.high.changed.on(() => {
      // A pin that is tied high rises with VDD, which is not a pulse.
      if (running.value && clock.now > poweredNs) (pin.high.value ? rise : fall)(pin, other);
    });
  }
  return code;
}

export const max1620 = defineChip(tables, (chip) => {
  const { pins } = chip;
  const given = inputs(chip);
  const { powered, negative, logic } = given;
  const running = all(powered, logic(pins.shdn));
  const idle = { roseNs: -Infinity, fellNs: -Infinity, blocked: false };
  const up: StepPin = { name: 'UP', high: logic(pins.up), by: 1, ...idle };
  const dn: StepPin = { name: 'DN', high: logic(pins.dn), by: -1, ...idle };
  const code = counter(chip, [up, dn], { powered, running, negative });
  const limits = converter(chip, given, { code, running, lcdWanted: new Cell(true) });
  return { powered, enabled: running, code, ...limits };
});
