import type { Board } from '../board/board.js';
import type { Chip } from '../chips/chip.js';
import { answersAt } from '../i2c/device.js';
import { firstNack, type Message } from '../i2c/transaction.js';
import type { Pattern, PatternMessage } from './pattern.js';
import { type Played, playPattern } from './play-pattern.js';

/** The modelled chip that a message is for. */
export function chipFor({ chips }: Board, { frames }: PatternMessage): Chip | undefined {
  const value = frames[0]?.value;
  return typeof value === 'number'
    ? chips.find(({ parts }) => answersAt(parts.device, value >> 1))
    : undefined;
}

/** Whether a chip NACKed a message only because it was storing or starting up. */
export function isBusyNack(message: Message): boolean {
  const reason = firstNack(message)?.reply?.nack;
  return reason === 'busy' || reason === 'not-ready';
}

function waitFor(board: Board, { parts, ready }: Chip): void {
  board.advanceTo(parts.nvm?.busyUntilNs ?? 0);
  while (!ready.value && board.bus.nextActivityNs !== Infinity)
    board.advanceTo(board.bus.nextActivityNs);
}

/**
 * Plays a line whose answers are known and whose timing is not: if its chip ACKed it then, and is
 * still storing or starting up now, the line is held back. `delayedToNs` says until when.
 */
export function playWhenReady(
  board: Board,
  pattern: Pattern,
): Played & { readonly delayedToNs?: number } {
  const first = pattern.messages[0];
  const chip = first && chipFor(board, first);
  const occupied = chip !== undefined && (!chip.ready.value || chip.parts.nvm?.busy.value === true);
  const played = playPattern(board, pattern, occupied);
  const message = played.messages[0];
  if (!occupied || !message || !isBusyNack(message)) return played;
  const nacked = message.frames.findIndex(({ ack }) => ack === false);
  if (first?.frames[nacked]?.ack !== true) return played;
  waitFor(board, chip);
  const delayedToNs = board.clock.now;
  return { ...playPattern(board, pattern), delayedToNs };
}
