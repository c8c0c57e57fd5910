import { type Chip, spikeFilterNs } from '../chips/chip.js';
import { answersAt } from '../i2c/device.js';
import type { Spike } from '../i2c/spike-filter.js';
import type { TimingParameter } from '../i2c/timing.js';
import { addressOf, isWhole, type Message } from '../i2c/transaction.js';
import { formatQuantity, formatTime } from '../sim/units.js';
import type { Moment } from './findings.js';
import type { RuleContext } from './context.js';

interface Violation extends Moment {
  worstNs: number;
  count: number;
}

type Violations = Map<TimingParameter, Violation>;

const REMEDIES: Partial<Record<TimingParameter, string>> = {
  'tSU;DAT': 'Set SDA earlier before SCL rises.',
  'tHD;DAT': 'Wait after SCL falls before changing SDA.',
  tBUF: 'Wait longer between a STOP and the next START.',
};

/** Fewer short pulses than this are glitches, not a clock. */
const BITS_IN_A_BYTE = 8;

/** An interval may have begun at the edge of a spike before the latest one. */
const SPIKE_EDGES_KEPT = 14;

const limitOf = ({ definition }: Chip, parameter: TimingParameter): number =>
  definition.bus?.timing[parameter] ?? 0;

const isHidden = (chip: Chip, parameter: TimingParameter, actualNs: number): boolean =>
  (parameter === 'tLOW' || parameter === 'tHIGH') && actualNs < spikeFilterNs(chip.config);

function describe(chip: Chip, parameter: TimingParameter, worstNs: number): string {
  const limitNs = limitOf(chip, parameter);
  const rate = (periodNs: number): string => formatQuantity(1e9 / Math.max(periodNs, 1), 'Hz');
  const broken =
    parameter === 'fSCL'
      ? `allows fSCL up to ${rate(limitNs)}, but it reached ${rate(worstNs)}.`
      : `needs ${parameter} of at least ${formatTime(limitNs)}, but it was as short as ${formatTime(worstNs)}.`;
  const hidden = isHidden(chip, parameter, worstNs)
    ? ` Its spike filter hides pulses under ${formatTime(spikeFilterNs(chip.config))}, so it missed those clocks.`
    : '';
  return `${broken}${hidden} ${REMEDIES[parameter] ?? 'Slow the bus down, or lengthen that delay.'}`;
}

/** Checks a chip's limits on the transactions that were meant for it, and no others. */
class TimingChecker {
  /** What has been too short since the last STOP. */
  private readonly recent: Violations = new Map();
  /** The same, without the intervals that a spike began or ended. */
  private readonly filtered: Violations = new Map();
  /** Those that may yet turn out to have been ended by a spike. */
  private latest: { parameter: TimingParameter; actualNs: number; moment: Moment }[] = [];
  private spikeEdgesNs: readonly number[] = [];
  /** The pulses that its filter hid since the bus last carried an address. */
  private readonly hidden: Violations = new Map();
  private sawFastBus = false;
  private reported = false;

  constructor(
    private readonly chip: Chip,
    private readonly context: RuleContext,
  ) {}

  note(parameter: TimingParameter, actualNs: number): void {
    const { chip, context } = this;
    const short = actualNs + context.bus.timing.slackNs < limitOf(chip, parameter);
    if (!short || !chip.parts.powered.value) return;
    const moment = context.findings.moment();
    this.add(this.recent, parameter, actualNs, moment);
    if (isHidden(chip, parameter, actualNs)) this.add(this.hidden, parameter, actualNs, moment);
    this.confirm(moment.timeNs - spikeFilterNs(chip.config));
    if (!this.spikeEdgesNs.includes(moment.timeNs - actualNs))
      this.latest.push({ parameter, actualNs, moment });
  }

  /** Its filter has hidden a pulse. */
  spike({ startNs, widthNs, isData }: Spike): void {
    const edgesNs = [startNs, startNs + widthNs];
    this.spikeEdgesNs = [...this.spikeEdgesNs.slice(-SPIKE_EDGES_KEPT), ...edgesNs];
    this.latest = this.latest.filter(
      ({ parameter, moment }) =>
        !edgesNs.includes(moment.timeNs) || (isData && parameter !== 'tHD;DAT'),
    );
  }

  /** Edges on an idle bus, such as from setting up the pins, are not part of a transaction. */
  begin(startNs: number): void {
    this.checkHidden();
    this.confirm(startNs);
    for (const violations of [this.recent, this.filtered]) {
      for (const [parameter, { timeNs }] of violations)
        if (timeNs < startNs && parameter !== 'tHD;STO') violations.delete(parameter);
    }
  }

  /** A STOP has come, after these messages. A hidden pulse is a spike, unless it was a clock. */
  end(messages: readonly Message[], intact = false): void {
    const addresses = messages.flatMap((message) => addressOf(message) ?? []);
    const whole = (message: Message): boolean =>
      message.frames[0]?.chip !== undefined && isWhole(message);
    this.confirm(Infinity);
    if (addresses.some((address) => answersAt(this.chip.parts.device, address)))
      this.raise(intact && messages.every(whole) ? this.filtered : this.recent);
    else if (addresses.length === 0) this.checkHidden();
    if (addresses.length > 0) this.hidden.clear();
    this.sawFastBus ||= this.filtered.size > 0;
    this.recent.clear();
    this.filtered.clear();
  }

  finish(): void {
    this.end([]);
    if (!this.sawFastBus || this.reported) return;
    const { label } = this.chip;
    this.context.findings.notes.add(
      `The bus ran faster than ${label} allows, but never while it was addressed.`,
    );
  }

  /** A clock that no chip can see carries no address, so it counts against each of them. */
  private checkHidden(): void {
    if ([...this.hidden.values()].some(({ count }) => count >= BITS_IN_A_BYTE))
      this.raise(this.hidden);
  }

  private confirm(beforeNs: number): void {
    if (this.latest.length === 0) return;
    for (const { parameter, actualNs, moment } of this.latest)
      if (moment.timeNs < beforeNs) this.add(this.filtered, parameter, actualNs, moment);
    this.latest = this.latest.filter(({ moment }) => moment.timeNs >= beforeNs);
  }

  private add(
    violations: Violations,
    parameter: TimingParameter,
    worstNs: number,
    moment: Moment,
  ): void {
    const known = violations.get(parameter);
    if (!known) return void violations.set(parameter, { ...moment, worstNs, count: 1 });
    known.worstNs = Math.min(known.worstNs, worstNs);
    known.count++;
  }

  private raise(violations: Violations): void {
    const { chip, context } = this;
    for (const [parameter, { worstNs, timeNs, place, count }] of violations) {
      const text = (): string => describe(chip, parameter, worstNs);
      context.findings.raise({
        rule: 'timing',
        chip,
        parameter,
        text,
        badness: -worstNs,
        timeNs,
        place,
        count,
      });
      this.reported = true;
    }
    violations.clear();
  }
}

export function busTiming(context: RuleContext): void {
  const { bus, chips, traffic, ending } = context;
  const all = chips.map((chip) => {
    const checker = new TimingChecker(chip, context);
    if (chip.slave) bus.portFor(spikeFilterNs(chip.config)).spikes.on((one) => checker.spike(one));
    return checker;
  });
  // Until something is too short there is nothing to check, and a transaction costs nothing here.
  const active = new Set<TimingChecker>();
  bus.timing.short.on(({ parameter, actualNs }) => {
    if (active.size === 0) for (const checker of all) active.add(checker);

    for (const checker of active) checker.note(parameter, actualNs);
  });
  // What looks like a START or a STOP may be a spike, in a transaction that is still open.
  bus.monitor.opened.on((startNs) => {
    if (active.size > 0 && bus.views.settled) for (const checker of active) checker.begin(startNs);
  });
  traffic.watch((transaction) => {
    for (const checker of active)
      checker.end(transaction.messages, transaction.stopped && !bus.views.misread.has(transaction));
  }, active);
  bus.monitor.idleStops.on(() => bus.views.settled && active.forEach((checker) => checker.end([])));
  ending.on(() => active.forEach((checker) => checker.finish()));
}

/**
 * Rise time is a property of the board. One that waives the limit gets a finding when the chip is
 * used.
 */
export function riseTime({ chips, traffic, findings, riseNs }: RuleContext): void {
  for (const chip of chips) {
    const limitNs = chip.definition.bus?.longestRiseNs ?? Infinity;
    if (riseNs <= limitNs) continue;
    const text =
      `allows a rise time (tR) of ${formatTime(limitNs)}, but this bus takes ${formatTime(riseNs)}. ` +
      'Use stronger pull-ups.';
    traffic.watch(
      ({ messages, timeNs }) => {
        if (!messages.some((message) => traffic.chipOf(message) === chip)) return;
        findings.raise({ rule: 'timing', chip, parameter: 'tR', text, timeNs });
      },
      new Set([chip]),
    );
  }
}

export function pinTiming({ chips, findings }: RuleContext): void {
  for (const chip of chips) {
    chip.shortPulses.on(({ parameter, text, actualNs, limitNs }) =>
      findings.raise({
        rule: 'timing',
        chip,
        parameter,
        badness: -actualNs,
        text:
          `needs at least ${formatTime(limitNs)} for ${text} (${parameter}), but it was as short ` +
          `as ${formatTime(actualNs)}. Lengthen that delay.`,
      }),
    );
  }
}
