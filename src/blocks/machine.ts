import type { Device, Reply, Sent } from '../i2c/device.js';
import { Cell, type Flag, track } from '../sim/cell.js';
import { Emitter } from '../sim/emitter.js';
import type { Host } from './host.js';
import { HIGH, indexOf, LOW } from './indexed.js';
import type { Nvm } from './nvm.js';
import { BUSY, BYTE, type Cells, type Protocol, type Rule, STORED } from './protocol.js';
import {
  BUSY_INDEX,
  BYTE_INDEX,
  changeCell,
  lookUp,
  match,
  type Entry,
  type Action,
  STORED_INDEX,
  type Table,
  tableOf,
} from './table.js';

export interface MachineSpec {
  readonly protocol: Protocol;
  /** Its 7-bit address; a cell, where straps set it. */
  readonly address: number | Cell<number>;
  /** If it has several addresses: how far each is from the first. */
  readonly offsets?: readonly number[];
  /** The cells take their power-up values whenever this changes. */
  readonly powered: Flag;
  readonly nvm?: Nvm;
  /** Analog conditions, which rules see as flags of these names. */
  readonly conditions?: Readonly<Record<string, Flag>>;
  /** Called when the chip is addressed, to note any assumption by which it answers. */
  readonly onAddressed?: (read: boolean) => void;
  /** For a protocol with arrays: resets them, and says whether a write would change them. */
  readonly onReset?: () => void;
  readonly wouldChange?: (bytes: readonly number[], which: number) => boolean;
}

interface Watched {
  readonly index: number;
  readonly cell: Cell<number>;
}

/** The cell that holds the pointer, in a protocol without arrays. */
const POINTER = 'pointer';
const NO_RULE: Reply = { nack: 'other', text: 'it has no use for that byte' };
const NO_ACTIONS: readonly Action[] = [];

/** The device that runs a protocol table. */
export class Machine implements Device {
  address = 0;
  addresses: readonly number[] | undefined = undefined;
  /** A rule has written to an array. */
  readonly put = new Emitter<[array: string, index: number, value: number, mask: number]>();
  /** Reads any cell by name. */
  readonly cells: Cells = (name) =>
    this.state[name === BYTE ? BYTE_INDEX : this.indexOf(name)] ?? 0;
  private readonly table: Table;
  private readonly state: Uint8Array;
  private readonly watched: Watched[] = [];
  /** The rules for the next byte that is written. */
  private rows: readonly Entry[] = [];
  private awaitingAck = NO_ACTIONS;
  private called = 0;
  private staged = new Map<number, number>();

  constructor(
    private readonly host: Host,
    readonly spec: MachineSpec,
  ) {
    const { address, nvm, conditions = {} } = spec;
    this.table = tableOf(spec.protocol, Object.keys(conditions));
    this.state = new Uint8Array(this.table.index.size);
    const mirror = (index: number, cell: Cell<number> | Flag): void =>
      track([cell], () => (this.state[index] = Number(cell.value)));
    for (const [name, flag] of Object.entries(conditions)) mirror(this.indexOf(name), flag);
    if (nvm) {
      mirror(BUSY_INDEX, nvm.busy);
      mirror(STORED_INDEX, nvm.stored);
    }
    const straps = typeof address === 'number' ? new Cell(address) : address;
    track([straps], () => {
      this.address = straps.value;
      this.addresses = spec.offsets?.map((offset) => straps.value + offset);
    });
    track([spec.powered], () => this.reset());
    // NVM that is preset while the part is unpowered is loaded at the next power-up.
    nvm?.committed.on(() => spec.powered.value || this.reset());
  }

  /** A cell of the protocol, for the analog side to follow. */
  watch(name: string): Cell<number> {
    const cell = new Cell(this.cells(name));
    this.watched.push({ index: this.indexOf(name), cell });
    return cell;
  }

  /** Sets a cell without running a rule, for the bridge, whose MCU sees flags late. */
  poke(name: string, value: number): void {
    this.state[this.indexOf(name)] = value;
  }

  /** Gives the cells their power-up values. */
  reset(): void {
    for (const [name, value] of Object.entries(this.spec.protocol.cells)) {
      this.state[this.indexOf(name)] = value === STORED ? this.cells(STORED) : value;
    }
    this.awaitingAck = NO_ACTIONS;
    this.staged.clear();
    this.spec.onReset?.();
    this.publish();
  }

  start(): Reply | undefined {
    return this.fire(match(this.table.start, this.state));
  }

  addressed(read: boolean, address = this.address): Reply {
    this.called = address;
    this.spec.onAddressed?.(read);
    const rows = read ? this.table.addressRead : this.table.addressWrite;
    return this.fire(match(rows, this.state)) ?? NO_RULE;
  }

  write(byte: number): Reply {
    this.state[BYTE_INDEX] = byte;
    return this.fire(match(this.rows, this.state)) ?? NO_RULE;
  }

  acked(): void {
    if (this.awaitingAck.length > 0) this.run(this.awaitingAck);
  }

  read(): Sent {
    const row = match(this.table.read, this.state);
    const { cell, array, origin, or = 0 } = row?.rule.send ?? { or: 0xff };
    const source = array === undefined ? 0 : this.element(array);
    const value = (cell === undefined ? source : this.cells(cell)) | or;
    return { value, origin: origin?.(this.cells), ...this.fire(row) };
  }

  broken(): void {
    this.fire(match(this.table.broken, this.state));
  }

  brokenRead(): void {
    this.fire(match(this.table.brokenRead, this.state));
  }

  stop(): void {
    this.fire(match(this.table.stop, this.state));
  }

  wouldChange(bytes: readonly number[], address = this.address): boolean {
    const { protocol, wouldChange } = this.spec;
    if (wouldChange) return wouldChange(bytes, this.which(address));
    return this.wouldAlter(bytes, [STORED, ...protocol.settings]);
  }

  wouldPoint(bytes: readonly number[]): boolean {
    const pointers = [POINTER, LOW, HIGH].filter((name) => this.table.index.has(name));
    return this.wouldAlter(bytes, pointers);
  }

  /** Plays the write on a copy of the state, as it will be once the chip is ready. */
  private wouldAlter(bytes: readonly number[], cells: readonly string[]): boolean {
    const { nvm, conditions = {} } = this.spec;
    const state = this.state.slice();
    state[BUSY_INDEX] = 0;
    state[STORED_INDEX] = nvm?.outcome ?? 0;
    for (const name of Object.keys(conditions)) state[this.indexOf(name)] = 1;
    const before = state.slice();
    const play = (row: Entry | undefined): void => {
      for (const step of row ? [...row.then, ...row.onAck] : []) {
        if (step.effect.kind === 'store') state[STORED_INDEX] = state[step.from] ?? 0;
        else changeCell(step, state);
      }
    };
    let row = match(this.table.addressWrite, state);
    let rows: readonly Entry[] = [];
    play(row);
    for (const byte of bytes) {
      if (!row || row.rule.nack) break;
      rows = row.next ?? rows;
      state[BYTE_INDEX] = byte;
      row = match(rows, state);
      play(row);
    }
    play(match(this.table.stop, state));
    return cells.map((name) => this.indexOf(name)).some((index) => state[index] !== before[index]);
  }

  private which(address: number): number {
    return this.addresses?.indexOf(address) ?? 0;
  }

  private element(array: string): number {
    return this.spec.protocol.arrays?.[array]?.[indexOf(this.cells)] ?? 0;
  }

  private replyOf({ nack, says, awaits, ignored, stretch }: Rule): Reply {
    const { nvm, conditions } = this.spec;
    const text = typeof says === 'function' ? says(this.cells) : says;
    if (ignored) return { text, ignored };
    const reply: Reply = awaits
      ? { nack, text, awaits: typeof awaits === 'function' ? awaits(this.cells) : awaits }
      : { nack, text };
    if (stretch === undefined) return reply;
    return { ...reply, stretch: stretch === BUSY ? nvm?.busy : conditions?.[stretch] };
  }

  private indexOf(name: string): number {
    return lookUp('protocol cell', this.table.index, name);
  }

  private fire(row: Entry | undefined): Reply | undefined {
    if (row === undefined) return undefined;
    if (!row.used) this.use(row);
    const reply = row.reply ?? this.replyOf(row.rule);
    if (row.next !== undefined) this.rows = row.next;
    this.awaitingAck = row.onAck;
    if (row.then.length > 0) this.run(row.then);
    return reply;
  }

  private use(row: Entry): void {
    row.used = true;
    for (const id of [row.rule.id].flat()) this.host.assume(id);
  }

  private run(steps: readonly Action[]): void {
    for (let at = 0; at < steps.length; at++) {
      const step = steps[at] as Action;
      if (!changeCell(step, this.state)) this.act(step);
    }
    this.publish();
  }

  private act({ effect, to, from }: Action): void {
    const { state, cells, spec } = this;
    const value = state[from] ?? 0;
    switch (effect.kind) {
      case 'report': {
        const mistake = effect.mistake(cells);
        return mistake && this.host.report(mistake);
      }
      case 'store':
        return spec.nvm?.begin(new Map([[0, value]]));
      case 'fetch':
        return void (state[to] = this.element(effect.array));
      case 'put': {
        const [index, mask] = [indexOf(cells), this.element(effect.masks)];
        const merged = (this.element(effect.array) & ~mask) | (value & mask);
        spec.protocol.arrays?.[effect.array]?.fill(merged, index, index + 1);
        return this.put.emit([effect.array, index, value, mask]);
      }
      case 'advance': {
        const index = (indexOf(cells) & ~effect.wrap) | ((indexOf(cells) + 1) & effect.wrap);
        this.poke(LOW, index);
        return this.poke(HIGH, index >> 8);
      }
      case 'which':
        return void (state[to] = this.which(this.called) << effect.shift);
      case 'stage':
        return void this.staged.set(indexOf(cells), value);
      case 'commit':
        spec.nvm?.begin(spec.protocol.storing?.() ?? new Map(this.staged));
        return this.staged.clear();
      case 'unstage':
        return this.staged.clear();
    }
  }

  private publish(): void {
    const { watched, state } = this;
    for (let at = 0; at < watched.length; at++) {
      const { index, cell } = watched[at] as Watched;
      if (state[index] !== cell.value) cell.set(state[index] as number);
    }
  }
}
