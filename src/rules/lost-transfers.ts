import type { Chip } from '../chips/chip.js';
import { answersAt } from '../i2c/device.js';
import {
  addressOf,
  dataOf,
  firstNack,
  type Frame,
  isRead,
  isWhole,
  type Message,
  type Transaction,
} from '../i2c/transaction.js';
import type { Write } from '../i2c/transfer.js';
import type { AckEvent, Intended, NackEvent } from './nack-events.js';
import { quoteTransaction } from './occurrences.js';
import { onDeadline, type RuleContext } from './context.js';

/** Firmware that has not retried this long after the chip became ready is not polling. */
const RETRY_NS = 100e6;

const NOTHING: Intended = { writes: [] };

/** What these writes would do to a chip as it is now, were it ready. */
export function intendedFor({ parts: { device } }: Chip, writes: readonly Write[]): Intended {
  const own = writes.filter(({ address }) => answersAt(device, address));
  const changing = own.filter(({ address, bytes }) => device?.wouldChange?.(bytes, address));
  const pointer = changing[0] ? undefined : own.find(({ bytes }) => device?.wouldPoint?.(bytes));
  return { writes: changing.map(({ bytes }) => bytes), pointer: pointer?.bytes };
}

/** What the wire itself shows of a NACKed message. */
function seenOnWire(
  chip: Chip,
  message: Message,
  nacked: Frame,
): Pick<NackEvent, 'intended' | 'beginsSetting'> {
  // Bytes after a NACK are an ignored-nack.
  if (isRead(message) || nacked !== message.frames.at(-1)) return { intended: NOTHING };
  const [address, bytes] = [addressOf(message), dataOf(message)];
  if (bytes.length === 0) return { intended: undefined };
  const beginsSetting = [[], [0x00], [0x02]].some((more) =>
    chip.parts.device?.wouldChange?.([...bytes, ...more], address),
  );
  return { intended: beginsSetting ? undefined : NOTHING, beginsSetting };
}

function roleOf(chip: Chip, message: Message, next: Message | undefined): AckEvent['role'] {
  const [, first, second] = message.frames;
  if (isRead(message)) return first ? 'read' : 'probe';
  if (!first) return 'probe';
  const bare = chip.machine && !second && first.reply?.text === undefined;
  return bare || (next && isRead(next)) ? 'pointer' : 'setting';
}

/**
 * write-while-busy and too-early: records each chip's NACKed and ACKed messages in the NACK log. A
 * NACK is pending until the chip next ACKs a whole message or, if the intended bytes are known,
 * until it ACKs those.
 */
export function lostTransfers(context: RuleContext): void {
  const { findings, traffic, nackLog } = context;
  /** From when a retry of each chip's last NACKed transfer could succeed. */
  const retryFromNs = new Map<Chip, number>();

  const logMessage = (chip: Chip, transaction: Transaction, index: number): void => {
    const { messages, timeNs } = transaction;
    const message = messages[index] as Message;
    const nacked = firstNack(message);
    if (!nacked && !(message.frames[0]?.ack && nackLog.needsAcksOf(chip))) return;
    // A transfer ends at its first NACK, so the intended writes apply only to its last message.
    const knownWhole = index === messages.length - 1 ? context.intent()?.writes : undefined;
    if (!nacked) {
      const bytes = isRead(message) ? [] : dataOf(message);
      const role = roleOf(chip, message, messages[index + 1]);
      const { code, device } = chip.parts;
      const relative = bytes.length === 1 && code !== undefined && !!device?.wouldChange?.(bytes);
      nackLog.add({ kind: 'ack', chip, timeNs, bytes, role, relative, knownWhole: !!knownWhole });
      return;
    }
    const { nack: reason, text: why = '' } = nacked.reply ?? {};
    if (reason !== 'busy' && reason !== 'not-ready') return;
    retryFromNs.set(chip, Math.max(timeNs, chip.parts.nvm?.busyUntilNs ?? 0));
    const known = knownWhole
      ? { intended: intendedFor(chip, knownWhole) }
      : seenOnWire(chip, message, nacked);
    const alone = messages.length === 1 && isWhole(message);
    const { probes } = traffic;
    const { place } = findings;
    nackLog.add({
      kind: 'nack',
      chip,
      timeNs,
      place,
      // The text is smaller, and the NACK log may keep half a million of these.
      transaction: nackLog.kept ? quoteTransaction(transaction) : transaction,
      index,
      reason,
      why,
      probes,
      alone,
      ...known,
    });
  };

  const review = (transaction: Transaction): void =>
    transaction.messages.forEach((message, index) => {
      const chip = traffic.chipOf(message);
      if (chip) logMessage(chip, transaction, index);
    });
  let reviewed: Transaction | undefined;
  traffic.unusual.on((transaction) => review((reviewed = transaction)));
  traffic.watch((transaction) => transaction !== reviewed && review(transaction), nackLog.pending);

  for (const chip of context.chips) {
    chip.parts.nvm?.begun.on(({ redundant, startNs: timeNs }) => {
      if (!redundant) nackLog.add({ kind: 'store', chip, timeNs });
    });
    onDeadline(context, chip, () => {
      // Firmware that was stopped just after a NACK had no time to try again.
      const stoppedTooSoon = context.firmwareStoppedNs() - (retryFromNs.get(chip) ?? 0) < RETRY_NS;
      nackLog.add({ kind: 'deadline', chip, stoppedTooSoon });
    });
  }
  context.ending.on(() => nackLog.close());
}
