import type { Command } from 'commander';
import { stdout } from '../../report/terminal.js';
import { checkServeFlags, type ServeFlags, Service, SIMULATED } from '../service.js';
import { addServerFlags } from '../servers.js';
import { addRunFlags, setUp, withSession } from '../session.js';

async function serve(flags: ServeFlags): Promise<void> {
  checkServeFlags(flags);
  const setup = await setUp(flags);
  await withSession(flags, { terminal: stdout, setups: [setup] }, (session) =>
    new Service(flags, session, setup).serve(),
  );
}

export function define(command: Command): void {
  addServerFlags(command)
    .description('run a board in real time, with a live page and a control socket')
    .option('--virtual', 'run in virtual time, which advances only while a line is being played')
    .option('--no-page', 'serve no page')
    .option('--keep-recording', "keep each run's recording, for the line `recording`")
    .option('--until-eof', 'also stop when standard input ends')
    .option('--bridge <PORT>', `put the chips on a real bus through the bridge, or "${SIMULATED}"`)
    .option('--stretch', 'have the bridge hold SCL while the twin decides each byte')
    .option('--bus-pirate <PATH>', 'answer as a Bus Pirate v3 on this port, or on a new pty there')
    .option('--old-bus-pirate', 'write-then-read has no repeated START, as before 2018');
  addRunFlags(command)
    .addHelpText('after', '\nExample:\n  biastwin serve --board MAX8738 --port 8080 --control 5025')
    .action(serve);
}
