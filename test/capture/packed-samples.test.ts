import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PackedSamples } from '../../src/capture/formats/packed-samples.js';
import { Changes } from '../../src/capture/waveform.js';

const SAMPLE_NS = 250;

/** Runs of one value: short ones, and some that outlast several groups of 32. */
const runs = fc.array(
  fc.tuple(
    fc.nat(0xff),
    fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 200 })),
  ),
  { minLength: 1, maxLength: 30, size: 'max' },
);
const channels = fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6, 7], { minLength: 2, maxLength: 2 });

it('finds the changes that a look at each sample finds, wherever the chunks end', () => {
  let cleanBatches = 0;
  fc.assert(
    fc.property(runs, channels, fc.constantFrom(7, 32, 64, 100, 256), (values, bits, size) => {
      const samples = Buffer.concat(values.map(([value, count]) => Buffer.alloc(count, value)));
      const levels = [...samples].map((one) => ((one >> bits[0]) & 1) + 2 * ((one >> bits[1]) & 1));
      const out = new Changes();
      const reader = new PackedSamples(1, bits, SAMPLE_NS, out);
      const found = [];
      for (let from = 0; from < samples.length; from += size) {
        out.count = 0;
        reader.add(samples.subarray(from, from + size));
        for (let at = 0; at < out.count; at++) found.push([out.timesNs[at], out.levels[at]]);
        if (!out.isClean) continue;
        cleanBatches++;
        const scl = levels.slice(from, from + size).map((level) => level & 1);
        expect(scl.join('')).not.toMatch(/010|101/);
      }
      expect(found).toEqual(
        levels.flatMap((level, at) => (level === levels[at - 1] ? [] : [[at * SAMPLE_NS, level]])),
      );
    }),
    { seed: 3, numRuns: 200 },
  );
  expect(cleanBatches).toBeGreaterThan(100);
});
