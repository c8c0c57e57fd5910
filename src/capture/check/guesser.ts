/** Finds what state a capture's chips began in, by replaying it with one guess after another. */
import { POINTER_OPTION } from '../../blocks/registers/memory-map.js';
import { POINTER_SET } from '../../blocks/registers/memory-checks.js';
import type { Board } from '../../board/board.js';
import type { Settings } from '../../board/settings.js';
import type { Chip } from '../../chips/chip.js';
import { answersAt } from '../../i2c/device.js';
import { findName } from '../../sim/names.js';
import type { Disagreement } from './disagreements.js';
import { contentsOf, pointerOf } from './first-reads.js';
import {
  type Fit,
  type Guess,
  historyOf,
  pointerOption,
  storedOption,
  variationOf,
  wasUsed,
  withCells,
  withOption,
  withoutDefaults,
} from './guess.js';
import { Replay, type ReplayOptions } from './replay.js';
import type { CaptureSummary } from './summary.js';
import type { ChipObserver } from './chip-observer.js';

/** Makes a fresh board, with these settings over the user's own. */
export type BoardMaker = (variation: Settings) => Board;

/** Puts a value into a guess, for something that a read may show. */
type Unknown = (guess: Guess, value: number) => Guess;

const NO_GUESS: Guess = { options: {}, registers: {} };

const hasArrays = ({ machine }: Chip): boolean => machine?.spec.protocol.arrays !== undefined;

/** Reads can show more of it than one stored value. */
const showsMore = (chip: Chip): boolean =>
  hasArrays(chip) || Object.values(chip.definition.figures).some(({ shownBy }) => shownBy);

/** Sets a guess's registers on a board that was made with its options, ready for a replay. */
export function replayOf(
  board: Board,
  summary: CaptureSummary,
  { registers }: Guess,
  options: ReplayOptions,
): Replay {
  for (const { id, machine } of board.chips) {
    for (const cell of Object.keys(machine?.spec.protocol.cells ?? {})) {
      const value = registers[`${id}.${cell}`];
      if (value !== undefined) machine?.poke(cell, value);
    }
  }
  return new Replay(board, summary, options);
}

/** Whether `a` explains the capture with fewer problems than `b`. */
const isBetter = (a: Replay, b: Replay): boolean =>
  (a.mismatches - b.mismatches || a.board.findings.all.length - b.board.findings.all.length) < 0;

/** Whether another stored value might remove any of a replay's mismatches. */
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
    private readonly summary: CaptureSummary,
    private readonly makeBoard: BoardMaker,
    private readonly options: Omit<ReplayOptions, 'trial'>,
  ) {
    this.board = makeBoard({});
  }

  /** Chips are as at power-up, unless the capture plainly begins later and fits better so. */
  bestFit(): Fit {
    let best = this.fit(NO_GUESS);
    const played = ({ guess }: Fit): Replay => this.trial(guess).play();
    if (!this.summary.beginsInTransfer) return best;
    for (const chip of this.board.chips) {
      const { given } = best;
      for (const cells of historyOf(chip)?.states ?? []) {
        const { mismatches, board } = played(best);
        if (mismatches + board.findings.all.length === 0) return best;
        const fit = this.fit(withCells(given, chip, cells));
        if (isBetter(played(fit), played(best))) best = fit;
      }
    }
    return best;
  }

  /** Learns what it can from the capture's reads. With `ignoreFindings`, findings do not count. */
  fit(given: Guess, ignoreFindings = false): Fit {
    let guess = this.withFirstReads(given);
    const learned = new Set<string>();
    for (const chip of this.board.chips) {
      const marker = this.markerValue(chip);
      const option = storedOption(chip);
      if (marker === undefined || option in given.options) continue;
      const stored: Unknown = (base, value) => withOption(base, option, value);
      const cell = wasUsed(given, chip) ? historyOf(chip)?.unknown : undefined;
      const unknowns: Unknown[] =
        cell === undefined
          ? [stored]
          : [stored, (base, value) => withCells(base, chip, { [cell]: value })];
      const marked = unknowns.reduce((base, unknown) => unknown(base, marker), guess);
      const withValue = this.learn(chip, marked, marker, unknowns);
      if (withValue.options[option] !== marker) learned.add(chip.id);
      if (withValue !== marked) guess = withValue;
      // Unless the user says that the part held its factory value, nothing may be blamed on that.
      else if (this.isStated(chip)) continue;
      else if (ignoreFindings && !mayBlameStored(this.trial(marked).play(), marker)) guess = marked;
      else if (this.isBetterMarked(chip, marked, guess)) guess = marked;
    }
    return { given, guess, learned };
  }

  /** The replay of a guess, as far as it has been played. */
  trial(guess: Guess): Replay {
    const { summary, options } = this;
    const key = JSON.stringify(withoutDefaults(guess, this.board.chips));
    const replay =
      this.trials.get(key) ??
      replayOf(this.makeBoard(variationOf(guess)), summary, guess, { ...options, trial: true });
    this.trials.set(key, replay);
    return replay;
  }

  private isBetterMarked({ parts }: Chip, marked: Guess, guess: Guess): boolean {
    const replay = this.trial(guess).play();
    const suspect =
      mayBlameStored(replay, parts.nvm?.stored.value ?? 0) ||
      replay.board.findings.all.some(({ rule }) => rule !== 'timing');
    return suspect && isBetter(this.trial(marked).play(), replay);
  }

  /**
   * What a read shows is taken from its first, unless the user has said. Later reads must match
   * that.
   */
  private withFirstReads(given: Guess): Guess {
    const readers = (guess: Guess): ChipObserver[] => this.trial(guess).play().observers;
    if (!this.board.chips.some(showsMore)) return given;
    let guess = given;
    for (const observer of readers(given))
      guess = this.withFigures(this.withPointer(guess, observer), observer);
    const contents = readers(guess)
      .filter(({ chip }) => hasArrays(chip) && !this.isStated(chip))
      .flatMap(contentsOf);
    return contents.length > 0 ? { ...guess, contents } : guess;
  }

  private withPointer(guess: Guess, observer: ChipObserver): Guess {
    const { chip, readsBeforePointer } = observer;
    if (readsBeforePointer.size === 0) return guess;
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

  /**
   * Each unknown begins at `marker`, a value that is nowhere in the capture. So the first read that
   * depends on it disagrees, and shows the real value.
   */
  private learn(chip: Chip, guess: Guess, marker: number, unknowns: readonly Unknown[]): Guess {
    const lastReads = [...this.summary.store.lastReads].flatMap(([address, number]) =>
      answersAt(chip.parts.device, address) ? number : [],
    );
    if (lastReads.length === 0 || unknowns.length === 0) return guess;
    const replay = this.trial(guess);
    const firstRead = (): Disagreement | undefined =>
      replay.disagreements.of(chip).find(({ mismatch }) => mismatch.twinSends === marker);
    replay.play(() => replay.played >= Math.max(...lastReads) || firstRead() !== undefined);
    const read = firstRead();
    if (!read || read.mismatch.frame.value > (chip.parts.nvm?.largest ?? 0)) return guess;
    const upToIt = ({ disagreements }: Replay): number =>
      disagreements
        .of(chip)
        .filter(({ number, byte }) => (number - read.number || byte - read.byte) <= 0).length;
    for (const unknown of unknowns) {
      const withValue = unknown(guess, read.mismatch.frame.value);
      const trial = this.trial(withValue);
      const isNoBetter = (): boolean => upToIt(trial) >= upToIt(replay);
      trial.play(() => trial.played >= read.number || isNoBetter());
      if (isNoBetter()) continue;
      const rest = unknowns.filter((other) => other !== unknown);
      return this.learn(chip, withValue, marker, rest);
    }
    return guess;
  }

  /** The value nearest the factory's that the capture never mentions to this chip. */
  private markerValue({ parts: { nvm, device, registers } }: Chip): number | undefined {
    const values = device && this.summary.activity.get(device.address)?.values;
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
  private isSet(chip: Chip, option: string, guess = NO_GUESS): boolean {
    const { settings, plan } = this.board;
    const { options: own = [] } = plan.chips.find(({ id }) => id === chip.id) ?? {};
    const names = [...(settings.options ?? []), ...own, ...Object.entries(guess.options)];
    const wanted = [option, `${chip.id}.${option}`];
    return names.some(([name]) => findName(name, wanted) !== undefined);
  }
}
