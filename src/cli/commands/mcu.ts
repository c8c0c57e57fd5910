import type { Command } from 'commander';
import { openFirmware, readLimits } from '../../adapters/firmware.js';
import { liveFirmware } from '../../adapters/image/live.js';
import { stderr } from '../../report/terminal.js';
import type { Control } from '../../run/control/control.js';
import { addImageFlags, addLimitFlags, type FirmwareFlags } from '../flags/firmware.js';
import { withTimeProgress } from '../progress.js';
import { FirmwareServers, type LiveFlags, waitForPageOption } from '../firmware-servers.js';
import { addServerFlags } from '../servers.js';
import { addRunFlags, playOnce, type RunFlags } from '../session.js';
import { interruptible } from '../shutdown.js';

type Flags = RunFlags & FirmwareFlags & LiveFlags;

async function mcu(file: string, flags: Flags, signal: AbortSignal): Promise<void> {
  const options = { values: flags, asFlags: true };
  const limits = readLimits(options);
  const image = await openFirmware({ kind: 'image', file, options }, 'inherit');
  const hasPage = flags.serve === true || flags.port !== undefined;
  const hasSocket = hasPage || flags.control !== undefined;
  const servers = new FirmwareServers(flags, signal);
  const serve = async (control: Control): Promise<void> => {
    await servers.open(control, hasPage ? file : undefined, true);
  };
  const firmware = hasSocket
    ? liveFirmware(image, serve)
    : flags.realTime
      ? liveFirmware(image)
      : withTimeProgress(image);
  const playOptions = { ...limits, signal, terminal: stderr, files: [file] };
  await servers.closeAfter(playOnce(flags, firmware, playOptions));
}

export function define(command: Command): void {
  addLimitFlags(command, ' (default: until it is permanently idle, at most 5s)');
  addServerFlags(addRunFlags(addImageFlags(command)))
    .description('run a firmware image on a simulated MCU wired to the twin')
    .argument('<FIRMWARE>', 'a .hex, .elf or .bin file')
    .option('--real-time', 'run in real time, if the CPU can be simulated that fast')
    .option('--serve', 'open the live page and the control socket; implies --real-time')
    .addOption(waitForPageOption())
    .addHelpText(
      'after',
      "\nExample:\n  biastwin mcu sketch.elf --board ISL78419 --for 100ms --expect 'isl78419.stored = 90'",
    )
    .action((file: string, flags: Flags) => interruptible((signal) => mcu(file, flags, signal)));
}
