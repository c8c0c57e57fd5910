import { describe, expect, it } from 'vitest';
import { referencePlan } from '../../../src/board/planner.js';
import { compareTraces } from '../../../src/trace/compare/compare.js';
import { traceOf } from '../../../src/trace/compare/trace.js';
import { parseLine } from '../../../src/trace/parse.js';
import { PollFinder } from '../../../src/trace/record/polls.js';
import { readScenario } from '../../../src/trace/scenario.js';
import { record, replay } from '../../support/traces.js';

const STORE = 'S 28W A 00 A 40 A P\n';
const nacks = (count, attempt) => `repeat ${count}\n${attempt}\nwait 4ms\nend\nwait 10ms\n`;
const busLines = (text) =>
  text.match(/^.*\bS .*$/gm).map((line) => line.replace(/^@\S+ | +#.*/g, ''));

function compare(part, golden, actual, exact) {
  const trace = (text) => ({
    ...traceOf(readScenario('t.i2c', () => text.split('\n'))),
    plan: referencePlan(part),
  });
  return compareTraces(trace(golden), trace(actual), { exact });
}

const differsExactly = (golden, actual) =>
  compare('ISL78419', golden, actual, true).difference !== undefined;

describe('a recorded poll is one line', () => {
  it.each([
    ['back to back', 'poll S 28W A P within 40ms', 'poll S 28W A P within 50ms'],
    [
      'with delays',
      `${nacks(5, 'S 28W N P')}S 28W A P`,
      'poll S 28W A P within 50ms took 6 attempts',
    ],
    [
      'by a read',
      `${nacks(5, 'S 28R N P')}S 28R A 40 N P`,
      'poll S 28R A 40 N P within 50ms took 6 attempts',
    ],
    [
      'by repeated STARTs',
      `${nacks(5, 'S 28W N')}S 28W A P`,
      'poll S 28W A P within 50ms took 6 attempts with Sr',
    ],
    [
      'by retrying a store',
      `${nacks(5, 'S 28W N P')}S 28W A 00 A 41 A P`,
      'poll S 28W A 00 A 41 A P within 50ms took 6 attempts',
    ],
  ])('%s, and --exact still counts its attempts', (_, poll, line) => {
    const { text } = record('ISL78419', STORE + poll);
    expect(busLines(text)).toEqual([STORE.trim(), line]);
    expect(replay(text)).toMatchObject({ ok: true, failures: [] });
    expect(differsExactly(text, STORE + poll)).toBe(false);
    const fewer = poll.replace('repeat 5', 'repeat 4').replace(/^poll/, 'wait 1ms\npoll');
    expect(differsExactly(text, STORE + fewer)).toBe(true);
  });

  it('where a status register is read until it changes', () => {
    // PG reads fah once all four rails are up.
    const read = (value) => `S 68W A 0f A Sr 68R A ${value} N P`;
    const pins = 'set tps65185.wakeup high\nwait 5ms\nset tps65185.pwrup high';
    const body = `${pins}\nrepeat 3\n${read('?')}\nwait 7ms\nend\nwait 30ms\n${read('fa')}`;
    const { text } = record('TPS65185', body);
    expect(busLines(text)).toEqual([`poll ${read('fa')} within 100ms took 4 reads`]);
    expect(replay(text)).toMatchObject({ ok: true, failures: [] });
    for (const exact of [false, true])
      expect(compare('TPS65185', text, body, exact)).toMatchObject({
        difference: undefined,
        notes: [],
      });
  });

  it('unless the firmware gave up', () => {
    const { text } = record('ISL78419', STORE + nacks(2, 'S 28W N P'));
    expect(busLines(text)).toEqual([STORE.trim(), 'S 28W N P', 'S 28W N P']);
  });
});

it('records no net that is still on its way, even one that is flat just now', () => {
  // AVDD rests at VIN less a diode until the soft-start overtakes it.
  const { text } = record('ISL78419', 'wait 700us', { cold: true });
  expect(text).toContain('expect vlogic = 2.5V +- 13mV');
  expect(text).toContain('# Not recorded, as still moving: avdd, vgon, vgoff, vcom.');
});

it('a poll with over a million repeated STARTs is recorded with a count that the parser takes', () => {
  const [nacked, acked] = [false, true].map((ack) => ({
    frames: [{ value: 0x50, ack, reply: ack ? {} : { nack: 'not-ready' } }],
    cut: '',
  }));
  const entry = (messages, stopped) => ({
    messages,
    statement: { kind: 'transaction', pattern: { messages, stopped } },
  });
  let [plain, polled] = [0, 0];
  const finder = new PollFinder(
    ({ messages }) => (plain += messages.length),
    ({ attempts }) => (polled = attempts.count),
  );
  // The run log splits a transaction into lines of 50,000 such attempts.
  const line = entry(Array(50_000).fill(nacked), false);
  for (let count = 0; count < 21; count++) finder.add(line);
  finder.add(entry([acked], true));
  expect(plain + polled).toBe(21 * 50_000 + 1);
  const text = `poll S 28W A P within 1s took ${polled} attempts with Sr`;
  expect(parseLine(text).statement.attempts.count).toBe(polled);
});
