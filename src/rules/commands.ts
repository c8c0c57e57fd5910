/** Writes whose bytes a chip took for something other than the firmware meant. */
import type { Chip } from '../chips/chip.js';
import { dataOf, firstNack, isRead, type Message, meaningOf } from '../i2c/transaction.js';
import { hex, hexBytes } from '../sim/units.js';
import type { Report } from './findings.js';
import { isIntended, RELEASED } from './framing.js';
import type { RuleContext } from './context.js';

/** A byte too many that the chip NACKs. One that it ACKs, the chip reports itself. */
export function extraByte({ traffic, findings, intent }: RuleContext): void {
  traffic.unusual.on(({ messages, timeNs }) => {
    for (const message of messages) {
      const nacked = firstNack(message);
      const chip = traffic.chipOf(message);
      if (!chip || nacked?.reply?.nack !== 'extra-byte') continue;
      if (nacked.value === RELEASED && !isIntended(message, messages, intent())) continue;
      const taken = message.frames.slice(0, message.frames.indexOf(nacked));
      const meaning = meaningOf({ messages: [{ ...message, frames: taken }] });
      const text =
        `NACKed ${hex(nacked.value)}h, because ${nacked.reply.text ?? 'the write was complete'}. It took ` +
        `${hexBytes(dataOf(message).slice(0, taken.length - 1))} as the whole write${meaning && ` (${meaning})`}. ` +
        "Check the width of the register's address, and that no count or checksum byte is sent.";
      findings.raise({ rule: 'extra-byte', chip, text, timeNs });
    }
  });
}

/** The byte of a write that only moves a chip's pointer. */
function barePointer({ machine }: Chip, message: Message): number | undefined {
  const [, byte, more] = message.frames;
  const bare = machine && !more && !isRead(message) && byte?.ack && byte.reply?.text === undefined;
  return bare ? byte.value : undefined;
}

export function incompleteCommand({ traffic, findings, ending }: RuleContext): void {
  const raise = (report: Report): void => findings.raise(report);
  /** A pointer alone is a poll, or comes before a read. Two that differ are a split write. */
  const barePointers = new Map<Chip, { pointer: number; split: Report | undefined }>();

  traffic.watch(({ messages, stopped, timeNs }) => {
    for (const message of messages) {
      const chip = traffic.chipOf(message);
      // One that was cut short is a broken byte, a bus clear or a missing STOP.
      if (!chip || message.cut !== '' || (!stopped && message === messages.at(-1))) continue;
      const report = (text: string): Report => ({
        rule: 'incomplete-command',
        chip,
        text: `${text} Send a command and its value in one write.`,
        ...findings.moment(timeNs),
      });
      const last = message.frames.at(-1);
      if (last?.ack && last.reply?.awaits !== undefined) {
        const cut = report(
          `was sent ${hexBytes(dataOf(message))}, and then the write ended without ${last.reply.awaits}, so that was dropped.`,
        );
        traffic.unlessScan(() => raise(cut));
        continue;
      }
      const pointer = barePointer(chip, message);
      if (pointer === undefined && (barePointers.size === 0 || firstNack(message))) continue;
      const earlier = barePointers.get(chip);
      barePointers.delete(chip);
      if (earlier?.split && !isRead(message)) raise(earlier.split);
      if (pointer === undefined || traffic.scanning) continue;
      const split =
        earlier && earlier.pointer !== pointer
          ? report(
              `was sent ${hex(earlier.pointer)} and ${hex(pointer)} in two writes, so it took each for a register's address, and nothing was written.`,
            )
          : undefined;
      barePointers.set(chip, { pointer, split });
    }
  }, barePointers);
  ending.on((cut) => cut || barePointers.forEach(({ split }) => split && raise(split)));
}

export function scanChangedOutput({ bus, chips, traffic, findings }: RuleContext): void {
  for (const chip of chips) {
    const { code, enabled, nvm } = chip.parts;
    let changedNs = -Infinity;
    const changed = (): void => void (changedNs = bus.clock.now);
    for (const event of [code?.changed, enabled?.changed, nvm?.begun, chip.machine?.put])
      event?.on(changed);
    traffic.watch(({ messages, timeNs }) => {
      const [probe] = messages;
      if (changedNs < timeNs || !probe || !traffic.mayBeScanning) return;
      const byte = probe.frames[1];
      if (traffic.chipOf(probe) !== chip || isRead(probe) || !byte?.ack) return;
      const moment = findings.moment(timeNs);
      traffic.ifScan(() => {
        const meaning = meaningOf({ messages });
        const text =
          `took the byte ${hex(byte.value)}h of a scan's probe as a setting${meaning && ` (${meaning})`}. ` +
          'Probe with the address alone, or with a read.';
        findings.raise({ rule: 'scan-changed-output', chip, text, ...moment });
      });
    });
  }
}
