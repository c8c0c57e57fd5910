import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Place } from '../../sim/errors.js';
import { Elf } from '../elf/elf.js';
import { elfLines } from '../elf/lines.js';
import { shortPath, type SourceLines } from '../source-lines.js';
import { parseStack, type Request } from './wire.js';

const MAX_CACHED = 10_000;

/** Adds to the line of a HAL call the lines that led to it, from the program's debug information. */
export class Callers {
  private readonly programs = new Map<string, SourceLines | undefined>();
  private readonly places = new Map<string, Place | undefined>();

  placeOf({ place, stack }: Request): Place | undefined {
    if (stack.length === 0) return place;
    const key = `${place?.file}:${place?.line}:${stack.toString('latin1')}`;
    if (this.places.has(key)) return this.places.get(key);
    if (this.places.size === MAX_CACHED) this.places.clear();
    const found = withCallers(place, this.lookUp(stack));
    this.places.set(key, found);
    return found;
  }

  private lookUp(stack: Buffer): Place | undefined {
    const { program, addresses } = parseStack(stack);
    if (program.endsWith('\0')) return scriptPlace(program.split('\0'), addresses);
    try {
      if (!this.programs.has(program))
        this.programs.set(program, elfLines(new Elf(readFileSync(program))));
      return this.programs.get(program)?.innermost(addresses);
    } catch {
      // A program that cannot be read still runs, and the call's own line is still known.
      this.programs.set(program, undefined);
      return undefined;
    }
  }
}

function scriptPlace(paths: readonly string[], lines: readonly number[]): Place | undefined {
  const [innermost, ...callers] = lines.map((line, index) => ({
    file: shortPath(paths[index] ?? ''),
    line,
  }));
  return innermost && callers.length > 0 ? { ...innermost, callers } : innermost;
}

/** `called` is from the HAL's macro, so a call through a function pointer has none. */
function withCallers(called: Place | undefined, traced: Place | undefined): Place | undefined {
  if (!called || !traced) return called ?? traced;
  const { callers = [], ...innermost } = traced;
  const frames = [innermost, ...callers];
  const own = frames.findIndex(({ file }) => basename(file) === basename(called.file));
  return own + 1 < frames.length ? { ...called, callers: frames.slice(own + 1) } : called;
}
