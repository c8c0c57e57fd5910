import { Cell } from '../../sim/cell.js';
import { Emitter } from '../../sim/emitter.js';
import type { Host } from '../host.js';
import type { NvmWord } from '../nvm-layout.js';
import type { Nvm } from '../nvm.js';
import { both, either, fieldOf, type Register, WIDEST_REGISTER, without } from './register.js';

/** What the array `kinds` says of each byte of a register. 0 is a place with no register. */
export const Kind = {
  exists: 0x80,
  more: 0x40,
  clears: 0x20,
  stored: 0x10,
  position: 0x03,
} as const;

/** In the index's high byte, the bank is above the position of a byte in its register. */
export const BANK_SHIFT = 2;
const PLANE = 0x100;

export const nvmLayoutOf = (registers: readonly Register[]): NvmWord[] =>
  registers
    .filter(({ stored }) => stored !== 0)
    .map(({ name, bytes, stored, reset }) => ({
      name,
      bytes,
      mask: stored,
      factory: both(reset, stored),
    }));

/** A chip's registers: as arrays for its rules to index, and as cells for its analog side. */
export class RegisterFile {
  readonly arrays: Readonly<Record<'values' | 'kinds' | 'writable' | 'clears', Uint8Array>>;
  /** The master has written a register, which held `before`; or has read one. */
  readonly wrote = new Emitter<{ register: Register; before: number }>();
  readonly wasRead = new Emitter<{ register: Register; pointerWasSet: boolean }>();
  /** A store has begun in this run. */
  everStored = false;
  private readonly cells = new Map<Register, Cell<number>>();
  private readonly byIndex = new Map<number, Register>();
  private readonly timers = new Map<Register, { after(ns: number): void; cancel(): void }>();
  /** Those that no longer hold what they loaded at the first power-up. */
  private readonly touched = new Set<Register>();

  constructor(
    { clock }: Host,
    readonly registers: readonly Register[],
    private readonly lowByteFirst: boolean,
    private readonly nvm: Nvm | undefined,
  ) {
    const size =
      PLANE * Math.max(1, ...registers.map((one) => (one.bank << BANK_SHIFT) + one.bytes));
    const array = (): Uint8Array => new Uint8Array(size);
    this.arrays = { values: array(), kinds: array(), writable: array(), clears: array() };
    nvm?.begun.on(() => (this.everStored = true));
    const { kinds, writable, clears } = this.arrays;
    for (const register of registers) {
      const { selfClearing, clearsAfterNs, clearedByRead, stores } = register;
      // A bit that clears at once is never seen set.
      const clearsAtOnce =
        clearsAfterNs > 0 ? (typeof stores === 'number' ? stores : 0) : selfClearing;
      this.spread(register, without(register.writable, clearsAtOnce), writable);
      this.spread(register, clearedByRead, clears);
      this.placesOf(register).forEach(({ index }, position) => {
        const more = position < register.bytes - 1 ? Kind.more : 0;
        kinds[index] = Kind.exists | more | (clears[index] ? Kind.clears : 0) | position;
        if (register.stored) kinds[index] |= Kind.stored;
        this.byIndex.set(index, register);
      });
      // After `kinds`, since no read clears these.
      if (register.clearedByCommand) this.spread(register, register.clearedByCommand, clears);
      this.cells.set(register, new Cell(0));
      if (clearsAfterNs === 0) continue;
      const clear = (): void => this.set(register, without(this.valueOf(register), selfClearing));
      this.timers.set(register, clock.alarm(clear));
    }
  }

  at(index: number): Register | undefined {
    return this.byIndex.get(index);
  }

  named(name: string): Register {
    return this.registers.find((register) => register.name === name) as Register;
  }

  /** What a field of a register holds. */
  field(register: Register, name: string): number {
    return fieldOf(this.valueOf(register), register.fields[name]?.mask ?? 0);
  }

  /** For the chip itself: gives the bits of `mask` the values that they have in `value`. */
  setBits(register: Register, mask: number, value: number): void {
    this.set(register, either(without(this.valueOf(register), mask), both(value, mask)));
  }

  cellOf(register: Register): Cell<number> {
    return this.cells.get(register) as Cell<number>;
  }

  valueOf(register: Register): number {
    const { values } = this.arrays;
    return this.join(
      register,
      this.placesOf(register).map(({ index }) => values[index] ?? 0),
    );
  }

  /** The value that these bytes, in the order of the wire, make. */
  join(register: Register, bytes: readonly number[]): number {
    return this.placesOf(register).reduce(
      (sum, { shift }, at) => either(sum, (bytes[at] ?? 0) << shift),
      0,
    );
  }

  /** The bytes of a value, in the order of the wire. */
  split(register: Register, value: number): number[] {
    return this.placesOf(register).map(({ shift }) => (value >>> shift) & 0xff);
  }

  /** For the chip itself, or a test: access does not apply. */
  set(register: Register, value: number): void {
    this.spread(register, both(value, register.mask), this.arrays.values);
    this.publish(register);
  }

  /** The rules have changed it. */
  publish(register: Register): void {
    this.cellOf(register).set(this.valueOf(register));
  }

  /** The master has written it. */
  written(register: Register): void {
    const before = this.cellOf(register).value;
    this.touched.add(register);
    this.publish(register);
    if (this.valueOf(register) & register.selfClearing)
      this.timers.get(register)?.after(register.clearsAfterNs);
    this.wrote.emit({ register, before });
  }

  /** Gives every register its power-up value. */
  reset(): void {
    for (const timer of this.timers.values()) timer.cancel();
    for (const register of this.registers) {
      this.set(register, either(without(register.reset, register.stored), this.kept(register)));
    }
  }

  /** The bits that NVM holds for a register. */
  kept({ name, stored, storedAt }: Register): number {
    const slot = this.nvm?.slotOf(name);
    const held = slot ? this.nvm?.read(slot) : this.nvm?.bytes[storedAt ?? -1];
    return both(held ?? 0, stored);
  }

  /** An array that has each stored register as NVM holds it, or will once a store has ended. */
  mirrorOf(nvm: Nvm): Uint8Array {
    const mirror = new Uint8Array(this.arrays.values.length);
    const update = (): void => {
      for (const index of this.byIndex.keys()) {
        const offset = this.offsetOf(index);
        if (offset !== undefined) mirror[index] = nvm.outcomeAt(offset);
      }
    };
    nvm.begun.on(update);
    nvm.committed.on(update);
    update();
    return mirror;
  }

  /** What a store would write, by offset in NVM. */
  get storing(): Map<number, number> {
    const words = this.registers.filter(({ stored }) => stored !== 0);
    const bytes = words.flatMap((register) => {
      const wire = this.split(register, both(this.valueOf(register), register.stored));
      return this.lowByteFirst ? wire.reverse() : wire;
    });
    return new Map(bytes.entries());
  }

  /** The offset in NVM that the byte at this index was loaded from, while it is as it was loaded. */
  originOf(index: number): number | undefined {
    const register = this.at(index);
    return register && this.touched.has(register) ? undefined : this.offsetOf(index);
  }

  /** The master has not written the register that is kept at this offset in NVM. */
  isAsLoaded(offset: number): boolean {
    return [...this.byIndex.keys()].some((index) => this.originOf(index) === offset);
  }

  /** Where the byte at this index is kept in NVM, if it is. */
  offsetOf(index: number): number | undefined {
    const register = this.at(index);
    if (!register?.stored) return undefined;
    const position = (index / PLANE) & (WIDEST_REGISTER - 1);
    const offset = register.storedAt ?? this.nvm?.slotOf(register.name)?.offset ?? 0;
    return offset + (this.lowByteFirst ? register.bytes - 1 - position : position);
  }

  private spread(register: Register, value: number, into: Uint8Array): void {
    for (const { index, shift } of this.placesOf(register)) into[index] = value >>> shift;
  }

  /** Its bytes in the order of the wire. */
  private placesOf({ at, bank, bytes }: Register): { index: number; shift: number }[] {
    return Array.from({ length: bytes }, (_, position) => ({
      index: at + PLANE * ((bank << BANK_SHIFT) + position),
      shift: 8 * (this.lowByteFirst ? position : bytes - 1 - position),
    }));
  }
}
