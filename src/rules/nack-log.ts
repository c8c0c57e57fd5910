import type { Chip } from '../chips/chip.js';
import type { Findings } from './findings.js';
import { LostWrites } from './lost-writes.js';
import type { ChipEvent } from './nack-events.js';

/** Past this many events, a run is checked from the wires alone. */
const MAX_KEPT = 500_000;

/**
 * The messages that each chip NACKed and ACKed. They are checked at once, or kept until trial runs
 * have shown which bytes were intended.
 */
export class NackLog {
  /** The events that are yet to be checked, while they are being kept. */
  kept: ChipEvent[] | undefined = undefined;
  /** Why the firmware was not run again to see what it meant to send, if it could have been. */
  whyUnknown = '';
  /** The chips whose ACKed messages could matter: all of them, while events are being kept. */
  readonly pending = new Set<Chip | 'all'>();
  private readonly checkers = new Map<Chip, LostWrites>();

  constructor(private readonly findings: Findings) {}

  keep(): void {
    this.kept ??= [];
    this.pending.add('all');
  }

  /** Whether a message that the chip ACKed could matter. */
  needsAcksOf(chip: Chip): boolean {
    return this.pending.has('all') || this.pending.has(chip);
  }

  add(event: ChipEvent): void {
    if (!this.kept) return this.check(event);
    if (this.kept.push(event) < MAX_KEPT) return;
    this.whyUnknown = ', and the run was too long to find out';
    this.checkKept();
  }

  checkKept(): void {
    const { kept = [] } = this;
    this.kept = undefined;
    this.pending.delete('all');
    for (const event of kept) this.check(event);
  }

  close(): void {
    this.checkKept();
    for (const checker of this.checkers.values())
      for (const note of checker.notes(this.whyUnknown)) this.findings.notes.add(note);
  }

  private check(event: ChipEvent): void {
    const { chip } = event;
    const checker = this.checkers.get(chip) ?? new LostWrites(chip, this.findings);
    this.checkers.set(chip, checker);
    checker.take(event);
    if (checker.idle) this.pending.delete(chip);
    else this.pending.add(chip);
  }
}
