import type { Register } from '../blocks/registers/register.js';
import type { Board } from '../board/board.js';
import type { Chip } from '../chips/chip.js';
import { formatAddress } from '../i2c/transaction.js';
import { hex } from '../sim/units.js';
import type { Bits } from './edges.js';

interface ByteContext {
  readonly isAddress: boolean;
  /** What the twin's chip said of this byte. */
  readonly twinReply: string | undefined;
  /** A change on the board had not reached the MCU yet. */
  readonly lagging: boolean;
}

const NINE_BITS = 0x1ff;
const ACK_BIT = 1;

const sentBy = (pulled: number): string => hex(~(pulled >> 1) & 0xff);

/** Findings with different subjects are listed apart. With a chip, `text` follows its name. */
export function raiseMismatch(board: Board, subject: string, text: string, chip?: Chip): void {
  if (!board.ended) board.findings.raise({ rule: 'bridge-mismatch', subject, text, chip });
}

/** A status that comes late is only a slower chip. A result that comes late is a wrong one. */
export function raiseStaleRead(
  board: Board,
  chip: Chip,
  { name, shows }: Register,
  sent: number,
  due: number,
): void {
  if (board.ended) return;
  if (shows === 'status') {
    const note = `The bridge showed a change in ${name} of ${chip.label} late, by a round trip to this computer. Firmware that polls it sees only a slower chip.`;
    return void board.findings.notes.add(note);
  }
  const text =
    `on the bridge sent ${hex(sent)} for ${name}, which had just changed to ${hex(due)}. That takes a round trip ` +
    'to reach the bridge: have the firmware poll for the result, and not wait a fixed time.';
  board.findings.raise({
    rule: 'bridge-mismatch',
    severity: 'warning',
    subject: 'stale',
    text,
    chip,
  });
}

/** Says, to follow a chip's name, how the MCU differed from the twin, which pulled `held` low. */
export function describeMismatch(
  { count, wire, pulled }: Bits,
  held: number,
  { isAddress, twinReply, lagging }: ByteContext,
): string | undefined {
  const counted = NINE_BITS & ~(NINE_BITS >> count);
  const differing = (pulled ^ held) & counted;
  if (differing === 0) {
    if ((pulled & wire & counted) === 0) return undefined;
    return (
      'on the bridge tried to pull SDA low, but the wire stayed high. Clock the bus at 400 kHz or ' +
      'less, and check that nothing drives SDA high.'
    );
  }
  const byte = isAddress ? `the address ${formatAddress(wire >> 1)}` : hex(wire >> 1);
  const [bridge, twin] =
    differing === ACK_BIT
      ? [
          `${pulled & ACK_BIT ? 'ACKed' : 'NACKed'} ${byte}`,
          held & ACK_BIT ? 'ACKs it' : 'NACKs it',
        ]
      : [`sent ${sentBy(pulled)}`, `sends ${sentBy(held)}`];
  const why = lagging
    ? 'The board had just changed, and that takes a round trip to reach the bridge: leave a pause after it.'
    : 'The master was given a wrong answer, so do not trust this run.';
  return `on the bridge ${bridge}, where the twin ${twin}${twinReply ? ` (${twinReply})` : ''}. ${why}`;
}
