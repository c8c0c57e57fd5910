import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Collector } from '../../src/capture/check/collector.js';
import { TransactionStore } from '../../src/capture/check/transaction-store.js';
import { LevelDecoder } from '../../src/capture/level-decoder.js';
import { Changes, GAP } from '../../src/capture/waveform.js';
import { changesIn, SAMPLES } from './layouts.js';

/** The transactions, and the edges that are kept for a replay, from batches of this size. */
function decode(rows, size, keepEdges = true) {
  const [transactions, edges] = [[], []];
  const store = new TransactionStore();
  const collector = keepEdges ? new Collector(store) : undefined;
  const decoder = new LevelDecoder(50, (one) => transactions.push(one), collector);
  for (let at = 0; at < rows.length; at += size) {
    const changes = new Changes();
    for (const [timeNs, levels] of rows.slice(at, at + size)) changes.add(timeNs, levels);
    decoder.add(changes);
  }
  decoder.end();
  const batches = store.play((stored) => {
    const { count, timesNs, levels } = stored.edges();
    edges.push([...timesNs.subarray(0, count), ...levels.subarray(0, count)].join());
  });
  while (!batches.next().done);
  return { transactions, edges };
}

// A batch of one change takes none of the short cuts, since nothing shows how long it lasts.
it('decodes the same in any batches, through spikes, gaps and edges that coincide', () => {
  const stepNs = fc.oneof(
    { weight: 40, arbitrary: fc.constant(1000) },
    fc.nat(60),
    fc.constant(1e8),
  );
  const edit = fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 3, GAP, undefined, undefined));
  const steps = fc.array(stepNs, { minLength: 50, maxLength: 90 });
  fc.assert(
    fc.property(
      steps,
      fc.array(edit, { maxLength: 12 }),
      fc.integer({ min: 2, max: 400 }),
      (stepsNs, edits, size) => {
        const levels = changesIn(SAMPLES).map(([, sample]) => sample);
        for (const [at, level] of edits) levels[at % levels.length] = level;
        let timeNs = 0;
        const rows = levels
          .filter((level) => level !== undefined)
          .map((level, at) => [(timeNs += stepsNs[at % stepsNs.length]), level]);
        const oneByOne = decode(rows, 1);
        expect(decode(rows, size)).toEqual(oneByOne);
        expect(decode(rows, size, false).transactions).toEqual(oneByOne.transactions);
      },
    ),
    { seed: 4, numRuns: Number(process.env.FUZZ_RUNS ?? 250) },
  );
});
