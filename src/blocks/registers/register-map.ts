/**
 * A table of registers, compiled to rules. The index is the pointer, with the bank and the byte of
 * the register above it. The cell `kind` always describes the byte that the index is at.
 */
import { hex } from '../../sim/units.js';
import {
  advance,
  call,
  COMMIT,
  fetch,
  HIGH,
  indexOf,
  loadBits,
  LOW,
  put,
  which,
} from '../indexed.js';
import { Machine } from '../machine.js';
import {
  bits,
  BYTE,
  type Cells,
  copy,
  differ,
  type Effect,
  equal,
  type Guard,
  isSet,
  type Protocol,
  type Rule,
} from '../protocol.js';
import { storeRules } from '../store-rules.js';
import { busyRules, type MapHost, type MapSpec } from './map.js';
import { RegisterChecks, wouldChange } from './register-checks.js';
import { BANK_SHIFT, Kind, RegisterFile } from './register-file.js';
import { both, type Register } from './register.js';

interface RegisterMapSpec extends MapSpec {
  readonly registers: readonly Register[];
  readonly lowByteFirst?: boolean;
  /** The pointer wraps within a page of this many registers: 1 keeps it still. The default is 256. */
  readonly page?: number;
  /** The default is the STOP after the byte that asks for a store. */
  readonly storeStarts?: 'stop' | 'ack';
  /** While this bit of a one-byte register is set, the stored registers read as NVM has them. */
  readonly showsStored?: { readonly at: number; readonly mask: number };
  /** Its datasheet says that a read where there is no register gives 00h, so that is not a mistake. */
  readonly allowsUnmappedReads?: true;
  /** The part's own behaviours, where it does not list those of `mapBehaviours`. */
  readonly ids?: { readonly unmapped: string; readonly store?: string };
}

const BANK = 0xff & ~Kind.position;
const FETCH_KIND = fetch('kinds', 'kind');
const SHOWS_STORED = 'showsStored';
const CLEAR = put('zero', 'values', 'clears');
const REWIND = loadBits(HIGH, Kind.position, 0);

/** The bytes of a word wait in these until its last has come. */
const held = (position: number): string => `held${position}`;
const kindIs = (kind: number, mask: number): Guard => equal(bits('kind', mask), kind);
const PLACE = Kind.exists | Kind.more | Kind.position;
const atByte = (position: number, more: boolean): Guard =>
  kindIs(Kind.exists | (more ? Kind.more : 0) | position, PLACE);
const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

class Compiler {
  private readonly advancePointer: Effect[];
  private readonly storing;
  private readonly checks: RegisterChecks;
  constructor(
    private readonly host: MapHost,
    private readonly spec: RegisterMapSpec,
    private readonly file: RegisterFile,
  ) {
    this.checks = new RegisterChecks(host, file);
    this.advancePointer = [advance((spec.page ?? 0x100) - 1), FETCH_KIND];
    const { nvm, ids, storeStarts: startsAt = 'stop' } = spec;
    const [id, lostId] = [ids?.store ?? [], ids?.store ?? 'MAP-02'];
    const asked = file.registers.some(({ stores }) => stores !== undefined);
    this.storing =
      nvm && asked ? storeRules({ id, lostId, nvm, begin: [COMMIT], startsAt }) : undefined;
  }

  get protocol(): Protocol {
    const { spec, file, storing, checks } = this;
    const widest = Math.max(...file.registers.map(({ bytes }) => bytes));
    const bank = spec.offsets ? [which(HIGH, BANK_SHIFT)] : [];
    const write = busyRules(spec, {
      id: [],
      then: bank,
      onAck: spec.offsets && [FETCH_KIND],
      next: 'pointer',
    });
    const toFirstByte = [REWIND, FETCH_KIND];
    const cancel = this.host.options.repeatedStart === 'keeps' ? [] : (storing?.start ?? []);
    const waiting = upTo(widest - 1).map((position) => [held(position), 0] as const);
    return {
      cells: {
        [LOW]: 0,
        [HIGH]: 0,
        kind: file.arrays.kinds[0] ?? 0,
        zero: 0,
        ...Object.fromEntries(waiting),
        ...storing?.cells,
        ...(spec.showsStored && { [SHOWS_STORED]: 0 }),
      },
      settings: [],
      arrays: this.arrays(),
      storing: () => file.storing,
      start: [
        ...write.start,
        ...cancel.map((rule) => ({ ...rule, then: [...(rule.then ?? []), ...toFirstByte] })),
        { id: [], when: [differ(bits(HIGH, Kind.position), 0)], then: toFirstByte },
      ],
      stop: storing?.stop,
      addressWrite: write.address,
      addressRead: busyRules(spec, {
        id: [],
        then: [...bank, checks.onReadStart],
        onAck: spec.offsets && [FETCH_KIND],
      }).address,
      write: {
        pointer: [{ id: [], onAck: [copy(BYTE, LOW), FETCH_KIND, checks.onPointer], next: 'data' }],
        data: [
          ...file.registers.flatMap((register) => this.storeRule(register)),
          ...file.registers.flatMap((register) => this.commandRule(register)),
          ...this.selectorRule(),
          ...upTo(widest).map((position) => this.lastByte(position + 1)),
          ...upTo(widest - 1).map((position) => this.earlyByte(position)),
          this.unmappedWrite(),
        ],
      },
      read: [...this.storedRead(), ...this.reads(true), ...this.reads(false), this.unmappedRead()],
    };
  }

  /** Only the arrays that a rule uses, since the bridge has little RAM. */
  private arrays(): Record<string, Uint8Array> {
    const { file, spec } = this;
    const { clears, ...always } = file.arrays;
    const arrays = clears.some(Boolean) ? file.arrays : always;
    return spec.showsStored && spec.nvm ? { ...arrays, kept: file.mirrorOf(spec.nvm) } : arrays;
  }

  private select({ at }: Pick<Register, 'at'>): Effect[] {
    const { showsStored } = this.spec;
    return showsStored?.at === at ? [copy(bits(BYTE, showsStored.mask), SHOWS_STORED)] : [];
  }

  private commandRule({ at, selfClearing, clearedByCommand }: Register): Rule[] {
    if (!clearedByCommand) return [];
    const rule = this.lastByte(1);
    const when = [equal(LOW, at), differ(bits(BYTE, selfClearing), 0)];
    return [{ ...rule, when, onAck: [CLEAR, ...(rule.onAck ?? [])] }];
  }

  private selectorRule(): Rule[] {
    const { showsStored } = this.spec;
    if (!showsStored) return [];
    return [{ ...this.lastByte(1, this.select(showsStored)), when: [equal(LOW, showsStored.at)] }];
  }

  private storedRead(): Rule[] {
    const { file, spec } = this;
    if (!spec.showsStored) return [];
    const origin = (cell: Cells): number | undefined =>
      file.everStored ? undefined : file.offsetOf(indexOf(cell));
    return [
      {
        id: [],
        when: [isSet(SHOWS_STORED), kindIs(Kind.stored, Kind.stored)],
        send: { array: 'kept', origin },
        says: (cell) => `read ${this.register(cell).name} from ${spec.nvm?.name}`,
        then: [this.checks.onByteRead, ...this.advancePointer],
      },
    ];
  }

  private register(cell: Cells): Register {
    return this.file.at(indexOf(cell)) as Register;
  }

  /** The word that the current byte completes. */
  private word(cell: Cells): number {
    const register = this.register(cell);
    const early = upTo(register.bytes - 1).map((position) => cell(held(position)));
    return this.file.join(register, [...early, cell(BYTE)]);
  }

  private earlyByte(position: number): Rule {
    const onAck = [
      copy(BYTE, held(position)),
      loadBits(HIGH, Kind.position, position + 1),
      FETCH_KIND,
    ];
    const awaits = (cell: Cells): string => `the rest of ${this.register(cell).name}`;
    return { id: [], when: [atByte(position, true)], awaits, onAck };
  }

  /** A register is updated atomically, at the ACK of its last byte. */
  private lastByte(bytes: number, also: readonly Effect[] = []): Rule {
    const earlier = upTo(bytes - 1)
      .reverse()
      .flatMap((position) => [
        loadBits(HIGH, Kind.position, position),
        put(held(position), 'values', 'writable'),
      ]);
    const written = call((cell) => this.checks.written(this.register(cell), this.word(cell)));
    return {
      id: [],
      when: [atByte(bytes - 1, false)],
      says: (cell) => this.saysWritten(cell),
      onAck: [
        put(BYTE, 'values', 'writable'),
        ...earlier,
        written,
        ...also,
        ...this.advancePointer,
      ],
    };
  }

  private storeRule(register: Register): Rule[] {
    const { stores, at, bank, bytes } = register;
    if (stores === undefined || !this.storing) return [];
    const wanted = this.file
      .split(register, stores === 'any' ? 0 : stores)
      .flatMap((mask, position) =>
        mask === 0 ? [] : [equal(bits(position < bytes - 1 ? held(position) : BYTE, mask), mask)],
      );
    const rule = this.lastByte(bytes, [...this.select(register), ...this.storing.ask]);
    const when = [
      ...(rule.when ?? []),
      equal(LOW, at),
      equal(bits(HIGH, BANK), bank << BANK_SHIFT),
      ...wanted,
    ];
    const to = `store to ${this.spec.nvm?.name}`;
    return [{ ...rule, when, says: (cell) => `${this.saysWritten(cell)}, and ${to}` }];
  }

  private saysWritten(cell: Cells): string {
    const { name, writable, stores, inHex } = this.register(cell);
    if (writable === 0) return `write to ${name}, which is read-only`;
    const value = both(this.word(cell), writable);
    return `set ${name} to ${inHex || typeof stores === 'number' ? `${hex(value)}h` : value}`;
  }

  private get unmappedId(): string {
    return this.spec.ids?.unmapped ?? 'MAP-01';
  }

  private unmappedWrite(): Rule {
    const says = (cell: Cells): string => `it has no register ${hex(cell(LOW))}h`;
    const rule = {
      id: this.unmappedId,
      says,
      then: [this.checks.noRegister('written to', () => true)],
    };
    if (this.host.options.unknownRegister === 'nack') return { ...rule, nack: 'reserved' };
    return { ...rule, onAck: this.advancePointer };
  }

  private unmappedRead(): Rule {
    const counts = (): boolean => this.checks.pointerWasSet && !this.spec.allowsUnmappedReads;
    const then = [
      this.checks.noRegister('read', counts),
      this.checks.onByteRead,
      ...this.advancePointer,
    ];
    return {
      id: this.unmappedId,
      send: { array: 'values' },
      says: (cell) => `read ${hex(cell(LOW))}h, where there is no register`,
      then,
    };
  }

  private reads(clearing: boolean): Rule[] {
    const { file } = this;
    if (clearing && file.registers.every(({ clearedByRead }) => clearedByRead === 0)) return [];
    const clear = clearing ? [CLEAR, call((cell) => file.publish(this.register(cell)))] : [];
    const kind = Kind.exists | (clearing ? Kind.clears : 0);
    const mask = Kind.exists | Kind.clears | Kind.more;
    const send = { array: 'values', origin: (cell: Cells) => file.originOf(indexOf(cell)) };
    const says = (cell: Cells): string => `read ${this.register(cell).name}`;
    const nextByte: Effect = { kind: 'step', to: HIGH, by: 1, max: 0xff, wrap: false };
    return [
      {
        id: [],
        when: [kindIs(kind | Kind.more, mask)],
        send,
        says,
        then: [...clear, this.checks.onByteRead, nextByte, FETCH_KIND],
      },
      {
        id: [],
        when: [kindIs(kind, mask)],
        send,
        says,
        then: [...clear, this.checks.onByteRead, REWIND, ...this.advancePointer],
      },
    ];
  }
}

export function registerMap(
  host: MapHost,
  spec: RegisterMapSpec,
): { device: Machine; file: RegisterFile } {
  const file = new RegisterFile(host, spec.registers, spec.lowByteFirst ?? false, spec.nvm);
  const device = new Machine(host, {
    ...spec,
    protocol: new Compiler(host, spec, file).protocol,
    onReset: () => file.reset(),
    wouldChange: (bytes, bank) => wouldChange(file, spec, bytes, bank),
  });
  const { showsStored } = spec;
  const selector = showsStored && file.at(showsStored.at);
  if (selector) {
    const cell = file.cellOf(selector);
    cell.changed.on(() => device.poke(SHOWS_STORED, cell.value & showsStored.mask));
  }
  return { device, file };
}
