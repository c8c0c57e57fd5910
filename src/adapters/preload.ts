// Builds native/preload/ on first use, and keeps the result in the user's cache.
import { execFile } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packagePath } from '../files/package.js';
import { InputError, messageOf, quote } from '../sim/errors.js';
import { cacheFolder } from './cache.js';

const FLAGS = ['-std=gnu11', '-O2', '-shared', '-fPIC', '-fvisibility=hidden', '-Wall', '-Wextra'];
/** So that no call of the library's lands in the program: see rebind.c. */
const BINDING = ['-static-libgcc', '-Wl,-Bsymbolic-functions,-z,now,-z,norelro'];
const LIBRARIES = ['-ldl', '-pthread', '-lrt'];
const SHARED_HEADERS = ['include/plain/biastwin_port.h', 'hdl/biastwin_testbench.h'];
const COMPILERS = ['cc', 'gcc', 'clang'];

export interface Preload {
  readonly library: string;
  /** Starts a program that will not load the library. */
  readonly tracer: string;
  /** See native/addon/map_file.c. Without it, programs only run more slowly. */
  readonly mapFile: ((fd: number, size: number) => ArrayBuffer | undefined) | undefined;
}

let library: Promise<Preload> | undefined;

/** The native parts that connect /dev/i2c-N to the twin. They are built on first use. */
export function preloadLibrary(): Promise<Preload> {
  library ??= findOrBuild().catch((error: unknown) => {
    library = undefined;
    throw error;
  });
  return library;
}

async function findOrBuild(): Promise<Preload> {
  if (process.platform !== 'linux' || !process.arch.endsWith('64')) {
    throw new InputError(
      `Running a program needs 64-bit Linux, and this is ${process.platform} on ${process.arch}.`,
      'Use a container or WSL 2, or use `biastwin mcu` or the library.',
    );
  }
  const folder = packagePath('native', 'preload');
  const own = readdirSync(folder).map((name) => join(folder, name));
  const files = [...own.sort(), ...SHARED_HEADERS.map((header) => packagePath('native', header))];
  const flags = [...FLAGS, ...BINDING, ...LIBRARIES];
  const what = 'the /dev/i2c library';
  const main = packagePath('native', 'tracer', 'main.c');
  return {
    library: await cachedLibrary({ name: 'preload', suffix: '.so', what, files, flags }),
    tracer: await cachedLibrary({
      name: 'tracer',
      suffix: '',
      what,
      files: [main],
      flags: ['-ldl'],
    }),
    mapFile: await loadAddon().catch(() => undefined),
  };
}

async function loadAddon(): Promise<Preload['mapFile']> {
  const files = [packagePath('native', 'addon', 'map_file.c')];
  // A sanitizer that CC asks for would stop Node itself.
  const flags = ['-O2', '-shared', '-fPIC', '-fno-sanitize=all'];
  const path = await cachedLibrary({
    name: 'map',
    suffix: '.node',
    what: 'the addon',
    files,
    flags,
  });
  const addon = { exports: {} };
  process.dlopen(addon, path);
  return typeof addon.exports === 'function' ? (addon.exports as Preload['mapFile']) : undefined;
}

interface Recipe {
  readonly name: string;
  readonly suffix: string;
  /** For a message. */
  readonly what: string;
  /** Its sources and headers. */
  readonly files: readonly string[];
  readonly flags: readonly string[];
}

/** The path of a shared library in the cache, which is built unless it is there already. */
export async function cachedLibrary({ name, suffix, what, files, flags }: Recipe): Promise<string> {
  const hash = createHash('sha256').update(flags.join(' '));
  for (const file of files) hash.update(readFileSync(file));
  const entry = `${name}-${process.arch}-${hash.digest('hex').slice(0, 16)}${suffix}`;
  const path = join(cacheFolder(entry), entry);
  if (existsSync(path)) return path;

  // Under a temporary name until it is complete, since other runs may be building it too.
  const unfinished = `${path}.${randomUUID()}`;
  try {
    const sources = files.filter((file) => file.endsWith('.c'));
    await compile(what, [...sources, '-o', unfinished, ...flags]);
    renameSync(unfinished, path);
  } finally {
    rmSync(unfinished, { force: true });
  }
  return path;
}

async function compile(what: string, args: string[]): Promise<void> {
  const chosen = process.env.CC?.trim();
  const candidates = chosen ? [chosen] : COMPILERS;
  for (const candidate of candidates) {
    const [command = '', ...options] = candidate.split(/\s+/);
    try {
      await promisify(execFile)(command, [...options, ...args]);
      return;
    } catch (error) {
      const { code, stderr = '' } = error as { code?: unknown; stderr?: string };
      if (code === 'ENOENT') continue;
      const lines = (stderr || messageOf(error)).split('\n');
      const cause = lines.find((line) => /error/i.test(line)) ?? lines[0];
      throw new InputError(
        `The C compiler ${quote(candidate)} could not build ${what}: ${cause}.`,
        "It must build for this machine, with glibc's headers (Debian: apt install gcc libc6-dev). CC names another.",
      );
    }
  }
  throw new InputError(
    `A C compiler is needed, once, to build ${what}, and none was found (tried ${candidates.join(', ')}).`,
    'Install one (Debian: apt install gcc libc6-dev), or name it in CC.',
  );
}
