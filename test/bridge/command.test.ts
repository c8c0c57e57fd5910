import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readFirmware } from '../../src/bridge/firmware.js';
import { findBootDrives, onlyBootDrive } from '../../src/bridge/flash.js';
import { describePort } from '../../src/bridge/list.js';
import { BIN, biastwin, scratch } from '../support/command.js';
import { describeWith, program } from '../support/tools.js';
import { bridgeOnPty } from './pty.js';

const bootDrive = (id = 'RPI-RP2') =>
  scratch({ 'INFO_UF2.TXT': `UF2 Bootloader v3.0\r\nBoard-ID: ${id}\r\n` });

describe('bridge flash', () => {
  it('copies the build that is asked for', () => {
    const drive = bootDrive();
    expect(biastwin(['bridge', 'flash', drive, '--build', 'Pico-UART']).status).toBe(0);
    expect(readFileSync(join(drive, 'biastwin.uf2')).equals(readFirmware('pico-uart'))).toBe(true);
  });

  it('writes nothing to any other drive, not even that of an RP2350', () => {
    for (const drive of [scratch(), bootDrive('RP2350')]) {
      const { status, stderr } = biastwin(['bridge', 'flash', drive]);
      expect([status, stderr]).toEqual([2, expect.stringContaining('not the drive of an RP2040')]);
      expect(readdirSync(drive)).not.toContain('biastwin.uf2');
    }
  });

  it('says when it cannot write', () => {
    const drive = bootDrive();
    mkdirSync(join(drive, 'biastwin.uf2'));
    expect(biastwin(['bridge', 'flash', drive])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Cannot write'),
    });
  });

  it('picks a drive by itself only if there is exactly one', () => {
    const [first, second] = [bootDrive(), bootDrive()];
    expect(onlyBootDrive(findBootDrives([scratch(), first]))).toBe(first);
    expect(() => onlyBootDrive(findBootDrives([first, second]))).toThrow('Several boards');
    expect(() => onlyBootDrive([])).toThrow('BOOTSEL');
  });
});

describe('bridge list', () => {
  it('tells a bridge from what might be one', () => {
    const described = [
      { manufacturer: 'biastwin', vendorId: '2e8a' },
      { manufacturer: 'Microsoft', vendorId: '2E8A', productId: '000A' },
      { manufacturer: 'MicroPython', vendorId: '2E8A' },
      { manufacturer: 'FTDI', vendorId: '0403' },
      { manufacturer: 'Acme\x1b', vendorId: '1234' },
    ].map(describePort);
    expect(described).toEqual([
      'a biastwin bridge',
      expect.stringContaining('a bridge, or'),
      expect.stringContaining('with other firmware'),
      expect.stringContaining('pico-uart'),
      'Acme?',
    ]);
  });
});

describe('bridge selftest', () => {
  it('runs the shipped firmware with --simulate, and gives the worst SDA delay', () => {
    const { status, stdout } = biastwin(['bridge', 'selftest', '--simulate', '--transfers', '15']);
    expect(status).toBe(0);
    expect(Number(/at most (\d+) ns/.exec(stdout)[1])).toBeLessThanOrEqual(900);
    expect(stdout).toContain('not on silicon');
  });

  it.each([
    [[]],
    [['--simulate', 'port']],
    [['--simulate', '--build', 'pica']],
    [['--simulate', '--transfers', '0']],
  ])('refuses %j', (args) => {
    expect(biastwin(['bridge', 'selftest', ...args])).toMatchObject({ status: 2, stdout: '' });
  });
});

describeWith([program('socat')], 'bridge selftest on a port', () => {
  const selfTest = (path) =>
    new Promise((resolve) => {
      execFile(
        process.execPath,
        [BIN, 'bridge', 'selftest', path],
        { env: { NO_COLOR: '1' } },
        (error, stdout) => resolve({ status: error?.code ?? 0, stdout }),
      );
    });

  it.each(['pico', 'bus-pirate-5'])('has the %s build talk to itself', async (build) => {
    const { status, stdout } = await selfTest((await bridgeOnPty(build)).path);
    expect(stdout).toMatch(/ok +the value reads back[^]*ok +the twin saw the same/);
    expect(status).toBe(0);
  });

  it('finds a wire that is stuck low', async () => {
    const { bench, path } = await bridgeOnPty();
    bench.mcu.drive(true, false);
    expect(await selfTest(path)).toEqual({
      status: 1,
      stdout: expect.stringMatching(/FAIL +both wires idle high/),
    });
  });
});
