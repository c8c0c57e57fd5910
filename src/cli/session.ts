/** What every command that runs the twin shares: its flags, the state file and the outputs. */
import type { Command } from 'commander';
import { referenceBoards } from '../chips/reference-boards.js';
import type { Settings } from '../board/settings.js';
import type { Verdict } from '../board/verdict.js';
import { findBoard } from '../files/find-board.js';
import type { Inputs } from '../files/overwrite.js';
import { openScenario } from '../files/scenario-file.js';
import { StateFile } from '../files/state-file.js';
import { runResult } from '../report/run-result.js';
import { printProblems, printState, printStatus } from '../report/summary.js';
import { stderr, type Terminal } from '../report/terminal.js';
import { readingOf } from '../report/transcript.js';
import type { Firmware, Limits } from '../run/firmware.js';
import { Run } from '../run/run.js';
import { type Setup, setupOf } from '../run/setup.js';
import { InputError } from '../sim/errors.js';
import type { Scenario } from '../trace/scenario.js';
import { addBoardFlags, type BoardFlags, settingsFromFlags } from './flags/board.js';
import { addOutputFlags, type OutputFlags } from './flags/output.js';
import { Outputs } from './outputs/pipeline.js';
import { withProgress } from './progress.js';

export type RunFlags = BoardFlags & OutputFlags;

export const addRunFlags = (command: Command): Command => addOutputFlags(addBoardFlags(command));

/** What the flags and the files say about a run. `main` is the scenario that drives it, if one does. */
export async function setUp(flags: BoardFlags, main?: Scenario): Promise<Setup> {
  const settings = settingsFromFlags(flags);
  const beside = flags.scenario === undefined ? undefined : openScenario(flags.scenario);
  const given = flags.board === undefined ? undefined : { value: flags.board, place: undefined };
  const board = given ?? main?.board ?? beside?.board;
  if (!board) {
    const how = main ? 'Add a line such as "board MAX8738", or give --board' : 'Give --board';
    throw new InputError(
      'No board is named.',
      `${how}: ${Object.keys(referenceBoards).join(', ')}, or a file.`,
      main && { file: main.file, line: 1 },
    );
  }
  const sources = { main, beside, settings, expect: flags.expect, expectName: '--expect' };
  return setupOf(await findBoard(board), sources);
}

/** What no output may replace. `files` are the scenarios, the image, or the words of a command. */
export const inputsOf = (flags: BoardFlags, setups: readonly Setup[], files: string[]): Inputs => ({
  'the board': setups.flatMap(({ plan }) => plan.source ?? []),
  '--state': flags.state,
  '--scenario': flags.scenario,
  'what is run': files,
});

interface PlayOptions extends Limits {
  /** What follows the problems: the board's state and the status line, the status line, or nothing. */
  readonly detail?: 'full' | 'result' | 'problems';
  readonly variation?: Settings;
}

export class Session {
  constructor(
    private readonly terminal: Terminal,
    private readonly outputs: Outputs,
    private readonly state: StateFile | undefined,
  ) {}

  /** A run that starts from the state file's NVM. Only `play` saves to that file. */
  newRun(setup: Setup, variation?: Settings): Run {
    return new Run(setup, { ...variation, nvm: this.state?.nvmFor(setup.plan) ?? variation?.nvm });
  }

  /** Runs firmware, and reports the verdict. */
  async play(setup: Setup, firmware: Firmware, playOptions: PlayOptions = {}): Promise<Verdict> {
    const { outputs, terminal } = this;
    const { detail = 'full', variation } = playOptions;
    const run = this.newRun(setup, variation);
    const { board } = run;
    const { title } = firmware;
    this.state?.saveOnStore(board);
    const info = { board, title, edgeless: firmware.captured?.edges === false };
    run.outputShown = true;
    await outputs.begin(info);
    run.besidePlayer.outcomes.on((outcome) => {
      if (outcome.line.statement.kind === 'get') stderr.line(readingOf(board, outcome));
    });
    await run.play(firmware, playOptions).finally(() => firmware.close?.());
    run.finish();
    outputs.check(info);
    const verdict = { ...run.verdict, name: title };
    const result = runResult(title, verdict);
    outputs.end(info, result);
    outputs.publish(verdict, result, () => {
      printProblems(result, terminal);
      if (detail === 'full') printState(board, result, terminal);
      if (detail !== 'problems') printStatus(result, terminal);
    });
    return verdict;
  }
}

/** Opens the state file and the outputs for these runs, and closes them whatever `body` does. */
export function withSession(
  flags: RunFlags,
  { terminal, setups, files = [] }: { terminal: Terminal; setups: Setup[]; files?: string[] },
  body: (session: Session) => Promise<unknown>,
): Promise<void> {
  const context = { terminal, runs: setups.length, inputs: inputsOf(flags, setups, files) };
  return Outputs.around(flags, context, async (outputs) => {
    const state = flags.state === undefined ? undefined : new StateFile(flags.state);
    await withProgress(() => body(new Session(terminal, outputs, state))).finally(() =>
      state?.close(),
    );
  });
}

/** The whole of a command that runs one firmware once. */
export async function playOnce(
  flags: RunFlags,
  firmware: Firmware,
  { terminal, files, ...playOptions }: PlayOptions & { terminal: Terminal; files?: string[] },
): Promise<void> {
  const setup = await setUp(flags);
  await withSession(flags, { terminal, setups: [setup], files }, (session) =>
    session.play(setup, firmware, playOptions),
  );
}
