import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Board } from '../../../src/board/board.js';
import { referencePlan } from '../../../src/board/planner.js';
import { readImage } from '../../../src/adapters/avr/image.js';
import { Memories } from '../../../src/adapters/avr/memories.js';
import { imageFirmware } from '../../../src/adapters/avr/firmware.js';
import { scratch } from '../../support/command.js';
import { describeWith } from '../../support/tools.js';
import { AVR_GCC, compile } from './build.js';

/** `rjmp .-2` at address 0. */
const LOOP = ':02000000FFCF30\n';
const END = ':00000001FF\n';

const read = (content, name = 'a.hex') => readImage(join(scratch({ [name]: content }), name));

describe('an Intel HEX image', () => {
  it.each([
    ['CRLF, lower case and Ctrl-Z', `${(LOOP + END).toLowerCase().replaceAll('\n', '\r\n')}\x1a`],
    ['UTF-16', Buffer.from(`\ufeff${LOOP}${END}`, 'utf16le')],
    ['a BOM and address records', `\ufeff:020000040000FA\n${LOOP}:0400000300000000F9\n${END}`],
  ])('is read with %s', (_, content) => {
    expect([...read(content).memories.flash.subarray(0, 3)]).toEqual([0xff, 0xcf, 0xff]);
  });

  it.each([
    ['', /is empty/],
    ['hello', /neither Intel HEX nor ELF/],
    [`:02000000FFCF31\n${END}`, /a\.hex:1: .*checksum should be 30/],
    [`${LOOP}:03000000FFCF2F\n`, /a\.hex:2: The record's byte count is 3/],
    [`${LOOP}:0200`, /a\.hex:2: ":0200" is not/],
    [LOOP, /cut short/],
    [LOOP + END + LOOP, /a\.hex:3: A record follows/],
    [END, /no code at address 0/],
    [`:020000040800F2\n${LOOP}${END}`, /a\.hex:2: .*8000001h, past .* 32 KB of flash/],
  ])('is refused if it is %j', (content, message) => {
    expect(() => read(content)).toThrow(message);
  });

  it('is told from a sketch, a folder and a missing file', () => {
    expect(() => read('void setup() {}', 'a.ino')).toThrow(/source code/);
    expect(() => readImage(scratch())).toThrow(/not a file/);
    expect(() => readImage(join(scratch(), 'a.hex'))).toThrow(/no such file/);
  });

  it('may hold any code at all without crashing the simulator', async () => {
    const code = fc.uint8Array({ minLength: 512, maxLength: 512 });
    const property = fc.asyncProperty(code, async (bytes) => {
      const memories = new Memories();
      for (let address = 0; address < 32768; address += 512) memories.load(address, bytes);
      const board = new Board(referencePlan('ISL78419'));
      const firmware = imageFirmware({ file: 'a.hex', format: 'hex', memories }, 16e6, 'capture');
      const { how } = await firmware.run({ board }, { forNs: 1e6 });
      return board.clock.now >= 1e6 || how === 'crashed';
    });
    await fc.assert(property, { seed: 1, numRuns: 50 });
  });
});

describeWith(AVR_GCC, 'an ELF image', () => {
  const empty = (...flags) =>
    compile(join(scratch({ 'a.c': 'int main(void) { return 0; }' }), 'a.c'), ...flags);

  it('loads what avr-objcopy puts in the HEX file', () => {
    const elf = compile('statuses.c');
    execFileSync('avr-objcopy', ['-O', 'ihex', elf, `${elf}.hex`]);
    expect(readImage(elf).memories).toEqual(readImage(`${elf}.hex`).memories);
  });

  it('is refused if it is for another chip, or is not linked', () => {
    expect(() => readImage(empty('-mmcu=atmega32u4'))).toThrow(/for the atmega32u4/);
    expect(() => readImage(empty('-c'))).toThrow(/object file/);
    expect(() => readImage('/bin/sh')).toThrow(/not for an AVR/);
  });
});
