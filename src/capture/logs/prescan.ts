import { InputError, quote } from '../../sim/errors.js';
import type { ReadContext } from '../waveform.js';
import type { LogProperties } from './assembler.js';
import type { Dialect, Events } from './dialect.js';

const MAX_BUSES = 32;

class Traffic {
  readonly reads = new Set<number>();
  readonly writes = new Set<number>();
  readonly acked = new Set<number>();
  hasStarts = false;
  hasStops = false;
  hasAnswers = false;

  /** As far as the addresses themselves show it. */
  get evidentBits(): 7 | 8 | undefined {
    const [reads, writes] = [[...this.reads], [...this.writes]];
    if ([...reads, ...writes].some((address) => address > 0x7f)) return 8;
    if (writes.some((address) => address & 1) || reads.some((address) => !(address & 1))) return 7;
    return reads.length > 0 && reads.every((one) => this.writes.has(one - 1)) ? 8 : undefined;
  }

  /** The spelling in which something ACKed at an address of the board, if only one is. */
  bitsFitting(addresses: readonly number[] = []): 7 | 8 | undefined {
    const answering = [...(this.hasAnswers ? this.acked : [...this.reads, ...this.writes])];
    const [seven, eight] = [0, 1].map((shift) =>
      answering.some((shown) => addresses.includes(shown >> shift)),
    );
    return seven === eight ? undefined : seven ? 7 : 8;
  }
}

/** A first pass through a log, which finds its buses and how it writes addresses and STOPs. */
export class Prescan implements Events {
  private readonly buses = new Map<string, Traffic>();
  private traffic = new Traffic();
  private lastAddress: number | undefined = undefined;

  wants(bus: string): boolean {
    const known = this.buses.get(bus);
    if (!known && this.buses.size >= MAX_BUSES) return false;
    this.buses.set(bus, (this.traffic = known ?? new Traffic()));
    return true;
  }

  start(): void {
    this.traffic.hasStarts = true;
  }

  stop(): void {
    this.traffic.hasStops = true;
  }

  address(_timeNs: number, shown: number, read: boolean): void {
    this.traffic[read ? 'reads' : 'writes'].add((this.lastAddress = shown));
  }

  data(): void {
    this.lastAddress = undefined;
  }

  answer(ack: boolean | undefined): void {
    this.traffic.hasAnswers ||= ack !== undefined;
    if (ack && this.lastAddress !== undefined) this.traffic.acked.add(this.lastAddress);
  }

  guess(): boolean {
    return false;
  }

  leaveOut(): void {}

  /** Adds a note for each thing that the log leaves open. */
  propertiesOf(dialect: Dialect, context: ReadContext): LogProperties {
    const [bus, traffic] = this.chosenBus(context) ?? [undefined, this.traffic];
    const { notes, addressBits: given, boardAddresses } = context;
    const { hasStarts, hasAnswers } = traffic;
    // One transfer that the log ends in has no STOP, though the layout has them.
    const hasStops = traffic.hasStops || hasStarts;
    const certain = dialect.addressBitsKnown ? dialect.addressBits : undefined;
    const shown = certain ?? traffic.evidentBits;
    const evident = shown ?? traffic.bitsFitting(boardAddresses);
    const addressBits = given ?? evident ?? dialect.addressBits;
    const buses = new Set(this.used.map(([name]) => name));
    const properties = { bus, buses, addressBits, hasStarts, hasStops, hasAnswers };
    if (traffic.reads.size + traffic.writes.size === 0) return properties;
    if (dialect.lacks) notes.add(dialect.lacks);
    if (!hasStops)
      notes.add(
        'This export cannot tell a repeated START from a STOP and a START, so each message is ' +
          'shown as its own transaction. Export the raw data to keep everything.',
      );
    if (!hasAnswers) notes.add('This export has no ACKs, so every byte was taken to have had one.');
    if (given === undefined && certain === undefined)
      notes.add(
        `This export does not say whether its addresses are 7-bit or 8-bit. They were taken as ` +
          `${addressBits}-bit${evident === shown ? '' : ', which fits the board'}; ` +
          `--address-bits ${addressBits === 7 ? 8 : 7} changes that.`,
      );
    return properties;
  }

  private get used(): [string, Traffic][] {
    return [...this.buses].filter(([, { reads, writes }]) => reads.size + writes.size > 0);
  }

  private chosenBus({ logBus, boardAddresses, notes }: ReadContext): [string, Traffic] | undefined {
    const all = this.used;
    if (logBus === undefined && all.length < 2) return all[0];
    const [chosen, second] = all.filter(([name, traffic]) =>
      logBus === undefined
        ? traffic.bitsFitting(boardAddresses) === 7
        : [logBus, `i2c-${logBus}`].includes(name),
    );
    if (chosen && logBus === undefined && !second)
      notes.add(`Took the bus ${quote(chosen[0])}, which has the board's addresses.`);
    if (chosen && !second) return chosen;
    throw new InputError(
      logBus === undefined
        ? 'The log has more than one I²C bus.'
        : `The log has no bus ${quote(logBus)}.`,
      `Give --log-bus with one of: ${all.map(([name]) => quote(name)).join(', ')}.`,
    );
  }
}
