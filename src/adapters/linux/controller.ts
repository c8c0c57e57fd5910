import type { Board } from '../../board/board.js';
import type { MasterTiming } from '../../i2c/master.js';
import { timingAt } from '../../i2c/speed.js';
import { Flag, type Request as Message, type TransferResult } from '../../i2c/transfer.js';
import { quote } from '../../sim/errors.js';
import { formatQuantity, plural } from '../../sim/units.js';
import { timingOfTimingr } from '../timingr.js';
import { type Answer, Behaviour, type Controller, Status } from './wire.js';

const CLOCKS_A_FRAME = 9;
const MAX_BUSES = 8;

/** I2C1, i2c1, I2C_1, I2C_NUM_1 and 1 are one bus. */
const busKey = (name: string): string => name.toUpperCase().replace(/^I2C(_NUM_|[_-])?(?=\d)/, '');

const sizeOf = (message: Message): number =>
  'read' in message ? message.read : message.write.length;

function addressFrames({ flags = 0 }: Message): number {
  if (flags & Flag.noStart) return 0;
  if (!(flags & Flag.tenBit)) return 1;
  return flags & Flag.read ? 3 : 2;
}

/** How many bytes go on the wire in this time, with the time that each START takes. */
function framesIn(durationNs: number, messages: readonly Message[], timing: MasterTiming): number {
  const { lowNs, highNs, setupNs, startHoldNs } = timing;
  const frameNs = CLOCKS_A_FRAME * (lowNs + highNs);
  let config = (durationNs - startHoldNs) / frameNs;
  let before = 0;
  for (const [index, message] of messages.entries()) {
    if (index > 0 && addressFrames(message) > 0 && config > before)
      config = Math.max(before, config - (lowNs + setupNs + startHoldNs) / frameNs);
    before += addressFrames(message) + sizeOf(message);
  }
  return config;
}

/** The part of a transfer that fits into so many bytes on the wire, addresses included. */
function firstFrames(messages: readonly Message[], frames: number): Message[] {
  const kept: Message[] = [];
  let left = frames;
  for (const message of messages) {
    if (left <= 0) break;
    left -= addressFrames(message);
    const size = Math.max(0, Math.min(left, sizeOf(message)));
    left -= size;
    kept.push(
      'read' in message
        ? { ...message, read: size }
        : { ...message, write: message.write.slice(0, size) },
    );
  }
  return kept;
}

/**
 * A controller that is left in a read has ACKed the last byte, so the chip goes on to the next and
 * may hold SDA. One that counts the bytes itself stops before that ACK.
 */
function leftInRead(messages: readonly Message[], beforeAck: boolean): readonly Message[] {
  const last = messages.at(-1);
  if (!last || !('read' in last) || last.read === 0) return messages;
  const { address, flags = 0, read } = last;
  const acked = { address, flags: flags | Flag.ackLast, read: read - Number(beforeAck) };
  const unanswered = { address, flags: Flag.read | Flag.noStart | Flag.noReadAck, read: 1 };
  return [...messages.slice(0, -1), acked, ...(beforeAck ? [unanswered] : [])];
}

export function answerOf(result: TransferResult): Answer {
  if (result.status === 'bad-length') return { status: Status.badBlockLength };
  if (result.status === 'ok') return { status: Status.ok, reads: result.reads };
  if (result.status === 'stuck') return { status: Status.busHeld };
  return { status: result.index === 0 ? Status.addressNack : Status.dataNack };
}

/** Plays transfers as the MCU's I²C controller does under a vendor's HAL: see biastwin_controller. */
export class Controllers {
  /** How many transfers each named bus has had. */
  private readonly used = new Map<string, number>();
  private undecoded: number | undefined = undefined;

  /** With `speedGiven`, the user has given the speed, so an undecoded TIMINGR needs no note. */
  constructor(
    private readonly board: Board,
    private readonly clockHz: number | undefined,
    private readonly speedGiven: boolean,
  ) {}

  isBoardBus(bus: string): boolean {
    const wired = this.board.plan.mcuBus?.value;
    return bus === '' || wired === undefined || busKey(bus) === busKey(wired);
  }

  /** With no messages, the controller is reset. */
  play(controller: Controller, messages: readonly Message[]): Answer {
    const { board, used } = this;
    const { bus } = controller;
    if (messages.length > 0 && bus !== '' && (used.has(bus) || used.size < MAX_BUSES))
      used.set(bus, (used.get(bus) ?? 0) + 1);
    if (!this.isBoardBus(bus)) return this.playOnEmptyBus(controller, messages);
    const usual = board.master.timing;
    board.master.timing = this.timingOf(controller) ?? usual;
    try {
      return messages.length > 0 ? this.transfer(controller, messages) : this.reset(controller);
    } finally {
      board.master.timing = usual;
    }
  }

  notes(): string[] {
    const notes = this.busNotes();
    if (this.undecoded !== undefined) {
      const value = this.undecoded.toString(16).padStart(8, '0');
      const speed = formatQuantity(this.board.master.speedHz, 'Hz');
      notes.push(
        `Init.Timing (0x${value}) was not checked, and the bus ran at ${speed}. To check it, give the I²C unit's clock, such as --clock 170MHz.`,
      );
    }
    return notes;
  }

  /** What to check if nothing reached a chip. */
  hints(): string[] {
    const wrongBus = [...this.used.keys()].some((bus) => !this.isBoardBus(bus));
    return wrongBus ? ['Check mcu.bus in the board file.'] : [];
  }

  private busNotes(): string[] {
    const wired = this.board.plan.mcuBus?.value;
    if (wired !== undefined) {
      return [...this.used]
        .filter(([bus]) => !this.isBoardBus(bus))
        .map(
          ([bus, count]) =>
            `The firmware made ${plural(count, 'transfer')} on bus ${quote(bus)}, but the board is on ${quote(wired)} (mcu.bus). Nothing is on that bus, so every address was NACKed.`,
        );
    }
    const names = [...this.used.keys()];
    if (new Set(names.map(busKey)).size < 2) return [];
    return [
      `The firmware used the buses ${names.map(quote).join(' and ')}, and each reached the board. Name the one that it is on as mcu.bus in the board file.`,
    ];
  }

  private timingOf({ hertz, timingr }: Controller): MasterTiming | undefined {
    if (hertz !== 0) return timingAt(hertz);
    if (timingr === 0) return undefined;
    if (this.clockHz !== undefined) return timingOfTimingr(timingr, this.clockHz);
    if (!this.speedGiven) this.undecoded ??= timingr;
    return undefined;
  }

  private playOnEmptyBus({ hertz }: Controller, messages: readonly Message[]): Answer {
    if (messages.length === 0) return { status: Status.ok };
    const { lowNs, highNs } = timingAt(hertz || this.board.master.speedHz);
    // A START, the address and a STOP.
    this.board.wait((CLOCKS_A_FRAME + 2) * (lowNs + highNs));
    return { status: Status.addressNack };
  }

  private transfer(controller: Controller, messages: readonly Message[]): Answer {
    const { board } = this;
    const { behaviour, limitNs, bytesAhead } = controller;
    const startNs = board.clock.now;
    if (!this.isFree && behaviour & Behaviour.clearsBus) this.clearBus();
    this.awaitFreeBus(startNs + controller.busyWaitNs);

    const config = framesIn(startNs + limitNs - board.clock.now, messages, board.master.timing);
    const untimed = behaviour & Behaviour.lastByteUntimed ? 1 : 0;
    const frames = messages.reduce((sum, one) => sum + addressFrames(one) + sizeOf(one), 0);
    const stops = !(behaviour & Behaviour.noStop);
    if (frames - untimed <= config || !this.isFree)
      return answerOf(board.transfer(messages, stops));

    const begun = Math.max(0, Math.ceil(config));
    const waits = behaviour & Behaviour.lastByteWaits && begun === frames - 1;
    const sent = waits ? begun : begun + bytesAhead;
    const counts = (behaviour & Behaviour.stopsItself) !== 0;
    let received: number[] = [];
    if (sent === 0) board.master.start();
    else {
      const played = sent >= frames ? messages : leftInRead(firstFrames(messages, sent), counts);
      const result = board.transfer(played, sent >= frames && counts);
      const inTime = board.clock.now <= startNs + limitNs;
      if (result.status !== 'ok' && inTime) return answerOf(result);
      if (result.status === 'ok') received = result.reads.flat();
    }
    // What was received by then is in the caller's buffers.
    const reads = messages.flatMap((one) => ('read' in one ? [received.splice(0, one.read)] : []));
    return { status: Status.timedOut, reads };
  }

  private reset({ behaviour }: Controller): Answer {
    if (behaviour & Behaviour.nineClocks) this.sendNineClocks();
    else if (behaviour & Behaviour.clearsBus) this.clearBus();
    else this.board.master.letGo();
    return { status: this.isFree ? Status.ok : Status.busHeld };
  }

  private get isFree(): boolean {
    return this.board.bus.scl && this.board.bus.sda;
  }

  private awaitFreeBus(untilNs: number): void {
    const { board } = this;
    while (!this.isFree && board.clock.now < untilNs)
      board.advanceTo(Math.min(untilNs, Math.max(board.bus.nextEventNs, board.clock.now + 1)));
  }

  /** A START while SDA is held is not on the wire, and is no mistake here. */
  private sendNineClocks(): void {
    const { bus, master } = this.board;
    if (!bus.held) master.start();
    master.read(false);
    if (!bus.held) master.start();
    master.stop();
  }

  /** Up to nine clocks until SDA is free, and a STOP. */
  private clearBus(): void {
    const { bus, master } = this.board;
    if (this.isFree) return;
    for (let clock = 0; clock < CLOCKS_A_FRAME && bus.held; clock++) master.bit(true);
    master.stop();
  }
}
