import { afterEach, describe, expect, it, vi } from 'vitest';
import { Board } from '../../../src/board/board.js';
import { planBoard } from '../../../src/board/planner.js';
import { unplaced } from '../../../src/board/settings.js';
import { compile } from '../../../src/bridge/compile.js';
import { BUILDS } from '../../../src/bridge/firmware.js';
import { runSelfTest, SELF_TESTS } from '../../../src/bridge/simulator/self-test.js';
import { TableProxy } from '../../../src/bridge/table-proxy.js';

const selfTest = (name) => SELF_TESTS.find((each) => each.name === name);

describe('random traffic from a master that ignores stretching', () => {
  const runs = SELF_TESTS.map((each, index) => [each.name, BUILDS[index % BUILDS.length]]);

  it.each(runs)('agrees with the twin: %s, in the %s build', (name, build) => {
    const { failure, stores, lowVoltageStores, busyNacks, sdaDelayNs } = runSelfTest(
      selfTest(name),
      {
        build,
        seed: 1,
        transfers: 160,
      },
    );
    expect(failure).toBeUndefined();
    // The I²C specification: a hold of 300 ns, and valid within 900 ns in fast mode.
    expect(sdaDelayNs.least).toBeGreaterThanOrEqual(300);
    expect(sdaDelayNs.most).toBeLessThanOrEqual(900);
    if (name.startsWith('MAX1621')) return;
    expect(stores).toBeGreaterThan(0);
    if (!/^(MAX|ISL)/.test(name)) return;
    expect(Math.min(lowVoltageStores, busyNacks)).toBeGreaterThan(0);
  });

  it.each([
    'MAX8738 at 100 kHz',
    'MAX1621 at 100 kHz',
    'MAX17094 at 400 kHz',
    'ISL78419 at the fast-mode minima',
    'TPS65185 at 400 kHz',
    'TPS65132 at 400 kHz',
  ])('agrees with every option changed: %s', (name) => {
    const [{ id, definition }] = new Board(planBoard(selfTest(name).board)).chips;
    const others = Object.entries(definition.options).map(([key, { values }]) => [
      `${id}.${key}`,
      values.at(-1),
    ]);
    const chipOptions = Object.fromEntries(others);
    expect(
      runSelfTest(selfTest(name), { seed: 2, transfers: 150, chipOptions }).failure,
    ).toBeUndefined();
  });

  it('agrees in stretch mode, for a master that honours it', () => {
    const options = { seed: 3, transfers: 100, stretch: true };
    expect(
      runSelfTest(selfTest('ISL78419 and three MAX17094s at 400 kHz'), options).failure,
    ).toBeUndefined();
  });
});

describe('a wrong table', () => {
  afterEach(() => vi.restoreAllMocks());

  it.each([
    [
      'MAX8738 at 100 kHz',
      { 'max8738.busyNacks': 'address' },
      /NACKed the address 2fW, where the twin ACKs it/,
    ],
    [
      'MAX17094 at 400 kHz',
      { 'max17094.storeNeeds': 'earlier-write' },
      /NACKed \w\w, where the twin ACKs it \(store/,
    ],
    [
      'ISL78419 at 400 kHz',
      { 'isl78419.pointerAdvances': 'true' },
      /sent \w\w, where the twin sends/,
    ],
  ])('is caught: %s with the rules of %o', (name, options, message) => {
    const [{ machine }] = new Board(planBoard(selfTest(name).board), { options: unplaced(options) })
      .chips;
    const wrong = compile(machine.spec.protocol, Object.keys(machine.spec.conditions ?? {}), true);
    const { image } = TableProxy.prototype;
    vi.spyOn(TableProxy.prototype, 'image').mockImplementation(function () {
      return [...image.call(this).slice(0, -this.program.lists.length), ...wrong.lists];
    });
    expect(runSelfTest(selfTest(name), { seed: 1, transfers: 100 }).failure).toMatch(message);
  });
});
