/** How the twin's own master, which plays a recording, keeps in step with the one recorded. */
import { FASTEST_HZ, LOW_SHARE } from '../../i2c/speed.js';
import { TIMING_PARAMETERS, type TimingLimits, type TimingParameter } from '../../i2c/timing.js';
import type { Message } from '../../i2c/transaction.js';

const SLOWEST_HZ = 1;
/** Jitter within this band, around a measured clock, is not worth a `speed` line. */
const BAND = [1, 1.1] as const;
/** A margin for STARTs and STOPs that were faster than the twin's. */
const MARGIN = 1.02;
const STANDARD_HZ = [100e3, 400e3, FASTEST_HZ];

/** The share of its period that the twin's master gives an interval, where that is not a low time. */
const SHARES: Partial<Record<TimingParameter, number>> = {
  fSCL: 1,
  tHIGH: 1 - LOW_SHARE,
  'tSU;DAT': LOW_SHARE * 0.75,
  'tHD;DAT': LOW_SHARE * 0.25,
};

const periodOf = (hertz: number): number => Math.round(1e9 / hertz);
const lowTimeNs = (hertz: number): number => Math.round(periodOf(hertz) * LOW_SHARE);

/** One in the third significant digit. */
const stepOf = (hertz: number): number => 10 ** Math.max(0, Math.floor(Math.log10(hertz)) - 2);

/** The highest speed at which the twin's master keeps within a chip's limits. */
export function fastestWithin(limits: TimingLimits): number {
  const periodsNs = TIMING_PARAMETERS.map(
    (name) => (limits[name] ?? 0) / (SHARES[name] ?? LOW_SHARE),
  );
  const hertz = Math.min(1e9 / Math.round(Math.max(...periodsNs)), FASTEST_HZ);
  return Math.floor(hertz / stepOf(hertz)) * stepOf(hertz);
}

/** The speed for a message whose clock had this period. It errs on the fast side, up to `maxHz`. */
export function fitSpeed(
  periodNs: number | undefined,
  masterHz: number,
  presentHz: number,
  maxHz: () => number,
): number {
  if (periodNs === undefined) return Math.min(presentHz, Math.max(maxHz(), masterHz));
  if (periodNs === periodOf(masterHz)) return masterHz;
  return Math.min(speedNear(periodNs, presentHz), maxHz());
}

function speedNear(periodNs: number, presentHz: number): number {
  const hertz = Math.max(SLOWEST_HZ, Math.min(1e9 / periodNs, FASTEST_HZ));
  if (presentHz >= hertz * BAND[0] && presentHz <= hertz * BAND[1]) return presentHz;
  const step = stepOf(hertz);
  const standardHz = STANDARD_HZ.find((limit) => hertz <= limit) ?? FASTEST_HZ;
  return Math.min(Math.ceil((hertz * MARGIN) / step) * step, standardHz);
}

/** From a message's START to the START or STOP that ends it. */
export function ownOffsetNs({ frames, cut, ackCut }: Message, hertz: number): number {
  const unanswered = ackCut || (frames.length > 0 && frames.at(-1)?.ack === undefined);
  const bits = frames.length * 9 - Number(unanswered) + cut.length;
  return bits * periodOf(hertz) + 3 * lowTimeNs(hertz);
}

/** From a line's START to its STOP. */
export const ownStopNs = (messages: readonly Message[], hertz: number): number =>
  messages.reduce((sumNs, message) => sumNs + ownOffsetNs(message, hertz), 0);
