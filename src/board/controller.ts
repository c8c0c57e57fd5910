import { parseSpeed } from '../i2c/speed.js';
import { checkAddress, type Request, type TransferResult } from '../i2c/transfer.js';
import { InputError } from '../sim/errors.js';
import { hex } from '../sim/units.js';
import type { Board } from './board.js';
import { whyNacked } from './explain.js';
import { PinPort } from './pin-port.js';

/** A chip did not ACK. */
export class NackError extends Error {
  override readonly name = 'NackError';

  constructor(
    readonly address: number,
    /** Which byte of the message: 0 is the address, 1 the first data byte. */
    readonly index: number,
    /** That byte; for the address, with its read bit. */
    readonly byte: number,
    /** Why, in words. */
    readonly reason: string,
  ) {
    const which =
      index === 0
        ? `the address ${hex(address)}h`
        : `byte ${index} (${hex(byte)}h) to ${hex(address)}h`;
    super(`NACK at ${which}: ${reason}.`);
  }
}

/** A slave is holding SDA low, so the master cannot send a START. */
export class BusStuckError extends Error {
  override readonly name = 'BusStuckError';

  constructor() {
    super('SDA is held low, so there can be no START. Clear the bus: nine clocks, then a STOP.');
  }
}

/** The error for a transfer that has just failed on this board. */
export function transferError(
  board: Board,
  result: Exclude<TransferResult, { status: 'ok' }>,
): NackError | BusStuckError {
  if (result.status !== 'nack') return new BusStuckError();
  const { request, index, frames } = result;
  const { address } = request;
  const addressByte = (address << 1) | Number('read' in request);
  const byte = 'write' in request && index > 0 ? (request.write[index - 1] ?? 0) : addressByte;
  return new NackError(address, index, byte, whyNacked(board, address, frames));
}

const MAX_READ_BYTES = 2 ** 20;

function checkBytes(bytes: ArrayLike<number>): readonly number[] {
  if (!Array.isArray(bytes) && !ArrayBuffer.isView(bytes)) {
    throw new InputError('The bytes to write are not an array.', 'Give them as [0x11, 0x7f].');
  }
  const list = Array.isArray(bytes) ? (bytes as readonly number[]) : Array.from(bytes);
  for (const byte of list) {
    if (byte !== (byte & 0xff))
      throw new InputError(`${byte} is not a byte.`, 'Give whole numbers from 0 to 255.');
  }
  return list;
}

function checkCount(count: number): number {
  if (Number.isInteger(count) && count >= 0 && count <= MAX_READ_BYTES) return count;
  throw new InputError(
    `Cannot read ${count} bytes.`,
    `Give a whole number up to ${MAX_READ_BYTES}.`,
  );
}

/** An I²C master with 7-bit addresses. Each call is one transfer, and takes the time that it would. */
export interface I2c {
  write(address: number, bytes: ArrayLike<number>): void;
  read(address: number, count: number): number[];
  /** A write, a repeated START and a read. */
  writeRead(address: number, bytes: ArrayLike<number>, count: number): number[];
  /** Sets the clock: '400kHz', or a number of hertz. It starts at 100 kHz. */
  speed(rate: string | number): void;
}

export function i2cOf(board: Board): I2c {
  const transfer = (requests: readonly Request[]): number[] | undefined => {
    const result = board.transfer(requests);
    if (result.status !== 'ok') throw transferError(board, result);
    return result.reads[0];
  };
  const write = (address: number, bytes: ArrayLike<number>): Request => ({
    address: checkAddress(address),
    write: checkBytes(bytes),
  });
  const read = (address: number, count: number): Request => ({
    address: checkAddress(address),
    read: checkCount(count),
  });
  return {
    write: (address, bytes) => void transfer([write(address, bytes)]),
    read: (address, count) => transfer([read(address, count)]) ?? [],
    writeRead: (address, bytes, count) =>
      transfer([write(address, bytes), read(address, count)]) ?? [],
    speed: (rate) => void (board.master.speedHz = parseSpeed(rate)),
  };
}

/** SCL and SDA, for a master of your own. Setting one takes no time: `wait` between edges. */
export interface Wires {
  /** True releases the line, and false pulls it low. */
  setScl(high: boolean): void;
  setSda(high: boolean): void;
  /** The levels as the bus has them. */
  readonly scl: boolean;
  readonly sda: boolean;
}

export function wiresOf(board: Board): Wires {
  const { bus } = board;
  const port = new PinPort(board);
  const drive = (net: string, high: boolean): void => {
    board.checkCanAdvance();
    port.drive({ net, drive: high ? 'released' : 'low' });
  };
  return {
    setScl: (high) => drive('scl', high),
    setSda: (high) => drive('sda', high),
    get scl() {
      return bus.scl;
    },
    get sda() {
      return bus.sampleSda();
    },
  };
}
