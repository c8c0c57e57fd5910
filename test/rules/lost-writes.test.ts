import { describe, expect, it } from 'vitest';
import { eeprom24c02 } from '../../examples/eeprom/24c02.js';
import { createTwin } from '../../src/index.js';
import { boardOf } from '../../src/run/twin.js';
import { bitBang } from '../support/bit-bang.js';
import { play, rulesOf } from '../support/play.js';
import { attempt, PAIR, STORE, transfers, write } from './support.js';

describe('where the library knows which bytes were meant', () => {
  const storing = (board = 'MAX17094') => {
    const twin = createTwin(board);
    twin.i2c.write(0x28, [0x00, 0x5a]);
    return twin;
  };

  it('only those bytes count as a retry of a lost write', () => {
    const twin = storing();
    attempt(() => twin.i2c.write(0x28, [0x02, 0x80]));
    twin.wait('150ms');
    twin.i2c.write(0x28, [0x00, 0x10]);
    const { findings } = twin.finish();
    expect(findings).toMatchObject([
      {
        rule: 'write-while-busy',
        message: expect.stringContaining('the write 02 80, which was never'),
      },
    ]);
  });

  it('says so when too many are pending to follow them all', () => {
    const twin = createTwin('24C256', { options: { 'eeprom.writeTime': '10s' } });
    const page = (at) => [at >> 8, at & 0xff, 0x5a];
    twin.i2c.write(0x50, page(0));
    for (let at = 1; at <= 1030; at++) attempt(() => twin.i2c.write(0x50, page(at)));
    expect(twin.finish().notes).toContainEqual(
      expect.stringMatching(/NACKed 6 writes, .* while 1024 others were waiting/),
    );
  });

  it('sending them again clears it', () => {
    const twin = storing();
    attempt(() => twin.i2c.write(0x28, [0x02, 0x80]));
    attempt(() => twin.i2c.write(0x28, [0x00, 0x11]));
    twin.wait('150ms');
    twin.i2c.write(0x28, [0x02, 0x80]);
    twin.i2c.write(0x28, [0x00, 0x11]);
    expect(twin.finish().findings).toEqual([]);
  });

  it.each([[[0x00]], [[0x02, 0x00]], [[0x00, 0x5a]], [[0x01, 0x10]]])(
    '%j would have changed nothing, so it was a poll',
    (bytes) => {
      for (const twin of [storing(), storing('ISL78419')]) {
        attempt(() => twin.i2c.write(0x28, bytes));
        twin.wait('150ms');
        twin.i2c.write(0x28, []);
        expect(twin.finish().findings).toEqual([]);
      }
    },
  );

  it("the MAX8738's 55h is a poll, and its other commands are not", () => {
    for (const [bytes, rules] of [
      [[0x55], []],
      [[0xff], ['write-while-busy']],
      [[0x11, 0x10], ['write-while-busy']],
    ]) {
      const twin = createTwin('MAX8738');
      twin.i2c.write(0x2f, [0xff]);
      twin.i2c.write(0x2f, [0xaa]);
      attempt(() => twin.i2c.write(0x2f, bytes));
      twin.wait('11ms');
      twin.i2c.write(0x2f, []);
      expect(rulesOf(twin.finish())).toEqual(rules);
    }
  });

  it('a store that came too early does not count as retried by a read', () => {
    const twin = createTwin('MAX17094');
    twin.power.off();
    attempt(() => twin.i2c.write(0x28, [0x00, 0x10]));
    twin.power.on();
    twin.i2c.read(0x28, 1);
    expect(rulesOf(twin.finish())).toEqual(['too-early']);
  });
});

describe('where the bytes that were meant are known', () => {
  function afterLosing(bytes) {
    const twin = createTwin('ISL78419');
    twin.i2c.write(0x28, [0x00, 90]);
    attempt(() => twin.i2c.write(0x28, bytes));
    twin.wait('30ms');
    return twin;
  }

  it('a write that is sent again only after a store was lost all the same', () => {
    const twin = afterLosing([0x02, 0x80]);
    twin.i2c.write(0x28, [0x00, 40]);
    twin.wait('30ms');
    twin.i2c.write(0x28, [0x02, 0x80]);
    expect(twin.finish().findings).toMatchObject([
      { rule: 'write-while-busy', message: expect.stringContaining('only after a later store') },
    ]);
  });

  it.each([
    [0x02, ['ignored-nack']],
    [0x00, []],
  ])('a read after the lost pointer %i, which was at 0, raises %j', (pointer, rules) => {
    const twin = afterLosing([pointer]);
    twin.i2c.read(0x28, 1);
    expect(rulesOf(twin.finish())).toEqual(rules);
  });

  it('a read is a poll if the pointer is then sent again', () => {
    const twin = afterLosing([0x02]);
    twin.i2c.read(0x28, 1);
    twin.i2c.writeRead(0x28, [0x02], 1);
    expect(twin.finish().findings).toEqual([]);
  });
});

describe('a transfer of several messages that a busy chip NACKs', () => {
  const store = write(0x28, 0x00, 0x5a);
  const lostIn = (...messages) =>
    transfers(PAIR, store, messages, '150ms', write(0x28)).map(
      ({ message }) => /write (.*?),/.exec(message)[1],
    );

  it('has lost its later writes to that chip, and no others', () => {
    expect(lostIn(write(0x28, 0x00), write(0x28, 0x02, 0x80))).toEqual(['02 80']);
    expect(lostIn(write(0x28, 0x02, 0x80), write(0x28, 0x00))).toEqual(['02 80']);
    expect(lostIn(write(0x2f), write(0x28, 0x02, 0x80))).toEqual(['02 80']);
    expect(lostIn(write(0x28), write(0x2f, 0x02, 0x80))).toEqual([]);
  });

  it('does not count as retried by reading the same bytes', () => {
    const board = { extends: 'ISL78419', chips: [{ part: '24C02' }] };
    const lost = [write(0x50, 0, 1), write(0x50, 0xff, 0xff), '5ms', { address: 0x50, read: 2 }];
    expect(transfers(board, ...lost)).toMatchObject([{ rule: 'write-while-busy', chip: '24c02' }]);
  });

  it('is remembered for up to 1024 different writes', () => {
    const twin = createTwin(
      { supplies: { vin: 3.3 }, chips: [{ part: '24C02' }] },
      { chips: [eeprom24c02] },
    );
    twin.power.off();
    twin.i2c.speed('400kHz');
    for (let index = 0; index < 1030; index++)
      boardOf(twin).transfer([write(0x50, index >> 8, index & 0xff)]);
    expect(twin.finish().findings).toMatchObject([{ rule: 'too-early', count: 1024 }]);
  });
});

describe('what the wire cannot show gets a note:', () => {
  it.each([
    [
      'a NACK, and then a write',
      `${STORE}\nrepeat 2\nS 28W N P\nend\nwait 30ms\nS 28W A 02 A 80 A P`,
      /NACKed 2 transfers, first at 296 µs/,
    ],
    [
      'a lone NACK, and then a read',
      `${STORE}\nS 28W N P\nwait 30ms\nS 28R A 5a N P`,
      /NACKed 1 transfer/,
    ],
    [
      'a NACK out of step with the poll after it',
      `${STORE}\nS 28W N P\nwait 24ms\nrepeat 20\nS 28W ? P\nend\nS 28W A 02 A 80 A P`,
      /a write may have been lost/,
    ],
    [
      'an address at which nothing answers',
      'S 28W A P\nS 29W ? 02 ? 80 ? P',
      /Nothing answered at 29h/,
    ],
    [
      'a NACK by a fault',
      'fault nack byte 1\nS 28W A 02 ? P',
      /a fault was injected there.*never sent again/,
    ],
  ])('%s', async (_, text, note) => {
    expect(await play('ISL78419', text)).toMatchObject({
      findings: [],
      notes: [expect.stringMatching(note)],
    });
  });

  it('FFh from a bit-banged master, which may be a bus clear', () => {
    const twin = createTwin('ISL78419');
    bitBang(twin).write(0x28, [0x02, 0x80, 0xff]);
    expect(twin.finish()).toMatchObject({
      findings: [],
      notes: [expect.stringContaining('bus clear')],
    });
  });

  it('but a steady bit-banged poll gets none', () => {
    const twin = createTwin('ISL78419');
    const master = bitBang(twin);
    master.write(0x28, [0x00, 0x5a]);
    for (let pauseNs = 1e6; !master.write(0x28, [])[0]; pauseNs *= 2) twin.wait(pauseNs);
    master.write(0x28, [0x02, 0x80]);
    expect(twin.finish()).toMatchObject({ findings: [], notes: [] });
  });
});

it.each([
  [undefined, 0, ['write-while-busy', 'missing-stop']],
  ['capture', 0, ['write-while-busy']],
  ['firmware', 0, []],
  ['firmware', 124, []],
  ['firmware', 126, ['write-while-busy']],
])(
  'a run whose cut is %s, %i ms after a NACK and inside a transfer, raises %j',
  (cut, waitMs, rules) => {
    const twin = createTwin('ISL78419');
    twin.i2c.write(0x28, [0x00, 0x5a]);
    attempt(() => twin.i2c.write(0x28, []));
    twin.wait(waitMs * 1e6);
    bitBang(twin).start();
    boardOf(twin).finish(cut);
    expect(rulesOf(twin)).toEqual(rules);
  },
);

it.each([
  ['a write', [0x00, 0x10], [expect.stringContaining('stopped before it had sent that again')]],
  ['a poll', [], []],
])('%s that is NACKed just before the firmware is stopped', (_, bytes, notes) => {
  const twin = createTwin('ISL78419');
  twin.i2c.write(0x28, [0x00, 0x5a]);
  attempt(() => twin.i2c.write(0x28, bytes));
  boardOf(twin).finish('firmware');
  expect(twin.finish()).toMatchObject({ findings: [], notes });
});
