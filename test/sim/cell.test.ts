import { expect, it } from 'vitest';
import { all, Cell, not, track, when } from '../../src/sim/cell.js';
import { Emitter } from '../../src/sim/emitter.js';

it('a cell emits on a change, and not for the same value again', () => {
  const cell = new Cell(1);
  const seen = [];
  track([cell], () => seen.push(cell.value));
  for (const value of [1, 2, 2, 1]) cell.set(value);
  expect(seen).toEqual([1, 2, 1]);
});

it('flags combine as logic gates do', () => {
  const [a, b] = [new Cell(false), new Cell(false)];
  const gate = all(a, not(b));
  const inputs = [
    [false, false],
    [true, false],
    [true, true],
    [false, true],
  ];
  const outputs = inputs.map(([x, y]) => (a.set(x), b.set(y), gate.value));
  expect(outputs).toEqual([false, true, false, false]);
});

it('`when` acts on one edge only', () => {
  const flag = new Cell(false);
  let falls = 0;
  when(flag, false, () => falls++);
  expect([true, false, true].map((level) => (flag.set(level), falls))).toEqual([0, 1, 1]);
});

it('a listener may be removed during an emit, and the others are still called in order', () => {
  const emitter = new Emitter<number>();
  const heard = [];
  const leave = emitter.on((event) => (heard.push(`a${event}`), leave()));
  emitter.on((event) => heard.push(`b${event}`));
  emitter.emit(1);
  emitter.emit(2);
  expect(heard).toEqual(['a1', 'b1', 'b2']);
});

it('an emitter is observed until its last listener has left', () => {
  const emitter = new Emitter();
  expect(emitter.observed).toBe(false);
  const leavers = [emitter.on(() => 1), emitter.on(() => 2)];
  expect(emitter.observed).toBe(true);
  expect(leavers.map((leave) => (leave(), emitter.observed))).toEqual([true, false]);
});
