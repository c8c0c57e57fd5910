import { existsSync } from 'node:fs';
import { AtomicFile } from '../../files/atomic-file.js';
import { GoldenUpdater } from '../../files/golden-updater.js';
import { Spool } from '../../files/spool.js';
import { goldenFailure, goldenOccurrence } from '../../report/difference.js';
import type { HtmlReport } from '../../report/html.js';
import { stderr } from '../../report/terminal.js';
import { InputError, printable } from '../../sim/errors.js';
import { followRun } from '../../trace/compare/live-trace.js';
import type { Trace } from '../../trace/compare/trace.js';
import { openTrace } from '../open-trace.js';
import type { Output } from './pipeline.js';
import { showProgress } from '../progress.js';
import { compareInto } from './compare.js';

/** Fails a run whose traffic differs from the golden trace. */
export function goldenCheck(path: string, exact: boolean, report: HtmlReport | undefined): Output {
  if (!existsSync(path)) {
    throw new InputError('There is no such golden trace.', 'Make it from this run with --update.', {
      file: path,
    });
  }
  const spools = [new Spool(), new Spool()] as const;
  const notes = new Set<string>();
  let sides: { golden: Trace; actual: (name: string) => Trace } | undefined;
  return {
    async begin({ board }) {
      const golden = await openTrace(path, { spool: spools[0], notes });
      sides = { golden, actual: followRun(board, spools[1]) };
    },
    check({ board, title }) {
      if (!sides) return;
      const traces = { golden: sides.golden, actual: sides.actual(title), notes };
      const comparison = compareInto(report, traces, { exact, live: board });
      for (const note of comparison.notes) board.findings.notes.add(note);
      const { difference } = comparison;
      const failure = goldenFailure(comparison);
      if (!difference || failure === undefined) return;
      const occurrence = goldenOccurrence(difference);
      board.failures.add(failure, difference.golden?.place ?? difference.place ?? { file: path }, {
        kind: 'difference',
        occurrences: occurrence && [occurrence],
      });
    },
    discard: () => spools.forEach((spool) => spool.close()),
  };
}

/** Updates the golden trace from the run, unless that failed or was empty. */
export function goldenUpdate(path: string, exact: boolean): Output {
  const file = new AtomicFile(path);
  let updater: GoldenUpdater | undefined;
  let passed = false;
  return {
    begin: ({ board }) => void (updater = new GoldenUpdater(board)),
    check({ board }) {
      if (!updater) return;
      if (updater.isEmpty())
        return board.failures.add(
          'Nothing reached any chip, so this run cannot be a golden trace.',
        );
      const { text, broken } = updater.update(path, exact, (share) =>
        showProgress(share, 'updating'),
      );
      for (const { message, place } of broken) board.failures.add(message, place);
      file.write(text);
    },
    end: (_, { status }) => void (passed = status === 'pass'),
    commit() {
      // A command may fail for a reason that is not part of the verdict.
      if (!passed || process.exitCode)
        return stderr.line(`${printable(path)} was not updated, since the run failed.`);
      file.commit();
      stderr.line(`Updated ${printable(path)}.`);
    },
    discard: () => file.discard(),
  };
}
