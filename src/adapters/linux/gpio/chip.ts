import { existsSync } from 'node:fs';
import type { Socket } from 'node:net';
import { constants } from 'node:os';
import type { Board } from '../../../board/board.js';
import type { BoardPlan } from '../../../board/plan.js';
import { type Answer, protocolError } from '../wire.js';
import * as abi from './abi.js';
import { CHIP_NAME, Line, type LineConfig, LineFlag, type Pins } from './lines.js';

const { EBUSY, EINVAL, EPERM } = constants.errno;
const HEAD_BYTES = 24;
const MAX_UNREAD_BYTES = 2 ** 16;

const wiredOffsets = ({ mcuPins }: BoardPlan): number[] =>
  [...mcuPins.keys()].flatMap(
    (pin) => /^GPIOCHIP0\.(\d{1,4})$/.exec(pin)?.slice(1).map(Number) ?? [],
  );

/** A rig's own GPIO stays its own, unless the board file wires a line. */
export const hasGpio = (plan: BoardPlan): boolean =>
  wiredOffsets(plan).length > 0 || !existsSync(`/dev/${CHIP_NAME}`);

/** Some lines that a program holds, and the socket that is its descriptor for them. */
interface Request {
  readonly socket: Socket;
  lines: readonly Line[];
}

/** /dev/gpiochip0, whose lines are the MCU's pins. See struct wire_gpio. */
export class GpioChip {
  private readonly lines: Line[];
  private readonly requests = new Map<number, Request>();

  constructor(
    private readonly board: Board,
    pins: Pins,
  ) {
    const length = Math.max(abi.MAX_LINES, ...wiredOffsets(board.plan).map((one) => one + 1));
    this.lines = Array.from({ length }, (_, offset) => new Line(board, pins, offset));
  }

  /** Whether a program is waiting for edges. */
  get watched(): boolean {
    return [...this.requests.values()].some(({ lines }) => lines.some((line) => line.watched));
  }

  adopt(id: number, socket: Socket): void {
    const request: Request = { socket, lines: [] };
    const release = (): void => {
      for (const line of request.lines) line.release();
      request.lines = [];
      if (this.requests.get(id) === request) this.requests.delete(id);
    };
    this.requests.set(id, request);
    socket.once('end', release).once('error', release).once('close', release);
  }

  /** Its status is an errno. */
  ioctl(body: Buffer): Answer {
    if (body.length < HEAD_BYTES) throw protocolError('a GPIO call that is cut short');
    const [kind, size] = abi.IOCTLS.get(body.readUInt8(16)) ?? [];
    const bytes = Buffer.from(body.subarray(HEAD_BYTES));
    const request = this.requests.get(body.readUInt32LE(20));
    const status = size === bytes.length && kind ? this.call(kind, bytes, body, request) : EINVAL;
    return { status, reads: status === 0 ? [[...bytes]] : [] };
  }

  private call(kind: abi.Ioctl, bytes: Buffer, head: Buffer, request: Request | undefined): number {
    if (kind === 'chipInfo') {
      abi.putNames(bytes, 0, CHIP_NAME, 'biastwin');
      bytes.writeUInt32LE(this.lines.length, 64);
      return 0;
    }
    if (kind === 'lineInfo1' || kind === 'lineInfo2') {
      const line = this.lines[bytes.readUInt32LE(kind === 'lineInfo1' ? 0 : 64)];
      if (line) abi.putLineInfo(kind, bytes, line);
      return line ? 0 : EINVAL;
    }
    if (!request) return EINVAL;
    const { lines } = request;
    switch (kind) {
      case 'config1':
        return configure(lines, abi.configs1(bytes, lines.length));
      case 'config2':
        return configure(lines, abi.configs2(bytes, lines.length));
      case 'get1':
        bytes.fill(0).set(lines.map((line) => Number(line.active)));
        return 0;
      case 'set1':
        return set(
          lines,
          () => true,
          (index) => bytes[index] !== 0,
        );
      case 'get2': {
        const bits = lines.reduce((all, line, at) => all | (BigInt(line.active) << BigInt(at)), 0n);
        bytes.writeBigUInt64LE(bits & bytes.readBigUInt64LE(8));
        return 0;
      }
      case 'set2': {
        const [bits, mask] = [bytes.readBigUInt64LE(), bytes.readBigUInt64LE(8)];
        return set(
          lines,
          (index) => abi.bitOf(mask, index),
          (index) => abi.bitOf(bits, index),
        );
      }
      default:
        return this.request(request, abi.linesWanted(kind, bytes), kind === 'request2', head);
    }
  }

  private request(
    request: Request,
    wanted: abi.LinesWanted,
    version2: boolean,
    head: Buffer,
  ): number {
    const { offsets, consumer, configs } = wanted;
    const lines = offsets.flatMap((offset) => this.lines[offset] ?? []);
    if (lines.length === 0 || lines.length < offsets.length) return EINVAL;
    if (!configs.every(abi.isValid)) return EINVAL;
    if (new Set(lines).size < lines.length || lines.some((line) => line.has(LineFlag.used)))
      return EBUSY;
    const [monotonicNs, realtimeNs] = [head.readBigInt64LE(), head.readBigInt64LE(8)];
    let events = 0;
    for (const line of (request.lines = lines)) {
      let own = 0;
      line.consumer = consumer;
      line.onEdge = (rising) => {
        const clockNs = line.has(LineFlag.realtime) ? realtimeNs : monotonicNs;
        const timeNs = BigInt(this.board.clock.now) + clockNs;
        const more = version2 ? [line.offset, ++events, ++own] : undefined;
        this.send(request.socket, abi.formatEvent(timeNs, rising, more));
      };
    }
    return configure(lines, configs);
  }

  private send(socket: Socket, event: Buffer): void {
    if (socket.writableLength < MAX_UNREAD_BYTES) socket.write(event);
    else this.board.findings.notes.add('GPIO events were lost: the program was not reading them.');
  }
}

function configure(lines: readonly Line[], configs: readonly LineConfig[]): number {
  if (!configs.every(abi.isValid)) return EINVAL;
  for (const [index, config] of configs.entries()) lines[index]?.configure(config);
  return 0;
}

function set(
  lines: readonly Line[],
  isSelected: (index: number) => boolean,
  isActive: (index: number) => boolean,
): number {
  const selected = [...lines.entries()].filter(([index]) => isSelected(index));
  if (selected.some(([, line]) => !line.has(LineFlag.output))) return EPERM;
  for (const [index, line] of selected) line.set(isActive(index));
  return selected.length > 0 ? 0 : EINVAL;
}
