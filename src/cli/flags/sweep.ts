import type { Command } from 'commander';
import { FIRMWARE_OPTIONS, type FirmwareSpec } from '../../adapters/firmware.js';
import { FAULT_KINDS } from '../../board/faults/fault.js';
import { InputError } from '../../sim/errors.js';
import { flagOf } from '../../sim/options.js';
import type { SweepKind } from '../../sweep/kind.js';
import { commandLine } from '../command-line.js';
import { addImageFlags, addLimitFlags, addProgramFlags, type FirmwareFlags } from './firmware.js';
import { addBoardFlags, type BoardFlags } from './board.js';
import { addResultFlags, type OutputFlags } from './output.js';

export interface SweepFlags extends BoardFlags, FirmwareFlags, OutputFlags {
  readonly case?: string;
  readonly shard?: string;
  readonly jobs?: string;
  readonly hangAfter?: string;
  readonly step?: string;
  readonly faults?: string;
  readonly everyPoll?: boolean;
  readonly boots?: string;
}

const ONLY_FOR = {
  step: 'power-cut',
  faults: 'faults',
  everyPoll: 'faults',
  boots: 'wear',
} as const;

const NOUNS = { program: 'a program', image: 'an image' };

/** These choose cases or outputs, and have no bearing on one case's result. */
const NOT_REPEATED = [
  ...Object.keys(ONLY_FOR),
  ...['case', 'shard', 'jobs', 'json', 'jsonFile', 'junit', 'report'],
];

export function addSweepFlags(command: Command): Command {
  addImageFlags(addProgramFlags(addLimitFlags(addBoardFlags(command))))
    .option('--hang-after <TIME>', 'count a case as hung after this much virtual time')
    .option('--step <TIME>', 'power-cut: the time between cuts in a store (default: 1% of it)')
    .option('--faults <LIST>', `faults: only these, of ${FAULT_KINDS.join(',')}`)
    .option(
      '--every-poll',
      'faults: inject at every attempt of a poll, not only the first and last',
    )
    .option('--boots <N>', 'wear: how many boots (default: until a part passes its rating)')
    .option('--case <CASE>', 'run only this case, and print it in full')
    .option('--shard <K/N>', 'run only the Kth of N shards of the cases')
    .option('-j, --jobs <N>', 'how many cases run at once (default: one per core)');
  return addResultFlags(command, "write a page with the outcomes along the run's timeline");
}

/** Refuses a flag that would do nothing. */
export function checkFlags(
  flags: SweepFlags,
  kind: SweepKind,
  firmware: FirmwareSpec['kind'],
): void {
  for (const [name, only] of Object.entries(ONLY_FOR)) {
    if (name in flags && kind !== only)
      throw new InputError(`${flagOf(name)} is for sweep ${only}.`, 'Leave it out.');
  }
  const takes = (kind: FirmwareSpec['kind']): readonly string[] =>
    kind === 'scenario' ? [] : [...FIRMWARE_OPTIONS[kind], 'hangAfter'];
  for (const name of Object.keys(flags).filter((name) => !takes(firmware).includes(name))) {
    const others = (['program', 'image'] as const).filter((other) => takes(other).includes(name));
    const nouns = others.map((other) => NOUNS[other]).join(' or ');
    if (nouns) throw new InputError(`${flagOf(name)} is for ${nouns}.`, 'Leave it out.');
  }
}

/** The command that runs one case alone. `target` is a scenario, an image, or "--" and a program. */
export function commandFor(
  kind: SweepKind,
  flags: SweepFlags,
  target: readonly string[],
  id: string,
): string {
  const kept = Object.entries(flags).filter(([name]) => !NOT_REPEATED.includes(name));
  const words = [...kept, ['case', id] as const].flatMap(([name, given]) =>
    [given as string | string[] | true]
      .flat()
      .flatMap((value) => (value === true ? [flagOf(name)] : [flagOf(name), value])),
  );
  return commandLine(['sweep', kind, ...words, ...target]);
}
