import { hasUnsetPointer } from '../../blocks/registers/memory-checks.js';
import type { Chip } from '../../chips/chip.js';
import { answersAt, type Reply, type Sent } from '../../i2c/device.js';
import { Interceptor } from '../../i2c/interceptor.js';
import { addressOf, type Frame, isRead, type Message } from '../../i2c/transaction.js';
import { hex } from '../../sim/units.js';
import type { Player } from './player.js';
import type { StoreWatch } from './store-watch.js';

/** A byte at which the real chip and the twin differ. */
export interface Mismatch {
  readonly frame: Frame;
  /** Follows the chip's name: "NACKed its address, where the twin ACKs it." */
  readonly text: string;
  /** The same in brief, for the transaction's row. */
  readonly brief: string;
  /** What the twin sends, if the frame is a byte of a read. */
  readonly twinSends?: number;
}

/** A NACK for which no rule blames the firmware. The slave then leaves SDA to the capture. */
const NEUTRAL_NACK: Reply = { nack: 'other' };
const FILTERED_OUT: Reply = { nack: 'other', text: 'its spike filter hid the transfer' };
const NOT_READY: Reply = { nack: 'other', text: 'it is not ready' };
const NOT_YET: Reply = { nack: 'not-ready', text: 'it had not yet answered in this capture' };

/**
 * Sits between a chip and the bus. It records the twin's answer, but puts the real
 * chip's on the wire, so that one disagreement does not garble the rest of the replay.
 */
export class ChipObserver extends Interceptor {
  /** NACKs before the real chip's first ACK are attributed to its start-up. */
  mayBeStarting = false;
  /** Up to this time, NACKs before its first whole write are attributed to an unseen store. */
  mayBeStoringUntilNs = -Infinity;
  /** How many NACKs were attributed to either. */
  earlyNacks = 0;
  /** NACKs from this time on are attributed to a falling supply. */
  poweringDownFromNs = Infinity;
  /** How many were. */
  unpowered = 0;
  /** NACKs from this time on are polls that the capture ends among, not lost transfers. */
  pollingFromNs = Infinity;
  /** There was such a poll. */
  endedPolling = false;
  /** What the real chip first sent for each byte of NVM that had not been written, by offset. */
  readonly firstReads = new Map<number, number>();
  /** The same for a memory whose pointer had not been set, so that the offsets are a guess. */
  readonly readsBeforePointer = new Map<number, number>();
  /** What was first stored in each byte of NVM. */
  readonly firstStores = new Map<number, number>();
  /** The latest NACK that was attributed to a falling supply. */
  lastUnpowered: Frame | undefined = undefined;
  /** The frames that the twin has answered since `forget`, and its answers. */
  private readonly asked: Frame[] = [];
  private readonly said: (Reply | Sent)[] = [];
  private count = 0;
  private found = 0;

  constructor(
    readonly chip: Chip,
    private readonly player: Player,
    readonly watch: StoreWatch | undefined,
    private readonly clock: { readonly now: number },
  ) {
    super();
    chip.parts.nvm?.begun.on(({ values }) => {
      for (const [offset, byte] of values)
        if (!this.firstStores.has(offset)) this.firstStores.set(offset, byte);
    });
  }

  override start(): Reply | undefined {
    const { message } = this.player;
    if (!message?.frames[0] || !answersAt(this, addressOf(message))) return this.next.start?.();
    const frame = message.frames[0];
    let reply = this.next.start?.();
    if (reply?.nack === 'busy') reply = this.whileBusy(frame, reply) ?? this.next.start?.();
    return reply?.nack ? this.answer(frame, reply) : undefined;
  }

  override addressed(read: boolean, address?: number): Reply {
    const frame = this.player.message?.frames[0];
    let reply = this.next.addressed(read, address);
    if (reply.nack === 'busy')
      reply = this.whileBusy(frame, reply) ?? this.next.addressed(read, address);
    if (frame?.ack) this.mayBeStarting = false;
    if (frame?.ack === false && !reply.nack && this.clock.now >= this.poweringDownFromNs) {
      this.unpowered++;
      this.lastUnpowered = frame;
      return this.answer(frame, NEUTRAL_NACK);
    }
    const isEarly = this.mayBeStarting && frame?.ack === false && !reply.nack;
    return this.answer(frame, isEarly ? this.earlyNack() : reply);
  }

  override write(byte: number): Reply {
    const frame = this.player.message?.frames[this.player.bytes - 1];
    if (frame?.ack) this.mayBeStoringUntilNs = -Infinity;
    if (this.clock.now < this.mayBeStoringUntilNs) return this.answer(frame, this.earlyNack());
    let reply = this.next.write(byte);
    if (reply.nack === 'busy') reply = this.whileBusy(frame, reply) ?? this.next.write(byte);
    return this.answer(frame, reply);
  }

  // These two are as inherited, but without the cost of `pass` for each byte.
  override acked(): void {
    this.next.acked?.();
  }

  override stop(): void {
    this.next.stop?.();
  }

  override read(): Sent {
    const { message, bytes } = this.player;
    const frame = message?.frames[bytes];
    const sent = this.next.read();
    if (frame) this.note(frame, sent);
    const reads = hasUnsetPointer(this.chip.machine) ? this.readsBeforePointer : this.firstReads;
    if (frame && sent.origin !== undefined && !reads.has(sent.origin))
      reads.set(sent.origin, frame.value);
    const value = frame?.value ?? parseInt((message?.cut ?? '').padEnd(8, '1'), 2);
    return value === sent.value ? { value, text: sent.text } : { value };
  }

  /** The first byte of a message that has been played at which the two differ, if any. */
  mismatch(message: Message): Mismatch | undefined {
    if (!answersAt(this, addressOf(message))) return undefined;
    const reading = isRead(message);
    let isAddress = true;
    for (const frame of message.frames) {
      const mismatch =
        reading && !isAddress ? this.compareValue(frame) : this.compareAck(frame, isAddress);
      if (mismatch || !frame.ack) return mismatch;
      isAddress = false;
    }
    return undefined;
  }

  /** The transaction has been compared. */
  forget(): void {
    this.count = this.found = 0;
  }

  private note(frame: Frame, reply: Reply | Sent): void {
    if (this.count === 0 || this.asked[this.count - 1] !== frame) this.count++;
    this.asked[this.count - 1] = frame;
    this.said[this.count - 1] = reply;
  }

  /** Frames are looked up in the order in which they were answered. */
  private answerTo(frame: Frame): Reply | Sent | undefined {
    for (let at = this.found; at < this.count; at++)
      if (this.asked[at] === frame) return this.said[(this.found = at)];
    return undefined;
  }

  private compareValue(frame: Frame): Mismatch | undefined {
    const sent = this.answerTo(frame);
    if (!sent || !('value' in sent) || sent.value === frame.value) return undefined;
    const brief = `sent ${hex(frame.value)}h, where the twin sends ${hex(sent.value)}h`;
    return { frame, brief, text: `${brief}${aside(sent)}.`, twinSends: sent.value };
  }

  private compareAck(frame: Frame, isAddress: boolean): Mismatch | undefined {
    const reply = this.answerTo(frame) ?? (this.chip.ready.value ? FILTERED_OUT : NOT_READY);
    if (frame.ack === undefined || frame.ack === !reply.nack) return undefined;
    const [real, twin] = frame.ack ? ['ACKed', 'NACKs'] : ['NACKed', 'ACKs'];
    const byte = isAddress ? 'its address' : `${hex(frame.value)}h`;
    const text = `${real} ${byte}, where the twin ${twin} it${aside(reply)}.`;
    return {
      frame,
      text,
      brief: `${real}, where the twin ${twin}${frame.ack ? aside(reply) : ''}`,
    };
  }

  /**
   * The twin has NACKed because it is storing. If the real chip ACKed, its own store is over: this
   * ends the twin's and returns `undefined`, so that the twin can be asked again.
   */
  private whileBusy(frame: Frame | undefined, reply: Reply): Reply | undefined {
    if (!this.watch || frame?.ack === undefined) return reply;
    if (!frame.ack) return { ...reply, text: this.watch.stillBusy() };
    this.watch.over();
    return undefined;
  }

  private answer(frame: Frame | undefined, twins: Reply): Reply {
    // The capture has the real chip's stretch in it already.
    const reply = twins.stretch ? { ...twins, stretch: undefined } : twins;
    if (frame?.ack === undefined) return reply;
    this.note(frame, reply);
    if (frame.ack !== !reply.nack) return NEUTRAL_NACK;
    const waiting = reply.nack === 'busy' || reply.nack === 'not-ready';
    if (!waiting || this.clock.now < this.pollingFromNs) return reply;
    this.endedPolling = true;
    return { ...reply, ...NEUTRAL_NACK };
  }

  private earlyNack(): Reply {
    this.earlyNacks++;
    return NOT_YET;
  }
}

const aside = ({ text }: Reply): string => (text === undefined ? '' : ` (${text})`);
