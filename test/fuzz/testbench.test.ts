import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Testbench } from '../../src/adapters/hdl/testbench.js';
import { Op, RequestReader } from '../../src/adapters/linux/wire.js';
import { boardOf, createTwin } from '../../src/run/twin.js';
import { damagedBytes, fuzz } from '../support/fuzz.js';

/** As native/preload/wire.h lays it out. */
function request(op, { dueNs = 0, low = 0, high = 0, body = Buffer.alloc(0) }) {
  const head = Buffer.alloc(32);
  head.writeUInt32LE(32 + body.length);
  head.writeUInt8(op, 4);
  [dueNs, 0, low, high].forEach((word, index) => head.writeUInt32LE(word, 8 + 4 * index));
  return Buffer.concat([head, body]);
}

const PORTS = ['', 'isl78419.en', 'isl78419.reset', 'vcom'];
const attachments = PORTS.map((name, kind) =>
  request(Op.attach, { low: kind, high: kind, body: Buffer.from(name) }),
);

/** A call for each step: the ports' levels, and one edge of the bus. */
function simulation(steps) {
  const calls = steps.map(([enable, scl, sda], index) => {
    const dueNs = 2500 * index;
    const edge = Buffer.from(Uint32Array.of(dueNs, 0, scl | (sda << 2), 1).buffer);
    const body = Buffer.concat([Uint8Array.of(0xff, enable, 0xff, 0xff), edge]);
    return request(index === steps.length - 1 ? Op.finish : Op.exchange, { dueNs, body });
  });
  return Buffer.concat([...attachments, ...calls]);
}

function play(stream) {
  const twin = createTwin('ISL78419');
  const board = boardOf(twin);
  const stopAtNs = 1e9;
  const advance = (timeNs) => (board.advanceTo(Math.min(timeNs, stopAtNs)), timeNs < stopAtNs);
  const testbench = new Testbench({ board }, { stopAtNs, advance, end: () => undefined });
  for (const call of new RequestReader().push(stream).filter(({ op }) => op >= Op.attach)) {
    const answer = testbench.answer(call);
    if (!answer) break;
    expect(answer.reals?.filter(Number.isNaN) ?? []).toEqual([]);
  }
  testbench.finalEnding({ how: 'succeeded' }, false);
  twin.finish();
  return board.transactions;
}

it('a simulator may put any levels on the wires, x and z too', () => {
  const level = fc.oneof({ weight: 20, arbitrary: fc.nat(1) }, fc.nat(3));
  const steps = fc.array(fc.tuple(level, level, level), { maxLength: 60, size: 'max' });
  return fuzz(steps.map(simulation), 60, play);
});

it("a simulator's damaged calls are answered or refused", () => {
  // A START, a clock and a STOP.
  const wires = [
    [1, 1],
    [1, 0],
    [0, 0],
    [1, 0],
    [0, 0],
    [1, 0],
    [1, 1],
    [1, 1],
  ];
  const stream = simulation(wires.map((levels) => [1, ...levels]));
  expect(play(stream)).toBe(1);
  return fuzz(damagedBytes(stream), 200, play);
});
