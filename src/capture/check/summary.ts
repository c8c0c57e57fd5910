import { addressOf, firstNack, type Message, type Transaction } from '../../i2c/transaction.js';
import type { Capture } from '../capture.js';
import { Changes } from '../waveform.js';
import { Collector } from './collector.js';
import type { SampleGrid } from './resolution.js';
import { TransactionStore } from './transaction-store.js';

/** How long a master may outlast a chip, as their supply falls. */
const LONGEST_POWER_DOWN_NS = 1e9;
/** Both wires low for this long, to the end of a capture, is a bus with no power. */
const UNPOWERED_NS = 100e6;

/** What a capture shows of one address, from start to end. */
export class AddressActivity {
  /** It ACKs its address at some point. */
  answers = false;
  /** Every data byte to or from it. */
  readonly values = new Set<number>();
  /** When the NACKs began that the capture ends on, if the master may well have gone on trying. */
  pollingFromNs = Infinity;
  /** When those NACKs began, if the bus then lost its power: the chip may have lost its own first. */
  poweringDownFromNs = Infinity;
  private nacks = 0;
  private addressNacked = false;
  private lastEndNs = NaN;
  private longestPauseNs = 0;

  add(message: Message, { timeNs, endNs }: Transaction): void {
    const { frames } = message;
    const address = frames[0];
    this.answers ||= address?.ack === true;
    for (let at = 1; at < frames.length; at++) this.values.add(frames[at]?.value ?? 0);
    if (firstNack(message)) {
      if (this.nacks++ === 0) this.pollingFromNs = timeNs;
      else this.longestPauseNs = Math.max(this.longestPauseNs, timeNs - this.lastEndNs);
      this.lastEndNs = endNs;
      this.addressNacked = address?.ack === false;
    } else if (address?.ack && frames.at(-1)?.ack !== undefined) {
      // A chip that NACKs only its commands ACKs its address even while it is busy.
      if (frames.length === 1 && !this.addressNacked) return;
      this.nacks = this.longestPauseNs = 0;
    }
  }

  /** When the NACKs began that it ends on, if it had answered before and they were soon over. */
  get fellSilentNs(): number | undefined {
    const brief = this.lastEndNs - this.pollingFromNs <= LONGEST_POWER_DOWN_NS;
    return this.answers && this.nacks > 0 && this.addressNacked && brief
      ? this.pollingFromNs
      : undefined;
  }

  /** `trying`: the capture ends inside a transfer that may be for this address. */
  end(endNs: number, trying: boolean): void {
    const inRhythm = this.nacks > 1 && endNs - this.lastEndNs <= 2 * this.longestPauseNs;
    if (this.nacks === 0 || !(trying || inRhythm)) this.pollingFromNs = Infinity;
  }
}

/** What a replay must know of the whole capture before it begins. */
export interface CaptureSummary {
  readonly capture: Capture;
  readonly activity: ReadonlyMap<number, AddressActivity>;
  readonly store: TransactionStore;
  /** The bus moved before the first START. */
  readonly beginsInTransfer: boolean;
  readonly endNs: number;
  /** How much longer than measured an interval may be; `Infinity` if none can be measured. */
  readonly slackNs: number;
}

/** Reads a capture, for the only time. Close the summary's store when it has been played. */
export async function summaryOf(capture: Capture): Promise<CaptureSummary> {
  const activity = new Map<number, AddressActivity>();
  const store = new TransactionStore();
  const collector = new Collector(store);
  const edgeless = { edges: new Changes(), pulses: [] };
  let last: Transaction | undefined;
  for await (const batch of capture.transactions(collector)) {
    for (last of batch) {
      if (!capture.edges) store.add({ transaction: last, ...edgeless });
      for (const message of last.messages) {
        const address = addressOf(message);
        if (address === undefined) continue;
        if (!activity.has(address)) activity.set(address, new AddressActivity());
        activity.get(address)?.add(message, last);
      }
    }
  }
  const endNs = Math.max(0, capture.endNs() ?? last?.endNs ?? 0);
  const open = last?.stopped === false ? last.messages.at(-1) : undefined;
  if (capture.timed && endNs - collector.lowFromNs >= UNPOWERED_NS)
    for (const one of activity.values()) one.poweringDownFromNs = one.fellSilentNs ?? Infinity;
  for (const [address, one] of activity) {
    // The ACKed poll that ended the wait is what a lossy export drops.
    one.end(
      endNs,
      capture.lossy || (open !== undefined && (addressOf(open) ?? address) === address),
    );
  }
  const { beginsInTransfer, grid } = collector;
  return { capture, activity, store, beginsInTransfer, endNs, slackNs: slackOf(capture, grid) };
}

function slackOf({ edges, timed, sampleNs }: Capture, grid: SampleGrid): number {
  if (!edges || !timed) return Infinity;
  // Rounding the grid up restores what rounding its times to nanoseconds took away.
  return Math.ceil((sampleNs ?? grid.periodNs) - 1e-3);
}
