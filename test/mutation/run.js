// Mutation testing with Stryker. Usage: npm run mutate [PATH...], such as `sim` or `run/twin.ts`.
// Results are kept in coverage/, and a second run tries only what a change can affect. Remove that
// folder before you take a figure.
import { Stryker } from '@stryker-mutator/core';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

// A mutant that survives runs every test that reaches it, so a folder gets its own tests, and only
// these others. None compares a generated page with what the code makes of it.
const FOLDERS = {
  sim: { leastPercent: 93, tests: '' },
  i2c: {
    leastPercent: 90,
    tests:
      'trace/i2ctransfer trace/player chips/meaning rules/details rules/findings rules/lost-writes rules/timing',
  },
  blocks: { leastPercent: 93, tests: '' },
  chips: {
    leastPercent: 90,
    tests:
      'files/board-file rules/details rules/findings rules/lost-writes rules/timing rules/examples',
  },
  rules: { leastPercent: 90, tests: '' },
  run: { leastPercent: 93, tests: '' },
};

const needsTools = (file) => readFileSync(file, 'utf8').includes('support/tools.js');

const ownTests = (folder) =>
  readdirSync(`test/${folder}`, { recursive: true })
    .filter((name) => name.endsWith('.test.ts') && !needsTools(`test/${folder}/${name}`))
    .map((name) => `${folder}/${name.replace('.test.ts', '')}`);

for (const path of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(FOLDERS)) {
  const [folder] = path.split('/');
  const { leastPercent, tests } = FOLDERS[folder];
  const mutants = await new Stryker({
    mutate: [path.endsWith('.ts') ? `src/${path}` : `src/${path}/**/*.ts`],
    buildCommand: `node test/mutation/bundle.js ${ownTests(folder).join(' ')} ${tests}`,
    plugins: [fileURLToPath(new URL('runner.js', import.meta.url))],
    testRunner: 'bundle',
    concurrency: 1,
    logLevel: 'error',
    ignorePatterns: ['dist', 'coverage', 'firmware-bridge', 'native', 'docs'],
    tsconfigFile: 'none',
    disableTypeChecks: false,
    // The runner tells a hang by CPU time, so the wall clock must never decide.
    timeoutMS: 3_600_000,
    dryRunTimeoutMinutes: 60,
    incremental: true,
    incrementalFile: `coverage/${folder}.json`,
    reporters: ['progress-append-only', 'html'],
    htmlReporter: { fileName: `coverage/${folder}.html` },
  }).runMutationTest();
  const killed = mutants.filter(({ status }) => status === 'Killed' || status === 'Timeout').length;
  const percent = (100 * killed) / mutants.length;
  console.log(
    `src/${path}: ${killed} of ${mutants.length} mutants killed (${percent.toFixed(1)}%)`,
  );
  if (percent < leastPercent) process.exitCode = 1;
}
