import type { Mistake } from '../blocks/mistake.js';
import type { RuleContext } from './context.js';

/** Raises the mistakes that a chip's model detects itself, such as a reserved command. */
export function chipMistakes({ chips, findings, ending }: RuleContext): void {
  const pendingChecks = new Set<(cutShort: boolean) => void>();
  ending.on((cut) => pendingChecks.forEach((check) => check(cut !== undefined)));
  for (const chip of chips) {
    chip.mistakes.on(({ pending, ...mistake }: Mistake) => {
      if (!pending) return findings.raise({ ...mistake, chip });
      const moment = findings.moment();
      const check = (cutShort: boolean): void => {
        pendingChecks.delete(check);
        stopWaiting();
        if (pending.stillApplies(cutShort)) findings.raise({ ...mistake, ...moment, chip });
      };
      const stopWaiting = pending.due.on(() => check(false));
      pendingChecks.add(check);
    });
  }
}
