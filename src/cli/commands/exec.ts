import type { Command } from 'commander';
import { readLimits } from '../../adapters/firmware.js';
import { openProgram } from '../../adapters/linux/firmware.js';
import { stderr } from '../../report/terminal.js';
import type { Control } from '../../run/control/control.js';
import type { Firmware } from '../../run/firmware.js';
import { addLimitFlags, addProgramFlags, type FirmwareFlags } from '../flags/firmware.js';
import { keepsResult } from '../flags/output.js';
import { FirmwareServers, type LiveFlags, waitForPageOption } from '../firmware-servers.js';
import { addServerFlags } from '../servers.js';
import { addRunFlags, playOnce, type RunFlags } from '../session.js';
import { interruptible } from '../shutdown.js';

type Flags = RunFlags & FirmwareFlags & LiveFlags;

/**
 * With no `--`, a flag of ours after the program's name is more likely a mistake than meant for the
 * program.
 */
function strayFlagNotes(argv: string[], { options }: Command): string[] {
  if (process.argv.at(-argv.length - 1) === '--') return [];
  const given = new Set(argv.slice(1).map((word) => word.split('=')[0]));
  return options
    .filter(({ long }) => given.has(long))
    .map(
      ({ long }) =>
        `${long} went to the program, and biastwin did not act on it. Put biastwin's flags first, then --, then the program.`,
    );
}

const REAL_TIME_NOTE =
  'The program ran in real time, in which a busy computer makes every delay longer. That can hide ' +
  'a delay that is too short, so confirm the result in virtual time.';

function realTimeAndPageNotes({ realTime, serve, port }: Flags): string[] {
  return [
    ...((realTime ?? serve) ? [REAL_TIME_NOTE] : []),
    ...(port !== undefined && !serve ? ['--port was ignored: only --serve opens the page.'] : []),
  ];
}

async function exec(
  argv: string[],
  flags: Flags,
  notes: string[],
  signal: AbortSignal,
): Promise<void> {
  const options = { values: flags, asFlags: true };
  const limits = readLimits(options);
  const servers = new FirmwareServers(flags, signal);
  const serve = async (control: Control) => {
    const hasPage = flags.serve === true;
    return (await servers.open(control, hasPage ? firmware.title : undefined, hasPage)).env;
  };
  const realTime = flags.realTime ?? flags.serve;
  const output = keepsResult(flags) ? 'tee' : 'inherit';
  const program = openProgram({ kind: 'program', argv, options }, { realTime, serve, output });
  const firmware: Firmware = {
    ...program,
    run(target, runLimits) {
      for (const note of [...notes, ...realTimeAndPageNotes(flags)])
        target.board.findings.notes.add(note);
      return program.run(target, runLimits);
    },
  };
  const playOptions = { ...limits, signal, terminal: stderr, files: argv };
  await servers.closeAfter(playOnce(flags, firmware, playOptions));
}

export function define(command: Command): void {
  addServerFlags(addLimitFlags(addProgramFlags(addRunFlags(command))))
    .description('run an unmodified program, whose /dev/i2c-1 is the twin')
    .usage('[options] -- COMMAND...')
    .argument('<COMMAND...>', 'the program and its arguments')
    .option('--clock <FREQUENCY>', "the clock of an STM32's I²C unit, to check Init.Timing")
    .option('--real-time', 'run in real time instead of virtual time')
    .option('--serve', 'show the live page while it runs; implies --real-time')
    .addOption(waitForPageOption())
    .passThroughOptions()
    .addHelpText(
      'after',
      `
Examples:
  biastwin exec --board ISL78419 -- i2cget -y 1 0x28 0x00
  biastwin exec --board MAX17094 --state panel.json --expect 'vcom = 3.2V +- 10mV' -- python3 boot.py`,
    )
    .action((argv: string[], flags: Flags) =>
      interruptible((signal) => exec(argv, flags, strayFlagNotes(argv, command), signal)),
    );
}
