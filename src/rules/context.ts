import type { Chip } from '../chips/chip.js';
import type { Bus } from '../i2c/bus.js';
import type { Intent } from '../i2c/transfer.js';
import type { Flag } from '../sim/cell.js';
import type { Emitter } from '../sim/emitter.js';
import type { Findings } from './findings.js';
import type { NackLog } from './nack-log.js';
import type { Traffic } from './traffic.js';

/**
 * How a run ends before its firmware does: a capture of the bus just stops, or the firmware itself
 * is stopped at a time limit. Undefined where the firmware came to its own end.
 */
export type CutOff = 'capture' | 'firmware' | undefined;

/** What a rule may watch. */
export interface RuleContext {
  readonly bus: Bus;
  readonly chips: readonly Chip[];
  readonly findings: Findings;
  readonly traffic: Traffic;
  /** The board's supplies are on. */
  readonly power: Flag;
  /** When the firmware was stopped from outside, or else `Infinity`. The run may go on without it. */
  readonly firmwareStoppedNs: () => number;
  readonly ending: Emitter<CutOff>;
  /** The bus's rise time, from its pull-ups and its capacitance. */
  readonly riseNs: number;
  /** The voltage of the pull-ups, if the board gives them one of their own. */
  readonly busVolts: number | undefined;
  /** The design limits that the board is known to break. */
  readonly waived: readonly string[];
  readonly nackLog: NackLog;
  /** Undefined where only the wires can be seen. */
  readonly intent: () => Intent | undefined;
}

/** Calls `check` whenever it becomes too late to fix a mistake with a chip. */
export function onDeadline(context: RuleContext, chip: Chip, check: () => void): void {
  for (const flag of [context.power, chip.parts.powered]) {
    flag.changed.on(() => flag.value || check());
  }
  context.ending.on(() => check());
}
