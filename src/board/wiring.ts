import { nominalTimes, Pin, Rail } from '../blocks/pin.js';
import type { PinSpec } from '../chips/definition.js';
import type { Clock } from '../sim/clock.js';
import { lesser, scaled } from '../sim/derived.js';
import { at, InputError, type Place, quote } from '../sim/errors.js';
import { unknownName } from '../sim/names.js';
import { Net } from '../sim/net.js';
import type { BoardPlan, ChipPlan, Wire } from './plan.js';

const DEFAULT_LOAD_AMPS = 1e-3;
const DEFAULT_FARADS = 10e-6;

const isInput = ({ kind }: PinSpec): boolean => kind === 'input' || kind === 'supply';

/** What `high` and the bus are at, if vin is more than some chip's logic pins take. */
export function logicVolts({ chips, supplies }: BoardPlan): number | undefined {
  const vin = supplies.get('vin')?.value ?? 0;
  const buses = chips.map(({ definition }) => definition.bus);
  return buses.find((bus) => bus?.usualVolts && vin > (bus.mostVolts ?? Infinity))?.usualVolts;
}

/** Every net and pin of a board, joined as its plan says. The chips are built on these. */
export class Wiring {
  /** By name: the board's nets, and then `ID.PIN`. Several names may share a pin. */
  readonly pins = new Map<string, Pin>();
  readonly supplies = new Map<Pin, number>();
  /** Each net or input that is wired straight from another, to find loops. */
  private readonly sources = new Map<Pin, Pin>();
  private readonly resolving = new Set<string>();
  private logicSupply: Pin | undefined = undefined;

  constructor(
    private readonly plan: BoardPlan,
    private readonly clock: Clock,
  ) {
    for (const [name, { value, place }] of plan.supplies) {
      const pin = this.add(name, new Pin(clock, name), place);
      pin.nominal = () => value;
      this.supplies.set(pin, value);
    }
    for (const chip of plan.chips) this.createPins(chip);
    for (const [name, { place }] of plan.nets) {
      if (this.pins.has(name) && !this.resolving.has(name)) throw this.twoDrivers(name, place);
      at(place, () => this.find(name));
    }
    for (const chip of plan.chips) this.connectInputs(chip);
    for (const [name, { place }] of plan.rails) {
      if (this.pins.get(name) instanceof Rail) continue;
      const rails = [...this.pins].filter(([, pin]) => pin instanceof Rail).map(([known]) => known);
      at(place, () => {
        throw unknownName("regulator's output", name, rails);
      });
    }
  }

  /** What `high` is tied to. */
  get high(): Pin | undefined {
    const vin = this.pins.get('vin');
    return vin && (this.logicSupply ??= this.logicSupplyFrom(vin));
  }

  /** If a part's logic pins cannot take vin, the MCU is taken to run from a regulator. */
  private logicSupplyFrom(vin: Pin): Pin {
    const volts = logicVolts(this.plan);
    if (volts === undefined) return vin;
    const pin = new Pin(this.clock, 'high');
    pin.drive(lesser(vin, new Net(this.clock, volts)));
    pin.nominal = () => volts;
    return pin;
  }

  pinsOf({ id, definition }: ChipPlan): Record<string, Pin> {
    return Object.fromEntries(
      Object.keys(definition.pins).map((name) => [name, this.find(`${id}.${name}`)]),
    );
  }

  private add(name: string, pin: Pin, place: Place | undefined): Pin {
    if (this.pins.has(name)) throw this.twoDrivers(name, place);
    this.pins.set(name, pin);
    return pin;
  }

  private twoDrivers(name: string, place: Place | undefined): InputError {
    return new InputError(
      `Two things drive the net ${quote(name)}.`,
      'Give each output a net of its own.',
      place,
    );
  }

  private createPins({ id, definition, pins }: ChipPlan): void {
    for (const [name, spec] of Object.entries(definition.pins)) {
      const own = `${id}.${name}`;
      const wired = isInput(spec) ? undefined : pins.get(name);
      const net = wired?.value.kind === 'net' ? wired.value.name : own;
      const rail = (this.plan.rails.get(net) ?? this.plan.rails.get(own))?.value;
      const pin =
        spec.kind === 'rail'
          ? new Rail(
              this.clock,
              net,
              rail?.loadAmps ?? spec.loadAmps ?? DEFAULT_LOAD_AMPS,
              rail?.farads ?? spec.farads ?? DEFAULT_FARADS,
            )
          : new Pin(this.clock, net);
      if (net !== own) this.add(net, pin, wired?.place);
      this.pins.set(own, pin);
    }
  }

  private connectInputs(chip: ChipPlan): void {
    const { id, definition } = chip;
    for (const [name, spec] of Object.entries(definition.pins)) {
      if (!isInput(spec)) continue;
      const pin = this.find(`${id}.${name}`);
      const { value, place } = chip.pins.get(name) ?? {
        value: this.defaultWire(chip, name, spec),
        place: chip.place,
      };
      at(place, () => this.connect(pin, value, place));
    }
  }

  private defaultWire({ id, definition, place }: ChipPlan, name: string, { tie }: PinSpec): Wire {
    if (tie === undefined) return { kind: 'level', volts: 0 };
    if (tie !== name && Object.hasOwn(definition.pins, tie))
      return { kind: 'net', name: `${id}.${tie}`, gain: 1 };
    if (this.pins.has(tie)) return { kind: 'net', name: tie, gain: 1 };
    throw new InputError(
      `The pin ${name} of ${id} is not connected.`,
      `Wire it under \`pins\`, or give the board a supply or net called ${tie}.`,
      place,
    );
  }

  private connect(pin: Pin, wire: Wire, place: Place | undefined): void {
    if (wire.kind === 'level') {
      pin.drive(new Net(this.clock, wire.volts));
      pin.nominal = () => wire.volts;
      if (wire.bareOne) pin.bareOne = { place };
      return;
    }
    if (wire.kind === 'high' && !this.high && !this.plan.nets.has('vin')) {
      throw new InputError(
        '`high` means tied to vin, and the board has none.',
        'Give a voltage, or add vin.',
      );
    }
    const source = wire.kind === 'high' ? (this.high ?? this.find('vin')) : this.find(wire.name);
    const gain = wire.kind === 'high' ? 1 : wire.gain;
    for (let other: Pin | undefined = source; other; other = this.sources.get(other)) {
      if (other === pin) throw this.loop(pin.name);
    }
    this.sources.set(pin, source);
    pin.drive(gain === 1 ? source : scaled(source, gain));
    pin.nominal = () => nominalTimes(source, gain);
  }

  private loop(name: string): InputError {
    return new InputError(
      `${quote(name)} is wired in a loop back to itself.`,
      'Feed it from a supply or an output.',
    );
  }

  /** The pin of this name. An entry of `nets` is made when it is first needed, so order is free. */
  private find(name: string): Pin {
    const known = this.pins.get(name);
    if (known) return known;
    const net = this.plan.nets.get(name);
    if (!net) throw unknownName('net', name, [...this.plan.nets.keys(), ...this.pins.keys()]);
    if (this.resolving.has(name)) throw this.loop(name);
    this.resolving.add(name);
    const wire = net.value;
    const alias = wire.kind === 'net' && wire.gain === 1;
    const pin = at(net.place, () => (alias ? this.find(wire.name) : new Pin(this.clock, name)));
    this.pins.set(name, pin);
    if (!alias) at(net.place, () => this.connect(pin, wire, net.place));
    return pin;
  }
}
