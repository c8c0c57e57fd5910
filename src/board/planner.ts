import type { ChipDefinition } from '../chips/definition.js';
import { registry } from '../chips/registry.js';
import { checkAddress } from '../i2c/transfer.js';
import { at, InputError, type Place, quote } from '../sim/errors.js';
import { findName, pickEntry, pickPart } from '../sim/names.js';
import { hex, parseTime, type Unit } from '../sim/units.js';
import type { BoardDescription, ChipDescription, RowDescription } from './description.js';
import { checkName, ID_PATTERN, quantityOf, signedQuantity, parseWire } from './plan-values.js';
import type { BoardPlan, ChipPlan, Contents, Written } from './plan.js';
import { planRow } from './sequence-plan.js';
import { referenceBoards } from '../chips/reference-boards.js';

export type Path = readonly PropertyKey[];

export interface Origin {
  /** Where the description says what is at `path`. */
  readonly locate?: (path: Path) => Place | undefined;
  /** Users' parts, beside the built-in ones. */
  readonly chips?: readonly ChipDefinition[];
  /** The board file that it extends, if it extends one. */
  readonly base?: { readonly description: BoardDescription; readonly origin: Origin };
  /** Reads a file that `contents` names. */
  readonly contentsOf?: (file: string, place: Place | undefined) => Contents;
}

const builtInBoards = referenceBoards as Readonly<Record<string, BoardDescription>>;

/** What a built-in board says of a part, as far as it applies to a user's part of that name. */
function applicable(chip: ChipDescription, own: ChipDefinition): ChipDescription {
  const known = <T>(given: Readonly<Record<string, T>> = {}, table: object) =>
    Object.fromEntries(
      Object.entries(given).filter(([name]) => findName(name, Object.keys(table))),
    );
  return {
    ...chip,
    components: known(chip.components, own.components),
    pins: known(chip.pins, own.pins),
    options: known(chip.options, { ...own.options, ...own.figures }),
  };
}

/** Applies one description to a plan. */
class Planner {
  private inherited: readonly ChipPlan[] = [];

  constructor(
    private readonly plan: BoardPlan,
    private readonly origin: Origin,
    /** Users' parts. A later one wins over an earlier one of its name, and all over the built-in. */
    private readonly own: readonly ChipDefinition[],
  ) {}

  apply(description: BoardDescription): void {
    const { plan } = this;
    const { extends: base, temperature, bus = {}, mcu = {} } = description;
    if (base !== undefined) this.extend(base);
    this.inherited = [...plan.chips];
    plan.name = description.name ?? plan.name;
    if (temperature !== undefined) {
      plan.temperature = this.read(['temperature'], () => quantityOf(temperature, '°C')).value;
    }
    this.merge(plan.supplies, ['supplies'], description.supplies, (name, volts) => [
      checkName('supply', name),
      quantityOf(volts, 'V'),
    ]);
    this.merge(plan.nets, ['nets'], description.nets, (name, to) => [
      checkName('net', name),
      parseWire(to),
    ]);
    this.merge(plan.rails, ['rails'], description.rails, (name, { load, capacitance }) => [
      name.toLowerCase(),
      {
        loadAmps: load === undefined ? undefined : signedQuantity(load, 'A', 0),
        farads: capacitance === undefined ? undefined : signedQuantity(capacitance, 'F'),
      },
    ]);
    this.merge(plan.panel, ['panel'], description.panel, (name, value) => [name, value]);
    this.merge(plan.mcuPins, ['mcu', 'pins'], mcu.pins, (pin, net) => [
      pin.toUpperCase(),
      net.toLowerCase(),
    ]);
    this.merge(plan.mcuRegisters, ['mcu', 'registers'], mcu.registers, (name, value) => [
      name.toUpperCase(),
      value,
    ]);
    plan.mcuTimerClocks = mcu.timerClocks ?? plan.mcuTimerClocks;
    const { pinTime } = mcu;
    if (mcu.bus !== undefined)
      plan.mcuBus = this.read(['mcu', 'bus'], () => String(mcu.bus).toUpperCase());
    if (pinTime !== undefined)
      plan.pinTimeNs = this.read(['mcu', 'pinTime'], () => parseTime(pinTime)).value;

    const busValue = (key: keyof typeof bus, unit: Unit): Written<number> | undefined => {
      const value = bus[key];
      return value === undefined
        ? undefined
        : this.read(['bus', key], () => signedQuantity(value, unit));
    };
    plan.bus.volts = busValue('voltage', 'V') ?? plan.bus.volts;
    plan.bus.pullUpOhms = busValue('pullUp', 'Ω') ?? plan.bus.pullUpOhms;
    plan.bus.farads = busValue('capacitance', 'F') ?? plan.bus.farads;

    const ids = new Set<string>();
    description.chips?.forEach((chip, index) => this.chip(chip, ['chips', index], ids));
    description.devices?.forEach((device, index) => this.device(device, ['devices', index]));
    this.sequence(description.sequence ?? []);
    description.waive?.forEach((name, index) =>
      plan.waived.push(this.read(['waive', index], () => name)),
    );
  }

  /** A row takes the place of one of its name in the board that this one extends. */
  private sequence(rows: readonly RowDescription[]): void {
    const names = new Set<string>();
    rows.forEach((given, index) => {
      const row = planRow(given, (key, action) => this.read(['sequence', index, key], action));
      const key = row.name.toLowerCase();
      if (names.has(key)) {
        const place = this.origin.locate?.(['sequence', index, 'name']);
        throw new InputError(`Two intervals are called ${row.name}.`, 'Rename one.', place);
      }
      names.add(key);
      this.plan.sequence.set(key, row);
    });
  }

  private extend(name: string): void {
    const { plan, origin, own } = this;
    if (origin.base)
      return new Planner(plan, origin.base.origin, own).apply(origin.base.description);
    const { value, place } = this.read(
      ['extends'],
      () => pickPart('board', name, builtInBoards)[1],
    );
    const chips = value.chips?.map((chip) => {
      const part = own.findLast(({ part }) => findName(part, [chip.part]));
      return part ? applicable(chip, part) : chip;
    });
    new Planner(plan, { locate: () => place }, own).apply({ ...value, chips });
  }

  private contents(
    path: Path,
    given: string | number[] | undefined,
  ): Written<Contents> | undefined {
    if (given === undefined) return undefined;
    const { contentsOf, locate } = this.origin;
    return this.read([...path, 'contents'], () => {
      if (typeof given !== 'string' && given.every((byte) => byte === (byte & 0xff)))
        return [{ offset: 0, bytes: given }];
      if (typeof given === 'string' && contentsOf)
        return contentsOf(given, locate?.([...path, 'contents']));
      throw new InputError(
        'These contents are not bytes.',
        'Give a list of numbers from 0 to 255; or, in a board file, a path.',
      );
    });
  }

  private chip(description: ChipDescription, path: Path, ids: Set<string>): void {
    const byName = new Map(
      [...registry, ...this.own].map((chip) => [chip.part.toLowerCase(), chip]),
    );
    const parts = Object.fromEntries([...byName.values()].map((chip) => [chip.part, chip]));
    const definition = this.read(
      [...path, 'part'],
      () => pickPart('part', description.part, parts)[1],
    ).value;
    const { value: id, place } = this.read([...path, 'id'], () =>
      checkName('chip', description.id ?? this.usualId(definition), ID_PATTERN),
    );
    let chip = this.plan.chips.find((other) => other.id === id);
    if (ids.has(id) || (chip && chip.definition.part !== definition.part)) {
      throw new InputError(
        `Two chips have the id ${quote(id)}.`,
        'Give each an `id` of its own.',
        place,
      );
    }
    ids.add(id);
    if (!chip) {
      chip = { id, definition, place, components: new Map(), pins: new Map(), options: new Map() };
      this.plan.chips.push(chip);
    }
    // Errors in inherited values point at this entry too, since it is where to override them.
    chip.place = place;
    chip.contents = this.contents(path, description.contents) ?? chip.contents;
    for (const [name, { value }] of chip.components) chip.components.set(name, { value, place });
    this.components(chip, [...path, 'components'], description.components);
    this.merge(chip.options, [...path, 'options'], description.options, (name, value) => [
      name,
      value,
    ]);
    this.merge(chip.pins, [...path, 'pins'], description.pins, (name, to) => {
      const [pin, { kind }] = pickEntry(`${definition.part} pin`, name, definition.pins);
      if (kind === 'input' || kind === 'supply') return [pin, parseWire(to)];
      if (typeof to === 'string' && parseWire(to).kind === 'net')
        return [pin, parseWire(checkName('net', to))];
      throw new InputError(`${pin} is an output.`, 'Give the name of the net that it drives.');
    });
  }

  /**
   * The part's name, unless the chip is inherited from a reference board that calls it something
   * else.
   */
  private usualId({ part }: ChipDefinition): string {
    const { id } = builtInBoards[part]?.chips?.find((chip) => chip.part === part) ?? {};
    const inherited = this.inherited.some(
      (chip) => chip.id === id && chip.definition.part === part,
    );
    return id !== undefined && inherited ? id : part;
  }

  private components(chip: ChipPlan, path: Path, given: ChipDescription['components']): void {
    const { part, components } = chip.definition;
    for (const [written, value] of Object.entries(given ?? {})) {
      const place = this.origin.locate?.([...path, written]);
      at(place, () => {
        const [name, { unit, negative }] = pickEntry(`${part} component`, written, components);
        if (value === null) chip.components.delete(name);
        else
          chip.components.set(name, {
            value: signedQuantity(value, unit, negative ? -1 : 1),
            place,
          });
      });
    }
    const missing = Object.entries(components).filter(
      ([name, { optional }]) => !optional && !chip.components.has(name),
    );
    if (missing.length === 0) return;
    throw new InputError(
      `${chip.id} has no value for ${missing.map(([name, { text }]) => `${name} (${text})`).join('; ')}.`,
      'Add that under `components`.',
      this.origin.locate?.(path),
    );
  }

  private device(description: NonNullable<BoardDescription['devices']>[number], path: Path): void {
    const contents = this.contents(path, description.contents);
    const device = this.read([...path, 'address'], () => {
      const address = checkAddress(quantityOf(description.address, ''));
      const id = checkName('device', description.id ?? `device-${hex(address)}`, ID_PATTERN);
      const taken = [...this.plan.chips, ...this.plan.devices.map(({ value }) => value)];
      if (!taken.some((other) => other.id === id)) return { id, address, contents };
      throw new InputError(
        `Two devices have the id ${quote(id)}.`,
        'Give each an `id` of its own.',
      );
    });
    this.plan.devices.push(device);
  }

  private read<T>(path: Path, action: () => T): Written<T> {
    const place = this.origin.locate?.(path);
    return { value: at(place, action), place };
  }

  private merge<Given, T>(
    into: Map<string, Written<T>>,
    path: Path,
    given: Readonly<Record<string, Given>> | undefined,
    convert: (name: string, value: Given) => [string, T],
  ): void {
    for (const [name, value] of Object.entries(given ?? {})) {
      const { value: entry, place } = this.read([...path, name], () => convert(name, value));
      into.set(entry[0], { value: entry[1], place });
    }
  }
}

/** Reads the values of a description whose shape is known to be right. */
export function planBoard(description: BoardDescription, origin: Origin = {}): BoardPlan {
  const place = origin.locate?.(['bus']);
  const plan: BoardPlan = {
    name: 'board',
    source: undefined,
    temperature: 25,
    supplies: new Map(),
    nets: new Map(),
    rails: new Map(),
    chips: [],
    bus: { pullUpOhms: { value: 2200, place }, farads: { value: 50e-12, place } },
    devices: [],
    mcuPins: new Map(),
    mcuBus: undefined,
    mcuRegisters: new Map(),
    mcuTimerClocks: undefined,
    pinTimeNs: undefined,
    panel: new Map(),
    sequence: new Map(),
    waived: [],
  };
  new Planner(plan, origin, origin.chips ?? []).apply(description);
  return plan;
}

const referencePlans = new Map<string, BoardPlan>();

/** The plan of a built-in board, whose name may be in any letter case. */
export function referencePlan(written: string): BoardPlan {
  const [name, description] = pickPart('board', written, builtInBoards);
  const plan = referencePlans.get(name) ?? { ...planBoard(description), source: name };
  referencePlans.set(name, plan);
  return plan;
}
