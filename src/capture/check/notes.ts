/** What a check says beside its result: what was measured, assumed or not checked. */
import type { Board } from '../../board/board.js';
import { TIMING_PARAMETERS } from '../../i2c/timing.js';
import { formatQuantity, formatTime, hex, plural } from '../../sim/units.js';
import type { ChipObserver } from './chip-observer.js';
import { type Fit, historyOf, pointerOption, storedOption, wasUsed } from './guess.js';
import type { Replay } from './replay.js';
import { lengthOf, type StoreTime } from './store-watch.js';
import type { CaptureSummary } from './summary.js';

const MAX_STORES_LISTED = 8;
const MAX_ADDRESSES_LISTED = 8;

/** Lists the capture's addresses and the board's, for when none match. */
export function addressAdvice({ chips }: Board, { activity }: CaptureSummary): string {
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

/** What was taken on trust from first reads, and so was not checked. */
function* learned(
  { chip, firstReads, readsBeforePointer }: ChipObserver,
  { guess }: Fit,
): Generator<string> {
  const { label, id, parts, definition } = chip;
  const count = new Set([...firstReads.keys(), ...readsBeforePointer.keys()]).size;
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
export function* measurements(
  replay: Replay,
  fit: Fit,
  { capture }: CaptureSummary,
): Generator<string> {
  for (const observer of replay.observers) {
    const { chip, watch, earlyNacks, endedPolling } = observer;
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
      yield `${label} ended with ${plural(observer.unpowered, 'NACK')} from ${formatTime(observer.poweringDownFromNs)}, taken for its supply falling: both wires then stayed low.`;
    if (endedPolling) yield `${label} was still being polled when the capture ended.`;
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
export function* unchecked(
  { observers }: Replay,
  { capture, slackNs }: CaptureSummary,
): Generator<string> {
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
