import type { Command } from 'commander';
import type { CaptureOptions } from '../../capture/capture.js';
import { addCaptureOptions } from '../flags/capture.js';
import { findBoard } from '../../files/find-board.js';
import { Spool } from '../../files/spool.js';
import { diffResult, diffVerdict } from '../../report/difference.js';
import type { Result } from '../../report/result.js';
import { printStatus } from '../../report/summary.js';
import { stderr, stdout } from '../../report/terminal.js';
import { InputError } from '../../sim/errors.js';
import { pickName } from '../../sim/names.js';
import { parseTime } from '../../sim/units.js';
import { type CompareOptions, type Comparison } from '../../trace/compare/compare.js';
import { SIDES } from '../../trace/compare/trace.js';
import { readFlag } from '../flags/parse.js';
import { openTrace } from '../open-trace.js';
import { addResultFlags, type OutputFlags } from '../flags/output.js';
import { Outputs } from '../outputs/pipeline.js';
import { compareInto } from '../outputs/compare.js';
import { withProgress } from '../progress.js';

interface Flags extends CaptureOptions, OutputFlags {
  readonly board?: string;
  readonly from?: string;
  readonly to?: string;
  readonly cut?: string;
}

function optionsOf({ exact, from, to, cut }: Flags): CompareOptions {
  if (from === undefined && to === undefined) {
    if (cut === undefined) return { exact };
    throw new InputError('--cut needs a window.', 'Give --from or --to.');
  }
  const fromNs = readFlag('--from', from, parseTime) ?? 0;
  const toNs = readFlag('--to', to, parseTime) ?? Infinity;
  if (toNs <= fromNs) throw new InputError('--to is not after --from.', 'Give a later time.');
  const side = readFlag('--cut', cut, (text) => pickName('side', text, SIDES));
  return { exact, window: { fromNs, toNs }, cut: side };
}

/** Notes go to stderr, so that a script can read the rest. */
function print(result: Result, { golden, actual }: Comparison['names']): void {
  for (const { level, message } of result.problems) {
    if (level === 'note') stderr.line(`note: ${message}`);
    else stdout.line(message.replaceAll('\n', '\n  '));
  }
  printStatus({ ...result, title: `${golden}  ${actual}` }, stdout);
}

async function diff(goldenPath: string, actualPath: string, flags: Flags): Promise<void> {
  const options = optionsOf(flags);
  const { board } = flags;
  const plan =
    board === undefined ? undefined : await findBoard({ value: board, place: undefined });
  const inputs = { GOLDEN: goldenPath, ACTUAL: actualPath, 'the board': plan?.source };
  const spools = [new Spool(), new Spool()] as const;
  await Outputs.around(
    { ...flags, exact: false },
    { terminal: stdout, inputs },
    async (outputs) => {
      const opening = { plan, capture: flags, notes: new Set<string>() };
      const golden = await openTrace(goldenPath, { ...opening, spool: spools[0] });
      const actual = await openTrace(actualPath, { ...opening, spool: spools[1] });
      const sides = { golden, actual, notes: opening.notes };
      const comparison = compareInto(outputs.report, sides, options);
      const result = diffResult(comparison);
      outputs.publish(diffVerdict(comparison), result, () => print(result, comparison.names));
    },
  ).finally(() => spools.forEach((spool) => spool.close()));
}

const EXAMPLES = `
Polls, delays, clock speed and traffic for other addresses are tolerated; reads are noted.

Examples:
  biastwin diff golden.i2c today.i2c
  biastwin diff release.sr today.i2c --from 1.2s --to 1.5s --cut golden`;

export function define(command: Command): void {
  command
    .description('compare two traces or captures')
    .argument('<GOLDEN>', 'a .i2c file or a capture')
    .argument('<ACTUAL>', 'the same; - reads standard input')
    .option('--board <PART|FILE.yaml>', 'the board (default: the one that the traces name)')
    .option('--exact', 'compare every message, and ignore only timing')
    .option('--from <TIME>', 'ignore transactions that begin before this')
    .option('--to <TIME>', 'ignore transactions that begin after this')
    .option('--cut <golden|actual>', 'apply --from and --to to this side only')
    .addHelpText('after', EXAMPLES)
    .action((golden: string, actual: string, flags: Flags) =>
      withProgress(() => diff(golden, actual, flags)),
    );
  addCaptureOptions(addResultFlags(command, 'write both traces side by side'));
}
