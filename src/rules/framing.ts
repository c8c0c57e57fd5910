/**
 * Mistakes in the shape of a transfer. Clocks with SDA released look like bits and bytes of all
 * ones, so where those may be a bus clear they are not reported.
 */
import {
  addressOf,
  firstNack,
  formatAddress,
  isRead,
  type Message,
  type Transaction,
} from '../i2c/transaction.js';
import type { Intent } from '../i2c/transfer.js';
import type { Place } from '../sim/errors.js';
import { hex } from '../sim/units.js';
import type { Moment } from './findings.js';
import type { RuleContext } from './context.js';

export const RELEASED = 0xff;

/** Whether the master is known to have sent these bytes on purpose, so that FFh is not a bus clear. */
export const isIntended = (message: Message, all: readonly Message[], intent?: Intent): boolean =>
  intent !== undefined && !intent.bareStop && message === all.at(-1);

function sentAfterNack(message: Message): string | undefined {
  const nacked = firstNack(message);
  if (!nacked || isRead(message)) return undefined;
  const index = message.frames.indexOf(nacked);
  const sent = message.frames.slice(index + 1).find(({ value }) => value !== RELEASED);
  const byte = index === 0 ? formatAddress(nacked.value) : hex(nacked.value);
  return sent && `NACKed ${byte}, but the master went on and sent ${hex(sent.value)}`;
}

function readAfterNack(message: Message, next: Message | undefined): string | undefined {
  // With no data byte after its address, the write was a poll.
  if (!next || isRead(message) || message.frames.length < 2 || !firstNack(message))
    return undefined;
  if (!isRead(next) || next.frames.length < 2 || addressOf(next) !== addressOf(message))
    return undefined;
  return 'NACKed the pointer write, but the master read on, and so got something else';
}

export function ignoredNack({ traffic, findings }: RuleContext): void {
  traffic.unusual.on(({ messages, timeNs }) =>
    messages.forEach((message, index) => {
      const chip = traffic.chipOf(message);
      const what = chip && (sentAfterNack(message) ?? readAfterNack(message, messages[index + 1]));
      if (!what) return;
      const text = `${what}. Check every ACK, and end the transfer at a NACK.`;
      findings.raise({ rule: 'ignored-nack', chip, text, timeNs });
    }),
  );
}

/**
 * A bus clear that began in an ACK slot sees SDA high one clock later. After a NACK no chip
 * listens.
 */
const isHarmless = (message: Message): boolean =>
  isRead(message) || message.cut === '1' || firstNack(message) !== undefined;

export function brokenByte({ traffic, findings }: RuleContext): void {
  traffic.unusual.on(({ messages, stopped, timeNs }) =>
    messages.forEach((message, index) => {
      const last = index === messages.length - 1;
      if (message.cut === '' || isHarmless(message) || (last && !stopped)) return;
      const chip = traffic.chipOf(message);
      if (!chip && message.frames.length > 0) return;
      const text =
        `${chip ? 'saw' : 'There was'} a ${last ? 'STOP' : 'START'} in the middle of a byte, after ` +
        `the bits ${message.cut}. Let SDA change only while SCL is low, and finish each byte.`;
      findings.raise({ rule: 'broken-byte', chip, text, timeNs });
    }),
  );
}

export function lastByteAcked({ bus, traffic, findings }: RuleContext): void {
  let reported: Message | undefined;
  const check = (message: Message | undefined): void => {
    if (
      !message ||
      message === reported ||
      !isRead(message) ||
      message.cut !== '' ||
      message.ackCut
    )
      return;
    const chip = traffic.chipOf(message);
    const { frames } = message;
    if (!chip || chip.definition.bus?.lastByteMayBeAcked) return;
    if (frames.length < 2 || !frames.every(({ ack }) => ack)) return;
    reported = message;
    const text =
      'had the last byte of a read ACKed, so it began another, and a 0 there blocks the STOP. ' +
      'NACK the last byte.';
    const moment = findings.moment();
    traffic.unlessScan(() => findings.raise({ rule: 'last-byte-acked', chip, text, ...moment }));
  };
  traffic.unusual.on(({ messages, stopped }) =>
    messages.slice(0, stopped ? undefined : -1).forEach(check),
  );
  bus.blocked.on(() => bus.monitor.atByteStart && check(bus.monitor.message));
}

/** bus-stuck and missing-stop. A stuck bus allows no STOP, so it gets only the first. */
export function openBus({ bus, chips, traffic, findings, ending }: RuleContext): void {
  const stuck = (when: string, moment: Moment): void => {
    const chip = chips.find(({ slave }) => slave?.holding);
    const text =
      `${chip ? 'was' : 'Something was'} still holding SDA low ${when}. Clear the bus: with ` +
      'SDA released, give clocks until it is high (nine clocks at most), and then a STOP.';
    findings.raise({ rule: 'bus-stuck', chip, text, ...moment });
  };
  bus.blocked.on((condition) => {
    if (condition === 'start') stuck('when the master tried a START', findings.moment());
  });

  let openedAt: Place | undefined;
  let open: Transaction | undefined;
  bus.monitor.opened.on(() => (openedAt = findings.place));
  traffic.unusual.on((transaction) => (open = transaction.stopped ? undefined : transaction));
  ending.on((cut) => {
    if (cut) return;
    const moment = { timeNs: open?.timeNs ?? bus.clock.now, place: openedAt };
    if (bus.held) return stuck('at the end of the run', moment);
    const message = open?.messages.at(-1);
    const chip = message && traffic.chipOf(message);
    if (!message || (!chip && message.frames.length > 0)) return;
    const subject = chip ? 'was left in a transfer that' : 'A transfer';
    const text = `${subject} never got its STOP. End every transfer with one.`;
    findings.raise({ rule: 'missing-stop', chip, text, ...moment });
  });
}
