import type { Observable } from 'rxjs';
import { type Corner, CORNERS } from '../blocks/figure.js';
import type { ChipDefinition } from '../chips/definition.js';
import type { Finding } from '../rules/findings.js';
import { InputError } from '../sim/errors.js';
import { pickName } from '../sim/names.js';
import { type Duration, durationNs } from '../sim/units.js';
import type { Board } from '../board/board.js';
import { type I2c, i2cOf, type Wires, wiresOf } from '../board/controller.js';
import type { BoardDescription } from '../board/description.js';
import { parseFault } from '../board/faults/fault.js';
import { checkShape, loadBoard } from '../board/load.js';
import type { BoardPlan, OptionValue } from '../board/plan.js';
import { referencePlan } from '../board/planner.js';
import { newPanel, perform, powerCycle } from '../board/procedures.js';
import { type Settings, unplaced } from '../board/settings.js';
import type { Value } from '../board/signal.js';
import {
  type BusTransaction,
  type Edge,
  edgeStream,
  findingStream,
  type Sample,
  sampledStream,
  signalStream,
  type State,
  stateStream,
  transactionStream,
} from './streams.js';
import { Run } from './run.js';
import type { Verdict } from '../board/verdict.js';

/** The type of a signal's value, as far as its name tells. */
export type ValueOf<Name extends string> = string extends Name
  ? Value
  : Name extends `${string}.${'busy' | 'armed' | 'faulted' | 'running' | 'open'}`
    ? boolean
    : number;

export interface TwinOptions {
  /** Power comes on at time 0. Without this, the board has settled by then. */
  readonly cold?: boolean;
  readonly corner?: Corner;
  readonly seed?: number;
  /** Options and figures: `{ 'max8738.busyNacks': 'address', 'max8738.writeTime': '15ms' }`. */
  readonly options?: Readonly<Record<string, OptionValue>>;
  /** Rules that do not fail the run. */
  readonly allow?: readonly string[];
  /** Warnings fail the run too. */
  readonly strict?: boolean;
  /** Parts of your own, from `defineChip`, that the description uses. */
  readonly chips?: readonly ChipDefinition[];
}

export interface Twin {
  readonly i2c: I2c;
  readonly wires: Wires;
  readonly power: {
    on(): void;
    off(): void;
    /** Switches off, waits for the board to settle, switches on, and waits again. */
    cycle(): void;
  };
  readonly timeNs: number;
  /** What has been raised so far. Some mistakes can only be found at `finish`. */
  readonly findings: readonly Finding[];
  get<Name extends string>(signal: Name): ValueOf<Name>;
  /** Drives a supply, pin, load or the temperature; forces a net; or presets NVM. No time passes. */
  set(signal: string, value: Value | string): void;
  /** As `set`, along a ramp that runs while time passes. */
  ramp(signal: string, value: number | string, over: Duration): void;
  release(signal: string): void;
  /** Injects a fault, written as after the `fault` keyword: 'nack byte 1', 'stuck-sda', 'clear'. */
  fault(fault: string): void;
  wait(duration: Duration): void;
  /** Factory-fresh chips, and the seed's next panel. */
  newPanel(): void;
  /** Ends the run: lets stores complete, runs the pending checks, and completes the streams. */
  finish(): Verdict;
  /** The present value, and then each change and both ends of each ramp; or regular samples. */
  signal$<Name extends string>(
    signal: Name,
    options?: { every?: Duration },
  ): Observable<Sample<ValueOf<Name>>>;
  readonly state$: Observable<State>;
  readonly transaction$: Observable<BusTransaction>;
  readonly finding$: Observable<Finding>;
  readonly edge$: Observable<Edge>;
}

const boards = new WeakMap<Twin, Board>();

/** The board behind a twin, for the library's adapters. */
export function boardOf(twin: Twin): Board {
  const board = boards.get(twin);
  if (!board) throw new InputError('That is not a twin.', 'Make one with createTwin.');
  return board;
}

function signalOf(board: Board, name: string, every: Duration | undefined): Observable<Sample> {
  const signal = board.signals.named(name);
  if (every === undefined) return signalStream(board, signal);
  const everyNs = durationNs(every);
  if (everyNs === 0)
    throw new InputError('Samples cannot be 0 ns apart.', "Give a time such as '100us'.");
  return sampledStream(board, signal, everyNs);
}

export function twinOf(run: Run): Twin {
  const { board } = run;
  const twin: Twin = {
    i2c: i2cOf(board),
    wires: wiresOf(board),
    power: {
      on: () => board.powerOn(),
      off: () => board.powerOff(),
      cycle: () => perform(board, powerCycle(board)),
    },
    get timeNs() {
      return board.clock.now;
    },
    get findings() {
      return [...board.findings.all];
    },
    get: <Name extends string>(signal: Name) => board.get(signal) as ValueOf<Name>,
    set: (signal, value) => board.set(signal, value),
    ramp: (signal, value, over) => board.set(signal, value, durationNs(over)),
    release: (signal) => board.release(signal),
    fault: (fault) => board.fault(parseFault(String(fault))),
    wait: (duration) => board.wait(durationNs(duration)),
    newPanel: () => perform(board, newPanel(board)),
    finish: () => run.finish().verdict,
    signal$: <Name extends string>(signal: Name, options?: { every?: Duration }) =>
      signalOf(board, signal, options?.every) as Observable<Sample<ValueOf<Name>>>,
    state$: stateStream(board),
    transaction$: transactionStream(board),
    finding$: findingStream(board),
    edge$: edgeStream(board),
  };
  boards.set(twin, board);
  return twin;
}

const OPTION_NAMES = ['cold', 'corner', 'seed', 'options', 'allow', 'strict', 'chips'];

export function settingsOf(options: TwinOptions): Settings {
  for (const key of Object.keys(options)) pickName('setting', key, OPTION_NAMES);
  const { cold, seed, allow, strict, corner = 'typ' } = options;
  return {
    cold,
    seed,
    allow,
    strict,
    corner: pickName('corner', corner, CORNERS),
    options: unplaced(options.options ?? {}),
  };
}

export function planOf(board: string | BoardDescription, { chips }: TwinOptions): BoardPlan {
  if (typeof board === 'string') return referencePlan(board);
  const description = checkShape(board, {});
  if (description.modules?.length) {
    throw new InputError(
      '`modules` is for board files.',
      'Import the chips, and pass them as { chips: [...] }.',
    );
  }
  return loadBoard(description, { chips });
}

/** Makes a twin of a built-in board, such as 'MAX8738', or of one that you describe. */
export function createTwin(board: string | BoardDescription, options: TwinOptions = {}): Twin {
  return twinOf(new Run({ plan: planOf(board, options), settings: settingsOf(options) }));
}
