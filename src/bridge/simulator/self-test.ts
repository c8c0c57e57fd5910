/** Seeded random traffic against the shipped firmware, as `bridge selftest --simulate` runs it. */
import { Board } from '../../board/board.js';
import type { BoardDescription } from '../../board/description.js';
import { planBoard } from '../../board/planner.js';
import { unplaced } from '../../board/settings.js';
import type { Chip } from '../../chips/chip.js';
import type { ChipDefinition } from '../../chips/definition.js';
import { CONDITION_PINS, SELF_TEST_BOARDS } from '../../chips/self-test.js';
import { ms, us } from '../../sim/units.js';
import type { Check } from '../loopback.js';
import { FAST, FAST_MINIMA, STANDARD, type Timing } from './master.js';
import { Rig, type RigOptions } from './rig.js';
import { targetsOf, Traffic } from './traffic.js';

interface SelfTest {
  readonly name: string;
  readonly board: BoardDescription;
  readonly chips?: readonly ChipDefinition[];
  readonly timing: Timing;
}

interface SelfTestOptions extends RigOptions {
  readonly transfers: number;
  readonly seed: number;
  /** Options of the board's chips, by `ID.NAME`. */
  readonly chipOptions?: Readonly<Record<string, string>>;
}

interface SelfTestResult extends Check {
  readonly stores: number;
  /** Stores that were refused or lost because the programming voltage was low. */
  readonly lowVoltageStores: number;
  readonly busyNacks: number;
  readonly sdaDelayNs: { readonly least: number; readonly most: number };
}

/** The I²C specification's data valid time in fast mode, and the hold that it asks of a device. */
export const SDA_DELAY_NS = { least: 300, most: 900 };
/** Stores are made short, so that traffic meets many of their ends. */
const WRITE_TIME = '1ms';
/** What a register map has stored takes a round trip to reach the MCU, which its store must cover. */
const READ_BACK_WRITE_TIME = '8ms';
const SOFT_START_NS = ms(12);
const LOW_FROM = 0.7;
const LOW_VOLTS = 0.5;

const SPEEDS = [
  ['100 kHz', STANDARD],
  ['400 kHz', FAST],
  ['the fast-mode minima', FAST_MINIMA],
] as const;

export const SELF_TESTS: readonly SelfTest[] = SELF_TEST_BOARDS.flatMap(({ name, board, speeds }) =>
  SPEEDS.filter((_, index) => speeds.includes(index)).map(([speed, timing]) => ({
    name: `${name} at ${speed}`,
    board,
    timing,
  })),
);

/** The signal whose fall refuses or loses a chip's store, or changes what is read. */
function conditionOf({ id, definition }: Chip): string | undefined {
  const pin = CONDITION_PINS[definition.part];
  return pin && `${id}.${pin}`;
}

function boardFor({ board, chips }: SelfTest, { seed, chipOptions }: SelfTestOptions): Board {
  const plan = planBoard(board, { chips });
  const withNvm = new Board(plan).chips.filter(({ parts }) => parts.nvm);
  const quick = Object.fromEntries(
    withNvm.map(({ id, machine }) => [
      `${id}.writeTime`,
      machine?.spec.protocol.arrays?.kept ? READ_BACK_WRITE_TIME : WRITE_TIME,
    ]),
  );
  return new Board(plan, { seed, options: unplaced({ ...quick, ...chipOptions }) });
}

/**
 * Now and then: a pause, a fall or return of the programming voltage, or a power cycle. The last
 * part of a test has that voltage low throughout, so that no seed can miss it.
 */
function disturb(rig: Rig, traffic: Traffic, progress: number): void {
  const { board } = rig;
  if (traffic.chance(0.2)) rig.wait(us(traffic.below(700)));
  for (const pin of board.chips.flatMap((chip) => conditionOf(chip) ?? [])) {
    if (traffic.chance(0.01) || progress > LOW_FROM) board.set(pin, LOW_VOLTS);
    else if (traffic.chance(0.06)) board.release(pin);
  }
  if (!traffic.chance(0.01)) return;
  rig.settle();
  board.powerOff();
  rig.settle();
  traffic.transaction();
  board.powerOn();
  traffic.transaction();
  traffic.transaction();
  rig.wait(SOFT_START_NS);
}

/** How the twin's record of the run differs from the master's, if it does. */
export function differenceIn({ board, master, replayed }: Rig): string | undefined {
  const mismatch = board.findings.all.find(
    ({ rule, severity }) => rule === 'bridge-mismatch' && severity === 'error',
  );
  if (mismatch) return mismatch.message;
  const count = Math.max(master.transactions.length, replayed.length);
  for (let index = 0; index < count; index++) {
    const [seen, replay] = [master.transactions[index], replayed[index]];
    if (seen !== replay) return `The master saw "${seen}", and the twin "${replay}".`;
  }
  return undefined;
}

function countStores(
  board: Board,
): Pick<SelfTestResult, 'stores' | 'lowVoltageStores' | 'busyNacks'> {
  const { bus, chips } = board;
  const isLow = (id: string | undefined): boolean =>
    chips.some((chip) => {
      const pin = conditionOf(chip);
      return chip.id === id && pin !== undefined && board.get(pin) === LOW_VOLTS;
    });
  const counts = { stores: 0, lowVoltageStores: 0, busyNacks: 0 };
  for (const { parts } of chips) {
    parts.nvm?.begun.on(({ fate }) => counts[fate === 'lost' ? 'lowVoltageStores' : 'stores']++);
  }
  bus.monitor.transactions.on(({ messages }) => {
    for (const { reply, chip } of messages.flatMap(({ frames }) => frames)) {
      if (reply?.nack === 'busy') counts.busyNacks++;
      if (reply?.nack === 'store-refused' && isLow(chip)) counts.lowVoltageStores++;
    }
  });
  return counts;
}

export function runSelfTest(selfTest: SelfTest, options: SelfTestOptions): SelfTestResult {
  const board = boardFor(selfTest, options);
  const counts = countStores(board);
  const rig = new Rig(board, options);
  const { master } = rig;
  master.timing = selfTest.timing;
  // Only a chip's own stretching is allowed, which it does while it stores.
  const stretchers = board.chips.filter(({ machine }) =>
    machine?.spec.protocol.addressWrite.some(({ stretch }) => stretch),
  );
  master.honoursStretching = (options.stretch ?? false) || stretchers.length > 0;
  const targets = board.chips.flatMap(targetsOf);
  const traffic = new Traffic(master, targets, options.seed);
  for (let count = 0; count < options.transfers; count++) {
    disturb(rig, traffic, count / options.transfers);
    traffic.transaction();
  }
  rig.close();

  const { sdaDelayNs } = master;
  const allowed = stretchers.reduce((sum, { parts }) => sum + (parts.nvm?.writes.value ?? 0), 0);
  const onTime = sdaDelayNs.least >= SDA_DELAY_NS.least && sdaDelayNs.most <= SDA_DELAY_NS.most;
  const failure =
    differenceIn(rig) ??
    (onTime
      ? undefined
      : `SDA changed ${sdaDelayNs.least} to ${sdaDelayNs.most} ns after SCL fell.`) ??
    (master.stretches > allowed && !options.stretch
      ? 'The bridge stretched the clock.'
      : undefined);
  return { name: selfTest.name, failure, sdaDelayNs, ...counts };
}
