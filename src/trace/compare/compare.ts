import type { Board } from '../../board/board.js';
import { firstFew } from '../../chips/snapshot.js';
import { InputError, type Place } from '../../sim/errors.js';
import { formatTime, hex } from '../../sim/units.js';
import { align, type Alignment, type Divergence, type Pair } from './alignment.js';
import { boardFor, type BoardSetup, boardSetupFor } from './boards.js';
import { checkFinalExpects, type ExpectResult } from './final-expects.js';
import { consequencesOf, firstDifference, lostStores, unmatchedNacks } from './first-difference.js';
import { type Strictness, TraceReader } from './reader.js';
import { type Both, type Side, SIDES, type Trace, type Window } from './trace.js';

const MAX_FAILURES = 8;

export interface CompareOptions {
  readonly exact?: boolean;
  readonly window?: Window;
  /** The one side that the window cuts. Without it, each side that has times and traffic there. */
  readonly cut?: Side;
  /** The board of the run that the actual trace is of, once that has finished. */
  readonly live?: Board;
  /** Called with every pair of steps, for a report. */
  readonly onPair?: (row: Pair) => void;
  /**
   * Called periodically with the share of the traces that has been read. There may be several
   * passes.
   */
  readonly onProgress?: (share: number) => void;
}

export interface Difference extends Divergence {
  /** Its effects: "MAX8738: 2 stores, golden has 1". */
  readonly consequences: readonly string[];
  /** The `expect` line of the golden trace, if that is all that tells them apart. */
  readonly place?: Place;
}

export interface Comparison {
  readonly names: Both<string>;
  readonly exact: boolean;
  /** How many writes agree, before any difference; if `exact`, how many messages. */
  readonly matched: number;
  /** The first. */
  readonly difference: Difference | undefined;
  /** How many there are on the bus, which is none if only the final values differ. */
  readonly differences: number;
  /** The `expect` lines at the end of the golden trace. */
  readonly finalExpects: readonly ExpectResult[];
  readonly notes: readonly string[];
}

/** One way of laying the traces side by side. */
interface Layout {
  readonly windows: Both<Window | undefined>;
  readonly lateStart: boolean;
  /** How many more steps the actual trace is taken to have. */
  readonly surplus: number;
}

function strictnessFor(traces: readonly Trace[], setup: BoardSetup, exact: boolean): Strictness {
  const from = (origin: Trace['origin']): number =>
    traces.filter((trace) => trace.origin === origin).length;
  // Beside a scenario that names no board either, bare lines are taken to be written by hand.
  const byHand = from('capture') === 0 && traces.every(({ timed, board }) => !timed && !board);
  return {
    exact,
    cuts: from('listing') === 0 || byHand || from('listing') === 2,
    stimuli: from('scenario') === 2 || byHand,
    watches: setup.watches,
    memories: setup.memories,
  };
}

function brokenExpect(
  expects: readonly ExpectResult[],
): Omit<Difference, 'consequences'> | undefined {
  const broken = expects.find(({ failure }) => failure !== undefined);
  const problem =
    'The writes agree, but an expect line at the end of the golden trace does not hold.';
  return broken && { problem, place: broken.line.place ?? { file: 'the golden trace' } };
}

const failuresOf = (expects: readonly ExpectResult[]): string[] =>
  firstFew(
    expects.filter(({ failure }) => failure !== undefined),
    ({ failure, line }) => `${failure} (line ${line.place?.line})`,
    MAX_FAILURES,
  );

interface Pass {
  readonly comparison: Comparison;
  readonly alignment: Alignment;
  readonly empty: Both<boolean>;
  /** The serial numbers of the NACKs that only one side never retries. */
  readonly unretried: Both<ReadonlySet<number>>;
}

/** Plays both traces once. A NACK has a row only if an `earlier` pass found that it must. */
function comparePass(
  traces: Both<Trace>,
  setup: BoardSetup,
  { windows, lateStart, surplus }: Layout,
  { exact = false, onPair, onProgress, live }: CompareOptions,
  earlier?: Pass,
): Pass {
  const strictness = strictnessFor([traces.golden, traces.actual], setup, exact);
  const read = (side: Side, other: Side): TraceReader =>
    new TraceReader(boardFor(traces[side], traces[other], setup), traces[side], strictness, {
      golden: side === 'golden',
      window: windows[side],
      unretried: earlier?.unretried[side],
      onProgress: onProgress && (() => onProgress(shareRead())),
    });
  const length = traces.golden.length + traces.actual.length;
  const shareRead = (): number => (readers.golden.linesRead + readers.actual.linesRead) / length;
  const readers = { golden: read('golden', 'actual'), actual: read('actual', 'golden') };
  const alignment = align(readers, strictness, { lateStart, surplus, onPair });
  const { partial, notes, listedNacks } = alignment;
  const nacks = unmatchedNacks(readers);
  const { divergence, matched } = firstDifference(readers, alignment, nacks);
  const consequences = consequencesOf(readers);
  const whole = !partial && !windows.golden && !windows.actual;
  // The bus alone does not show a power cycle, but no golden trace is meant to lose a store.
  const comparable =
    whole && (strictness.stimuli || lostStores(readers.actual) > lostStores(readers.golden));
  const boards = { golden: readers.golden.board, actual: readers.actual.board, live };
  const expects = readers.golden.finalExpects;
  const ends = whole && (live !== undefined || strictness.stimuli);
  const finalExpects = ends ? checkFinalExpects(expects, boards) : [];
  if (!ends && expects.length > 0)
    notes.push(
      'The expect lines of the golden trace are not checked: how the other ends is not known.',
    );
  notes.push(...finalExpects.flatMap(({ note }) => note ?? []));
  for (const address of readers.actual.ignored)
    notes.push(
      `The writes to ${hex(address)}h are not compared: the golden trace has nothing for that device.`,
    );
  const found: Omit<Difference, 'consequences'> | undefined =
    divergence ??
    (comparable && consequences.length > 0
      ? { problem: 'The writes agree, but the final values differ.' }
      : undefined) ??
    brokenExpect(finalExpects);
  if (!found && whole && consequences.length > 0)
    notes.push('Final values are not compared: only one trace shows what was done to the board.');
  const unlisted = [...nacks.golden, ...nacks.actual].filter(
    ({ message }) => !listedNacks.has(message),
  );
  const comparison = {
    names: { golden: traces.golden.name, actual: traces.actual.name },
    exact,
    matched,
    difference: found && {
      ...found,
      consequences: [...consequences, ...(found.place ? failuresOf(finalExpects) : [])],
    },
    differences: alignment.differences + unlisted.length,
    finalExpects,
    notes: [...setup.notes, ...notes],
  };
  const serials = (side: Side): Set<number> =>
    new Set(nacks[side].map(({ message }) => message.serial));
  return {
    comparison,
    alignment,
    empty: { golden: readers.golden.empty, actual: readers.actual.empty },
    unretried: { golden: serials('golden'), actual: serials('actual') },
  };
}

function windowsFor(traces: Both<Trace>, { window, cut }: CompareOptions): Layout['windows'] {
  if (!window) return { golden: undefined, actual: undefined };
  const asked = cut ? [cut] : SIDES;
  const timed = asked.filter((side) => traces[side].timed);
  // A scenario without times has those of its waits and its clock.
  const sides = timed.length > 0 ? timed : asked.filter((s) => traces[s].origin === 'scenario');
  if (sides.length === 0) {
    throw new InputError(
      'This trace has no times, which --from and --to need.',
      'Decode with --times, or give a capture its --sample-rate.',
      { file: traces[cut ?? 'golden'].name },
    );
  }
  const of = (side: Side): Window | undefined => (sides.includes(side) ? window : undefined);
  return { golden: of('golden'), actual: of('actual') };
}

/** Says whether `actual` treats the chips as `golden` does. Neither is ever held in memory. */
export function compareTraces(
  golden: Trace,
  actual: Trace,
  options: CompareOptions = {},
): Comparison {
  const traces = { golden, actual };
  const setup = boardSetupFor(golden, actual);
  const { onPair, ...quiet } = options;
  let layout: Layout = { windows: windowsFor(traces, options), lateStart: false, surplus: 0 };
  let result = comparePass(traces, setup, layout, quiet);
  const notes: string[] = [];
  const { empty } = result;
  // A run of its own starts at 0, far from the part of a long capture that it is compared with.
  const outside = SIDES.find((side) => empty[side] && layout.windows[side]);
  if (outside && empty.golden !== empty.actual && layout.windows.golden === layout.windows.actual) {
    const from = formatTime(options.window?.fromNs ?? 0);
    notes.push(
      `${traces[outside].name} has nothing in the window from ${from}, so is taken whole.`,
    );
    layout = { ...layout, windows: { ...layout.windows, [outside]: undefined } };
    result = comparePass(traces, setup, layout, quiet);
  }
  if (
    result.comparison.difference &&
    !options.exact &&
    (golden.leadingBits ?? actual.leadingBits)
  ) {
    const late = comparePass(traces, setup, { ...layout, lateStart: true }, quiet);
    if (!late.comparison.difference || late.comparison.matched > result.comparison.matched)
      [layout, result] = [{ ...layout, lateStart: true }, late];
  }
  if (result.alignment.guessed && result.alignment.surplus !== 0) {
    layout = { ...layout, surplus: result.alignment.surplus };
    result = comparePass(traces, setup, layout, quiet);
  }
  if (onPair) comparePass(traces, setup, layout, options, result);
  return { ...result.comparison, notes: [...notes, ...result.comparison.notes] };
}
