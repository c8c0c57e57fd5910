/** What the NACK log records of each chip. */
import type { Chip } from '../chips/chip.js';
import type { Moment } from './findings.js';
import type { ProbeRun } from './traffic.js';

/** The writes that a NACK kept the firmware from sending, leaving out those with no effect. */
export interface Intended {
  /** The writes that would have changed the chip. */
  readonly writes: readonly (readonly number[])[];
  /** A write that would only have moved its pointer. */
  readonly pointer?: readonly number[];
}

/** A message that a chip NACKed because it was storing or not ready. */
export interface NackEvent extends Moment {
  readonly kind: 'nack';
  readonly chip: Chip;
  /** Which message of its transaction. */
  readonly index: number;
  readonly reason: 'busy' | 'not-ready';
  readonly why: string;
  readonly probes: ProbeRun | undefined;
  /** Undefined if only the wires can be seen. */
  intended: Intended | undefined;
  /** The NACK came at a byte that begins a setting. */
  readonly beginsSetting?: boolean;
  /** It was alone in its transaction, as when a controller aborts a write at the NACK. */
  readonly alone: boolean;
}

/** A message that it ACKed throughout. */
export interface AckEvent {
  readonly kind: 'ack';
  readonly chip: Chip;
  readonly timeNs: number;
  /** Empty for a read. */
  readonly bytes: readonly number[];
  /** `probe`: a write's address alone. `pointer`: no more than a register's address. */
  readonly role: 'probe' | 'read' | 'pointer' | 'setting';
  /** The driver was given the whole transfer, so it is not the end of a bit-banged poll. */
  readonly knownWhole: boolean;
  /** Sending it again would change the chip again, as a step does. */
  readonly relative: boolean;
}

export type ChipEvent =
  | NackEvent
  | AckEvent
  /** A store of new contents began. */
  | { readonly kind: 'store'; readonly chip: Chip; readonly timeNs: number }
  /** It is too late for a retry. `stoppedTooSoon`: the firmware was stopped before it had time. */
  | { readonly kind: 'deadline'; readonly chip: Chip; readonly stoppedTooSoon: boolean };
