// Times the commands on three-byte writes at 400 kHz, beside another build, with their peak memory.
// Usage: node bench/commands.js [--beside FOLDER] [--writes 100000] [--rows run,diff] [--rounds 1]
//                               [--board MAX17094|ISL78419] [--repeat] [--transcript]
// FOLDER is a built checkout. --repeat plays a `repeat` block in place of a line for each write, and
// --transcript leaves out -q. Needs `node scripts/build.js --bin`.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const { values: flags } = parseArgs({
  options: {
    beside: { type: 'string' },
    writes: { type: 'string', default: '100000' },
    rows: { type: 'string' },
    rounds: { type: 'string', default: '1' },
    board: { type: 'string', default: 'MAX17094' },
    repeat: { type: 'boolean' },
    transcript: { type: 'boolean' },
  },
});
const WRITES = Number(flags.writes);
const MAX_MEGABYTES = 150;
const BOARD = flags.board;
const READ = 'S 28W A 00 A Sr 28R A ? N P';

const run = (...args) => ['run', ...(flags.transcript ? [] : ['-q']), ...args];
const check = (capture) => ['check', capture, '--board', BOARD];

/** How each file that a row reads is made. Each build makes its own. */
const INPUTS = {
  'golden.i2c': ['run', '-q', 'writes.i2c', '--record', 'golden.i2c'],
  'writes.vcd': ['run', '-q', 'writes.i2c', '--vcd', 'writes.vcd'],
  'wrong.vcd': ['run', '-q', 'wrong.i2c', '--vcd', 'wrong.vcd'],
};

/** `goal` is how many times faster than version 0.1.0 a row is meant to be. */
const ROWS = {
  run: { goal: 1.5, args: run('writes.i2c') },
  record: { goal: 3, args: run('writes.i2c', '--record', 'golden.i2c') },
  vcd: { goal: 3, args: run('writes.i2c', '--vcd', 'writes.vcd') },
  diff: { goal: 3, reads: 'golden.i2c', args: ['diff', 'golden.i2c', 'golden.i2c'] },
  golden: { goal: 3.5, reads: 'golden.i2c', args: run('writes.i2c', '--golden', 'golden.i2c') },
  decode: { goal: 3, reads: 'writes.vcd', args: ['decode', 'writes.vcd'] },
  check: { goal: 9, reads: 'writes.vcd', args: check('writes.vcd') },
  'check-wrong': { goal: 40, reads: 'wrong.vcd', args: check('wrong.vcd'), status: 1 },
};

const REPORT_USAGE = `process.on('exit', () =>
  require('node:fs').writeFileSync('usage.json', JSON.stringify(process.resourceUsage())));`;

function writes() {
  if (flags.repeat) return `repeat ${WRITES}\nS 28W A 00 A 40 A P\nend\n`;
  let seed = 1;
  const code = () => ((seed = (seed * 48271) % 2147483647) & 127).toString(16).padStart(2, '0');
  return Array.from({ length: WRITES }, () => `S 28W A 00 A ${code()} A P\n`).join('');
}

/** Gives a function that runs a build's command in a folder of its own, and measures it. */
function commandOf(checkout, folder) {
  const opening = `board ${BOARD}\nspeed 400kHz\nS 28W A 02 A 80 A P\n`;
  const ending = `S 28W A 00 A 40 A P\nfault flip byte 3 bit 0\n${READ}\n`;
  mkdirSync(folder);
  writeFileSync(join(folder, 'usage.cjs'), REPORT_USAGE);
  writeFileSync(join(folder, 'writes.i2c'), opening + writes());
  writeFileSync(join(folder, 'wrong.i2c'), `${opening}${READ}\n${writes()}${ending}`);
  const node = ['--require', './usage.cjs', join(checkout, 'dist/bin/biastwin.js')];
  return function measure({ args, reads, status = 0 }) {
    if (reads && !existsSync(join(folder, reads))) measure({ args: INPUTS[reads] });
    const options = { cwd: folder, encoding: 'utf8', stdio: ['ignore', 'ignore', 'pipe'] };
    const beganMs = performance.now();
    const result = spawnSync(process.execPath, [...node, ...args], options);
    const seconds = (performance.now() - beganMs) / 1000;
    assert.equal(result.status, status, `biastwin ${args.join(' ')}\n${result.stderr}`);
    const usage = JSON.parse(readFileSync(join(folder, 'usage.json'), 'utf8'));
    const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
    return { seconds, cpuSeconds, megabytes: (usage.maxRSS * 1024) / 1e6 };
  };
}

/** Other work on the machine only ever adds time, so the best round is the truest. */
const summaryOf = (rounds) => ({
  seconds: Math.min(...rounds.map(({ seconds }) => seconds)),
  cpuSeconds: Math.min(...rounds.map(({ cpuSeconds }) => cpuSeconds)),
  megabytes: Math.max(...rounds.map(({ megabytes }) => megabytes)),
});

const rounded = (value) => Number(value.toFixed(2));

function tableRow({ goal }, ours, theirs) {
  const faster = theirs && theirs.seconds / ours.seconds;
  return {
    s: rounded(ours.seconds),
    'CPU s': rounded(ours.cpuSeconds),
    MB: Math.round(ours.megabytes),
    ...(theirs && {
      'other s': rounded(theirs.seconds),
      'other MB': Math.round(theirs.megabytes),
      faster: rounded(faster),
      'in CPU': rounded(theirs.cpuSeconds / ours.cpuSeconds),
      goal,
    }),
    met: ours.megabytes < MAX_MEGABYTES && (!theirs || faster >= goal),
  };
}

const names = flags.rows?.split(',') ?? Object.keys(ROWS);
for (const name of names) assert(name in ROWS, `The rows are ${Object.keys(ROWS).join(', ')}.`);
const checkouts = [fileURLToPath(new URL('..', import.meta.url))];
if (flags.beside) checkouts.push(resolve(flags.beside));

const folder = mkdtempSync(join(tmpdir(), 'biastwin-bench-'));
try {
  const builds = checkouts.map((checkout, index) => commandOf(checkout, join(folder, `${index}`)));
  const table = {};
  for (const name of names) {
    const rounds = Array.from({ length: Number(flags.rounds) }, () =>
      builds.map((measure) => measure(ROWS[name])),
    );
    const summaries = builds.map((_, index) => summaryOf(rounds.map((round) => round[index])));
    table[name] = tableRow(ROWS[name], ...summaries);
  }
  console.table(table);
  if (Object.values(table).some(({ met }) => !met)) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
