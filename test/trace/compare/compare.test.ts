import fc from 'fast-check';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { referencePlan } from '../../../src/board/planner.js';
import { openTraceFile } from '../../../src/files/trace-file.js';
import { formatTransaction } from '../../../src/i2c/transaction.js';
import { goldenFailure } from '../../../src/report/difference.js';
import { compareTraces } from '../../../src/trace/compare/compare.js';
import { scratch } from '../../support/command.js';
import { record, replay } from '../../support/traces.js';

const lines = (...parts) => parts.flat(Infinity).join('\n');

function compare(golden, actual, options = {}) {
  const folder = scratch({ golden, actual });
  const [a, b] = ['golden', 'actual'].map((name) => {
    const file = openTraceFile(join(folder, name));
    const part = file.board?.value ?? options.board;
    return { ...file, name, plan: part && referencePlan(part) };
  });
  return compareTraces(a, b, options);
}

/** What `decode` would print of a recording. */
function listing(text) {
  if (!text.includes('poll')) return lines(text.match(/\bS .*?(?= {2}#|$)/gm) ?? []);
  const seen = [];
  replay(text, (transaction) => seen.push(formatTransaction(transaction)));
  return lines(seen);
}

const wiper = (storeTime) => ({
  address: '28',
  set: (code) => ['S 28W A 02 A 80 A P', `S 28W A 00 A ${code} A P`],
  store: ['S 28W A 02 A 00 A P', 'S 28W A 00 A 5a A P'],
  next: 'S 28W A 02 A 80 A P',
  storeTime,
  polls: {
    'polls by address': 'poll S 28W A P within 1s',
    'polls by pointer write': 'poll S 28W A 00 A P within 1s',
    'polls by read': 'poll S 28R A ? N P within 1s',
    'polls by register read': 'poll S 28W A 00 A Sr 28R A ? N P within 1s',
    'polls by repeated START': `repeat 5\nS 28W N\nend\nwait ${storeTime}\nS 28W A P`,
    'retrying the write': 'poll',
  },
});

const STORING = {
  ISL78419: wiper('200ms'),
  MAX17094: wiper('200ms'),
  MAX8738: {
    address: '2f',
    set: (code) => ['S 2fW A 11 A 20 A P', `S 2fW A 11 A ${code} A P`],
    store: ['S 2fW A 11 A 5a A P', 'S 2fW A aa A P'],
    next: 'S 2fW A 11 A 30 A P',
    storeTime: '12ms',
    polls: {
      'polls with 55': 'poll S 2fW A 55 A P within 1s',
      'polls with 55, and two to spare': 'repeat 3\npoll S 2fW A 55 A P within 1s\nend',
      'polls by address': 'repeat 150\nS 2fW A P\nend',
      'polls by read': 'repeat 150\nS 2fR N P\nend',
      'polls by repeated START': 'repeat 5\nS 2fW A 55 N\nend\nwait 12ms\nS 2fW A 55 A P',
      'retrying the write': 'poll',
    },
  },
};

/** The same firmware as a hand-written scenario, as its recording, and as `decode` prints it. */
function forms(part, body) {
  const recording = record(part, body || 'wait 1ms').text;
  return [`board ${part}\n${body}`, recording, listing(recording)];
}

function everyWay(part, golden, actual) {
  const actuals = forms(part, actual);
  const goldens = forms(part, golden);
  const pairs = [
    [0, 0],
    [1, 1],
    [2, 2],
    [2, 0],
    [1, 2],
  ];
  return pairs.map(([a, b]) => compare(goldens[a], actuals[b], { board: part }));
}

function expectSame(part, golden, actual) {
  for (const { difference } of [
    ...everyWay(part, golden, actual),
    ...everyWay(part, actual, golden),
  ])
    expect(difference).toBeUndefined();
}

function expectDifferent(part, golden, actual, pattern) {
  for (const result of everyWay(part, golden, actual)) {
    expect(result.difference).toBeDefined();
    expect(goldenFailure(result)).toMatch(pattern);
  }
}

describe.each(Object.entries(STORING))('a %s that stores', (part, chip) => {
  const delay = `wait ${chip.storeTime}`;
  const golden = lines(chip.set('41'), chip.store, delay, chip.next);

  it.each(Object.entries(chip.polls))('may be waited for by %s, or by a delay', (_, poll) => {
    const rest = poll === 'poll' ? `poll ${chip.next} within 1s` : [poll, chip.next];
    expectSame(part, golden, lines(chip.set('41'), chip.store, rest));
  });

  it('differs with a second store, and counts both', () => {
    const again = lines(golden, chip.set('42'), chip.store, delay);
    expectDifferent(part, golden, again, /extra write.*2 stores, golden has 1/s);
  });

  it('differs without its store, and says what NVM is left with', () => {
    const without = lines(chip.set('41'), chip.store[0], chip.next);
    expectDifferent(part, golden, without, /store 90 to .*0 stores, golden has 1.*golden has 90/s);
  });

  it('differs where a write came during the store and was lost', () => {
    const nacked = part === 'MAX8738' ? 'S 2fW A 11 N P' : 'S 28W N P';
    const hasty = lines(chip.set('41'), chip.store, nacked);
    expectDifferent(part, golden, hasty, /NACKed message was never retried/);
    expectDifferent(
      part,
      lines(chip.set('41'), chip.store),
      hasty,
      /NACKed message was never retried/,
    );
  });

  it('differs where a repeated START took the place of the STOP of the store', () => {
    const lost = lines(chip.set('41'), lines(chip.store).replace(/ P$/, ''), chip.next);
    expectDifferent(part, golden, lost, /STOP is missing.*0 stores, golden has 1/s);
  });

  it('differs where the power was cut during the store, though the bus is the same', () => {
    const start = lines(chip.set('41'), chip.store);
    const [whole, , bare] = forms(part, lines(start, delay, 'power cycle'));
    for (const torn of forms(part, lines(start, 'wait 1ms', 'power cycle')).slice(0, 2)) {
      for (const good of [whole, bare])
        expect(compare(good, torn).difference.consequences[0]).toMatch(/1 store lost/);
    }
  });

  it('agrees with a listing of its own bus, which cannot show a power cycle', () => {
    expectSame(part, lines(golden, 'power cycle'), lines(golden, 'power cycle'));
  });
});

const PLAIN = {
  ISL78419: ['S 28W A 02 A 80 A P', 'S 28W A 00 A 41 A P', 'S 28W A 00 A 42 A P'],
  MAX17094: ['S 28W A 02 A 80 A P', 'S 28W A 00 A 41 A P', 'S 28W A 00 A 42 A P'],
  MAX8738: ['S 2fW A 11 A 10 A P', 'S 2fW A 11 A 41 A P', 'S 2fW A 11 A 42 A P'],
  MAX1621: ['S 2cW A e0 A P', 'S 2cW A 41 A P', 'S 2cW A 42 A P'],
};

describe.each(Object.entries(PLAIN))('a %s', (part, [first, second, third]) => {
  const golden = lines(first, second, third);
  const address = first.slice(2, 4);

  it('tolerates idle gaps and another clock', () => {
    expectSame(part, golden, lines('speed 33kHz', first, 'wait 1h', second, 'speed 90kHz', third));
  });

  it('tolerates traffic for other addresses, a scan and a bus clear', () => {
    const scan = Array.from({ length: 16 }, (_, index) => `S 2${index.toString(16)}W ? P`);
    expectSame(part, golden, lines('clocks 9', 'P', scan, first, 'S 50W N 00 N P', second, third));
  });

  it('differs in another byte, at that transaction', () => {
    const other = lines(first, second.replace('41', '43'), third);
    expectDifferent(
      part,
      golden,
      other,
      /after 1 write in common.*golden .* 41 A.*actual .* 43 A/s,
    );
  });

  it('differs in another order of writes', () => {
    expectDifferent(part, golden, lines(first, third, second), /differs.*ends at/s);
  });

  it('differs in a write that is sent twice', () => {
    expectDifferent(part, golden, lines(golden, third), /extra write/);
  });

  it('differs in a STOP that is missing, in the middle or at the end', () => {
    expectDifferent(part, golden, lines(first, second.slice(0, -2), third), /STOP is missing/);
    expectDifferent(part, golden, golden.slice(0, -2), /STOP is missing/);
    expectDifferent(part, golden, lines(golden, `S ${address}W A`), /STOP is missing/);
  });

  it('differs from an empty trace, even where both are', () => {
    expectDifferent(part, golden, '', /actual trace is empty/);
    expectDifferent(part, 'S 50W N P', golden, /golden trace is empty/);
    expectDifferent(part, '', '', /empty/);
  });

  it('tolerates a listing that breaks off inside a byte of the last write', () => {
    const broken = lines(first, second, `S ${address}W`);
    expect(compare(golden, broken, { board: part }).difference).toBeUndefined();
    expect(compare(lines(golden, first), broken, { board: part }).difference).toBeDefined();
  });

  it('is recognised by its address where no board is named', () => {
    expect(compare(golden, lines('S 50W A 00 A 01 A P', golden)).difference).toBeUndefined();
    expect(compare(golden, lines(first, third)).difference.golden.meaning).toMatch(/^(set|store)/);
  });

  it('under exact, tolerates time and nothing else', () => {
    const exact = (actual) => compare(golden, actual, { board: part, exact: true }).difference;
    expect(exact(record(part, lines('speed 10kHz', first, 'wait 1s', second, third)).text)).toBe(
      undefined,
    );
    for (const extra of [`S ${address}W A P`, 'S 50W N P', `S ${address}R ? ? N P`])
      expect(exact(lines(golden, extra)).problem).toMatch(/extra transaction/);
  });
});

describe.each([
  ['ISL78419', 'S 28W A 00 A Sr 28R A ? N P'],
  ['MAX17094', 'S 28W A 00 A P\nS 28R A ? N P'],
  ['MAX1621', 'S 2cR A ? N P'],
])('reads of a %s', (part, read) => {
  it('are noted when they are extra or missing, and tolerated', () => {
    const [plain, reading] = [lines(PLAIN[part]), lines(read, PLAIN[part], read)];
    expectSame(part, plain, reading);
    expect(compare(plain, reading, { board: part }).notes[0]).toMatch(/^2 extra reads.*line \d/);
    expect(compare(reading, plain, { board: part }).notes[0]).toMatch(/^2 missing reads/);
  });
});

describe('what only some parts can get wrong', () => {
  it.each(['ISL78419', 'MAX17094'])('a %s with another ACR differs', (part) => {
    const golden = 'S 28W A 02 A 80 A P\nS 28W A 00 A 5a A P';
    const words = /set ACR to 80h.*1 store, golden has 0.*ACR ends at 00h, golden has 80h/s;
    expectDifferent(part, golden, golden.replace('80', '00'), words);
  });

  it('a 55 that reloads the MAX8738 is a write, and so is one that follows no store', () => {
    const set = 'S 2fW A 11 A 5a A P';
    expectDifferent('MAX8738', set, lines(set, 'S 2fW A 55 A P'), /DAC ends at 64, golden has 90/);
    expectDifferent('MAX8738', set, lines('S 2fW A 55 A P', set), /load 64 from EEPROM/);
  });

  it('a store of what the MAX8738 already holds is not a poll', () => {
    const golden = 'S 2fW A 11 A 5a A P\nS 2fW A aa A P\nwait 12ms\nS 2fW A 55 A P';
    expectDifferent('MAX8738', golden, lines(golden, 'S 2fW A aa A P'), /2 stores, golden has 1/);
  });

  it('a refused store counts as retried by that store, and by nothing else', () => {
    const [refused, set, store] = ['S 2fW A aa N P', 'S 2fW A 11 A 5a A P', 'S 2fW A aa A P'];
    expectSame('MAX8738', lines(set, store), lines(refused, set, store));
    expectDifferent('MAX8738', set, lines(refused, set), /NACK of aah, never retried/);
  });

  it('the command byte of a read is a write to the MAX1621', () => {
    const set = 'S 2cW A f0 A P';
    expectDifferent('MAX1621', set, lines(set, 'S 2cW A 00 A Sr 2cR A ? N P'), /DAC ends at 0/);
  });

  it.each([
    ['MAX8738', 'S 2fW A 11 A\nclocks 9\nP', 'S 2fW A 11 A ff A P'],
    ['MAX8738', 'S 2fW A\nwait 1ms\nclocks 4\nclocks 5\nP', 'S 2fW A ff A P'],
    ['MAX1621', 'S 2cW A ~100\nclocks 6\nP', 'S 2cW A 9f A P'],
    ['ISL78419', 'S 28W A 00\nclocks 10\nP', 'S 28W A 00 A ff A P'],
    ['MAX17094', 'S 28W A 02 A 80\nclocks 1\nP', 'S 28W A 02 A 80 A P'],
  ])('clocks in an open write to a %s are more bits of it: %j', (part, clocked, written) => {
    expectSame(part, clocked, written);
    const { text } = record(part, clocked);
    expect(compare(text, `board ${part}\n${clocked}`, { exact: true }).difference).toBeUndefined();
  });

  describe.each(['ISL78419', 'MAX17094'])('other data read from a %s', (board) => {
    const [volatile, write] = ['S 28W A 02 A 80 A P', 'S 28W A 00 A 30 A P'];
    const read = (value) => `S 28W A 00 A Sr 28R A ${value} N P`;
    const problem = (before, golden, actual) =>
      compare(lines(before, golden), lines(before, actual), { board }).difference?.problem;

    it('differs if only one side reads back what it wrote', () => {
      expect(problem([volatile, write], read(30), read(31))).toMatch(/Only the golden .* back/);
      expect(problem([volatile, write], [read(31), write], [read(30), write])).toMatch(/actual/);
    });

    it.each([
      ['before any write', []],
      ['after a write to another register', [volatile]],
      ['once the ACR has turned to IVR', [volatile, write, 'S 28W A 02 A 00 A P']],
      ['after a power cycle', [volatile, write, 'power cycle']],
    ])('is tolerated %s, since panels differ', (_, before) => {
      for (const value of [30, 80]) expect(problem(before, read(value), read(31))).toBeUndefined();
    });
  });

  it('a broken byte differs, and shows that the ISL78419 fell back to 128', () => {
    const golden = lines('board ISL78419', PLAIN.ISL78419);
    const { difference } = compare(golden, lines(golden, 'S 28W A 00 A ~101 P'));
    expect(difference.consequences).toEqual(['ISL78419: WR ends at 128, golden has 66']);
  });

  it('the pins of a MAX1620 are compared by the code that they leave', () => {
    const pulses = (count) =>
      `board MAX1620\nrepeat ${count}\nset max1620.up high\nwait 1ms\nset max1620.up low\nwait 1ms\nend`;
    expect(compare(pulses(2), pulses(2)).difference).toBeUndefined();
    expect(compare(pulses(2), pulses(3)).difference.problem).toMatch(/final values differ/);
  });
});

describe('any trace', () => {
  it('differs in its final values where the same writes began from other NVM', () => {
    const nvm = new Map([['max8738', { bytes: [90], writes: 3 }]]);
    const [fresh, used] = [{}, { nvm }].map((s) => record('MAX8738', 'S 2fW A ff A P', s).text);
    expect(compare(fresh, used).difference.consequences).toContain(
      'MAX8738: DAC ends at 91, golden has 65',
    );
  });

  it('under exact, matches its recording poll for poll', () => {
    const [scenario, recording] = forms(
      'MAX8738',
      'S 2fW A ff A P\nS 2fW A aa A P\npoll S 2fW A 55 A P within 12ms',
    );
    expect(compare(scenario, recording, { exact: true }).difference).toBeUndefined();
    const fewer = listing(recording).replace(/.*55 N P\n/, '');
    expect(compare(scenario, fewer, { exact: true }).difference).toBeDefined();
  });

  it('is compared at every address where none is known', () => {
    const golden = 'S 1aW A 20 A 3f A P\nS 1aW N P\nS 1aW A P';
    expect(compare(golden, 'S 1aW A 20 A 3f A P').difference).toBeUndefined();
    expect(compare(golden, 'S 1aW A 20 A 3e A P').difference.problem).toBe('A write differs.');
  });

  const at = (...codes) => lines(codes.map((c, i) => `@${i + 1}s S 2fW A 11 A ${c} A P`));
  const window = { fromNs: 1.5e9, toNs: 2.5e9 };

  it('keeps the rows of a report in line after a write that is missing', () => {
    const rows = [];
    compare(at(10, 20, 30, 40), at(10, 30, 40), { onPair: (row) => rows.push(row.problem) });
    expect(rows).toEqual([undefined, 'A write is missing.', undefined, undefined]);
  });

  it('is cut to a window', () => {
    expect(compare(at(10, 20, 30), at(12, 20, 32), { window }).difference).toBeUndefined();
    expect(compare(at(10, 20, 30), at(10, 22, 30), { window }).difference).toBeDefined();
  });

  it('is taken whole where the window is for the other, longer one', () => {
    for (const short of [at(20), 'S 2fW A 11 A 20 A P'])
      expect(compare(at(10, 20, 30), short, { window }).difference).toBeUndefined();
    expect(compare(at(10, 20, 30), at(10, 20), { window, cut: 'golden' }).difference).toBeDefined();
  });

  it('refuses a window where there are no times', () => {
    expect(() => compare('S 2fW A P', 'S 2fW A P', { window })).toThrow(/no times/);
  });

  it('agrees with itself, whatever is in it', () => {
    const message = fc
      .tuple(
        fc.constantFrom('28W', '28R', '2fW', '2fR', '2cW', '2cR', '50W'),
        fc.array(fc.constantFrom('00', '02', '11', '55', 'aa', '80', 'ff'), { maxLength: 3 }),
        fc.array(fc.constantFrom('A', 'A', 'A', 'N', '?'), { minLength: 4, maxLength: 4 }),
        fc.constantFrom(' P', ' P', '', ' ~10 P'),
      )
      .map(
        ([a, data, acks, end]) =>
          `S ${[a, ...data].map((b, i) => `${b} ${acks[i]}`).join(' ')}${end}`,
      );
    const line = fc.oneof(message, message, fc.constantFrom('P', 'clocks 9', 'power cycle'));
    const property = fc.property(
      fc.constantFrom(...Object.keys(PLAIN)),
      fc.array(line, { maxLength: 8 }),
      fc.boolean(),
      (board, body, exact) => {
        const text = lines(PLAIN[board][0], body);
        expect(compare(text, text, { board, exact }).difference).toBeUndefined();
      },
    );
    fc.assert(property, { seed: 5, numRuns: 80 });
  });
});
