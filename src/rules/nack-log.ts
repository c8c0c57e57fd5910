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
  private readonly checkers = new Map<Chip, LostWrites>();

  constructor(private readonly findings: Findings) {}

  keep(): void {
    this.kept ??= [];
  }

  /** Whether a message that the chip ACKed could matter. */
  needsAcksOf(chip: Chip): boolean {
    return this.kept !== undefined || this.checkers.get(chip)?.idle === false;
  }

  get needsAcks(): boolean {
    if (this.kept !== undefined) return true;
    for (const checker of this.checkers.values()) if (!checker.idle) return true;
    return false;
  }

  add(event: ChipEvent): void {
    if (!this.kept) return this.checkerOf(event.chip).take(event);
    if (this.kept.push(event) < MAX_KEPT) return;
    this.whyUnknown = ', and the run was too long to find out';
    this.checkKept();
  }

  checkKept(): void {
    const { kept = [] } = this;
    this.kept = undefined;
    for (const event of kept) this.add(event);
  }

  close(): void {
    this.checkKept();
    for (const checker of this.checkers.values())
      for (const note of checker.notes(this.whyUnknown)) this.findings.notes.add(note);
  }

  private checkerOf(chip: Chip): LostWrites {
    const checker = this.checkers.get(chip) ?? new LostWrites(chip, this.findings);
    this.checkers.set(chip, checker);
    return checker;
  }
}
