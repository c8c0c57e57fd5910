import { statSync } from 'node:fs';
import type { Contents } from '../board/plan.js';
import { InputError } from '../sim/errors.js';
import { withFile } from './file-error.js';
import { headOf } from './file-head.js';
import { isIntelHex, readIntelHex } from './intel-hex.js';

const LARGEST_BYTES = 2 ** 20;
/** A binary may well begin with a colon, but not with a whole record. */
const RECORD = /^[^:]*:[\da-f]{10}/i;

/** What a memory holds: Intel HEX, or else the bytes themselves. */
export function readContents(file: string): Contents {
  const refuse = (problem: string, remedy: string): never => {
    throw new InputError(problem, remedy, { file });
  };
  if (!withFile(file, 'read', () => statSync(file)).isFile())
    refuse('This is not a file.', 'Check the path.');
  const bytes = headOf(file, LARGEST_BYTES + 1);
  const text = bytes.toString('latin1').replaceAll('\0', '');
  if (bytes.length > LARGEST_BYTES) refuse('This file is over 1 MB.', 'Check the path.');
  if (bytes.length === 0) refuse('This file is empty.', 'Check the path.');
  if (isIntelHex(bytes) && RECORD.test(text)) {
    const records: Contents[number][] = [];
    readIntelHex(file, (offset, data) => records.push({ offset, bytes: [...data] }));
    return records;
  }
  const isDump =
    bytes.length >= 16 &&
    /^(?:[\s,:]|\xef\xbb\xbf|\xff\xfe)*(?:(?:0x)?[\da-f]{2}[\s,:]*){8}/i.test(text);
  if (/\.(i?hex|ihx)$/i.test(file) || (isDump && /\.txt$/i.test(file)))
    refuse(
      'This is not Intel HEX, and its name is not that of a binary file.',
      'Convert a hex dump to binary with xxd -r -p.',
    );
  return [{ offset: 0, bytes: [...bytes] }];
}
