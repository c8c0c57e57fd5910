import { InputError } from '../../sim/errors.js';
import type { Elf } from '../elf/elf.js';
import { type ImageFile, noResetVector, readImageFile } from '../image/file.js';
import { BUILD_REMEDY, Memories } from './memories.js';

const EF_AVR_MACH = 0x7f;
/** The families that the ATmega48, 88, 168 and 328 belong to. They share their registers. */
const FAMILIES = [4, 5];
const SAME_REGISTERS = /^atmega(48|88|168|328)(a|p|pa|pb)?$/;

export interface Image extends ImageFile {
  readonly memories: Memories;
}

/** avr-libc's start-up code leaves a note: "AVR", eight words, and the name of the device. */
const deviceOf = (bytes: Buffer): string | undefined =>
  /AVR\0[^]{32}\0(at[a-z0-9]{3,20})\0/.exec(bytes.toString('latin1'))?.[1];

function checkDevice({ bytes, flags }: Elf): void {
  const [device, family] = [deviceOf(bytes), flags & EF_AVR_MACH];
  if (device ? !SAME_REGISTERS.test(device) : !FAMILIES.includes(family))
    throw new InputError(`This image is for the ${device ?? `avr${family} family`}.`, BUILD_REMEDY);
}

export function readImage(file: string): Image {
  const memories = new Memories();
  const image = readImageFile(file, {
    family: 'avr',
    rawOrigin: /\.bin$/i.test(file) ? 0 : undefined,
    check: checkDevice,
    load: (address, bytes) => memories.load(address, bytes),
  });
  const [low, high] = memories.flash;
  if (low !== 0xff || high !== 0xff) return { ...image, memories };
  throw noResetVector(file);
}
