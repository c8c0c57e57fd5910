/** A command that ends without a result must not leave an earlier run's PASS in its outputs. */
import { replaceFile } from '../../files/atomic-file.js';
import { isEarlierOutput } from '../../files/overwrite.js';
import { HtmlReport } from '../../report/html.js';
import { junitXml, testCasesOf } from '../../report/junit.js';
import { errorResult, type Result } from '../../report/result.js';
import { stderr } from '../../report/terminal.js';
import { isInputError, printable } from '../../sim/errors.js';
import { ownCommand } from '../command-line.js';
import type { OutputFlags } from '../flags/output.js';

function writeReport(file: string, result: Result): void {
  const report = new HtmlReport(file, ownCommand());
  report.error(result);
  report.commit();
}

/** Puts `message` in place of each earlier result that the flags name. It touches no other file. */
export async function replaceEarlierResults(flags: OutputFlags, message: string): Promise<void> {
  const result = errorResult('The command stopped', message);
  const json = { ok: false, error: message, failures: [{ message }], findings: [], notes: [] };
  const writers = [
    ['json', flags.jsonFile, (file: string) => replaceFile(file, `${JSON.stringify(json)}\n`)],
    [
      'junit',
      flags.junit,
      async (file: string) => replaceFile(file, await junitXml(testCasesOf(result))),
    ],
    ['report', flags.report, (file: string) => writeReport(file, result)],
  ] as const;
  for (const [kind, file, write] of writers) {
    // A message about the file itself means that it cannot be written, or is also an input.
    if (file === undefined || message.startsWith(`${printable(file)}:`)) continue;
    try {
      if (isEarlierOutput(file, kind)) await write(file);
    } catch (error) {
      if (!isInputError(error)) throw error;
      stderr.line(`biastwin: ${printable(file)} still holds the result of an earlier run.`);
    }
  }
}
