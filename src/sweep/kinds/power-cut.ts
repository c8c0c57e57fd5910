import { Board } from '../../board/board.js';
import { perform, settle } from '../../board/procedures.js';
import { firstFew, storedValues } from '../../chips/snapshot.js';
import { InputError } from '../../sim/errors.js';
import { formatTime, parseTime, spellTime, us } from '../../sim/units.js';
import { Boot } from '../boot.js';
import type { Case, Kind, Span } from '../kind.js';
import { type CarryOver, carryOverOf, laterBoot } from '../later-boot.js';
import { outcomeOf, type Outcome } from '../outcome.js';
import type { Subject } from '../subject.js';
import { replayEdges, recordEdges, type EdgeLog } from '../edge-log.js';

interface History {
  readonly edges: EdgeLog;
  readonly stores: Span[];
  endNs: number;
  /** What NVM held from each time on. */
  readonly contents: { readonly timeNs: number; readonly kept: CarryOver }[];
}

/** What a cut leaves behind. */
interface StateAfterCut {
  readonly kept: CarryOver;
  /** The offsets of each store that it tore, by the chip's id. */
  readonly torn: ReadonlyMap<string, readonly number[]>;
}

const CUTS_IN_A_STORE = 100;
const MAX_STEPS = 2_000_000;
/** An edge that is still in a spike filter at the cut may yet begin a store. */
const LEAD_IN_NS = us(100);
const TORN = 'power-lost-during-store';

function recordHistory(board: Board): History {
  const { clock } = board;
  const contents = [{ timeNs: 0, kept: carryOverOf(board) }];
  const note = (): void => void contents.push({ timeNs: clock.now, kept: carryOverOf(board) });
  board.mcuMemory.changed.on(note);
  const stores: Span[] = [];
  for (const { parts } of board.chips) {
    let fromNs: number | undefined;
    parts.nvm?.begun.on(() => (fromNs = clock.now));
    parts.nvm?.committed.on(() => {
      note();
      if (fromNs === undefined || parts.nvm?.store) return;
      stores.push({ fromNs, toNs: clock.now });
      fromNs = undefined;
    });
  }
  return { edges: recordEdges(board), stores, contents, endNs: Infinity };
}

/** The end of every bit, and every START and STOP. */
function recordBits({ bus, clock }: Board): number[] {
  const timesNs: number[] = [];
  let wasHigh = bus.scl;
  bus.edges.on(() => {
    if (wasHigh) timesNs.push(clock.now);
    wasHigh = bus.scl;
  });
  return timesNs;
}

/** Steps through a store, and the nanosecond on either side of each of its ends. */
function cutsThrough({ fromNs, toNs }: Span, stepNs?: number): number[] {
  const step = stepNs ?? Math.max(1, Math.round((toNs - fromNs) / CUTS_IN_A_STORE));
  const length = Math.ceil((toNs - fromNs) / step);
  if (length > MAX_STEPS)
    throw new InputError('That step makes over 2 million cuts in a store.', 'Give a longer one.');
  const steps = Array.from({ length }, (_, index) => fromNs + index * step);
  return [Math.max(0, fromNs - 1), ...steps, Math.max(fromNs, toNs - 1), toNs];
}

/** What a cut did to the chips, and the later cuts that must do the same. */
interface PlayedCut extends Span {
  readonly nvm: CarryOver['nvm'];
  readonly torn: StateAfterCut['torn'];
}

/** The rails take their own time to fall, so only the board can tell whether a store survives. */
function playCut({ plan, settings }: Subject, { edges }: History, timeNs: number): PlayedCut {
  const board = new Board(plan, settings);
  replayEdges(board, edges, timeNs);
  const nextEdgeNs = edges.timesNs.find((other) => other > timeNs) ?? Infinity;
  const nextEventNs = Math.min(nextEdgeNs, board.bus.nextActivityNs);
  const isSteady =
    nextEventNs - timeNs > LEAD_IN_NS && !board.signals.all.some(({ net }) => net?.ramping);
  const torn = new Map<string, number[]>();
  let decidedNs = timeNs;
  for (const { id, parts } of board.chips) {
    parts.nvm?.torn.on(({ store }) => torn.set(id, [...store.values.keys()]));
    parts.nvm?.committed.on(() => (decidedNs = board.clock.now));
  }
  board.powerOff();
  perform(board, settle(board));
  // A later cut ends each store in the same way, if it does so before anything else was due.
  const toNs = isSteady ? Math.max(timeNs, nextEventNs - (decidedNs - timeNs) - 1) : timeNs;
  return { fromNs: timeNs, toNs, nvm: board.nvm, torn };
}

/** Returns a function that gives what a cut at some time leaves behind. */
function cutter(subject: Subject, history: History): (timeNs: number) => StateAfterCut {
  let last: PlayedCut | undefined;
  return (timeNs) => {
    const near = ({ fromNs, toNs }: Span): boolean =>
      timeNs >= fromNs - LEAD_IN_NS && timeNs < toNs;
    const held = history.contents.findLast((entry) => entry.timeNs <= timeNs);
    if (held && !history.stores.some(near)) return { kept: held.kept, torn: new Map() };
    if (!last || timeNs < last.fromNs || timeNs > last.toNs)
      last = playCut(subject, history, timeNs);
    return { kept: { ...held?.kept, nvm: last.nvm }, torn: last.torn };
  };
}

/** The values that the cut tore. With none, what NVM holds; of a memory, what has been written. */
function describe(
  { chips }: Board,
  { kept, torn }: StateAfterCut,
  began: CarryOver | undefined,
): string {
  const left = chips.flatMap((chip) => {
    const [now = [], old] = [kept, began].map((each) => each?.nvm.get(chip.id)?.bytes);
    const shown = (offset: number): boolean =>
      torn.size > 0
        ? (torn.get(chip.id)?.includes(offset) ?? false)
        : !chip.parts.nvm?.isMemory || now[offset] !== old?.[offset];
    return firstFew(storedValues(chip, shown), (one) => `${one.signal} = ${one.in(now)}`);
  });
  return `${torn.size > 0 ? TORN : 'no store is torn'}${left.length > 0 ? ` (${left.join(', ')})` : ''}`;
}

function cutAfterEnd({ endNs }: History, { settings }: Subject): Outcome {
  const details = [
    `The run ends at ${formatTime(endNs)}, before that cut, so nothing was checked.`,
  ];
  const outcome = { summary: 'never strikes', findings: [], excused: [], details };
  return settings.strict
    ? { status: 'fail', ...outcome, strict: true }
    : { status: 'warn', ...outcome };
}

const caseAt = (timeNs: number): Case => ({
  id: spellTime(timeNs),
  span: { fromNs: timeNs, toNs: timeNs },
});

export const powerCut: Kind<History> = {
  listCases(board, _, { stepNs }) {
    const history = recordHistory(board);
    const bits = recordBits(board);
    return () => {
      history.endNs = board.clock.now;
      const inStores = history.stores.flatMap((store) => cutsThrough(store, stepNs));
      const changes = history.contents.slice(1).map(({ timeNs }) => timeNs);
      const cuts = [...new Set([...bits, ...inStores, ...changes, board.clock.now])].sort(
        (a, b) => a - b,
      );
      return {
        cases: cuts.map(caseAt),
        notes: history.stores.length > 0 ? [] : ['The run makes no store, so no cut can tear one.'],
        data: history,
      };
    };
  },

  caseOf: (id) => caseAt(parseTime(id)),

  runner(context, history) {
    const { subject, baseline } = context;
    const again = laterBoot(subject);
    const bootOn = async (afterCut: StateAfterCut): Promise<Outcome> => {
      const boot = await new Boot(again, context, afterCut.kept).complete();
      const outcome = outcomeOf(boot, { baseline }, 'recovers');
      return {
        ...outcome,
        summary: `${describe(boot.board, afterCut, history.contents[0]?.kept)}; next boot: ${outcome.summary}`,
        findings: [...new Set([...(afterCut.torn.size > 0 ? [TORN] : []), ...outcome.findings])],
      };
    };
    // Only NVM survives a cut, so cuts that leave the same contents share their next boot.
    const known = new Map<string, Outcome>();
    const cutAt = cutter(subject, history);
    return async (id) => {
      if (parseTime(id) > history.endNs) return cutAfterEnd(history, subject);
      const afterCut = cutAt(parseTime(id));
      const key = JSON.stringify([...afterCut.torn, ...afterCut.kept.nvm, afterCut.kept.mcuMemory]);
      const outcome = known.get(key) ?? (await bootOn(afterCut));
      known.set(key, outcome);
      return outcome;
    };
  },
};
