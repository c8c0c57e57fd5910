import { type Command, Option } from 'commander';
import { type Build, BUILDS } from '../../bridge/firmware.js';
import { findBootDrives, flash, onlyBootDrive } from '../../bridge/flash.js';
import { describePort, listPorts } from '../../bridge/list.js';
import type { Check } from '../../bridge/loopback.js';
import { columns, stderr, stdout, wrap } from '../../report/terminal.js';
import { InputError } from '../../sim/errors.js';
import { pickName } from '../../sim/names.js';
import { plural } from '../../sim/units.js';
import { parseCount } from '../../trace/parse.js';
import { inFlag } from '../flags/parse.js';

interface SelfTestFlags {
  readonly simulate?: boolean;
  readonly build: string;
  readonly seed: string;
  readonly transfers: string;
}

const buildOption = (): Option =>
  new Option('--build <BUILD>', `which firmware: ${BUILDS.join(', ')}`).default('pico');

const buildOf = (name: string): Build => inFlag('--build', () => pickName('build', name, BUILDS));

async function list(): Promise<void> {
  const rows = [
    ...(await listPorts()).map((port) => [port.path, describePort(port)]),
    ...findBootDrives().map((drive) => [drive, 'an RP2040 in boot mode, ready for bridge flash']),
  ];
  for (const row of columns(rows)) stdout.line(row);
  if (rows.length === 0) stderr.line('There is no USB serial port, and no board in boot mode.');
}

function flashBoard(named: string | undefined, flags: { build: string }): void {
  const build = buildOf(flags.build);
  const drive = named ?? onlyBootDrive();
  flash(build, drive);
  stdout.line(`Copied the ${build} firmware to ${drive}. The board restarts by itself.`);
}

function print({ name, failure }: Check, detail = ''): void {
  const { green, red } = stdout.colours;
  stdout.line(`${failure ? red('FAIL') : green('ok  ')}  ${name}${detail}`);
  if (!failure) return;
  for (const line of wrap(failure, '      ')) stdout.line(line);
  process.exitCode = 1;
}

async function simulate(flags: SelfTestFlags): Promise<void> {
  const build = buildOf(flags.build);
  const seed = inFlag('--seed', () => parseCount(flags.seed));
  const transfers = inFlag('--transfers', () => parseCount(flags.transfers));
  if (transfers === 0)
    throw new InputError(
      'A self-test with no transfers would prove nothing.',
      'Give --transfers 1 or more.',
    );
  const { runSelfTest, SDA_DELAY_NS, SELF_TESTS } =
    await import('../../bridge/simulator/self-test.js');
  let worstNs = 0;
  for (const trial of SELF_TESTS) {
    const result = runSelfTest(trial, { build, seed, transfers });
    const counts = [
      plural(transfers, 'transfer'),
      plural(result.stores, 'store'),
      `${result.lowVoltageStores} at low voltage`,
      plural(result.busyNacks, 'busy NACK'),
    ];
    print(result, `: ${counts.join(', ')}`);
    worstNs = Math.max(worstNs, result.sdaDelayNs.most);
  }
  stdout.line(
    `SDA was valid at most ${worstNs} ns after SCL fell; the limit is ${SDA_DELAY_NS.most} ns.`,
  );
  stdout.line(`This ran the shipped ${build} firmware in a simulator, not on silicon.`);
}

async function selfTest(port: string | undefined, flags: SelfTestFlags): Promise<void> {
  if ((port === undefined) === !flags.simulate) {
    throw new InputError(
      'The self-test takes either a port or --simulate.',
      'See the ports with "biastwin bridge list".',
    );
  }
  if (port === undefined) return simulate(flags);
  const { selfTestHardware } = await import('../../bridge/loopback.js');
  for (const check of await selfTestHardware(port)) print(check);
}

export function define(command: Command): void {
  command
    .description('find, flash and test the USB hardware that puts the chips on a real bus')
    .addHelpText('after', '\nExample:\n  biastwin bridge selftest --simulate');
  command
    .command('list')
    .description('list USB serial ports, and boards that are in boot mode')
    .addHelpText('after', '\nExample:\n  biastwin bridge list')
    .action(list);
  command
    .command('flash')
    .description('copy the firmware to an RP2040 board that is in boot mode')
    .argument('[DRIVE]', 'where its RPI-RP2 drive is mounted (default: look for it)')
    .addOption(buildOption())
    .addHelpText('after', '\nExample:\n  biastwin bridge flash --build pico-uart')
    .action(flashBoard);
  command
    .command('selftest')
    .description('test a bridge that has nothing else on its bus, or the firmware in a simulator')
    .argument('[PORT]', "the bridge's serial port")
    .option('--simulate', 'run the shipped firmware in rp2040js, against random traffic')
    .addOption(buildOption())
    .option('--seed <N>', 'the seed of that traffic', '1')
    .option('--transfers <N>', 'how many transfers for each board and speed', '150')
    .addHelpText(
      'after',
      '\nExamples:\n  biastwin bridge selftest /dev/ttyACM0\n  biastwin bridge selftest --simulate',
    )
    .action(selfTest);
}
