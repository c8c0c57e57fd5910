/** Turns transactions into rows of the log, and merges identical ones. */
import { formatPlace, type Place } from '../../sim/errors.js';
import { samePlace } from '../../rules/occurrences.js';
import { ms } from '../../sim/units.js';
import type { Wave } from './board-model.js';
import type { Entry } from './model.js';

/** Identical transactions that are further apart than this are separate events, not one poll. */
const MAX_POLL_GAP_NS = ms(100);
/** A write that is ACKed is not a poll, so those are merged only when they come back to back. */
const MAX_WRITE_GAP_NS = ms(1);
/** Transactions whose lengths differ by more than this share have different timing. */
const LENGTH_TOLERANCE = 0.02;

/** One transaction, stimulus or failure. */
export interface LogEvent extends Pick<Entry, 'kind' | 'timeNs' | 'endNs' | 'text' | 'meaning'> {
  readonly place?: Place;
  /** The bytes that a NACK kept from the wire, if the firmware passed them to its API. */
  readonly unsent?: string;
  readonly wave?: Wave;
}

/** The row that may still grow. */
interface OpenRow {
  readonly entry: Entry;
  readonly first: LogEvent;
  last: LogEvent;
  /** When the one before `last` ended. */
  previousEndNs: number;
}

const withoutNumbers = (meaning: string): string => meaning.replace(/[\d.]+( [nµm]?s)?/g, '');

/** A busy chip's NACK says how long it has to go, so the numbers in it are ignored. */
const sameMeaning = (a: LogEvent, b: LogEvent): boolean =>
  a.meaning === b.meaning ||
  (a.kind === 'nacked' && withoutNumbers(a.meaning) === withoutNumbers(b.meaning));

export class RowMerger {
  /** How many rows there have been. */
  length = 0;
  private open: OpenRow | undefined = undefined;
  /** The findings of transactions that have no row yet, by their START. */
  private readonly early = new Map<number, string[]>();

  /** `slackNs` gives how far a capture's sampling may move an edge. */
  constructor(
    private readonly onEntry: (entry: Entry) => void,
    private readonly slackNs: () => number,
  ) {}

  add(event: LogEvent): void {
    const raised = event.wave && this.takeEarly(event.timeNs);
    const { open } = this;
    if (!open || !this.repeats(open, event) || raised?.join() !== open.entry.raised?.join())
      return this.begin(event, raised);
    open.previousEndNs = open.entry.endNs;
    open.entry.endNs = event.endNs;
    open.entry.count++;
    open.last = event;
  }

  /** A finding was raised by the transaction that began at this time, if one did. */
  raised(name: string, startNs: number): void {
    const { open } = this;
    if (!open?.last.wave || startNs !== open.last.timeNs) {
      const names = this.early.get(startNs) ?? [];
      if (!names.includes(name)) this.early.set(startNs, [...names, name]);
      return;
    }
    // A chip with a wide spike filter sees the STOP after the row has been made.
    const { entry, last } = open;
    if (entry.raised?.includes(name)) return;
    const names = [...(entry.raised ?? []), name];
    if (entry.count === 1) return void (entry.raised = names);
    entry.count--;
    entry.endNs = open.previousEndNs;
    this.begin(last, names);
  }

  /** Adds to the meaning of the transaction that began at this time. False if it has no row yet. */
  amend(startNs: number, words: string): boolean {
    const { open } = this;
    if (!open?.last.wave || startNs !== open.last.timeNs) return false;
    open.entry.meaning += words;
    return true;
  }

  private takeEarly(startNs: number): string[] | undefined {
    if (this.early.size === 0) return undefined;
    const names = this.early.get(startNs);
    for (const timeNs of this.early.keys()) if (timeNs <= startNs) this.early.delete(timeNs);
    return names;
  }

  private repeats({ first, last }: OpenRow, event: LogEvent): boolean {
    const { kind, text, timeNs, endNs } = event;
    if (text !== first.text || kind === 'stimulus' || event.unsent !== first.unsent) return false;
    const isPoll = kind === 'nacked' || text.includes('R');
    if (timeNs - last.endNs > (isPoll ? MAX_POLL_GAP_NS : MAX_WRITE_GAP_NS)) return false;
    const lengthNs = first.endNs - first.timeNs;
    const toleranceNs = lengthNs * LENGTH_TOLERANCE + 2 * this.slackNs();
    if (Math.abs(endNs - timeNs - lengthNs) > toleranceNs) return false;
    return sameMeaning(first, event) && samePlace(first.place, event.place);
  }

  private begin(event: LogEvent, raised: readonly string[] | undefined): void {
    const { kind, timeNs, endNs, text, unsent, place, wave } = event;
    const meaning = unsent === undefined ? event.meaning : `${event.meaning}; not sent: ${unsent}`;
    const source = place && [place, ...(place.callers ?? [])].map(formatPlace).join('\n');
    const entry = { kind, timeNs, endNs, text, meaning, count: 1, wave, source, raised };
    this.open = { entry, first: event, last: event, previousEndNs: endNs };
    this.length++;
    this.onEntry(entry);
  }
}
