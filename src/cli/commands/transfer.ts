import { type Command, Option } from 'commander';
import { transferError } from '../../board/controller.js';
import { formatTransaction, meaningOf } from '../../i2c/transaction.js';
import { stderr, stdout } from '../../report/terminal.js';
import type { Firmware } from '../../run/firmware.js';
import { formatRead, parseTransfer } from '../../trace/i2ctransfer.js';
import { parseSpeed } from '../../i2c/speed.js';
import { inFlag } from '../flags/parse.js';
import { addRunFlags, playOnce, type RunFlags } from '../session.js';

interface Flags extends RunFlags {
  readonly speed: string;
  readonly verbose?: boolean;
}

async function transfer(words: string[], flags: Flags): Promise<void> {
  const requests = parseTransfer(words);
  const speedHz = inFlag('--speed', () => parseSpeed(flags.speed));
  // Standard output has what was read and nothing else, or else the JSON and nothing else.
  const [reads, terminal] = flags.json ? [stderr, stdout] : [stdout, stderr];
  const run: Firmware['run'] = ({ board }) => {
    if (flags.verbose) {
      board.bus.monitor.transactions.on((seen) =>
        stderr.line(`${formatTransaction(seen)}  ${meaningOf(seen)}`),
      );
    }
    board.master.speedHz = speedHz;
    const result = board.transfer(requests);
    if (result.status !== 'ok') board.failures.add(transferError(board, result).message);
    else for (const bytes of result.reads) if (bytes.length > 0) reads.line(formatRead(bytes));
    return Promise.resolve({ how: 'ended' });
  };
  const detail = flags.verbose ? 'full' : 'problems';
  await playOnce(flags, { title: words.join(' '), run }, { terminal, detail });
}

export function define(command: Command): void {
  addRunFlags(command)
    .description("play one transfer, in i2ctransfer's syntax")
    .argument('<MESSAGE...>', 'wLENGTH@ADDRESS and its bytes, or rLENGTH[@ADDRESS]')
    .option('--speed <RATE>', 'the bus clock', '100kHz')
    .option('-v, --verbose', "also print what the transfer meant, and the board's final state")
    .addHelpText('after', '\nExample:\n  biastwin transfer --board ISL78419 w1@0x28 0x00 r1')
    .action(transfer);
  // i2ctransfer's own flags, so that its commands can be pasted.
  for (const flag of ['-y', '-f', '-a']) command.addOption(new Option(flag).hideHelp());
}
