// Builds dist/: the command and the page as bundles, and the library as tsc emits it.
import { build } from 'esbuild';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const binOnly = process.argv.includes('--bin');
rmSync(binOnly ? 'dist/bin' : 'dist', { recursive: true, force: true });

// The library takes longest, so it is built beside the rest. Without it, a rebuild takes a second.
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const library = binOnly
  ? [0]
  : once(spawn(process.execPath, [tsc, '--noCheck'], { stdio: 'inherit' }), 'exit');

const bundled = { bundle: true, minify: true, logLevel: 'warning' };

const forNode = {
  ...bundled,
  platform: 'node',
  target: 'node20',
  // These have native parts or worker files of their own, or are large and seldom needed.
  external: [
    'serialport',
    '@serialport/*',
    'piscina',
    'ws',
    'rp2040js',
    'avr8js',
    'rxjs',
    'xmlbuilder2',
  ],
};

// The command is one function, which scripts/launcher.cjs compiles and calls. A script that is run
// in that way has no import() of its own, so the one module that needs it is loaded with require.
const importModule = {
  name: 'import-module',
  setup: (bundler) =>
    bundler.onResolve({ filter: /\/import-module\.js$/ }, () => ({
      path: './import-module.js',
      external: true,
    })),
};
await build({
  ...forNode,
  entryPoints: ['src/cli/main.ts'],
  outfile: 'dist/bin/command.js',
  format: 'cjs',
  supported: { 'dynamic-import': false },
  plugins: [importModule],
  define: { 'import.meta.url': '__url' },
  banner: { js: "(function (require, __url) { 'use strict';" },
  footer: { js: '})' },
});
await build({
  ...forNode,
  entryPoints: ['src/files/import-module.ts'],
  outdir: 'dist/bin',
  format: 'cjs',
});
writeFileSync('dist/bin/package.json', '{ "type": "commonjs" }\n');
writeFileSync('dist/bin/biastwin.js', readFileSync('scripts/launcher.cjs'), { mode: 0o755 });
execFileSync(process.execPath, ['dist/bin/biastwin.js', 'run', 'examples/calibrate.i2c'], {
  env: { ...process.env, BIASTWIN_WRITE_CODE_CACHE: '1' },
});

await build({
  ...forNode,
  entryPoints: ['src/sweep/worker.ts'],
  outfile: 'dist/bin/sweep-worker.mjs',
  format: 'esm',
  // Some dependencies are CommonJS, and ask for Node's own modules.
  banner: {
    js: "import * as __module from 'node:module'; const require = __module.createRequire(import.meta.url);",
  },
});

await build({
  ...bundled,
  entryPoints: ['live.ts', 'report.ts', 'style.css'].map((name) => `src/report/page/${name}`),
  outdir: 'dist/page',
  format: 'iife',
  target: ['chrome110', 'firefox115', 'safari16.4'],
  banner: { js: '/*! Includes uPlot, copyright Leon Sorokin, under the MIT licence. */' },
});

const [status] = await library;
process.exitCode = status ?? 1;
