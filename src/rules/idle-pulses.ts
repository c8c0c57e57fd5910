import { type Chip, spikeFilterNs } from '../chips/chip.js';
import { formatTime } from '../sim/units.js';
import type { Findings, Moment } from './findings.js';
import type { RuleContext } from './context.js';

/** Fast mode's tLOW. A bus clear's pulses are no shorter than this. */
export const GLITCH_NS = 1300;

/** A wire that went low and came back, between two transfers. */
export interface IdlePulse extends Partial<Moment> {
  readonly wire: 'SCL' | 'SDA';
  readonly widthNs: number;
}

/**
 * Raises a warning for each chip whose spike filter passes the pulse, if it is too short to be
 * deliberate. `slackNs` is the uncertainty in its width: for a capture, one sample.
 */
export function checkIdlePulse(
  chips: readonly Chip[],
  findings: Findings,
  pulse: IdlePulse,
  slackNs = 0,
): void {
  const { wire, widthNs, ...moment } = pulse;
  for (const chip of chips) {
    const filterNs = spikeFilterNs(chip.config);
    const clockNs = Math.min(GLITCH_NS, chip.definition.bus?.timing.tLOW ?? 0);
    const isShort = wire === 'SCL' ? widthNs + slackNs < clockNs : widthNs < GLITCH_NS;
    const glitch = isShort && widthNs - slackNs >= filterNs;
    if (!glitch || !chip.slave || !chip.ready.value) continue;
    const text =
      `saw a pulse of ${formatTime(widthNs)} on ${wire} while the bus was idle. Its spike filter hides only ` +
      `those under ${formatTime(filterNs)}, so it takes that for ${wire === 'SCL' ? 'a clock' : 'a START and a STOP'}. ` +
      'Look for pins being set up again, or for crosstalk.';
    const kind = { rule: 'timing', parameter: 'tLOW', severity: 'warning' } as const;
    findings.raise({ ...kind, subject: 'idle', chip, text, ...moment });
  }
}

/** Pulses before the first transfer and after the last are ignored: the pins are being configured. */
export function idlePulses({ bus, chips, traffic, findings }: RuleContext): void {
  const waiting = new Map<string, IdlePulse>();
  let used = false;
  const add = (wire: IdlePulse['wire'], widthNs: number, timeNs: number): void => {
    if (!used || widthNs >= GLITCH_NS || widthNs < (waiting.get(wire)?.widthNs ?? 0)) return;
    waiting.set(wire, { wire, widthNs, ...findings.moment(timeNs) });
  };
  bus.timing.short.on(({ parameter, actualNs }) => {
    if (parameter === 'tLOW' && !bus.monitor.current)
      add('SCL', actualNs, bus.clock.now - actualNs);
  });
  traffic.watch(({ messages, timeNs, endNs, stopped }) => {
    const [first] = messages;
    if (!first?.frames[0]) {
      if (stopped && messages.length === 1 && first?.cut === '') add('SDA', endNs - timeNs, timeNs);
      return;
    }
    used = true;
    if (waiting.size === 0) return;
    for (const pulse of waiting.values()) checkIdlePulse(chips, findings, pulse);
    waiting.clear();
  }, waiting);
}
