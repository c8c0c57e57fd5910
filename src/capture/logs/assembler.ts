import type { Frame, Message, Transaction } from '../../i2c/transaction.js';
import { InputError } from '../../sim/errors.js';
import { hex, plural } from '../../sim/units.js';
import type { Lines } from '../text.js';
import type { Guess } from '../waveform.js';
import type { Events } from './dialect.js';

const MAX_GUESSES_KEPT = 10_000;
const MAX_ROWS_NAMED = 5;

/** What can only be told from the whole log. */
export interface LogProperties {
  readonly bus: string | undefined;
  /** All that have an address on them. */
  readonly buses: ReadonlySet<string>;
  readonly addressBits: 7 | 8;
  readonly hasStarts: boolean;
  readonly hasStops: boolean;
  readonly hasAnswers: boolean;
}

/** Counts rows, and keeps the first few. */
class RowList {
  count = 0;
  private readonly first: number[] = [];

  add(line: number): void {
    if (this.count++ < MAX_ROWS_NAMED) this.first.push(line);
  }

  toString(): string {
    const more = this.count - this.first.length;
    return `${this.count > 1 ? 'rows' : 'row'} ${this.first.join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
  }
}

/** Makes transactions of a log's events. */
export class Assembler implements Events {
  readonly guesses: Guess[] = [];
  private open: Transaction | undefined = undefined;
  private frame: Frame | undefined = undefined;
  private readonly unanswered = new RowList();
  private endsInTransfer = false;
  private readonly guessed = new Map<string, RowList>();
  private readonly leftOut = new Map<string, RowList>();

  constructor(
    private readonly out: Transaction[],
    private readonly properties: LogProperties,
    private readonly lines: () => Lines,
    private readonly reversed: (line: number) => boolean,
  ) {}

  get notes(): string[] {
    return [
      ...[...this.guessed].map(([what, rows]) => `Guessed at ${String(rows)}: ${what}.`),
      ...[...this.leftOut].map(
        ([why, rows]) => `Left out ${plural(rows.count, 'row')} ${why} (${String(rows)}).`,
      ),
      ...(this.unanswered.count > 0
        ? [`The byte before ${String(this.unanswered)} has no ACK or NACK.`]
        : []),
      ...(this.endsInTransfer ? ['The log ends inside a transfer.'] : []),
    ];
  }

  wants(bus: string): boolean {
    const { bus: wanted = bus, buses } = this.properties;
    if (bus !== wanted && !buses.has(bus)) this.leaveOut('of a bus that has no address on it');
    return bus === wanted;
  }

  start(timeNs: number, onIdleBus = false): void {
    if (onIdleBus || !this.properties.hasStops) this.close(true);
    this.endMessage();
    this.open ??= { timeNs, endNs: timeNs, messages: [], stopped: false };
    this.open.messages.push({ frames: [], cut: '', ackCut: false });
  }

  stop(timeNs: number): void {
    if (this.message(timeNs)) this.close(true);
  }

  address(timeNs: number, shown: number, read: boolean): void {
    // A log may show only STOPs, or leave out the START that is a repeated one.
    if (!this.properties.hasStarts || this.open?.messages.at(-1)?.frames.length) this.start(timeNs);
    if (this.properties.addressBits === 7 && shown > 0x7f) {
      const problem = `The address ${hex(shown)}h has more than 7 bits.`;
      throw new InputError(problem, 'Give --address-bits 8.', this.lines().place);
    }
    const high = this.properties.addressBits === 8 ? shown & 0xfe : shown << 1;
    this.add(this.message(timeNs), high | Number(read));
  }

  data(timeNs: number, value: number): void {
    const message = this.message(timeNs);
    if (message?.frames.length === 0) throw this.rowsMissing('This data row is out of place');
    if (message && message.frames.at(-1)?.ack === undefined)
      throw this.rowsMissing('The byte before this one has no ACK or NACK');
    this.add(message, value);
  }

  answer(ack: boolean | undefined): void {
    if (this.open && !this.frame) throw this.rowsMissing('This ACK or NACK follows no byte');
    if (this.frame && this.properties.hasAnswers) this.frame.ack = ack;
    this.frame = undefined;
  }

  guess(timeNs: number, what: string): boolean {
    const { line } = this.lines();
    if (this.guesses.length < MAX_GUESSES_KEPT) this.guesses.push({ line, timeNs });
    const reversed = this.reversed(line);
    this.list(
      this.guessed,
      reversed ? `${what}. The board shows the opposite, which was taken` : what,
    );
    return reversed;
  }

  leaveOut(why: string): void {
    this.list(this.leftOut, why);
  }

  end(): void {
    this.endsInTransfer = this.open !== undefined && this.properties.hasStops;
    this.frame = undefined;
    this.close(!this.properties.hasStops);
  }

  private rowsMissing(sign: string): InputError {
    return new InputError(
      `${sign}, so rows are missing, changed or sorted.`,
      'Export the whole table, with no search filter.',
      this.lines().place,
    );
  }

  private list(lists: Map<string, RowList>, key: string): void {
    const rows = lists.get(key) ?? new RowList();
    lists.set(key, rows);
    rows.add(this.lines().line);
  }

  private message(timeNs: number): Message | undefined {
    if (!this.open) this.leaveOut('of a transfer whose START is not in the log');
    else this.open.endNs = Math.max(this.open.endNs, timeNs);
    return this.open?.messages.at(-1);
  }

  private add(message: Message | undefined, value: number): void {
    this.frame = message && { value, ack: this.properties.hasAnswers ? undefined : true };
    if (this.frame) message?.frames.push(this.frame);
  }

  /** A master NACKs the last byte that it reads. */
  private endMessage(): void {
    if (this.frame && this.properties.hasAnswers) this.unanswered.add(this.lines().line);
    this.frame = undefined;
    const [address, ...data] = this.open?.messages.at(-1)?.frames ?? [];
    const last = data.at(-1);
    if (!this.properties.hasAnswers && last && (address?.value ?? 0) & 1) last.ack = false;
  }

  private close(stopped: boolean): void {
    this.endMessage();
    if (this.open) this.out.push({ ...this.open, stopped });
    this.open = undefined;
  }
}
