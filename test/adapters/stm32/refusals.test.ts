import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findRenode } from '../../../src/adapters/renode/launcher.js';
import { readPlatform } from '../../../src/adapters/repl/platform-file.js';
import { FAMILIES } from '../../../src/adapters/stm32/families.js';
import { readImage } from '../../../src/adapters/stm32/image.js';
import { biastwin, ROOT, scratch } from '../../support/command.js';
import { ARM_GCC } from '../../support/renode.js';
import { describeWith } from '../../support/tools.js';

const G0 = FAMILIES.find(({ name }) => name === 'STM32G0');
const vectors = (stack, reset) => Buffer.from(Uint32Array.of(stack, reset, 0xe7fee7fe).buffer);

describe('input that is refused before Renode runs', () => {
  it('says how to install Renode', () => {
    expect(() => findRenode({ PATH: '' })).toThrow(/not on PATH.*conda-forge renode-cli=1\.16\.1/);
    expect(() => findRenode({ BIASTWIN_RENODE: '/no/renode' })).toThrow(/BIASTWIN_RENODE, \/no/);
  });

  it('quotes a Renode that stops', () => {
    const folder = scratch({ 'a.bin': vectors(0x20001000, 0x08000009) });
    const args = ['mcu', join(folder, 'a.bin'), '--mcu', 'stm32g0', '--board', 'ISL78419'];
    const { status, stderr } = biastwin(args, { env: { BIASTWIN_RENODE: 'echo' } });
    expect(status).toBe(2);
    expect(stderr).toMatch(/Renode stopped\. It printed:\s+--console/);
  });

  it('gives up on a Renode that does not start within the timeout', () => {
    const folder = scratch({ 'a.bin': vectors(0x20001000, 0x08000009) });
    writeFileSync(join(folder, 'renode'), '#!/bin/sh\nexec sleep 100\n', { mode: 0o755 });
    const flags = ['--mcu', 'stm32g0', '--board', 'ISL78419', '--timeout', '200ms'];
    const env = { BIASTWIN_RENODE: join(folder, 'renode') };
    const { status, stderr } = biastwin(['mcu', join(folder, 'a.bin'), ...flags], { env });
    expect([status, stderr]).toEqual([1, expect.stringContaining('Renode had not started')]);
  });

  it.each([
    [0x20080000, 0x08000009, /stack starts at 0x20080000/],
    [0x20001000, 0x00000101, /reset vector, 0x00000101/],
  ])('refuses vectors of another memory map', (stack, reset, message) => {
    const file = join(scratch({ 'a.bin': vectors(stack, reset) }), 'a.bin');
    expect(() => readImage(file, G0)).toThrow(message);
  });

  it('drops the download of an SVD file, at any depth, and refuses any other', () => {
    const folder = scratch({
      'top.repl': 'using "soc.repl"\n',
      'soc.repl':
        'a: GPIOPort.X @ sysbus 0\nsysbus:\n    init:\n        ApplySVD @https://a.invalid/b\n',
      'rom.repl':
        '// https://a.invalid\nsysbus:\n    init:\n        LoadELF @https://a.invalid/b\n',
    });
    const { files, ports } = readPlatform(join(folder, 'top.repl'), []);
    expect(Object.values(files).join()).not.toMatch(/https/);
    expect(ports).toEqual([{ name: 'a', type: 'X' }]);
    expect(() => readPlatform(join(folder, 'rom.repl'), [])).toThrow(/rom\.repl:4: .*download/);
  });
});

describeWith([ARM_GCC], 'an ELF file for another STM32', () => {
  it('is refused for its CPU', () => {
    const file = join(scratch(), 'a.elf');
    const example = join(ROOT, 'examples/stm32');
    execFileSync('sh', [`${example}/build.sh`, `${example}/vcom.c`, file, '-mcpu=cortex-m4']);
    expect(() => readImage(file, G0)).toThrow(
      /for a Cortex-M4 or M7, but an STM32G0 has a Cortex-M0\+/,
    );
  });
});
