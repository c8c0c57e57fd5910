import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ROOT, scratch } from '../../support/command.js';
import { describeWith, file } from '../../support/tools.js';
import { AVR_GCC, FIRMWARE, lineOf, mcu } from './build.js';

const CORE = file('/usr/share/arduino/hardware/arduino/avr/cores', 'arduino-core-avr');
const BOARD = 'examples/arduino/board.yaml';

describeWith([...AVR_GCC, CORE], 'an Arduino sketch with Wire', () => {
  let folder;
  let example;
  const build = (sketch, ...flags) => {
    execFileSync('sh', ['examples/arduino/build.sh', sketch, folder, ...flags], { cwd: ROOT });
    return join(folder, basename(sketch, '.ino'));
  };
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'biastwin-test-'));
    example = build('examples/arduino/vcom/vcom.ino');
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  it('stores VCOM on the first boot only, reads it with the ADC, and ends by itself', () => {
    const state = join(scratch(), 'panel.json');
    const first = mcu(`${example}.hex`, BOARD, '--state', state, '--strict');
    // AVDD is 8 V: 4 V × (1 − 235 / 255 × 200k / (20 × 24.9k)).
    expect(first.stdout).toBe('IVR was 128\r\nstored\r\nVCOM is 2.52\r\n');
    expect(first).toMatchObject({ status: 0, findings: [], notes: [] });
    expect(first.timeNs).toBeLessThan(400e6);
    const second = mcu(`${example}.hex`, BOARD, '--state', state);
    expect(second.stdout).toBe('IVR was 20\r\nVCOM is 2.52\r\n');
    expect(second.signals['isl78419.writes']).toBe(1);
  });

  it('gives the same recording in two runs, one from ELF and one from HEX', () => {
    const [first, second] = ['elf', 'hex'].map((format) => {
      const recording = join(scratch(), 'run.i2c');
      mcu(`${example}.${format}`, BOARD, '--record', recording);
      return readFileSync(recording, 'utf8')
        .match(/^@[^#\n]*/gm)
        .map((line) => line.trim());
    });
    expect(first.join('\n')).toContain('S 28W A 00 A Sr 28R A 80 N P');
    expect(second).toEqual(first);
  });

  it('fails when a scenario cuts the power during its store', () => {
    const scenario = join(scratch({ 'cut.i2c': 'wait 310ms\npower off\n' }), 'cut.i2c');
    const run = mcu(`${example}.elf`, BOARD, '--scenario', scenario);
    expect(run.stdout).toContain('store failed');
    expect(run.status).toBe(1);
  });

  it('keeps the timing of every part at 100 kHz', () => {
    const image = `${build(join(FIRMWARE, 'every-part.ino'), '-DBUS_HZ=100000')}.elf`;
    const addresses = { ISL78419: '28', MAX17094: '28', MAX1621: '2C', MAX8738: '2F' };
    for (const [part, address] of Object.entries(addresses)) {
      const { stdout, findings } = mcu(image, part);
      expect(stdout).toBe(`${address}\r\n`);
      expect(findings.filter(({ rule }) => rule === 'timing')).toEqual([]);
    }
  });

  it("is low for 18 cycles at 400 kHz, under the MAX17094's 1.3 µs, and the sketch's line is named", () => {
    const sketch = join(FIRMWARE, 'every-part.ino');
    const image = `${build(sketch, '-DBUS_HZ=400000')}.elf`;
    const timing = (part) => mcu(image, part).findings.filter(({ rule }) => rule === 'timing');
    expect(timing('ISL78419')).toEqual([]);
    expect(timing('MAX17094')).toMatchObject([
      {
        parameter: 'tLOW',
        message: expect.stringContaining('1.125 µs'),
        file: 'test/adapters/avr/firmware/every-part.ino',
        line: lineOf(sketch, 'the probe'),
      },
    ]);
  });

  it('is not taken for idle while its loop watches millis()', () => {
    const run = mcu(`${build(join(FIRMWARE, 'late.ino'))}.hex`, 'ISL78419');
    expect(run).toMatchObject({ status: 0, transactions: 1, notes: [] });
    expect(run.timeNs).toBeGreaterThan(200e6);
  });
});
