import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { derive, greater, lesser, scaled } from '../../src/sim/derived.js';
import { follow } from '../../src/sim/follower.js';
import { Net } from '../../src/sim/net.js';
import { threshold } from '../../src/sim/threshold.js';
import { bench as emptyBench, near } from '../support/host.js';

function bench() {
  const { clock, at, source } = emptyBench();
  return { clock, at, source: source() };
}

describe('a net', () => {
  function watched() {
    const { clock, at, source } = bench();
    const times = [];
    source.changed.on(() => times.push(clock.now));
    return { clock, at, source, times };
  }

  it('emits at both ends of a ramp, and is flat from the second', () => {
    const { at, source, times } = watched();
    source.ramp(4, 100);
    const state = (ns) => [at(ns, source), source.ramping, source.slope];
    expect([50, 100].map(state)).toEqual([
      [2, true, 0.04],
      [4, false, 0],
    ]);
    expect(times).toEqual([0, 100]);
  });

  it.each([
    ['the same ramp', [1, 100, 4], false],
    ['the same but for rounding', [1 + 1e-13, 100, 4 + 1e-13], false],
    ['another start', [2, 100, 4], true],
    ['another end', [1, 100, 5], true],
    ['another length', [1, 200, 4], true],
  ])('that is drawn again with %s, %j, emits: %s', (_, segment, tells) => {
    const { source, times } = watched();
    source.draw(1, 100, 4);
    source.draw(...segment);
    expect(times).toHaveLength(tells ? 2 : 1);
  });

  it.each([[[3, 0, 9]], [[3, Infinity, 9]], [[3, 100, 3]]])(
    'is flat if it is drawn as %j',
    (segment) => {
      const { source } = bench();
      source.draw(...segment);
      expect([source.value, source.valueAt(1000), source.ramping]).toEqual([3, 3, false]);
    },
  );

  it.each([
    [3, 0],
    [0, 100],
  ])('steps, and leaves nothing to wait for, if it ramps to %d in %d ns', (value, durationNs) => {
    const { clock, source } = bench();
    source.ramp(value, durationNs);
    expect([source.value, clock.nextNs]).toEqual([value, Infinity]);
  });

  it('is never -0', () => {
    const { source } = bench();
    for (const value of [1, -0]) source.step(value);
    expect(source.value).toBe(0);
  });

  it('crosses only the levels that are still ahead on its ramp', () => {
    const { at, source } = bench();
    source.ramp(4, 100);
    at(50);
    expect([1, 2, 3, 4, 5].map((level) => source.crossingNs(level))).toEqual([
      Infinity,
      50,
      75,
      100,
      Infinity,
    ]);
    at(100);
    expect(source.crossingNs(4)).toBe(Infinity);
  });

  it('may change any number of times, but not in a loop that diverges', () => {
    const { source } = bench();
    for (let value = 1; value < 40; value++) source.step(value);
    source.changed.on(() => source.step(source.value + 1));
    expect(() => source.step(0)).toThrow(/never settles.*wired back/);
  });
});

describe('a threshold', () => {
  function crossings(plan, on, off) {
    const { clock, at, source } = bench();
    const flag = threshold(source, on, off);
    const times = [];
    flag.changed.on(() => times.push(clock.now));
    for (const [value, durationNs] of plan) {
      source.ramp(value, durationNs);
      at(clock.now + durationNs);
    }
    return times;
  }

  it('is crossed at the next whole nanosecond', () => {
    expect(crossings([[3, 1000]], 1, 0.5)).toEqual([334]);
    expect(crossings([[3, 900]], 1, 0.5)).toEqual([300]);
  });

  it('is crossed by a net that only reaches it, and not again while the net rests there', () => {
    expect(
      crossings(
        [
          [1, 100],
          [1, 50],
          [0.5, 100],
        ],
        1,
        0.5,
      ),
    ).toEqual([100, 250]);
    expect(
      crossings(
        [
          [1, 100],
          [1, 50],
        ],
        1,
      ),
    ).toEqual([100]);
  });

  it('is not crossed by a net that leaves it in the instant that it arrives', () => {
    expect(crossings([[0.999, 10]], 1, 0.5)).toEqual([]);
    const { at, source } = bench();
    const flag = threshold(source, 1, 0.5);
    source.ramp(0, 100, 1);
    expect(at(10, flag)).toBe(false);
  });

  it('has hysteresis, and is not crossed by a ramp that stops short', () => {
    expect(
      crossings(
        [
          [2, 200],
          [0.6, 140],
          [0, 60],
          [0.99, 10],
        ],
        1,
        0.5,
      ),
    ).toEqual([100, 350]);
  });

  it('without hysteresis changes once for each crossing, however steep', () => {
    const ramp = fc.tuple(
      fc.double({ min: 1.001, max: 50, noNaN: true }),
      fc.integer({ min: 1, max: 1e9 }),
    );
    const check = ([peak, ns]) =>
      void expect(
        crossings(
          [
            [peak, ns],
            [peak, 5],
            [0, ns],
          ],
          1,
        ),
      ).toHaveLength(2);
    fc.assert(fc.property(ramp, check), { seed: 3 });
  });
});

it("a derived net is exact at its inputs' breakpoints and linear between them", () => {
  const { clock, at, source } = bench();
  const square = derive(clock, [source], (v) => v(source) ** 2);
  source.ramp(4, 100);
  expect([at(50, square), at(100, square), at(500, square)]).toEqual([8, 16, 16]);
});

it('the greater and the lesser of two nets turn where they cross', () => {
  const { clock, at, source } = bench();
  const floor = new Net(clock, 3);
  const [high, low] = [greater(source, floor), lesser(source, floor)];
  source.ramp(8, 800);
  expect([100, 300, 500, 900].map((ns) => [at(ns, high), low.value])).toEqual([
    [3, 1],
    [3, 3],
    [5, 3],
    [8, 3],
  ]);
});

it('a derived net has a breakpoint wherever any of its inputs has one', () => {
  const { clock, at, source } = emptyBench();
  const [short, long] = [source(), source()];
  const sum = derive(clock, [short, long], (v) => v(short) + v(long));
  const output = scaled(sum, 2, 1);
  short.ramp(1, 100);
  long.ramp(4, 400);
  expect([50, 100, 200, 400].map((ns) => at(ns, output))).toEqual(
    [3, 5, 7, 11].map((volts) => near(volts)),
  );
});

it.each([
  ['cross', [0, 8], [6, 2], [5, 4, 6, 8], [2, 4, 3, 2]],
  ['cross as both rise', [0, 8], [3, 7], [4, 5, 6, 8], [2, 4, 6, 7]],
  ['begin level', [0, 4], [0, 8], [2, 4, 6, 8], [1, 2, 3, 4]],
  ['would cross only later', [0, 4], [9, 5], [8, 7, 6, 5], [1, 2, 3, 4]],
])('the greater and the lesser of two ramps that %s, either way round', (_, a, b, highs, lows) => {
  const { clock, at, source } = emptyBench();
  const [x, y] = [source(a[0]), source(b[0])];
  const nets = [greater(x, y), greater(y, x), lesser(x, y), lesser(y, x)];
  x.ramp(a[1], 400);
  y.ramp(b[1], 400);
  expect([100, 200, 300, 400].map((ns) => nets.map((net) => at(ns, net)))).toEqual(
    highs.map((high, step) => [high, high, lows[step], lows[step]].map((volts) => near(volts))),
  );
  expect(clock.nextNs).toBe(Infinity);
});

describe('a follower', () => {
  it.each([
    ['outruns it', 9, [1, 2]],
    ['keeps its distance', 6, [1, 2]],
    ['is too far to be met before its ramp ends', 5, [1, 2]],
  ])('rises at its rate behind a target that %s', (_, end, volts) => {
    const { at, source } = bench();
    const rail = follow(source, { rise: () => 1e6 });
    source.ramp(end, 2000, 4);
    expect([at(1000, rail), at(2000, rail), at(20_000, rail)]).toEqual(
      [...volts, end].map((each) => near(each)),
    );
  });

  it('is lifted by its floor, at once or along its ramp, and goes on from there', () => {
    const { at, source } = emptyBench();
    const [target, floor] = [source(10), source()];
    const rail = follow(target, { rise: () => 1e6, floor });
    at(1000);
    floor.step(3);
    expect([rail.value, at(2000, rail)]).toEqual([near(3), near(4)]);
    floor.ramp(8, 1000, 4);
    expect([at(2500, rail), at(4000, rail)]).toEqual([near(6), near(9)]);
  });

  it('keeps the charge of a step that a later stimulus of the same instant takes back', () => {
    const { clock, at, source } = bench();
    const rail = follow(source, { fall: () => 1e6 });
    source.step(5);
    clock.provoke();
    source.step(0);
    expect(at(1000, rail)).toBeCloseTo(4, 9);
  });

  it('rises at once and decays at its rate', () => {
    const { at, source } = bench();
    const rail = follow(source, { fall: () => 1e6 });
    source.step(10);
    expect(at(1, rail)).toBe(10);
    source.step(4);
    expect([at(1001, rail), at(6001, rail), at(9000, rail)]).toEqual([9, 4, 4]);
  });

  it('keeps up with a slow target, lags a fast one, and is caught by one that comes back', () => {
    const { at, source } = bench();
    const rail = follow(source, { fall: () => 1e6 });
    source.step(10);
    at(1000);
    source.ramp(9, 2000);
    expect(at(2000, rail)).toBeCloseTo(9.5, 9);
    at(3000);
    source.ramp(0, 1000);
    expect(at(4000, rail)).toBeCloseTo(8, 9);
    source.ramp(12, 4000);
    expect([at(5000, rail), at(6000, rail), at(7000, rail)]).toEqual(
      [7, 6, 9].map((volts) => expect.closeTo(volts, 9)),
    );
  });

  it('keeps no charge from a glitch of no width', () => {
    const { at, source } = bench();
    const rail = follow(source, { fall: () => 1 });
    source.step(40);
    source.step(0);
    expect(at(1, rail)).toBe(0);
  });
});

it.each([
  [4, [2, 4]],
  [8, [2, 4]],
  [-4, [-1, -2]],
])(
  'a follower with fixed rates of +2 and -1 V/µs takes a 2 µs ramp to %d V through %j',
  (end, volts) => {
    const { at, source } = bench();
    const rail = follow(source, { rise: 2e6, fall: 1e6 });
    source.ramp(end, 2000);
    expect([1000, 2000, 9000].map((ns) => at(ns, rail))).toEqual(
      [...volts, end].map((each) => near(each)),
    );
    source.step(end + 2);
    expect(at(9500, rail)).toBeCloseTo(end + 1, 6);
  },
);

it('a copy of a net has its ramp, or is flat once that has ended', () => {
  const { clock, at, source } = bench();
  const [ramp, copy] = [new Net(clock), new Net(clock)];
  ramp.draw(0, 100, 4);
  let changes = 0;
  copy.changed.on(() => changes++);
  const after = (ns, net) => (
    at(ns),
    copy.copy(net),
    [copy.value, copy.slope, copy.endNs, changes]
  );
  expect([after(25, ramp), after(50, ramp), after(100, ramp), after(101, source)]).toEqual([
    [1, 0.04, 100, 1],
    [2, 0.04, 100, 1],
    [4, 0, -Infinity, 2],
    [0, 0, -Infinity, 3],
  ]);
});

it('a net that nothing redraws is flat from the very end of its ramp', () => {
  const { clock, at } = bench();
  const net = new Net(clock);
  net.draw(0, 100, 4);
  expect([at(100, net), net.ramping, net.slope, net.crossingNs(4)]).toEqual([
    4,
    false,
    0,
    Infinity,
  ]);
});

it('the greater of two ramps that cross between two nanoseconds is right at the later one', () => {
  const { at, source } = emptyBench();
  const [steep, gentle] = [source(), source(3)];
  const nets = [greater(steep, gentle), greater(gentle, steep)];
  // They cross at 3 / (2 - 0.25) = 1.7 ns, and at 2 ns the steep one is at 4.
  steep.ramp(8, 4);
  gentle.ramp(4, 4);
  expect(nets.map(({ endNs, endValue }) => [endNs, endValue])).toEqual([
    [2, 4],
    [2, 4],
  ]);
  expect(nets.map((net) => at(3, net))).toEqual([6, 6]);
});

it('the greater of a flat net and a ramp below it stays flat until they cross', () => {
  const { at, source } = emptyBench();
  const ramp = source();
  const high = greater(ramp, source(3));
  ramp.ramp(8, 4);
  expect([at(1, high), at(2, high)]).toEqual([3, 4]);
});

it('a follower with fixed rates slews through zero, and does not wait for a step that was taken back', () => {
  const { clock, at, source } = bench();
  const rail = follow(source, { rise: 1e6, fall: 1e6 });
  for (const volts of [5, 0]) source.step(volts);
  expect(clock.nextNs).toBe(Infinity);
  source.step(2);
  at(3000);
  source.step(-2);
  expect(at(4000, rail)).toBeCloseTo(1, 9);
});
