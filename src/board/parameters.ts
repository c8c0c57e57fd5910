import type { Corner, Figure, Option } from '../blocks/figure.js';
import type { ChipParameters } from '../chips/chip.js';
import type { ChipDefinition } from '../chips/definition.js';
import { at, InputError, quote } from '../sim/errors.js';
import { pickName } from '../sim/names.js';
import { giveWholeNumber, hex, parseQuantity } from '../sim/units.js';
import type { OptionValue, Written } from './plan.js';

type ParameterTables = Pick<ChipDefinition, 'figures' | 'options'>;

function figureValue(name: string, { unit, typ, whole }: Figure, text: string): number {
  const value = parseQuantity(text, unit);
  if (whole && !(Number.isInteger(value) && value >= whole[0] && value <= whole[1])) {
    throw new InputError(`${name} cannot be ${quote(text)}.`, giveWholeNumber(...whole));
  }
  // The models divide by currents and rates, but can do without a delay, a hysteresis or noise.
  const mayBeZero =
    whole !== undefined || unit === 'ns' || unit === '%' || /hysteresis/i.test(name);
  if (value * typ > 0 || typ === 0 || (value === 0 && mayBeZero)) return value;
  throw new InputError(
    `${name} cannot be ${quote(text)}.`,
    `Give a value ${typ < 0 ? 'below' : 'above'} zero.`,
  );
}

function optionValue(name: string, { values, orAddress }: Option, text: string): string {
  if (!orAddress || !/^\d|^[\da-f]+h$/i.test(text))
    return pickName(`value for ${name}`, text, values);
  const address = parseQuantity(text, '');
  if (Number.isSafeInteger(address))
    return values.find((value) => Number(value) === address) ?? `0x${hex(address)}`;
  throw new InputError(`${name} cannot be ${quote(text)}.`, 'Give an address, such as 0x80.');
}

/** The figures at a corner and the default options, with `overrides` laid over them in order. */
export function resolveParameters(
  owner: string,
  tables: ParameterTables,
  corner: Corner,
  overrides: Iterable<readonly [string, Written<OptionValue>]>,
): ChipParameters {
  const figures: Record<string, number> = {};
  const options: Record<string, string> = {};
  for (const [name, figure] of Object.entries(tables.figures))
    figures[name] = figure[corner] ?? figure.typ;
  for (const [name, { values }] of Object.entries(tables.options)) options[name] = values[0];

  for (const [written, { value, place }] of overrides) {
    at(place, () => {
      const name = pickName(`option of ${owner}`, written, [
        ...Object.keys(options),
        ...Object.keys(figures),
      ]);
      const [option, figure] = [tables.options[name], tables.figures[name]];
      if (option) options[name] = optionValue(name, option, String(value));
      else if (figure) figures[name] = figureValue(name, figure, String(value));
    });
  }
  return { figures, options };
}

/** The part in the speed grade that its options choose. */
export function withSpeedGrade(
  definition: ChipDefinition,
  { options }: ChipParameters,
): ChipDefinition {
  const { bus } = definition;
  const [grade] = Object.entries(definition.options).flatMap(
    ([name, { grades }]) => grades?.[options[name] ?? ''] ?? [],
  );
  return bus && grade ? { ...definition, bus: { ...bus, ...grade } } : definition;
}

/** Sorts `ID.NAME` options by the chip, or the panel, that they are for. */
export function optionsByOwner(
  options: Iterable<readonly [string, Written<OptionValue>]>,
  owners: readonly string[],
): Map<string, [string, Written<OptionValue>][]> {
  const sorted = new Map(
    owners.map((owner): [string, [string, Written<OptionValue>][]] => [owner, []]),
  );
  for (const [key, written] of options) {
    at(written.place, () => {
      const dot = key.indexOf('.');
      if (dot < 0) {
        throw new InputError(
          `The option ${quote(key)} does not name its chip.`,
          `Write it as ${owners[0]}.${key}.`,
        );
      }
      sorted.get(pickName('chip', key.slice(0, dot), owners))?.push([key.slice(dot + 1), written]);
    });
  }
  return sorted;
}
