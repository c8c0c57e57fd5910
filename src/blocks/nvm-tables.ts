/** The behaviours, options and figures that every part with NVM adds to its tables. */
import { assumed, type Figure } from './figure.js';

/** No datasheet prints a longest store, so the max corner takes this many times the figure. */
const LONGEST_STORE = 1.5;

export const nvmBehaviours = {
  'NVM-01': assumed(
    'A store that loses a supply before it ends leaves a seeded value that is neither old nor new.',
  ),
  'NVM-02': assumed('Stores past the rated endurance still work.'),
};

export const nvmOptions = {
  tornWrite: {
    text: 'What an interrupted store leaves',
    values: ['random', 'old', 'new'],
    behaviour: 'NVM-01',
  },
  wornOut: {
    text: 'What stores do past the rating',
    values: ['works', 'stuck'],
    behaviour: 'NVM-02',
  },
} as const;

type NvmFigure = 'writeTime' | 'endurance' | 'factoryValue';

/** Give `endurance` as `Infinity` where none is rated. */
export const nvmFigures = (
  part: Record<NvmFigure, number> & { largest: number },
): Record<NvmFigure, Figure> => ({
  writeTime: {
    text: 'Length of a store (the max is assumed)',
    unit: 'ns',
    typ: part.writeTime,
    max: part.writeTime * LONGEST_STORE,
  },
  endurance: { text: 'Rated stores', unit: '', typ: part.endurance, whole: [1, 2 ** 53] },
  factoryValue: {
    text: 'What a new part holds',
    unit: '',
    typ: part.factoryValue,
    whole: [0, part.largest],
  },
});
