import type { Chip } from '../chips/chip.js';
import type { Monitor } from '../i2c/monitor.js';
import { SEEN_WITHIN_NS } from '../i2c/spike-filter.js';
import type { Transaction } from '../i2c/transaction.js';
import type { Clock } from '../sim/clock.js';
import { Emitter } from '../sim/emitter.js';
import type { Place } from '../sim/errors.js';
import { type RuleName, RULES, type Severity } from './catalogue.js';
import { hasRoom, type Occurrence, quoteTransaction } from './occurrences.js';

/** A mistake that a rule has seen, once or many times. */
export interface Finding {
  readonly rule: RuleName;
  severity: Severity;
  /** The id of the chip that it concerns; null if it concerns only the bus. */
  readonly chip: string | null;
  /** When it first happened. */
  readonly timeNs: number;
  count: number;
  /** What happened, why, and what to do. */
  message: string;
  /** For `timing`, the datasheet's name of the limit; for `sequence`, the row's. */
  readonly parameter?: string;
  /** Where in the scenario or the firmware it first happened. */
  readonly file?: string;
  readonly line?: number;
  /** In firmware: the calls that led to that line, innermost first. */
  readonly callers?: readonly Place[];
  /** It was allowed or expected, so it does not fail the run. */
  allowed?: true;
  /** The first 100 times that it happened, and the first at each further source line. */
  readonly occurrences: Occurrence[];
}

/** When and where something happened. */
export interface Moment {
  readonly timeNs: number;
  readonly place: Place | undefined;
  /** The transaction, or its text. Needed only if two more begin before the report is raised. */
  readonly transaction?: Transaction | string;
}

export interface Report extends Partial<Moment> {
  readonly rule: RuleName;
  readonly chip?: Chip;
  /** Follows the chip's name, if there is a chip. A function is called only if its text is kept. */
  readonly text: string | (() => string);
  readonly severity?: Severity;
  readonly parameter?: string;
  /**
   * Distinguishes it from other findings of the same rule and chip, which would otherwise count as
   * one.
   */
  readonly subject?: string;
  readonly count?: number;
  /** How bad it is. The worst occurrence gives a finding its message and severity. */
  readonly badness?: number;
}

/**
 * When and where something happened that may be reported later. It keeps as many as a finding
 * lists.
 */
export class Moments {
  readonly kept: Moment[] = [];
  count = 0;
  private readonly places: Moment['place'][] = [];

  add(moment: Moment): void {
    this.count++;
    if (!hasRoom(this.places, moment.place)) return;
    this.kept.push(moment);
    this.places.push(moment.place);
  }
}

/** The findings of a run. A rule that fires a thousand times is one finding with a count. */
export class Findings {
  readonly all: Finding[] = [];
  /** Information that is not a mistake. */
  readonly notes = new Set<string>();
  /** Each finding, when it is first raised. */
  readonly raised = new Emitter<Finding>();
  /** Each time that one is raised, listed in its occurrences or not; with its transaction's START. */
  readonly occurred = new Emitter<{ finding: Finding; timeNs: number; startNs?: number }>();
  /** The time of each moment that a rule has noted, and may report later. */
  readonly noted = new Emitter<number>();
  /** The line of the scenario or the firmware that is running. */
  place: Place | undefined = undefined;
  private readonly byKey = new Map<string, { finding: Finding; badness: number }>();
  readonly allowances = new Set<string>();
  private monitor: Monitor | undefined = undefined;
  private latest: Transaction | undefined = undefined;
  private previous: Transaction | undefined = undefined;

  constructor(private readonly clock: Clock) {}

  /** Lets occurrences name their transactions. */
  follow(monitor: Monitor): void {
    this.monitor = monitor;
    monitor.opened.on(() => {
      this.previous = this.latest;
      this.latest = monitor.current;
    });
  }

  /** The present time and source line, for a report that may be raised later. */
  moment(timeNs = this.clock.now): Moment {
    if (this.noted.observed) this.noted.emit(timeNs);
    return { timeNs, place: this.place, transaction: this.transactionAt(timeNs) };
  }

  raise(report: Report): void {
    const { rule, chip, parameter, count = 1, badness = 0 } = report;
    const key = `${rule} ${chip?.id} ${parameter} ${report.subject}`;
    const severity = report.severity ?? RULES[rule];
    const timeNs = Math.max(0, report.timeNs ?? this.clock.now);
    const known = this.byKey.get(key);
    if (known) {
      known.finding.count += count;
      if (count > 0) this.addOccurrence(known.finding, timeNs, report);
      if (badness <= known.badness) return;
      known.badness = badness;
      Object.assign(known.finding, { severity, message: messageFor(report) });
      return;
    }
    const finding: Finding = {
      rule,
      severity,
      chip: chip?.id ?? null,
      timeNs,
      count,
      message: messageFor(report),
      ...(parameter !== undefined && { parameter }),
      ...this.placeOf(report),
      occurrences: [],
    };
    if ([...this.allowances].some((name) => isNamed(finding, name))) finding.allowed = true;
    this.byKey.set(key, { finding, badness });
    this.all.push(finding);
    this.addOccurrence(finding, timeNs, report);
    this.raised.emit(finding);
  }

  /** Raises a report once for each of these moments. */
  raiseAt({ kept, count }: Moments, report: Report): void {
    for (const moment of kept) this.raise({ ...report, ...moment });
    if (count > kept.length) this.raise({ ...report, ...kept.at(-1), count: count - kept.length });
  }

  /** Tolerates a rule, or `timing:PARAMETER`, for the whole run. */
  allow(name: string): void {
    this.allowances.add(name);
    for (const finding of this.all) if (isNamed(finding, name)) finding.allowed = true;
  }

  has(name: string): boolean {
    return this.all.some((finding) => isNamed(finding, name));
  }

  private placeOf(report: Report): Place | undefined {
    return 'place' in report ? report.place : this.place;
  }

  private transactionAt(timeNs: number): Transaction | undefined {
    const one = this.latest && this.latest.timeNs <= timeNs ? this.latest : this.previous;
    if (!one || timeNs < one.timeNs) return undefined;
    return one === this.monitor?.current || timeNs <= one.endNs + SEEN_WITHIN_NS ? one : undefined;
  }

  private addOccurrence(finding: Finding, timeNs: number, report: Report): void {
    const { count = 1, transaction = this.transactionAt(timeNs) } = report;
    const startNs = typeof transaction === 'object' ? transaction.timeNs : timeNs;
    if (this.occurred.observed)
      this.occurred.emit({
        finding,
        timeNs,
        startNs: transaction === undefined ? undefined : startNs,
      });
    const place = this.placeOf(report);
    if (!hasRoom(finding.occurrences, place)) return;
    const occurrence: Occurrence = {
      timeNs,
      message: messageFor(report),
      ...(count > 1 && { count }),
      ...place,
      ...(startNs !== timeNs && { startNs }),
    };
    finding.occurrences.push(occurrence);
    if (transaction === undefined) return;
    occurrence.transaction =
      typeof transaction === 'string' ? transaction : quoteTransaction(transaction);
    if (transaction !== this.monitor?.current) return;
    const detach = this.monitor.transactions.on((whole) => {
      occurrence.transaction = quoteTransaction(whole);
      detach();
    });
  }
}

/** Its rule, with the parameter if it has one: "timing:tLOW". */
export const nameOf = ({ rule, parameter }: Finding): string =>
  parameter === undefined ? rule : `${rule}:${parameter}`;

function messageFor({ chip, text }: Report): string {
  return `${chip ? `${chip.label} ` : ''}${typeof text === 'string' ? text : text()}`;
}

function isNamed(finding: Finding, name: string): boolean {
  return name === finding.rule || name.toLowerCase() === nameOf(finding).toLowerCase();
}
