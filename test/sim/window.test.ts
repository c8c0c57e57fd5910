import { describe, expect, it } from 'vitest';
import { Clock } from '../../src/sim/clock.js';
import { Source } from '../../src/sim/net.js';

function watched(...windows) {
  const net = new Source(new Clock());
  const calls = windows.map(() => 0);
  const setters = windows.map((window, index) => {
    const set = net.watchWindow(() => calls[index]++);
    if (window) set(...window);
    return set;
  });
  return { net, calls, setters };
}

describe("a net's window", () => {
  it('does not call its listener at its limits, and does past either one', () => {
    const { net, calls } = watched([1, 2]);
    const after = (volts) => (net.step(volts), calls[0]);
    expect([1, 2, 1.5, 2.1, 0.9].map(after)).toEqual([0, 0, 0, 1, 2]);
  });

  it('calls when either end of a ramp is outside', () => {
    const { net, calls } = watched([1, 2]);
    const after = ([from, to]) => (net.ramp(to, 10, from), calls[0]);
    expect(
      [
        [1, 2],
        [2, 1],
        [0, 1],
        [3, 2],
        [1, 0],
        [1, 3],
      ].map(after),
    ).toEqual([0, 0, 1, 2, 3, 4]);
  });

  it('is empty until it is set', () => {
    const { net, calls } = watched(undefined);
    net.step(1);
    expect(calls).toEqual([1]);
  });

  it('is kept whatever wider windows the net has, and can be moved', () => {
    const { net, calls, setters } = watched([1, 2], [0, 9]);
    net.step(3);
    net.step(0.5);
    setters[0](1, 5);
    net.step(4);
    setters[0](0, 5);
    net.step(0.2);
    expect(calls[0]).toBe(2);
  });
});
