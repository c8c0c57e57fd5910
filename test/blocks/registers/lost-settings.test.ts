import { expect, it } from 'vitest';
import { watchSettings } from '../../../src/blocks/registers/lost-settings.js';
import { registerMap } from '../../../src/blocks/registers/register-map.js';
import { resolveRegisters } from '../../../src/blocks/registers/register.js';
import { Cell } from '../../../src/sim/cell.js';
import { chipBench, talk } from '../../support/host.js';

/** Plays steps on a chip that resets in its sleep. Gives the findings, as the rules would judge them. */
function findingsOf(steps, cutShort = false) {
  const { host, powered: awake, mistakes, waitMs, powerCycle } = chipBench();
  const registers = resolveRegisters(['A', 'B', 'COMMAND'].map((name, at) => ({ at, name })));
  const { device, file } = registerMap(host, { address: 0x10, powered: awake, registers });
  const [inUse, supplied] = [new Cell(false), new Cell(true)];
  const settings = { A: 0x0f, B: 0xff };
  const sleeper = { file, settings, awake, inUse, supplied, cause: 'in SLEEP', remedy: 'Fix it.' };
  const forget = watchSettings(host, sleeper);
  const [findings, open] = [[], new Set()];
  const judge = (mistake, cut) => {
    if (open.delete(mistake) && mistake.pending.stillApplies(cut))
      findings.push(`${mistake.rule}: ${mistake.text()}`);
  };
  const actions = {
    sleep: () => awake.set(false),
    wake: () => awake.set(true),
    use: () => inUse.set(true),
    idle: () => inUse.set(false),
    forget: () => forget(file.named('A')),
    unplug: () => (supplied.set(false), supplied.set(true), powerCycle()),
  };
  waitMs(1000);
  for (const step of steps.split(', ')) {
    if (step in actions) actions[step]();
    else if (step.endsWith('ms')) waitMs(parseFloat(step));
    else talk(device, `S 10W ${step} P`);
    for (const mistake of mistakes.splice(0)) {
      open.add(mistake);
      mistake.pending.due.on(() => judge(mistake, false));
    }
  }
  for (const mistake of open) judge(mistake, cutShort);
  return findings;
}

it('names each setting that was not restored after a wake', () => {
  expect(findingsOf('00 f5 06, sleep, wake')).toEqual([
    'setting-lost: lost settings in SLEEP, and they were never written again: A went from 05h to 00h, B went from 06h to 00h. Fix it.',
  ]);
});

it.each([
  ['00 05, sleep, wake, 00 03', 0],
  ['00 05 06, sleep, wake, 00 05', 1],
  ['00 f0, 02 01, sleep, wake', 0],
  ['00 05, sleep, wake, sleep', 0],
  ['00 05, sleep, wake, use, idle, sleep, wake, 00 05', 1],
  ['00 05, use, sleep, wake, sleep', 1],
  ['00 05, use, idle, sleep, wake, sleep', 0],
  ['00 05, sleep, wake, use, sleep', 1],
  ['00 05, use, sleep, wake, idle, sleep', 1],
  ['00 05, unplug', 0],
  ['00 05, sleep, wake, sleep, unplug', 0],
  ['00 05, forget, sleep, wake', 0],
])('after "%s" there are %d findings', (steps, count) => {
  expect(findingsOf(steps)).toHaveLength(count);
});

it('firmware that is stopped within 100 ms of a wake may have been about to set it up', () => {
  const counts = ['99.9ms', '100ms'].map(
    (wait) => findingsOf(`00 05, sleep, wake, ${wait}`, true).length,
  );
  expect(counts).toEqual([0, 1]);
});
