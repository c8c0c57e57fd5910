/**
 * Finds out what repeatable firmware would have sent, had a chip not NACKed it. On the wire a lost
 * write looks like a poll, so the firmware is run again on a board that ACKs.
 */
import type { Board } from '../board/board.js';
import { type Chip, spikeFilterNs } from '../chips/chip.js';
import type { Device, Reply, Sent } from '../i2c/device.js';
import { addressOf, dataOf, isRead, type Transaction } from '../i2c/transaction.js';
import type { AckEvent, ChipEvent, Intended, NackEvent } from '../rules/nack-events.js';
import type { NackLog } from '../rules/nack-log.js';
import { intendedFor } from '../rules/lost-transfers.js';
import { ms, us } from '../sim/units.js';

/**
 * Runs the firmware on a new board that `prepare` has changed, until `untilNs` or `stop`. Gives
 * that board, unless the run was cut short.
 */
export type Rerun = (
  untilNs: number,
  prepare: (board: Board, stop: () => void) => void,
) => Promise<Board | undefined>;

/** How many NACKs get a run of their own. */
const MAX_TRIALS = 8;
/** Time enough to finish the longest write. */
const WRITE_NS = ms(200);
const ACK: Reply = {};

/** ACKs the writes that a chip NACKs as busy or not ready, while `wanted` is true. */
class ForcedAck implements Device {
  private forcing = false;

  constructor(
    private readonly board: Board,
    private readonly chip: Chip,
    private readonly wanted: () => boolean,
  ) {
    board.bus.attach(chip.id, this, spikeFilterNs(chip.config));
  }

  get address(): number {
    return this.chip.slave?.device.address ?? -1;
  }

  get addresses(): readonly number[] | undefined {
    return this.chip.slave?.device.addresses;
  }

  addressed(read: boolean): Reply {
    this.forcing = false;
    return read ? { nack: 'other', ...this.chipNack } : this.write();
  }

  write(): Reply {
    const { chipNack } = this;
    const occupied = chipNack?.nack === 'busy' || chipNack?.nack === 'not-ready';
    this.forcing ||= occupied && this.wanted();
    return this.forcing ? ACK : (chipNack ?? ACK);
  }

  read(): Sent {
    return { value: 0xff };
  }

  /** The chip is ahead of it on the bus, so has answered this byte already. */
  private get chipNack(): Reply | undefined {
    const reply = this.board.bus.monitor.frame?.reply;
    return reply?.nack ? reply : undefined;
  }
}

const hasUnknownBytes = (event: ChipEvent): event is NackEvent =>
  event.kind === 'nack' && !event.intended;

const writesTo = (id: string, events: readonly ChipEvent[]): AckEvent[] =>
  events.filter(
    (event): event is AckEvent =>
      event.kind === 'ack' && event.chip.id === id && event.bytes.length > 0,
  );

/**
 * One run with chips that are never busy clears every NACK at once, for as long as the firmware
 * sends them exactly what was ACKed in the real run.
 */
async function clearPolls(events: ChipEvent[], unknown: NackEvent[], rerun: Rerun): Promise<void> {
  const chips = new Set(unknown.map(({ chip }) => chip));
  const lastNs = unknown.at(-1)?.timeNs ?? 0;
  const trial = await rerun(lastNs + WRITE_NS, (board) => {
    for (const chip of board.chips) {
      if (chip.parts.nvm) chip.parts.nvm.writeTimeNs = 1;
      if (chip.slave) new ForcedAck(board, chip, () => true);
    }
  });
  if (!trial) return;
  for (const chip of chips) {
    const real = writesTo(chip.id, events);
    const intended = writesTo(chip.id, trial.nackLog.kept ?? []);
    const differs = intended.findIndex(({ bytes }, at) => bytes.join() !== real[at]?.bytes.join());
    const clearedNs =
      differs < 0
        ? (real[intended.length]?.timeNs ?? Infinity)
        : (real[differs - 1]?.timeNs ?? -Infinity);
    for (const nackEvent of unknown)
      if (nackEvent.chip === chip && nackEvent.timeNs <= clearedNs)
        nackEvent.intended = { writes: [] };
  }
}

/** Runs the firmware as before up to one NACK, and ACKs that. Undefined if it never got there. */
async function rerunWithAck(
  { chip: { id }, timeNs, index }: NackEvent,
  rerun: Rerun,
): Promise<Intended | undefined> {
  let intended: Intended | undefined;
  await rerun(timeNs + WRITE_NS, (board, stop) => {
    const { monitor } = board.bus;
    const chip = board.chips.find((other) => other.id === id) as Chip;
    const isTarget = (transaction: Transaction | undefined): boolean =>
      transaction?.timeNs === timeNs && transaction.messages.length > index;
    new ForcedAck(board, chip, () => isTarget(monitor.current));
    monitor.transactions.on((transaction) => {
      if (!isTarget(transaction)) return;
      const writes = transaction.messages
        .slice(index)
        .filter((message) => !isRead(message))
        .map((message) => ({ address: addressOf(message) ?? -1, bytes: dataOf(message) }));
      intended = intendedFor(chip, writes);
      stop();
    });
  });
  return intended;
}

/** NACKs from one place at one rate are a loop. */
function continuesLoop(loop: readonly NackEvent[], { timeNs, place }: NackEvent): boolean {
  const [before, last] = [loop.at(-2), loop.at(-1)];
  const pauseNs = timeNs - (last?.timeNs ?? NaN);
  const usualNs = last && before ? last.timeNs - before.timeNs : pauseNs;
  const inStep = Math.abs(pauseNs - usualNs) <= usualNs / 4 + us(20);
  return inStep && JSON.stringify(last?.place) === JSON.stringify(place);
}

/** Single NACKs come first. Of a long loop, only the first and the last are tried. */
function chooseNacks(events: readonly ChipEvent[]): NackEvent[] {
  const loops: NackEvent[][] = [];
  const running = new Map<Chip, NackEvent[]>();
  for (const event of events) {
    if (event.kind === 'ack') running.delete(event.chip);
    if (!hasUnknownBytes(event)) continue;
    const loop = running.get(event.chip);
    if (loop && continuesLoop(loop, event)) loop.push(event);
    else running.set(event.chip, loops[loops.push([event]) - 1] as NackEvent[]);
  }
  const ends = loops
    .sort((a, b) => a.length - b.length)
    .flatMap((loop) => loop.filter((_, at) => at === 0 || at === loop.length - 1));
  const short = loops.filter((loop) => loop.length <= MAX_TRIALS).flat();
  return [...new Set([...ends, ...short])];
}

/** Fills in the bytes that the firmware meant to send, for each NACKed message in the log. */
export async function findIntendedWrites(nackLog: NackLog, rerun: Rerun): Promise<void> {
  const events = nackLog.kept ?? [];
  const unknown = events.filter(hasUnknownBytes);
  if (unknown.length > 2) await clearPolls(events, unknown, rerun);
  for (const nackEvent of chooseNacks(events).slice(0, MAX_TRIALS))
    nackEvent.intended = await rerunWithAck(nackEvent, rerun);
  nackLog.whyUnknown ||= `, and the firmware is run again for at most ${MAX_TRIALS} NACKs to find out`;
}
