import { expect, it } from 'vitest';
import { referencePlan } from '../../src/board/planner.js';
import { Run } from '../../src/run/run.js';
import { scenarioFirmware } from '../../src/run/scenario.js';
import { setupOf } from '../../src/run/setup.js';
import { parseLines } from '../../src/trace/parse.js';

function play(texts, options = {}, limits = {}) {
  const run = new Run(setupOf(referencePlan('MAX8738'), { settings: {} }));
  const firmware = scenarioFirmware('a.i2c', parseLines(texts, 'a.i2c'), options);
  return run.play(firmware, limits);
}

/** A wall clock on which this much passes between one look and the next. */
function wallClock(stepMs) {
  let wallMs = 50_000;
  return () => (wallMs += stepMs);
}

const MANY = ['repeat 2000', 'wait 1us', 'end'];

it('names a line that takes long on the wall clock, and not a long run of short lines', async () => {
  const slow = new Set();
  await play([...MANY, 'poll S 10W A P within 100ms'], {
    nowMs: wallClock(6000),
    onSlowLine: ({ findings }) => slow.add(findings.place.line),
  });
  expect([...slow]).toEqual([4]);
});

it('reports each line, and its progress periodically', async () => {
  const [lines, counts] = [[], []];
  const watch = () => (outcome) => lines.push(outcome.line.place.line);
  const { ending } = await play(MANY, { watch, onProgress: (count) => counts.push(count) });
  expect([ending, lines]).toEqual([{ how: 'ended' }, Array(2000).fill(2)]);
  expect(counts.length).toBeLessThan(20);
  expect(counts.at(-1)).toBeGreaterThan(1500);
});

it.each([
  [3000, { how: 'timeout', problem: expect.stringContaining('Raise --timeout') }],
  [30_000, { how: 'ended' }],
])('with a timeout of %d ms on a slow machine, ends as %j', async (timeoutMs, ending) => {
  expect((await play(MANY, { nowMs: wallClock(1000) }, { timeoutMs })).ending).toEqual(ending);
});

it('is interrupted in the middle of a line', async () => {
  const controller = new AbortController();
  const watch = ({ clock }) => (clock.alarm(() => controller.abort()).after(5), () => undefined);
  const { ending, board } = await play(['wait 1ms'], { watch }, { signal: controller.signal });
  expect([ending, board.clock.now]).toEqual([{ how: 'interrupted' }, 5]);
});

it.each(['last line', 'end'])(
  'leaves the board sound if it is interrupted after its %s',
  async (when) => {
    const controller = new AbortController();
    const watch = () => () => when === 'last line' && controller.abort();
    const run = await play(['allow timing'], { watch }, { signal: controller.signal });
    controller.abort();
    expect(() => run.board.wait(1)).not.toThrow();
  },
);

it('gives an error the line that is being played', async () => {
  await expect(play(['wait 2000h', 'wait 2000h'])).rejects.toThrow(/^a.i2c:2: .*104 days/);
});

it('times out in a long run of transactions, between which it never waits', async () => {
  const texts = ['repeat 1000000000', 'S 10W N P', 'end'];
  let wallMs = 0;
  const firmware = scenarioFirmware('a.i2c', parseLines(texts, 'a.i2c'), {
    nowMs: () => (wallMs += 600),
  });
  const run = new Run(setupOf(referencePlan('MAX8738'), { settings: {} }));
  expect((await run.play(firmware, { timeoutMs: 1000 })).ending.how).toBe('timeout');
});

it('reports progress through lines that take no time, and needs no listener for a slow line', async () => {
  const counts = [];
  await play(Array(600).fill('allow timing'), { onProgress: (count) => counts.push(count) });
  expect(counts.at(-1)).toBeGreaterThan(500);
  const { ending } = await play(['poll S 10W A P within 100ms'], { nowMs: wallClock(20_000) });
  expect(ending).toEqual({ how: 'ended' });
});
