import fc from 'fast-check';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openCapture } from '../../src/capture/capture.js';
import { formatTransaction } from '../../src/i2c/transaction.js';
import { scratch } from '../support/command.js';
import { samplesOf, sigrokMembers, zip } from './layouts.js';

const LINE = 'S 50W A 00 A Sr 50R A 5a N P';

async function decodedSamples(samples, chunk, options) {
  const file = await zip(sigrokMembers(samples, { chunk }));
  const capture = await openCapture(join(scratch({ file }), 'file'), options);
  const lines = [];
  for await (const batch of capture.transactions()) lines.push(...batch.map(formatTransaction));
  return { lines, notes: [...capture.notes].join('\n') };
}

/** Each sample becomes `times` samples, and SCL dips for one as SDA falls for the repeated START. */
function decoded(times, options) {
  const samples = samplesOf([LINE]).flatMap((sample) => Array(times).fill(sample));
  const starts = [...samples.keys()].filter((at) => samples[at - 1] === 3 && samples[at] === 1);
  samples[starts[1]] = 0;
  // The glitch is the last sample of its chunk.
  return decodedSamples(samples, starts[1] + 1, options);
}

describe('a dip of SCL for one sample, in which SDA moves too', () => {
  it('is left out, with a note, where a low time has many samples', async () => {
    const { lines, notes } = await decoded(3);
    expect(lines).toEqual([LINE]);
    expect(notes).toContain('Left out 1 spike of one sample');
  });

  it('is a clock on a fast bus that has just paused with SCL low', async () => {
    const bits = (byte) =>
      [...byte.toString(2).padStart(8, '0'), '0'].flatMap((bit) => [2 * bit, 2 * bit + 1]);
    // The pause is in the ACK of the address, and the first data bit raises SDA as SCL falls.
    const address = bits(0xa0).toSpliced(16, 0, ...Array(20).fill(0));
    const { lines } = await decodedSamples([3, 3, 1, ...address, ...bits(0x80), 0, 1, 3, 3]);
    expect(lines).toEqual(['S 50W A 80 A P']);
  });

  it.each([
    ['if the user sets the filter', 3, { spike: 50 }],
    ['if real clocks are only a few samples long', 1, {}],
  ])('is a clock %s', async (_, times, options) => {
    expect((await decoded(times, options)).lines[0]).not.toContain('Sr');
  });
});

describe('a long capture', () => {
  const lines = Array(150).fill(LINE);
  const clean = samplesOf(lines).flatMap((sample) => [sample, sample, sample]);
  const starts = [...clean.keys()].filter((at) => clean[at - 1] === 3 && clean[at] === 1);
  /** Where a chunk ends, counted from the glitch; or well away from it. */
  const offset = fc.oneof(fc.integer({ min: -40, max: 40 }), fc.constant(3001));

  it('loses its one glitch, wherever that lies in a batch', async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 5, max: 20 }), offset, async (line, past) => {
        const at = starts[2 * line + 1];
        const result = await decodedSamples(clean.with(at, 0), at + past);
        expect(result).toEqual({ lines, notes: expect.stringMatching(/^Left out 1 spike/) });
      }),
      {
        seed: 2,
        numRuns: 8,
        examples: [
          [9, 0],
          [9, 1],
          [9, 2],
        ],
      },
    );
  });

  it.each([0, 1, 2, 500])(
    'notes a late pulse of one sample, %d before the end of a batch',
    async (past) => {
      // In the idle time before the last transaction.
      const at = starts.at(-2) - 9;
      const { notes } = await decodedSamples(clean.with(at, 2), at + past);
      expect(notes).toContain('SCL has 1 pulse of one sample');
    },
  );
});
