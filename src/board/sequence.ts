/** The rule `sequence`: a panel's table of power-up and power-down intervals. */
import { type Alarm, endOfInstantAlarm } from '../sim/clock.js';
import { at, InputError, type Place } from '../sim/errors.js';
import { formatTime, LIMIT_SLACK } from '../sim/units.js';
import type { Board } from './board.js';
import type { Written } from './plan.js';
import { allowedFor, type Condition, formatCondition, type SequenceRow } from './sequence-plan.js';
import { formatValue, parseSetting, type Signal } from './signal.js';

const MAX_INTERVALS = 1000;

/** One occasion on which a row's `to` became true. */
export interface Interval {
  readonly row: SequenceRow;
  /** When `from` became true: `-Infinity` if before the run, and undefined if it was not true. */
  readonly fromNs: number | undefined;
  readonly toNs: number;
  readonly ok: boolean;
}

/** A condition on a live board. */
class Level {
  readonly signal: Signal;
  readonly text: string;
  /** Since when it has been true; undefined while it is not. */
  sinceNs: number | undefined;
  /** The line that was running when the signal last began to move. */
  place: Place | undefined = undefined;
  private readonly level: number;
  private readonly sign: 1 | -1;

  constructor(board: Board, { value: condition, place }: Written<Condition>) {
    this.signal = at(place, () => board.signals.named(condition.signal));
    this.level = at(place, () => {
      const setting = parseSetting(this.signal, condition.level);
      if (setting !== 'high') return Number(setting);
      throw new InputError('`high` is not a fixed level.', 'Give a voltage, such as 1.5V.');
    });
    this.signal.changed.on(() => (this.place = board.findings.place ?? this.place));
    this.sign = condition.side === 'above' ? 1 : -1;
    this.text = formatCondition(condition);
    this.sinceNs = this.holds ? -Infinity : undefined;
  }

  /** A ramp that is just on the level is taken to be on the side that it is heading for. */
  private get holds(): boolean {
    const margin = this.sign * (Number(this.signal.get()) - this.level);
    if (Math.abs(margin) > LIMIT_SLACK) return margin > 0;
    return this.sign * (this.signal.net?.slope ?? 0) > 0;
  }

  /** When the present ramp will next change it. */
  nextCrossingNs(nowNs: number): number {
    const { net } = this.signal;
    const heading = this.sign * (net?.slope ?? 0);
    if (!net || heading === 0 || heading > 0 === (this.sinceNs !== undefined)) return Infinity;
    return Math.max(net.crossingNs(this.level), nowNs + 1);
  }

  /** Returns whether it has just become true. */
  update(nowNs: number): boolean {
    const was = this.sinceNs !== undefined;
    this.sinceNs = this.holds ? (this.sinceNs ?? nowNs) : undefined;
    return !was && this.sinceNs !== undefined;
  }
}

interface Watched {
  readonly row: SequenceRow;
  readonly from: Level;
  readonly to: Level;
}

/** Watches a board from just before its run begins. */
export class Sequence {
  /** The latest ones. */
  readonly intervals: Interval[] = [];
  private readonly rows: readonly Watched[];
  private readonly unchecked: Set<Watched>;
  private readonly alarm: Alarm;
  private begun = false;

  constructor(private readonly board: Board) {
    const { clock, plan } = board;
    this.rows = [...plan.sequence.values()].map((row) => ({
      row,
      from: new Level(board, row.from),
      to: new Level(board, row.to),
    }));
    this.unchecked = new Set(this.rows);
    this.alarm = endOfInstantAlarm(clock, () => this.review());
    const signals = new Set(this.rows.flatMap(({ from, to }) => [from.signal, to.signal]));
    for (const { changed } of signals) changed.on(() => this.alarm.after(0));
  }

  /** Call this once the power is on. What is true by then is true as the run begins. */
  begin(): void {
    this.begun = true;
  }

  /** Notes the rows that the run did not test. */
  end(): void {
    const { findings, plan } = this.board;
    for (const allowance of findings.allowances) {
      const [rule, row] = allowance.split(':');
      if (rule === 'sequence' && row !== undefined && !plan.sequence.has(row.toLowerCase()))
        findings.notes.add(`${allowance} allows nothing: the board's sequence has no such row.`);
    }
    const names = [...this.unchecked].map(({ row, to }) => `${row.name} (${to.text})`);
    if (names.length > 0)
      findings.notes.add(
        `In the power sequence, the run never reached the end of ${names.join(', ')}, so that was not checked.`,
      );
  }

  private review(): void {
    const { clock } = this.board;

    let nextNs = Infinity;
    for (const watched of this.rows) {
      const { from, to } = watched;
      from.update(clock.now);
      if (to.update(clock.now) && this.begun) this.check(watched, clock.now);
      nextNs = Math.min(nextNs, from.nextCrossingNs(clock.now), to.nextCrossingNs(clock.now));
    }
    this.alarm.at(nextNs);
  }

  /** To make room, it drops one that passed before one that failed. */
  private keep(interval: Interval): void {
    const { intervals } = this;
    if (intervals.length === MAX_INTERVALS)
      intervals.splice(
        Math.max(
          0,
          intervals.findIndex(({ ok }) => ok),
        ),
        1,
      );
    intervals.push(interval);
  }

  private check(watched: Watched, toNs: number): void {
    const { findings } = this.board;
    const { row, from, to } = watched;
    const { name, minNs, maxNs } = row;
    const { sinceNs: fromNs, signal } = from;
    const lengthNs = toNs - Math.max(0, fromNs ?? toNs);
    const early = fromNs === undefined || toNs - fromNs < minNs;
    const late = lengthNs > maxNs;
    const open = fromNs === -Infinity;
    const length = `${open ? 'over ' : ''}${formatTime(lengthNs)}`;
    const was = fromNs === undefined ? 'out of order' : length;
    const text = `${name} was ${was}, and must be ${allowedFor(row)}`;
    this.unchecked.delete(watched);
    this.keep({ row, fromNs, toNs, ok: !early && !late });
    if (open && !late && maxNs < Infinity)
      findings.notes.add(
        `The max of ${name} could not be checked: "${from.text}" was true before the run began.`,
      );
    if (!early && !late) return;
    const remedy =
      fromNs === undefined
        ? `"${to.text}" came while ${signal.name} was ${formatValue(signal, signal.get())}. Wait for "${from.text}" first.`
        : `It runs from "${from.text}" to "${to.text}". Wait ${formatTime(early ? minNs - lengthNs : lengthNs - maxNs)} ${early ? 'longer' : 'less'} between them.`;
    findings.raise({
      rule: 'sequence',
      parameter: name,
      place: to.place,
      badness: fromNs === undefined ? Infinity : Math.max(minNs - lengthNs, lengthNs - maxNs),
      text: `The power sequence was broken: ${text}. ${remedy}`,
    });
  }
}
