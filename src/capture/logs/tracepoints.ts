/** Linux's i2c and smbus tracepoints, as ftrace, trace-cmd, perf and the kernel's log print them. */
import { seconds } from '../../sim/units.js';
import { cutOff } from '../damage.js';
import type { Lines, TextFile } from '../text.js';
import { addMessage, type Dialect, type Events, orderNs } from './dialect.js';

const EVENT =
  /\b(?<layer>i2c|smbus)_(?<kind>write|read|reply|result): +(?<bus>i2c-\d+) (?<rest>.*)/;
const TIME = /(\d{1,12}\.\d{3,9})[\]:]/;
const [ENXIO, EIO, EREMOTEIO] = [-6, -5, -121];
const PROTOCOL =
  / c=[\da-f]+ (?:QUICK|BYTE|(?:BYTE|WORD|(?:I2C_)?BLOCK)_DATA|(?:BLOCK_)?PROC_CALL|I2C_BLOCK_BROKEN)\b/;
/** I2C_M_TEN, and the flags that change the waveform. */
const MANGLED = 0x7810;

interface TracedMessage {
  readonly address: number;
  readonly read: boolean;
  /** Undefined for a read, until its reply. */
  bytes: number[] | undefined;
}

const fieldOf = (rest: string, name: string, base = 10): number =>
  parseInt(new RegExp(`(?:^| )${name}=(-?[\\da-f]+)`).exec(rest)?.[1] ?? '', base);

/** Undefined if the kernel printed fewer bytes than there were: it stops at 64. */
function bytesIn(rest: string): number[] | undefined {
  const pairs = /\[([\da-f -]*)\]/.exec(rest)?.[1]?.match(/[\da-f]{2}/g) ?? [];
  return pairs.length < fieldOf(rest, 'l') ? undefined : pairs.map((pair) => parseInt(pair, 16));
}

/** The messages that an SMBus call is made of. An I²C block's count is not sent. */
function smbusMessages(kind: string, rest: string): TracedMessage[] {
  const address = fieldOf(rest, 'a', 16);
  const command = [fieldOf(rest, 'c', 16)];
  const read: TracedMessage = { address, read: true, bytes: undefined };
  if (/ QUICK\b/.test(rest)) return [{ address, read: kind === 'read', bytes: [] }];
  if (/ BYTE\b/.test(rest))
    return [kind === 'read' ? read : { address, read: false, bytes: command }];
  if (kind === 'read') return [{ address, read: false, bytes: command }, read];
  const data = smbusData(rest);
  const write = { address, read: false, bytes: data && [...command, ...data] };
  return /PROC_CALL/.test(rest) ? [write, read] : [write];
}

const smbusData = (rest: string): number[] | undefined =>
  bytesIn(rest)?.slice(/I2C_BLOCK/.test(rest) ? 1 : 0);

/** One transfer at a time, on one bus. */
class Transfer {
  private messages: TracedMessage[] = [];
  private beganNs = 0;
  private mangled = false;

  constructor(private readonly events: Events) {}

  take(layer: string, kind: string, rest: string, timeNs: number): void {
    const { messages } = this;
    if (layer === 'smbus' && !PROTOCOL.test(rest))
      return this.abandon('with no command or protocol that is known');
    if (kind === 'result')
      return this.end(fieldOf(rest, '(?:ret|res)'), fieldOf(rest, 'n'), timeNs);
    const index = Number(/^#(\d+)/.exec(rest)?.[1] ?? NaN);
    if (kind === 'reply') {
      const traced = layer === 'smbus' ? messages.at(-1) : messages[index];
      if (traced) traced.bytes = layer === 'smbus' ? smbusData(rest) : bytesIn(rest);
      return;
    }
    if (layer === 'smbus' || index === 0 || messages.length === 0) this.begin(timeNs);
    const [address, read] = [fieldOf(rest, 'a', 16), kind === 'read'];
    this.mangled ||= (fieldOf(rest, 'f', 16) & MANGLED) !== 0 || !(address <= 0x7f);
    if (layer === 'smbus') this.messages = smbusMessages(kind, rest);
    else this.messages.push({ address, read, bytes: read ? undefined : bytesIn(rest) });
  }

  get pending(): boolean {
    return this.messages.length > 0;
  }

  abandon(why: string): void {
    this.messages = [];
    this.events.leaveOut(why);
  }

  private begin(timeNs: number): void {
    if (this.pending) this.events.leaveOut('before which a transfer had no result');
    this.messages = [];
    this.beganNs = timeNs;
    this.mangled = false;
  }

  /** `count`: how many messages there were, if the log says. */
  private end(result: number, count: number, timeNs: number): void {
    const { events, beganNs } = this;
    const messages = this.messages.splice(0);
    const [first] = messages;
    if (!first) return events.leaveOut('with the result of a transfer that is not in the log');
    if (count > messages.length) return events.leaveOut('of a transfer that has lost a message');
    if (this.mangled) return events.leaveOut('with a 10-bit address or a changed waveform');
    if (result >= 0) {
      if (messages.some(({ bytes }) => !bytes)) return events.leaveOut('whose bytes are not shown');
      for (const { bytes = [], ...rest } of messages) {
        events.start(beganNs);
        addMessage(events, beganNs, { ...rest, bytes });
      }
    } else if ([ENXIO, EIO, EREMOTEIO].includes(result)) {
      const open = result !== ENXIO && !first.read && Boolean(first.bytes?.length);
      const late = open && events.guess(beganNs, 'that the address was NACKed, and not a byte');
      events.start(beganNs);
      addMessage(events, beganNs, { ...first, bytes: late ? (first.bytes ?? []) : [] }, false);
    } else {
      return events.leaveOut('with an error other than a NACK');
    }
    events.stop(timeNs);
  }
}

export function tracepoints(text: TextFile): Dialect | undefined {
  const found = text.head.filter((line) => !line.startsWith('#') && EVENT.test(line));
  if (found.length === 0) return undefined;
  const reader = (events: Events) => {
    const transfers = new Map<string, Transfer>();
    /** On these, an SMBus call is also traced as the messages that it is made of. */
    const plain = new Set<string>();
    return (line: string, lines: Lines): void => {
      const { layer, kind = '', bus = '', rest = '' } = EVENT.exec(line)?.groups ?? {};
      if (layer === undefined && lines.unterminated)
        for (const one of transfers.values())
          if (one.pending) one.abandon('before which a transfer had no result');
      if (layer === undefined) return;
      if (lines.unterminated && kind !== 'result')
        throw cutOff(lines.place, 'it ends in a transfer');
      if (!events.wants(bus) || (layer === 'smbus' && plain.has(bus))) return;
      if (layer === 'i2c' && !plain.has(bus)) transfers.delete(bus);
      if (layer === 'i2c') plain.add(bus);
      const transfer = transfers.get(bus) ?? new Transfer(events);
      const time = TIME.exec(line)?.[1];
      transfers.set(bus, transfer);
      transfer.take(layer, kind, rest, time ? seconds(Number(time)) : orderNs(lines));
    };
  };
  return {
    format: 'Linux tracepoints',
    timed: found.every((line) => TIME.test(line)),
    addressBits: 7,
    addressBitsKnown: true,
    lacks: 'This log has what the driver traced for and was told, and not what was on the wires.',
    reader,
  };
}
