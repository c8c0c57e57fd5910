import type { Command } from 'commander';
import { CORNERS } from '../../blocks/figure.js';
import type { Settings } from '../../board/settings.js';
import { parseRuleName } from '../../rules/catalogue.js';
import { InputError, quote } from '../../sim/errors.js';
import { pickName } from '../../sim/names.js';
import { parseCount } from '../../trace/parse.js';
import { inFlag, readFlag } from './parse.js';

/** The flags that say which board is run, and how it is checked. */
export interface BoardFlags {
  readonly board?: string;
  readonly state?: string;
  readonly cold?: boolean;
  readonly corner?: string;
  readonly option?: readonly string[];
  readonly allow?: readonly string[];
  readonly strict?: boolean;
  readonly seed?: string;
  readonly expect?: readonly string[];
  readonly scenario?: string;
}

/** For commander: a flag that may be given several times. */
const repeated = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

export function addBoardFlags(command: Command): Command {
  return command
    .option('--board <PART|FILE.yaml>', 'a built-in board (see biastwin chips) or a board file')
    .option('--state <FILE>', 'keep NVM and wear in this file, from run to run')
    .option('--cold', 'apply power at time 0, instead of starting with the rails settled')
    .option('--corner <min|typ|max>', "which column of the datasheets' figures to use")
    .option('--option <ID.NAME=VALUE>', "set a chip's option or figure (may repeat)", repeated)
    .option('--allow <RULE>', 'tolerate a finding (may repeat)', repeated)
    .option('--strict', 'fail on warnings too')
    .option('--seed <N>', 'the seed of torn stores and of the panel (default: 1)')
    .option(
      '--expect <EXPECTATION>',
      "checked at the end, such as 'vcom = 3.2V +- 10mV' (may repeat)",
      repeated,
    )
    .option('--scenario <FILE.i2c>', 'stimuli and expectations to play alongside');
}

function optionOf(text: string): NonNullable<Settings['options']>[number] {
  const [, name, value] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  const place = { file: '--option' };
  if (name !== undefined && value !== undefined)
    return [name.trim(), { value: value.trim(), place }];
  throw new InputError(
    `${quote(text)} has no value.`,
    'Write it as max8738.busyNacks=address.',
    place,
  );
}

export function settingsFromFlags({
  cold,
  corner,
  option,
  allow,
  strict,
  seed,
}: BoardFlags): Settings {
  return {
    cold,
    strict,
    corner: readFlag('--corner', corner, (text) => pickName('corner', text, CORNERS)),
    seed: readFlag('--seed', seed, parseCount),
    options: option?.map(optionOf),
    allow: inFlag('--allow', () => allow?.flatMap((names) => names.split(',')).map(parseRuleName)),
  };
}
