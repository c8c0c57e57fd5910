/**
 * Seeded bugs. SEEDED_BUGS=N plays up to N mutants of each part in each way, and prints the
 * counts that docs/findings.md gives. SEED picks other inserted bytes and other rewrites.
 */
import { afterAll, expect, it } from 'vitest';
import { seededRandom } from '../../../src/sim/random.js';
import { AVR_GCC } from '../../adapters/avr/build.js';
import { describeWith, program } from '../../support/tools.js';
import { CALIBRATIONS } from './calibrations.js';
import { mutantsOf, originals, rewriteOf } from './mutants.js';
import { deliveredInOrder, holdings, PLAYERS, setUpFor } from './players.js';

const MOST = Number(process.env.SEEDED_BUGS ?? 0);
const LONG = MOST > 0;
const SEED = Number(process.env.SEED ?? 1);
const TIMEOUT_MS = LONG ? 600_000 : 120_000;

const WAYS = [
  { way: 'scenario', tools: [], mutants: 25, rewrites: 3 },
  { way: 'C HAL', tools: [program('gcc')], mutants: 4, rewrites: 1 },
  { way: 'image', tools: AVR_GCC, mutants: 4, rewrites: 1 },
];

/** The notes for what a wire cannot show. */
const isDoubt = (note) => / NACKed | dropped /.test(note);

const sample = (items, count) =>
  items
    .map((item, index) => ({ item, rank: seededRandom(SEED, 'sample', index) }))
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MOST || count)
    .map(({ item }) => item);

for (const { way, tools, mutants, rewrites } of WAYS) {
  describeWith(tools, `played as ${way}`, () => {
    const counts = { mutants: 0, harmful: 0, found: 0, noted: 0, rewrites: 0 };
    afterAll(() => void (LONG && console.log(way, JSON.stringify(counts))));

    it.each(Object.entries(CALIBRATIONS))(
      'no mutant that harms the %s is silent',
      async (_, part) => {
        const [setup, play] = [await setUpFor(part), await PLAYERS[way]()];
        const all = mutantsOf(part, SEED).map((mutant) => ({
          ...mutant,
          whole: mutant.steps.every(({ write = [] }) => write.length === 0 || part.isWhole(write)),
        }));
        const silent = [];
        for (const { name, steps, whole } of sample(all, mutants)) {
          const { board, verdict } = await play(setup, steps);
          counts.mutants++;
          if (whole && holdings(board) === deliveredInOrder(setup, steps)) continue;
          counts.harmful++;
          if (verdict.findings.length > 0) counts.found++;
          else if (verdict.notes.some(isDoubt)) counts.noted++;
          else silent.push(name);
        }
        expect(silent).toEqual([]);
      },
      TIMEOUT_MS,
    );

    it.each(Object.entries(CALIBRATIONS))(
      'no correct calibration of the %s raises a finding',
      async (_, part) => {
        const [setup, play] = [await setUpFor(part), await PLAYERS[way]()];
        const [waiting, ...others] = originals(part).map((steps, style) => ({
          name: `style ${style}`,
          steps,
        }));
        const right = deliveredInOrder(setup, waiting.steps);
        const rewritten = Array.from(
          { length: LONG ? Math.min(25, Math.ceil(MOST / 10)) : rewrites },
          (_, number) => rewriteOf(part, SEED, number),
        );
        for (const { name, steps } of [waiting, ...others, ...rewritten]) {
          const { board, verdict } = await play(setup, steps);
          counts.rewrites++;
          expect({ name, ...verdict }).toMatchObject({ name, failures: [], findings: [] });
          expect(holdings(board), name).toBe(right);
        }
      },
      TIMEOUT_MS,
    );

    it('some of the mutants did harm', () => expect(counts.found).toBeGreaterThan(0));
  });
}
