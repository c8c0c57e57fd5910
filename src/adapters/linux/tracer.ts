/**
 * Decides whether a run's first program is started under the tracer: see native/preload/tracer.c.
 */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { headOf } from '../../files/file-head.js';
import { InputError, quote } from '../../sim/errors.js';
import { MACHINES } from '../elf/elf.js';
import { findProgram } from '../find-program.js';

const HEAD_BYTES = 4096;
const ELF_HEADER_BYTES = 52;

/** Empty for a file that may be run but not read. */
function startOf(path: string): Buffer {
  try {
    return headOf(path, HEAD_BYTES);
  } catch {
    return Buffer.alloc(0);
  }
}

/** native/preload/exec.c checks every later program in the same way. */
function loadsLibrary(path: string, isInterpreter = false): boolean {
  const head = startOf(path).toString('latin1');
  const interpreter = /^#![ \t]*(\S+)/.exec(head)?.[1];
  if (interpreter !== undefined && !isInterpreter) return loadsLibrary(interpreter, true);
  return (
    !head.startsWith('\x7fELF') || (head.includes('ld-linux') && !head.includes('\x04\0\0\0Go\0\0'))
  );
}

/** An MCU's image is easily given to the wrong command. */
function refuseImage(name: string, path: string): void {
  const head = startOf(path);
  if (head.length < ELF_HEADER_BYTES || head.toString('latin1', 0, 4) !== '\x7fELF') return;
  const machine = head.readUInt16LE(18);
  // A 32-bit Arm program for Linux has the same number, and a note or a loader that says so.
  const isImage =
    Object.values<number>(MACHINES).includes(machine) &&
    !/GNU\0|Go\0\0|\/ld-/.test(head.toString('latin1'));
  if (!isImage) return;
  throw new InputError(
    `${quote(name)} is a firmware image, not a program for this computer.`,
    'Run it with biastwin mcu.',
  );
}

/** The command that runs `argv`. `folder` is the run's, and has the tracer in it. */
export function traced(
  argv: readonly string[],
  folder: string,
  bus: number,
  { cwd, env }: { readonly cwd?: string; readonly env?: Readonly<Record<string, string>> },
): readonly string[] {
  const [name = ''] = argv;
  const path = findProgram(name, env?.PATH ?? process.env.PATH, cwd);
  if (path === undefined) return argv;
  refuseImage(name, path);
  const hostHasDevice = [`/dev/i2c-${bus}`, `/dev/i2c/${bus}`].some((one) => existsSync(one));
  const mode = loadsLibrary(path) ? hostHasDevice && 'all' : 'one';
  return mode ? [join(folder, 'tracer'), mode, path, ...argv] : argv;
}
