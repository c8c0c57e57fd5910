// The captures here are written by hand from the datasheets, at 100 kHz and 1 µs a sample.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkFile } from '../../support/check.js';
import { scratch } from '../../support/command.js';
import { samplesOf, vcd } from '../layouts.js';

const checkSamples = (part, samples, how) =>
  checkFile(join(scratch({ capture: vcd(samples) }), 'capture'), part, how);
const check = (part, lines, how) => checkSamples(part, samplesOf(lines), how);

const CLEAN = { failures: '', rules: [] };
const readAt = (at, ...bytes) => `S 50W A ${at} A Sr 50R A ${bytes.join(' A ')} N P`;

describe('a memory', () => {
  it('is held to its first read of each byte', async () => {
    const first = readAt('10', '11', '22');
    expect(await check('24C02', [first, readAt('11', '22')])).toMatchObject(CLEAN);
    const { failures } = await check('24C02', [first, readAt('11', '23')]);
    expect(failures).toContain('sent 23h, where the twin sends 22h');
  });

  it('is held to what was written, and not blamed for storing what it may not have held', async () => {
    const write = 'S 50W A 10 A ff A P _5000';
    expect(await check('24C02', [write, readAt('10', 'ff')])).toMatchObject(CLEAN);
    expect((await check('24C02', [write, readAt('10', '00')])).failures).toContain('sent 00h');
  });

  it('may begin with its pointer anywhere that later reads allow', async () => {
    const lines = ['S 50R A 33 A 44 N P', readAt('00', '11', '33', '33', '44')];
    const result = await check('24C02', lines);
    expect(result).toMatchObject(CLEAN);
    expect(result.notes).toContain('took the pointer to be 02h');
    const stated = await check('24C02', lines, { options: { 'eeprom.powerUpPointer': 0 } });
    expect(stated.failures).toContain('sent 11h, where the twin sends 33h');
  });

  it('disagrees if its first read is of a byte that it does not hold', async () => {
    const { failures } = await check('24C01', [
      'S 50R A 33 N P',
      readAt('00', ...Array(128).fill('00')),
    ]);
    expect(failures).toContain('sent 00h, where the twin sends 33h');
  });

  it('blames the firmware for an unset pointer only in a capture from power-up', async () => {
    const lines = ['_200 S 50R A 33 A 44 N P'];
    expect((await check('24C02', lines)).rules).toEqual([]);
    expect((await check('24C02', lines, { cold: true })).rules).toEqual(['unset-pointer']);
  });

  it.each([
    [1500, 'not within the 2.2 ms to 5 ms of this part'],
    [2200, ''],
    [4900, ''],
    [5100, 'not within the 2.2 ms to 5 ms of this part'],
  ])('that is last busy %d µs after a write gives %j', async (micros, says) => {
    const lines = [`S 53W A 00 A 11 A P _${micros}`, 'S 53W N P', 'S 53W A P'];
    const { failures } = await check('24C16', lines);
    expect(says ? failures.includes(says) : failures === '').toBe(true);
  });
});

describe('the AD5258', () => {
  const tolerance = (bytes) => `S 18W A 3e A Sr 18R A ${bytes} N P`;

  it('shows its tolerance in its first read, and is held to it', async () => {
    const result = await check('AD5258', [tolerance('94 A 48'), tolerance('94')]);
    expect(result).toMatchObject(CLEAN);
    expect(result.notes).toMatch(/its tolerance is [-−]20\.28/);
    const { failures } = await check('AD5258', [tolerance('94 A 48'), tolerance('14')]);
    expect(failures).toContain('sent 14h, where the twin sends 94h');
  });

  it('may have had RDAC written before the capture, which is offered as the cause', async () => {
    const lines = ['S 18W A 00 A Sr 18R A 05 N P', 'S 18W A 20 A Sr 18R A 20 N P'];
    expect((await check('AD5258', lines)).failures).toContain(
      'If RDAC was written before the capture began, the twin agrees throughout',
    );
  });
});

describe('NACKs at the end of a capture', () => {
  const samples = samplesOf(['S 18W A 00 A 01 A P', 'S 18W N P', 'S 18W N P']);

  it('are a disagreement while the bus has power', async () => {
    const { failures } = await checkSamples('AD5258', samples.concat(Array(150_000).fill(3)));
    expect(failures).toContain('NACKed its address');
  });

  it('are attributed to a falling supply if both wires then stay low', async () => {
    const result = await checkSamples('AD5258', samples.concat(Array(150_000).fill(0)));
    expect(result).toMatchObject(CLEAN);
    expect(result.notes).toContain('ended with 2 NACKs');
  });
});
