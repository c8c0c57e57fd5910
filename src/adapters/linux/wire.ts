// The twin's side of native/preload/wire.h, which says what each field means.
import { Flag, type Request as Message } from '../../i2c/transfer.js';
import { InputError, type Place, printable } from '../../sim/errors.js';

export const Op = {
  hello: 1,
  child: 2,
  otherBus: 3,
  cancel: 4,
  firstClock: 5,
  catchUp: 6,
  sleep: 7,
  wait: 8,
  transfer: 9,
  drivePin: 10,
  readPin: 11,
  readSignal: 12,
  control: 20,
  note: 21,
  realTime: 23,
  gpio: 24,
  gpioEvents: 25,
  attach: 40,
  exchange: 41,
  finish: 42,
  simulator: 43,
} as const;

export const Status = {
  ok: 0,
  cancelled: 1,
  addressNack: -1,
  dataNack: -2,
  busHeld: -3,
  badBlockLength: -4,
  timedOut: -6,
} as const;

export const Behaviour = {
  stopsItself: 1,
  clearsBus: 2,
  noStop: 4,
  nineClocks: 8,
  lastByteUntimed: 16,
  lastByteWaits: 32,
} as const;

/** See biastwin_controller. */
export interface Controller {
  readonly bus: string;
  readonly hertz: number;
  readonly timingr: number;
  readonly busyWaitNs: number;
  readonly limitNs: number;
  readonly bytesAhead: number;
  readonly behaviour: number;
}

export interface Request {
  readonly op: number;
  readonly alone: boolean;
  readonly dueNs: number;
  /** The two halves of the value. */
  readonly low: number;
  readonly high: number;
  readonly place: Place | undefined;
  /** Empty, unless a HAL made the call. */
  readonly stack: Buffer;
  readonly body: Buffer;
}

export interface Answer {
  readonly status: number;
  readonly value?: number;
  readonly reads?: readonly (readonly number[])[];
  readonly reals?: readonly number[];
}

const REQUEST_BYTES = 32;
const MESSAGE_BYTES = 6;
const CONTROLLER_BYTES = 64;
const ACK_LAST = 0x2;
const NACK_LAST = 0x4;
const NO_STACK = Buffer.alloc(0);
const REPLY_BYTES = 24;
const MAX_MESSAGES = 42;
const MAX_REQUEST = 2 ** 22;
const HIGH_HALF = 2 ** 32;

export function protocolError(what: string): InputError {
  return new InputError(
    `The program sent the twin ${what}.`,
    'It may have overwritten its own memory, or written to a descriptor that it did not open.',
  );
}

function parsePlace(bytes: Buffer, end: number): Place {
  const file = printable(bytes.toString('utf8', REQUEST_BYTES, end));
  return { file, line: bytes.readUInt32LE(24) };
}

function parseRequest(bytes: Buffer): Request {
  const stackAt = REQUEST_BYTES + bytes.readUInt16LE(6);
  const bodyAt = stackAt + bytes.readUInt32LE(28);
  if (bodyAt > bytes.length) throw protocolError('a file name that is cut short');
  return {
    op: bytes.readUInt8(4),
    alone: bytes.readUInt8(5) !== 0,
    dueNs: bytes.readUInt32LE(8) + bytes.readInt32LE(12) * HIGH_HALF,
    low: bytes.readUInt32LE(16),
    high: bytes.readUInt32LE(20),
    place: stackAt > REQUEST_BYTES ? parsePlace(bytes, stackAt) : undefined,
    stack: bodyAt > stackAt ? bytes.subarray(stackAt, bodyAt) : NO_STACK,
    body: bytes.subarray(bodyAt),
  };
}

/** Cuts a stream into requests, wherever its chunks happen to end. */
export class RequestReader {
  private rest: Buffer | undefined = undefined;

  push(chunk: Buffer): Request[] {
    let bytes = this.rest ? Buffer.concat([this.rest, chunk]) : chunk;
    const requests: Request[] = [];
    while (bytes.length >= REQUEST_BYTES) {
      const size = bytes.readUInt32LE(0);
      if (size < REQUEST_BYTES || size > MAX_REQUEST) {
        throw protocolError(`a request of ${size} bytes`);
      }
      if (size > bytes.length) break;
      if (size === bytes.length) {
        this.rest = undefined;
        requests.push(parseRequest(bytes));
        return requests;
      }
      requests.push(parseRequest(bytes.subarray(0, size)));
      bytes = bytes.subarray(size);
    }
    this.rest = bytes.length > 0 ? bytes : undefined;
    return requests;
  }
}

export function parseMessages(body: Buffer): Message[] {
  const messages: Message[] = [];
  let at = 0;
  do {
    if (at + MESSAGE_BYTES > body.length) throw protocolError('a transfer that is cut short');
    if (messages.length === MAX_MESSAGES) throw protocolError('a transfer of too many messages');
    const flags = body.readUInt16LE(at + 2);
    const length = body.readUInt16LE(at + 4);
    const end = at + MESSAGE_BYTES + (flags & Flag.read ? 0 : length);
    if (end > body.length) throw protocolError('a message that is cut short');
    const address = body.readUInt16LE(at);
    const write: number[] = [];
    for (at += MESSAGE_BYTES; at < end; at++) write.push(body[at] ?? 0);
    messages.push(flags & Flag.read ? { address, flags, read: length } : { address, flags, write });
  } while (at < body.length);
  return messages;
}

export function parseControl(body: Buffer): { controller: Controller; messages: Message[] } {
  if (body.length < CONTROLLER_BYTES) throw protocolError('a transfer that is cut short');
  const controller = {
    limitNs: Number(body.readBigUInt64LE(0)),
    busyWaitNs: Number(body.readBigUInt64LE(8)),
    hertz: body.readUInt32LE(16),
    timingr: body.readUInt32LE(20),
    bytesAhead: body.readUInt32LE(24),
    behaviour: body.readUInt32LE(28),
    bus: body.toString('utf8', 32, CONTROLLER_BYTES).replace(/\0.*/s, ''),
  };
  const rest = body.subarray(CONTROLLER_BYTES);
  const messages = (rest.length > 0 ? parseMessages(rest) : []).map(({ flags = 0, ...message }) => {
    const last = (flags & ACK_LAST ? Flag.ackLast : 0) | (flags & NACK_LAST ? Flag.nackLast : 0);
    return { ...message, flags: flags | last };
  });
  return { controller, messages };
}

export function parseStack(stack: Buffer): { program: string; addresses: number[] } {
  const count = stack.length < 4 ? Infinity : stack.readUInt32LE(0);
  const programAt = 4 + 4 * count;
  if (programAt > stack.length) throw protocolError('a call stack that is cut short');
  const addresses = Array.from({ length: count }, (_, index) => stack.readUInt32LE(4 + 4 * index));
  return { program: stack.toString('utf8', programAt), addresses };
}

export function formatReply(answer: Answer, nowNs: number): Buffer {
  const { status, value = 0, reads = [], reals = [] } = answer;
  const size = reads.reduce((sum, read) => sum + 2 + read.length, REPLY_BYTES + 8 * reals.length);
  const bytes = Buffer.allocUnsafe(size);
  bytes.writeUInt32LE(size, 0);
  bytes.writeInt32LE(status, 4);
  bytes.writeUInt32LE(nowNs % HIGH_HALF, 8);
  bytes.writeUInt32LE(Math.floor(nowNs / HIGH_HALF), 12);
  bytes.writeDoubleLE(value, 16);
  let at = REPLY_BYTES;
  for (const real of reals) at = bytes.writeDoubleLE(real, at);
  for (const read of reads) {
    bytes.writeUInt16LE(read.length % 2 ** 16, at);
    bytes.set(read, at + 2);
    at += 2 + read.length;
  }
  return bytes;
}

/** The page that the program's processes share, up to its mailboxes. Its first field is the time. */
export function formatPage(
  nowNs: number,
  epochS: number,
  bus: number,
  realTime: boolean,
  hasGpio: boolean,
): Buffer {
  const bytes = Buffer.alloc(64);
  bytes.writeBigInt64LE(BigInt(nowNs), 0);
  bytes.writeBigInt64LE(BigInt(nowNs), 8);
  bytes.writeBigInt64LE(BigInt(epochS) * 1_000_000_000n, 16);
  bytes.writeUInt32LE(bus, 24);
  bytes.writeUInt32LE(Number(realTime), 28);
  bytes.writeInt32LE(process.pid, 32);
  bytes.writeUInt32LE(Number(hasGpio), 36);
  return bytes;
}
