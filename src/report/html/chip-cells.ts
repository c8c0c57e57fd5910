/** Lays the chips' statuses, registers and memories out as cells, and logs their changes. */
import type { Board } from '../../board/board.js';
import type { Memory } from '../../board/contents.js';
import type { Chip } from '../../chips/chip.js';
import { storedValues } from '../../chips/snapshot.js';
import { Cell, type Changing } from '../../sim/cell.js';
import type { Unsubscribe } from '../../sim/emitter.js';
import { hex } from '../../sim/units.js';
import { CHIP_STATUSES, type ChipInfo, type RegisterInfo } from './board-model.js';
import { CellLog } from './cell-log.js';
import { followLostStores } from './lost-stores.js';

/** Consecutive cells, and the events on which to read them again. */
interface Source {
  readonly read: () => ArrayLike<number>;
  readonly on: readonly Changing[];
}

interface RegisterSource extends Source {
  readonly info: RegisterInfo;
}

const sourceOf = (cell: Cell<number>): Source => ({ read: () => [cell.value], on: [cell] });
const constant = (...values: number[]): Source => ({ read: () => values, on: [] });
const bytesOf = ({ bytes, committed }: Memory): Source => ({
  read: () => bytes,
  on: [{ changed: committed }],
});

function statusOf({ ready, parts: { powered, enabled, nvm } }: Chip): Source {
  const status = (): (typeof CHIP_STATUSES)[number] => {
    if (!powered.value) return 'off';
    if (nvm?.busy.value) return 'busy';
    if (!ready.value) return 'not-ready';
    return enabled?.value === false ? 'shut-down' : 'ready';
  };
  const on = [powered, ready, enabled ?? [], nvm?.busy ?? []].flat();
  return { read: () => [CHIP_STATUSES.indexOf(status())], on };
}

function volatileRegisters({ machine, parts: { registers, code } }: Chip): RegisterSource[] {
  const plain = (name: string, cell: Cell<number>): RegisterSource => ({
    info: { name, bytes: 1, fields: [] },
    ...sourceOf(cell),
  });
  if (registers) {
    return registers.registers.map((register) => {
      const { name, text, at, bytes } = register;
      const fields = Object.entries(register.fields).map(([field, spec]) => ({
        name: field,
        mask: spec.mask,
        text: spec.text,
      }));
      return { info: { name, text, at, bytes, fields }, ...sourceOf(registers.cellOf(register)) };
    });
  }
  if (!machine) return code ? [plain('DAC', code)] : [];
  return machine.spec.protocol.settings.map((name) =>
    plain(name.toUpperCase(), machine.watch(name)),
  );
}

function storedRegisters(chip: Chip): RegisterSource[] {
  const { nvm } = chip.parts;
  if (!nvm || nvm.isMemory) return [];
  const ones = nvm.bytes.map(() => 0xff);
  return storedValues(chip).map((stored) => ({
    info: {
      name: stored.label,
      text: `What ${nvm.name} holds`,
      bytes: hex(stored.in(ones)).length / 2,
      fields: [],
    },
    read: () => [stored.in(nvm.bytes)],
    on: [{ changed: nvm.committed }],
  }));
}

export class ChipCells {
  readonly chips: ChipInfo[] = [];
  readonly initial: number[] = [];
  readonly log: CellLog;
  private readonly stops: Unsubscribe[] = [];

  constructor(
    private readonly board: Board,
    maxChanges: number,
  ) {
    for (const chip of board.chips) this.addChip(chip);
    for (const { value } of board.plan.devices) {
      const memory = board.signals.memories.get(value.id) as Memory;
      const firstCell = this.add(constant(CHIP_STATUSES.indexOf('ready'), 0, 0), bytesOf(memory));
      const names = { label: value.id, title: 'A plain memory' };
      this.chips.push({ ...names, firstCell, registers: [], memoryBytes: memory.bytes.length });
    }
    this.log = new CellLog(this.initial, maxChanges);
  }

  stop(): void {
    for (const stop of this.stops) stop();
  }

  private addChip(chip: Chip): void {
    const { nvm } = chip.parts;
    const registers = [...volatileRegisters(chip), ...storedRegisters(chip)];
    const lost = new Cell(0);
    if (nvm) this.stops.push(nvm.begun.on(() => lost.set(0)));
    this.stops.push(followLostStores(chip, () => lost.set(1)));
    const stores = nvm
      ? { read: () => [nvm.mostWrites], on: [nvm.writes, { changed: nvm.committed }] }
      : constant(0);
    const memory = nvm?.isMemory ? [bytesOf(nvm)] : [];
    this.chips.push({
      label: chip.label,
      title: chip.definition.title,
      nvm: nvm && { endurance: nvm.endurance === Infinity ? undefined : nvm.endurance },
      firstCell: this.add(statusOf(chip), stores, sourceOf(lost), ...registers, ...memory),
      registers: registers.map(({ info }) => info),
      memoryBytes: nvm?.isMemory ? nvm.bytes.length : 0,
    });
  }

  /** Returns the first of their cells. */
  private add(...sources: Source[]): number {
    const { initial, board } = this;
    const firstCell = initial.length;
    for (const { read, on } of sources) {
      const first = initial.length;
      for (const value of Array.from(read())) initial.push(value);
      const update = (): void => {
        const values = read();
        for (let at = 0; at < values.length; at++)
          this.log.set(board.clock.now, first + at, values[at] as number);
      };
      for (const { changed } of on) this.stops.push(changed.on(update));
    }
    return firstCell;
  }
}
