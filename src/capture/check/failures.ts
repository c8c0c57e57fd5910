/** Turns a replay's disagreements into failures of its board. */
import type { Chip } from '../../chips/chip.js';
import { MAX_OCCURRENCES } from '../../rules/occurrences.js';
import { formatTime, plural, spellTime } from '../../sim/units.js';
import { riseNote } from '../analog.js';
import type { Occurrences } from './disagreements.js';
import type { Explanation } from './explanations.js';
import type { Replay } from './replay.js';
import { lengthOf, type StoreTime } from './store-watch.js';
import type { CaptureSummary } from './summary.js';

const UNEXPLAINED =
  'No option explains it. Check that the board is the right one, and that the capture begins at ' +
  'power-up. It does not show supplies or pins: give their changes with --scenario.';
const NEVER_READY =
  'A capture does not show pins or supplies: if the firmware enables the chip, give that with --scenario.';

export function reportDisagreements(
  replay: Replay,
  { capture }: CaptureSummary,
  explanations: readonly Explanation[],
): void {
  const { board, disagreements, implausibleStores } = replay;
  const fail = (timeNs: number, counted: Occurrences, ...lines: string[]): void => {
    const place = { file: capture.file, ...(capture.timed && { timeNs }) };
    board.failures.add(lines.join('\n'), place, { kind: 'disagreement', ...counted });
  };
  const advice = (chip: Chip, agrees: (other: Replay) => boolean): string[] =>
    explanations
      .filter((explanation) => explanation.chip === chip.id && agrees(explanation.replay))
      .map(
        ({ text, replay: { mismatches } }) =>
          `${text}, the twin agrees ${mismatches > 0 ? 'here' : 'throughout'}.`,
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
      ...(fixes[0] || unexplained.has(chip) ? fixes : [UNEXPLAINED]),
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

/** The circuit may stretch the figure, as a slow oscillator does. */
function matchingWriteTime({ config }: Chip, store: StoreTime): string {
  const { atLeastNs = store.atMostNs ?? 0, atMostNs = atLeastNs, nominalNs } = store;
  const figureNs = (((atLeastNs + atMostNs) / 2) * (config.figures.writeTime ?? 0)) / nominalNs;
  return spellTime(Math.round(Number(figureNs.toPrecision(3))));
}

/** Checks an oscilloscope's rise time against the limit of each chip that the capture addresses. */
export function checkRiseTime({ board, observers }: Replay, summary: CaptureSummary): void {
  const riseNs = summary.capture.riseNs();
  if (riseNs === undefined || !summary.capture.timed) return;
  board.findings.notes.add(riseNote(riseNs, summary.capture.sampleNs));
  for (const { chip, address } of observers) {
    const limitNs = chip.definition.bus?.longestRiseNs ?? Infinity;
    if (!summary.activity.has(address) || riseNs - summary.slackNs <= limitNs) continue;
    const text =
      `allows a rise time (tR) of ${formatTime(limitNs)}, but the capture shows ` +
      `${formatTime(riseNs)}. Use stronger pull-ups.`;
    board.findings.raise({ rule: 'timing', chip, parameter: 'tR', text, timeNs: 0 });
  }
}
