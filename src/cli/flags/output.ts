import type { Command } from 'commander';

export interface OutputFlags {
  readonly json?: boolean;
  readonly jsonFile?: string;
  readonly junit?: string;
  readonly report?: string;
  readonly record?: string;
  readonly vcd?: string;
  readonly golden?: string;
  readonly update?: boolean;
  readonly exact?: boolean;
}

/** The outputs of every command that has a result. `report` says what its page shows. */
export function addResultFlags(command: Command, report: string): Command {
  return command
    .option('--json', 'print the result as one line of JSON')
    .option('--json-file <FILE>', 'write that JSON to a file')
    .option('--junit <FILE>', 'write the result as JUnit XML')
    .option('--report <FILE.html>', report);
}

/** Whether the result goes anywhere but to a person at the terminal. */
export const keepsResult = ({ json, jsonFile, junit, report }: OutputFlags): boolean =>
  Boolean(json ?? jsonFile ?? junit ?? report);

export function addOutputFlags(command: Command): Command {
  return addResultFlags(command, 'write the run as a page with plots')
    .option('--record <FILE.i2c>', 'write the run as a scenario that replays it')
    .option('--vcd <FILE>', 'write the wires and the nets, for PulseView or GTKWave')
    .option('--golden <FILE.i2c>', 'fail if the traffic differs from this trace or capture')
    .option('--update', 'update the golden trace from this run, if it passes')
    .option('--exact', 'with --golden, compare every message and ignore only timing');
}
