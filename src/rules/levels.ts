import type { Pin } from '../blocks/pin.js';
import type { Chip } from '../chips/chip.js';
import type { PinSpec, Range } from '../chips/definition.js';
import { LIMIT_SLACK, volts } from '../sim/units.js';
import { type Requirement, watchForViolations } from './violations.js';
import type { RuleContext } from './context.js';

/** The thresholds are specified only while the supply is in its range. */
function isSupplied({ parts, supply, definition }: Chip): boolean {
  const [min] = definition.pins[supply?.[0] ?? '']?.operating ?? [-Infinity];
  return parts.powered.value && (supply?.[1].value ?? 0) >= min - LIMIT_SLACK;
}

function requirementOf(
  { findings }: RuleContext,
  chip: Chip,
  [name, pin]: readonly [string, Pin],
  { logic = [0, 0], analog }: PinSpec,
): Requirement {
  const supply = chip.supply?.[1];
  const thresholds = (): Range => (typeof logic === 'function' ? logic(supply?.value ?? 0) : logic);
  const isBare = (): boolean => !analog && pin.value === 1 && pin.root.bareOne !== undefined;
  const isBetween = (): boolean => {
    const [vil, vih] = thresholds();
    return pin.value > vil + LIMIT_SLACK && pin.value < vih - LIMIT_SLACK;
  };
  const describe = (): string => {
    const [vil, vih] = thresholds().map(volts);
    const levels = `reads low up to ${vil} and high from ${vih}`;
    return isBare()
      ? `had ${name.toUpperCase()} set to a bare 1, which is 1 V. The pin ${levels}. Write high, or 1V if that is what you mean.`
      : `had ${name.toUpperCase()} resting at ${volts(pin.value)}. The pin ${levels}; between the two a real part may read either. Drive it high or low.`;
  };
  return {
    nets: [pin],
    inputs: [chip.parts.powered, ...(supply ? [supply] : [])],
    broken: () => (isBare() || isBetween()) && isSupplied(chip),
    onlyIfSettled: () => !isBare(),
    report: ({ timeNs, place }, count) =>
      findings.raise({
        rule: 'undefined-level',
        chip,
        count,
        timeNs,
        place: (isBare() ? pin.root.bareOne?.place : undefined) ?? place,
        subject: name,
        text: describe,
      }),
  };
}

/** undefined-level */
export function undefinedLevels(context: RuleContext): void {
  const requirements = context.chips.flatMap((chip) =>
    Object.entries(chip.config.pins).flatMap((entry) => {
      const spec = chip.definition.pins[entry[0]];
      return spec?.logic ? [requirementOf(context, chip, entry, spec)] : [];
    }),
  );
  watchForViolations(context, requirements);
}
