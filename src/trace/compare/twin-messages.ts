/** Converts a trace's messages to what the twin is sent, and back. */
import type { Frame } from '../../i2c/transaction.js';
import { ANY, isReadPattern, type PatternFrame, type PatternMessage } from '../pattern.js';

/** Whether the last byte of a message still awaits its ninth clock. */
export const awaitsAnswer = ({ frames }: PatternMessage): boolean =>
  frames.length > 0 && frames.at(-1)?.ack === undefined;

/** A message that was left open, after `count` more clocks with SDA released by the master. */
export function clocked(message: PatternMessage, count: number): PatternMessage {
  const frames = [...message.frames];
  let { cut } = message;
  for (let clock = 0; clock < count; clock++) {
    const last = frames.at(-1);
    const reading = isReadPattern({ frames, cut });
    if (last && last.ack === undefined) {
      frames[frames.length - 1] = { ...last, ack: reading && frames.length > 1 ? false : ANY };
    } else if ((cut += '1').length === 8) {
      frames.push({ value: reading ? ANY : parseInt(cut, 2), ack: undefined });
      cut = '';
    }
  }
  return { frames, cut };
}

export const UNUSED_ADDRESS: PatternMessage = { frames: [{ value: 0xfe, ack: ANY }], cut: '' };

/**
 * What of a message is played to the twin. The trace's answers take priority, so a NACKed byte
 * is left out; and a read is ended properly, since the twin's bits could block the STOP.
 */
export function forTwin(message: PatternMessage): PatternMessage {
  const { frames, cut } = message;
  if (frames[0]?.ack === false) return UNUSED_ADDRESS;
  if (isReadPattern(message)) {
    const count = Math.max(2, frames.length);
    const read = Array.from({ length: count - 1 }, (_, index) => index < count - 2);
    const address = { value: frames[0]?.value ?? ANY, ack: frames[0]?.ack ?? ANY };
    return { frames: [address, ...read.map((ack) => ({ value: ANY, ack }) as const)], cut: '' };
  }
  const nack = frames.findIndex(({ ack }) => ack === false);
  if (nack > 0) return { frames: frames.slice(0, nack), cut: '' };
  if (!awaitsAnswer(message)) return message;
  return { frames: frames.map(({ value, ack }) => ({ value, ack: ack ?? ANY })), cut };
}

/** The address byte and the data as far as the first NACK, with the twin's answers for any `?`. */
export function bytesOf(
  message: PatternMessage,
  answers: readonly Frame[],
  modelled: boolean,
): { bytes: number[]; nacked: boolean } {
  const reading = isReadPattern(message);
  const { frames } = message;
  const bytes = new Array<number>(frames.length);
  for (let index = 0; index < frames.length; index++) {
    const { value, ack } = frames[index] as PatternFrame;
    bytes[index] = value === ANY ? (answers[index]?.value ?? 0xff) : value;
    const nacked = ack === ANY ? modelled && answers[index]?.ack === false : ack === false;
    if (nacked && (index === 0 || !reading)) return { bytes: bytes.slice(0, index + 1), nacked };
  }
  return { bytes, nacked: false };
}
