import { Board } from '../../board/board.js';
import type { BoardPlan } from '../../board/plan.js';
import { planBoard, referencePlan } from '../../board/planner.js';
import { LIKELY_ADDRESSES, LIKELY_PARTS } from '../../chips/registry.js';
import { hex } from '../../sim/units.js';
import { isReadPattern, type PatternMessage } from '../pattern.js';
import { mergeSettings } from '../scenario.js';
import type { Line } from '../statement.js';
import type { Trace } from './trace.js';

/** What both traces are played to, where they do not name a board of their own. */
export interface BoardSetup {
  readonly plan: BoardPlan;
  /** Whether to compare the traffic for an address where no chip is modelled. */
  readonly watches: (address: number) => boolean;
  /** The boards' plain memories, by address. */
  readonly memories: ReadonlyMap<number, 'compared' | 'ignored'>;
  readonly notes: readonly string[];
}

/** It has a pointer, and a byte to go there. */
export const writesData = (message: PatternMessage): boolean =>
  !isReadPattern(message) && message.frames.length > 2;

/** A golden trace that neither writes to a memory nor has an `expect` on it ignores that memory. */
function memoriesOf(golden: Trace, actual: Trace): BoardSetup['memories'] {
  const devices = [golden, actual].flatMap(
    ({ plan }) => plan?.devices.map(({ value }) => value) ?? [],
  );
  const memories = new Map<number, 'compared' | 'ignored'>(
    devices.map(({ address }) => [address, 'ignored']),
  );
  const concerns = (
    { statement }: Line,
    { id, address }: { id: string; address: number },
  ): boolean =>
    'pattern' in statement
      ? statement.pattern.messages.some(
          (message) => message.frames[0]?.value === address << 1 && writesData(message),
        )
      : statement.kind === 'expect' && statement.signal.toLowerCase().startsWith(`${id}.`);
  for (const line of devices.length > 0 ? golden.lines() : [])
    for (const device of devices)
      if (concerns(line, device)) memories.set(device.address, 'compared');
  return memories;
}

function firstKnownAddress(trace: Trace): number | undefined {
  for (const { statement } of trace.lines()) {
    if (!('pattern' in statement)) continue;
    for (const { frames } of statement.pattern.messages) {
      const { value, ack } = frames[0] ?? {};
      if (typeof value === 'number' && ack && LIKELY_PARTS.has(value >> 1)) return value >> 1;
    }
  }
  return undefined;
}

export function boardSetupFor(golden: Trace, actual: Trace): BoardSetup {
  const named = golden.plan ?? actual.plan;
  const memories = memoriesOf(golden, actual);
  if (named) return { plan: named, memories, watches: () => false, notes: [] };
  const address = firstKnownAddress(golden);
  const part = LIKELY_PARTS.get(address ?? NaN);
  if (address !== undefined && part !== undefined) {
    return {
      plan: referencePlan(part),
      memories,
      watches: (other) => LIKELY_ADDRESSES.includes(other),
      notes: [`No board is named, so ${hex(address)}h is read as the ${part}; see --board.`],
    };
  }
  return {
    plan: planBoard({ version: 1, chips: [] }),
    memories,
    watches: () => true,
    notes: ['No board is named, so the writes to every address are compared; see --board.'],
  };
}

/** A trace with only the bus in it starts from the same options and NVM as the other. */
export function boardFor(trace: Trace, other: Trace, setup: BoardSetup): Board {
  const borrowed = trace.origin === 'scenario' && trace.plan ? {} : other.settings;
  const settings = mergeSettings({ ...borrowed, cold: undefined }, trace.settings);
  return new Board(trace.plan ?? setup.plan, settings);
}
