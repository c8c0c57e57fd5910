import type { Chip } from '../chips/chip.js';
import { formatTime, hexBytes, ms, plural } from '../sim/units.js';
import type { Findings, Report } from './findings.js';
import type { AckEvent, ChipEvent, NackEvent } from './nack-events.js';
import { MAX_PENDING, Retries } from './retries.js';
import { isScan, type ProbeRun } from './traffic.js';

const RULE_BY_REASON = {
  busy: { rule: 'write-while-busy', remedy: 'Poll until the store has ended, and then send it.' },
  'not-ready': {
    rule: 'too-early',
    remedy: 'Wait or poll until the chip is up, and then send it.',
  },
} as const;

/** One pause of a poll is within this factor of the last, give or take two ticks of a timer. */
const [BACK_OFF, JITTER_NS] = [4, ms(2)];

class NackCount {
  count = 0;
  firstNs = Infinity;

  add({ count, firstNs }: { count: number; firstNs: number }): void {
    this.count += count;
    this.firstNs = Math.min(this.firstNs, firstNs);
  }
}

/** NACKs with no ACK between them. It counts those whose bytes are not known. */
class NackRun extends NackCount {
  length = 0;
  steady = true;
  beginsSetting = false;
  /** One of them may have been a write that was given up. */
  givenUp = false;
  lastNs = NaN;
  probes: ProbeRun | undefined = undefined;
  private pauseNs = NaN;

  extend(timeNs: number): void {
    const pauseNs = timeNs - this.lastNs;
    const [shorter, longer] = [Math.min(pauseNs, this.pauseNs), Math.max(pauseNs, this.pauseNs)];
    if (longer > shorter * BACK_OFF + JITTER_NS) this.steady = false;
    [this.pauseNs, this.lastNs] = [pauseNs, timeNs];
    this.length++;
  }

  /** Whether it is a poll that this message ends. */
  isPoll({ role, timeNs, knownWhole }: AckEvent): boolean {
    if (this.count === 1 && isScan(this.probes)) return true;
    if (role === 'setting' || knownWhole || this.beginsSetting) return false;
    const repeated = this.length > 1 || timeNs === this.lastNs;
    this.extend(timeNs);
    return this.steady && (repeated || role === 'probe');
  }
}

interface PendingWrite {
  readonly nackEvent: NackEvent;
  readonly bytes: readonly number[];
  /** How many settings the chip had taken by then. */
  readonly settings: number;
}

/** Checks that one chip's NACKed messages were retried. */
export class LostWrites {
  private readonly pending = new Retries<PendingWrite>();
  private run: NackRun | undefined = undefined;
  /** NACKs that are not known to be polls, and that no setting has followed yet. */
  private unconfirmed = new NackCount();
  private readonly unknown = new NackCount();
  private readonly reordered = new NackCount();
  private readonly steps = new NackCount();
  /** Those that the firmware was stopped too soon to retry. */
  private readonly cutOff = new NackCount();
  /** Those that came while too many others were pending. */
  private readonly unfollowed = new NackCount();
  private pointer: { nackEvent: NackEvent; bytes: readonly number[]; read: boolean } | undefined;
  /** Writes that were sent again only after a store that should have followed them. */
  private late: PendingWrite[] = [];
  private settings = 0;
  private storeNs = -Infinity;

  constructor(
    private readonly chip: Chip,
    private readonly findings: Findings,
  ) {}

  /** Nothing is pending, so ACKed messages need not be recorded. */
  get idle(): boolean {
    return !this.run && !this.pointer && this.pending.size + this.unconfirmed.count === 0;
  }

  take(event: ChipEvent): void {
    if (event.kind === 'nack') return this.nacked(event);
    if (event.kind === 'ack') return this.acked(event);
    if (event.kind === 'deadline') return this.deadline(event.stoppedTooSoon);
    this.storeNs = event.timeNs;
    this.late = [];
  }

  /** Notes on what could not be checked. `whyUnknown` is a clause of the first one. */
  notes(whyUnknown: string): string[] {
    const say = ({ count, firstNs }: NackCount, noun: string, rest: string): string[] =>
      count === 0
        ? []
        : [
            `${this.chip.label} NACKed ${plural(count, noun)}, first at ${formatTime(firstNs)}, ${rest}`,
          ];
    return [
      ...say(
        this.unknown,
        'transfer',
        `and the firmware went on. The wire does not show what it meant to send${whyUnknown}, so a write may have been lost. Check that each one was a poll, or was sent again.`,
      ),
      ...say(
        this.reordered,
        'write',
        'and the same bytes came only after other writes. Check that the order does not matter.',
      ),
      ...say(
        this.cutOff,
        'transfer',
        'and the firmware was stopped before it had sent that again. Run it for longer, to see if it does.',
      ),
      ...say(
        this.unfollowed,
        'write',
        `while ${MAX_PENDING} others were waiting to be sent again. The twin keeps no more, so it did not check that the later ones were.`,
      ),
      ...say(
        this.steps,
        'step',
        'and another followed. A retry looks the same as the next step, so one may have been lost.',
      ),
    ];
  }

  private nacked(nackEvent: NackEvent): void {
    const { intended, timeNs } = nackEvent;
    const run = (this.run ??= new NackRun());
    run.extend(timeNs);
    if (!intended) {
      run.givenUp ||= nackEvent.alone;
      run.beginsSetting ||= nackEvent.beginsSetting === true;
      run.add({ count: 1, firstNs: timeNs });
      run.probes = nackEvent.probes;
    }
    if (intended?.pointer && !this.pointer?.read)
      this.pointer = { nackEvent, bytes: intended.pointer, read: false };
    for (const bytes of intended?.writes[0] ? intended.writes : [[]]) {
      const lost = (): PendingWrite => ({ nackEvent, bytes, settings: this.settings });
      if (!this.pending.nacked(bytes, lost, (earlier) => isScan(earlier.nackEvent.probes)))
        this.unfollowed.add({ count: 1, firstNs: timeNs });
    }
  }

  private acked(ackEvent: AckEvent): void {
    const { role, bytes } = ackEvent;
    const { run } = this;
    this.run = undefined;
    if (run && !run.isPoll(ackEvent)) this.unconfirmed.add(run);
    if (role !== 'probe' || run?.beginsSetting || (run?.givenUp && ackEvent.knownWhole)) {
      this.unknown.add(this.unconfirmed);
      this.unconfirmed = new NackCount();
    }
    if (this.pointer && role === 'read') this.pointer.read = true;
    else if (bytes.length > 0) this.checkPointer(bytes);
    const retried = this.pending.acked(bytes).filter((lost) => lost.bytes.length > 0);
    for (const lost of retried) this.retried(lost, ackEvent);
    if (role === 'setting' && bytes.length > 1 && retried.length === 0) this.settings++;
  }

  private retried(lost: PendingWrite, { timeNs, relative }: AckEvent): void {
    const first = { count: 1, firstNs: lost.nackEvent.timeNs };
    if (relative) this.steps.add(first);
    // The order of a memory's writes does not matter.
    if (this.chip.parts.nvm?.pageSize) return;
    if (this.storeNs > first.firstNs && this.storeNs < timeNs) this.late.push(lost);
    else if (this.settings > lost.settings) this.reordered.add(first);
  }

  /** A read after a lost pointer write is accepted only as a poll, with the pointer then resent. */
  private checkPointer(next: readonly number[]): void {
    const { pointer, chip } = this;
    this.pointer = undefined;
    if (!pointer?.read || pointer.bytes.every((byte, index) => next[index] === byte)) return;
    const { timeNs, place, transaction, why } = pointer.nackEvent;
    const text =
      `NACKed the pointer write ${hexBytes(pointer.bytes)} (${why}), but the master read on, and so ` +
      'got another register. Check every ACK, and send the pointer again.';
    this.findings.raise({ rule: 'ignored-nack', chip, text, timeNs, place, transaction });
  }

  private deadline(stoppedTooSoon: boolean): void {
    const never = this.pending.take().map(([, lost]) => lost);
    const due = never.filter(({ nackEvent }) => !isScan(nackEvent.probes));
    for (const lost of due) {
      const { intended, timeNs } = lost.nackEvent;
      // Firmware that has gone on to other writes is not going to retry.
      if (!stoppedTooSoon || lost.settings < this.settings)
        this.findings.raise(this.report(lost, 'was never sent again'));
      else if (!intended || lost.bytes.length > 0) this.cutOff.add({ count: 1, firstNs: timeNs });
    }
    for (const lost of this.late.splice(0))
      this.findings.raise(this.report(lost, 'was sent again only after a later store'));
    this.checkPointer([]);
    this.run = undefined;
    this.unconfirmed = new NackCount();
  }

  private report({ nackEvent, bytes }: PendingWrite, result: string): Report {
    const { reason, why, timeNs, place, transaction } = nackEvent;
    const { rule, remedy } = RULE_BY_REASON[reason];
    const lost =
      bytes.length === 0
        ? 'a transfer, and ACKed none after it'
        : `the write ${hexBytes(bytes)}, which ${result}`;
    const text = `NACKed ${lost}: ${why}. ${remedy}`;
    const badness = Math.sign(bytes.length);
    return { rule, chip: this.chip, text, timeNs, place, transaction, badness };
  }
}
