import { Pin } from '../blocks/pin.js';
import type { Range } from '../chips/definition.js';
import { type Changing, track } from '../sim/cell.js';
import type { Net } from '../sim/net.js';
import { deferChecks } from './deferred-checks.js';
import type { Moment } from './findings.js';
import type { RuleContext } from './context.js';

/**
 * A condition that some nets must meet. They are linear between breakpoints, so it is checked
 * there.
 */
export interface Requirement {
  readonly nets: readonly [subject: Net, ...Net[]];
  /** What else decides whether it is broken. */
  readonly inputs: readonly Changing[];
  readonly broken: () => boolean;
  /** Values of the subject that cannot break it until one of the other nets next changes. */
  readonly safeRange?: () => Range;
  /** Whether a violation counts only once the nets have settled. */
  readonly onlyIfSettled: () => boolean;
  /** `count` is 1 for a new violation, and 0 for one that has only moved. */
  readonly report: (moment: Moment, count: number) => void;
}

const EMPTY: Range = [Infinity, -Infinity];

const isHeld = (net: Net): boolean => net instanceof Pin && net.held;

/** Reports each violation of the requirements. A glitch within one instant does not count. */
export function watchForViolations(
  context: RuleContext,
  requirements: readonly Requirement[],
): void {
  const { findings } = context;
  const { clock } = context.bus;

  const reported = new Set<Requirement>();
  /** Those that are broken by nets which have not settled, and since when. */
  const waiting = new Map<Requirement, Moment>();

  const report = (requirement: Requirement, moment: Moment): void => {
    requirement.report(moment, reported.has(requirement) ? 0 : 1);
    reported.add(requirement);
    waiting.delete(requirement);
  };
  const review = (requirement: Requirement): void => {
    if (!requirement.broken()) {
      waiting.delete(requirement);
      reported.delete(requirement);
    } else if (!requirement.onlyIfSettled()) report(requirement, findings.moment());
    else if (!waiting.has(requirement)) waiting.set(requirement, findings.moment());
  };
  const checkSettled = (): void => {
    const quiet = clock.nextActivityNs === Infinity;
    for (const [requirement, moment] of waiting) {
      const settled = quiet || requirement.nets.every((net) => isHeld(net) && !net.ramping);
      if (settled && requirement.broken()) report(requirement, moment);
    }
  };
  const recheck = deferChecks(clock, { review, checkSettled, isWaiting: () => waiting.size > 0 });

  for (const requirement of requirements) {
    const [subject, ...others] = requirement.nets;
    const onMove = (): void => {
      const known = reported.has(requirement) || waiting.has(requirement);
      const ok = !known && !requirement.broken();
      setWindow(...((ok && requirement.safeRange?.()) || EMPTY));
      if (!ok) recheck(requirement);
    };
    const setWindow = subject.watchWindow(onMove);
    track([...others, ...requirement.inputs], onMove);
  }
  context.ending.on(() => {
    requirements.forEach(review);
    checkSettled();
  });
}
