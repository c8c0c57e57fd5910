/** Builds a chip from a part file. */
import { comparator, delayed } from '../blocks/comparator.js';
import { assumed, type Figure } from '../blocks/figure.js';
import { nvmBehaviours, nvmFigures, nvmOptions } from '../blocks/nvm-tables.js';
import { Nvm, type NvmHost } from '../blocks/nvm.js';
import type { Pin } from '../blocks/pin.js';
import { mapBehaviours, mapOptions } from '../blocks/registers/map.js';
import {
  memoryBehaviours,
  memoryMap,
  pointerField,
  pointerOption,
} from '../blocks/registers/memory-map.js';
import { nvmLayoutOf } from '../blocks/registers/register-file.js';
import { registerMap } from '../blocks/registers/register-map.js';
import type { Register } from '../blocks/registers/register.js';
import { busModeFor, FASTEST_MODE_HZ } from '../chips/bus-modes.js';
import {
  type ChipContext,
  type ChipDefinition,
  defineChip,
  type Parts,
  type PinSpec,
} from '../chips/definition.js';
import { formatTime, hex } from '../sim/units.js';
import { PART_VERSION, partSchema } from './part-description.js';
import { driveOutput, readOutputs } from './part-outputs.js';
import { PartValues } from './part-values.js';
import type { Origin } from './planner.js';
import { checkAgainst } from './schema-check.js';

const DEFAULT_THRESHOLD_VOLTS = 1.5;
const LARGEST_MEMORY = 0x10000;
const LARGEST_PAGE = 0x100;
const BLOCK = 0x100;
/** Three bits of the address can stand for the high byte of the pointer. */
const MAX_BLOCKS = 8;

const RESET_BEHAVIOUR = { 'MAP-03': assumed(`It resets below ${DEFAULT_THRESHOLD_VOLTS} V.`) };

function supplyOf(values: PartValues): { pin: PinSpec; figures: Record<string, Figure> } {
  const {
    net = 'vin',
    threshold = DEFAULT_THRESHOLD_VOLTS,
    startup,
    ...ranges
  } = values.description.supply ?? {};
  const range = (key: keyof typeof ranges) => values.range(['supply', key], ranges[key], 'V');
  const volts = values.quantity(['supply', 'threshold'], threshold, 'V');
  if (volts <= 0)
    values.refuse(['supply', 'threshold'], 'It would never reset.', 'Give a voltage above zero.');
  const startupNs = values.quantity(['supply', 'startup'], startup ?? 0, 'ns');
  return {
    pin: {
      kind: 'supply',
      tie: net.toLowerCase(),
      operating: range('operating'),
      absolute: range('absolute'),
      text: 'Supply',
    },
    figures: {
      resetThreshold: { unit: 'V', typ: volts, text: 'Power-on reset' },
      startupTime: { unit: 'ns', typ: startupNs, text: 'From then until it answers' },
    },
  };
}

function nvmFiguresOf(values: PartValues, registers: readonly Register[]): Record<string, Figure> {
  const { nvm, memory } = values.description;
  const stored = registers.findIndex((one) => one.stored !== 0);
  const stores = registers.findIndex((one) => one.stores !== undefined);
  if (!nvm && (memory || Math.max(stored, stores) >= 0)) {
    const path = memory ? ['memory'] : ['registers', stored >= 0 ? stored : stores];
    values.refuse(
      path,
      'This needs NVM, and the part has none.',
      'Add nvm: { writeTime: 20ms, endurance: 100 }.',
    );
  }
  if (!nvm) return {};
  if (!memory && stored < 0)
    values.refuse(
      ['nvm'],
      'No register is kept in this NVM.',
      'Mark those that are with `stored: true`.',
    );
  const writeTime = values.quantity(['nvm', 'writeTime'], nvm.writeTime, 'ns');
  const endurance =
    nvm.endurance === undefined
      ? Infinity
      : values.whole(['nvm', 'endurance'], nvm.endurance, 1, 2 ** 53);
  const { factoryValue, ...figures } = nvmFigures({
    writeTime,
    endurance,
    factoryValue: 0xff,
    largest: 0xff,
  });
  return memory ? { ...figures, factoryValue } : figures;
}

/** A memory that one address byte cannot span answers at an address for each block. */
function memoryOf(values: PartValues, [first = 0, ...others]: readonly number[]) {
  const { memory, registers, order, pointer } = values.description;
  if (!memory) {
    if (registers?.length) return undefined;
    return values.refuse(
      ['registers'],
      'The part has no register.',
      'List them under `registers`, or give it a `memory`.',
    );
  }
  if ((registers ?? order ?? pointer) || others.length > 0)
    values.refuse(
      ['memory'],
      'A memory has one address, and no registers.',
      'Describe the rest as a part of its own.',
    );
  if (values.description.nvm?.whileBusy === 'answer')
    values.refuse(
      ['nvm', 'whileBusy'],
      'A memory cannot answer while it is being written.',
      'Give nack, deaf or stretch.',
    );
  const size = values.powerOfTwo(['memory', 'size'], memory.size, LARGEST_MEMORY);
  const pageSize = values.powerOfTwo(
    ['memory', 'page'],
    memory.page ?? 1,
    Math.min(size, LARGEST_PAGE),
  );
  const min = size > BLOCK * MAX_BLOCKS ? 2 : 1;
  const addressBytes = values.whole(
    ['memory', 'addressBytes'],
    memory.addressBytes ?? min,
    min,
    2,
  ) as 1 | 2;
  const blocks = addressBytes === 1 ? Math.ceil(size / BLOCK) : 1;
  if (first % blocks !== 0)
    values.refuse(
      ['address'],
      `This memory takes ${blocks} addresses.`,
      `Give the first, which is a multiple of ${blocks}.`,
    );
  return {
    size,
    pageSize,
    addressBytes,
    addresses: Array.from({ length: blocks }, (_, block) => first + block),
  };
}

function poweredParts(chip: ChipContext): Pick<Parts, 'powered' | 'ready'> {
  const { resetThreshold = 0, startupTime = 0 } = chip.figures;
  const supply = chip.pins.vin as Pin;
  const powered = comparator(supply, resetThreshold);
  supply.changed.on(() => supply.ramping && chip.assume('MAP-03'));
  const whyNot = (): string => `it ignores the bus for ${formatTime(startupTime)} after power-up`;
  return { powered, ready: { flag: delayed(chip.clock, powered, startupTime), whyNot } };
}

export function describedPart(data: unknown, origin: Origin): ChipDefinition {
  const description = checkAgainst(
    { noun: 'part', version: PART_VERSION, schema: partSchema },
    data,
    origin,
  );
  const {
    part,
    title = 'A part of your own',
    speed = '400kHz',
    nvm: nvmSpec,
    pointer = {},
  } = description;
  const values = new PartValues(description, origin);
  const given = values.addresses();
  const memory = memoryOf(values, given);
  const addresses = memory?.addresses ?? given;
  const registers = values.registers(addresses);
  const supply = supplyOf(values);
  const pins = { vin: supply.pin };
  const outputs = readOutputs(values, registers, pins);
  const hertz = values.quantity(['speed'], speed, 'Hz');
  if (hertz < 1e3 || hertz > FASTEST_MODE_HZ)
    values.refuse(
      ['speed'],
      'No mode of I²C that is modelled has this speed.',
      'Give one from 1kHz to 1MHz.',
    );
  const page =
    pointer.advances === false
      ? 1
      : values.powerOfTwo(['pointer', 'page'], pointer.page ?? LARGEST_PAGE, LARGEST_PAGE);
  const { unknownRegister, repeatedStart } = mapOptions;
  const tables = {
    part,
    title,
    pins,
    temperature: values.range(['temperature'], description.temperature, '°C'),
    bus: {
      addresses: addresses.map((address) => `${hex(address)}h`).join(', '),
      ...busModeFor(hertz),
    },
    figures: { ...supply.figures, ...nvmFiguresOf(values, registers) },
    options: {
      ...(memory ? { powerUpPointer: pointerOption('MEMORY-01') } : { unknownRegister }),
      ...(nvmSpec && { repeatedStart, ...nvmOptions }),
    },
    behaviours: {
      ...mapBehaviours,
      ...(memory && memoryBehaviours),
      ...(nvmSpec && nvmBehaviours),
      ...(description.supply?.threshold === undefined && RESET_BEHAVIOUR),
    },
  };
  const build = (chip: ChipContext): Parts => {
    const parts = poweredParts(chip);
    const { powered } = parts;
    const kept = memory ?? { layout: nvmLayoutOf(registers) };
    const name = nvmSpec?.name ?? (memory ? 'EEPROM' : 'NVM');
    const nvm = nvmSpec && new Nvm(chip as unknown as NvmHost, { name, powered, ...kept });
    const [address = 0] = addresses;
    const offsets = addresses.length > 1 ? addresses.map((other) => other - address) : undefined;
    const map = { address, offsets, powered, nvm, whileBusy: nvmSpec?.whileBusy };
    if (memory && nvm) {
      const { addressBytes } = memory;
      const { powerUpPointer } = chip.options;
      const device = memoryMap(chip, { ...map, nvm, addressBytes, powerUpPointer });
      return { ...parts, nvm, device, fields: { pointer: pointerField(device) } };
    }
    const lowByteFirst = description.order === 'low-first';
    const { device, file } = registerMap(chip, { ...map, registers, page, lowByteFirst });
    for (const output of outputs) driveOutput(chip, file, powered, output);
    return { ...parts, nvm, device, registers: file };
  };
  return { ...values.read(['part'], () => defineChip(tables, () => undefined as never)), build };
}
