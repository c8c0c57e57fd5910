/** The signals that are a chip's own, `ID.NAME`, but for its pins. */
import { bytesOf, memorySignal, type Slot, valueIn } from '../blocks/nvm-layout.js';
import type { Nvm } from '../blocks/nvm.js';
import type { RegisterFile } from '../blocks/registers/register-file.js';
import { fieldOf, withField, without } from '../blocks/registers/register.js';
import type { Chip } from '../chips/chip.js';
import { Cell, computed } from '../sim/cell.js';
import { InputError } from '../sim/errors.js';
import { giveWholeNumber, hex, parseQuantity, type Unit } from '../sim/units.js';
import type { Memory } from './contents.js';
import type { Setting, Signal, Value } from './signal.js';

export const cellSignal = (
  name: string,
  text: string,
  cell: Cell<number> | Cell<boolean>,
  set?: Signal['set'],
  unit: Unit = '',
): Signal => ({
  name,
  text,
  unit: typeof cell.value === 'boolean' ? 'flag' : unit,
  changed: cell.changed,
  get: (): Value => cell.value,
  set,
});

/** A way to set a signal to a whole number up to `max`, with no bits outside `mask`. */
function whole(
  name: string,
  max: number,
  set: (value: number) => void,
  mask?: number,
): Signal['set'] {
  return (setting: Setting) => {
    const inRange =
      typeof setting === 'number' && Number.isInteger(setting) && setting >= 0 && setting <= max;
    if (inRange && (mask === undefined || without(setting, mask) === 0)) return set(setting);
    const remedy = inRange ? `It has only the bits ${hex(mask ?? 0)}h.` : giveWholeNumber(0, max);
    throw new InputError(`${name} cannot be ${String(setting)}.`, remedy);
  };
}

function slotSignal(id: string, nvm: Nvm, slot: Slot, mask: number, text: string): Signal {
  const name = `${id}.${slot.signal}`;
  const kept = computed([{ changed: nvm.committed }], () => nvm.read(slot));
  const preset = (value: number): void => nvm.patch(slot.offset, bytesOf(value, slot.bytes));
  return cellSignal(name, text, kept, whole(name, mask, preset, mask));
}

function* nvmSignals(id: string, nvm: Nvm): Generator<Signal> {
  const [writes, stored] = [`${id}.writes`, `${id}.stored`];
  yield cellSignal(
    writes,
    'Stores begun',
    nvm.writes,
    whole(writes, Number.MAX_SAFE_INTEGER, (count) => nvm.preset([], count)),
  );
  const holds = `What ${nvm.name} holds${nvm.bytes.length > 1 ? ' in its first byte' : ''}`;
  const first = nvm.slotAt(0);
  if (first.signal === 'stored' && first.bytes > 1) {
    const mask = valueIn(
      nvm.bytes.map((_, offset) => nvm.masked(offset, 0xff)),
      first,
    );
    yield slotSignal(id, nvm, first, mask, `What ${nvm.name} holds`);
  } else yield cellSignal(stored, holds, nvm.stored, byteSetter(stored, nvm, 0, nvm.largest));
  if (nvm.endurance === Infinity) return;
  const wear = computed(
    [nvm.writes, { changed: nvm.committed }],
    () => nvm.mostWrites / nvm.endurance,
  );
  yield cellSignal(`${id}.wear`, 'The share of the rated stores that is used', wear);
}

function* registerSignals(id: string, file: RegisterFile, nvm: Nvm | undefined): Generator<Signal> {
  for (const register of file.registers) {
    const { text = 'Register', mask, stored } = register;
    const name = `${id}.${register.name.toLowerCase()}`;
    const cell = file.cellOf(register);
    yield cellSignal(
      name,
      text,
      cell,
      whole(name, mask, (value) => file.set(register, value), mask),
    );
    for (const [field, spec] of Object.entries(register.fields)) {
      const own = `${name}.${field.toLowerCase()}`;
      const set = (value: number): void =>
        file.set(register, withField(cell.value, spec.mask, value));
      const value = computed([cell], () => fieldOf(cell.value, spec.mask));
      yield cellSignal(
        own,
        spec.text ?? `Bits of ${register.name}`,
        value,
        whole(own, fieldOf(spec.mask, spec.mask), set),
      );
    }
    const slot = nvm?.slotOf(register.name);
    if (nvm && slot) yield slotSignal(id, nvm, slot, stored, `What ${nvm.name} holds for it`);
  }
}

export function* chipSignals({ id, parts }: Chip): Generator<Signal> {
  const { code, nvm, registers, fields = {} } = parts;
  if (code) yield cellSignal(`${id}.code`, 'The DAC setting', code);
  yield cellSignal(`${id}.busy`, 'A store is in progress', nvm?.busy ?? new Cell(false));
  if (nvm) yield* nvmSignals(id, nvm);
  else yield cellSignal(`${id}.writes`, 'Stores begun', new Cell(0));
  if (registers) yield* registerSignals(id, registers, nvm);
  for (const [name, { text, cell, settable }] of Object.entries(fields)) {
    const set = (setting: Setting): void => (cell as Cell<Setting>).set(setting);
    yield cellSignal(`${id}.${name.toLowerCase()}`, text, cell, settable && set);
  }
}

const byteSetter = (name: string, memory: Memory, offset: number, largest = 0xff): Signal['set'] =>
  whole(name, largest, (value) => {
    if (!memory.fits(offset, value))
      throw new InputError(`${name} cannot be ${value}.`, 'Set only the bits that it has.');
    memory.patch(offset, [value]);
  });

/** `ID.memory[ADDRESS]`, which is made when it is asked for. */
export function memoryByte(id: string, memory: Memory, address: string): Signal {
  const offset = parseQuantity(address, '');
  const { bytes, committed: changed } = memory;
  if (!Number.isInteger(offset) || offset < 0 || offset >= bytes.length)
    throw new InputError(
      `${id} has no byte at ${address}.`,
      `Give an address from 0 to 0x${hex(bytes.length - 1)}.`,
    );
  const name = `${id}.${memorySignal(offset)}`;
  const get = (): number => bytes[offset] ?? 0;
  return {
    name,
    text: 'A byte of its memory',
    unit: '',
    changed,
    get,
    set: byteSetter(name, memory, offset),
  };
}
