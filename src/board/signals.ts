import { type Pin, Rail } from '../blocks/pin.js';
import type { Chip } from '../chips/chip.js';
import { InputError } from '../sim/errors.js';
import { unknownName } from '../sim/names.js';
import { Source } from '../sim/net.js';
import type { Unit } from '../sim/units.js';
import { cellSignal, chipSignals, memoryByte } from './chip-signals.js';
import type { Memory } from './contents.js';
import type { Panel } from './panel.js';
import type { Setting, Signal, Value } from './signal.js';
import type { Supplies } from './supplies.js';
import type { Wiring } from './wiring.js';

export interface SignalSources {
  readonly wiring: Wiring;
  readonly supplies: Supplies;
  readonly temperature: Pin;
  readonly chips: readonly Chip[];
  /** By the id of the chip or the device. */
  readonly memories: ReadonlyMap<string, Memory>;
  readonly panel: Panel | undefined;
}

/** Every signal of a board, by name. */
export class Signals {
  private readonly byName = new Map<string, Signal>();
  private readonly forcers = new Map<Pin, Source>();

  constructor(private readonly sources: SignalSources) {
    const { wiring, chips, panel, temperature } = sources;
    const specs = new Map(
      chips.flatMap(({ definition, config }) =>
        Object.entries(config.pins).map(([name, pin]) => [pin, definition.pins[name]] as const),
      ),
    );
    const addPins = (wanted: (name: string) => boolean): void => {
      for (const [name, pin] of wiring.pins) {
        const spec = specs.get(pin);
        if (!wanted(name)) continue;
        this.addPin(
          name,
          pin,
          spec?.unit ?? 'V',
          spec?.text ?? (wiring.supplies.has(pin) ? 'Supply' : 'Net'),
        );
        if (pin instanceof Rail && pin.name === name)
          this.addPin(pin.load.name, pin.load, 'A', `The load on ${name}`);
      }
    };
    addPins((name) => !name.includes('.'));
    this.addPin('temperature', temperature, '°C', 'Of every chip');
    for (const chip of chips) for (const signal of chipSignals(chip)) this.add(signal);
    addPins((name) => name.includes('.'));
    if (!panel) return;
    this.add({
      name: 'panel.flicker',
      text: 'What the light sensor reads',
      unit: '%',
      changed: panel.changed,
      get: () => panel.flicker,
    });
    this.add(
      cellSignal('panel.optimum', 'The VCOM of least flicker', panel.optimum, undefined, 'V'),
    );
  }

  get all(): Signal[] {
    return [...this.byName.values()];
  }

  /** Each chip's NVM and each plain device's bytes, by id. */
  get memories(): ReadonlyMap<string, Memory> {
    return this.sources.memories;
  }

  /** The signal of this name, in any letter case. An unknown name is an error. */
  named(name: string): Signal {
    const signal = this.byName.get(name) ?? this.byName.get(String(name).toLowerCase());
    if (signal) return signal;
    const [, id = '', address = ''] =
      /^(.+)\.memory\[(.+)\]$/.exec(String(name).toLowerCase()) ?? [];
    const memory = this.sources.memories.get(id);
    if (memory) return memoryByte(id, memory, address);
    throw unknownName('signal', String(name), this.byName.keys());
  }

  has(name: string): boolean {
    return this.byName.has(name.toLowerCase());
  }

  snapshot(): Record<string, Value> {
    return Object.fromEntries(this.all.map((signal) => [signal.name, signal.get()]));
  }

  /** What `high` is tied to. */
  get high(): Pin {
    const { high } = this.sources.wiring;
    if (high) return high;
    throw new InputError('`high` means tied to vin, and this board has none.', 'Give a voltage.');
  }

  private add(signal: Signal): void {
    this.byName.set(signal.name, signal);
  }

  private addPin(name: string, pin: Pin, unit: Unit, text: string): void {
    const { supplies } = this.sources;
    const supply = supplies.byPin.get(pin);
    const set = (setting: Setting, durationNs: number): void => {
      const value = setting === 'high' ? (this.high.nominal() ?? this.high.value) : Number(setting);
      if (unit === 'A' && value < 0)
        throw new InputError(`${name} cannot be negative.`, 'Give the size of the current.');
      if (supply) return supplies.move(supply, value, durationNs);
      if (setting === 'high' && durationNs === 0 && pin !== this.high) return pin.force(this.high);
      const forcer = this.forcers.get(pin) ?? new Source(pin.clock);
      this.forcers.set(pin, forcer);
      forcer.ramp(value, durationNs, pin.value);
      pin.force(forcer);
    };
    const release = (): void => {
      if (supply) return supplies.restore(supply);
      pin.force(undefined);
      this.forcers.get(pin)?.step(0);
    };
    this.add({
      name,
      text,
      unit,
      changed: pin.changed,
      get: () => pin.value,
      net: pin,
      set,
      release,
    });
  }
}
