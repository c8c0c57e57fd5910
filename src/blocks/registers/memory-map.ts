/** A serial EEPROM, compiled to rules. The index is its pointer. */
import { type Cell, computed, type Flag } from '../../sim/cell.js';
import { InputError } from '../../sim/errors.js';
import { seededRandom } from '../../sim/random.js';
import { hex } from '../../sim/units.js';
import { assumed } from '../figure.js';
import { advance, call, COMMIT, HIGH, indexOf, LOW, stage, UNSTAGE, which } from '../indexed.js';
import { Machine } from '../machine.js';
import type { Nvm } from '../nvm.js';
import {
  bits,
  BYTE,
  type Cells,
  clear,
  copy,
  type Effect,
  equal,
  type Guard,
  isSet,
  type Protocol,
  report,
  type Rule,
  set,
} from '../protocol.js';
import { storeRules } from '../store-rules.js';
import { busyRules, type MapHost, type MapSpec } from './map.js';
import { MemoryChecks, POINTER_SET } from './memory-checks.js';

export const POINTER_OPTION = 'powerUpPointer';

export const pointerOption = (behaviour: string) =>
  ({
    text: 'Where its pointer is at power-up',
    values: ['0', 'random'],
    orAddress: true,
    behaviour,
  }) as const;

/** What a memory in YAML adds to its tables. */
export const memoryBehaviours = {
  'MEMORY-01': assumed('The pointer is 0 at power-up. On real EEPROMs it often is not.'),
};

type Aspect =
  | 'address'
  | 'pointer'
  | 'store'
  | 'lostStore'
  | 'pageWrap'
  | 'read'
  | 'readBlock'
  | 'powerUpPointer'
  | 'halfPointer'
  | 'protect'
  | 'readOnly';

/** Its size and its page are those of the NVM. */
interface MemoryMapSpec extends MapSpec {
  readonly nvm: Nvm;
  readonly addressBytes: 1 | 2;
  /** How many bits of its address pick a block of 256 bytes. By default each address is a block. */
  readonly blockBits?: number;
  /** The address of a read picks the block too. */
  readonly readSetsBlock?: boolean;
  /** The first of two address bytes counts only once the second has come. */
  readonly ignoresHalfPointer?: boolean;
  /** `0`, `random` or an address. */
  readonly powerUpPointer?: string;
  /** While the pin is high, it drops a write at the STOP, or NACKs its data. */
  readonly protect?: { readonly pin: Flag; readonly nacks: boolean };
  readonly readOnlyFrom?: number;
  /** The behaviours of the part that the rules carry out. */
  readonly ids?: Readonly<Partial<Record<Aspect, string>>>;
}

const BLOCK = 'block';
const PROTECTED = 'wp';
const DEFAULT_IDS = { lostStore: 'MAP-02', powerUpPointer: 'MEMORY-01' };

/** An option's address, which must be in the memory. */
export function addressIn(nvm: Nvm, option: string, value: string): number {
  const size = nvm.bytes.length;
  if (Number(value) < size) return Number(value);
  throw new InputError(
    `${option} cannot be ${value}.`,
    `Give an address from 0 to 0x${hex(size - 1)}.`,
  );
}

/** Guards only compare bits, so "at least `from`" is one of several aligned ranges up to `last`. */
function rangesFrom(from: number, last: number): Guard[][] {
  const ranges: Guard[][] = [];
  for (let at = from; at <= last;) {
    const length = at & -at || last + 1;
    const mask = last & -length;
    const guards = [
      equal(bits(LOW, mask & 0xff), at & 0xff),
      equal(bits(HIGH, mask >> 8), at >> 8),
    ];
    ranges.push(guards.filter(({ field }) => field.mask !== 0));
    at += length;
  }
  return ranges;
}

class Compiler {
  readonly checks: MemoryChecks;
  private readonly ids: NonNullable<MemoryMapSpec['ids']>;
  /** The last byte that its pointer can reach. */
  private readonly last: number;
  private readonly advancePointer: Effect;
  private readonly storing;

  constructor(
    private readonly host: MapHost,
    private readonly spec: MemoryMapSpec,
  ) {
    const { nvm, addressBytes, offsets, blockBits = Math.log2(offsets?.length ?? 1) } = spec;
    this.ids = { ...DEFAULT_IDS, ...spec.ids };
    this.checks = new MemoryChecks(host, nvm, this.ids);
    this.last = Math.min(nvm.bytes.length, addressBytes === 2 ? 0x10000 : 0x100 << blockBits) - 1;
    this.advancePointer = advance((nvm.pageSize ?? 1) - 1);
    this.storing = storeRules({
      id: this.ids.store ?? [],
      lostId: this.ids.lostStore,
      nvm,
      begin: [this.checks.onStoreStart, COMMIT],
      drop: [UNSTAGE],
      startsAt: 'stop',
    });
  }

  get protocol(): Protocol {
    const { spec, storing, checks, ids, last, pointer } = this;
    const write = busyRules(spec, {
      id: ids.address ?? [],
      then: this.hasBlocks ? [which(BLOCK)] : [],
      next: spec.addressBytes === 2 ? 'high' : 'low',
    });
    const keeps = this.host.options.repeatedStart === 'keeps';
    const broken = { when: [isSet(storing.asked)], then: storing.cancel('a broken byte') };
    return {
      cells: {
        [LOW]: pointer & 0xff,
        [HIGH]: pointer >> 8,
        [BLOCK]: 0,
        [POINTER_SET]: 0,
        ...storing.cells,
      },
      settings: [],
      arrays: { memory: spec.nvm.bytes },
      start: [...write.start, ...(keeps ? [] : storing.start)],
      stop: [...this.protectedStop(), ...storing.stop],
      broken: [{ id: spec.ids?.lostStore ?? [], ...broken }],
      addressWrite: write.address,
      addressRead: busyRules(spec, this.addressRead()).address,
      write: { ...this.pointerRules(), data: this.dataRules() },
      read: [
        {
          id: ids.read ?? [],
          send: { array: 'memory', origin: checks.origin },
          then: [checks.onByteRead, advance(last)],
        },
      ],
    };
  }

  private get hasBlocks(): boolean {
    return this.spec.addressBytes === 1 && this.last > 0xff;
  }

  private get pointer(): number {
    const { nvm, powerUpPointer = '0' } = this.spec;
    if (powerUpPointer !== 'random')
      return addressIn(nvm, POINTER_OPTION, powerUpPointer) & this.last;
    return 1 + Math.floor(seededRandom(this.host.seed, this.host.id, POINTER_OPTION) * this.last);
  }

  /** Moves a block, or the first of two address bytes, into the pointer. */
  private toHigh(from: string): Effect {
    return copy(bits(from, this.last >> 8), HIGH);
  }

  private addressRead(): Rule {
    const { address = [], readBlock } = this.ids;
    const onAck = [this.checks.onReadStart];
    if (!this.hasBlocks) return { id: address, onAck };
    const otherBlock = call((cell) => {
      if (readBlock && (cell(BLOCK) & (this.last >> 8)) !== cell(HIGH)) this.host.assume(readBlock);
    });
    const jump = this.spec.readSetsBlock ? [this.toHigh(BLOCK)] : [];
    return { id: address, then: [which(BLOCK), otherBlock, ...jump], onAck };
  }

  private pointerRules(): Record<'high' | 'low', Rule[]> {
    const { checks, last } = this;
    const { addressBytes, ignoresHalfPointer } = this.spec;
    const id = this.ids.pointer ?? [];
    const waits = addressBytes === 2 ? ignoresHalfPointer : this.hasBlocks;
    const high = waits ? copy(BYTE, BLOCK) : this.toHigh(BYTE);
    const low = [copy(bits(BYTE, last & 0xff), LOW), ...(waits ? [this.toHigh(BLOCK)] : [])];
    return {
      high: [
        {
          id,
          then: waits ? [] : [set(POINTER_SET)],
          onAck: [high, checks.onHighByte],
          next: 'low',
        },
      ],
      low: [{ id, then: [set(POINTER_SET)], onAck: [...low, checks.onPointer], next: 'data' }],
    };
  }

  private dataRules(): Rule[] {
    const { checks, advancePointer, storing, ids } = this;
    const { protect, readOnlyFrom } = this.spec;
    const says = (cell: Cells): string => `write ${hex(cell(BYTE))}h at ${hex(indexOf(cell))}h`;
    const nackRule: Rule = {
      id: ids.protect ?? [],
      when: [isSet(PROTECTED)],
      nack: 'store-refused',
      says: 'WP is high',
      then: [clear(storing.asked), UNSTAGE],
    };
    const readOnly = (from: number): Rule[] =>
      rangesFrom(from, this.last).map((when) => ({
        id: ids.readOnly ?? [],
        when,
        says: (cell) => `${says(cell)}, which is read-only`,
        onAck: [checks.droppedData(from), checks.onData, advancePointer],
      }));
    return [
      ...(protect?.nacks ? [nackRule] : []),
      ...(readOnlyFrom === undefined ? [] : readOnly(readOnlyFrom)),
      { id: [], says, onAck: [stage(BYTE), checks.onData, advancePointer, ...storing.ask] },
    ];
  }

  private protectedStop(): Rule[] {
    const { protect, nvm } = this.spec;
    if (!protect || protect.nacks) return [];
    const { asked } = this.storing;
    const text = `ACKed a write and dropped it, because WP was high. ${nvm.stillHolds}. Hold WP low until after the STOP.`;
    return [
      {
        id: this.ids.protect ?? [],
        when: [isSet(asked), isSet(PROTECTED)],
        then: [report('store-lost', () => text), clear(asked), UNSTAGE],
      },
    ];
  }
}

/** The signal `ID.pointer`. */
export function pointerField(device: Machine): { text: string; cell: Cell<number> } {
  const bytes = [device.watch(LOW), device.watch(HIGH)];
  return {
    text: 'The address of the next byte',
    cell: computed(bytes, () => indexOf(device.cells)),
  };
}

export function memoryMap(host: MapHost, spec: MemoryMapSpec): Machine {
  const { protocol, checks } = new Compiler(host, spec);
  return new Machine(host, {
    ...spec,
    protocol,
    conditions: spec.protect && { [PROTECTED]: spec.protect.pin },
    onReset: () => checks.reset(),
    wouldChange: (bytes) => bytes.length > spec.addressBytes,
  });
}
