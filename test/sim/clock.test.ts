import { expect, it } from 'vitest';
import { Clock, endOfInstantAlarm, feedbackError } from '../../src/sim/clock.js';
import { InputError } from '../../src/sim/errors.js';

const drain = (clock) => {
  while (clock.nextNs !== Infinity) clock.ringNext();
};

it('rings alarms in order of time, and first in, first out within an instant', () => {
  const clock = new Clock();
  const rung = [];
  const alarm = (name) => clock.alarm(() => rung.push(`${name}@${clock.now}`));
  const [a, b, c, moved, cancelled] = ['a', 'b', 'c', 'moved', 'cancelled'].map(alarm);
  moved.at(1);
  b.at(20);
  cancelled.at(15);
  c.at(20);
  a.at(10);
  moved.at(20);
  cancelled.cancel();
  drain(clock);
  expect(rung).toEqual(['a@10', 'b@20', 'c@20', 'moved@20']);
});

it("does not count an observer's alarm as activity of the board", () => {
  const clock = new Clock();
  clock.observerAlarm(() => undefined).at(5);
  expect([clock.nextNs, clock.nextActivityNs]).toEqual([5, Infinity]);
  clock.alarm(() => undefined).at(9);
  expect(clock.nextActivityNs).toBe(9);
});

it('refuses a board that oscillates by itself', () => {
  const clock = new Clock();
  const alarm = clock.alarm(() => alarm.after(1));
  alarm.after(1);
  expect(() => drain(clock)).toThrow('never settles');
  expect(feedbackError()).toBeInstanceOf(InputError);
});

it('does not take a board that is driven, or watched, for one that oscillates', () => {
  const clock = new Clock();
  const driven = clock.alarm(() => clock.now < 100_001 && (clock.provoke(), driven.after(1)));
  const watcher = clock.observerAlarm(() => clock.now < 200_004 && watcher.after(1));
  driven.after(1);
  drain(clock);
  watcher.after(1);
  drain(clock);
  expect([clock.now, clock.stimuli]).toEqual([200_004, 100_000]);
});

it('rings an alarm for the past now, and says when one is ringing', () => {
  const clock = new Clock();
  const seen = [];
  const alarm = clock.alarm(() => seen.push([clock.now, clock.ringing, alarm.pending]));
  expect(clock.ringing).toBe(false);
  for (const timeNs of [10, 3]) {
    alarm.at(timeNs);
    expect(alarm.pending).toBe(true);
    clock.ringNext();
  }
  clock.ringNext();
  expect(seen).toEqual(Array(2).fill([10, true, false]));
  expect(clock.ringing).toBe(false);
});

it('ends ramps up to a time, but never rings past another alarm', () => {
  const clock = new Clock();
  const rung = [];
  const note = () => rung.push(clock.now);
  for (const timeNs of [1, 2, 3, 5]) clock.rampAlarm(note).at(timeNs);
  clock.alarm(note).at(4);
  expect([2, 9].map((timeNs) => (clock.endRampsUpTo(timeNs), rung.join()))).toEqual([
    '1,2',
    '1,2,3',
  ]);
  expect(clock.nextActivityNs).toBe(4);
  clock.ringNext();
  expect(clock.nextActivityNs).toBe(5);
  clock.endRampsUpTo(Infinity);
  expect(clock.nextNs).toBe(Infinity);
});

it("rings an end-of-instant alarm after the board's alarms of that instant, and before later ones", () => {
  const clock = new Clock();
  const rung = [];
  const note = (name) => () => rung.push(`${name} at ${clock.now}`);
  const second = clock.alarm(note('second'));
  endOfInstantAlarm(clock, note('end')).at(5);
  clock.alarm(() => (note('first')(), second.after(0))).at(5);
  clock.alarm(note('later')).at(6);
  drain(clock);
  expect(rung).toEqual(['first at 5', 'second at 5', 'end at 5', 'later at 6']);
});
