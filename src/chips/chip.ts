import type { Host, ShortPulse } from '../blocks/host.js';
import type { Machine } from '../blocks/machine.js';
import type { Mistake } from '../blocks/mistake.js';
import type { Pin } from '../blocks/pin.js';
import type { Bus } from '../i2c/bus.js';
import type { Reply } from '../i2c/device.js';
import { STANDARD_SPIKE_NS } from '../i2c/monitor.js';
import type { Slave } from '../i2c/slave.js';
import { type Flag, track } from '../sim/cell.js';
import { Emitter } from '../sim/emitter.js';
import { volts } from '../sim/units.js';
import { CheckedDevice, checkedParts } from './checked-device.js';
import type { ChipContext, ChipDefinition, Parts } from './definition.js';

/** A definition's figures and options, with the corner and every override applied. */
export interface ChipParameters {
  readonly figures: Readonly<Record<string, number>>;
  readonly options: Readonly<Record<string, string>>;
}

interface ChipConfig extends ChipParameters, Pick<Host, 'id' | 'seed' | 'temperature' | 'high'> {
  readonly definition: ChipDefinition;
  readonly components: Readonly<Record<string, number>>;
  readonly pins: Readonly<Record<string, Pin>>;
}

export const spikeFilterNs = ({ figures }: ChipParameters): number =>
  figures.spikeFilter ?? STANDARD_SPIKE_NS;

/** One chip on a board. */
export class Chip {
  readonly id: string;
  readonly definition: ChipDefinition;
  /** How messages name it: the part, and the id too if that is not the usual one. */
  readonly label: string;
  /** The assumed behaviours that the run has relied on. */
  readonly assumptions = new Set<string>();
  /** Every behaviour that it has carried out, whatever its basis. */
  readonly touched = new Set<string>();
  readonly mistakes = new Emitter<Mistake>();
  readonly shortPulses = new Emitter<ShortPulse>();
  readonly parts: Parts;
  /** It answers on the bus. */
  readonly ready: Flag;
  readonly slave: Slave | undefined;

  constructor(
    readonly config: ChipConfig,
    bus: Bus,
  ) {
    const { id, definition } = config;
    this.id = id;
    this.definition = definition;
    this.label =
      id === definition.part.toLowerCase() ? definition.part : `${definition.part} ${id}`;
    this.parts = checkedParts(definition, () => definition.build(this.context(bus)));
    this.ready = this.parts.ready?.flag ?? this.parts.powered;
    this.slave = this.attach(bus);
  }

  /** Its protocol table and that table's state, if it is described by one. */
  get machine(): Machine | undefined {
    const { device } = this.parts;
    return device && 'spec' in device && 'cells' in device ? (device as Machine) : undefined;
  }

  /** The pin that powers it, and that pin's name. */
  get supply(): readonly [string, Pin] | undefined {
    const { pins } = this.definition;
    return Object.entries(this.config.pins).find(([name]) => pins[name]?.kind === 'supply');
  }

  /** The signals of the pins that firmware may have raised to make it answer. */
  get enables(): string[] {
    return Object.entries(this.definition.pins)
      .filter(([name, { enables }]) => enables ?? name === 'en')
      .map(([name]) => `${this.id}.${name}`);
  }

  private context(bus: Bus): ChipContext {
    return {
      clock: bus.clock,
      ...this.config,
      assume: (id) => {
        this.touched.add(id);
        if (this.definition.behaviours[id]?.basis === 'assumed') this.assumptions.add(id);
      },
      report: (mistake) => this.mistakes.emit(mistake),
      checkPulse: (pulse) => {
        if (pulse.actualNs < pulse.limitNs) this.shortPulses.emit(pulse);
      },
    };
  }

  private attach(bus: Bus): Slave | undefined {
    const { device } = this.parts;
    if (!device) return undefined;
    const slave = bus.attach(this.id, device, spikeFilterNs(this.config));
    if (!this.machine) slave.intercept(new CheckedDevice(this.definition));
    const whyNot = (): Reply => ({ nack: 'not-ready', text: this.whyNotReady() });
    bus.timing.require(this.definition.bus?.timing ?? {});
    track([this.ready], () => slave.setOffline(this.ready.value ? undefined : whyNot));
    return slave;
  }

  private whyNotReady(): string {
    const { powered, ready } = this.parts;
    if (powered.value && ready) return ready.whyNot();
    const { supply } = this;
    return `it is not powered${supply ? ` (${supply[0].toUpperCase()} is ${volts(supply[1].value)})` : ''}`;
  }
}
