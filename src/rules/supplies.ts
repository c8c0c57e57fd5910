import type { Pin } from '../blocks/pin.js';
import type { Chip } from '../chips/chip.js';
import type { PinSpec, Range } from '../chips/definition.js';
import type { Message, Transaction } from '../i2c/transaction.js';
import { LIMIT_SLACK, volts } from '../sim/units.js';
import type { RuleContext } from './context.js';
import { deferChecks } from './deferred-checks.js';

/** A supply under this is switched off, not out of range. */
const OFF_VOLTS = 0.5;

interface Watched {
  readonly chip: Chip;
  readonly name: string;
  readonly pin: Pin;
  readonly spec: PinSpec;
  /** The voltages that break no limit, and those that break no absolute maximum rating. */
  readonly allowed: Range;
  readonly absolute: Range;
  /** It has been reported since it was last within its range. */
  reported: 'no' | 'warning' | 'error';
}

/** `low` is on the side of 0 V, where every rail is for a while at power-up and power-down. */
type RangeStatus = 'within' | 'low' | 'over' | 'fatal';

const UNLIMITED: Range = [-Infinity, Infinity];

const contains = ([min, max]: Range, value: number): boolean => value >= min && value <= max;

/** The values that are in both ranges, with room for rounding. */
const overlap = (a = UNLIMITED, b = UNLIMITED): Range => [
  Math.max(a[0], b[0]) - LIMIT_SLACK,
  Math.min(a[1], b[1]) + LIMIT_SLACK,
];

function rangeStatus({ allowed, absolute }: Watched, value: number): RangeStatus {
  if (contains(allowed, value)) return 'within';
  if (!contains(absolute, value)) return 'fatal';
  const [, max] = allowed;
  return value > max === max > 0 ? 'over' : 'low';
}

function report({ findings }: RuleContext, watched: Watched, fatal: boolean): void {
  const { chip, name, pin, spec } = watched;
  const severity = fatal ? 'error' : 'warning';
  const [min, max] = (fatal ? spec.absolute : spec.operating) ?? [0, 0];
  const { value } = pin;
  const bound = value > max ? max : min;
  const excess = Math.abs(value - bound);
  findings.raise({
    rule: 'supply-out-of-range',
    chip,
    severity,
    subject: pin.root.name,
    count: watched.reported === 'no' ? 1 : 0,
    badness: fatal ? 1e6 + excess : excess,
    text: fatal
      ? `had ${volts(value)} on ${name.toUpperCase()}, past its absolute maximum rating of ${volts(bound)}. A real part may be damaged.`
      : `had ${volts(value)} on ${name.toUpperCase()}, where nothing is guaranteed. Keep it within ${volts(min)} to ${volts(max)}.`,
  });
  watched.reported = severity;
}

const isLow = (watched: Watched): boolean => rangeStatus(watched, watched.pin.value) === 'low';

function watchedPins(chip: Chip): Watched[] {
  return Object.entries(chip.definition.pins).flatMap(([name, spec]): Watched[] => {
    const pin = chip.config.pins[name];
    if (!pin || !(spec.operating ?? spec.absolute)) return [];
    const [allowed, absolute] = [overlap(spec.operating, spec.absolute), overlap(spec.absolute)];
    return [{ chip, name, pin, spec, allowed, absolute, reported: 'no' }];
  });
}

/** Too low a voltage counts once it has settled on a board that is powered and enabled. */
function checkSettled(context: RuleContext, low: Iterable<Watched>): void {
  const { bus, chips, power } = context;
  if (!power.value) return;
  const quiet = bus.clock.nextActivityNs === Infinity;
  const allPowered = chips.every(({ parts }) => parts.powered.value);
  // A chip that runs from another's rail is unpowered by design while that one is shut down.
  if (chips.some(({ parts }) => parts.powered.value && parts.enabled?.value === false)) return;
  for (const watched of low) {
    const { pin, spec } = watched;
    const settled = quiet || (pin.held && !pin.ramping);
    const undersupplied = quiet && spec.kind === 'supply' && pin.value > OFF_VOLTS;
    if (isLow(watched) && ((allPowered && settled) || undersupplied))
      report(context, watched, false);
  }
}

/** A low supply also counts when its chip is addressed. Polling one whose supply rises is fine. */
function checkInUse(context: RuleContext, watched: Watched, { messages }: Transaction): void {
  const { chip, pin, spec } = watched;
  if (spec.kind !== 'supply' || !chip.ready.value || !isLow(watched)) return;
  const used = (message: Message): boolean =>
    context.traffic.chipOf(message) === chip && (message.frames.length > 1 || pin.slope <= 0);
  if (messages.some(used)) report(context, watched, false);
}

/** supply-out-of-range. A net is linear between its breakpoints, so its extremes are at those. */
export function supplies(context: RuleContext): void {
  const { clock } = context.bus;
  const all = context.chips.flatMap(watchedPins);

  /** The pins that are too low, or on their way there. */
  const low = new Set<Watched>();

  const review = (watched: Watched): void => {
    const { pin } = watched;
    const now = rangeStatus(watched, pin.value);
    if (now === 'over' || now === 'fatal') report(context, watched, now === 'fatal');
    if (now === 'within') watched.reported = 'no';
    if (now === 'low' || rangeStatus(watched, pin.endValue) === 'low') low.add(watched);
    else low.delete(watched);
  };
  const recheck = deferChecks(clock, {
    review,
    checkSettled: () => checkSettled(context, low),
    isWaiting: () => low.size > 0,
  });

  for (const watched of all) {
    const { pin, allowed } = watched;
    const onMove = (): void => {
      const within = contains(allowed, pin.value) && contains(allowed, pin.endValue);
      if (within && watched.reported === 'no' && !low.has(watched)) return setWindow(...allowed);
      // Every move counts until the pin is back in range.
      setWindow(Infinity, -Infinity);
      recheck(watched);
    };
    const setWindow = pin.watchWindow(onMove);
    onMove();
  }
  context.power.changed.on(() => recheck());
  for (const { parts } of context.chips) parts.enabled?.changed.on(() => recheck());

  context.traffic.watch(
    (transaction) => low.forEach((watched) => checkInUse(context, watched, transaction)),
    low,
  );
  context.ending.on(() => {
    all.forEach(review);
    checkSettled(context, low);
  });
}
