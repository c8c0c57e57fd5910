import { hex } from '../sim/units.js';
import type { Reply } from './device.js';

/** Eight bits on the wire, and the ninth. */
export interface Frame {
  readonly value: number;
  /** Undefined if the ninth clock never rose. */
  ack: boolean | undefined;
  /** The id of the modelled chip that answered, or would have if it were ready. */
  chip?: string;
  reply?: Reply;
  /** The id of a second chip that ACKed too. */
  rival?: string;
  /** What the byte means, where no reply tells the truth: a real chip answered otherwise. */
  note?: string;
}

/** From a START to the next START or STOP. */
export interface Message {
  /** The first is the address, with the read bit. */
  readonly frames: Frame[];
  /** The bits of a last byte that was cut short, such as "101". */
  cut: string;
  /** The last frame's ninth clock rose but never fell. */
  ackCut: boolean;
}

/** What happened on the wire from a START to its STOP. */
export interface Transaction {
  readonly timeNs: number;
  endNs: number;
  readonly messages: Message[];
  stopped: boolean;
}

/** The 7-bit address of a message; undefined if it ended before a whole byte. */
export function addressOf({ frames }: Message): number | undefined {
  return frames[0] && frames[0].value >> 1;
}

export function isRead({ frames }: Message): boolean {
  return frames[0] !== undefined && (frames[0].value & 1) === 1;
}

/** Whether a message ended after the ninth clock of a byte. */
export const isWhole = ({ cut, ackCut }: Message): boolean => cut === '' && !ackCut;

/** The values of a message's bytes after its address. */
export function dataOf({ frames }: Message): number[] {
  return frames.slice(1).map((frame) => frame.value);
}

/** The first byte of a message that a slave should have ACKed and did not. */
export function firstNack(message: Message): Frame | undefined {
  const { frames } = message;
  return (isRead(message) ? frames.slice(0, 1) : frames).find(({ ack }) => ack === false);
}

/** An address byte as the .i2c format writes it: "2fW". */
export const formatAddress = (byte: number): string => hex(byte >> 1) + (byte & 1 ? 'R' : 'W');

/** A frame as a line of the .i2c format has it, where `?` stands for any byte or answer. */
interface WrittenFrame {
  readonly value: number | '?';
  readonly ack: boolean | '?' | undefined;
}

interface Written {
  readonly messages: readonly { readonly frames: readonly WrittenFrame[]; readonly cut: string }[];
  readonly stopped: boolean;
}

function formatFrame({ value, ack }: WrittenFrame, isAddress: boolean): string {
  const byte = value === '?' ? value : isAddress ? formatAddress(value) : hex(value);
  return ack === undefined ? ` ${byte}` : ` ${byte} ${ack === '?' ? ack : ack ? 'A' : 'N'}`;
}

/** The text of each ACKed byte, and then of each ACKed address, once it has been needed. */
const ackedTexts = new Array<string | undefined>(0x200);

/** "S 2fW A 11 A 7f A P" */
export function formatTransaction({ messages, stopped }: Written): string {
  let text = '';
  for (const { frames, cut } of messages) {
    text += text === '' ? 'S' : ' Sr';
    for (let index = 0; index < frames.length; index++) {
      const frame = frames[index] as WrittenFrame;
      text +=
        frame.ack === true && frame.value !== '?'
          ? (ackedTexts[frame.value + (index === 0 ? 0x100 : 0)] ??= formatFrame(
              frame,
              index === 0,
            ))
          : formatFrame(frame, index === 0);
    }
    if (cut !== '') text += ` ~${cut}`;
  }
  return stopped ? `${text} P` : text;
}

/** What the chips made of a transaction: "store 90 to IVR". Empty if none had anything to say. */
export function meaningOf({ messages }: Pick<Transaction, 'messages'>): string {
  let meaning = '';
  let last: string | undefined;
  for (const { frames } of messages) {
    for (const { reply, note } of frames) {
      const said = reply?.nack && reply.text !== undefined ? `NACK: ${reply.text}` : reply?.text;
      const text = note ?? said;
      if (text === undefined || text === last) continue;
      meaning = last === undefined ? text : `${meaning}; ${text}`;
      last = text;
    }
  }
  return meaning;
}
