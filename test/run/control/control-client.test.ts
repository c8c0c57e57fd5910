import { describe, expect, it } from 'vitest';
import { verdictOf } from '../../../src/board/verdict.js';
import { isControlLine } from '../../../src/run/control/control-client.js';
import { InputError } from '../../../src/sim/errors.js';
import { DEEPEST_REPEAT } from '../../../src/trace/repeat.js';
import { controlled, RunningTimers } from '../../support/control.js';

const refused = (pattern) => expect.stringMatching(new RegExp(`^error .*${pattern}`));

describe.each(['virtual', 'wall'])('control lines in %s time', (pace) => {
  it('calibrate, store and survive a power cycle', async () => {
    const { say, board } = controlled('MAX8738', pace);
    const script = [
      ['speed 80kHz', 'ok'],
      ['S 2fW ? 11 ? 7f ? P', 'ok S 2fW A 11 A 7f A P'],
      ['wait 1ms', 'ok'],
      ['expect vcom = 2.992V +- 1mV', 'ok'],
      ['S 2fW A aa A P', 'ok S 2fW A aa A P'],
      ['get max8738.busy', 'ok true'],
      ['poll S 2fW A 55 A P within 12ms', 'ok S 2fW A 55 A P'],
      ['get max8738.busy', 'ok false'],
      ['power cycle', 'ok'],
      ['GET MAX8738.code # a comment', 'ok 127'],
      ['clocks 9', 'ok'],
      ['P', 'ok'],
      ['set avdd 9.5V', 'ok'],
      ['get avdd', 'ok 9.5'],
      ['release avdd', 'ok'],
      ['', 'ok'],
      ['# only a comment', 'ok'],
      ['allow store-burst', 'ok'],
      ['new panel', 'ok'],
      ['get max8738.writes', 'ok 0'],
    ];
    expect(await say(...script.map(([line]) => line))).toEqual(script.map(([, reply]) => reply));
    expect(verdictOf(board).ok).toBe(true);
  });

  it('catch a value that a ramp only passes through', async () => {
    const { say } = controlled('MAX8738', pace);
    const replies = await say(
      'ramp avdd 5V over 5ms',
      'expect avdd = 7V +- 1mV within 1s',
      'get avdd',
      'wait 1ms',
      'get avdd',
    );
    expect(replies[1]).toBe('ok');
    expect(Number(replies[2].slice(3))).toBeCloseTo(7.001, 4);
    expect(Number(replies[4].slice(3))).toBeCloseTo(6.001, 4);
  });

  it('answer each line of a repeat block, and play it at its end', async () => {
    const { say, board } = controlled('MAX8738', pace);
    const opening = ['S 2fW A 11 A 00 A P', 'repeat 2', 'repeat 3', 'S 2fW A ff A P', 'end'];
    expect((await say(...opening)).slice(1)).toEqual(['ok', 'ok', 'ok', 'ok']);
    expect(board.transactions).toBe(1);
    expect(await say('end', 'get max8738.code')).toEqual(['ok', 'ok 6']);
  });
});

describe('a line that goes wrong', () => {
  it('fails the run if it was played and did not hold', async () => {
    const { say, board } = controlled();
    expect(await say('expect hv < 1V', 'S 10W A P', 'poll S 11W A P within 1ms')).toEqual([
      'error expected hv < 1V, got 20 V',
      refused('expected A after 10W, got N'),
      refused('did not match'),
    ]);
    expect(verdictOf(board).failures).toHaveLength(3);
  });

  it('does not fail the run if it was refused', async () => {
    const { say, board } = controlled();
    const lines = [
      'get vcon',
      'wiat 1ms',
      'end',
      'board /etc/hostname',
      'wait 2000h',
      'wait 2000h',
    ];
    expect(await say(...lines, 'get hv')).toEqual([
      refused('"vcom"'),
      refused('"wait"'),
      refused('no repeat'),
      refused('--board'),
      'ok',
      refused('104 days'),
      'ok 20',
    ]);
    expect(verdictOf(board).ok).toBe(true);
  });

  it('keeps its whole block from being played', async () => {
    const { say, board } = controlled();
    expect(await say('repeat 2', 'S 2fW A ff A P', 'wiat', 'end', 'get hv')).toEqual([
      'ok',
      'ok',
      refused('wiat'),
      refused('was not played'),
      'ok 20',
    ]);
    expect(board.transactions).toBe(0);
  });

  it('keeps its block from being played if it is the repeat itself', async () => {
    const { say, board } = controlled();
    const replies = await say(' repeat twice', 'S 2fW A ff A P', 'end', 'get hv');
    expect(replies).toEqual([refused('twice'), 'ok', refused('was not played'), 'ok 20']);
    expect(board.transactions).toBe(0);
  });

  it('is counted in the reply to the end of its block', async () => {
    const replies = await controlled().say('repeat 3', 'expect hv = 1V', 'end');
    expect(replies[2]).toEqual(refused('expected hv = 1V.*first of 3 failures'));
  });

  it('is refused if it makes a block longer than 1 MB', async () => {
    const long = `get hv # ${'x'.repeat(600_000)}`;
    const replies = await controlled().say('repeat 1', long, long, 'end');
    expect(replies).toEqual(['ok', 'ok', refused('at most 1 MB'), refused('was not played')]);
  });

  it('ends the run if the fault is in a file of the run', async () => {
    const { say, board, errors } = controlled();
    const full = new InputError('The disk is full.', 'Free some space.', { file: 'state.json' });
    board.chips[0].parts.nvm.committed.on(() => {
      throw full;
    });
    void say('set max8738.stored 3');
    await expect.poll(() => errors).toEqual([full]);
  });

  it.each([
    ['end', /no repeat. Send the repeat first/],
    ['x'.repeat(2 ** 20 + 1), /at most 1 MB, and this is longer. Split it/],
    ['verdict', /over when its firmware is. Use biastwin serve/],
    ['get?', /names no signal. Write get\? vcom/],
    ['contents max8738 0 00', /this contents line comes too late. Start the twin with --state/],
    ['wiat repeat', /wiat/],
  ])('says why, and opens no block: %#', async (line, why) => {
    const { say } = controlled();
    expect(await say(line, 'get hv')).toEqual([expect.stringMatching(why), 'ok 20']);
  });

  it('is distinguished from one that did not hold, once the client asks for that', async () => {
    const lines = [
      ' MARK failures ',
      'expect hv < 1V',
      'repeat 1',
      'expect hv < 1V',
      'get hv',
      'end',
    ];
    const failed = 'failed expected hv < 1V, got 20 V';
    expect(await controlled().say(...lines, 'wiat')).toEqual([
      'ok',
      failed,
      'ok',
      'ok',
      'ok',
      failed,
      refused('wiat'),
    ]);
  });

  it('is refused in a block if no scenario could have it', async () => {
    expect(await controlled().say('repeat 1', 'findings', 'end')).toEqual([
      'ok',
      refused('cannot be repeated. Send it after the end'),
      refused('was not played.* send the block again'),
    ]);
  });

  it.each([
    [DEEPEST_REPEAT, 'ok'],
    [DEEPEST_REPEAT + 1, refused('deep. Send it as several blocks')],
  ])('is answered, %d repeats deep, with %s', async (depth, reply) => {
    const replies = await controlled().say(
      ...Array(depth).fill('repeat 1'),
      'get hv',
      ...Array(depth).fill('end'),
      'get hv',
    );
    expect([replies[depth - 1], replies.at(-1)]).toEqual([reply, 'ok 20']);
    expect(replies.filter((each) => each.includes('deep'))).toHaveLength(depth - DEEPEST_REPEAT);
  });

  it('ends the run if it meets a bug', async () => {
    const { say, board, errors } = controlled();
    const bug = new TypeError('x is undefined');
    board.stimuli.on(() => {
      throw bug;
    });
    void say('power off');
    await expect.poll(() => errors).toEqual([bug]);
  });

  // At 1 Hz: a START is one clock, and a byte is nine.
  it.each([
    ['clocks 60', undefined],
    ['P', undefined],
    ['clocks 61', 61],
    ['S 2fW ? 00 ? 00 ? Sr 2fW ? 00 ? 00 ? ~10101 P', 61],
    ['transfer w2@0x2f 0 0 r2', undefined],
    ['transfer w2@0x2f 0 0 r3', 63],
  ])('"%s" at 1 Hz is refused for taking %s s, except in virtual time', async (line, seconds) => {
    const [[, real], [, virtual]] = await Promise.all(
      ['wall', 'virtual'].map((pace) => controlled('MAX8738', pace).say('speed 1Hz', line)),
    );
    const taken = expect.stringMatching(/^ok/);
    const tooLong = refused(
      `hold the bus for ${seconds} s, and the limit is 60 s. Raise the speed`,
    );
    expect([real, virtual]).toEqual([seconds ? tooLong : taken, taken]);
  });
});

describe('header lines', () => {
  it('are taken if they say how the board was started, and otherwise name the flag', async () => {
    const options = [['max8738.busyNacks', { value: 'address', place: undefined }]];
    const { say } = controlled('MAX8738', 'virtual', { corner: 'min', options });
    expect(
      await say('corner min', 'option max8738.busynacks address', 'seed 1', 'corner max', 'cold'),
    ).toEqual(['ok', 'ok', 'ok', refused('--corner max'), refused('--cold')]);
    expect(
      await say('seed 2', 'option max8738.busyNacks data', 'option max8738.wornOut address'),
    ).toEqual([
      refused('--seed 2'),
      refused('--option NAME=VALUE'),
      refused('--option NAME=VALUE'),
    ]);
  });

  it('know the defaults', async () => {
    const { say } = controlled('MAX8738', 'virtual', { cold: true, seed: 7 });
    expect(await say('cold', 'seed 7', 'corner typ', 'option a.b c')).toEqual([
      'ok',
      'ok',
      'ok',
      refused('--option'),
    ]);
  });
});

describe('a query', () => {
  const json = (reply) => JSON.parse(reply.replace(/^ok /, ''));

  it('gives bare values, as SCPI does', async () => {
    const replies = await controlled().say(
      '  GET? hv,  avdd max8738.busy # why',
      'wait 1us # get? hv',
    );
    expect(replies).toEqual(['20,10,0', 'ok']);
  });

  it.each([
    [undefined, '0'],
    ['1.2.3', '1.2.3'],
  ])('*IDN? has four fields of ASCII, for the version %s', async (version, last) => {
    const { say } = controlled({ extends: 'MAX8738', name: 'Mü, b;c' }, 'virtual', {}, { version });
    expect(await say(' *IDN?  # who')).toEqual([`biastwin,M__ b_c,0,${last}`]);
  });

  it('findings are one line of ASCII, and come after the lines before them', async () => {
    const [, , reply] = await controlled().say('speed 1MHz', 'S 2fW ? P', 'findings');
    expect(reply).toMatch(/^ok [ -~]*$/);
    expect(
      json(reply)
        .map(({ message }) => message)
        .join(),
    ).toContain('µs');
  });

  it.each([
    [[], 'transfer w1@0x28 0 r1 # w1@0x10 0', { status: 'ok', reads: [[0x80]] }],
    [
      [],
      ' TRANSFER r1@0x10',
      {
        status: 'nack',
        address: 0x10,
        index: 0,
        byte: 0x21,
        reason: expect.any(String),
        message: expect.stringContaining('NACK at'),
      },
    ],
    [
      [],
      'transfer w1@0x28 0 r?',
      { status: 'bad-length', message: expect.stringContaining('block length') },
    ],
    [
      ['fault stuck-sda'],
      'transfer r1@0x28',
      { status: 'stuck', message: expect.stringContaining('SDA is held low') },
    ],
  ])('after %j, "%s" is answered and is not a failure', async (before, line, result) => {
    const { say, board } = controlled('ISL78419');
    expect(json((await say(...before, line)).at(-1))).toEqual(result);
    expect(verdictOf(board).failures).toEqual([]);
  });

  it('is distinguished from the lines of a scenario', () => {
    const control = [
      'mark failures',
      'reset # now',
      'verdict',
      'recording',
      '*idn?',
      'get? vcom',
      'transfer r1@0x10',
    ];
    const others = ['get vcom', 'reset now', 'wait reset', 'wait 1ms # transfer r1@0x10', ''];
    expect([...control, ...others].filter(isControlLine)).toEqual(control);
  });
});

describe('on the wires of a bridge', () => {
  it.each([
    ['get hv', ['flush']],
    ['get? hv', ['flush']],
    ['S 2fW ? P', ['update']],
    ['transfer w0@0x2f', ['update', 'transfer']],
    ['wait 2us', ['flush', 'step', 'step']],
  ])('"%s" asks it to %j', async (line, expected) => {
    const calls = [];
    const remote = {
      flush: () => calls.push('flush'),
      update: () => calls.push('update'),
      transfer: (requests) => (calls.push('transfer'), board.transfer(requests)),
      step: () => (calls.push('step'), board.wait(1000)),
    };
    const { say, board } = controlled('MAX8738', 'virtual', {}, { remote });
    await say(line);
    expect(calls).toEqual(expected);
  });
});

describe('a board line', () => {
  it('is taken if it names the running board', async () => {
    const { say } = controlled();
    expect(await say('board max8738', 'board LT1942')).toEqual(['ok', refused('--board LT1942')]);
  });

  it("goes by a board file's name, in whatever folder", async () => {
    const { say, board } = controlled({ extends: 'MAX8738' });
    board.plan.source = '/rig/boards/panel.yaml';
    const lines = ['board ..\\boards\\panel.yaml', 'board panel.yaml', 'board MAX8738'];
    expect(await say(...lines)).toEqual(['ok', 'ok', refused('--board MAX8738')]);
  });
});

describe('a client that is stopped', () => {
  it.each([
    [['expect vgon < 1V within 4s']],
    [['@6s power off']],
    [['wait 1s', 'power off']],
    [['power cycle']],
    [['new panel']],
    [['repeat 3', 'wait 1s', 'power off', 'end']],
    [['repeat 3', 'power off']],
  ])('does nothing more of %j', async (lines) => {
    const { say, board } = controlled('MAX17094', 'follow');
    const stimuli = [];
    const replies = say(...lines);
    board.flush();
    say.stop();
    board.stimuli.on((stimulus) => stimuli.push(stimulus));
    expect((await replies).at(-1)).toBe('error It was stopped.');
    board.advanceTo(10e9);
    expect(await say('end', 'get temperature')).toEqual([refused('has no repeat'), 'ok 25']);
    expect([stimuli, verdictOf(board).failures]).toEqual([[], []]);
  });
});

describe('a power cycle', () => {
  const timeOf = async (part, ...before) => {
    const { say, board } = controlled(part);
    await say(...before, 'power cycle');
    expect(board.power.value).toBe(true);
    return board.clock.now;
  };

  it.each(['MAX8738', 'MAX17094', 'ISL78419', 'LT1942', 'TPS65185', 'MAX1621'])(
    'of the %s does not wait out a slow ramp',
    async (part) => {
      const usualNs = await timeOf(part);
      expect(await timeOf(part, 'ramp temperature 100 over 60s')).toBe(usualNs);
      expect(await timeOf(part, 'ramp temperature 200 over 60s')).toBe(usualNs);
    },
  );

  it('still waits for a lightly loaded rail to fall, beside such a ramp', async () => {
    const light = 'set vgon.load 1uA';
    const usualNs = await timeOf('MAX17094', light);
    expect(usualNs).toBeGreaterThan(2e9);
    expect(await timeOf('MAX17094', light, 'ramp temperature 100 over 1h')).toBe(usualNs);
  });
});

describe('the end of the run', () => {
  it('answers a line that waits, and after it the board can only be read', async () => {
    const { say, control } = controlled('MAX8738', 'follow');
    const waiting = say('wait 1h');
    control.close();
    expect(await waiting).toEqual([refused('ended before')]);
    expect(await say('get hv', 'power off')).toEqual([
      'ok 20',
      refused('has ended. The board can only be read'),
    ]);
  });
});

describe('the last reply', () => {
  it('waits for the wall clock to catch up with a transfer', async () => {
    const timers = new RunningTimers();
    const { say, board } = controlled('MAX8738', 'wall', {}, { timers });
    const zeroMs = timers.wallMs;
    await say('speed 1kHz', 'get hv', 'S 2fW A P');
    expect(timers.wallMs - zeroMs).toBeGreaterThanOrEqual(board.clock.now / 1e6);
  });
});

describe('a block at the limits', () => {
  it('may be exactly 1 MB long, before its end', async () => {
    const long = 'get hv #'.padEnd(2 ** 20 - 'repeat 1'.length, 'x');
    const { say } = controlled();
    expect(await say('repeat 1', long, 'end', long.padEnd(2 ** 20, 'x'))).toEqual([
      'ok',
      'ok',
      'ok',
      'ok 20',
    ]);
  });
});

describe('expect finding', () => {
  it('is checked when the run ends', async () => {
    const { say, board } = controlled();
    expect(await say('expect finding store-refused')).toEqual(['ok']);
    board.finish();
    expect(verdictOf(board).failures[0].message).toContain('store-refused');
  });
});

describe('a client that has disconnected', () => {
  it('has its plain lines played, and its endless block stopped', async () => {
    const { say, board } = controlled('MAX8738', 'wall');
    const replies = say('wait 5ms', 'set hv 18V', 'repeat 1e15', 'wait 5ms', 'end', 'power off');
    say.close();
    expect((await replies).slice(4)).toEqual([refused('has left'), refused('has left')]);
    expect(board.get('hv')).toBe(18);
  });

  it('has a poll played for one second, however long its waits took', async () => {
    const { say, board } = controlled('MAX8738', 'wall');
    const replies = say('wait 2s', 'speed 1kHz', 'poll S 10W A P within 1h');
    say.close();
    expect(await replies).toEqual(['ok', 'ok', refused('has left. Stay connected')]);
    expect(board.clock.now / 1e9).toBeCloseTo(3, 1);
  });

  it('has a long expect played out', async () => {
    const { say } = controlled('MAX8738', 'wall');
    const replies = say('ramp hv 18V over 2s', 'expect hv = 18.5V +- 1mV within 2s');
    say.close();
    expect(await replies).toEqual(['ok', 'ok']);
  });
});
