/** A Renode of our own: it has two pipes to this process, opens no port, and ends when they close. */
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { packagePath } from '../../files/package.js';
import { InputError } from '../../sim/errors.js';
import { cacheFolder, isOneWord } from '../cache.js';
import { HOW_TO_INSTALL, type Launcher, RENODE_VERSION } from './launcher.js';

const QUOTED_CHARACTERS = 1500;

export interface Script {
  /** Files of native/renode, to be compiled. */
  readonly sources: readonly string[];
  /** Files that the commands name as `$ORIGIN/NAME`. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
  /** Where it looks for the files that a platform names. */
  readonly folder?: string;
  /** Monitor commands. The last one serves the link, and never returns. */
  readonly commands: readonly string[];
}

/** Both ends of a pipe that blocks, which those that `spawn` makes do not. */
function openPipe(path: string): { reading: number; writing: number } {
  const both = fs.openSync(path, 'r+');
  const ends = { reading: fs.openSync(path, 'r'), writing: fs.openSync(path, 'w') };
  fs.closeSync(both);
  return ends;
}

function writeScript(folder: string, { sources, files = {}, commands }: Script): string {
  const texts = sources.map((name) => fs.readFileSync(packagePath('native/renode', name), 'utf8'));
  // Renode compiles one file at a time, and each takes seconds.
  const using = /^using .*;$/gm;
  const usings = new Set(texts.join('\n').match(using));
  const code = [...usings, ...texts.map((text) => text.replace(using, ''))].join('\n');
  const script = ['include $ORIGIN/twin.cs', 'mach create', 'logLevel 3', ...commands, ''];
  const config = '[general]\ncompiler-cache-enabled = True\n';
  const all = { ...files, config, 'twin.cs': code, 'twin.resc': script.join('\n') };
  for (const [name, content] of Object.entries(all)) fs.writeFileSync(join(folder, name), content);
  return join(folder, 'twin.resc');
}

/** Where Renode keeps what it has compiled, which suits only that Renode. */
function settingsFolder(command: string): string {
  const identity = `${fs.realpathSync(command)} ${fs.statSync(command).mtimeMs}`;
  const entry = `renode-${createHash('sha256').update(identity).digest('hex').slice(0, 16)}`;
  const folder = join(cacheFolder(entry), entry);
  fs.mkdirSync(folder, { recursive: true });
  return folder;
}

export class RenodeProcess {
  readonly input: number;
  readonly output: number;
  private readonly child: ChildProcess;
  private readonly exited: Promise<unknown>;
  private readonly folder = fs.mkdtempSync(
    join(isOneWord(tmpdir()) ? tmpdir() : '/tmp', 'biastwin-renode-'),
  );
  private readonly log: number;
  private closed = false;

  constructor({ command, env }: Launcher, script: Script) {
    const { folder } = this;
    execFileSync('mkfifo', ['down', 'up', 'console'], { cwd: folder });
    const [down, up] = [openPipe(join(folder, 'down')), openPipe(join(folder, 'up'))];
    const log = fs.openSync(join(folder, 'log'), 'w');
    this.log = fs.openSync(join(folder, 'log'), 'r');
    // Without --console, its monitor would listen on port 1234 of every interface.
    const flags = ['--console', '--disable-gui', '--plain', '--config', join(folder, 'config')];
    // At the end of its input the console would spin, so it gets an input that never ends.
    const consoleInput = fs.openSync(join(folder, 'console'), 'r+');
    // It reaches the quit only if a command of the script has failed.
    this.child = spawn(command, [...flags, '-e', 'quit', writeScript(folder, script)], {
      env: { ...env, TMPDIR: folder, XDG_CONFIG_HOME: settingsFolder(command) },
      cwd: script.folder,
      stdio: [consoleInput, log, log, down.reading, up.writing],
      // Ctrl-C is for the twin, which needs Renode to say where the firmware was.
      detached: true,
    });
    this.exited = new Promise((done) => this.child.once('exit', done).once('error', done));
    for (const descriptor of [consoleInput, log, down.reading, up.writing])
      fs.closeSync(descriptor);
    [this.input, this.output] = [up.reading, down.writing];
    this.child.unref();
    process.on('exit', this.cleanUp);
  }

  /** For when the pipes have closed from Renode's side. */
  get failure(): InputError {
    const log = stripVTControlCharacters(fs.readFileSync(this.log, 'utf8'));
    const output = log.replace(/[^\P{Cc}\n]/gu, '').trim();
    return new InputError(
      `Renode stopped. ${output ? `It printed:\n${output.slice(-QUOTED_CHARACTERS)}\n` : 'It printed nothing.'}`,
      `The twin is made for Renode ${RENODE_VERSION}. ${HOW_TO_INSTALL}`,
    );
  }

  /** Once Renode has started it needs none, and a twin that is killed could not remove them. */
  removeFiles(): void {
    fs.rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  /** Also ends a read that is waiting for it. */
  kill(): void {
    const { pid, exitCode, signalCode } = this.child;
    // Its launcher may be a script that does not exec.
    if (pid !== undefined && exitCode === null && signalCode === null)
      process.kill(-pid, 'SIGKILL');
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    this.child.ref();
    this.kill();
    await this.exited;
    process.off('exit', this.cleanUp);
    for (const descriptor of [this.input, this.output, this.log]) fs.closeSync(descriptor);
    this.cleanUp();
  }

  private readonly cleanUp = (): void => {
    this.kill();
    this.removeFiles();
  };
}
