import { isAscii } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { InputError } from '../sim/errors.js';
import { lineTooLong, LONGEST_LINE } from '../trace/parse.js';
import { blockFor } from './block-for.js';
import { errorCode, withFile } from './file-error.js';

export const STDIN = '/dev/stdin';
const CHUNK_BYTES = 1 << 16;
const MAX_MEGABYTES = 16;

/** UTF-16, as PowerShell writes it, shows in a BOM or else in the zero bytes of its ASCII. */
function wideEncoding(head: Buffer): string | undefined {
  if (head.length < 2) return undefined;
  const [first, second] = head;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

/** Decodes as UTF-8, and falls back to Windows-1252 from the first chunk that is not valid. */
function narrowDecoder(): (bytes: Buffer) => string {
  let decoder = new TextDecoder('utf-8', { fatal: true });
  let betweenCharacters = true;
  return (bytes) => {
    if (betweenCharacters && isAscii(bytes)) return bytes.toString('latin1');
    betweenCharacters = isAscii(bytes.subarray(-1));
    try {
      return decoder.decode(bytes, { stream: true });
    } catch {
      decoder = new TextDecoder('windows-1252');
      // Unless it is streaming, Node 20 reads this code page as Latin-1, which has no dashes.
      return decoder.decode(bytes, { stream: true });
    }
  };
}

function decoderFor(head: Buffer): (bytes: Buffer) => string {
  const encoding = wideEncoding(head);
  if (encoding === undefined) return narrowDecoder();
  const decoder = new TextDecoder(encoding);
  return (bytes) => decoder.decode(bytes, { stream: true });
}

/** A pipe may have been left non-blocking by whatever else has it open. */
function readWhenReady(descriptor: number, buffer: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, buffer);
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      blockFor(2);
    }
  }
}

function* chunksOf(file: string, onRead?: (bytes: number) => void): Generator<string> {
  // Standard input may be a socket, which cannot be opened again by name.
  const descriptor = file === STDIN ? 0 : withFile(file, 'read', () => openSync(file, 'r'));
  try {
    const buffer = Buffer.alloc(CHUNK_BYTES);
    let decode: ((bytes: Buffer) => string) | undefined;
    for (let total = 0; ;) {
      const bytes = buffer.subarray(
        0,
        withFile(file, 'read', () => readWhenReady(descriptor, buffer)),
      );
      if (bytes.length === 0) return;
      onRead?.((total += bytes.length));
      const text = (decode ??= decoderFor(bytes))(bytes);
      if (text.includes('\0'))
        throw new InputError('This is not a text file.', 'Check the path.', { file });
      yield text;
    }
  } finally {
    if (file !== STDIN) closeSync(descriptor);
  }
}

/**
 * The lines of a text file, read as they are asked for, whatever its encoding and line ends.
 * `onRead` is told how many bytes have been read so far.
 */
export function* linesOf(file: string, onRead?: (bytes: number) => void): Generator<string> {
  let rest = '';
  let count = 0;
  for (const chunk of chunksOf(file, onRead)) {
    // A CR at the very end is kept back, since its LF may be in the next chunk.
    const text = rest + chunk;
    const lines = text.includes('\r') ? text.split(/\r\n|\r(?!$)|\n/) : text.split('\n');
    rest = lines.pop() ?? '';
    count += lines.length;
    for (let index = 0; index < lines.length; index++) yield lines[index] as string;
    if (rest.length > LONGEST_LINE) throw lineTooLong({ file, line: count + 1 });
  }
  if (rest !== '') yield rest.replace(/\r$/, '');
}

/** The whole of a small text file, with LF line ends. */
export function textOf(file: string): string {
  let text = '';
  for (const line of linesOf(file)) {
    text += `${line}\n`;
    if (text.length > MAX_MEGABYTES * 2 ** 20)
      throw new InputError(`This file is over ${MAX_MEGABYTES} MB.`, 'Check the path.', { file });
  }
  return text;
}
