/** What the first reads of a capture show of a memory whose contents and pointer are unknown. */
import type { Preload } from '../../board/settings.js';
import type { ChipObserver } from './chip-observer.js';

/**
 * The lowest address that the pointer can have begun at: the bytes that were read before it was set
 * must not contradict those read from known addresses, or the `stated` contents. `undefined` if
 * every address does.
 */
export function pointerOf(
  { chip, firstReads, readsBeforePointer }: ChipObserver,
  stated?: Uint8Array,
): number | undefined {
  const size = chip.parts.nvm?.bytes.length ?? 0;
  const early = [...readsBeforePointer];
  for (let pointer = 0; pointer < size; pointer++) {
    const fits = ([offset, byte]: [number, number]): boolean => {
      const at = (pointer + offset) % size;
      return (stated?.[at] ?? firstReads.get(at) ?? byte) === byte;
    };
    if (early.every(fits)) return pointer;
  }
  return undefined;
}

/** A byte that was stored before any read of it is taken to have differed, so as to blame nobody. */
export function contentsOf({
  chip,
  firstReads,
  readsBeforePointer,
  firstStores,
}: ChipObserver): Preload[] {
  const { nvm, registers } = chip.parts;
  // A register that nothing wrote was stored as it had been loaded.
  const written = [...firstStores].filter(([offset]) => !registers?.isAsLoaded(offset));
  const known = new Map([
    ...written.map(([offset, byte]) => [offset, ~byte & 0xff] as const),
    ...firstReads,
    ...readsBeforePointer,
  ]);
  const runs: { id: string; offset: number; bytes: number[] }[] = [];
  for (const [offset, read] of [...known].sort(([a], [b]) => a - b)) {
    const byte = nvm?.masked(offset, read) ?? read;
    const last = runs.at(-1);
    if (last && last.offset + last.bytes.length === offset) last.bytes.push(byte);
    else runs.push({ id: chip.id, offset, bytes: [byte] });
  }
  return runs;
}
