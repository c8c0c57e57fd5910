import fc from 'fast-check';
import { setImmediate as turn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { Cell } from '../../../src/sim/cell.js';
import { controlled, FakeTimers, RunningTimers } from '../../support/control.js';

const untilMs = (ms) => ({ untilNs: ms * 1e6 });

/** A dispatcher whose wall clock the test moves. Both clocks are in ms from its start. */
function dispatcher(pace, options = {}) {
  const timers = new FakeTimers();
  const { board, control, errors } = controlled('MAX8738', pace, {}, { timers, ...options });
  const zeroMs = timers.wallMs;
  const now = () => ({ twinMs: board.clock.now / 1e6, wallMs: timers.wallMs - zeroMs });
  /** Starts a job that waits for each of these, or calls it. Gives the times after each wait. */
  function start(...steps) {
    const times = [];
    function* job() {
      for (const step of steps) {
        if (typeof step === 'function') step();
        else times.push((yield step, now()));
      }
    }
    control.start(job());
    return times;
  }
  return { board, control, errors, timers, now, start, work: (ms) => () => (timers.wallMs += ms) };
}

/** The twin's time is exact, and the wall's is within a few turns of the event loop. */
const at = (twinMs, wallMs) => ({ twinMs, wallMs: expect.closeTo(wallMs, 1) });

describe('paced to the wall', () => {
  it('keeps up with no job, with one timer that wakes it every 10 ms', () => {
    const moves = [];
    const { timers, now, control } = dispatcher('wall', {
      onTimeMoved: () => moves.push(Math.round(now().twinMs)),
    });
    timers.run(35);
    expect([moves, timers.pending.size, control.busy]).toEqual([[0, 10, 20, 30], 1, false]);
  });

  it('holds time at 0, and its jobs, until it is told to begin', () => {
    const { timers, control, start, now } = dispatcher('wall', { held: true });
    timers.run(50);
    const times = start(untilMs(3));
    timers.run(50);
    expect([now().twinMs, control.busy]).toEqual([0, true]);
    control.begin();
    timers.run(50);
    expect(times).toEqual([at(3, 103)]);
  });

  it('starts a job at the present, and wakes it when its pause is over', () => {
    let starts = 0;
    const { timers, start } = dispatcher('wall', { onStart: () => starts++ });
    timers.run(5);
    const times = start(untilMs(0), untilMs(8), untilMs(33));
    timers.run(50);
    expect([times, starts, timers.pending.size]).toEqual([[at(5, 5), at(8, 8), at(33, 33)], 1, 1]);
  });

  it.each([
    ['wall', 20, 20],
    ['wall', 0.3, 0.3],
    ['bus', 20, 18],
    ['bus', 2, 0],
    ['bus', 2.3, 1],
    ['wall', 60_000, 100],
  ])(
    'a job that waits for the %s after a transfer of %d ms goes on at %d ms',
    (wait, transferMs, wallMs) => {
      const { board, timers, start } = dispatcher('wall');
      const times = start('bus', () => board.wait(transferMs * 1e6), wait);
      timers.run(200);
      expect(times[1]).toEqual(at(transferMs, wallMs));
    },
  );

  it('goes on from wherever something else has moved time to', () => {
    const { board, timers, now } = dispatcher('wall');
    timers.run(1);
    board.advanceTo(50e6);
    timers.run(20);
    expect(now().twinMs).toBeCloseTo(60, 1);
  });

  it('catches up if something else has moved time by less than the wall', () => {
    const { board, timers, now } = dispatcher('wall');
    timers.run(5);
    board.advanceTo(1e6);
    timers.run(6);
    expect(now().twinMs).toBeCloseTo(10, 1);
  });

  it('leaves time to whatever takes it over', () => {
    const { control, timers, now } = dispatcher('wall');
    control.leaveWall();
    timers.run(50);
    control.close();
    expect([control.pace, now().twinMs, timers.pending.size]).toEqual(['follow', 0, 0]);
    const virtual = dispatcher('virtual').control;
    virtual.leaveWall();
    expect(virtual.pace).toBe('virtual');
  });

  it('catches up once as it closes, drops its jobs, and takes no more', () => {
    const { control, timers, start, now } = dispatcher('wall');
    timers.run(5);
    const dropped = start(untilMs(6));
    timers.wallMs += 2;
    control.close();
    expect(timers.pending.size).toBe(0);
    const late = start(untilMs(0));
    timers.run(50);
    control.close();
    expect([now().twinMs, dropped, late, control.busy]).toEqual([7, [], [], false]);
  });

  it.each(['close', 'tick'])('stops at the next %s once the run has ended', (how) => {
    const { board, control, timers, errors, now } = dispatcher('wall');
    board.finish();
    timers.wallMs += 1;
    if (how === 'close') control.close();
    timers.run(50);
    expect([now().twinMs, timers.pending.size, errors]).toEqual([0, 0, []]);
  });
});

describe.each(['wall', 'virtual', 'follow'])('at the pace %s', (pace) => {
  const error = new Error('The disk is full.');
  const fail = () => {
    throw error;
  };

  it('an error in a job or on the board ends every job', () => {
    for (const inAlarm of [false, true]) {
      const { board, timers, errors, start } = dispatcher(pace);
      start(inAlarm ? () => board.clock.alarm(fail).after(0) : fail);
      const other = start('bus', untilMs(1));
      timers.run(50);
      expect([errors, other, timers.pending.size]).toEqual([[error], [], 0]);
    }
  });

  it('a job that closes it is not resumed, and nor is another', () => {
    const { board, control, timers, start } = dispatcher(pace);
    const times = [start('bus', () => control.close(), untilMs(0)), start('bus')];
    timers.run(50);
    board.flush();
    expect([times.flat().length, timers.pending.size]).toEqual([1, 0]);
  });

  it('a job sees all that its last step caused', () => {
    const { board, timers, start } = dispatcher(pace);
    const { clock } = board;
    const order = [];
    const second = clock.alarm(() => order.push('board'));
    start(
      () => clock.alarm(() => second.after(0)).after(0),
      untilMs(0),
      () => order.push('job'),
    );
    timers.run(1);
    expect(order).toEqual(['board', 'job']);
  });

  it.each([
    ['bus', 1, 5],
    [untilMs(0), 1, 100],
    [untilMs(0), 1 / 32, 160],
  ])(
    'with steps that wait for %j and take %d ms, the event loop gets a turn after %d',
    (wait, ms, count) => {
      const { timers, start, work } = dispatcher(pace);
      const times = start(
        ...Array(500)
          .fill([work(ms), wait])
          .flat(),
      );
      const afterTurn = () => (timers.step(), times.length);
      const first = afterTurn();
      expect([afterTurn() - first, timers.pending.size]).toEqual([count, 1]);
    },
  );

  it('a job that is cancelled goes no further, whatever it waits for', () => {
    const { control, timers, work } = dispatcher(pace);
    const steps = [0, 0];
    function* endless(index, wait) {
      for (;;) yield (work(1)(), steps[index]++, wait);
    }
    const cancels = [untilMs(0), 'bus'].map((wait, index) =>
      control.start(endless(index, wait), expect.unreachable),
    );
    timers.run(200);
    const before = [...steps];
    cancels[1]();
    timers.run(200);
    expect([steps[0] > before[0], steps[1]]).toEqual([true, before[1]]);
    cancels[0]();
    const last = steps[0];
    timers.run(200);
    expect([steps[0], control.busy]).toEqual([last, false]);
  });
});

describe('a job that holds time back', () => {
  /** Thirty transfers, `pauseMs` apart. Each is 10,000 clocks in 0.1 ms, and counts as 1,001 steps. */
  function run(pace, otherMs, pauseMs = 0) {
    const { board, timers, start, work } = dispatcher(pace);
    board.master.speedHz = 100e6;
    const transfer = () => (board.wait(100_000), work(1)());
    const other = start(untilMs(otherMs));
    const steps = Array.from({ length: 30 }, (_, step) => [
      untilMs(pauseMs * step),
      'bus',
      transfer,
    ]);
    const times = start(...steps.flat());
    timers.run(200);
    return { other, lastMs: Math.round(times.at(-1).twinMs), notes: [...board.findings.notes] };
  }

  it.each([
    ['wall', 21],
    ['virtual', 11],
  ])(
    "at the pace %s lets the others' time pass after 20,000 steps, and says so",
    (pace, lastMs) => {
      expect(run(pace, 10)).toEqual({
        other: [{ twinMs: 10, wallMs: expect.closeTo(20, 0) }],
        lastMs,
        notes: [expect.stringContaining('not played back to back')],
      });
    },
  );

  it.each([
    ['wall', 100, 0],
    ['wall', 0, 0],
    ['virtual', Infinity, 0],
    ['follow', 10, 0],
    ['virtual', 100, 2],
  ])(
    'at the pace %s, beside a wait until %d ms and with pauses of %d ms, is left alone',
    (pace, otherMs, pauseMs) => {
      expect(run(pace, otherMs, pauseMs)).toMatchObject({
        lastMs: pauseMs > 0 ? 58 : 3,
        notes: [],
      });
    },
  );

  it.each([
    [200, 0, 200],
    [300, 0, 0],
    [300, 50, 350],
  ])(
    'for %d ms, and then sleeps for %d, has a new job begin at %d ms',
    (workMs, sleepMs, twinMs) => {
      const { timers, start, work } = dispatcher('wall');
      start(untilMs(9000));
      start(work(workMs), 'bus', untilMs(9000));
      timers.step();
      timers.run(sleepMs);
      const times = start(untilMs(0));
      timers.run(1);
      expect(times[0].twinMs).toBeCloseTo(twinMs, 1);
    },
  );
});

describe('catching up', () => {
  it('plays what is due, and nothing if no job waits', () => {
    const { control, timers, start, now } = dispatcher('wall');
    timers.wallMs += 1;
    control.catchUp();
    expect(now().twinMs).toBe(0);
    const times = start(untilMs(3), untilMs(30));
    timers.wallMs += 4;
    control.catchUp();
    expect(times).toEqual([at(3, 5)]);
  });

  it('gives up on an endless job after ten slices', () => {
    const { control, start, work, now } = dispatcher('wall');
    start(
      ...Array(500)
        .fill([work(1), 'bus'])
        .flat(),
    );
    control.catchUp();
    expect(now().wallMs).toBe(50);
  });
});

describe('a pause that waits for a change', () => {
  it('ends with the change, and the next pause is not ended by it', () => {
    const { board, timers, start } = dispatcher('follow');
    const wakeOn = new Cell(0);
    const times = start({ ...untilMs(9), wakeOn }, untilMs(9));
    for (const value of [1, 2]) {
      board.wait(1e6);
      timers.run(1);
      wakeOn.set(value);
      timers.run(1);
    }
    expect([times.map(({ twinMs }) => twinMs), timers.pending.size]).toEqual([[1], 0]);
  });
});

describe('a job that something else resumes', () => {
  it.each([
    ['a turn on the bus', () => ['bus']],
    [
      'the next slice',
      (work) =>
        Array(100)
          .fill([work(1 / 16), untilMs(0)])
          .flat(),
    ],
  ])('gets %s without more help', (_, steps) => {
    const { board, timers, start, work } = dispatcher('follow');
    const times = start(untilMs(500), ...steps(work));
    timers.run(1);
    board.advanceTo(500e6);
    const before = times.length;
    timers.run(1);
    expect(times.length).toBeGreaterThan(before);
  });
});

describe('on a host that keeps stalling', () => {
  const STORE = ['S 2fW A 11 A 5a A P', 'S 2fW A aa A P'];

  /** Its clock leaps by each of these in turn, one at each look. */
  function stalling(leapsMs) {
    const timers = new RunningTimers();
    let looks = 0;
    timers.nowMs = () => (timers.wallMs += leapsMs[looks++ % leapsMs.length] + 0.01);
    return { timers };
  }

  it('plays lines that were sent together back to back, so a poll misses its deadline', async () => {
    const leaps = fc.array(fc.constantFrom(0, 0, 0, 0, 3, 40), { minLength: 3, maxLength: 9 });
    for (const leapsMs of fc.sample(leaps, { seed: 19, numRuns: 12 })) {
      // A slice that has run out before it begins does nothing, so the clock must sometimes rest.
      const { say, board } = controlled('MAX8738', 'wall', {}, stalling([...leapsMs, 0, 0, 0]));
      const gapsNs = new Set();
      let endedNs;
      board.bus.monitor.transactions.on(({ timeNs, endNs }) => {
        if (endedNs) gapsNs.add(timeNs - endedNs);
        endedNs = endNs;
      });
      // The store takes 11 ms.
      const replies = await say(...STORE, 'poll S 2fW A 55 A P within 8ms');
      expect(replies[2]).toMatch(/^error the poll did not match/);
      expect(gapsNs.size).toBe(1);
    }
  });

  it('makes no attempt after the deadline when another client has had the bus', async () => {
    const { say, talk } = controlled();
    const polled = say(...STORE, 'poll S 2fW A 55 A P within 8ms');
    // 2,000 clocks at 100 kHz take 20 ms.
    await talk()('wait 2ms', 'clocks 2000');
    expect((await polled)[2]).toMatch(/^error the poll did not match/);
  });

  it('says so when it moves time on for others, past a block that takes none', async () => {
    const { talk, say, board } = controlled();
    void talk()('repeat 1e15', 'get vcom', 'end');
    await say('wait 1ms');
    expect([...board.findings.notes]).toEqual([expect.stringContaining('not played back to back')]);
  });
});

describe('in virtual time', () => {
  it('moves time only as far as lines ask', async () => {
    const { say, board } = controlled();
    await say('wait 1h', 'get vcom', '@2h get vcom');
    await turn();
    expect(board.clock.now).toBe(7200e9);
  });

  it('has no timer while it is idle, and says only when time has moved', () => {
    let moves = 0;
    const { timers, start, control, now } = dispatcher('virtual', { onTimeMoved: () => moves++ });
    timers.run(1);
    const times = start(untilMs(5000), 'wall');
    timers.run(1);
    control.close();
    expect([times, moves, timers.pending.size, now().twinMs]).toEqual([
      [at(5000, 1), at(5000, 1)],
      1,
      0,
      5000,
    ]);
  });
});

describe('following another clock', () => {
  it('waits for that clock, and acts at the exact instant', async () => {
    const { say, board } = controlled('MAX8738', 'follow');
    const instants = [];
    board.stimuli.on(() => instants.push(board.clock.now));
    const replies = say('wait 3ms', 'power off');
    for (let turns = 0; turns < 10; turns++) await turn();
    expect(board.clock.now).toBe(0);
    board.advanceTo(10e6);
    expect(await replies).toEqual(['ok', 'ok']);
    expect(instants).toEqual([3e6]);
  });

  it('uses the bus only between its steps', async () => {
    const { say, board } = controlled('MAX8738', 'follow');
    const replies = say('wait 3ms', 'S 2fW A 11 A 40 A P');
    board.advanceTo(10e6);
    expect(await replies).toEqual(['ok', 'ok S 2fW A 11 A 40 A P']);
  });
});

describe('following another clock, a job that waits for the wall', () => {
  it('counts from where that clock has moved time to, and is not held up by a pause of another', () => {
    const { board, timers, start } = dispatcher('follow');
    timers.run(500);
    board.advanceTo(1e6);
    start(untilMs(2));
    const times = start('bus', () => board.wait(0.5e6), 'wall');
    timers.run(20);
    expect(times[1]).toEqual(at(1.5, 500.5));
  });
});

it('paced to the wall, it sleeps through a long wait for the wall, and spins only at its end', () => {
  const { board, timers, start } = dispatcher('wall');
  const times = start('bus', () => board.wait(20e6), 'wall');
  start('bus', 'bus', untilMs(50));
  let turns = 0;
  while (times.length < 2 && timers.step()) turns++;
  expect(turns).toBeLessThan(150);
});

it('a job that holds time back in virtual time lets every other wait end, however late in the run', () => {
  const { board, timers, start } = dispatcher('virtual');
  board.advanceTo(1e9);
  const others = [1010, 1020].map((ms) => start(untilMs(ms)));
  const times = start(...Array(20_001).fill(untilMs(0)));
  timers.run(1);
  expect([others.flat().length, times.at(-1).twinMs]).toEqual([2, 1020]);
});
