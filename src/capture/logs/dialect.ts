import type { Lines } from '../text.js';

/** Takes what a log says happened on the bus, whatever its layout. */
export interface Events {
  /** Whether the events of this bus are wanted. A log may hold several. */
  wants(bus: string): boolean;
  /** `onIdleBus`: the log says that it is not a repeated START. */
  start(timeNs: number, onIdleBus?: boolean): void;
  stop(timeNs: number): void;
  /** `shown` has 7 bits or 8, as the log writes it. */
  address(timeNs: number, shown: number, read: boolean): void;
  data(timeNs: number, value: number): void;
  /** The ninth bit of the last byte. */
  answer(ack: boolean | undefined): void;
  /** This row has had to be guessed. Returns whether to take the less likely reading. */
  guess(timeNs: number, what: string): boolean;
  /** `why` finishes "Left out 3 rows ...". */
  leaveOut(why: string): void;
}

/** One layout of a log of decoded events. */
export interface Dialect {
  readonly format: string;
  readonly timed: boolean;
  /** How it writes addresses, unless the file shows otherwise. */
  readonly addressBits: 7 | 8;
  /** It always writes them that way. */
  readonly addressBitsKnown?: boolean;
  /** What it does not record, as a sentence. */
  readonly lacks?: string;
  /** For one pass: a function that takes each line. */
  reader(events: Events): (line: string, lines: Lines) => void;
}

/** The time of a row in a log that has none: longer than a byte takes. */
export const orderNs = ({ line }: Lines): number => line * 100_000;

/** A whole message, of which only the last byte may have been NACKed. */
export function addMessage(
  events: Events,
  timeNs: number,
  { address, read, bytes }: { address: number; read: boolean; bytes: readonly number[] },
  lastAck = !read || bytes.length === 0,
): void {
  events.address(timeNs, address, read);
  for (const byte of bytes) {
    events.answer(true);
    events.data(timeNs, byte);
  }
  events.answer(lastAck);
}
