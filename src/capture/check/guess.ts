/** A capture does not say what state its chips began in, so that has to be guessed. */
import type { Protocol } from '../../blocks/protocol.js';
import { POINTER_OPTION } from '../../blocks/registers/memory-map.js';
import type { OptionValue } from '../../board/plan.js';
import { type Preload, type Settings, unplaced } from '../../board/settings.js';
import type { Chip } from '../../chips/chip.js';

/** How the chips may differ from what the board says of them. */
export interface Guess {
  /** By `ID.NAME`. */
  readonly options: Readonly<Record<string, OptionValue>>;
  /** Registers that the firmware had written before the capture began, by `ID.CELL`. */
  readonly registers: Readonly<Record<string, number>>;
  /** What first reads have shown of NVMs with more than one value. */
  readonly contents?: readonly Preload[];
}

export const variationOf = ({ options, contents }: Guess): Settings => ({
  options: unplaced(options),
  contents,
});

export interface Fit {
  /** What was given, before anything was learned. */
  readonly given: Guess;
  readonly guess: Guess;
  /** The ids of the chips whose stored value a read has shown. */
  readonly learned: ReadonlySet<string>;
}

export const historyOf = ({ machine }: Chip): Protocol['history'] => machine?.spec.protocol.history;

export const storedOption = ({ id }: Chip): string => `${id}.factoryValue`;

export const pointerOption = ({ id }: Chip): string => `${id}.${POINTER_OPTION}`;

export const withOption = (guess: Guess, name: string, value: OptionValue): Guess => ({
  ...guess,
  options: { ...guess.options, [name]: value },
});

export const withCells = (
  guess: Guess,
  { id }: Chip,
  cells: Readonly<Record<string, number>>,
): Guess => ({
  ...guess,
  registers: {
    ...guess.registers,
    ...Object.fromEntries(Object.entries(cells).map(([cell, value]) => [`${id}.${cell}`, value])),
  },
});

/** Whether a guess has firmware using the chip before the capture began. */
export const wasUsed = ({ registers }: Guess, { id }: Chip): boolean =>
  Object.keys(registers).some((name) => name.startsWith(`${id}.`));

/** Leaves out what unplayed `chips` hold anyway, so that guesses with the same effect are equal. */
export function withoutDefaults(guess: Guess, chips: readonly Chip[]): Guess {
  const options = Object.entries(guess.options).filter(([name, value]) =>
    chips.every(
      (chip) => name !== storedOption(chip) || value !== chip.config.figures.factoryValue,
    ),
  );
  // Another option or other contents may change what a register holds at power-up.
  const isDefault = (name: string, value: number): boolean =>
    options.length === 0 &&
    !guess.contents &&
    chips.some(({ id, machine }) =>
      Object.keys(machine?.spec.protocol.cells ?? {}).some(
        (cell) => name === `${id}.${cell}` && machine?.cells(cell) === value,
      ),
    );
  const registers = Object.entries(guess.registers).filter((entry) => !isDefault(...entry));
  return {
    ...guess,
    options: Object.fromEntries(options),
    registers: Object.fromEntries(registers),
  };
}
