import { describe, expect, it, onTestFinished } from 'vitest';
import { isl78419 } from '../../src/chips/isl78419/index.js';
import { referenceBoards } from '../../src/chips/reference-boards.js';
import { FAST, FAST_MINIMA } from '../../src/bridge/simulator/master.js';
import { Mcu } from '../../src/bridge/simulator/mcu.js';
import { runSelfTest } from '../../src/bridge/simulator/self-test.js';
import { withMax17094s } from '../../src/chips/self-test.js';

// The parts have only six addresses between them, so this ISL78419 answers at NNh if its id is atNN.
const movable = {
  ...isl78419,
  part: 'MOVABLE',
  build(chip) {
    const parts = isl78419.build(chip);
    parts.device.address = parseInt(chip.id.slice(2), 16);
    return parts;
  },
};

function selfTestOf(count, timing) {
  const four = withMax17094s('ISL78419', 3);
  const { components } = referenceBoards.ISL78419.chips[0];
  const more = Array.from({ length: count - 4 }, (_, index) => ({
    part: 'MOVABLE',
    id: `at4${index}`,
    components,
    pins: { en: 'high' },
  }));
  const board = { ...four, chips: [...four.chips, ...more] };
  return { name: `${count} chips`, board, chips: [movable], timing };
}

describe('eight chips at once', () => {
  // The minima make 526 kHz, where the MCU has no time to spare: these seeds fall on both sides.
  it.each([0, 2])(
    'at the fast-mode minima agree, or say that bits were missed (%i)',
    (linkSeed) => {
      const { failure } = runSelfTest(selfTestOf(8, FAST_MINIMA), {
        seed: 1,
        linkSeed,
        transfers: 300,
      });
      expect(failure ?? 'agreed').toMatch(/^(agreed$|The bridge missed bits)/);
    },
  );

  it('agree at 400 kHz even if instructions take a quarter longer than simulated', () => {
    const { execute } = Mcu.prototype;
    onTestFinished(() => void (Mcu.prototype.execute = execute));
    let cycles = 0;
    Mcu.prototype.execute = function () {
      cycles = (cycles % 1) + 1.25 * execute.call(this);
      return Math.floor(cycles);
    };
    const result = runSelfTest(selfTestOf(8, FAST), { seed: 1, transfers: 300 });
    expect(result.failure).toBeUndefined();
    expect(Math.min(result.stores, result.busyNacks)).toBeGreaterThan(0);
  });

  it('are the maximum', () => {
    expect(() => runSelfTest(selfTestOf(9, FAST), { seed: 1, transfers: 1 })).toThrow(
      'can emulate 8 chips at once',
    );
  });
});
