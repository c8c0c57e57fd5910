/** A master that does not wait for a chip: for its data, or for it to let go of SCL. */
import type { Chip } from '../chips/chip.js';
import type { Unsubscribe } from '../sim/emitter.js';
import { formatTime, ms } from '../sim/units.js';
import type { Moment } from './findings.js';
import type { RuleContext } from './context.js';

/** A master that waits this long for SCL is taken to have timed out on purpose. */
const TIME_OUT_NS = ms(1);

/** The datasheet's figure, or else tVD;DAT of the I²C mode that its clock is in. */
function dataValidNs({ definition: { bus } }: Chip): number {
  const periodNs = bus?.timing.fSCL ?? 0;
  return bus?.dataValidNs ?? (periodNs >= 10_000 ? 3450 : periodNs >= 2500 ? 900 : 450);
}

/** timing:tAA. Only the last read of SDA in a clock counts, since a port is read for many reasons. */
export function earlySample({ bus, chips, findings }: RuleContext): void {
  const longestNs = Math.max(...chips.map(dataValidNs));
  let early: (Moment & { afterNs: number }) | undefined;
  let sender: Chip | undefined;
  let stopWatching: Unsubscribe | undefined;
  let wasHigh = false;

  const forget = (): void => {
    stopWatching?.();
    early = sender = stopWatching = undefined;
  };
  const onEdge = (): void => {
    if (!early || bus.scl === wasHigh) return;
    wasHigh = bus.scl;
    if (bus.scl) {
      // A controller samples as SCL rises, so the check of tLOW covers it.
      if (early.timeNs < bus.clock.now) sender = chips.find(({ slave }) => slave?.sendingBit);
      return;
    }
    const { afterNs, ...moment } = early;
    if (sender && afterNs < dataValidNs(sender)) {
      const text =
        `may take ${formatTime(dataValidNs(sender))} from the fall of SCL to put a bit on SDA (tAA), but ` +
        `the master read it after ${formatTime(afterNs)}. Read SDA while SCL is high.`;
      const report = { chip: sender, parameter: 'tAA', text, badness: -afterNs, ...moment };
      findings.raise({ rule: 'timing', ...report });
    }
    forget();
  };

  bus.sampled.on(() => {
    const afterNs = bus.timing.sinceFallNs;
    if (bus.scl || afterNs >= longestNs) return forget();
    early = { afterNs, ...findings.moment() };
    wasHigh = false;
    stopWatching ??= bus.edges.on(onEdge);
  });
}

/** A clock that the master gives while a chip holds SCL low never reaches the wire. */
export function ignoredStretch({ bus, chips, findings }: RuleContext): void {
  bus.overran.on((waitedNs) => {
    const chip = chips.find(({ slave }) => slave?.stretching);
    if (!chip || waitedNs >= TIME_OUT_NS) return;
    const text =
      `was stretching the clock, but the master went on after ${formatTime(waitedNs)}, so SCL never rose ` +
      '(tHIGH) and that bit was lost. After releasing SCL, wait until it reads high.';
    findings.raise({ rule: 'timing', chip, parameter: 'tHIGH', subject: 'stretch', text });
  });
}
