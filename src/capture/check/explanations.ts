import { POINTER_OPTION } from '../../blocks/registers/memory-map.js';
import type { Chip } from '../../chips/chip.js';
import { type Fit, type Guess, historyOf, storedOption, withCells, withOption } from './guess.js';
import type { Guesser } from './guesser.js';
import type { Disagreement } from './disagreements.js';
import type { Replay } from './replay.js';

/** An option or a starting state with which a chip disagrees less, and the replay that shows it. */
export interface Explanation {
  readonly chip: string;
  /** Begins a sentence: "With --option ...". */
  readonly text: string;
  readonly replay: Replay;
}

const addressOf = ({ board }: Replay, id: string): number | undefined =>
  board.chips.find((chip) => chip.id === id)?.slave?.device.address;

/** For each chip that disagrees, tries the options that the capture touched. Keeps those that help. */
export function findExplanations(played: Replay, fit: Fit, guesser: Guesser): Explanation[] {
  const { board, disagreements, implausibleStores, mismatches } = played;
  const explanations: Explanation[] = [];
  for (const chip of board.chips) {
    const [first] = disagreements.of(chip);
    if (!first && !implausibleStores.some((store) => store.chip === chip.id)) continue;
    for (const [text, given] of alternatives(chip, fit, first)) {
      // A chip that is moved to another address is asked nothing, and so proves nothing.
      if (addressOf(guesser.trial(given), chip.id) !== chip.slave?.device.address) continue;
      const replay = guesser.trial(guesser.fit(given, true).guess);
      if (replay.play(() => replay.mismatches >= mismatches).mismatches < mismatches)
        explanations.push({ chip: chip.id, text, replay });
    }
  }
  return explanations.sort((a, b) => a.replay.mismatches - b.replay.mismatches);
}

function* alternatives(
  chip: Chip,
  { given: guess, learned }: Fit,
  first: Disagreement | undefined,
): Generator<[string, Guess]> {
  for (const [name, { values, behaviour }] of Object.entries(chip.definition.options)) {
    // Every place for the pointer has been tried already.
    if (name === POINTER_OPTION) continue;
    if (behaviour !== undefined && !chip.touched.has(behaviour)) continue;
    const basis = behaviour === undefined ? '' : `, in place of what ${behaviour} assumes`;
    const option = `${chip.id}.${name}`;
    for (const value of values.filter((other) => other !== chip.config.options[name]))
      yield [`With --option ${option}=${value}${basis}`, withOption(guess, option, value)];
  }
  for (const [name, { choices = [] }] of Object.entries(chip.definition.figures)) {
    const option = `${chip.id}.${name}`;
    for (const value of choices.filter((other) => other !== chip.config.figures[name]))
      yield [`With --option ${option}=${value}`, withOption(guess, option, value)];
  }
  const { nvm } = chip.parts;
  if (
    nvm?.bytes.length === 1 &&
    'factoryValue' in chip.definition.figures &&
    first &&
    first.mismatch.twinSends === undefined &&
    !learned.has(chip.id)
  ) {
    const [option, value] = [storedOption(chip), first.mismatch.frame.value & nvm.largest];
    const text = `If ${nvm.name} held ${value} already (--option ${option}=${value})`;
    yield [text, withOption(guess, option, value)];
  }
  const { likeliest } = historyOf(chip) ?? {};
  if (likeliest)
    yield [
      `If ${likeliest.text} before the capture began`,
      withCells(guess, chip, likeliest.cells),
    ];
}
