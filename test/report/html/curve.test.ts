import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Curve, rangeAt } from '../../../src/report/html/curve.js';
import { alignCurves } from '../../../src/report/page/plot-data.js';

const LIMIT = 160;

/** A signal that steps to each value after each wait, as a DAC does. */
const steps = fc.array(
  fc.tuple(fc.oneof(fc.integer({ min: 2, max: 9 }), fc.integer({ min: 2, max: 1e5 })), fc.nat(50)),
  { minLength: 200, maxLength: 500, size: 'max' },
);

/** The curve of a server, and that of a page which is sent an update after every so many steps. */
function recorded(list, frameSteps) {
  const [server, page] = [new Curve(LIMIT), new Curve(LIMIT)];
  const levels = [];
  let [timeNs, last, sentNs] = [0, 0, -Infinity];
  server.add(0, 0);
  list.forEach(([waitNs, value], index) => {
    levels.push({ fromNs: timeNs, toNs: (timeNs += waitNs), value: last });
    server.add(timeNs, last);
    server.add(timeNs, (last = value));
    if (index % frameSteps !== 0 && index < list.length - 1) return;
    page.merge(server.since(sentNs));
    sentNs = timeNs;
  });
  return { curves: [server, page], levels };
}

const check = (assertion) =>
  fc.assert(
    fc.property(steps, fc.constantFrom(1, 7, 150), (list, frameSteps) => {
      const { curves, levels } = recorded(list, frameSteps);
      for (const curve of curves) assertion(curve, levels);
    }),
    { seed: 3, numRuns: 20 },
  );

describe('a curve that is full', () => {
  it('stays within its limit, and keeps its latest steps exactly', () => {
    check((curve, levels) => {
      expect(curve.values.length).toBeLessThanOrEqual(LIMIT);
      const latest = levels.slice(-15);
      expect(latest.map(({ fromNs }) => rangeAt(curve, fromNs + 1))).toEqual(
        latest.map(({ value }) => [value, value]),
      );
    });
  });

  it('reads as the true value, or as a range that holds it and whose ends were values', () => {
    check((curve, levels) => {
      const values = new Set([...levels.map(({ value }) => value), curve.values.at(-1)]);
      const wrong = levels.filter(({ fromNs, value }) => {
        const [min, max] = rangeAt(curve, fromNs + 1);
        return value < min || value > max || !values.has(min) || !values.has(max);
      });
      expect(wrong).toEqual([]);
    });
  });

  it('is drawn, when zoomed in, with no slope that the signal never had', () => {
    check((curve, levels) => {
      const span = { fromNs: levels[5].fromNs, toNs: levels[90].toNs };
      const { timesNs, values } = alignCurves([curve], span, Infinity, 1e9);
      const [line] = values;
      const slopes = timesNs.filter(
        (timeNs, at) =>
          timesNs[at + 1] > timeNs && ![line[at], null].includes(line[at + 1]) && line[at] !== null,
      );
      expect(slopes).toEqual([]);
    });
  });
});
