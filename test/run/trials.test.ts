import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { setUp } from '../../src/cli/session.js';
import { Run } from '../../src/run/run.js';
import { findIntendedWrites } from '../../src/run/trials.js';
import { scratch } from '../support/command.js';
import { rulesOf } from '../support/play.js';

/** Repeatable firmware with a bit-banged master, so that the rules see only the wires. */
async function run(board, main, arrange = () => undefined, flags = {}) {
  let trials = 0;
  const firmware = {
    title: 'firmware',
    repeatable: true,
    run({ board: { master, bus, clock }, trial }) {
      trials += Number(trial);
      const write = (address, ...bytes) => {
        master.start();
        const acked = [address << 1, ...bytes].every((byte) => master.write(byte));
        master.stop();
        return acked;
      };
      const how = main(write, (ms) => bus.advanceTo(clock.now + ms * 1e6), { master, trial });
      return Promise.resolve({ how: typeof how === 'string' ? how : 'ended' });
    },
  };
  const played = new Run(await setUp({ board, ...flags }));
  played.arrange(arrange);
  const { verdict } = (await played.play(firmware)).finish();
  return { ...verdict, rules: rulesOf(verdict), trials };
}

it('firmware that is never NACKed is not run again', async () => {
  expect(await run('ISL78419', (write) => write(0x28, 2, 0x80))).toMatchObject({ trials: 0 });
});

it('one more run clears every poll and retry of correct firmware', async () => {
  const result = await run('24C02', (write, wait) => {
    for (let page = 0; page < 30; page++) {
      for (let ms = 0.2; !write(0x50, page * 8, page); ms *= 2) wait(ms);
      while (page % 2 && !write(0x50));
    }
  });
  expect(result).toMatchObject({ rules: [], notes: [], trials: 1 });
});

it('a lost write is found by its bytes, even if a poll follows it at once', async () => {
  const result = await run('ISL78419', (write) => {
    write(0x28, 0, 90);
    write(0x28, 2, 0x80);
    while (!write(0x28));
    write(0x28, 0, 40);
  });
  expect(result.findings).toMatchObject([
    { rule: 'write-while-busy', message: expect.stringContaining('the write 02 80,') },
  ]);
});

it("so is one whose first byte the MAX8738 NACKs, and its value is not confused with the next one's", async () => {
  const result = await run('MAX8738', (write, wait) => {
    for (const bytes of [[0xff], [0xaa], [0x11, 0x20]]) write(0x2f, ...bytes);
    wait(12);
    write(0x2f, 0x11, 0x21);
  });
  expect(result.findings).toMatchObject([{ message: expect.stringContaining('the write 11 20,') }]);
});

it('the runs are bounded, and a note counts the NACKs that were left', async () => {
  const result = await run('24C02', (write, wait) => {
    for (let page = 0; page < 20; page++) {
      write(0x50, page * 8, 1);
      write(0x50, page * 8, 2);
      wait(6 + page);
    }
    write(0x50, 0xf0, 3);
  });
  expect(result).toMatchObject({ rules: ['write-while-busy'], trials: 9 });
  expect(result.notes).toEqual([expect.stringMatching(/NACKed 12 transfers.*at most 8 NACKs/)]);
});

it("a sweep's fault is on the boards of the trial runs too", async () => {
  const main = (write, wait) => {
    while (!write(0x28, 0, 90));
    write(0x28, 2, 0x80);
    wait(30);
    write(0x28, 0, 40);
  };
  const result = await run('ISL78419', main, (board) => board.fault({ kind: 'nack', byte: 0 }));
  expect(result.rules).toEqual(['write-while-busy']);
});

it('what is arranged is done to the real board, and then to that of each trial', async () => {
  const boards = new Set();
  const main = (write) => [1, 2].forEach((value) => write(0x28, 0, value));
  const { trials } = await run('ISL78419', main, (board) => boards.add(board));
  expect([trials, boards.size]).toEqual([1, 2]);
});

it.each([
  ['ended', 1],
  ['stopped', 1],
  ['crashed', 3],
])(
  'polls are cleared by one run, unless that is cut short: one that %s makes %d',
  async (how, trials) => {
    const result = await run('ISL78419', (write, wait, { trial }) => {
      write(0x28, 0, 90);
      while (!write(0x28)) wait(2);
      write(0x28, 2, 0x80);
      return trial ? how : 'ended';
    });
    expect(result.trials).toBe(trials);
  },
);

it('one run clears firmware that retries a chip which is starting up, beside one with no bus', async () => {
  const main = (write, wait) => {
    while (!write(0x68, 3, 0x9c)) wait(0.1);
  };
  const board = {
    supplies: { vin: 3.3 },
    extends: 'LT1942',
    chips: [{ part: 'TPS65185', pins: { wakeup: 'high' } }],
  };
  const cwd = scratch({ 'board.yaml': JSON.stringify(board) });
  const result = await run(join(cwd, 'board.yaml'), main, undefined, { cold: true });
  expect(result).toMatchObject({ rules: [], trials: 1 });
});

it('firmware that polls with reads is not run again, since a read has nothing to lose', async () => {
  const result = await run('24C02', (write, wait, { master }) => {
    const read = () => {
      master.start();
      const acked = master.write((0x50 << 1) | 1);
      if (acked) master.read(false);
      master.stop();
      return acked;
    };
    write(0x50, 0, 1);
    for (let tries = 0; !read(); tries++) if (tries > 99) return 'crashed';
    return write(0x50, 8, 2);
  });
  expect(result).toMatchObject({ rules: [], notes: [], trials: 0 });
});

it("a lost write to any of a chip's addresses is found", async () => {
  const result = await run('24C16', (write, wait) => {
    write(0x50, 0, 1);
    write(0x53, 0, 2);
    wait(6);
    write(0x50, 1, 3);
  });
  expect(result.findings).toMatchObject([{ message: expect.stringContaining('the write 00 02,') }]);
});

it('a write that was lost after a repeated START is distinguished from those before it, and from a read', async () => {
  const result = await run('MAX8738', (write, wait, { master }) => {
    const message = (...bytes) => (master.start(), bytes.every((byte) => master.write(byte)));
    write(0x2f, 0xff);
    write(0x2f, 0xaa);
    message(0x5e);
    message(0x5e, 0x11, 0x20);
    message(0x5f);
    master.stop();
    wait(12);
    write(0x2f, 0x11, 0x21);
  });
  expect(result.findings.filter(({ rule }) => rule === 'write-while-busy')).toMatchObject([
    { message: expect.stringContaining('the write 11 20,') },
  ]);
});

describe('which NACKs get a run of their own', () => {
  const [A, B] = [{ id: 'a' }, { id: 'b' }];
  const nack = (ms, more = {}) => ({
    kind: 'nack',
    chip: A,
    timeNs: Math.round(ms * 1e6),
    ...more,
  });
  const took = (ms, bytes, chip = A) => ({ kind: 'ack', chip, timeNs: ms * 1e6, bytes });
  const loop = (firstMs, count, more?) =>
    Array.from({ length: count }, (_, step) => nack(firstMs + step, more));

  /** The time in ms of the NACK that each run is for. `unbusy` is what chips that are never busy take. */
  async function runsFor(kept, unbusy?) {
    const times = [];
    await findIntendedWrites({ kept, whyUnknown: '' }, async (untilNs) => {
      times.push(untilNs / 1e6 - 200);
      return times.length === 1 && unbusy ? { nackLog: { kept: unbusy } } : undefined;
    });
    return times.map((ms) => Number(ms.toFixed(3)));
  }

  // With more than two NACKs, the first run is the one with chips that are never busy.
  it.each([
    ['two NACKs', loop(1, 2), [1, 2]],
    ['the ends of a short loop, and then the rest', loop(1, 8), [8, 1, 8, 2, 3, 4, 5, 6, 7]],
    ['only the ends of a long loop', loop(1, 9), [9, 1, 9]],
    ['a lone NACK before any loop', [...loop(1, 10), nack(50)], [50, 50, 1, 10]],
    [
      'a pause within a quarter and 20 µs of the last',
      [...loop(1, 10), nack(11.27)],
      [11.27, 1, 11.27],
    ],
    ['a pause that is longer', [...loop(1, 10), nack(11.271)], [11.271, 11.271, 1, 10]],
    ['a pause that is shorter', [...loop(1, 10), nack(10.7)], [10.7, 10.7, 1, 10]],
    ['another source line', [...loop(1, 10), nack(11, { place: { line: 2 } })], [11, 11, 1, 10]],
    ['another chip', [...loop(1, 10), nack(11, { chip: B })], [11, 11, 1, 10]],
    ['an ACK between', [...loop(1, 10), took(10.5, []), nack(11)], [11, 11, 1, 10]],
    ['a store between', [...loop(1, 10), { kind: 'store', chip: A }, nack(11)], [11, 1, 11]],
  ])('%s', async (_, events, times) => {
    expect(await runsFor(events)).toEqual(times);
  });

  const real = () => [
    nack(1),
    took(2, [1]),
    nack(3),
    took(3, [], A),
    nack(3.5, { chip: B }),
    took(4, [2]),
    took(4.5, [9], B),
    nack(5),
    took(5, [3]),
    nack(7),
  ];
  const taken = (...writes) => [...writes.map((byte) => took(0, [byte])), took(0, [9], B)];

  it.each([
    ['the same writes', taken(1, 2, 3), []],
    ['fewer writes', taken(1, 2), [7]],
    ['one write more', taken(1, 2, 3, 4), [7]],
    ['another third write', taken(1, 2, 4), [5, 7]],
    ['another first write', taken(4, 2, 3), [1, 3, 5, 7]],
    [
      'another write to the other chip',
      [...taken(1, 2, 3), took(0, [8], B)].toSpliced(3, 1),
      [3.5],
    ],
  ])('none up to where chips that are never busy are sent %s', async (_, unbusy, times) => {
    expect((await runsFor(real(), unbusy)).slice(1)).toEqual(times);
  });
});
