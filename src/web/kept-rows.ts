import type { Entry } from '../report/html/model.js';
import type { ListedOccurrence } from '../report/result.js';

/** This many of the first are kept, and up to as many of the latest. */
const MAX_KEPT = 4000;

/** The rows that have left the live log, and that a finding links to, now or later. */
export class KeptRows {
  /** Rows that are still in the log, and are to be kept when they leave it. */
  private readonly wanted = new WeakSet<Entry>();
  private newest: Entry | undefined = undefined;
  private wantsNext = false;
  private readonly rows: Entry[] = [];
  /** The log has every row from this time on. */
  private oldestNs = -Infinity;
  /** The row of each occurrence that has been asked for. */
  private readonly found = new Map<string, Entry | undefined>();

  /** A rule has noted this moment, which is in the newest row or in a transaction that has none yet. */
  want(timeNs: number): void {
    const { newest } = this;
    if (newest) this.wanted.add(newest);
    this.wantsNext ||= timeNs > (newest?.endNs ?? -Infinity);
  }

  /** The log has added a row, and dropped its oldest if it was full. */
  shift(added: Entry, dropped: Entry | undefined): void {
    this.newest = added;
    if (this.wantsNext && added.wave) {
      this.wanted.add(added);
      this.wantsNext = false;
    }
    if (!dropped) return;
    // Not its end: the next row may be a transaction that began in the instant of a stimulus.
    this.oldestNs = dropped.wave ? dropped.endNs + 1 : dropped.endNs;
    if (!this.wanted.has(dropped) && dropped.kind !== 'nacked' && dropped.kind !== 'failure')
      return;
    if (this.rows.push(dropped) > 2 * MAX_KEPT) this.rows.splice(MAX_KEPT, MAX_KEPT / 2);
  }

  /** Undefined while the log has the row. One that was not kept is remade, without its waveform. */
  rowOf({
    timeNs: endNs,
    startNs: timeNs = endNs,
    transaction: text,
  }: ListedOccurrence): Entry | undefined {
    if (timeNs >= this.oldestNs) return undefined;
    const key = `${timeNs} ${text}`;
    if (this.found.has(key)) return this.found.get(key);
    const rows = this.rows.filter((row) => row.timeNs <= timeNs && timeNs <= row.endNs);
    const row: Entry | undefined =
      text === undefined
        ? (rows.find(({ kind }) => kind === 'failure') ?? rows[0])
        : (rows.find(({ wave }) => wave) ?? {
            kind: 'transaction',
            timeNs,
            endNs,
            text,
            meaning: '',
            count: 1,
          });
    this.found.set(key, row);
    return row;
  }
}
