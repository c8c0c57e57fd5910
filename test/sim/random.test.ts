import { expect, it } from 'vitest';
import { seededRandom } from '../../src/sim/random.js';

// Golden traces hold what a seed gave, so these must never change. They were worked out in Python,
// with MurmurHash3's fmix32.
it.each([
  [[1], 0x226cae75],
  [[7, 'max8738', 1, 0], 0x68683246],
])('the keys %j draw the same in every release', (keys, word) => {
  expect(seededRandom(...keys) * 2 ** 32).toBe(word);
});
