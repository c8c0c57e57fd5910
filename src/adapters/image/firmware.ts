/** What every image has in common, whatever its CPU: its limits, its UART and how its run ends. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { perform, settle } from '../../board/procedures.js';
import type { Ending, Firmware, Limits, Target } from '../../run/firmware.js';
import { formatPlace, type Place } from '../../sim/errors.js';
import { formatTime, ms, plural, seconds } from '../../sim/units.js';
import type { Printing } from '../firmware.js';
import { SerialOutput } from '../serial-output.js';

const DEFAULT_LIMIT_NS = seconds(5);
const LIVE_STEP_NS = ms(2);

/** What a CPU is given for one run from reset. */
export interface ImageRun {
  readonly target: Target;
  /** On the board's clock. */
  readonly endNs: number;
  /** By `performance.now`. */
  readonly deadlineMs: number;
  readonly signal?: AbortSignal;
  /** Takes a byte that the UART has sent. */
  readonly send: (byte: number) => void;
}

export interface Crash {
  /** A few words, with no time or address in them: "stack overflow". */
  readonly brief: string;
  /** Follows "The firmware crashed: ". What happened, and what to look for. */
  readonly text: string;
}

/** Why the CPU stopped. It has `ended` if it is permanently idle, and `stopped` at `endNs`. */
export type Stop = Pick<Ending, 'place' | 'notes'> &
  (
    | { readonly how: 'ended' | 'blocked' | 'stopped' | 'timeout' | 'interrupted' }
    | ({ readonly how: 'crashed' } & Crash)
    | { readonly how: 'gave-up'; readonly brief: string; readonly problem: string }
  );

export interface Mcu extends Pick<Firmware, 'title' | 'repeatable' | 'canClearBus' | 'close'> {
  /** What to check if nothing reached a chip. */
  readonly whatToCheck: string;
  /** Runs from reset, and leaves the board at the time at which it stopped. */
  run(run: ImageRun): Promise<Stop>;
}

/** Whether the run has been interrupted, or has used up its wall time. */
export function abortOf({ signal, deadlineMs }: ImageRun): 'interrupted' | 'timeout' | undefined {
  if (signal?.aborted) return 'interrupted';
  return performance.now() > deadlineMs ? 'timeout' : undefined;
}

export const resetNote = (cause: string, count: number, firstNs: number): string =>
  `${cause} reset the MCU ${plural(count, 'time')}, first at ${formatTime(firstNs)}.`;

function endingOf(stop: Stop, { target, endNs }: ImageRun, { forNs }: Limits): Ending {
  const { board } = target;
  const { how, place, notes = [] } = stop;
  const now = formatTime(board.clock.now);
  switch (stop.how) {
    case 'crashed': {
      const text = `The firmware crashed: ${stop.text}`;
      board.findings.raise({ rule: 'firmware-crashed', text, place, subject: stop.brief });
      return { how, notes, place, brief: `crashes (${stop.brief})` };
    }
    case 'gave-up':
      return { ...stop, notes };
    case 'interrupted':
      return { how, notes, place, problem: `The run was interrupted at ${now}.` };
    case 'timeout':
      return { how, notes, place, problem: `The run timed out at ${now}. Raise --timeout.` };
    case 'stopped':
      return { how, notes: forNs === undefined ? [...notes, stillRunning(place)] : notes };
    default:
      if (forNs === undefined) perform(board, settle(board));
      else board.advanceTo(endNs);
      return { how, notes };
  }
}

/** Runs the board on to the end, in small steps, while the firmware is idle. */
async function idleToEnd(stop: Stop, run: ImageRun): Promise<Stop> {
  const { target, endNs } = run;
  const { board } = target;
  while ((stop.how === 'ended' || stop.how === 'blocked') && board.clock.now < endNs) {
    await nextTurn();
    const how = abortOf(run);
    if (how) return { ...stop, how };
    board.advanceTo(Math.min(endNs, board.clock.now + LIVE_STEP_NS));
  }
  return stop;
}

function stillRunning(place: Place | undefined): string {
  const where = place ? `, at ${formatPlace(place)}` : '';
  return (
    `The firmware was still running after ${formatTime(DEFAULT_LIMIT_NS)}, the default ` +
    `limit${where}. Give --for to run it for longer or shorter.`
  );
}

/** Without `forNs`, an image runs until it is permanently idle, or to the default limit. */
export function firmwareOn(mcu: Mcu, printing: Printing): Firmware {
  const { whatToCheck, ...rest } = mcu;
  return {
    ...rest,
    async run(target, limits) {
      const serial = new SerialOutput(target.trial ? 'capture' : printing);
      const run: ImageRun = {
        target,
        endNs: target.board.clock.now + (limits.forNs ?? DEFAULT_LIMIT_NS),
        deadlineMs: performance.now() + (limits.timeoutMs ?? Infinity),
        signal: limits.signal,
        send: (byte) => serial.add(byte),
      };
      let stop = await mcu.run(run);
      if (target.live && limits.forNs !== undefined) stop = await idleToEnd(stop, run);
      const ending = endingOf(stop, run, limits);
      // A run that was cut short has failed already, and not for its wiring.
      const cutShort = ending.problem !== undefined || stop.how === 'crashed';
      return { ...ending, whatToCheck: cutShort ? undefined : whatToCheck, ...serial.end() };
    },
  };
}
