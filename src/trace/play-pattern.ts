import type { Board } from '../board/board.js';
import { whyNacked } from '../board/explain.js';
import type { BlockingMaster } from '../i2c/blocking-master.js';
import type { Frame, Message } from '../i2c/transaction.js';
import type { Intent } from '../i2c/transfer.js';
import { hex } from '../sim/units.js';
import {
  ANY,
  formatAnswer,
  formatFrame,
  isReadPattern,
  type Pattern,
  type PatternFrame,
  type PatternMessage,
} from './pattern.js';

/** A transaction line as it turned out. */
export interface Played {
  /** With the bytes and answers that the master really saw. */
  messages: Message[];
  stopped: boolean;
  /** The first difference from what the line expected. */
  mismatch: string | undefined;
}

/** The data of a write whose every byte is to be ACKed. */
function ackedData({ frames, cut }: PatternMessage): number[] | undefined {
  if (cut !== '' || frames[0]?.ack !== true) return undefined;
  const data = new Array<number>(frames.length - 1);
  for (let index = 1; index < frames.length; index++) {
    const { value, ack } = frames[index] as PatternFrame;
    if (ack !== true) return undefined;
    data[index - 1] = value as number;
  }
  return data;
}

const areSame = (seen: readonly Frame[], sent: readonly PatternFrame[]): boolean =>
  seen.length === sent.length &&
  seen.every(({ value, ack }, index) => ack === true && value === sent[index]?.value);

/** Plays one line's edges, and compares what the slave drives with what the line says. */
class PatternPlayer implements Intent {
  readonly played: Played = { messages: [], stopped: false, mismatch: undefined };
  private hasNack: boolean | undefined = undefined;

  constructor(
    private readonly board: Board,
    private readonly master: BlockingMaster,
    private readonly pattern: Pattern,
    /** A poll ends its attempt at the first NACK that it did not expect. */
    private readonly stopsAtNack: boolean,
  ) {}

  /** A poll is tried until it matches, so it loses nothing. */
  get writes(): Intent['writes'] {
    return this.stopsAtNack ? [] : undefined;
  }

  get expectsNack(): boolean {
    return (this.hasNack ??= this.pattern.messages.some((message) =>
      message.frames.some(
        ({ ack }, index) => ack === false && !(index > 0 && isReadPattern(message)),
      ),
    ));
  }

  play(): void {
    const { messages, stopped } = this.pattern;
    const { master, played } = this;
    let gaveUp = false;
    for (let index = 0; index < messages.length && !gaveUp; index++)
      gaveUp = !this.message(
        messages[index] as PatternMessage,
        stopped && index === messages.length - 1,
      );
    played.stopped = gaveUp || stopped;
    if (played.stopped) master.stop();
    else master.abandon();
  }

  /** Returns false if it gave up. */
  private message(pattern: PatternMessage, stops: boolean): boolean {
    const { master, played } = this;
    const reading = isReadPattern(pattern);
    const data = reading ? undefined : ackedData(pattern);
    const message: Message = {
      frames: data ? this.writeAll(pattern, data, stops) : [],
      cut: '',
      ackCut: false,
    };
    if (played.messages.length === 0) played.messages = [message];
    else played.messages.push(message);
    if (!data) master.start();
    else if (!this.check(pattern, message)) return false;
    for (let index = message.frames.length; index < pattern.frames.length; index++) {
      if (reading && index > 0) this.read(pattern, index, message);
      else if (!this.write(pattern, index, message)) return false;
    }
    if (pattern.cut === '') return true;
    for (const bit of pattern.cut) message.cut += Number(master.bit(reading || bit === '1'));
    if (reading && message.cut !== pattern.cut) {
      played.mismatch ??= `expected to read the bits ~${pattern.cut}, got ~${message.cut}`;
    }
    return true;
  }

  /** Plays a START and a write in one go, as far as its first NACK, and gives its frames. */
  private writeAll({ frames }: PatternMessage, data: readonly number[], stops: boolean): Frame[] {
    const { master } = this;
    const { bus } = master;
    // On an idle bus the START cannot fail, so the fall of SCL can be left to the first clock.
    master.start(bus.idleFor(master.timing.setupNs));
    const acked = master.writeAll(frames[0]?.value as number, data);
    if (acked < frames.length || !stops) bus.setScl(false);
    const seen = bus.monitor.message?.frames ?? [];
    if (acked === frames.length && areSame(seen, frames)) return seen;
    const sent = frames.slice(0, acked + 1);
    return sent.map(({ value }, index) => {
      const { chip, reply } = seen[seen.length - sent.length + index] ?? {};
      return { value: value as number, ack: index < acked, chip, reply };
    });
  }

  private write(pattern: PatternMessage, index: number, message: Message): boolean {
    const { master } = this;
    const { value, ack } = pattern.frames[index] as PatternFrame & { value: number };
    if (ack === undefined) master.byte(value);
    this.note(message, value, ack === undefined ? undefined : master.write(value));
    return this.check(pattern, message);
  }

  /** Compares the answer to the latest byte with the line. Returns false if it gives up. */
  private check({ frames }: PatternMessage, message: Message): boolean {
    const index = message.frames.length - 1;
    const { value, ack } = message.frames[index] as Frame;
    const wanted = frames[index]?.ack;
    if (wanted === ANY || wanted === undefined || ack === wanted) return true;
    this.played.mismatch ??= `expected ${formatAnswer(wanted)} after ${formatFrame(value, index)}, got ${formatAnswer(!wanted)}: ${this.why(message, ack)}`;
    return ack === true || !this.stopsAtNack;
  }

  private read({ frames }: PatternMessage, index: number, message: Message): void {
    const { master } = this;
    const { value: wanted = ANY, ack: given } = frames[index] ?? {};
    const value = master.byte(0xff);
    const ack = given === ANY ? index < frames.length - 1 : given;
    if (ack !== undefined) master.bit(!ack);
    this.note(message, value, ack);
    if (wanted === ANY || wanted === value) return;
    const meaning = message.frames.at(-1)?.reply?.text;
    this.played.mismatch ??= `expected to read ${hex(wanted)}, got ${hex(value)}${meaning ? ` (${meaning})` : ''}`;
  }

  /** Keeps a byte, with the reply that the monitor has for it. */
  private note(message: Message, value: number, ack: boolean | undefined): void {
    const seen = ack === undefined ? undefined : this.master.bus.monitor.frame;
    message.frames.push({ value, ack, chip: seen?.chip, reply: seen?.reply });
  }

  private why(message: Message, ack: boolean | undefined): string {
    if (this.master !== this.board.master) return 'that is how the bridge answered';
    const address = (message.frames[0]?.value ?? 0) >> 1;
    return ack ? this.whyAcked(message) : whyNacked(this.board, address, message.frames);
  }

  private whyAcked({ frames }: Message): string {
    const { chip: id, reply } = frames.at(-1) ?? {};
    const who = this.board.chips.find((chip) => chip.id === id)?.label ?? id;
    if (who === undefined) return 'SDA is being held low';
    return `${who} took it${reply?.text === undefined ? '' : ` (${reply.text})`}`;
  }
}

export function playPattern(
  board: Board,
  pattern: Pattern,
  stopsAtNack = false,
  master = board.master,
): Played {
  board.checkCanAdvance();
  const player = new PatternPlayer(board, master, pattern, stopsAtNack);
  board.withIntent(player, () => player.play());
  return player.played;
}
