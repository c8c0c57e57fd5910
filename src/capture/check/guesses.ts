/** A capture does not say what state its chips began in, so that is found by trial. */
import type { Protocol } from '../../blocks/protocol.js';
import { POINTER_OPTION } from '../../blocks/registers/memory-map.js';
import { POINTER_SET } from '../../blocks/registers/memory-checks.js';
import type { Board } from '../../board/board.js';
import type { OptionValue } from '../../board/plan.js';
import { type Preload, type Settings, unplaced } from '../../board/settings.js';
import type { Chip } from '../../chips/chip.js';
import { answersAt } from '../../i2c/device.js';
import { findName } from '../../sim/names.js';
import type { Disagreement } from './disagreements.js';
import { contentsOf, pointerOf } from './first-reads.js';
import { Replay, type ReplayOptions } from './replay.js';
import type { Survey } from './survey.js';
import type { ChipObserver } from './chip-observer.js';

/** How the chips may differ from what the board says of them. */
export interface Guess {
  /** By `ID.NAME`. */
  readonly options: Readonly<Record<string, OptionValue>>;
  /** Registers that the firmware had written before the capture began, by `ID.CELL`. */
  readonly registers: Readonly<Record<string, number>>;
  /** What first reads have shown of NVMs with more than one value. */
  readonly contents?: readonly Preload[];
}

/** Makes a fresh board, with these settings over the user's own. */
export type BoardMaker = (variation: Settings) => Board;

export const variationOf = ({ options, contents }: Guess): Settings => ({
  options: unplaced(options),
  contents,
});

export interface Fit {
  /** What was given, before anything was learned. */
  readonly premise: Guess;
  readonly guess: Guess;
  /** The ids of the chips whose stored value a read has shown. */
  readonly learned: ReadonlySet<string>;
}

/** Puts a value into a guess, for something that a read may show. */
type Unknown = (guess: Guess, value: number) => Guess;

const AS_THE_BOARD_SAYS: Guess = { options: {}, registers: {} };

export const historyOf = ({ machine }: Chip): Protocol['history'] => machine?.spec.protocol.history;

export const storedOption = ({ id }: Chip): string => `${id}.factoryValue`;

export const pointerOption = ({ id }: Chip): string => `${id}.${POINTER_OPTION}`;

const hasArrays = ({ machine }: Chip): boolean => machine?.spec.protocol.arrays !== undefined;

/** Reads can show more of it than one stored value. */
const showsMore = (chip: Chip): boolean =>
  hasArrays(chip) || Object.values(chip.definition.figures).some(({ shownBy }) => shownBy);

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

/** Readies a board that was made with a guess's options. */
export function replayOf(
  board: Board,
  survey: Survey,
  { registers }: Guess,
  options: ReplayOptions,
): Replay {
  for (const { id, machine } of board.chips) {
    for (const cell of Object.keys(machine?.spec.protocol.cells ?? {})) {
      const value = registers[`${id}.${cell}`];
      if (value !== undefined) machine?.poke(cell, value);
    }
  }
  return new Replay(board, survey, options);
}

/** Whether `a` explains the capture with fewer problems than `b`. */
const isBetter = (a: Replay, b: Replay): boolean =>
  (a.faults - b.faults || a.board.findings.all.length - b.board.findings.all.length) < 0;

/** Whether another stored value might take away any of a replay's faults. Wrong reads have been tried. */
function mayBlameStored({ disagreements, implausibleStores }: Replay, value: number): boolean {
  return (
    implausibleStores.length + disagreements.others.count > 0 ||
    [...disagreements.kinds.values()].some(
      ({ mismatch }) => (mismatch.twinSends ?? value) === value,
    )
  );
}

/** Every replay costs as much as the capture is long, so each is begun late and stopped early. */
export class Guesser {
  private readonly trials = new Map<string, Replay>();
  private readonly board: Board;

  constructor(
    private readonly survey: Survey,
    private readonly makeBoard: BoardMaker,
    private readonly options: Omit<ReplayOptions, 'trial'>,
  ) {
    this.board = makeBoard({});
  }

  /** Chips are as at power-up, unless the capture plainly begins later and fits better so. */
  bestFit(): Fit {
    let best = this.fit(AS_THE_BOARD_SAYS);
    const played = ({ guess }: Fit): Replay => this.trial(guess).play();
    if (!this.survey.beginsInTransfer) return best;
    for (const chip of this.board.chips) {
      const { premise } = best;
      for (const cells of historyOf(chip)?.states ?? []) {
        const { faults, board } = played(best);
        if (faults + board.findings.all.length === 0) return best;
        const fit = this.fit(withCells(premise, chip, cells));
        if (isBetter(played(fit), played(best))) best = fit;
      }
    }
    return best;
  }

  /** Learns what it can from the capture's reads. With `faultsOnly`, findings do not count. */
  fit(premise: Guess, faultsOnly = false): Fit {
    let guess = this.withFirstReads(premise);
    const learned = new Set<string>();
    for (const chip of this.board.chips) {
      const foreign = this.foreignValue(chip);
      const option = storedOption(chip);
      if (foreign === undefined || option in premise.options) continue;
      const stored: Unknown = (base, value) => withOption(base, option, value);
      const cell = wasUsed(premise, chip) ? historyOf(chip)?.unknown : undefined;
      const unknowns: Unknown[] =
        cell === undefined
          ? [stored]
          : [stored, (base, value) => withCells(base, chip, { [cell]: value })];
      const blind = unknowns.reduce((base, unknown) => unknown(base, foreign), guess);
      const informed = this.learn(chip, blind, foreign, unknowns);
      if (informed.options[option] !== foreign) learned.add(chip.id);
      if (informed !== blind) guess = informed;
      // Unless the user says that the part held its factory value, nothing may be blamed on that.
      else if (this.isStated(chip)) continue;
      else if (faultsOnly && !mayBlameStored(this.trial(blind).play(), foreign)) guess = blind;
      else if (this.isBetterBlind(chip, blind, guess)) guess = blind;
    }
    return { premise, guess, learned };
  }

  /** The replay of a guess, as far as it has been played. */
  trial(guess: Guess): Replay {
    const { survey, options } = this;
    const key = JSON.stringify(guess);
    const replay =
      this.trials.get(key) ??
      replayOf(this.makeBoard(variationOf(guess)), survey, guess, { ...options, trial: true });
    this.trials.set(key, replay);
    return replay;
  }

  private isBetterBlind({ parts }: Chip, blind: Guess, guess: Guess): boolean {
    const replay = this.trial(guess).play();
    const suspect =
      mayBlameStored(replay, parts.nvm?.stored.value ?? 0) ||
      replay.board.findings.all.some(({ rule }) => rule !== 'timing');
    return suspect && isBetter(this.trial(blind).play(), replay);
  }

  /**
   * What a read shows is taken from its first, unless the user has said. Later reads must match
   * that.
   */
  private withFirstReads(premise: Guess): Guess {
    const readers = (guess: Guess): ChipObserver[] => this.trial(guess).play().observers;
    if (!this.board.chips.some(showsMore)) return premise;
    let guess = premise;
    for (const observer of readers(premise))
      guess = this.withFigures(this.withPointer(guess, observer), observer);
    const contents = readers(guess)
      .filter(({ chip }) => hasArrays(chip) && !this.isStated(chip))
      .flatMap(contentsOf);
    return contents.length > 0 ? { ...guess, contents } : guess;
  }

  private withPointer(guess: Guess, observer: ChipObserver): Guess {
    const { chip, blindReads } = observer;
    if (blindReads.size === 0) return guess;
    // Unless the capture begins at power-up, the firmware may have set the pointer before it.
    const used = this.board.settings.cold ? guess : withCells(guess, chip, { [POINTER_SET]: 1 });
    if (this.isSet(chip, POINTER_OPTION, guess)) return used;
    const own = this.board.chips.find(({ id }) => id === chip.id);
    const pointer = pointerOf(observer, this.isStated(chip) ? own?.parts.nvm?.bytes : undefined);
    return pointer === undefined ? used : withOption(used, pointerOption(chip), pointer);
  }

  private withFigures(guess: Guess, { chip, firstReads }: ChipObserver): Guess {
    return Object.entries(chip.definition.figures).reduce((base, [name, { shownBy }]) => {
      const value = this.isSet(chip, name, base) ? undefined : shownBy?.(firstReads);
      return value === undefined ? base : withOption(base, `${chip.id}.${name}`, value);
    }, guess);
  }

  /** Each unknown begins at `foreign`, which is nowhere in the capture, so its first read is wrong. */
  private learn(chip: Chip, guess: Guess, foreign: number, unknowns: readonly Unknown[]): Guess {
    const lastReads = [...this.survey.store.lastReads].flatMap(([address, number]) =>
      answersAt(chip.parts.device, address) ? number : [],
    );
    if (lastReads.length === 0 || unknowns.length === 0) return guess;
    const replay = this.trial(guess);
    const firstRead = (): Disagreement | undefined =>
      replay.disagreements.of(chip).find(({ mismatch }) => mismatch.twinSends === foreign);
    replay.play(() => replay.played >= Math.max(...lastReads) || firstRead() !== undefined);
    const read = firstRead();
    if (!read || read.mismatch.frame.value > (chip.parts.nvm?.largest ?? 0)) return guess;
    const upToIt = ({ disagreements }: Replay): number =>
      disagreements
        .of(chip)
        .filter(({ number, byte }) => (number - read.number || byte - read.byte) <= 0).length;
    for (const unknown of unknowns) {
      const informed = unknown(guess, read.mismatch.frame.value);
      const trial = this.trial(informed);
      const isNoBetter = (): boolean => upToIt(trial) >= upToIt(replay);
      trial.play(() => trial.played >= read.number || isNoBetter());
      if (isNoBetter()) continue;
      const rest = unknowns.filter((other) => other !== unknown);
      return this.learn(chip, informed, foreign, rest);
    }
    return guess;
  }

  /** The value nearest the factory's that the capture never mentions to this chip. */
  private foreignValue({ parts: { nvm, device, registers } }: Chip): number | undefined {
    const values = device && this.survey.activity.get(device.address)?.values;
    if (nvm?.bytes.length !== 1 || registers || !values) return undefined;
    const used = new Set([...values].map((value) => value & nvm.largest));
    const distance = (value: number): number => Math.abs(value - nvm.stored.value);
    const free = Array.from({ length: nvm.largest + 1 }, (_, value) => value)
      .filter((value) => !used.has(value))
      .sort((a, b) => distance(a) - distance(b));
    return free[0] ?? nvm.stored.value;
  }

  /** The user has said what its NVM held. */
  isStated(chip: Chip): boolean {
    const { settings, plan } = this.board;
    const { contents } = plan.chips.find(({ id }) => id === chip.id) ?? {};
    if (contents ?? settings.contents?.some(({ id }) => id.toLowerCase() === chip.id)) return true;
    if (hasArrays(chip) && settings.nvm?.has(chip.id)) return true;
    return this.isSet(chip, 'factoryValue');
  }

  /** The user has given this option or figure, or a guess has. */
  private isSet(chip: Chip, option: string, guess = AS_THE_BOARD_SAYS): boolean {
    const { settings, plan } = this.board;
    const { options: own = [] } = plan.chips.find(({ id }) => id === chip.id) ?? {};
    const names = [...(settings.options ?? []), ...own, ...Object.entries(guess.options)];
    const wanted = [option, `${chip.id}.${option}`];
    return names.some(([name]) => findName(name, wanted) !== undefined);
  }
}
