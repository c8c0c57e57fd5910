import { describe, expect, it } from 'vitest';
import { createTwin } from '../../src/index.js';
import { boardOf } from '../../src/run/twin.js';
import { parseLine } from '../../src/trace/parse.js';
import { Player } from '../../src/trace/player.js';
import { play } from '../support/play.js';

const NO_EXPECTATION = 'No expectation was checked: each is inside a "repeat 0".';
const NO_TRANSFER = 'No transfer was played: each is inside a "repeat 0".';
const NOTHING = 'Nothing was checked: no transfer reached a chip';

it.each([
  ['wait 1ms', undefined],
  ['S 2fW ? P', undefined],
  ['S 10W ? P', NOTHING],
  ['S 10R ? ? N P', NOTHING],
  ['S 10W ? 00 ? P', NOTHING],
  ['S 10W N P', undefined],
  ['S 10R N P\nS 10W ? P', undefined],
  ['S 10R ? ff N P', undefined],
  ['S 10W ? Sr 11W ? 00 N P', undefined],
  ['S 10W ? P\nexpect hv = 20V\nwait 1ms', undefined],
  ['S 5eW ? P\nexpect finding address-shifted', undefined],
  ['repeat 0\nwait 1ms\nend', undefined],
  ['repeat 0\nS 2fW A P\nS 2fW A P\nend', `2: ${NO_TRANSFER}`],
  ['repeat 0\nS 2fW A P\nend\nS 2fW A P', undefined],
  ['repeat 0\nS 2fW A P\nexpect hv = 1V\nexpect hv = 2V\nend\nS 2fW A P', `3: ${NO_EXPECTATION}`],
  ['repeat 0\nrepeat 2\nexpect hv = 1V\nend\nend', `3: ${NO_EXPECTATION}`],
  ['repeat 0\nexpect hv = 1V\nend\nrepeat 2\nexpect hv = 20V\nend', undefined],
])('the scenario %j is told: %s', async (text, gap) => {
  const { failures } = await play('MAX8738', text, { strict: true });
  expect(failures.map(({ message, line }) => `${line}: ${message}`)).toEqual(
    gap ? [expect.stringContaining(gap)] : [],
  );
});

describe('a run that checks nothing', () => {
  it.each([
    ['S 50W ? 11 ? 5a ? P', 'Nothing was checked'],
    ['S 2fW A P\nrepeat 0\nexpect vcom = 9V\nend', 'No expectation was checked'],
    ['S 2fW A P\nfault nack in transfer 9', 'never fired'],
  ])('%j has a note, and fails under --strict', async (text, words) => {
    const [lax, strict] = [
      await play('MAX8738', text),
      await play('MAX8738', text, { strict: true }),
    ];
    expect(lax).toMatchObject({
      ok: true,
      notes: expect.arrayContaining([expect.stringContaining(words)]),
    });
    expect(strict).toMatchObject({
      ok: false,
      failures: [{ message: expect.stringContaining(words) }],
    });
  });

  it('because it ends while an expectation waits says so', () => {
    const twin = createTwin('MAX8738', { strict: true });
    new Player(boardOf(twin)).step(parseLine('expect vcom = 9V within 1s')).next();
    expect(twin.finish().failures).toMatchObject([
      { message: expect.stringContaining('cut short') },
    ]);
  });
});
