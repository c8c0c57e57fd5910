import { inflateSync } from 'node:zlib';
import { InputError } from '../../sim/errors.js';
import { Cursor } from './cursor.js';

export const MACHINES = { arm: 40, avr: 83, i8051: 165 } as const;

const ET_REL = 1;
const PT_LOAD = 1;
const STT_FUNC = 2;
const SHF_COMPRESSED = 0x800;
const ELFCOMPRESS_ZLIB = 1;
const MAX_SECTION_BYTES = 2 ** 29;

export interface Segment {
  /** Where a programmer writes it, which for `.data` is not where it runs. */
  readonly address: number;
  readonly bytes: Buffer;
}

interface ElfSymbol {
  readonly name: string;
  /** A Thumb function's is without its low bit. */
  readonly address: number;
  readonly size: number;
  readonly isFunction: boolean;
}

interface Section {
  readonly name: number;
  readonly flags: number;
  readonly offset: number;
  readonly size: number;
}

const damaged = (): InputError =>
  new InputError('The ELF file is cut short or damaged.', 'Build it again.');

/** Gives `fallback` if `read` runs off the end of its data: debug information is optional. */
export function unlessDamaged<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof RangeError) return fallback;
    throw error;
  }
}

/** An ELF file of 32 or 64 bits. Of a big-endian one, only `machine` is right. */
export class Elf {
  readonly machine: number;
  readonly isObjectFile: boolean;
  readonly entry: number;
  readonly flags: number;
  private readonly wordSize: number;
  private readonly programHeaders: readonly number[];
  private readonly sections = new Map<string, Section>();
  private symbolTable: readonly ElfSymbol[] | undefined = undefined;

  constructor(readonly bytes: Buffer) {
    const word = (this.wordSize = bytes[4] === 2 ? 8 : 4);
    const header = new Cursor(this.slice(0, 40 + 3 * word), 16);
    this.isObjectFile = header.uint(2) === ET_REL;
    this.machine = bytes[5] === 2 ? bytes.readUInt16BE(18) : bytes.readUInt16LE(18);
    this.entry = header.skip(6).uint(word);
    const [phoff, shoff] = [header.uint(word), header.uint(word)];
    this.flags = header.uint(4);
    const table = (first: number): number[] => {
      const stride = header.uint(2);
      return Array.from({ length: header.uint(2) }, (_, index) => first + index * stride);
    };
    header.skip(2);
    this.programHeaders = table(phoff);
    const sectionHeaders = table(shoff);
    unlessDamaged(() => this.readSections(sectionHeaders, header.uint(2)), undefined);
  }

  /** What a programmer writes to the chip. */
  get segments(): Segment[] {
    const word = this.wordSize;
    return this.programHeaders.flatMap((start) => {
      const header = new Cursor(this.slice(start, 5 * word));
      const type = header.uint(4);
      const offset = header.skip(word - 4).uint(word);
      const [address, size] = [header.skip(word).uint(word), header.uint(word)];
      return type === PT_LOAD && size > 0 ? [{ address, bytes: this.slice(offset, size) }] : [];
    });
  }

  get symbols(): readonly ElfSymbol[] {
    return (this.symbolTable ??= unlessDamaged(() => this.readSymbols(), []));
  }

  symbol(name: string): ElfSymbol | undefined {
    return this.symbols.find((symbol) => symbol.name === name);
  }

  functionAt(address: number): ElfSymbol | undefined {
    return this.symbols.find(
      (each) => each.isFunction && address >= each.address && address < each.address + each.size,
    );
  }

  /** Empty if there is no such section, or it cannot be read. */
  section(name: string): Buffer {
    const { offset = 0, size = 0, flags = 0 } = this.sections.get(name) ?? {};
    const content = this.bytes.subarray(offset, offset + size);
    if (!(flags & SHF_COMPRESSED)) return content;
    try {
      const packed = content.subarray(3 * this.wordSize);
      if (content[0] === ELFCOMPRESS_ZLIB)
        return inflateSync(packed, { maxOutputLength: MAX_SECTION_BYTES });
    } catch {
      // The program can still be run.
    }
    return Buffer.alloc(0);
  }

  private slice(offset: number, length: number): Buffer {
    if (offset + length > this.bytes.length) throw damaged();
    return this.bytes.subarray(offset, offset + length);
  }

  private readSections(headers: readonly number[], namesIndex: number): void {
    const word = this.wordSize;
    const all = headers.map((start): Section => {
      const header = new Cursor(this.bytes, start);
      const [name, flags] = [header.uint(4), header.skip(4).uint(word)];
      return { name, flags, offset: header.skip(word).uint(word), size: header.uint(word) };
    });
    const names = all[namesIndex]?.offset ?? 0;
    for (const section of all)
      this.sections.set(new Cursor(this.bytes, names + section.name).text(), section);
  }

  private readSymbols(): ElfSymbol[] {
    const [table, names] = [new Cursor(this.section('.symtab')), this.section('.strtab')];
    const symbols: ElfSymbol[] = [];
    while (!table.done) {
      const name = new Cursor(names, table.uint(4)).text();
      const early = this.wordSize === 8 ? table.uint(4) : undefined;
      const [value, size] = [table.uint(this.wordSize), table.uint(this.wordSize)];
      const isFunction = ((early ?? table.uint(4)) & 0x0f) === STT_FUNC;
      const thumb = isFunction && this.machine === MACHINES.arm ? value % 2 : 0;
      symbols.push({ name, address: value - thumb, size, isFunction });
    }
    return symbols;
  }
}
