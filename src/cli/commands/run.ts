import type { Command } from 'commander';
import type { Board } from '../../board/board.js';
import { openScenario, scenarioFiles } from '../../files/scenario-file.js';
import { stderr, stdout } from '../../report/terminal.js';
import { readingOf, transcriber } from '../../report/transcript.js';
import type { Firmware } from '../../run/firmware.js';
import { Run } from '../../run/run.js';
import { scenarioFirmware } from '../../run/scenario.js';
import type { Setup } from '../../run/setup.js';
import { formatPlace } from '../../sim/errors.js';
import { formatTime } from '../../sim/units.js';
import type { Outcome } from '../../trace/player.js';
import type { Scenario } from '../../trace/scenario.js';
import { showProgress, withProgress } from '../progress.js';
import { addRunFlags, type RunFlags, setUp, withSession } from '../session.js';

interface Flags extends RunFlags {
  readonly quiet?: boolean;
  readonly verbose?: boolean;
}

function onSlowLine({ findings: { place }, clock }: Board): void {
  const line = place ? formatPlace(place) : 'The scenario';
  stdout.flush();
  stderr.line(`${line} is still running, at ${formatTime(clock.now)} of virtual time.`);
}

function firmwareOf(
  { file, lines, length }: Scenario,
  flags: Flags,
  transcript: boolean,
): Firmware {
  const terminal = flags.json ? stderr : stdout;
  const readings = (board: Board) => (outcome: Outcome) =>
    outcome.line.statement.kind === 'get' && terminal.line(readingOf(board, outcome));
  const watch = transcript ? (board: Board) => transcriber(board, stdout) : readings;
  const onProgress = (played: number): void => showProgress(played / length, 'running');
  const options = { watch, nowMs: Date.now, onProgress, onSlowLine };
  const firmware = scenarioFirmware(file, lines(), options);
  if (!transcript) return firmware;
  return { ...firmware, run: (...on) => firmware.run(...on).finally(() => stdout.line()) };
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const runs: [Scenario, Setup][] = [];
  const files = scenarioFiles(paths);
  for (const file of files) {
    const scenario = openScenario(file, {
      cached: files.length === 1,
      onProgress: (share) => showProgress(share, 'reading'),
    });
    runs.push([scenario, await setUp(flags, scenario)]);
  }
  // A mistake in the last file must be reported before the first has worn the parts.
  const setups = runs.map(([, setup]) => setup);
  for (const setup of setups.slice(1)) new Run(setup);
  const transcript = !flags.json && !flags.quiet && (flags.verbose === true || runs.length === 1);
  const detail = transcript ? 'full' : 'result';
  await withSession(flags, { terminal: stdout, setups, files }, async (session) => {
    let passed = 0;
    for (const [scenario, setup] of runs)
      if ((await session.play(setup, firmwareOf(scenario, flags, transcript), { detail })).ok)
        passed++;
    if (runs.length > 1 && !flags.json)
      stdout.line(`${passed} passed, ${runs.length - passed} failed`);
  });
}

export function define(command: Command): void {
  addRunFlags(command)
    .description('play scenarios against a board')
    .argument('<FILE.i2c|DIR...>', 'scenarios, or folders of them; - reads standard input')
    .option('-q, --quiet', 'do not print each line as it is played')
    .option('-v, --verbose', 'print each line even when there are several scenarios')
    .addHelpText(
      'after',
      '\nExample:\n  biastwin run calibrate.i2c --board MAX8738 --state panel.json',
    )
    .action((paths: string[], flags: Flags) => withProgress(() => run(paths, flags)));
}
