// The independent watchdog, as the reference manuals describe its keys and its window.
import { expect, it } from 'vitest';
import { Watchdog } from '../../../src/adapters/stm32/counters.js';

const [KR, PR, RLR, WINR] = [0x00, 0x04, 0x08, 0x10];
const [UNLOCK, RELOAD, START] = [0x5555, 0xaaaa, 0xcccc];

/** On a 40 kHz LSI. Divided by 4, as after reset, a count takes 0.1 ms. */
function started(...writes) {
  let nowNs = 0;
  const notes = [];
  const slot = { name: 'IWDG', nowNs: () => nowNs, hertz: () => 40e3, note: (n) => notes.push(n) };
  const watchdog = new Watchdog(slot);
  for (const [offset, value] of [[KR, START], ...writes]) watchdog.write(offset, value);
  const at = (ms) => ((nowNs = ms * 1e6), watchdog.catchUp(), watchdog);
  return { at, notes };
}

it('times out after RLR + 1 counts', () => {
  const { at, notes } = started([KR, UNLOCK], [PR, 1], [RLR, 99], [KR, RELOAD]);
  expect([at(19.9).expired, at(20).expired, notes]).toEqual([false, true, []]);
});

it.each([
  ['was never unlocked', []],
  [
    'a reload has locked again',
    [
      [KR, UNLOCK],
      [KR, RELOAD],
    ],
  ],
])('ignores a write to a register that %s, with a note', (_, keys) => {
  const { at, notes } = started(...keys, [RLR, 99], [KR, RELOAD]);
  expect([at(409.5).expired, at(409.6).expired]).toEqual([false, true]);
  expect(notes).toEqual([expect.stringContaining('5555h')]);
});

it.each([
  [5.9, true],
  [6.1, false],
])('with a window of 40 in 100 counts, a reload at %f ms resets the MCU: %s', (ms, resets) => {
  const { at } = started([KR, UNLOCK], [RLR, 100], [WINR, 40]);
  at(ms).write(KR, RELOAD);
  expect(at(ms + 0.001).expired).toBe(resets);
});
