import type { Chip } from '../../chips/chip.js';
import { ANY, type PatternMessage } from '../pattern.js';
import type { Shown } from './trace.js';

/** A message of a trace, and what it did to the twin. */
export interface TraceMessage extends Omit<Shown, 'byte'> {
  /** Its place among the messages of the trace, and among those of its transaction. */
  readonly serial: number;
  readonly position: number;
  /** As the trace has it. */
  readonly message: PatternMessage;
  readonly chip: Chip | undefined;
  /** The address byte, and the data as far as the first NACK. */
  readonly bytes: readonly number[];
  /** The last of `bytes` was NACKed. */
  readonly nacked: boolean;
  /** It changes a setting, or is a mistake. Undefined where no model can tell. */
  readonly hasEffect: boolean | undefined;
  stores: boolean;
  /** What follows it: `open` is the end of the trace. */
  ending: 'stop' | 'restart' | 'open';
}

const agree = <T>(a: T | typeof ANY, b: T | typeof ANY): boolean =>
  a === b || a === ANY || b === ANY;

/** The index of the first frame with another byte or answer; undefined if there is none. */
export function firstDifferentFrame(a: PatternMessage, b: PatternMessage): number | undefined {
  for (let index = 0; index < Math.max(a.frames.length, b.frames.length); index++) {
    const [ours, theirs] = [a.frames[index], b.frames[index]];
    if (!ours || !theirs || !agree(ours.value, theirs.value) || !agree(ours.ack, theirs.ack))
      return index;
  }
  return undefined;
}

/** The index of the first byte that differs, or that only one has; undefined if there is none. */
export function firstDifferentByte(a: readonly number[], b: readonly number[]): number | undefined {
  for (let index = 0; index < Math.max(a.length, b.length); index++)
    if (a[index] !== b[index]) return index;
  return undefined;
}

/** A message's transaction, for a report. `frame` is the one of this message to mark. */
export function show(message: TraceMessage, frame?: number): Shown {
  const { pattern, timeNs, place, meaning, position } = message;
  if (frame === undefined) return { pattern, timeNs, place, meaning };
  const earlier = pattern.messages.slice(0, position);
  const byte = earlier.reduce((sum, { frames }) => sum + frames.length, frame);
  return { pattern, timeNs, place, meaning, byte };
}

/** Two messages side by side, each marked at `frame`. */
export const showBoth = (
  golden: TraceMessage,
  actual: TraceMessage,
  frame: number | undefined,
): { golden: Shown; actual: Shown } => ({
  golden: show(golden, frame),
  actual: show(actual, frame),
});
