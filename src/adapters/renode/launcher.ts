import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { InputError } from '../../sim/errors.js';
import { findProgram } from '../find-program.js';

export const RENODE_VERSION = '1.16.1';

export const HOW_TO_INSTALL =
  `Install it with "micromamba create -p ~/renode -c conda-forge renode-cli=${RENODE_VERSION}", ` +
  'and set BIASTWIN_RENODE=~/renode/bin/renode. Or put the renode of renode.io on PATH.';

export interface Launcher {
  readonly command: string;
  readonly env: NodeJS.ProcessEnv;
  /** Where its own platform files may be. */
  readonly roots: readonly string[];
}

/** Finds Renode, with what conda's launcher needs when its environment has not been activated. */
export function findRenode(env: NodeJS.ProcessEnv = process.env): Launcher {
  if (process.platform === 'win32')
    throw new InputError('Renode cannot be linked to the twin on Windows.', 'Run it under WSL.');
  const name = env.BIASTWIN_RENODE || 'renode';
  // An empty entry would mean the current folder.
  const path = env.PATH?.split(delimiter).filter(Boolean).join(delimiter);
  const command = findProgram(name, path || undefined);
  if (command === undefined) {
    const why = env.BIASTWIN_RENODE
      ? `BIASTWIN_RENODE, ${name}, is not a program`
      : 'it is not on PATH';
    throw new InputError(`This image runs in Renode, but ${why}.`, HOW_TO_INSTALL);
  }
  const prefix = dirname(dirname(realpathSync(command)));
  const dotnet = join(prefix, 'lib/dotnet');
  const isConda = existsSync(join(prefix, 'libexec/renode-cli')) && existsSync(dotnet);
  return {
    command,
    roots: [join(prefix, 'share/renode-cli'), dirname(realpathSync(command)), '/opt/renode'],
    env: {
      ...env,
      ...(isConda && { CONDA_PREFIX: prefix, DOTNET_ROOT: dotnet }),
      DOTNET_CLI_TELEMETRY_OPTOUT: '1',
      DOTNET_LTTNG: '0',
      // Profiling its own code costs more than it gains in a run.
      DOTNET_TieredPGO: '0',
      // Otherwise .NET opens a socket for debuggers, and leaves it behind.
      DOTNET_EnableDiagnostics: '0',
    },
  };
}
