import type { Line } from './line.js';

export enum Kind {
  Start = 1,
  Stop,
  Byte,
  StoreEnded,
  Applied,
  AskAck,
  AskByte,
  StretchTimeout,
  Overrun,
}

/** Something that happened on the MCU. */
export interface BridgeEvent {
  readonly index: number;
  /** On the MCU's timer, with its wraps undone. */
  readonly timeUs: number;
  readonly kind: Kind;
  readonly detail: number;
  /** Which of the nine bits of the current byte the MCU tried to pull low; the ACK is bit 0. */
  readonly pulled: number;
  /** Its time is interpolated, since it came as part of a run. */
  readonly repeated: boolean;
}

interface Entry {
  readonly code: number;
  readonly gapUs: number;
}

const MAX_PATTERN_EVENTS = 8;
const MAX_RUN_EVENTS = 256;

const kindOf = (code: number): Kind => (code >> 12) & 0xf;

/**
 * Makes gaps add up to `totalUs`. Masters vary in their pauses, so those before STARTs are scaled
 * first.
 */
function fitGaps(entries: readonly Entry[], totalUs: number): number[] {
  // A gap of 0 could not be scaled.
  const weight = ({ gapUs }: Entry): number => Math.max(gapUs, 0.5);
  const sum = (some: readonly Entry[]): number =>
    some.reduce((total, each) => total + weight(each), 0);
  const isPause = ({ code }: Entry): boolean => kindOf(code) === Kind.Start;
  const pausesUs = sum(entries.filter(isPause));
  const restUs = sum(entries) - pausesUs;
  const restScale = pausesUs === 0 || totalUs < restUs ? totalUs / restUs : 1;
  const pauseScale = Math.max(0, totalUs - restUs) / pausesUs;
  return entries.map((each) => weight(each) * (isPause(each) ? pauseScale : restScale));
}

/** Turns the lines `e`, `r` and `t` back into events, in order, and each only once. */
export class EventStream {
  /** The index of the next event. */
  next = 0;
  /** The latest time that the MCU has reported. */
  timeUs = NaN;
  private eventUs = NaN;
  private readonly history: Entry[] = [];

  /** Whether the MCU is at an index that lies beyond events which have not arrived. */
  isBehind(index: number): boolean {
    return ((index - this.next) | 0) > 0;
  }

  /** Undefined if the line is not the next, or makes no sense. */
  take({ kind, numbers: [index, timer, ...rest] }: Line): BridgeEvent[] | undefined {
    if (index !== this.next || timer === undefined) return undefined;
    // The timer wraps every 71 minutes.
    const timeUs = Number.isNaN(this.timeUs) ? timer : this.timeUs + ((timer - this.timeUs) >>> 0);
    const events =
      kind === 'e' ? this.listed(timeUs, rest) : kind === 'r' ? this.run(timeUs, rest) : [];
    if (events) this.timeUs = events.at(-1)?.timeUs ?? timeUs;
    return events;
  }

  private listed(firstUs: number, fields: number[]): BridgeEvent[] | undefined {
    if (fields.length % 2 !== 1) return undefined;
    const events = [];
    for (let at = 0; at < fields.length; at += 2) {
      const timeUs = at === 0 ? firstUs : this.eventUs + (fields[at - 1] ?? 0);
      events.push(this.add(fields[at] ?? 0, timeUs, false));
    }
    return events;
  }

  /** Repeats the last events so that the run ends at `endUs`. */
  private run(endUs: number, [distance = 0, length = 0]: number[]): BridgeEvent[] | undefined {
    if (distance < 1 || distance > this.history.length || length > MAX_RUN_EVENTS) return undefined;
    const pattern = this.history.slice(-distance);
    const entries = Array.from({ length }, (_, at) => pattern[at % distance] as Entry);
    const gapsUs = fitGaps(entries, endUs - this.eventUs);
    return entries.map(({ code }, at) => {
      const timeUs = at === length - 1 ? endUs : this.eventUs + (gapsUs[at] ?? 0);
      return this.add(code, timeUs, true);
    });
  }

  private add(code: number, timeUs: number, repeated: boolean): BridgeEvent {
    const index = this.next;
    this.next = (index + 1) >>> 0;
    if (this.history.push({ code, gapUs: timeUs - this.eventUs || 0 }) > MAX_PATTERN_EVENTS) {
      this.history.shift();
    }
    this.eventUs = timeUs;
    return {
      index,
      timeUs,
      kind: kindOf(code),
      detail: code & 0xfff,
      pulled: code >>> 16,
      repeated,
    };
  }
}
