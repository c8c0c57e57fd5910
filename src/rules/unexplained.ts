/**
 * The NACKs and dropped bytes that no rule explains and that are not a known idiom. Each kind gets
 * a note.
 */
import type { Chip } from '../chips/chip.js';
import { dataOf, firstNack, isRead } from '../i2c/transaction.js';
import { formatTime, hex, plural } from '../sim/units.js';
import { isIntended, RELEASED } from './framing.js';
import { Retries } from './retries.js';
import type { RuleContext } from './context.js';

interface Nacks {
  readonly timeNs: number;
  readonly why: string;
  count: number;
}

const howOften = ({ count, timeNs }: Omit<Nacks, 'why'>): string =>
  count === 1
    ? `at ${formatTime(timeNs)}`
    : `${plural(count, 'time')}, first at ${formatTime(timeNs)}`;

/** A NACK for a reason of the chip's own, or by a fault, of something that was not sent again. */
export function otherNacks({ traffic, findings, ending, intent }: RuleContext): void {
  const pendingFor = new Map<Chip, Retries<Nacks>>();

  traffic.watch(({ messages, timeNs }) => {
    for (const message of messages) {
      const chip = traffic.chipOf(message);
      const nacked = chip && firstNack(message);
      if (!chip || (!nacked && pendingFor.size === 0)) continue;
      const bytes = isRead(message) ? [] : dataOf(message);
      if (!nacked) {
        pendingFor.get(chip)?.acked(bytes);
        continue;
      }
      const { nack, text: why } = nacked.reply ?? {};
      const unreported =
        nack === 'reserved' && nacked.value !== RELEASED && !findings.has('reserved-access');
      if (why === undefined || (nack !== 'other' && !unreported) || intent()?.expectsNack) continue;
      const intended = intent()?.writes?.[0]?.bytes ?? bytes;
      traffic.unlessScan(() => {
        const pending = pendingFor.get(chip) ?? new Retries<Nacks>();
        pendingFor.set(chip, pending);
        const again = (earlier: Nacks): boolean => (earlier.count++, false);
        pending.nacked(intended, () => ({ timeNs, why, count: 1 }), again);
      });
    }
  }, pendingFor);

  ending.on(() => {
    for (const [{ label }, pending] of pendingFor) {
      const all = pending.take().map(([, nacks]) => nacks);
      const count = all.reduce((sum, nacks) => sum + nacks.count, 0);
      if (!all[0]) continue;
      findings.notes.add(
        `${label} NACKed a transfer ${howOften({ ...all[0], count })} (${all[0].why}), and it was never sent again.`,
      );
    }
  });
}

/** FFh is what a bus clear looks like, so a chip does not report it when it NACKs one. */
export function nackedOnes({ traffic, findings, ending, intent }: RuleContext): void {
  const ambiguous = new Map<Chip, Nacks>();
  traffic.unusual.on(({ messages, timeNs }) => {
    for (const message of messages) {
      const [chip, nacked] = [traffic.chipOf(message), firstNack(message)];
      const { nack, text: why = 'it has no use for it' } = nacked?.reply ?? {};
      if (!chip || nacked?.value !== RELEASED || (nack !== 'reserved' && nack !== 'extra-byte'))
        continue;
      const whole = nacked === message.frames.at(-1) && message.cut === '' && !message.ackCut;
      const intended = isIntended(message, messages, intent());
      const moment = findings.moment(timeNs);
      if (intended && nack === 'reserved') {
        const text = `NACKed ffh, because ${why}. Check that the register byte comes before the data.`;
        traffic.unlessScan(() =>
          findings.raise({ rule: 'reserved-access', chip, text, ...moment }),
        );
      }
      if (intended || !whole || intent()?.bareStop) continue;
      const nacks = ambiguous.get(chip) ?? { timeNs, why, count: 0 };
      ambiguous.set(chip, { ...nacks, count: nacks.count + 1 });
    }
  });
  ending.on(() => {
    for (const [{ label }, nacks] of ambiguous)
      findings.notes.add(
        `${label} NACKed ffh ${howOften(nacks)} (${nacks.why}). The wire does not show whether that was a bus clear, or a data byte.`,
      );
  });
}

export function ignoredBytes({ traffic, findings, ending }: RuleContext): void {
  const ignored = new Map<Chip, Nacks>();
  traffic.watch(({ messages, timeNs }) => {
    for (const message of messages) {
      const reply = message.frames.at(-1)?.reply;
      const chip = reply?.ignored && traffic.chipOf(message);
      if (!chip) continue;
      const seen = ignored.get(chip) ?? { timeNs, why: reply.text ?? 'ignored', count: 0 };
      ignored.set(chip, { ...seen, count: seen.count + 1 });
    }
  });
  ending.on(() => {
    for (const [{ label }, seen] of ignored)
      findings.notes.add(`${label} dropped the end of a write ${howOften(seen)} (${seen.why}).`);
  });
}

const MAX_NAMED = 4;

/** The note for addresses at which nothing answered. */
export function noAnswerNote(addresses: readonly [number, Omit<Nacks, 'why'>][]): string {
  const named = addresses
    .slice(0, MAX_NAMED)
    .map(([address, nacks]) => `${hex(address)}h (${howOften(nacks)})`);
  const more = addresses.length - named.length;
  return (
    `Nothing answered at ${named.join(', ')}${more > 0 ? ` and ${more} more` : ''}, so whatever was sent there is lost. ` +
    "If another device has that address, list it under the board's devices."
  );
}
