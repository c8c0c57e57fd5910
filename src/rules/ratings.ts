import type { Bound, Rating } from '../blocks/rating.js';
import type { Chip } from '../chips/chip.js';
import { derive } from '../sim/derived.js';
import { Net } from '../sim/net.js';
import { formatQuantity, LIMIT_SLACK } from '../sim/units.js';
import { type Requirement, watchForViolations } from './violations.js';
import type { RuleContext } from './context.js';

const valueOf = (bound: Bound): number => (typeof bound === 'number' ? bound : bound.net.value);

const netOf = (bound: Bound, { clock }: Net): Net =>
  typeof bound === 'number' ? new Net(clock, bound) : bound.net;

function describe({ name, net, unit = 'V', absolute, remedy }: Rating, bound: Bound): string {
  const level = formatQuantity(valueOf(bound), unit);
  const limit = typeof bound === 'object' && bound.text ? `${bound.text} (${level})` : level;
  const had = `had ${name} at ${formatQuantity(net.value, unit)}`;
  const side = net.value > valueOf(bound) ? 'at most' : 'at least';
  const problem = absolute
    ? `${had}, past its absolute maximum rating of ${limit}. A real part may be damaged.`
    : `${had}, where nothing is guaranteed. It must be ${side} ${limit}.`;
  return remedy ? `${problem} ${remedy}` : problem;
}

function requirementOf({ findings }: RuleContext, chip: Chip, rating: Rating): Requirement {
  const { net, min = -Infinity, max = Infinity, during = chip.parts.powered } = rating;
  const [low, high] = [netOf(min, net), netOf(max, net)];
  const excess = (): number => Math.max(low.value - net.value, net.value - high.value);
  return {
    nets: [net, ...[min, max].flatMap((bound) => (typeof bound === 'number' ? [] : [bound.net]))],
    inputs: [during],
    broken: () => during.value && excess() > LIMIT_SLACK,
    safeRange: () => [Math.max(low.value, low.endValue), Math.min(high.value, high.endValue)],
    onlyIfSettled: () => rating.settled === true,
    report: (moment, count) =>
      findings.raise({
        ...moment,
        rule: 'supply-out-of-range',
        chip,
        count,
        subject: rating.name,
        severity: rating.absolute ? 'error' : 'warning',
        badness: (rating.absolute ? 1e6 : 0) + excess(),
        text: describe(rating, net.value > valueOf(max) ? max : min),
      }),
  };
}

/** It is a warning however hot the chip is, since a test of thermal shutdown has to go there. */
function temperatureRatings({ definition, config }: Chip): Rating[] {
  if (!definition.temperature) return [];
  const [min, max] = definition.temperature;
  return [{ name: 'its temperature', net: config.temperature, unit: '°C', min, max }];
}

/** A bus with a supply of its own stays put when the chip's supply, and VIH with it, goes up. */
function busRatings(context: RuleContext, { parts, supply }: Chip): Rating[] {
  const { busHighVolts } = parts;
  if (context.busVolts === undefined || !busHighVolts || !supply) return [];
  const [, pin] = supply;
  const vih = derive(pin.clock, [pin], (v) => busHighVolts(v(pin)) ?? 0);
  const net = new Net(pin.clock, context.busVolts);
  const min = { net: vih, text: 'VIH at this supply' };
  return [{ name: 'the high level of SCL and SDA', net, min, waiver: 'busVoltage' }];
}

/** supply-out-of-range, for temperature, limits that depend on another pin, and design limits. */
export function ratings(context: RuleContext): void {
  const waived = new Set(context.waived.map((name) => name.toLowerCase()));
  const requirements = context.chips.flatMap((chip) =>
    [...temperatureRatings(chip), ...busRatings(context, chip), ...(chip.parts.ratings ?? [])]
      .filter(({ waiver = '' }) => !waived.has(waiver.toLowerCase()))
      .map((rating) => requirementOf(context, chip, rating)),
  );
  watchForViolations(context, requirements);
}
