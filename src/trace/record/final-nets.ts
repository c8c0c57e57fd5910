/** The `expect` lines that hold a recording's analog results. */
import { Pin } from '../../blocks/pin.js';
import type { Board } from '../../board/board.js';
import type { Signal } from '../../board/signal.js';
import type { Expectation } from '../statement.js';

/** Two steps of an 8-bit DAC, and under what a change to the next 1% resistor makes. */
const TOLERANCE = 0.005;
/** In millivolts and in microamps. */
const MIN_TOLERANCE = 5;

/** The board's nets. A chip that drives none of them has its outputs taken for nets. */
export function netsOf({ signals, chips }: Board): Signal[] {
  const unnamed = chips.flatMap(({ definition, config }) => {
    const outputs = Object.entries(config.pins)
      .filter(([name]) => ['output', 'rail'].includes(definition.pins[name]?.kind ?? ''))
      .map(([, pin]) => pin.name);
    return outputs.every((name) => name.includes('.')) ? outputs : [];
  });
  return signals.all.filter(
    ({ name, net, unit }) =>
      net instanceof Pin &&
      (unit === 'V' || unit === 'A') &&
      (!name.includes('.') || unnamed.includes(name)),
  );
}

const stepsIn = (unit: Signal['unit']): number => (unit === 'V' ? 1e3 : 1e6);

export function toleranceFor(unit: Signal['unit'], value: number): number {
  const steps = Math.abs(Math.round(value * stepsIn(unit)));
  return Math.max(MIN_TOLERANCE, Math.ceil(steps * TOLERANCE)) / stepsIn(unit);
}

/** "expect vcom = 2.797V +- 14mV" */
export function expectNet({ name, unit }: Signal, value: number): Expectation {
  const [large, small] = unit === 'V' ? ['V', 'mV'] : ['mA', 'uA'];
  return {
    kind: 'expect',
    signal: name,
    comparison: '=',
    value: `${Math.round(value * stepsIn(unit)) / 1e3}${large}`,
    tolerance: `${Math.round(toleranceFor(unit, value) * stepsIn(unit))}${small}`,
  };
}
