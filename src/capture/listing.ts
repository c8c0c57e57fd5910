import { formatTransaction, type Transaction } from '../i2c/transaction.js';
import { formatTime, plural, spellTime } from '../sim/units.js';
import { riseNote } from './analog.js';
import type { Capture } from './capture.js';

/** Prints a capture's transactions as .i2c lines, and notes what it leaves out. */
export class Listing {
  private wholeMessages = 0;
  private emptyMessages = 0;
  private cutBytes = 0;
  private firstCutNs = NaN;
  private readonly withTimes: boolean;

  constructor(
    private readonly capture: Capture,
    withTimes: boolean,
  ) {
    this.withTimes = withTimes && capture.timed;
  }

  lines(batch: readonly Transaction[]): string {
    let text = '';
    for (const transaction of batch) {
      if (!this.trim(transaction)) continue;
      if (this.withTimes) text += `@${spellTime(transaction.timeNs)} `;
      text += `${formatTransaction(transaction)}\n`;
    }
    return text;
  }

  finish(): void {
    const { notes, timed } = this.capture;
    if (this.cutBytes > 0) {
      const first = timed ? `, first in the transaction at ${formatTime(this.firstCutNs)}` : '';
      notes.add(`Left out the bits of ${plural(this.cutBytes, 'unfinished byte')}${first}.`);
    }
    if (this.emptyMessages > this.wholeMessages + 1) {
      notes.add('Most STARTs have no whole byte after them. Are SCL and SDA swapped? See --scl.');
    } else if (this.wholeMessages === 0) {
      notes.add('No transfer is in the capture.');
    }
    const riseNs = this.capture.riseNs();
    if (riseNs !== undefined) notes.add(riseNote(riseNs, this.capture.sampleNs));
  }

  /** Drops bits that are short of a byte. Returns whether anything is left to print. */
  private trim({ messages, timeNs, stopped }: Transaction): boolean {
    for (const message of messages) {
      if (message.frames.length > 0) this.wholeMessages++;
      else this.emptyMessages++;
      if (message.cut === '') continue;
      message.cut = '';
      if (this.cutBytes++ === 0) this.firstCutNs = timeNs;
    }
    return stopped || messages.some(({ frames }) => frames.length > 0);
  }
}
