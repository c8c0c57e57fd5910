/** The binary protocol of a Bus Pirate v3, in bit-bang and I²C mode. */
import type { Board } from '../../board/board.js';
import type { Transaction } from '../../i2c/transaction.js';
import type { Unsubscribe } from '../../sim/emitter.js';
import { ALL_PINS, Pin, Pins } from './pins.js';

export interface ProtocolOptions {
  /** As firmware before 2018: write-then-read sends no repeated START and no read address. */
  readonly oldFirmware?: boolean;
}

/** Yields for each byte that it needs. */
type Parser<Result = void> = Generator<void, Result, number>;

const SUCCESS = 0x01;
const FAILURE = 0x00;
const ZEROS_TO_ENTER = 20;
const MAX_TRANSFER_BYTES = 4096;
const SPEEDS_HZ = [5_000, 50_000, 100_000, 400_000] as const;
/** Two bytes at 115200 baud. */
const CONVERSION_NS = 173_600;

const BitBang = {
  reset: 0x00,
  i2c: 0x02,
  terminal: 0x0f,
  convert: 0x14,
  convertContinuously: 0x15,
  directions: 0x40,
  levels: 0x80,
};
const Level = { power: 0x40, pullUps: 0x20 };
const I2c = {
  leave: 0x00,
  version: 0x01,
  start: 0x02,
  stop: 0x03,
  read: 0x04,
  ack: 0x06,
  nack: 0x07,
  writeThenRead: 0x08,
  aux: 0x09,
  sniff: 0x0f,
};
/** Commands whose low four bits are an argument. */
const Group = { write: 0x10, peripherals: 0x40, speed: 0x60 };
const Peripheral = { power: 0x08, pullUps: 0x04, aux: 0x02, cs: 0x01 };
const Aux = { low: 0x00, high: 0x01, float: 0x02, read: 0x03, useAux: 0x10, useCs: 0x20 };

const ascii = (text: string): number[] => [...Buffer.from(text)];

function sniffed({ messages, stopped }: Transaction): number[] {
  const bytes = messages.flatMap(({ frames }) => [
    ...ascii('['),
    ...frames.flatMap(({ value, ack }) =>
      ack === undefined ? [] : [...ascii('\\'), value, ...ascii(ack ? '+' : '-')],
    ),
  ]);
  return stopped ? [...bytes, ...ascii(']')] : bytes;
}

/** Takes bytes one at a time, and does to the board at once what each asks. */
export class Protocol {
  private readonly pins: Pins;
  private readonly reading = this.terminal();
  private auxPin: number = Pin.aux;
  private reply: number[] = [];
  private streaming: { readonly start: () => Unsubscribe; stop: Unsubscribe } | undefined;

  constructor(
    private board: Board,
    /** Takes the bytes that answer no command: sniffed traffic, and ADC conversions. */
    private readonly onUnsolicited: (bytes: number[]) => void,
    private readonly options: ProtocolOptions = {},
  ) {
    this.pins = new Pins(board);
    this.reading.next();
  }

  /** Returns the reply, which is empty in the middle of a command. */
  take(byte: number): number[] {
    this.reply = [];
    this.reading.next(byte);
    return this.reply;
  }

  /** Keeps its mode and pins, on the board of a new run. */
  moveTo(board: Board): void {
    board.master.speedHz = this.board.master.speedHz;
    this.board = board;
    this.pins.moveTo(board);
    if (this.streaming) this.streaming.stop = this.streaming.start();
  }

  close(): void {
    this.reading.return();
  }

  private *terminal(): Parser {
    for (;;) {
      for (let zeros = 0; zeros < ZEROS_TO_ENTER;) if ((yield) === 0) zeros++;
      yield* this.bitBang();
    }
  }

  private *bitBang(): Parser {
    for (let command = BitBang.reset; command !== BitBang.terminal; command = yield) {
      if (command === BitBang.i2c) yield* this.i2c();
      if (command === BitBang.i2c || command === BitBang.reset) this.reply.push(...ascii('BBIO1'));
      else if (command === BitBang.convert) this.reply.push(...this.convert());
      else if (command === BitBang.convertContinuously)
        yield* this.stream(() => this.convertContinuously());
      else this.reply.push(this.movePins(command));
    }
    this.releasePins();
    this.reply.push(SUCCESS);
  }

  private movePins(command: number): number {
    const { pins } = this;
    if (command & BitBang.levels) {
      pins.latches = command & ALL_PINS;
      pins.pullUps = (command & Level.pullUps) !== 0;
      this.switchPower(command & Level.power);
    } else if ((command & ~ALL_PINS) === BitBang.directions) {
      pins.inputs = command & ALL_PINS;
    } else {
      return FAILURE;
    }
    pins.driveSpare();
    pins.driveBus();
    return pins.levels;
  }

  private convert(): number[] {
    const code = this.pins.convert();
    this.board.wait(CONVERSION_NS);
    return code;
  }

  private convertContinuously(): Unsubscribe {
    const alarm = this.board.clock.observerAlarm(() => {
      this.onUnsolicited(this.pins.convert());
      alarm.after(CONVERSION_NS);
    });
    alarm.after(0);
    return () => alarm.cancel();
  }

  /** A change of mode makes every pin an input. */
  private releasePins(): void {
    const { pins, board } = this;
    Object.assign(pins, { inputs: ALL_PINS, latches: 0, pullUps: false });
    pins.driveSpare();
    if (!board.bus.masterScl || !board.bus.masterSda) pins.driveBus();
  }

  private switchPower(bit: number): void {
    if (bit === 0) this.board.powerOff();
    else this.board.powerOn();
  }

  private *i2c(): Parser {
    this.releasePins();
    for (let command = I2c.version; command !== I2c.leave; command = yield) {
      const answer = yield* this.i2cCommand(command);
      this.reply.push(...answer);
    }
    this.releasePins();
  }

  private *i2cCommand(command: number): Parser<number[]> {
    const { master } = this.board;
    const argument = command & 0x0f;
    switch (command < Group.write ? command : command - argument) {
      case I2c.version:
        return ascii('I2C1');
      case I2c.start:
        master.start();
        break;
      case I2c.stop:
        master.stop();
        break;
      case I2c.read:
        return [master.byte(0xff)];
      case I2c.ack:
      case I2c.nack:
        master.bit(command === I2c.nack);
        break;
      case I2c.writeThenRead:
        return yield* this.writeThenRead();
      case I2c.aux:
        this.reply.push(SUCCESS);
        return [this.useAux(yield)];
      case I2c.sniff:
        yield* this.stream(() => this.sniff());
        break;
      case Group.write:
        yield* this.write(argument + 1);
        return [];
      case Group.peripherals:
        this.setPeripherals(argument);
        break;
      case Group.speed:
        master.speedHz = SPEEDS_HZ[(argument & 3) as 0 | 1 | 2 | 3];
        break;
      default:
        return [FAILURE];
    }
    return [SUCCESS];
  }

  /** Each byte is answered with its ninth bit, so 00h is an ACK. */
  private *write(count: number): Parser {
    this.reply.push(SUCCESS);
    for (let left = count; left > 0; left--) {
      const acked = this.board.master.write(yield);
      this.reply.push(acked ? 0x00 : 0x01);
    }
  }

  private *writeThenRead(): Parser<number[]> {
    const writes = ((yield) << 8) | (yield);
    const reads = ((yield) << 8) | (yield);
    if (Math.max(writes, reads) > MAX_TRANSFER_BYTES || writes + reads === 0) return [FAILURE];
    const bytes: number[] = [];
    while (bytes.length < writes) bytes.push(yield);
    const { master } = this.board;
    master.start();
    if (!bytes.every((byte) => master.write(byte))) return [FAILURE];
    if (writes > 1 && reads > 0 && !this.options.oldFirmware) {
      master.start();
      if (!master.write((bytes[0] as number) | 1)) return [FAILURE];
    }
    const read = Array.from({ length: reads }, (_, index) => master.read(index + 1 < reads));
    master.stop();
    return [SUCCESS, ...read];
  }

  private useAux(command: number): number {
    const { pins, auxPin } = this;
    if (command === Aux.low || command === Aux.high) pins.drive(auxPin, command === Aux.high);
    if (command === Aux.float || command === Aux.read) pins.float(auxPin);
    if (command === Aux.useAux) this.auxPin = Pin.aux;
    if (command === Aux.useCs) this.auxPin = Pin.cs;
    return command === Aux.read ? Number((pins.levels & auxPin) !== 0) : SUCCESS;
  }

  private setPeripherals(bits: number): void {
    const { pins } = this;
    pins.pullUps = (bits & Peripheral.pullUps) !== 0;
    pins.drive(Pin.aux, (bits & Peripheral.aux) !== 0);
    // CS is open drain in this mode.
    if (bits & Peripheral.cs) pins.float(Pin.cs);
    else pins.drive(Pin.cs, false);
    this.switchPower(bits & Peripheral.power);
  }

  private sniff(): Unsubscribe {
    return this.board.bus.monitor.transactions.on((seen) => this.onUnsolicited(sniffed(seen)));
  }

  /** Any byte ends it. */
  private *stream(start: () => Unsubscribe): Parser {
    const streaming = (this.streaming = { start, stop: start() });
    try {
      yield;
    } finally {
      streaming.stop();
      this.streaming = undefined;
    }
  }
}
