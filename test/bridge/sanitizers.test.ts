import fc from 'fast-check';
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { boardOf, createTwin } from '../../src/run/twin.js';
import { attachProxies } from '../../src/bridge/proxies.js';
import { formatLine } from '../../src/bridge/line.js';
import { ROOT, scratch } from '../support/command.js';
import { SANITIZERS } from '../support/sanitizers.js';
import { describeSlow, program } from '../support/tools.js';

/** Builds a program of host/ with some of the firmware. Gives a way to run it, which must go well. */
function build(main, ...sources) {
  const [host, built] = [join(ROOT, 'test/bridge/host'), join(scratch(), 'program')];
  const flags = ['-std=gnu11', '-O1', '-Wall', '-Wextra', '-Werror', ...SANITIZERS];
  const inputs = ['-I.', '-include', join(host, 'host.h'), join(host, main), ...sources];
  const cwd = join(ROOT, 'firmware-bridge/src');
  execFileSync('gcc', [...flags, ...inputs, '-o', built], { cwd });
  return (input) => {
    const options = { input, encoding: 'latin1', timeout: 60_000 } as const;
    const { status, stdout, stderr } = spawnSync(built, options);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    return stdout;
  };
}

const RUNS = Number(process.env.FUZZ_RUNS ?? 1000);

describeSlow([program('gcc')], 'the firmware under AddressSanitizer and UBSan', () => {
  const imageOf = (part) =>
    attachProxies(boardOf(createTwin(part)), false, expect.unreachable).proxies[0].image();

  function tableLoader() {
    const run = build('tables.c', 'table.c', 'rules.c');
    const framed = (table) => Buffer.from([table.length & 0xff, table.length >> 8, ...table]);
    return (tables) =>
      run(Buffer.concat(tables.map(framed)))
        .trimEnd()
        .split('\n');
  }

  it('loads whole tables, refuses cut ones, and runs or refuses damaged ones', () => {
    const load = tableLoader();
    const images = ['MAX8738', 'MAX17094', 'ISL78419', 'MAX1621'].map(imageOf);
    const tables = [...images.map((image) => [1, ...image]), [8, ...images, ...images].flat()];
    expect(load(tables)).toEqual(['1', '1', '1', '1', '8']);

    const cut = tables[0].map((_, length) => tables[0].slice(0, length));
    expect(load(cut)).toEqual(cut.map(() => 'refused'));

    // Small values are the likeliest to pass for a count or a cell.
    const edit = fc.tuple(fc.noBias(fc.nat()), fc.oneof(fc.nat(33), fc.nat(255)));
    const damage = fc.tuple(fc.constantFrom(...tables), fc.array(edit, { maxLength: 4 }));
    const damaged = fc
      .sample(damage, { seed: 1, numRuns: RUNS })
      .map(([table, edits]) =>
        edits.reduce((bytes, [at, value]) => bytes.with(at % bytes.length, value), table),
      );
    const results = load(damaged);
    expect(results).toHaveLength(RUNS);
    expect(results).toEqual(expect.arrayContaining(['1', '8', 'refused']));
  });

  it('refuses a table that outgrows any of its pools', () => {
    const times = (count, bytes) => Array(count).fill(bytes).flat();
    const counted = (count, bytes) => [count, ...times(count, bytes)];
    // By hand, from docs/bridge-protocol.md.
    const passingTest = [0, 0, 0, 0, 0, ...times(8, 0xff)];
    const table = ({ chips = 1, lists = 5, tests = 0, rules = 1, effects = 0 }) => {
      const rule = [0, 4, 0, 0, 0, ...counted(effects, [0, 0, 0, 0, 0, 0]), 0];
      const plain = [...counted(tests, passingTest), ...counted(rules, rule)];
      const forBytes = [0, ...counted(tests, passingTest), 0, ...counted(rules, rule)];
      const all = [lists, ...times(4, plain), ...times(lists - 4, forBytes)];
      return counted(chips, [0x50, 0, ...times(4 + 32, 0), ...all]);
    };
    const fullAndOver = [
      [{ chips: 8 }, { chips: 9 }],
      [{ lists: 68 }, { lists: 69 }],
      [{ rules: 32 }, { rules: 33 }],
      [
        { lists: 16, rules: 32 },
        { lists: 17, rules: 32 },
      ],
      [
        { lists: 8, tests: 64 },
        { lists: 9, tests: 57 },
      ],
      [
        { lists: 8, effects: 128 },
        { lists: 5, effects: 205 },
      ],
    ];
    expect(tableLoader()(fullAndOver.flat().map(table))).toEqual(
      fullAndOver.flatMap(([{ chips = 1 }]) => [String(chips), 'refused']),
    );
  });

  it('finds the good lines among rubbish, and prints them as the host does', () => {
    const echo = build('lines.c', 'line.c');
    const word = fc.integer({ min: 0, max: 2 ** 32 - 1 });
    const good = fc.array(word, { maxLength: 25 }).map((numbers) => formatLine('L', numbers));
    const rubbish = fc.oneof(
      fc.uint8Array({ maxLength: 600, size: 'max' }),
      fc.string({ unit: fc.constantFrom(...' 09af*L\r'), maxLength: 600, size: 'max' }),
      fc.integer({ min: 72, max: 300 }).map((count) => formatLine('L', Array(count).fill(0))),
    );
    const pairs = fc.sample(fc.tuple(rubbish, good), { seed: 2, numRuns: RUNS });
    const input = pairs.flatMap(([noise, line]) => [Buffer.from(noise), Buffer.from(`\n${line}`)]);
    expect(echo(Buffer.concat(input))).toBe(pairs.map(([, line]) => line).join(''));
  });
});
