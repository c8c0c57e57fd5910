/** Adapts a test to run again on a part that an earlier boot has used. */
import { nodeTimers } from '../adapters/timers.js';
import type { Board } from '../board/board.js';
import type { Settings } from '../board/settings.js';
import { scenarioFirmware } from '../run/scenario.js';
import { type Line, usesBus } from '../trace/statement.js';
import type { Subject } from './subject.js';

/** What lasts from one boot to the next. */
export type CarryOver = Required<Pick<Settings, 'nvm'>> & Pick<Settings, 'mcuMemory'>;

export const carryOverOf = ({ nvm, mcuMemory }: Board): CarryOver => ({
  nvm,
  mcuMemory: mcuMemory.value,
});

const isPreset = ({ statement }: Line): boolean =>
  statement.kind === 'set' && /\.(?:stored|writes|memory\[.*\])$/i.test(statement.signal);

const countsStores = ({ statement }: Line): boolean =>
  statement.kind === 'expect' && /\.(?:writes|wear)$/i.test(statement.signal);

const takesTime = ({ atNs = 0, statement }: Line): boolean => atNs > 0 || statement.kind === 'wait';

function without(subject: Subject, dropped: (lines: readonly Line[]) => Line[]): Subject {
  const { firmware, beside } = subject;
  const { title, lines } = firmware;
  return {
    ...subject,
    firmware: lines ? scenarioFirmware(title, dropped([...lines]), nodeTimers) : firmware,
    beside: dropped(beside),
  };
}

/** Drops the expectations about how many stores there were, since doing things again adds to them. */
export function withoutStoreCounts(subject: Subject): Subject {
  const uncounted = (lines: readonly Line[]): Line[] => lines.filter((line) => !countsStores(line));
  return { ...without(subject, uncounted), expectations: uncounted(subject.expectations) };
}

/** Also drops the opening presets: they describe a new part, and would overwrite what NVM now holds. */
export function laterBoot(subject: Subject): Subject {
  return without(withoutStoreCounts(subject), (lines) => {
    const onBus = lines.findIndex(({ statement }) => usesBus(statement));
    const start = onBus < 0 ? lines.findIndex(takesTime) : onBus;
    return lines.filter((line, index) => !isPreset(line) || (start >= 0 && index > start));
  });
}
