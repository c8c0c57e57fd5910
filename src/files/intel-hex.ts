import { at, InputError, quote } from '../sim/errors.js';
import { hex } from '../sim/units.js';
import { linesOf } from './text-file.js';

const REMEDY = 'Make the file again, as with objcopy -O ihex.';

enum Type {
  Data,
  End,
  Segment,
  StartSegment,
  Linear,
  StartLinear,
}

/** The count, the address, the type and the checksum. */
const FRAME_BYTES = 5;

function parseRecord(text: string): { type: Type; offset: number; data: Buffer } {
  if (!/^:[0-9a-f]{10,520}$/i.test(text) || text.length % 2 === 0)
    throw new InputError(`${quote(text)} is not an Intel HEX record.`, REMEDY);
  const bytes = Buffer.from(text.slice(1), 'hex');
  const data = bytes.subarray(FRAME_BYTES - 1, -1);
  if (data.length !== bytes[0])
    throw new InputError(
      `The record's byte count is ${bytes[0]}, but it has ${data.length} bytes.`,
      REMEDY,
    );
  const checksum = -bytes.subarray(0, -1).reduce((sum, byte) => sum + byte, 0) & 0xff;
  if (checksum !== bytes.at(-1))
    throw new InputError(`The record is damaged: its checksum should be ${hex(checksum)}.`, REMEDY);
  return { type: bytes.readUInt8(3), offset: bytes.readUInt16BE(1), data };
}

/** A colon comes first, after any byte-order mark, blank lines and the zeros of UTF-16. */
export const isIntelHex = (bytes: Buffer): boolean =>
  /^[\xef\xbb\xbf\xfe\xff\0\s]*:/.test(bytes.toString('latin1', 0, 256));

/** Gives `load` the data of each record. An error from `load` gets the record's line. */
export function readIntelHex(file: string, load: (address: number, data: Buffer) => void): void {
  let base = 0;
  let ended = false;
  const take = (text: string): void => {
    const { type, offset, data } = parseRecord(text);
    if (ended) throw new InputError('A record follows the end-of-file record.', REMEDY);
    if (type === Type.Data) load(base + offset, data);
    else if (type === Type.End) ended = true;
    else if (type === Type.Segment && data.length === 2) base = data.readUInt16BE() * 0x10;
    else if (type === Type.Linear && data.length === 2) base = data.readUInt16BE() * 0x10000;
    else if (type !== Type.StartSegment && type !== Type.StartLinear)
      throw new InputError(`Intel HEX has no record of type ${hex(type)} and this size.`, REMEDY);
  };
  let line = 0;
  for (const text of linesOf(file)) {
    line++;
    // DOS tools end a file with Ctrl-Z.
    const record = text.replace('\x1a', '').trim();
    if (record !== '') at({ file, line }, () => take(record));
  }
  if (ended) return;
  throw new InputError('The file is cut short: it has no end-of-file record.', REMEDY, { file });
}
