import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Board } from '../../src/board/board.js';
import { referencePlan } from '../../src/board/planner.js';
import { rounded, VcdText } from '../../src/capture/vcd-text.js';
import { VcdWriter } from '../../src/capture/vcd-writer.js';
import { Bus } from '../../src/i2c/bus.js';
import { BlockingMaster } from '../../src/i2c/blocking-master.js';
import { Clock } from '../../src/sim/clock.js';
import { Source } from '../../src/sim/net.js';
import { scratch } from '../support/command.js';
import { describeWith, program } from '../support/tools.js';
import { decoded } from './layouts.js';

const PLAYED = ['S 28W A 00 A Sr 28R A 5a N P', 'S 2fW N P'];

/** Plays `PLAYED` while one net ramps from 0 to 8 V in 320 µs and another is cut short. */
function dump() {
  const bus = new Bus(new Clock());
  const device = {
    address: 0x28,
    addressed: () => ({}),
    write: () => ({}),
    read: () => ({ value: 0x5a }),
  };
  bus.attach('chip', device, 50);
  const [avdd, odd] = [new Source(bus.clock), new Source(bus.clock, -6)];
  let text = '';
  const nets = new Map(Object.entries({ avdd, 'an $end name': odd }));
  const writer = new VcdWriter(bus, nets, (more) => (text += Buffer.from(more).toString()));
  avdd.ramp(8, 320_000);
  odd.ramp(26, 3_200_000);
  bus.clock.alarm(() => odd.step(1e-7)).at(250_000);
  const master = new BlockingMaster(bus);
  for (const bytes of [[0x50, 0], [0x51]]) {
    master.start();
    for (const byte of bytes) master.write(byte);
  }
  master.read(false);
  master.stop();
  master.start();
  master.write(0x5e);
  master.stop();
  writer.end();
  return text;
}

/** The [time, value] pairs of the real with this name. */
function valuesOf(text, name) {
  const id = new RegExp(`real 64 (\\S+) ${name} `).exec(text)[1];
  let timeNs;
  return text.split('\n').flatMap((line) => {
    if (line[0] === '#') timeNs = Number(line.slice(1));
    return line[0] === 'r' && line.endsWith(` ${id}`) ? [[timeNs, parseFloat(line.slice(1))]] : [];
  });
}

describe('the VCD writer', () => {
  it('writes times in order, each once', () => {
    const times = [...dump().matchAll(/^#(\d+)$/gm)].map(([, time]) => Number(time));
    expect(times).toEqual([...new Set(times)].sort((a, b) => a - b));
  });

  it('draws a ramp in 32 steps', () => {
    const steps = Array.from({ length: 33 }, (_, step) => [step * 10_000, step * 0.25]);
    expect(valuesOf(dump(), 'avdd')).toEqual(steps);
  });

  it('drops the rest of a ramp that is cut short, and keeps a name to one word', () => {
    expect(valuesOf(dump(), 'an__end_name')).toEqual([
      [0, -6],
      [100_000, -5],
      [200_000, -4],
      [250_000, 1e-7],
    ]);
  });

  it.each(['MAX17094', 'ISL78419', 'TPS65185', 'AD5258'])(
    'writes the same for a %s in bursts as when each edge is held in the filter',
    (part) => {
      const transfer = fc.tuple(
        fc.constantFrom(0, 0, 0, 1),
        fc.array(fc.constantFrom(0, 0, 2, 3, 0x80, 0x5a, 0x11), { maxLength: 3 }),
        fc.nat(2),
        fc.constantFrom(1e5, 4e5, 4e5, 3e6),
        fc.nat(200_000),
      );
      const run = (transfers, watched) => {
        const board = new Board(referencePlan(part));
        const { bus } = board;
        const signals = board.signals.all.filter(({ net }) => net);
        const nets = new Map(signals.map(({ name, net }) => [name, net]));
        let text = '';
        const writer = new VcdWriter(bus, nets, (more) => (text += Buffer.from(more).toString()));
        if (watched) bus.edges.on(() => undefined);
        for (const [offset, write, read, hertz, rampNs] of transfers) {
          const address = bus.slaves[0].device.address + offset;
          board.master.speedHz = hertz;
          if (rampNs % 5 === 0) board.set(signals[0].name, rampNs % 2 ? 3.3 : 1, rampNs);
          board.transfer([{ address, write }, ...(read ? [{ address, read }] : [])]);
        }
        writer.end();
        return text;
      };
      fc.assert(
        fc.property(fc.array(transfer, { minLength: 4, maxLength: 12 }), (transfers) => {
          expect(run(transfers, false)).toBe(run(transfers, true));
        }),
        { seed: 6, numRuns: Number(process.env.FUZZ_RUNS ?? 15) },
      );
    },
  );

  it('is read back by decode', async () => {
    expect((await decoded(dump())).lines).toEqual(PLAYED);
  });
});

describe('the text of a dump', () => {
  function written(write) {
    let text = '';
    const dump = new VcdText((bytes) => (text += Buffer.from(bytes).toString()));
    write(dump);
    dump.flush();
    return text;
  }

  it('has each time as JavaScript spells it', () => {
    const step = fc.oneof(
      fc.nat(5),
      fc.nat(2e6),
      fc.constant(1e6),
      fc.nat().map((n) => n * 999),
    );
    fc.assert(
      fc.property(fc.array(step, { maxLength: 200 }), (stepsNs) => {
        let nowNs = 0;
        const timesNs = stepsNs.map((stepNs) => (nowNs += stepNs));
        const text = written((dump) => timesNs.forEach((timeNs) => dump.time(timeNs)));
        expect(text).toBe(timesNs.map((timeNs) => `#${timeNs}\n`).join(''));
      }),
      { seed: 3 },
    );
  });

  it('has each value to nine digits', () => {
    const digits = fc.oneof(fc.integer({ min: -999_999_999, max: 999_999_999 }), fc.nat(1000));
    fc.assert(
      fc.property(digits, fc.integer({ min: -18, max: 3 }), (whole, power) => {
        const value = Number(`${whole}e${power}`);
        expect(written((dump) => dump.decimal(rounded(value * (1 - 1e-12))))).toBe(String(value));
      }),
      { seed: 3, numRuns: 1000 },
    );
  });

  it('loses nothing where its buffer ends', () => {
    const text = written((dump) => Array.from({ length: 20_000 }, (_, at) => dump.time(1e9 + at)));
    expect(text.split('\n').filter((line, at) => line === `#${1e9 + at}`)).toHaveLength(20_000);
  });
});

describeWith(
  [program('sigrok-cli')],
  'sigrok-cli, whose library PulseView reads files with',
  () => {
    const WORDS = { Start: 'S', 'Start repeat': 'Sr', Stop: 'P\n', ACK: 'A', NACK: 'N' };

    it('decodes the VCD to the transactions that were played', () => {
      const file = join(scratch({ 'run.vcd': dump() }), 'run.vcd');
      const flags = ['-i', file, '-P', 'i2c:scl=scl:sda=sda', '-A', 'i2c=addr-data'];
      const words = execFileSync('sigrok-cli', flags, { encoding: 'utf8' })
        .split('\n')
        .flatMap((line) => {
          const [, label, value] = line.split(': ');
          if (!value) return WORDS[label] ?? [];
          return value.toLowerCase() + ({ 'Address write': 'W', 'Address read': 'R' }[label] ?? '');
        });
      expect(words.join(' ').trim().split('\n ')).toEqual(PLAYED);
    });
  },
);
