import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { referencePlan } from '../../../src/board/planner.js';
import { hex } from '../../../src/sim/units.js';
import { compareTraces } from '../../../src/trace/compare/compare.js';
import { traceOf } from '../../../src/trace/compare/trace.js';
import { formatPattern } from '../../../src/trace/pattern.js';
import { readScenario } from '../../../src/trace/scenario.js';

function trace(lines) {
  const scenario = readScenario('test.i2c', () => lines, { mayBeEmpty: true });
  return { ...traceOf(scenario), plan: scenario.board && referencePlan(scenario.board.value) };
}

/** The comparison, with each row that differs or has a note as [golden line, actual line, text]. */
function compare(golden, actual, options = {}) {
  const all = [];
  const onPair = (row) => all.push(row);
  const comparison = compareTraces(trace(golden), trace(actual), { ...options, onPair });
  const rows = all
    .filter(({ problem, note }) => problem ?? note)
    .map((row) => [row.golden?.place.line, row.actual?.place.line, row.problem ?? row.note]);
  expect(comparison.differences).toBe(all.filter(({ problem }) => problem).length);
  return { ...comparison, rows, all };
}

const [EXTRA, MISSING] = ['There is an extra write.', 'A write is missing.'];
const DIFFERS = 'A write differs.';
const write = (value) => `S 50W A ${hex(value >> 8)} A ${hex(value & 255)} A P`;
const writes = (from, count) => Array.from({ length: count }, (_, index) => write(from + index));

const ISL = ['board ISL78419', 'S 28W A 02 A 80 A P'];
const set = (code) => `S 28W A 00 A ${code} A P`;
const read = (code) => `S 28W A 00 A Sr 28R A ${code} N P`;

describe('two traces side by side', () => {
  it.each([{}, { exact: true }])('keep two insertions as two (%o)', (options) => {
    const golden = writes(0, 30);
    const actual = golden.toSpliced(8, 0, write(0xf0), write(0xf1));
    const { rows, difference, matched } = compare(golden, actual, options);
    expect(rows.map((row) => row.slice(0, 2))).toEqual([
      [undefined, 9],
      [undefined, 10],
    ]);
    expect([matched, difference.golden, difference.actual.place.line]).toEqual([8, undefined, 9]);
  });

  it('keep a changed write among equal ones as one difference', () => {
    for (const count of [20, 3000]) {
      const golden = Array(count).fill(write(1));
      expect(compare(golden, golden.with(5, write(2))).rows).toEqual([[6, 6, DIFFERS]]);
    }
  });

  it('keep an insertion as one among more equal writes than they look ahead', () => {
    const many = (count) => [`repeat ${count}`, `S 50W A ${'00 A '.repeat(1000)}P`, 'end'];
    const { rows } = compare(many(130), [...many(2), write(1), ...many(128)]);
    expect(rows).toEqual([[undefined, 4, EXTRA]]);
  });

  it('get back in sync after an insertion of thousands, in a long trace', () => {
    const golden = writes(0, 4000);
    const actual = golden.toSpliced(3000, 1).toSpliced(10, 0, ...writes(0x8000, 2500));
    const { rows, notes } = compare(golden, actual);
    expect(rows.filter(([, , text]) => text === EXTRA)).toHaveLength(2500);
    expect(rows.slice(2500)).toEqual([[3001, undefined, MISSING]]);
    expect(notes.join()).not.toContain('searched');
  });

  it('stay in line when every third write is extra', () => {
    const golden = writes(0, 3000);
    const actual = golden.flatMap((line, index) => (index % 2 ? [line, write(0xffff)] : [line]));
    const { rows } = compare(golden, actual);
    expect(rows.map(([, , text]) => text)).toEqual(Array(1500).fill(EXTRA));
  });

  it('say so when an insertion is longer than the search', () => {
    const long = (value) => `S 50W A ${`${hex(value)} A `.repeat(1000)}P`;
    const golden = writes(0, 20);
    const actual = [...Array.from({ length: 130 }, (_, index) => long(index)), ...golden];
    expect(compare(golden, actual).notes.join()).toMatch(/do not agree again within \d+ writes/);
  });

  it('have each write once and in order, and differ in no more rows than there were edits', () => {
    const values = fc.array(fc.nat(5), { minLength: 1, maxLength: 30 });
    const edits = fc.array(fc.tuple(fc.nat(30), fc.boolean()), { maxLength: 4 });
    const property = fc.property(values, edits, (numbers, changes) => {
      const golden = [write(9), ...numbers.map(write)];
      const actual = changes.reduce(
        (lines, [at, adds]) =>
          adds ? lines.toSpliced(at, 0, write(at)) : lines.toSpliced(at + 1, 1),
        golden,
      );
      const { all, differences, difference } = compare(golden, actual);
      const side = (name) =>
        all.flatMap((row) => (row[name] ? formatPattern(row[name].pattern) : []));
      expect([side('golden'), side('actual')]).toEqual([golden, actual]);
      expect(differences).toBeLessThanOrEqual(changes.length);
      expect(difference === undefined).toBe(golden.join() === actual.join());
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

describe('a difference', () => {
  it('marks the first byte that differs, counted through repeated STARTs', () => {
    const line = (last) => [`S 50W A 00 A 01 A Sr 51W A 02 A ${last} A 04 A P`];
    const { golden, actual } = compare(line('03'), line('33')).difference;
    expect([golden.byte, actual.byte]).toEqual([5, 5]);
  });

  it('is timed by the actual trace; a missing write, by the one before it', () => {
    const at = (...values) => values.map((value) => `@${value + 10}ms ${write(value)}`);
    expect(compare(writes(1, 3), at(1, 7, 3)).difference.atNs).toBe(17e6);
    expect(compare(writes(1, 3), at(1, 3)).difference.atNs).toBe(11e6);
  });

  it('in a read-back is a row, before those that follow', () => {
    const { rows } = compare(
      [...ISL, set('5a'), read('5a'), set('10'), set('13')],
      [...ISL, set('5a'), read('80'), set('10'), set('14')],
    );
    expect(rows).toEqual([
      [4, 4, 'Only the golden trace reads back the value that was written.'],
      [6, 6, DIFFERS],
    ]);
  });

  it('that is tolerated is a row with a note', () => {
    const { rows, difference, all } = compare([...ISL, read('80')], [...ISL, read('33')]);
    expect([rows, difference]).toEqual([[[3, 3, 'This read has other data.']], undefined]);
    expect(all.at(-1).actual.byte).toBe(3);
  });

  it('shows the NACK that took the place of a write', () => {
    const golden = [...ISL, set('10'), set('11'), set('12')];
    const { rows, difference } = compare(golden, golden.with(3, 'S 28W N P'));
    expect(rows).toEqual([[4, 4, `${MISSING} A transfer in its place was NACKed.`]]);
    expect(difference.actual).toMatchObject({ meaning: 'NACK of the address', byte: 0 });
  });

  it('marks a NACKed byte after a write that agrees', () => {
    const { rows, all } = compare([...ISL, set('10')], [...ISL, 'S 28W A 00 A 10 A 20 N P']);
    expect(rows).toEqual([[3, 3, 'A NACKed message was never retried.']]);
    expect(all.at(-1).actual.byte).toBe(3);
  });

  it('does not show the attempts of a poll in place of a missing write', () => {
    const golden = [...ISL, set('10'), set('11'), set('12')];
    const { rows } = compare(golden, golden.toSpliced(3, 1, 'S 28W N P', 'S 28W A P'));
    expect(rows).toEqual([[4, undefined, MISSING]]);
  });

  it('has a NACK that was never retried in its place, and before a later difference', () => {
    const { rows, difference, matched } = compare(
      [...ISL, set('10'), set('11')],
      [...ISL, 'S 28W A 07 N P', set('10'), set('12')],
    );
    const problem = 'A NACKed message was never retried.';
    expect(rows).toEqual([
      [undefined, 3, problem],
      [4, 5, DIFFERS],
    ]);
    expect([difference.problem, difference.golden, matched]).toEqual([problem, undefined, 1]);
  });
});

it('says how many reads were too many to compare', () => {
  const lines = [...ISL, ...Array(70).fill(read('80'))];
  expect(compare(lines, lines).notes).toEqual([
    'The data of 6 reads is not compared: only the first 64 between two writes are.',
  ]);
});
