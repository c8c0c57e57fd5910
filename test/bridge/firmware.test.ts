import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { BUILDS, readFirmware } from '../../src/bridge/firmware.js';
import { checksum, formatLine, parseLine } from '../../src/bridge/line.js';
import { Bench } from '../../src/bridge/simulator/bench.js';
import { seededRandom } from '../../src/sim/random.js';
import { ms, us } from '../../src/sim/units.js';
import { ROOT, scratch } from '../support/command.js';
import { describeWith, program } from '../support/tools.js';

describeWith([program('arm-none-eabi-gcc', 'gcc-arm-none-eabi')], 'the shipped firmware', () => {
  it('is what the sources build to', () => {
    const folder = scratch();
    execFileSync(process.execPath, [join(ROOT, 'firmware-bridge/build.js'), folder]);
    const stale = BUILDS.filter(
      (build) => !readFileSync(join(folder, `${build}.uf2`)).equals(readFirmware(build)),
    );
    expect(stale, 'run "node firmware-bridge/build.js" with the compiler of Debian 12').toEqual([]);
  });
});

const reversed = (value, width) =>
  parseInt([...value.toString(2).padStart(width, '0')].reverse().join(''), 2);

describe.each(BUILDS)('the %s file', (build) => {
  const file = readFirmware(build);

  it('is a run of UF2 blocks for the flash of an RP2040', () => {
    const count = file.length / 512;
    for (let index = 0; index < count; index++) {
      const words = [0, 4, 8, 12, 16, 20, 24, 28, 508].map((at) =>
        file.readUInt32LE(index * 512 + at),
      );
      const place = [0x10000000 + 256 * index, 256, index, count];
      expect(words).toEqual([0x0a324655, 0x9e5d5157, 0x2000, ...place, 0xe48bff56, 0x0ab16f30]);
    }
  });

  it('has the checksum that the boot ROM wants, which is that of zlib with every bit mirrored', () => {
    const mirrored = Buffer.from(file.subarray(32, 32 + 252)).map((byte) => reversed(byte, 8));
    expect(file.readUInt32LE(32 + 252)).toBe(reversed(~crc32(mirrored) >>> 0, 32));
  });
});

/** A bare MCU, and a function that sends it a command and returns the status. */
function bareMcu(build = 'pico') {
  const bench = new Bench(build);
  let text = '';
  let tag = 0;
  bench.onCable = (bytes) => (text += Buffer.from(bytes).toString());
  bench.wait(ms(15));
  const command = (kind, ...numbers) => {
    text = '';
    bench.send(Buffer.from(`\n${formatLine(kind, [++tag, ...numbers])}`));
    for (let step = 0; step < 500; step++) {
      bench.wait(us(100));
      const reply = text
        .split('\n')
        .map(parseLine)
        .find((line) => line?.kind === 'k' && line.numbers[0] === tag);
      if (reply) return reply.numbers[1];
    }
    throw new Error(`No reply to ${kind}`);
  };
  const download = (image, sum = checksum(image)) => {
    for (let at = 0; at < image.length; at += 64) command('L', at, ...image.slice(at, at + 64));
    return command('G', image.length, sum, 1);
  };
  return { bench, command, download };
}

describe('the firmware', () => {
  const [OK, MALFORMED, WRONG_CHECKSUM, BAD_TABLE, NOT_NOW] = [0, 1, 2, 3, 4];
  // Written by hand from docs/bridge-protocol.md: a chip at 50h that ACKs everything and reads as a5h.
  const rule = [1, 0, 4, 0, 0, 0xa5, 0, 0];
  const lists = [5, ...[0, 1, 2, 3].flatMap(() => [0, ...rule]), 0, 0, 0, ...rule];
  const table = [1, 0x50, 0, 0, 0, 0, 0, ...Array(32).fill(0), ...lists];

  it('enumerates under its own name, with its clocks at 125 MHz', () => {
    const { bench } = bareMcu();
    expect(bench.cable.strings).toEqual(['biastwin', 'I2C bridge', 'E6605838831A2B0C']);
    expect([bench.mcu.chip.clkSys, bench.mcu.chip.pllUsb.frequency]).toEqual([125e6, 48e6]);
  });

  it.each(BUILDS)('gives its crystal 172 ms to start, in the %s build', (build) => {
    // XOSC's STARTUP register counts 256 periods of 12 MHz.
    const delayMs = (bareMcu(build).bench.mcu.chip.readUint32(0x4002_400c) * 256) / 12_000;
    expect(delayMs).toBeGreaterThanOrEqual(172);
    expect(delayMs).toBeLessThan(172.1);
  });

  it.each([
    ['gives an id', [0, 1, 0xfe, 0xdc, 4, 5, 6, 7], ['0001FEDC04050607'], [0x4b]],
    ['lacks the command', 'unknown-command', [], [0x4b]],
    ['never answers', 'controller-hangs', [], []],
  ])('starts, and only reads the id, with a flash that %s', (_, answer, serial, commands) => {
    const { bench, download } = bareMcu();
    bench.reset(0, answer);
    const { chip, flash } = bench.mcu;
    while (flash.mapped) bench.wait(us(1));
    // From here on, a fetch or a read from flash would get rubbish.
    chip.flash.fill(0xde, 0, 0x10000);
    bench.wait(ms(15));
    expect(bench.cable.strings).toEqual(['biastwin', 'I2C bridge', ...serial]);
    expect(flash.commands).toEqual(commands);
    expect([download(table), bench.master.writeTo(0x50)]).toEqual([OK, true]);
  });

  it.each(BUILDS)(
    'runs a table that was written from the documentation, in the %s build',
    (build) => {
      const { bench, download } = bareMcu(build);
      expect(bench.master.writeTo(0x50)).toBe(false);
      expect(download(table)).toBe(OK);
      expect([bench.master.readFrom(0x50, 1, 2), bench.master.readFrom(0x51)]).toEqual([
        0xa5,
        undefined,
      ]);
    },
  );

  it('refuses a download that does not check or does not parse, and stays off the bus', () => {
    const { bench, command, download } = bareMcu();
    expect(download(table, checksum(table) ^ 1)).toBe(WRONG_CHECKSUM);
    expect(download(table.slice(0, -1))).toBe(BAD_TABLE);
    expect(download([...table, 0])).toBe(BAD_TABLE);
    expect(command('L', 16384, 0)).toBe(MALFORMED);
    expect(command('C', 0, 0, 0x50, 0)).toBe(NOT_NOW);
    expect(bench.master.writeTo(0x50)).toBe(false);
  });

  it('survives damaged tables and rubbish on the link', () => {
    const { bench, download } = bareMcu();
    const below = (limit, ...keys) => Math.floor(seededRandom(7, ...keys) * limit);
    for (let round = 0; round < 40; round++) {
      const damaged = table.with(
        below(table.length, round),
        below(round % 2 ? 256 : 6, round, 'value'),
      );
      expect([OK, BAD_TABLE]).toContain(download(damaged));
      bench.master.writeTo(0x50, round);
      bench.send(Uint8Array.from({ length: 300 }, (_, at) => below(256, round, at)));
    }
    expect(download(table)).toBe(OK);
    expect(bench.master.readFrom(0x50)).toBe(0xa5);
  });

  it('ignores spikes of 50 ns on either wire, wherever they fall', () => {
    const { bench, download } = bareMcu();
    download(table);
    const { mcu, master } = bench;
    const drive = mcu.drive.bind(mcu);
    let levels = [true, true];
    mcu.drive = (...next) => drive(...(levels = next));
    const wait = bench.wait.bind(bench);
    const readWithSpikes = (wire, delayNs, widthNs) => {
      bench.wait = (durationNs) => {
        if (durationNs < 1000) return wait(durationNs);
        wait(delayNs);
        drive(...levels.with(wire, !levels[wire]));
        wait(widthNs);
        drive(...levels);
        wait(durationNs - delayNs - widthNs);
      };
      return master.readFrom(0x50, 0x96);
    };
    for (let delayNs = 1; delayNs < 500; delayNs += 7) {
      expect(
        [readWithSpikes(0, delayNs, 50), readWithSpikes(1, delayNs, 50)],
        `at ${delayNs} ns`,
      ).toEqual([0xa5, 0xa5]);
    }
    expect(readWithSpikes(0, 600, 200)).not.toBe(0xa5);
  });

  it("drives a Bus Pirate's data pin only just behind its shifter's direction", () => {
    const { bench, download } = bareMcu('bus-pirate-5');
    download(table);
    const [direction, data] = [0, 8].map((pin) => bench.mcu.chip.gpio[pin]);
    const [turns, follows] = [[], []];
    direction.addListener(() => turns.push([direction.outputValue, bench.mcu.nowNs]));
    data.addListener(() => follows.push([data.outputEnable, bench.mcu.nowNs]));
    expect(bench.master.readFrom(0x50)).toBe(0xa5);
    // The ACK, and the three runs of zeros in a5h, each begin and end.
    expect([turns.length, follows.length]).toEqual([8, 8]);
    turns.forEach(([outward, turnedNs], index) => {
      const [driven, drivenNs] = follows[index];
      expect([driven, drivenNs > turnedNs, drivenNs - turnedNs <= 50]).toEqual([
        outward,
        true,
        true,
      ]);
    });
  });

  it('keeps the supply and the pull-ups of a Bus Pirate off', () => {
    const bench = new Bench('bus-pirate-5');
    const [clock, data, latch, disable] = bench.mcu.chip.gpio.slice(18, 22);
    let [shifted, latched] = [0, undefined];
    clock.addListener(
      () => clock.outputValue && (shifted = ((shifted << 1) | data.outputValue) & 0xffff),
    );
    latch.addListener(() => latch.outputValue && (latched = shifted));
    bench.wait(ms(2));
    expect([(latched >> 7) & 1, (latched >> 9) & 1, disable.outputValue]).toEqual([1, 1, false]);
  });
});
