import { Cell, type Flag, when } from '../sim/cell.js';
import type { Alarm } from '../sim/clock.js';
import { Emitter } from '../sim/emitter.js';
import type { Place } from '../sim/errors.js';
import { seededRandom } from '../sim/random.js';
import { formatTime, hex } from '../sim/units.js';
import type { Host } from './host.js';
import { bytesOf, memorySignal, type NvmWord, type Slot, slotsOf, valueIn } from './nvm-layout.js';

export interface NvmHost extends Host {
  readonly figures: {
    readonly writeTime: number;
    readonly endurance: number;
    readonly factoryValue?: number;
  };
  readonly options: {
    readonly tornWrite: 'random' | 'old' | 'new';
    readonly wornOut: 'works' | 'stuck';
  };
}

export interface NvmSpec {
  /** What the datasheet calls it. */
  readonly name: string;
  readonly powered: Flag;
  readonly size?: number;
  /** For a memory: a store wears only the page of this many bytes that it is in. */
  readonly pageSize?: number;
  /** A torn store corrupts that whole page, and not only the bytes being written. */
  readonly tearsPage?: boolean;
  /** For registers: what it keeps, in order. */
  readonly layout?: readonly NvmWord[];
  /** The largest value of a byte. */
  readonly largest?: number;
  /** How many times longer than the `writeTime` figure a store takes in this circuit. */
  readonly stretch?: number;
  /** A second supply that a store needs. One that begins without it keeps the old contents. */
  readonly programming?: { readonly good: Flag; readonly whyNot: () => string };
}

/** Contents and wear, as a run begins or ends with them. */
export interface NvmState {
  readonly bytes: readonly number[];
  readonly writes: number;
  /** For a memory that wears by the page: the stores to each. */
  readonly pageWrites?: readonly number[];
  /** The file that it came from. */
  readonly place?: Place;
}

export interface Store {
  /** New values by offset. */
  values: ReadonlyMap<number, number>;
  readonly startNs: number;
  /** Every byte already held its new value. */
  readonly redundant: boolean;
  /** Its result, unless a supply fails later. */
  fate: 'kept' | 'lost' | 'torn';
}

/** Non-volatile memory, with its write time, its wear, and what a power cut does to a store. */
export class Nvm {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** What a new part holds. */
  readonly factory: Uint8Array;
  readonly largest: number;
  readonly pageSize: number | undefined;
  /** It has many bytes that are not registers, and is meant to be written many times. */
  readonly isMemory: boolean;
  readonly endurance: number;
  /** The first byte. */
  readonly stored: Cell<number>;
  /** Stores begun. */
  readonly writes = new Cell(0);
  readonly busy: Flag = new Cell(false);
  readonly begun = new Emitter<Store>();
  /** A supply fell in mid-store; the text says which. */
  readonly torn = new Emitter<{ store: Store; cause: string }>();
  /** Contents or wear have changed permanently. */
  readonly committed = new Emitter();
  writeTimeNs: number;
  /** The store in progress. */
  store: Store | undefined = undefined;
  private readonly timer: Alarm;
  private readonly slots: readonly Slot[] | undefined;
  /** The bits that each byte has, where those differ from byte to byte. */
  private readonly masks: readonly number[] | undefined;
  private pageWrites: number[] | undefined;

  constructor(
    private readonly host: NvmHost,
    private readonly spec: NvmSpec,
  ) {
    const { writeTime, endurance, factoryValue = 0xff } = host.figures;
    const { layout, size = 1, pageSize } = spec;
    this.name = spec.name;
    this.factory = layout
      ? Uint8Array.from(layout.flatMap(({ factory, bytes }) => bytesOf(factory, bytes)))
      : new Uint8Array(size).fill(factoryValue);
    this.bytes = this.factory.slice();
    this.slots = layout && slotsOf(layout);
    this.masks = layout?.flatMap(({ mask, bytes }) => bytesOf(mask, bytes));
    this.largest = spec.largest ?? 0xff;
    this.pageSize = pageSize;
    this.pageWrites = pageSize ? Array<number>(Math.ceil(size / pageSize)).fill(0) : undefined;
    this.isMemory = size > 1;
    this.endurance = endurance;
    this.stored = new Cell(this.bytes[0] ?? 0);
    this.writeTimeNs = Math.round(writeTime * (spec.stretch ?? 1));
    this.timer = host.clock.alarm(() => this.end());
    when(spec.powered, false, () => {
      this.tear('its supply fell');
      this.end();
    });
    const { programming } = spec;
    if (programming) when(programming.good, false, () => this.tear(programming.whyNot()));
  }

  /** When the store in progress ends; `-Infinity` if there is none. Setting it moves the end. */
  get busyUntilNs(): number {
    return this.store ? this.timer.atNs : -Infinity;
  }

  set busyUntilNs(timeNs: number) {
    if (this.store) this.timer.at(timeNs);
  }

  /** What the first byte will hold once any store in progress has ended. */
  get outcome(): number {
    return this.outcomeAt(0);
  }

  get state(): NvmState {
    const { pageWrites } = this;
    return {
      bytes: [...this.bytes],
      writes: this.writes.value,
      ...(pageWrites && { pageWrites: [...pageWrites] }),
    };
  }

  /** The stores that count against its rating: those to its most worn page, if it has pages. */
  get mostWrites(): number {
    return this.pageWrites?.reduce((most, count) => Math.max(most, count)) ?? this.writes.value;
  }

  /** The same, for the page of the store in progress. */
  get storeWrites(): number {
    const [offset = 0] = this.store?.values.keys() ?? [];
    return this.pageWrites?.[this.pageOf(offset)] ?? this.writes.value;
  }

  /** "IVR still holds 64" */
  get stillHolds(): string {
    const single = this.bytes.length === 1;
    return `${this.name} still holds ${single ? this.stored.value : 'its old contents'}`;
  }

  /** The value that a byte is part of. */
  slotAt(offset: number): Slot {
    const byte = {
      offset,
      bytes: 1,
      label: `${this.name}[${hex(offset)}h]`,
      signal: memorySignal(offset),
    };
    return (
      this.slots?.[offset] ??
      (this.isMemory ? byte : { ...byte, label: this.name, signal: 'stored' })
    );
  }

  /** Where a register is kept. */
  slotOf(register: string): Slot | undefined {
    return this.slots?.find(({ signal }) => signal === `${register.toLowerCase()}.stored`);
  }

  /** What a slot holds. */
  read(slot: Slot): number {
    return valueIn(this.bytes, slot);
  }

  /** Whether the byte at `offset` can hold this. */
  fits(offset: number, byte: number): boolean {
    return offset < this.bytes.length && byte <= this.largest && this.masked(offset, byte) === byte;
  }

  /** The bits of `byte` that are kept at `offset`. */
  masked(offset: number, byte: number): number {
    return byte & (this.masks?.[offset] ?? 0xff);
  }

  /** Why the chip does not answer while it is busy. */
  get whyBusy(): string {
    return `it is storing to ${this.name}, for ${formatTime(this.busyUntilNs - this.host.clock.now)} more`;
  }

  /** Begins to store new values, by offset. */
  begin(values: ReadonlyMap<number, number>): void {
    const { programming } = this.spec;
    const lost = programming?.good.value === false;
    const redundant = [...values].every(([offset, value]) => this.bytes[offset] === value);
    this.end();
    this.store = { values, redundant, startNs: this.host.clock.now, fate: lost ? 'lost' : 'kept' };
    this.timer.after(this.writeTimeNs);
    const [offset = 0] = values.keys();
    if (this.pageWrites) this.pageWrites[this.pageOf(offset)] = this.storeWrites + 1;
    this.writes.set(this.writes.value + 1);
    this.busy.set(true);
    this.begun.emit(this.store);
    if (!lost) return;
    this.host.report({
      rule: 'store-lost',
      text:
        `ACKed a store but did not keep it: ${programming.whyNot()}. ${this.stillHolds}. ` +
        'Wait for that supply to rise before storing.',
    });
  }

  /**
   * Sets the contents or the wear from outside, as if the part had been delivered that way. Without
   * `pageWrites`, every page is taken to have had all of the stores.
   */
  preset(bytes: ArrayLike<number>, writes?: number, pageWrites?: readonly number[]): void {
    this.bytes.set(bytes);
    if (writes !== undefined) {
      this.pageWrites &&= this.pageWrites.map((_, page) => pageWrites?.[page] ?? writes);
      this.writes.set(writes);
    }
    this.commit();
  }

  /** As `preset`, for some bytes. */
  patch(offset: number, bytes: readonly number[]): void {
    this.bytes.set(bytes, offset);
    this.commit();
  }

  /** Restores the factory contents, with no wear. */
  renew(): void {
    this.preset(this.factory, 0);
  }

  private pageOf(offset: number): number {
    return Math.floor(offset / (this.pageSize ?? Infinity));
  }

  private tear(cause: string): void {
    const { store } = this;
    if (store?.fate !== 'kept') return;
    store.fate = 'torn';
    if (this.spec.tearsPage) store.values = this.withRestOfPage(store.values);
    this.host.assume('NVM-01');
    this.torn.emit({ store, cause });
  }

  private withRestOfPage(values: Store['values']): Store['values'] {
    const { pageSize = 1 } = this;
    const [offset = 0] = values.keys();
    const first = offset - (offset % pageSize);
    const page = [...this.bytes.subarray(first, first + pageSize)];
    return new Map(page.map((old, index) => [first + index, values.get(first + index) ?? old]));
  }

  private end(): void {
    const { store } = this;
    if (!store) return;
    if (this.worn) this.host.assume('NVM-02');
    for (const offset of store.values.keys()) this.bytes[offset] = this.outcomeAt(offset);
    this.store = undefined;
    this.timer.cancel();
    this.commit();
    this.busy.set(false);
  }

  private get worn(): boolean {
    return this.storeWrites > this.endurance;
  }

  /** What a byte will hold once any store in progress has ended. */
  outcomeAt(offset: number): number {
    const { store } = this;
    const value = store?.values.get(offset);
    const stuck = this.worn && this.host.options.wornOut === 'stuck';
    if (value === undefined || store?.fate === 'lost' || stuck) return this.bytes[offset] ?? 0;
    return store?.fate === 'torn' ? this.tornValue(offset, value) : value;
  }

  private tornValue(offset: number, value: number): number {
    const { seed, id, options } = this.host;
    const old = this.bytes[offset] ?? 0;
    if (options.tornWrite !== 'random') return options.tornWrite === 'old' ? old : value;
    const count = this.largest + 1;
    const mask = this.masks?.[offset] ?? 0xff;
    let torn = Math.floor(seededRandom(seed, id, this.writes.value, offset) * count);
    const isOldOrNew = (): boolean => (torn & mask) === old || (torn & mask) === value;
    for (let tries = 0; tries < count && isOldOrNew(); tries++) torn = (torn + 1) % count;
    return torn & mask;
  }

  private commit(): void {
    this.stored.set(this.bytes[0] ?? 0);
    this.committed.emit();
  }
}
