// Power-cut cases a second for examples/calibrate.i2c, on one core and on two.
// Run `npm run build` first.
import { execFileSync, spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { createTwin } from '../dist/lib/index.js';
import { sweep } from '../dist/lib/sweep/library.js';

const scenario = fileURLToPath(new URL('../examples/calibrate.i2c', import.meta.url));
/** Some 550,000 cuts through the store: a worker takes seconds to start and be compiled. */
const FINE_STEP = '20ns';
const ROUNDS = 5;

async function timed(action) {
  const startMs = performance.now();
  const count = await action();
  return { count, perSecond: (count * 1000) / (performance.now() - startMs) };
}

const cuts = (options) =>
  timed(async () => {
    const { ok, cases } = await sweep('power-cut', { scenario, ...options });
    if (!ok) throw new Error('The sweep failed.');
    return cases;
  });

/** The peer: what a user would write, with both boots played in full for each cut. */
function byHand(count) {
  const boot = (twin, cutNs) => {
    for (const bytes of [[0x11, 0x5a], [0xff], [0xaa]]) twin.i2c.write(0x2f, bytes);
    while (twin.get('max8738.busy') && twin.timeNs < cutNs) {
      try {
        twin.i2c.write(0x2f, [0x55]);
      } catch {
        // It is still storing.
      }
    }
    twin.power.cycle();
  };
  for (let index = 0; index < count; index++) {
    const twin = createTwin('MAX8738');
    boot(twin, (index / count) * 12e6);
    boot(twin, Infinity);
    twin.finish();
  }
  return count;
}

function show(title, { count, perSecond }, note = '') {
  const rate = Math.round(perSecond).toLocaleString('en').padStart(8);
  console.log(`${title.padEnd(42)}${rate} cases/s  (${count} cases${note})`);
}

async function oneCore() {
  const first = await cuts({ jobs: 1 });
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) rounds.push(await cuts({ jobs: 1 }));
  const warm = rounds.sort((a, b) => a.perSecond - b.perSecond)[ROUNDS >> 1];
  const fine = await cuts({ jobs: 1, step: FINE_STEP });
  return { first, warm, fine, peer: await timed(() => byHand(500)) };
}

async function twoCores() {
  for (let round = 0; round <= ROUNDS; round++) await cuts({ jobs: 1 });
  return cuts({ jobs: 2, step: FINE_STEP });
}

/** Runs a part in a process that is held to some cores, so that V8's own threads share them too. */
function held(cores, part) {
  const command = [process.execPath, fileURLToPath(import.meta.url), part];
  const canHold = spawnSync('taskset', ['-c', cores, 'true']).status === 0;
  if (!canHold) console.log(`taskset cannot hold this to the cores ${cores}, so it may use more.`);
  const [program, ...args] = canHold ? ['taskset', '-c', cores, ...command] : command;
  return JSON.parse(execFileSync(program, args, { encoding: 'utf8' }));
}

const part = { oneCore, twoCores }[process.argv[2]];
if (part) {
  console.log(JSON.stringify(await part()));
} else {
  const { first, warm, fine, peer } = held('0', 'oneCore');
  show('One core, a loop over the library by hand', peer);
  show('One core, first sweep of the process', first);
  show('One core, median of the next five', warm, '; target 2,000');
  show(`One core, a cut every ${FINE_STEP}`, fine);
  if (availableParallelism() > 1) {
    const two = held('0,1', 'twoCores');
    const gain = (two.perSecond / fine.perSecond).toFixed(2);
    show(`Two cores, a cut every ${FINE_STEP}`, two, `; ${gain} times one core, target 1.6`);
  }
}
