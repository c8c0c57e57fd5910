import { formatLine } from './line.js';

/** An FTDI cable may keep a reply back for 16 ms. */
const RETRY_MS = 100;
/** All of one length, so that the random tag does not change a line's timing. */
const TAGS = { first: 0x1000, last: 0xffff };

/** A whole number from `min` up to, but not including, `max`. */
export type RandomInt = (min: number, max: number) => number;

interface Command {
  readonly tag: number;
  readonly text: string;
  readonly done: (status: number) => void;
}

/** Sends commands one at a time, each until its reply comes. The MCU runs each tag only once. */
export class Commands {
  private queue: Command[] = [];
  private tag: number;
  private waitedMs = 0;

  constructor(
    private readonly write: (text: string) => void,
    random: RandomInt,
  ) {
    // A fresh host must not begin with the tag that the last one ended with.
    this.tag = random(TAGS.first, TAGS.last);
  }

  send(kind: string, numbers: readonly number[], done: Command['done']): void {
    const tag = (this.tag = this.tag === TAGS.last ? TAGS.first : this.tag + 1);
    this.queue.push({ tag, text: formatLine(kind, [tag, ...numbers]), done });
    if (this.queue.length === 1) this.transmit();
  }

  replied(tag: number, status: number): void {
    const command = this.queue[0];
    if (command?.tag !== tag) return;
    this.queue.shift();
    this.transmit();
    command.done(status);
  }

  elapse(durationMs: number): void {
    this.waitedMs += durationMs;
    // The line feed ends whatever part of a line the MCU may be holding.
    if (this.waitedMs >= RETRY_MS) this.transmit('\n');
  }

  clear(): void {
    this.queue = [];
  }

  private transmit(prefix = ''): void {
    this.waitedMs = 0;
    if (this.queue[0]) this.write(prefix + this.queue[0].text);
  }
}
