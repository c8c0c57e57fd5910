import { Command, CommanderError } from 'commander';
import { packageVersion } from '../files/package.js';
import { stderr, stdout } from '../report/terminal.js';
import { isInputError, messageOf } from '../sim/errors.js';
import type { OutputFlags } from './flags/output.js';

/** A command's file adds its arguments, options and action, and sets `process.exitCode`. */
interface CommandFile {
  define(command: Command): void;
}

/** Only the command that was asked for is loaded, which keeps the start short. */
const COMMANDS = new Map<string, () => Promise<CommandFile>>([
  ['run', () => import('./commands/run.js')],
  ['transfer', () => import('./commands/transfer.js')],
  ['exec', () => import('./commands/exec.js')],
  ['cflags', () => import('./commands/cflags.js')],
  ['mcu', () => import('./commands/mcu.js')],
  ['decode', () => import('./commands/decode.js')],
  ['check', () => import('./commands/check.js')],
  ['diff', () => import('./commands/diff.js')],
  ['sweep', () => import('./commands/sweep.js')],
  ['serve', () => import('./commands/serve.js')],
  ['ctl', () => import('./commands/ctl.js')],
  ['bridge', () => import('./commands/bridge.js')],
  ['chips', () => import('./commands/chips.js')],
]);

const BAD_INPUT = 2;

/** The command that was asked for, once it is defined. */
let chosen: Command | undefined;

async function main(args: string[]): Promise<void> {
  const program = new Command('biastwin')
    .description('A digital twin of the I²C chips that bias an LCD panel.')
    .version(packageVersion())
    .addHelpText('after', '\nExample:\n  biastwin transfer --board ISL78419 w1@0x28 0x00 r1')
    .enablePositionalOptions()
    .configureOutput({
      writeOut: (text) => stdout.line(text.trimEnd()),
      writeErr: (text) => stderr.line(text.trimEnd()),
      outputError: (text, write) =>
        write(
          `biastwin: ${text
            .replace(/^error: /, '')
            .trim()
            .replace(/\n/g, ' ')}. See --help.`,
        ),
    })
    .exitOverride();
  const [asked = ''] = args;
  for (const [name, load] of COMMANDS) {
    if (name === asked || !COMMANDS.has(asked)) (await load()).define(program.command(name));
  }
  chosen = program.commands.find((command) => command.name() === asked);
  await program.parseAsync(args, { from: 'user' });
}

function refuse(message: string): void {
  stderr.line(`biastwin: ${message}`);
  process.exitCode = BAD_INPUT;
}

async function fail(error: unknown): Promise<void> {
  if (error instanceof CommanderError && error.exitCode === 0) return;
  const expected = error instanceof CommanderError || isInputError(error);
  if (isInputError(error)) refuse(error.message);
  process.exitCode = BAD_INPUT;
  const flags = chosen?.opts<OutputFlags>() ?? {};
  if (flags.report ?? flags.junit ?? flags.jsonFile)
    await (await import('./outputs/no-result.js')).replaceEarlierResults(flags, messageOf(error));
  if (!expected) throw error;
}

void main(process.argv.slice(2))
  .catch(fail)
  .then(() => {
    if (stdout.failed) refuse('Some output could not be written. Check that the disk is not full.');
  });
