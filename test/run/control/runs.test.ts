import { setImmediate as turn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Runs } from '../../../src/run/control/runs.js';
import { InputError } from '../../../src/sim/errors.js';
import { served } from '../../support/control.js';

const json = (reply) => JSON.parse(reply.replace(/^ok /, ''));
const ENDED = 'error The run has ended. Send reset to begin another.';

it('lines that are sent together are each played in their own run, on the same NVM', async () => {
  const { say, runs } = served();
  let begun = 0;
  runs.newRuns.on(() => begun++);
  const first = ['S 2fW A 11 A 5a A P', 'S 2fW A aa A P', 'S 2fW A 11 A 00 A P', 'verdict'];
  const replies = await say(...first, 'reset', 'get max8738.code', 'wait 1ms', 'reset', 'verdict');
  expect(json(replies[3])).toMatchObject({ ok: false, transactions: 3 });
  expect(replies.slice(4, 8)).toEqual(['ok', 'ok 90', 'ok', 'ok']);
  expect([json(replies[8]).ok, json(replies[8]).timeNs, begun]).toEqual([true, 0, 2]);
});

it('lines after a reset are played back to back again', async () => {
  const { say, runs } = served('MAX8738', { pace: 'wall' });
  await say('reset');
  const replies = await say('reset', 'ramp hv 10V over 10ms', 'wait 5ms', 'get hv');
  expect([replies[3], runs.changing]).toEqual(['ok 15', undefined]);
});

it('after its verdict, a board can only be read', async () => {
  const { say } = served();
  const script = [
    ['get hv', 'ok 20'],
    ['get? hv', '20'],
    ['*IDN?', expect.stringMatching(/,1\.0$/)],
    ['mark failures', 'ok'],
    ['  # a comment', 'ok'],
    [' ', 'ok'],
    ['recording', 'ok ["board MAX8738"]'],
    ['get vcon', expect.stringMatching(/^error Unknown signal/)],
    ['wait 1ms # no', ENDED],
    ['release hv', ENDED],
    ['wiat', ENDED],
  ];
  const [verdict, again, ...replies] = await say(
    'verdict',
    'verdict',
    ...script.map(([line]) => line),
  );
  expect([again, replies]).toEqual([verdict, script.map(([, reply]) => reply)]);
});

it('a run is ended once, however many clients ask', async () => {
  const { runs, talk } = served();
  let endings = 0;
  runs.ending.on(() => endings++);
  await Promise.all([talk()('verdict'), talk()('verdict')]);
  expect(endings).toBe(1);
});

it("another client's lines are cut short by a reset, and it stays connected", async () => {
  const { say, talk } = served('MAX8738', { pace: 'wall' });
  const other = talk();
  const playing = other('wait 1h');
  await turn();
  await turn();
  const waiting = other('get hv');
  await say('reset');
  const cut = ['error Another client ended the run before this line was over.'];
  expect([await playing, await waiting, await other('get hv')]).toEqual([cut, cut, ['ok 20']]);
});

it('`mark failures` lasts through a reset', async () => {
  const lines = [
    'expect hv = 1V',
    'reset',
    'expect hv = 1V',
    'mark failures',
    'reset',
    'expect hv = 1V',
  ];
  const words = (await served().say(...lines)).map((reply) => reply.split(' ')[0]);
  expect(words).toEqual(['error', 'ok', 'error', 'ok', 'ok', 'failed']);
});

it('refuses a recording before the verdict, a reset in a block, and one that its owner forbids', async () => {
  const checkRestart = () => {
    throw new InputError('--vcd is for one run.', 'Start\n\tagain.');
  };
  const { say, runs } = served('MAX8738', { checkRestart });
  expect(await say('recording', 'reset', 'repeat 1', 'reset')).toEqual([
    'error The run has not ended. Send verdict first.',
    expect.stringMatching(/^error --vcd is for one run. Start again.$/),
    'ok',
    expect.stringMatching(/^error This line cannot be repeated/),
  ]);
  expect(runs.verdict).toBeUndefined();
});

it.each([[[]], [['reset']]])(
  'a client that leaves has its endless block after %j stopped, and is forgotten',
  async (before) => {
    const { say, runs } = served('MAX8738', { pace: 'wall' });
    const replies = say(...before, 'repeat 1e15', 'wait 50ms', 'end');
    say.close();
    expect((await replies).at(-1)).toMatch(/^error The client has left/);
    await turn();
    expect(runs.ending.observed).toBe(false);
  },
);

it('starts a job on the run under way, and has no board before the first', async () => {
  const { runs } = served();
  runs.start([{ untilNs: 5 }].values());
  await expect.poll(() => runs.board.clock.now).toBe(5);
  expect(() => new Runs({}).board).toThrow('No run has begun.');
});

it('a client that is stopped has nothing more played, in this run or the next, until it sends again', async () => {
  const { say, runs } = served('MAX8738', { pace: 'wall' });
  say.stop();
  const replies = say('wait 1h', 'reset', 'power off');
  await turn();
  say.stop();
  expect(await replies).toEqual(Array(3).fill('error It was stopped.'));
  expect([await say('get hv'), runs.verdict]).toEqual([['ok 20'], undefined]);
});

it('a client is told which of its lines a block has taken', async () => {
  const client = served().runs.connect();
  const lines = ['get hv', 'repeat 1', 'get avdd', 'end'];
  const taken = [];
  await Promise.all(lines.map((line) => client.send(line, () => taken.push(line))));
  expect(taken).toEqual(['repeat 1', 'get avdd']);
});

it('a client that stays may have a long block, and its lines wait for the last of several resets', async () => {
  const { runs } = served('MAX8738', { pace: 'wall' });
  const client = runs.connect();
  const first = client.send('reset');
  void client.send('repeat 1');
  await first;
  await Promise.all(['end', 'repeat 3', 'wait 500ms'].map((line) => client.send(line)));
  expect(await client.send('end')).toBe('ok');
  const early = client.send('reset');
  for (const line of ['wait 20ms', 'set hv 18V', 'reset']) void client.send(line);
  await early;
  expect(await client.send('get hv')).toBe('ok 20');
});
