import { isAbsolute, relative } from 'node:path';
import { type Place, printable } from '../sim/errors.js';

/** Code that the firmware's author did not write: cores, HALs, kernels and run-time libraries. */
const LIBRARY_FILES = [
  /\/cores\/|\/libraries\/Wire\/|\/avr\/include\/|\/avr-libc|\/libgcc\/|\/newlib\/|^\/usr\/include\//,
  /\/STM32\w+_HAL_Driver\/|(^|\/)stm32\w+xx_(hal|ll)(?!_msp|_timebase)\w*\.[ch]$|\/CMSIS\//i,
  /(^|\/)stm32f(10x|4xx)_(i2c|gpio|rcc|dma|usart|tim)\.c$/,
  /\/FreeRTOS(-Kernel|\/Source)\/|(^|\/)startup_\w+\.s$|\/sdcc\/(include|lib)\//i,
  /\/native\/(include|preload)\//,
];
/** The line that calls a bus driver tells one transfer from another; a line inside it does not. */
const DRIVER_FUNCTION = /i2c|iic|twi(?!ce|ddle)|wire|scl|sda/i;
const MAX_CALLERS = 8;
const MAX_STACKS = 4096;

/** A source line, and the name of the function that it is in. */
export interface Frame {
  readonly file: string;
  readonly line: number;
  readonly name: string;
}

interface OwnFrame {
  readonly place: Place;
  readonly inDriver: boolean;
}

/** From the current folder, if it is within that. */
export function shortPath(file: string): string {
  const path = isAbsolute(file) ? relative('.', file) : file;
  return printable(path.startsWith('..') ? file : path);
}

const isOwn = ({ file, line }: Frame): boolean =>
  file !== '' && line > 0 && !LIBRARY_FILES.some((name) => name.test(file.replaceAll('\\', '/')));

/** Turns a call stack into the place that a finding names. */
export class SourceLines {
  private readonly frames = new Map<number, readonly OwnFrame[]>();
  /** Firmware that polls begins many transfers from a few stacks. */
  private readonly places = new Map<string, Place | undefined>();

  /** `framesAt` gives the line at an address, and then each call that it was inlined through. */
  constructor(private readonly framesAt: (address: number) => readonly Frame[]) {}

  /**
   * The innermost line outside libraries and bus drivers, with its callers. `stack` has byte
   * addresses, innermost first, each within its instruction: a return address less one.
   */
  placeOf(stack: readonly number[]): Place | undefined {
    const key = stack.join();
    if (this.places.has(key)) return this.places.get(key);
    const frames = stack.flatMap((address) => this.ownFramesAt(address));
    const first = frames.findIndex(({ inDriver }) => !inDriver);
    const place = placeFrom(frames.slice(Math.max(0, first)));
    if (this.places.size < MAX_STACKS) this.places.set(key, place);
    return place;
  }

  /** As `placeOf`, but a line in a bus driver is named too: for a crash or a hang. */
  innermost(stack: readonly number[]): Place | undefined {
    return placeFrom(stack.flatMap((address) => this.ownFramesAt(address)));
  }

  private ownFramesAt(address: number): readonly OwnFrame[] {
    let frames = this.frames.get(address);
    if (frames) return frames;
    frames = this.framesAt(address)
      .filter(isOwn)
      .map(({ file, line, name }) => ({
        place: { file: shortPath(file), line },
        inDriver: DRIVER_FUNCTION.test(name),
      }));
    this.frames.set(address, frames);
    return frames;
  }
}

function placeFrom([first, ...rest]: readonly OwnFrame[]): Place | undefined {
  // A recursive call is named once.
  const callers = [...new Set(rest.map(({ place }) => place))].slice(0, MAX_CALLERS);
  return first && callers.length > 0 ? { ...first.place, callers } : first?.place;
}
