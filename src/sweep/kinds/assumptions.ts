import type { Chip } from '../../chips/chip.js';
import type { Kind } from '../kind.js';
import { outcomeOf } from '../outcome.js';
import { isPinned } from '../subject.js';
import { bootWith, splitSetting } from '../variation.js';

/** The options of the assumed behaviours that a chip has relied on. */
const assumedOptions = (chip: Chip) =>
  Object.entries(chip.definition.options).flatMap(([name, { behaviour, values }]) =>
    behaviour !== undefined && chip.assumptions.has(behaviour)
      ? [{ chip, name, behaviour, values }]
      : [],
  );

const noteOf = (text: string, names: readonly string[]): string[] =>
  names.length > 0 ? [`${text}: ${[...new Set(names)].sort().join(', ')}.`] : [];

/** `data` says, for each option, which assumption it varies. */
export const assumptions: Kind<Map<string, string>> = {
  listCases: (board, subject) => () => {
    const options = board.chips.flatMap(assumedOptions);
    const pinned = options.filter(({ chip, name }) => isPinned(subject, chip.id, name));
    const relied = board.chips.flatMap((chip) => [...chip.assumptions]);
    const fixed = relied.filter((id) => !options.some(({ behaviour }) => behaviour === id));
    const cases = options
      .filter((option) => !pinned.includes(option))
      .flatMap(({ chip, name, values }) =>
        values
          .filter((value) => value !== chip.config.options[name])
          .map((value) => ({ id: `${chip.id}.${name}=${value}` })),
      );
    const notes = [
      ...(relied.length === 0 ? ['The run relied on no assumed behaviour.'] : []),
      ...noteOf('Relied on, but with no option to vary', fixed),
      ...noteOf(
        'Left as you set them',
        pinned.map(({ chip, name }) => `${chip.id}.${name}`),
      ),
    ];
    const data = new Map(
      options.map(({ chip, name, behaviour }) => [
        `${chip.id}.${name}`,
        `It depends on ${behaviour}, which is assumed: ${chip.definition.behaviours[behaviour]?.text}`,
      ]),
    );
    return { cases, notes, data };
  },

  caseOf: (id) => ({ id: splitSetting(id).join('=') }),

  runner: (context, assumptionOf) => async (id) => {
    const [name, value] = splitSetting(id);
    const outcome = outcomeOf(await bootWith(context, name, value), context);
    if (outcome.status === 'pass') return outcome;
    const assumption = assumptionOf.get(name);
    return {
      ...outcome,
      summary: `with ${name}=${value}: ${outcome.summary}`,
      details: [...(assumption === undefined ? [] : [assumption]), ...outcome.details],
    };
  },
};
