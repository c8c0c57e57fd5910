import { answersAt } from '../i2c/device.js';
import { hex } from '../sim/units.js';
import { Moments } from './findings.js';
import type { RuleContext } from './context.js';
import { noAnswerNote } from './unexplained.js';

/** The address that a START followed by a bus clear decodes as. */
const ALL_ONES = 0x7f;

/** Whether `used` results from mixing up the 7-bit and 8-bit forms of `address`. */
export const isShifted = (used: number, address: number): boolean =>
  used >> 1 === address || used === address >> 1;

function shiftAdvice(used: number, address: number): string {
  return used >> 1 === address
    ? 'That is the 8-bit form: give the 7-bit address, unshifted.'
    : `That is shifted once too often: an API that takes 8-bit addresses wants ${hex(address << 1)}h.`;
}

/** address-shifted, and a note for any other address at which nothing answered. */
export function addressShifted({ chips, traffic, findings, ending, intent }: RuleContext): void {
  const addressed = new Uint8Array(0x80);
  /** The addresses that no modelled chip has, outside scans. */
  const unknownAddresses = new Map<
    number,
    { moments: Moments; answered: boolean; expected: boolean }
  >();

  traffic.watch(({ messages, timeNs, stopped }) => {
    for (const message of messages) {
      const [frame] = message.frames;
      if (!frame) continue;
      const address = frame.value >> 1;
      const chip = traffic.chipOf(message);
      const own = chip?.parts.device?.addresses?.[0] ?? address;
      if (!addressed[own]) traffic.unlessScan(() => (addressed[own] = 1));
      if (chip) continue;
      const moment = findings.moment(timeNs);
      const expected = !stopped || intent()?.expectsNack === true;
      traffic.unlessScan(() => {
        const uses = unknownAddresses.get(address) ?? {
          moments: new Moments(),
          answered: false,
          expected,
        };
        uses.moments.add(moment);
        uses.expected &&= expected;
        uses.answered ||= frame.ack === true;
        unknownAddresses.set(address, uses);
      });
    }
  });

  ending.on(() => {
    const onBus = chips.flatMap((chip) =>
      chip.parts.device ? [{ chip, address: chip.parts.device.address }] : [],
    );
    const unanswered: [number, { timeNs: number; count: number }][] = [];
    for (const [used, { answered, expected, moments }] of unknownAddresses) {
      const likely = onBus.filter(({ address }) => isShifted(used, address));
      if (!likely[0] || likely.some(({ address }) => addressed[address])) {
        const seen = { timeNs: moments.kept[0]?.timeNs ?? 0, count: moments.count };
        const hasChip = onBus.some(({ chip }) => answersAt(chip.parts.device, used));
        if (!answered && !expected && !hasChip && used !== ALL_ONES) unanswered.push([used, seen]);
        continue;
      }
      const { chip, address } = likely[0];
      findings.raiseAt(moments, {
        rule: 'address-shifted',
        chip,
        severity: answered ? 'warning' : 'error',
        badness: Number(!answered),
        text:
          `is at ${hex(address)}h and was never addressed, but ${hex(used)}h was` +
          `${answered ? ', where another device answered' : ''}. ${shiftAdvice(used, address)}`,
      });
    }
    if (unanswered.length > 0) findings.notes.add(noAnswerNote(unanswered));
  });
}

export function addressConflict({ chips, traffic, findings }: RuleContext): void {
  traffic.unusual.on(({ messages, timeNs }) => {
    for (const message of messages) {
      const [frame] = message.frames;
      if (frame?.rival === undefined) continue;
      const chip = traffic.chipOf(message) ?? chips.find(({ id }) => id === frame.rival);
      const other = chip?.id === frame.rival ? frame.chip : frame.rival;
      findings.raise({
        rule: 'address-conflict',
        chip,
        timeNs,
        text:
          `${chip ? '' : `${frame.chip} `}and ${other} both answered ${hex(frame.value >> 1)}h, so both take every write and a ` +
          'read mixes their bits. Strap one to another address, or give it a bus of its own.',
      });
    }
  });
}

export function readFromWriteOnly({ traffic, findings }: RuleContext): void {
  traffic.unusual.on(({ messages, timeNs }) => {
    for (const message of messages) {
      const chip = traffic.chipOf(message);
      if (message.frames[0]?.reply?.nack !== 'write-only') continue;
      const text =
        'was addressed for reading, but it can only be written. Keep its setting in the firmware.';
      const moment = findings.moment(timeNs);
      traffic.unlessScan(() =>
        findings.raise({ rule: 'read-from-write-only', chip, text, ...moment }),
      );
    }
  });
}
