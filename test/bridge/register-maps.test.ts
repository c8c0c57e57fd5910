import { describe, expect, it } from 'vitest';
import { Board } from '../../src/board/board.js';
import { planBoard } from '../../src/board/planner.js';
import { FAST, STANDARD } from '../../src/bridge/simulator/master.js';
import { Rig } from '../../src/bridge/simulator/rig.js';
import { differenceIn, runSelfTest } from '../../src/bridge/simulator/self-test.js';
import { MEMORY, partOf, PMIC, STRETCHER } from '../support/parts.js';

function selfTestOf(texts, timing) {
  const chips = texts.map(partOf);
  const board = { supplies: { vin: 3.3 }, chips: chips.map(({ part }) => ({ part })) };
  return { name: '', board, chips, timing };
}

function rigOf(text) {
  const { board, chips } = selfTestOf([text]);
  return new Rig(new Board(planBoard(board, { chips })), {});
}

describe("a part in YAML, in the bridge's firmware", () => {
  it.each([
    ['registers', [PMIC], FAST],
    ['a memory', [MEMORY], FAST],
    ['both', [PMIC, MEMORY], STANDARD],
  ])('agrees with the twin on random traffic, with no stretching: %s', (_, texts, timing) => {
    const { failure, stores, busyNacks } = runSelfTest(selfTestOf(texts, timing), {
      seed: 1,
      transfers: 300,
    });
    expect(failure).toBeUndefined();
    expect(Math.min(stores, busyNacks)).toBeGreaterThan(0);
  });

  it('gives back a page that it stored, and a byte that a test set', () => {
    const rig = rigOf(MEMORY);
    const { master, board } = rig;
    master.timing = FAST;
    master.writeTo(0x57, 0x1f, 0x11, 0x22);
    rig.wait(5.1e6);
    expect([0x1f, 0x10].map((at) => master.readFrom(0x57, at))).toEqual([0x11, 0x22]);
    board.set('memory.memory[0x123]', 0x5a);
    rig.settle();
    expect(master.readFrom(0x51, 0x23)).toBe(0x5a);
    rig.close();
    expect([differenceIn(rig), master.stretches]).toEqual([undefined, 0]);
  });

  it('stretches the clock for as long as the chip does', () => {
    const rig = rigOf(STRETCHER);
    const { master, board } = rig;
    master.honoursStretching = true;
    master.writeTo(0x3e, 0xff, 0x80);
    expect(master.readFrom(0x3e, 0x00)).toBe(14);
    rig.close();
    expect([differenceIn(rig), board.clock.now > 50e6, master.stretches]).toEqual([
      undefined,
      true,
      1,
    ]);
  });
});
