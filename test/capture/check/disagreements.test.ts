// The captures here are written by hand from the datasheets, at 100 kHz and 1 µs a sample.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Board } from '../../../src/board/board.js';
import { referencePlan } from '../../../src/board/planner.js';
import { openCapture } from '../../../src/capture/capture.js';
import { prepareCheck } from '../../../src/capture/check/check.js';
import { meaningOf } from '../../../src/i2c/transaction.js';
import { hex } from '../../../src/sim/units.js';
import { scratch } from '../../support/command.js';
import { samplesOf, vcd } from '../layouts.js';

/** The failures, each row's time and meaning, and how many boards were played into. */
async function check(part, content) {
  const boards = [];
  const make = (variation) => boards[boards.push(new Board(referencePlan(part), variation)) - 1];
  const file = join(scratch({ capture: content }), 'capture');
  const prepared = await prepareCheck(await openCapture(file), make);
  const board = make(prepared.variation);
  const rows = [];
  board.bus.monitor.transactions.on((one) => rows.push([one.timeNs, meaningOf(one)]));
  await prepared.playInto(board);
  prepared.close();
  board.finish('capture');
  const played = boards.reduce((sum, { transactions }) => sum + transactions, 0);
  return { failures: board.failures.all, rows, replays: played / board.transactions };
}

const dump = (lines) => vcd(samplesOf(lines));
const untimed = (lines) =>
  `SCL,SDA\n${samplesOf(lines)
    .map((sample) => `${sample & 1},${sample >> 1}\n`)
    .join('')}`;

const VOLATILE = 'S 28W A 02 A 80 A P';
const write = (value) => `S 28W A 00 A ${hex(value)} A P`;
const read = (value) => `S 28W A 00 A Sr 28R A ${hex(value)} N P`;
/** Each read differs from the write before it, and no two in the same way. */
const wrongReads = (count) =>
  Array.from({ length: count }, (_, at) => [
    write(at & 127),
    read((at & 127) ^ ((at >> 7) + 1)),
  ]).flat();

describe('disagreements', () => {
  it('quote the byte that differs, however late in a long read it comes', async () => {
    const reading = (last) => `S 50W A 00 A Sr 50R A ${'11 A '.repeat(99)}${last} N P`;
    const { failures } = await check('24C02', dump([reading('11'), reading('5a')]));
    expect(failures[0].occurrences).toMatchObject([
      { byte: 102, transaction: expect.stringMatching(/ 11 A 5a N P$/) },
    ]);
  });

  it.each([
    ['with times', dump],
    ['with no sample rate', untimed],
  ])('each have their transaction and byte, in a capture %s', async (_, layout) => {
    const { failures, rows } = await check('ISL78419', layout([VOLATILE, ...wrongReads(30)]));
    expect(failures).toHaveLength(30);
    for (const [at, { kind, occurrences }] of failures.entries()) {
      const [timeNs, meaning] = rows[2 + 2 * at];
      expect(kind).toBe('disagreement');
      expect(occurrences).toMatchObject([{ timeNs, transaction: read(at ^ 1), byte: 3 }]);
      expect(meaning).toBe(`The real chip sent ${hex(at ^ 1)}h, where the twin sends ${hex(at)}h`);
    }
  });

  it('are all counted, past the 500 kinds that are listed', async () => {
    const { failures } = await check('ISL78419', dump([VOLATILE, ...wrongReads(620)]));
    expect(failures).toHaveLength(501);
    expect(failures[500]).toMatchObject({
      count: 120,
      message: expect.stringMatching(/^120 more disagreements/),
    });
  });

  it('give the cause of a NACK in its row', async () => {
    const lines = ['S 2fW A 11 A 5a A P', 'S 2fW A aa A P', 'S 2fW N P', 'S 2fW N P'];
    const { failures, rows } = await check('MAX8738', dump([...lines, '_9000 S 2fW A 55 A P']));
    const nacked = rows.filter(([, says]) => says === 'The real chip NACKed, where the twin ACKs');
    expect(nacked).toEqual(rows.slice(2, 4));
    expect(failures).toMatchObject([{ occurrences: nacked.map(([timeNs]) => ({ timeNs })) }]);
  });

  it('do not call an ACK a NACK', async () => {
    const { rows } = await check('MAX8738', dump(['S 2fW A 12 A P']));
    expect(rows[0][1]).toBe('The real chip ACKed, where the twin NACKs (12h is not a command)');
  });

  it('are marked in a log, whose edges are made up', async () => {
    const log = 'Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n0.001,0,0x2F,0x55,Write,NAK\n';
    const { failures, rows } = await check('MAX8738', log);
    expect(rows).toEqual([[expect.any(Number), 'The real chip NACKed, where the twin ACKs']]);
    expect(failures[0].occurrences).toMatchObject([{ timeNs: rows[0][0], byte: 1 }]);
  });

  it('do not keep a later read from showing the stored value', async () => {
    const lines = [VOLATILE, write(1), read(2), 'S 28W A 02 A 00 A P', read(0xc8)];
    const { failures } = await check('ISL78419', dump(lines));
    expect(failures).toMatchObject([{ message: expect.stringContaining('sent 02h') }]);
  });
});

describe('a long capture', () => {
  const writes = Array.from({ length: 2000 }, (_, at) => write(at & 127));

  it('is played once, and a little more, if its first read shows the stored value', async () => {
    const { failures, replays } = await check('ISL78419', dump([read(0xc8), VOLATILE, ...writes]));
    expect(failures).toEqual([]);
    expect(replays).toBeLessThan(1.5);
  });

  it('is not played with options that nothing in it bears on', async () => {
    // Two stored values, the run itself, pointerAdvances, and a WR written before the capture.
    const { failures, replays } = await check('ISL78419', dump([VOLATILE, ...writes, read(0)]));
    expect(failures).toHaveLength(1);
    expect(replays).toBeLessThanOrEqual(5);
  });

  it('is not played again for a guess that is what the board has anyway', async () => {
    // Every code is written, so the only stored value to try is the factory's. That leaves the board as
    // it is, the run itself, an IVR that held the NACKed value, and an ACR written before the capture.
    const lines = [VOLATILE, ...writes, 'S 28W A 00 A 01 N P'];
    const { failures, replays } = await check('MAX17094', dump(lines));
    expect(failures).toHaveLength(1);
    expect(replays).toBeLessThanOrEqual(4);
  });
});
