import type { Board } from '../../board/board.js';
import { type Drive, PinPort } from '../../board/pin-port.js';
import { Flag, type Request as Message } from '../../i2c/transfer.js';
import { at, printable, quote } from '../../sim/errors.js';
import { formatTime, hex, us } from '../../sim/units.js';
import { Callers } from './callers.js';
import { answerOf, Controllers } from './controller.js';
import { GpioChip } from './gpio/chip.js';
import {
  type Answer,
  protocolError,
  Op,
  parseControl,
  parseMessages,
  type Request,
  Status,
} from './wire.js';

export interface CallOptions {
  /** The bus clock, where a HAL does not set its own. */
  readonly speedHz?: number;
  /** What a HAL's pin call costs, in place of what the board file says. */
  readonly pinTimeNs?: number;
  /** The clock of an STM32's I²C unit. */
  readonly clockHz?: number;
}

/** Slow enough that a bus bit-banged with no delays at all keeps to standard mode. */
const DEFAULT_PIN_TIME_NS = us(5);
/** Polling a pin must move time, even if pin calls are free. */
const REPEATED_READ_NS = us(1);
const MAX_NAMED = 8;

/** In the order of biastwin_drive. */
const DRIVES: readonly Drive[] = ['low', 'high', 'released'];

/** Performs a program's calls on the board: transfers, pins and signals. */
export class BoardCalls {
  private readonly pins: PinPort;
  private readonly pinTimeNs: number | undefined;
  private readonly controllers: Controllers;
  private readonly callers = new Callers();
  private readonly halNotes = new Set<string>();
  private readonly unwired = new Set<string>();
  private readonly tried = new Set<number>();
  private bitBanged = false;
  private lastWasRead = false;
  private chip: GpioChip | undefined = undefined;

  constructor(
    private readonly board: Board,
    { speedHz, pinTimeNs, clockHz }: CallOptions,
  ) {
    if (speedHz !== undefined) board.master.speedHz = speedHz;
    this.pins = new PinPort(board);
    this.controllers = new Controllers(board, clockHz, speedHz !== undefined);
    this.pinTimeNs = pinTimeNs ?? board.plan.pinTimeNs;
  }

  /** It is made on first use. */
  get gpio(): GpioChip {
    return (this.chip ??= new GpioChip(this.board, {
      drive: (name, drive) => void this.usePin(Op.drivePin, name, DRIVES.indexOf(drive)),
      read: (name, otherwise) => this.usePin(Op.readPin, name, Number(otherwise)) !== 0,
    }));
  }

  /** When the board may next give an edge that a program is waiting for. */
  get nextEdgeNs(): number {
    return this.chip?.watched ? this.pins.nextEventNs : Infinity;
  }

  /** The last call's line is blamed until the chips have seen its edges, and no longer. */
  advanceTo(timeNs: number): void {
    const { board } = this;
    if (board.findings.place && board.bus.seenByNs <= timeNs) {
      board.advanceTo(board.bus.seenByNs);
      board.findings.place = undefined;
    }
    board.advanceTo(timeNs);
  }

  perform(request: Request): Answer {
    const { op, low, body } = request;
    if (op === Op.note && this.halNotes.size < MAX_NAMED)
      this.halNotes.add(printable(body.toString()));
    if (op < Op.transfer || op === Op.note) return { status: Status.ok };
    const place = this.callers.placeOf(request);
    this.board.findings.place = place;
    return at(place, () => {
      const repeatedRead = this.lastWasRead;
      this.lastWasRead = op === Op.readPin || op === Op.readSignal || op === Op.gpio;
      if (op === Op.transfer) return this.transferAt(low, parseMessages(body));
      if (op === Op.control) return this.control(body);
      const answer =
        op === Op.gpio
          ? this.gpio.ioctl(body)
          : { status: Status.ok, value: this.usePin(op, body.toString(), low) };
      const minNs = repeatedRead && this.lastWasRead ? REPEATED_READ_NS : 0;
      this.board.wait(Math.max(this.pinTimeNs ?? DEFAULT_PIN_TIME_NS, minNs));
      return answer;
    });
  }

  notes(): string[] {
    const notes = [...this.controllers.notes(), ...this.halNotes];
    if (this.unwired.size > 0) {
      const names = [...this.unwired].map(quote).join(', ');
      notes.push(
        `The firmware used pins that are wired to nothing: ${names}. A board file wires them under mcu.pins.`,
      );
    }
    if (this.bitBanged && this.pinTimeNs === undefined) {
      notes.push(
        `The bus was bit-banged at ${formatTime(DEFAULT_PIN_TIME_NS)} a pin call. To check its timing, give your MCU's own as --pin-time.`,
      );
    }
    return notes;
  }

  /** What to check if nothing reached a chip. */
  hints(): string[] {
    const hints = this.controllers.hints();
    if (this.tried.size > 0) {
      const list = (addresses: number[]): string =>
        addresses.map((one) => `${hex(one)}h`).join(', ');
      const chips = this.board.chips.flatMap(({ slave }) => (slave ? [slave.device.address] : []));
      const present =
        chips.length > 0 ? `its chips are at ${list(chips)}` : 'it has no chip on the bus';
      if (chips.some((address) => this.tried.has(address)))
        hints.push('The address is right, so check that the chip is powered, and the findings.');
      else
        hints.push(
          `The program addressed ${list([...this.tried])}. Check the address and --board: ${present}.`,
        );
    }
    if (this.halNotes.size > 0) hints.push('See the notes for any call that the HAL refused.');
    if (this.unwired.size > 0) hints.push("Check the board file's map of MCU pins.");
    return hints;
  }

  /** A speed of 0 is the bus's own. */
  private transferAt(hertz: number, messages: readonly Message[]): Answer {
    const { master } = this.board;
    if (hertz === 0) return this.transfer(messages);
    const usualHz = master.speedHz;
    master.speedHz = hertz;
    try {
      return this.transfer(messages);
    } finally {
      master.speedHz = usualHz;
    }
  }

  private transfer(messages: readonly Message[]): Answer {
    this.noteAddress(messages);
    return answerOf(this.board.transfer(messages));
  }

  private control(body: Buffer): Answer {
    const { controller, messages } = parseControl(body);
    if (this.controllers.isBoardBus(controller.bus)) this.noteAddress(messages);
    return this.controllers.play(controller, messages);
  }

  private noteAddress([first]: readonly Message[]): void {
    if (!first || this.tried.size === MAX_NAMED || (first.flags ?? 0) & Flag.tenBit) return;
    this.tried.add(first.address & 0x7f);
  }

  private usePin(op: number, name: string, argument: number): number {
    if (op === Op.readSignal) return Number(this.board.get(name));
    const net = this.pins.netOf(name);
    if (net === undefined) {
      // Setting a pin up as an input, or for the I²C unit, is not yet a use of it.
      const used = op === Op.readPin || DRIVES[argument] !== 'released';
      if (used && this.unwired.size < MAX_NAMED) this.unwired.add(name);
      return argument;
    }
    if (op === Op.readPin) return Number(this.pins.read(net));
    const drive = DRIVES[argument];
    if (!drive) throw protocolError(`a pin level of ${argument}`);
    this.bitBanged ||= net === 'scl' && drive === 'low';
    this.pins.drive({ net, drive });
    return 0;
  }
}
