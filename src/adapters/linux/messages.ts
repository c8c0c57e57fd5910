// What to tell the user of a run, beside its verdict.
import type { Ending } from '../../run/firmware.js';
import { plural } from '../../sim/units.js';
import type { Scheduler } from './scheduler.js';

const MAX_NAMED_BUSES = 3;

export const REAL_TIME_NOTE =
  "A program was static, written in Go or had its environment cleared, so it ran in real time and the twin's time followed the wall clock. Another run may differ.";

export const OUT_OF_TIME: Ending = {
  how: 'timeout',
  problem:
    'The program slept past the end of virtual time, which is 104 days. Give --for TIME if it is selected to run forever.',
};

export const TIMED_OUT: Ending = {
  how: 'timeout',
  problem:
    'The program timed out and was killed. Raise --timeout, or give --for TIME if it is selected to run forever.',
};

export const INTERRUPTED: Ending = {
  how: 'interrupted',
  problem:
    'The run was interrupted before the program ended. Give --for TIME if it is selected to run forever.',
};

export function exitEnding(status: number, signal: string | null): Ending {
  if (signal)
    return {
      how: 'crashed',
      brief: `crashes (${signal})`,
      problem: `The program was killed by ${signal}.`,
    };
  if (status === 0) return { how: 'succeeded' };
  return {
    how: 'gave-up',
    brief: `exits with status ${status}`,
    problem: `The program exited with status ${status}.`,
  };
}

export function timeNotes({ ranPastBusyThread, stoppedIdle }: Scheduler): string[] {
  return [
    ranPastBusyThread &&
      'A thread ran for over a second without sleeping while another waited for time to pass, so time was advanced while it ran. Another run may differ.',
    stoppedIdle &&
      'The program had not slept or used the board for over a second, so time was advanced to the end of the run.',
  ].filter((note) => note !== false);
}

export function backgroundNotes(killed: number): string[] {
  if (killed === 0) return [];
  return [
    `The program ended with ${plural(killed, 'task')} in the background, now killed. A script can wait for them with "wait".`,
  ];
}

export function otherBusHints(bus: number, others: Iterable<number>): string[] {
  return [...others]
    .slice(0, MAX_NAMED_BUSES)
    .map(
      (other) =>
        `The program opened /dev/i2c-${other}, but the twin is /dev/i2c-${bus}: give --bus ${other}.`,
    );
}

/** For a program that has not been seen to try anything. */
export const noTrafficHint = (bus: number): string =>
  `Check that the program uses /dev/i2c-${bus} (--bus names another), and is not setuid.`;
