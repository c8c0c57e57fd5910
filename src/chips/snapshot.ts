/** A snapshot of a chip's state. Checks, recordings, diffs, sweeps and reports all use it. */
import { type Slot, valueIn } from '../blocks/nvm-layout.js';
import type { NvmState } from '../blocks/nvm.js';
import { hex } from '../sim/units.js';
import type { Chip } from './chip.js';

interface Reading {
  /** What the datasheet calls it. */
  readonly label: string;
  readonly value: number;
  /** The value, for people. */
  readonly text: string;
}

/** A value with the full name of its signal: `ID.NAME`. */
interface SignalValue {
  readonly signal: string;
  readonly value: number;
}

/** It is plain data, and can be sent to a worker. */
export interface Snapshot {
  readonly registers: readonly Reading[];
  /** What the firmware has set its outputs to: the code, and each register that can be written. */
  readonly settings: readonly SignalValue[];
  readonly nvm: NvmState | undefined;
}

function registersOf({ machine, parts: { registers, code } }: Chip): Reading[] {
  const reading = (label: string, value: number, inHex = false): Reading => ({
    label,
    value,
    text: inHex ? `${hex(value)}h` : String(value),
  });
  if (registers) return registers.registers.map((one) => reading(one.name, registers.valueOf(one)));
  if (!machine) return code ? [reading('DAC', code.value)] : [];
  const { settings, bitFields = [] } = machine.spec.protocol;
  return settings.map((name) =>
    reading(name.toUpperCase(), machine.cells(name), bitFields.includes(name)),
  );
}

function settingsOf({ id, parts: { registers, code } }: Chip): SignalValue[] {
  const written = (registers?.registers ?? [])
    .filter(
      ({ writable, selfClearing, stores }) =>
        writable !== selfClearing && typeof stores !== 'number',
    )
    .map((one) => ({
      signal: `${id}.${one.name.toLowerCase()}`,
      value: registers?.valueOf(one) ?? 0,
    }));
  return code ? [{ signal: `${id}.code`, value: code.value }, ...written] : written;
}

export const snapshotOf = (chip: Chip): Snapshot => ({
  registers: registersOf(chip),
  settings: settingsOf(chip),
  nvm: chip.parts.nvm?.state,
});

/** A value in NVM, with the way to read it from any contents of that NVM. */
interface StoredValue extends Pick<Slot, 'label' | 'signal'> {
  readonly in: (contents: ArrayLike<number>) => number;
}

/** The values in a chip's NVM that have a byte at a `wanted` offset. */
export function storedValues(
  { id, parts: { nvm } }: Chip,
  wanted: (offset: number) => boolean = () => true,
): StoredValue[] {
  const values: StoredValue[] = [];
  for (let offset = 0; nvm && offset < nvm.bytes.length; offset++) {
    if (!wanted(offset)) continue;
    const slot = nvm.slotAt(offset);
    values.push({
      label: slot.label,
      signal: `${id}.${slot.signal}`,
      in: (contents) => valueIn(contents, slot),
    });
    offset = slot.offset + slot.bytes - 1;
  }
  return values;
}

/** The values in which two contents of a chip's NVM differ. */
export const storedDifferences = (
  chip: Chip,
  a: ArrayLike<number>,
  b: ArrayLike<number>,
): StoredValue[] => storedValues(chip, (offset) => a[offset] !== b[offset]);

/** The first few of a list, and then how many more there are. */
export function firstFew<T>(items: readonly T[], format: (item: T) => string, max = 4): string[] {
  const more = items.length - max;
  return [...items.slice(0, max).map(format), ...(more > 0 ? [`and ${more} more`] : [])];
}
