/** The flags of the commands that run a program or an image. src/adapters reads their values. */
import type { Command } from 'commander';
import { DEFAULT_MCU, MCU_NAMES } from '../../adapters/firmware.js';

export type FirmwareFlags = {
  readonly [Name in 'for' | 'timeout' | 'bus' | 'speed' | 'pinTime' | 'mcu' | 'clock']?: string;
};

export function addLimitFlags(command: Command, forDefault = ''): Command {
  return command
    .option(
      '--for <TIME>',
      `stop the firmware and check the run after this much virtual time${forDefault}`,
    )
    .option('--timeout <TIME>', 'stop the firmware and fail after this much wall time');
}

export function addProgramFlags(command: Command): Command {
  return command
    .option('--bus <N>', 'the twin is /dev/i2c-N (default: 1)')
    .option('--speed <RATE>', 'the bus clock (default: 100kHz)')
    .option(
      '--pin-time <TIME>',
      "how long a HAL's GPIO call takes (default: the board file's, or 5us)",
    );
}

export function addImageFlags(command: Command): Command {
  return command
    .option(
      '--mcu <NAME>',
      `the MCU that the image was built for: ${MCU_NAMES.join(', ')} (default: ${DEFAULT_MCU})`,
    )
    .option(
      '--clock <FREQUENCY>',
      "the CPU's clock (default: 16MHz for an AVR, 12MHz for an 8051), or an STM32's crystal",
    );
}
