import type { Command } from 'commander';
import { parseRate } from '../../capture/sample-rate.js';
import { InputError, quote } from '../../sim/errors.js';
import { parseTime } from '../../sim/units.js';

function parseAddressBits(text: string): number {
  if (text === '7' || text === '8') return Number(text);
  throw new InputError(`--address-bits cannot be ${quote(text)}.`, 'Give 7 or 8.');
}

/** Adds the flags of every command that reads captures. Parsed, they are `CaptureOptions`. */
export function addCaptureOptions(command: Command): Command {
  return command
    .option('--scl <CHANNEL>', "the capture's clock channel, by name or number (default: detected)")
    .option('--sda <CHANNEL>', "the capture's data channel, by name or number (default: detected)")
    .option('--spike <TIME>', 'ignore pulses shorter than this (default: 50ns)', parseTime)
    .option('--sample-rate <RATE>', 'for a capture that has none, such as 4MHz', parseRate)
    .option('--time-column <COLUMN>', "a table's time column: its name, its number from 1, or none")
    .option('--log-bus <NAME>', 'which bus to read, of a log that has several')
    .option(
      '--address-bits <7|8>',
      'whether a decoded log has 7-bit or 8-bit addresses',
      parseAddressBits,
    );
}
