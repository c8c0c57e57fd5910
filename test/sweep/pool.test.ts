import { describe, expect, it } from 'vitest';
import { referencePlan } from '../../src/board/planner.js';
import { Boot } from '../../src/sweep/boot.js';
import { runBatch } from '../../src/sweep/job.js';
import { PARALLEL_KINDS } from '../../src/sweep/kinds/index.js';
import { chipStatesOf } from '../../src/sweep/outcome.js';
import { runCases } from '../../src/sweep/pool.js';
import { subjectOf } from '../../src/sweep/subject.js';
import { firstLimits } from '../../src/sweep/watchdog.js';
import { parseLines } from '../../src/trace/parse.js';
import { describeWith, program } from '../support/tools.js';

const LINES = ['expect max8738.code = 64', 'S 2fW A ff A P', 'set hv 19V', 'S 2fW A aa A P'];

async function prepare(kind, spec) {
  const sent = { settings: { seed: 7 }, spec, beside: [], expectations: [] };
  const subject = await subjectOf({ ...sent, plan: referencePlan('MAX8738') }, spec);
  const limits = firstLimits();
  const boot = new Boot(subject, { limits });
  const before = chipStatesOf(boot.board);
  const getCases = PARALLEL_KINDS[kind].listCases(boot.board, subject, {});
  await boot.complete();
  const { cases, data } = getCases();
  const baseline = { before, after: chipStatesOf(boot.board) };
  return {
    ids: cases.map(({ id }) => id),
    run: PARALLEL_KINDS[kind].runner({ subject, limits, baseline }, data),
    job: { kind, board: 'MAX8738', subject: sent, limits, baseline, data },
  };
}

/** This thread is stuck in the first case until workers have run all the others. */
function inWorkers({ ids, run, job }) {
  let release;
  const others = new Promise((resolve) => (release = resolve));
  const onProgress = (done, total) => done === total - 1 && release();
  return runCases((id) => others.then(() => run(id)), ids, { jobs: 3, job, onProgress });
}

describe('the pool', () => {
  const scenario = { kind: 'scenario', title: '', lines: [...parseLines(LINES, 'a.i2c')] };

  it.each(['power-cut', 'faults'])('gives from workers what one thread does: %s', async (kind) => {
    const work = await prepare(kind, scenario);
    const alone = await runBatch(work.run, work.ids);
    expect(new Set(alone.map(({ summary }) => summary)).size).toBeGreaterThan(2);
    expect(await inWorkers(work)).toEqual(alone);
  });
});

describeWith([program('gcc')], 'the pool, with a program,', () => {
  it('runs it in workers too', async () => {
    const work = await prepare('corners', {
      kind: 'program',
      argv: ['sh', '-c', 'echo up; exit 3'],
      options: { values: {} },
    });
    const outcomes = await inWorkers({ ...work, ids: ['corner=min', 'corner=typ', 'corner=max'] });
    expect(outcomes).toMatchObject(Array(3).fill({ summary: 'exits with status 3', output: 'up' }));
  });
});
