import { Pin } from '../blocks/pin.js';
import { Chip, spikeFilterNs } from '../chips/chip.js';
import { Bus } from '../i2c/bus.js';
import { STANDARD_SPIKE_NS } from '../i2c/monitor.js';
import type { Clock } from '../sim/clock.js';
import { at } from '../sim/errors.js';
import { Net } from '../sim/net.js';
import { fill, type Memory, preload } from './contents.js';
import { MemoryDevice } from './memory-device.js';
import { Panel, panelFigures } from './panel.js';
import type { BoardPlan } from './plan.js';
import { DEFAULT_SEED, type Settings } from './settings.js';
import type { SignalSources } from './signals.js';
import { Supplies } from './supplies.js';
import { withSpeedGrade, optionsByOwner, resolveParameters } from './parameters.js';
import { logicVolts, Wiring } from './wiring.js';

const DEFAULT_BUS_VOLTS = 3.3;

export interface Assembly extends SignalSources {
  readonly bus: Bus;
}

/** The voltage of the bus's pull-ups. */
export const busVolts = (plan: BoardPlan): number =>
  plan.bus.volts?.value ?? logicVolts(plan) ?? plan.supplies.get('vin')?.value ?? DEFAULT_BUS_VOLTS;

/** Makes the hardware of a plan, with the power off. */
export function assemble(plan: BoardPlan, settings: Settings, clock: Clock): Assembly {
  const { corner = 'typ', seed = DEFAULT_SEED } = settings;
  const wiring = new Wiring(plan, clock);
  const supplies = new Supplies(wiring.supplies);
  const temperature = new Pin(clock, 'temperature', plan.temperature);
  const high = wiring.high ?? new Net(clock, busVolts(plan));
  const vcom = wiring.pins.get('vcom');

  const owners = [...plan.chips.map(({ id }) => id), ...(vcom ? ['panel'] : [])];
  const overrides = optionsByOwner(settings.options ?? [], owners);
  const configs = plan.chips.map((chip) => ({
    id: chip.id,
    ...resolveParameters(chip.id, chip.definition, corner, [
      ...chip.options,
      ...(overrides.get(chip.id) ?? []),
    ]),
    definition: chip.definition,
    components: Object.fromEntries([...chip.components].map(([name, { value }]) => [name, value])),
    pins: wiring.pinsOf(chip),
    seed,
    temperature,
    high,
  }));

  const bus = new Bus(clock, Math.min(...configs.map(spikeFilterNs)));
  const chips = configs.map((config, index) =>
    at(
      plan.chips[index]?.place,
      () => new Chip({ ...config, definition: withSpeedGrade(config.definition, config) }, bus),
    ),
  );
  preload(chips, plan, settings);
  const memories = new Map<string, Memory>();
  for (const { id, parts } of chips) if (parts.nvm) memories.set(id, parts.nvm);
  for (const { id, address, contents } of plan.devices.map(({ value }) => value)) {
    const device = new MemoryDevice(address);
    if (contents) fill(id, device, contents.value, contents.place);
    memories.set(id, device);
    bus.attach(id, device, STANDARD_SPIKE_NS);
  }

  const panelOptions = [...plan.panel, ...(overrides.get('panel') ?? [])];
  const { figures } = resolveParameters(
    'the panel',
    { figures: panelFigures, options: {} },
    'typ',
    panelOptions,
  );
  return {
    wiring,
    supplies,
    temperature,
    bus,
    chips,
    memories,
    panel: vcom && new Panel(vcom, seed, figures),
  };
}
