/** Seeded bugs in a calibration, and rewrites of it that keep its meaning. */
import { seededRandom } from '../../../src/sim/random.js';
import { ON_NACK, send, wait } from './calibrations.js';

export const BYSTANDER = 0x44;

const splice = (list, at, count, ...items) => list.toSpliced(at, count, ...items);
const ignoring = (step) => (step.kind === 'transfer' ? { ...step, onNack: 'ignore' } : step);
const sitOut = ({ storeMs }) => wait(storeMs + 1);

/** The correct firmware in three styles. Only the last checks for NACKs at every transfer. */
export function originals(part) {
  const [poll] = part.polls;
  const pause = [sitOut(part)];
  const polling = part.steps([[poll], [poll]]);
  return [
    part.steps([pause, pause]).map(ignoring),
    polling.map((step) => (step === poll ? step : ignoring(step))),
    part.steps([[], []]),
  ];
}

function* byteMutants({ write, ...step }, noise) {
  const as = (...writes) => writes.map((bytes) => ({ ...step, write: bytes }));
  for (const [at, byte] of write.entries()) {
    yield [`drop byte ${at}`, as(splice(write, at, 1))];
    yield [`repeat byte ${at}`, as(splice(write, at, 0, byte))];
    yield [`insert a byte after ${at}`, as(splice(write, at + 1, 0, noise(at)))];
    if (at === 0) yield ['insert a byte first', as([noise(-1), ...write])];
    if (at === 0) continue;
    yield [`split at ${at}`, as(write.slice(0, at), write.slice(at))];
    yield [`swap byte ${at}`, as(splice(write, at - 1, 2, byte, write[at - 1]))];
  }
}

function* stepMutants(steps, at, random) {
  const step = steps[at];
  yield ['drop it', []];
  if (step.kind === 'wait') {
    for (const share of [0.1, 0.5, 0.9]) yield [`shorten it to ${share}`, [wait(step.ms * share)]];
    return;
  }
  const transfers = steps.filter(({ kind }) => kind === 'transfer');
  const noise = (salt) =>
    [0x00, 0xff, 0x01, Math.floor(random(salt) * 256)][Math.floor(random(`${salt}?`) * 4)];
  yield ['repeat it', [step, step]];
  yield ['insert a transfer', [step, transfers[Math.floor(random('insert') * transfers.length)]]];
  if (step.onNack !== 'ignore') yield ['ignore its NACK', [ignoring(step)]];
  yield* byteMutants(step, noise);
}

/** Every single mutation of each original. The seed picks what is inserted. */
export function mutantsOf(part, seed) {
  return originals(part).flatMap((steps, style) =>
    steps.flatMap((step, at) => {
      const random = (salt) => seededRandom(seed, `${style} ${salt}`, at);
      const changed = [...stepMutants(steps, at, random)].map(([name, replacement]) => [
        name,
        splice(steps, at, 1, ...replacement),
      ]);
      if (at > 0) changed.push(['swap it', splice(steps, at - 1, 2, step, steps[at - 1])]);
      return changed.map(([name, mutant]) => ({
        name: `style ${style}, step ${at}: ${name}`,
        steps: mutant,
      }));
    }),
  );
}

const scan = (read) =>
  Array.from({ length: 0x70 }, (_, index) => send(0x08 + index, [], read, 'ignore'));

/** Other polls, speeds, scans, bus clears and traffic for another chip. */
export function rewriteOf(part, seed, number) {
  let draws = 0;
  const pick = (items) =>
    items[Math.floor(seededRandom(seed, `rewrite ${number}`, draws++) * items.length)];
  const retrying = (step) =>
    step.kind === 'transfer' ? { ...step, onNack: pick(ON_NACK.slice(1)) } : step;
  const pause = () =>
    pick([[], [sitOut(part)], [pick(part.polls)], [wait(part.storeMs / 2), pick(part.polls)]]);
  const aside = () =>
    pick([
      ...Array(6).fill([]),
      [{ kind: 'speed', khz: pick([25, 50, 80]) }],
      [{ kind: 'clear' }],
      [send(BYSTANDER, [0x10, 1, 2, 3]), send(BYSTANDER, [0x10], 2)],
    ]);
  const steps = part.steps([pause(), pause()]).flatMap((step) => [...aside(), retrying(step)]);
  const scanned = splice(steps, pick([...steps.keys()]), 0, ...pick([[], scan(0), scan(0)]));
  return { name: `rewrite ${number}`, steps: scanned };
}
