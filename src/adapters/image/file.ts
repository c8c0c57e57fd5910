/** Reads a firmware image for any CPU. Its content tells its format, whatever its name. */
import { readFileSync, statSync } from 'node:fs';
import { withFile } from '../../files/file-error.js';
import { isElf } from '../../files/image-file.js';
import { isIntelHex, readIntelHex } from '../../files/intel-hex.js';
import { at, InputError } from '../../sim/errors.js';
import { Elf } from '../elf/elf.js';
import { type Omf, readOmf } from './omf.js';
import { checkCode, checkMachine, type CpuFamily } from './other-cpu.js';

const MAX_BYTES = 64 * 2 ** 20;
export const IMAGE_REMEDY = 'Give the .hex or .elf file that the build made.';

export interface ImageFile {
  readonly file: string;
  readonly format: 'elf' | 'hex' | 'omf' | 'bin';
  readonly elf?: Elf;
  readonly omf?: Omf;
}

interface Loader {
  /** Without this, the image may be for any CPU. */
  readonly family?: CpuFamily;
  /** Where a raw binary goes. Without this, one is refused. */
  readonly rawOrigin?: number;
  /** Sees an ELF file before any of it is loaded. */
  readonly check?: (elf: Elf) => void;
  /** Takes each piece of the image. What it throws is blamed on the file, and on a HEX file's line. */
  readonly load: (address: number, bytes: Buffer) => void;
}

export const noResetVector = (file: string): InputError =>
  new InputError('The image has no code at address 0, where the CPU starts.', IMAGE_REMEDY, {
    file,
  });

function contentOf(file: string): Buffer {
  const stats = statSync(file);
  if (stats.isFile() && stats.size <= MAX_BYTES) return readFileSync(file);
  const problem = stats.isFile() ? 'This file is over 64 MB.' : 'This is not a file.';
  throw new InputError(problem, IMAGE_REMEDY);
}

const isText = (bytes: Buffer): boolean => !/[^\P{Cc}\s]|\ufffd/u.test(bytes.toString());

function loadOmf(omf: Omf, { family, load }: Loader): Omf {
  if (family !== 'i8051')
    throw new InputError("This is an 8051 linker's OMF-51 file.", 'Give --mcu 8051.');
  if (omf.segments.length === 0) {
    throw new InputError(
      'This OMF-51 file is not linked, or is in the later format of LX51.',
      'Give the HEX file (in Keil: Options for Target, Output, Create HEX File).',
    );
  }
  for (const { address, bytes } of omf.segments) load(address, bytes);
  return omf;
}

function loadElf(bytes: Buffer, { family, check, load }: Loader): Elf {
  const elf = new Elf(bytes);
  if (family) checkMachine(elf, family);
  if (elf.isObjectFile)
    throw new InputError('This is an object file, not a program.', 'Link it first.');
  check?.(elf);
  for (const segment of elf.segments) load(segment.address, segment.bytes);
  return elf;
}

function parse(file: string, bytes: Buffer, loader: Loader): ImageFile {
  const { family, rawOrigin, load } = loader;
  if (isElf(bytes)) return { file, format: 'elf', elf: loadElf(bytes, loader) };
  if (isIntelHex(bytes)) {
    readIntelHex(file, (address, data) => {
      const isVectors = address === 0 || address === 0x08000000;
      if (family && isVectors) checkCode(data, family);
      load(address, data);
    });
    return { file, format: 'hex' };
  }
  if (bytes.length === 0) throw new InputError('This file is empty.', IMAGE_REMEDY);
  if (/\.(ino|pde|c|cpp|s|asm|a51)$/i.test(file))
    throw new InputError('This is source code, not an image.', `Compile it first. ${IMAGE_REMEDY}`);
  const omf = readOmf(bytes);
  if (omf) return { file, format: 'omf', omf: loadOmf(omf, loader) };
  if (family) checkCode(bytes, family);
  if (rawOrigin === undefined || /\.(hex|ihx|elf)$/i.test(file) || isText(bytes))
    throw new InputError('This is neither Intel HEX nor ELF.', IMAGE_REMEDY);
  load(rawOrigin, bytes);
  return { file, format: 'bin' };
}

export function readImageFile(file: string, loader: Loader): ImageFile {
  return at({ file }, () => {
    const bytes = withFile(file, 'read', () => contentOf(file));
    return parse(file, bytes, loader);
  });
}
