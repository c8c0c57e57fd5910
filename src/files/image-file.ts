import { statSync } from 'node:fs';
import { headOf } from './file-head.js';
import { isIntelHex } from './intel-hex.js';

export const isElf = (bytes: Buffer): boolean => bytes.toString('latin1', 0, 4) === '\x7fELF';

/** By extension, or else by content. A pipe cannot be read twice, so it is not sniffed. */
export function isImageFile(file: string): boolean {
  if (/\.(elf|hex|ihx|bin)$/i.test(file)) return true;
  const head = statSync(file, { throwIfNoEntry: false })?.isFile() && headOf(file, 256);
  return head ? isElf(head) || isIntelHex(head) : false;
}
