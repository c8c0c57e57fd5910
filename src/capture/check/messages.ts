/** Puts what a replay found into its board's verdict. */
import type { Board } from '../../board/board.js';
import type { Chip } from '../../chips/chip.js';
import { TIMING_PARAMETERS } from '../../i2c/timing.js';
import { formatQuantity, formatTime, hex, plural, spellTime } from '../../sim/units.js';
import { MAX_OCCURRENCES } from '../../rules/occurrences.js';
import { riseNote } from '../analog.js';
import { type Fit, historyOf, pointerOption, storedOption, wasUsed } from './guesses.js';
import type { Tally } from './disagreements.js';
import type { Remedy } from './remedies.js';
import type { Replay } from './replay.js';
import type { StoreTime } from './store-watch.js';
import type { Survey } from './survey.js';
import type { ChipObserver } from './chip-observer.js';

const MAX_STORES_LISTED = 8;
const MAX_ADDRESSES_LISTED = 8;
const NO_REMEDY =
  'No option explains it. Check that the board is the right one, and that the capture begins at ' +
  'power-up. It does not show supplies or pins: give their changes with --scenario.';
const NEVER_READY =
  'A capture does not show pins or supplies: if the firmware enables the chip, give that with --scenario.';

export function reportDisagreements(
  replay: Replay,
  { capture }: Survey,
  remedies: readonly Remedy[],
): void {
  const { board, disagreements, implausibleStores } = replay;
  const fail = (timeNs: number, tally: Tally, ...lines: string[]): void => {
    const place = { file: capture.file, ...(capture.timed && { timeNs }) };
    board.failures.add(lines.join('\n'), place, { kind: 'disagreement', ...tally });
  };
  const advice = (chip: Chip, agrees: (other: Replay) => boolean): string[] =>
    remedies
      .filter((remedy) => remedy.chip === chip.id && agrees(remedy.replay))
      .map(
        ({ text, replay: { faults } }) =>
          `${text}, the twin agrees ${faults > 0 ? 'here' : 'throughout'}.`,
      );
  const unexplained = new Set<Chip>();
  for (const disagreement of disagreements.kinds.values()) {
    const { chip, mismatch, transaction, count, occurrences } = disagreement;
    const when = capture.timed ? `At ${formatTime(transaction.timeNs)} the` : 'The';
    const fixes = advice(chip, (other) => !other.disagreements.mayHave(disagreement));
    fail(
      transaction.timeNs,
      { count, occurrences },
      `${when} real ${chip.label} ${mismatch.text}`,
      ...(fixes[0] && !chip.ready.value ? [NEVER_READY] : []),
      ...(fixes[0] || unexplained.has(chip) ? fixes : [NO_REMEDY]),
    );
    if (!fixes[0]) unexplained.add(chip);
  }
  const { others } = disagreements;
  if (others.count > 0) {
    const more = plural(others.count, 'more disagreement');
    fail(others.occurrences[0]?.timeNs ?? 0, others, `${more}, of other kinds than those above.`);
  }
  for (const chip of board.chips) {
    const stores = implausibleStores.filter((other) => other.chip === chip.id);
    const [store] = stores;
    if (!store) continue;
    const describe = (one: StoreTime): string =>
      `The store at ${formatTime(one.startNs)} took the real ${chip.label} ${lengthOf(one)}, ` +
      `which is not within ${allowedTime(one)}.`;
    const occurrences = stores
      .slice(0, MAX_OCCURRENCES)
      .map((one) => ({ timeNs: one.startNs, message: describe(one) }));
    const lines = isNeverBusy(replay, chip)
      ? [
          `The slave in this capture is never busy: it answered ${formatTime(store.atMostNs ?? 0)} after the store at ` +
            `${formatTime(store.startNs)} began, where a real ${chip.label} takes ${formatTime(store.nominalNs)}.`,
          "A testbench's own slave that always ACKs hides every wait that is too short. Put the twin in the testbench in its place.",
        ]
      : [
          describe(store),
          ...advice(chip, (other) => other.implausibleStores.length === 0),
          `With --option ${chip.id}.writeTime=${matchingWriteTime(chip, store)} the twin takes as long.`,
        ];
    fail(store.startNs, { count: stores.length, occurrences }, ...lines);
  }
}

/** Sets the capture's addresses beside the board's. */
export function addressAdvice({ chips }: Board, { activity }: Survey): string {
  if (activity.size === 0) return 'The capture has no whole address: check --scl and --sda.';
  const answering = [...activity].filter(([, { answers }]) => answers);
  const addresses = (answering.length > 0 ? answering : [...activity]).map(([one]) => one);
  const listed = addresses.slice(0, MAX_ADDRESSES_LISTED).map((address) => `${hex(address)}h`);
  const more = addresses.length - listed.length;
  const list = listed.join(', ') + (more > 0 ? ` and ${more} more` : '');
  const places = chips.flatMap(({ label, parts: { device } }) =>
    device ? `${label} is at ${hex(device.address)}h` : [],
  );
  return (
    `In the capture, ${list} ${answering.length > 0 ? 'answered' : 'got no ACK'}; ` +
    `${places.join(', ') || 'the board has no I²C chip'}. ` +
    "Check --board, and give a chip's address straps as its `pins` in a board file."
  );
}

/** No store made it refuse anything, and one was over in a tenth of its time. */
function isNeverBusy({ stores }: Replay, { id }: Chip): boolean {
  const own = stores.filter(({ chip }) => chip === id);
  return (
    own.every(({ atLeastNs }) => !atLeastNs) &&
    own.some(({ atMostNs = Infinity, nominalNs }) => atMostNs < nominalNs / 10)
  );
}

const allowedTime = ({ bounds, nominalNs }: StoreTime): string =>
  bounds
    ? `the ${formatTime(bounds.leastNs)} to ${formatTime(bounds.mostNs)} of this part`
    : `half to twice the nominal ${formatTime(nominalNs)}`;

function lengthOf({ atLeastNs, atMostNs }: StoreTime): string | undefined {
  if (atMostNs === undefined) return atLeastNs ? `over ${formatTime(atLeastNs)}` : undefined;
  return `${atLeastNs ? `${formatTime(atLeastNs)} to` : 'at most'} ${formatTime(atMostNs)}`;
}

/** The circuit may stretch the figure, as a slow oscillator does. */
function matchingWriteTime({ config }: Chip, store: StoreTime): string {
  const { atLeastNs = store.atMostNs ?? 0, atMostNs = atLeastNs, nominalNs } = store;
  const figureNs = (((atLeastNs + atMostNs) / 2) * (config.figures.writeTime ?? 0)) / nominalNs;
  return spellTime(Math.round(Number(figureNs.toPrecision(3))));
}

/** What was taken on trust from first reads, and so was not checked. */
function* learned(
  { chip, firstReads, blindReads }: ChipObserver,
  { guess }: Fit,
): Generator<string> {
  const { label, id, parts, definition } = chip;
  const count = new Set([...firstReads.keys(), ...blindReads.keys()]).size;
  if (count > 0 && guess.contents?.some((run) => run.id === id))
    yield `${label}: ${plural(count, 'byte')} of ${parts.nvm?.name} ${count === 1 ? 'was' : 'were'} taken from the first read of each.`;
  const pointer = guess.options[pointerOption(chip)];
  if (pointer !== undefined)
    yield `${label} was read before its pointer was set; the twin took the pointer to be ${hex(Number(pointer))}h, the lowest address that fits.`;
  for (const [name, { shownBy, unit }] of Object.entries(definition.figures)) {
    const value = shownBy && guess.options[`${id}.${name}`];
    if (value !== undefined)
      yield `${label}: its ${name} is ${formatQuantity(Number(value), unit)}, as its first read shows.`;
  }
}

/** What the capture showed of the real chips. */
export function* measurements(replay: Replay, fit: Fit, { capture }: Survey): Generator<string> {
  for (const observer of replay.observers) {
    const { chip, watch, earlyNacks, trailing } = observer;
    const { label, id, parts } = chip;
    const stored = fit.guess.options[storedOption(chip)];
    const earlier =
      wasUsed(fit.guess, chip) &&
      historyOf(chip)?.describe((cell) => fit.guess.registers[`${id}.${cell}`] ?? 0);
    if (earlier)
      yield `${label}: the capture begins inside a transfer; the twin took ${earlier} by then.`;
    yield* learned(observer, fit);
    if (fit.learned.has(id))
      yield `${label}: ${parts.nvm?.name} held ${stored} when the capture began, as its first read shows.`;
    else if (stored !== undefined)
      yield `${label}: no read shows what ${parts.nvm?.name} held at first; the twin took ${stored}.`;
    if (earlyNacks > 0)
      yield `${label} began with ${plural(earlyNacks, 'NACK')}, taken for its start-up or an earlier store.`;
    if (observer.unpowered > 0)
      yield `${label} ended with ${plural(observer.unpowered, 'NACK')} from ${formatTime(observer.poweringDownFromNs)}, taken for its supply falling: both wires then went low for good.`;
    if (trailing) yield `${label} was still being polled when the capture ended.`;
    const stores = capture.timed ? (watch?.stores ?? []) : [];
    for (const store of stores.slice(0, MAX_STORES_LISTED)) {
      const length = lengthOf(store);
      const shown = length === undefined ? 'has no end in the capture' : `took ${length}`;
      yield `${label}: the store at ${formatTime(store.startNs)} ${shown} (nominal ${formatTime(store.nominalNs)}).`;
    }
    const rest = stores.slice(MAX_STORES_LISTED);
    if (rest.length > 0) yield `${label}: ${plural(rest.length, 'more store')}${rangeOf(rest)}.`;
  }
}

function rangeOf(stores: readonly StoreTime[]): string {
  const longestNs = stores.reduce((most, { atLeastNs = 0 }) => Math.max(most, atLeastNs), 0);
  return longestNs > 0 ? `, of which the longest took over ${formatTime(longestNs)}` : '';
}

/** What the capture is too coarse to show. */
export function* unchecked({ observers }: Replay, { capture, slackNs }: Survey): Generator<string> {
  if (!capture.edges) {
    yield 'Not checked, since the capture has no edges: bus timing, and bytes that were cut short.';
    return;
  }
  if (!capture.timed) {
    yield 'Not checked, since the capture has no sample rate: bus timing, and how long stores took.';
    return;
  }
  const limits = observers.map(({ chip }) => chip.definition.bus?.timing ?? {});
  const tooFine: string[] = TIMING_PARAMETERS.filter((name) =>
    limits.some((timing) => (timing[name] ?? 0) > 0 && (timing[name] ?? 0) <= slackNs),
  );
  if (capture.riseNs() === undefined) tooFine.push('the real rise time');
  const grid =
    capture.sampleNs === undefined
      ? `The capture states no sample rate, and its edges lie on a grid of ${formatTime(slackNs)}`
      : `A sample lasts ${formatTime(slackNs)}`;
  const skipped = tooFine.length > 0 ? ` Not checked: ${tooFine.join(', ')}.` : '';
  yield `${grid}, so a timing limit had to be missed by more than that.${skipped}`;
}

/** Holds an oscilloscope's rise time against each chip that the capture addresses. */
export function judgeRise({ board, observers }: Replay, survey: Survey): void {
  const riseNs = survey.capture.riseNs();
  if (riseNs === undefined || !survey.capture.timed) return;
  board.findings.notes.add(riseNote(riseNs, survey.capture.sampleNs));
  for (const { chip, address } of observers) {
    const limitNs = chip.definition.bus?.longestRiseNs ?? Infinity;
    if (!survey.activity.has(address) || riseNs - survey.slackNs <= limitNs) continue;
    const text =
      `allows a rise time (tR) of ${formatTime(limitNs)}, but the capture shows ` +
      `${formatTime(riseNs)}. Use stronger pull-ups.`;
    board.findings.raise({ rule: 'timing', chip, parameter: 'tR', text, timeNs: 0 });
  }
}
