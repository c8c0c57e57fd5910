import type { Command } from 'commander';
import { constants } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import type { FirmwareSpec } from '../../adapters/firmware.js';
import { isImageFile } from '../../files/image-file.js';
import { openScenario } from '../../files/scenario-file.js';
import { readState } from '../../files/state-file.js';
import { printSweep } from '../../report/summary.js';
import { stderr, stdout } from '../../report/terminal.js';
import { InputError } from '../../sim/errors.js';
import { pickName } from '../../sim/names.js';
import { SWEEP_KINDS, type SweepKind } from '../../sweep/kind.js';
import { type Plan, readPlan } from '../../sweep/plan.js';
import { sweepResult } from '../../sweep/presentation.js';
import { type Subject, subjectOf } from '../../sweep/subject.js';
import { runSweep, type SweepResult } from '../../sweep/sweep.js';
import { Outputs } from '../outputs/pipeline.js';
import { showProgress, withProgress } from '../progress.js';
import { inputsOf, setUp } from '../session.js';
import { addSweepFlags, checkFlags, commandFor, type SweepFlags } from '../flags/sweep.js';
import type { RunInfo } from '../../report/html.js';
import { interruptible } from '../shutdown.js';

const INTERRUPTED = 'The sweep was interrupted, and has no result.';

/** Commander drops the "--" that tells a program from a file. */
function firmwareKind(words: readonly string[], { mcu }: SweepFlags): FirmwareSpec['kind'] {
  const dashes = process.argv.indexOf('--');
  const after = dashes < 0 ? undefined : process.argv.length - dashes - 1;
  const [file] = words;
  if (file === undefined || words.length !== (after ?? 1)) {
    throw new InputError(
      'A sweep takes one scenario, one image, or one program.',
      'Give a file, or -- and then the command. A scenario beside firmware goes in --scenario.',
    );
  }
  if (after !== undefined) return 'program';
  return isImageFile(file) || (mcu !== undefined && !/\.i2c$/i.test(file)) ? 'image' : 'scenario';
}

async function openSubject(kind: FirmwareSpec['kind'], words: string[], flags: SweepFlags) {
  const [file = ''] = words;
  const main = kind === 'scenario' ? openScenario(file) : undefined;
  const setup = await setUp(flags, main);
  const nvm = flags.state === undefined ? undefined : readState(flags.state, setup.plan);
  const options = { values: flags, asFlags: true };
  const spec: FirmwareSpec =
    kind === 'scenario'
      ? { kind, title: file, lines: [...(main?.lines() ?? [])] }
      : kind === 'image'
        ? { kind, file, options }
        : { kind, argv: words, options };
  return subjectOf({ ...setup, settings: { ...setup.settings, nvm } }, spec);
}

const sweepWithProgress = (kind: SweepKind, subject: Subject, plan: Plan): Promise<SweepResult> =>
  withProgress(() => {
    const beganMs = performance.now();
    const onProgress = (done: number, total: number): void => {
      const seconds = Math.ceil(((performance.now() - beganMs) * (total - done)) / done / 1000);
      showProgress(
        done / total,
        kind,
        `${done}/${total} cases${done > 0 ? `, ${seconds} s left` : ''}`,
      );
    };
    return runSweep(kind, subject, { ...plan, onProgress });
  });

async function sweep(name: string, words: string[], flags: SweepFlags, signal: AbortSignal) {
  const kind = pickName('kind of sweep', name, SWEEP_KINDS);
  const firmware = firmwareKind(words, flags);
  checkFlags(flags, kind, firmware);
  const plan = readPlan({ values: flags, asFlags: true });
  const subject = await openSubject(firmware, words, flags);
  const inputs = inputsOf(flags, [subject], words);
  // Each case makes a board and drops it. V8 would start to allocate boards in its old space,
  // where dead ones keep young objects alive; that halves the speed.
  setFlagsFromString('--no-allocation-site-pretenuring');
  try {
    await Outputs.around(flags, { terminal: stdout, inputs }, async (outputs) => {
      let baseline: RunInfo | undefined;
      const onBaseline: Plan['onBaseline'] = (board) =>
        outputs.report?.begin((baseline = { board, title: subject.firmware.title }));
      const swept = await sweepWithProgress(kind, subject, { ...plan, signal, onBaseline });
      const target = firmware === 'program' ? ['--', ...words] : words;
      const rows = swept.rows.map((row) =>
        row.status === 'pass'
          ? row
          : { ...row, command: commandFor(kind, flags, target, row.case) },
      );
      const verdict = { ...swept, rows };
      const result = sweepResult(verdict);
      if (baseline) outputs.end(baseline, result);
      outputs.publish(verdict, result, () => printSweep(result, stdout, flags.case !== undefined));
    });
  } catch (error) {
    if (!signal.aborted) throw error;
    stderr.line(`biastwin: ${INTERRUPTED}`);
    await (await import('../outputs/no-result.js')).replaceEarlierResults(flags, INTERRUPTED);
    process.exitCode = 128 + constants.signals[signal.reason as NodeJS.Signals];
  }
}

export function define(command: Command): void {
  addSweepFlags(command)
    .description(
      'run a test at every power cut, corner, fault or assumption, or until it wears out',
    )
    .usage('KIND [options] (FILE.i2c | IMAGE | -- COMMAND...)')
    .argument('<KIND>', SWEEP_KINDS.join(', '))
    .argument(
      '[FILE|COMMAND...]',
      'a scenario or a firmware image; or, after --, a program and its arguments',
    )
    .addHelpText(
      'after',
      `
Examples:
  biastwin sweep power-cut calibrate.i2c --report cuts.html
  biastwin sweep corners sketch.elf --board ISL78419
  biastwin sweep faults --board ISL78419 --expect 'isl78419.stored = 90' -- ./firmware`,
    )
    .action((kind: string, words: string[], flags: SweepFlags) =>
      interruptible((signal) => sweep(kind, words, flags, signal)),
    );
}
