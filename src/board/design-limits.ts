import type { DesignLimit } from '../blocks/figure.js';
import type { Chip } from '../chips/chip.js';
import { Clock } from '../sim/clock.js';
import { at, InputError, type Place } from '../sim/errors.js';
import { pickName } from '../sim/names.js';
import { formatQuantity, LIMIT_SLACK } from '../sim/units.js';
import { assemble, busVolts } from './assembly.js';
import { type BoardPlan, type ChipPlan, riseTimeNs } from './plan.js';

/** VOL, at which a sink current is specified. */
const LOW_VOLTS = 0.4;

type PlacedLimit = DesignLimit & { readonly place: Place | undefined };

function busLimits({ definition: { bus }, parts }: Chip, plan: BoardPlan): PlacedLimit[] {
  if (!bus) return [];
  const { pullUpOhms, farads, volts } = plan.bus;
  // A board that gives no voltage has its pull-ups on vin, unless vin is too high for that to be
  // so.
  const pulledTo = volts?.value ?? Math.min(busVolts(plan), bus.mostVolts ?? Infinity);
  // prettier-ignore
  return [
    { name: 'riseTime', value: riseTimeNs(plan.bus), unit: 'ns', max: bus.longestRiseNs, place: pullUpOhms.place, remedy: 'The rise time is 0.8473 × pullUp × capacitance: use stronger pull-ups.' },
    { name: 'busCapacitance', value: farads.value, unit: 'F', max: bus.mostFarads, place: farads.place, remedy: 'Shorten or split the bus.' },
    { name: 'busVoltage', value: busVolts(plan), unit: 'V', min: parts.busHighVolts?.(), place: (volts ?? farads).place, remedy: 'Under that it does not read a high level: raise the voltage of the bus.' },
    { name: 'busVoltage', value: pulledTo, unit: 'V', max: bus.mostVolts, place: (volts ?? farads).place, remedy: 'That is the absolute maximum on SCL and SDA: lower the voltage of the bus, or shift its level.' },
    { name: 'sinkCurrent', value: (pulledTo - LOW_VOLTS) / pullUpOhms.value, unit: 'A', max: bus.sinkAmps, place: pullUpOhms.place, remedy: 'It is (voltage − 0.4 V) / pullUp, and the chip cannot pull SDA low against more: use weaker pull-ups.' },
  ];
}

function limitsOf(chip: Chip, chipPlan: ChipPlan, plan: BoardPlan): PlacedLimit[] {
  const own = (chip.parts.limits?.() ?? []).map((limit) => ({
    ...limit,
    place: chipPlan.components.get(limit.component ?? '')?.place ?? chipPlan.place,
  }));
  return [...own, ...busLimits(chip, plan)];
}

function violation({
  value,
  unit,
  min = -Infinity,
  max = Infinity,
}: DesignLimit): string | undefined {
  if (value === undefined) return undefined;
  const slack = Math.abs(value) * LIMIT_SLACK;
  if (value >= min - slack && value <= max + slack) return undefined;
  const [side, bound] = value < min ? ['at least', min] : ['at most', max];
  return `is ${formatQuantity(value, unit)}, and must be ${side} ${formatQuantity(bound, unit)}`;
}

/** Refuses a board that breaks a datasheet's design limit, unless it waives that limit. */
export function checkDesignLimits(plan: BoardPlan): void {
  const { chips } = assemble(plan, {}, new Clock());
  const limits = chips.flatMap((chip, index) => {
    const chipPlan = plan.chips[index];
    return chipPlan ? limitsOf(chip, chipPlan, plan).map((limit) => ({ chip, limit })) : [];
  });
  const names = [...new Set(limits.map(({ limit }) => limit.name))];
  const waived = plan.waived.map(({ value, place }) =>
    at(place, () => pickName('design limit', value, names)),
  );
  for (const { chip, limit } of limits) {
    const broken = waived.includes(limit.name) ? undefined : violation(limit);
    if (broken === undefined) continue;
    throw new InputError(
      `For ${chip.label}, ${limit.name} ${broken}.`,
      `${limit.remedy} If the real board is like this, add \`waive: [${limit.name}]\`.`,
      limit.place,
    );
  }
}
