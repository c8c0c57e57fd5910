import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const path = (name: string) => fileURLToPath(new URL(name, import.meta.url));

const files = readdirSync(path('test'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);

// Loading the source again for each file takes longer than most tests do, so only a file that
// replaces a module or a global gets a process of its own.
const mocking = files.filter((file) =>
  /\bvi\.(mock|doMock|stub|useFakeTimers)/.test(readFileSync(path(file), 'utf8')),
);
const others = files.filter((file) => !mocking.includes(file));

export default defineConfig({
  // The examples import the package by its name.
  resolve: { alias: [{ find: /^biastwin\/chip$/, replacement: path('src/chip.ts') }] },
  test: {
    testTimeout: 120_000,
    hookTimeout: 180_000,
    // One more than the cores of a small machine, since many tests wait for a program or a timer.
    // The full suite has browsers and simulators, which need the spare time themselves.
    maxWorkers: process.env.CI ? 2 : 3,
    // Tests make much short-lived garbage, which is cheaper to collect seldom.
    execArgv: ['--min-semi-space-size=32', '--max-semi-space-size=32'],
    globalSetup: 'test/support/global-setup.ts',
    projects: [
      { extends: true, test: { name: 'shared', include: others, isolate: false } },
      { extends: true, test: { name: 'isolated', include: mocking } },
    ],
  },
});
