/** Everything that a command writes. Files are opened before the run, and committed after it. */
import { AtomicFile } from '../../files/atomic-file.js';
import { type Inputs, refuseOverwrites } from '../../files/overwrite.js';
import type { HtmlReport, RunInfo } from '../../report/html.js';
import { junitXml, type TestCase, testCasesOf } from '../../report/junit.js';
import type { Result } from '../../report/result.js';
import type { Terminal } from '../../report/terminal.js';
import { InputError } from '../../sim/errors.js';
import { ownCommand } from '../command-line.js';
import type { OutputFlags } from '../flags/output.js';

/** A file that a flag asks for. */
export interface Output {
  /** The board exists, and time is still 0. */
  begin?(run: RunInfo): void | Promise<void>;
  /** The board has finished. This is the last chance to add to its failures. */
  check?(run: RunInfo): void;
  end?(run: RunInfo, result: Result): void;
  /** Every run has ended. */
  commit?(): void;
  /** Always called last. What was not committed must leave no trace. */
  discard(): void;
}

interface OutputContext {
  /** Where the command reports. */
  readonly terminal: Terminal;
  readonly inputs: Inputs;
  /** How many runs there will be, if not one. */
  readonly runs?: number;
}

function checkFlags(flags: OutputFlags, { runs = 1, inputs }: OutputContext): void {
  for (const name of ['update', 'exact'] as const) {
    if (flags[name] && flags.golden === undefined)
      throw new InputError(`--${name} needs a golden trace.`, 'Give --golden FILE.i2c.');
  }
  for (const name of ['record', 'vcd', 'golden'] as const) {
    if (runs > 1 && flags[name] !== undefined)
      throw new InputError(`--${name} is for one run, and there are ${runs}.`, 'Give one file.');
  }
  refuseOverwrites(
    [
      { flag: '--golden', file: flags.update ? flags.golden : undefined, kind: 'golden' },
      { flag: '--json-file', file: flags.jsonFile, kind: 'json' },
      { flag: '--junit', file: flags.junit, kind: 'junit' },
      { flag: '--record', file: flags.record, kind: 'recording' },
      { flag: '--vcd', file: flags.vcd, kind: 'vcd' },
      { flag: '--report', file: flags.report, kind: 'report' },
    ],
    { ...inputs, '--golden': flags.update ? undefined : flags.golden },
  );
}

export class Outputs {
  report: HtmlReport | undefined = undefined;
  private readonly all: Output[] = [];
  private json: AtomicFile | undefined = undefined;
  private junit: AtomicFile | undefined = undefined;
  private readonly testCases: TestCase[] = [];

  private constructor(
    private readonly flags: OutputFlags,
    private readonly terminal: Terminal,
  ) {}

  /** Opens the files first, so that a bad path wastes no run. Commits them unless `body` throws. */
  static async around(
    flags: OutputFlags,
    context: OutputContext,
    body: (outputs: Outputs) => Promise<void>,
  ): Promise<void> {
    checkFlags(flags, context);
    const outputs = new Outputs(flags, context.terminal);
    try {
      await outputs.open();
      await body(outputs);
      outputs.junit?.write(await junitXml(outputs.testCases));
      for (const output of outputs.all) output.commit?.();
    } finally {
      context.terminal.flush();
      for (const output of outputs.all) output.discard();
    }
  }

  async begin(run: RunInfo): Promise<void> {
    for (const output of this.all) await output.begin?.(run);
  }

  check(run: RunInfo): void {
    for (const output of this.all) output.check?.(run);
  }

  end(run: RunInfo, result: Result): void {
    for (const output of this.all) output.end?.(run, result);
  }

  /** Writes a verdict and its result, and sets the exit status. `print` is the terminal's form. */
  publish(verdict: { readonly ok: boolean }, result: Result, print: () => void): void {
    this.terminal.flush();
    if (this.flags.json) this.terminal.line(JSON.stringify(verdict));
    else print();
    this.json?.write(`${JSON.stringify(verdict)}\n`);
    if (this.junit) for (const testCase of testCasesOf(result)) this.testCases.push(testCase);
    if (!verdict.ok) process.exitCode = 1;
  }

  /** Each output's code is loaded only if it is asked for. */
  private async open(): Promise<void> {
    const { jsonFile, junit, record, vcd, report, golden, update, exact = false } = this.flags;
    const { all } = this;
    if (jsonFile !== undefined) all.push((this.json = new AtomicFile(jsonFile)));
    if (junit !== undefined) all.push((this.junit = new AtomicFile(junit)));
    if (record !== undefined) all.push((await import('./streamed.js')).recording(record));
    if (vcd !== undefined) all.push((await import('./streamed.js')).vcd(vcd));
    if (report !== undefined)
      all.push(
        (this.report = new (await import('../../report/html.js')).HtmlReport(report, ownCommand())),
      );
    if (golden === undefined) return;
    // Last of the files, so that it is not replaced when another cannot be written.
    const { goldenCheck, goldenUpdate } = await import('./golden.js');
    all.push(update ? goldenUpdate(golden, exact) : goldenCheck(golden, exact, this.report));
  }
}
