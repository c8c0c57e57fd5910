import { describe, expect, it } from 'vitest';
import {
  at,
  formatPlace,
  InputError,
  isInputError,
  messageOf,
  placed,
  quote,
} from '../../src/sim/errors.js';
import { flagOf, readOption } from '../../src/sim/options.js';
import { parseTime } from '../../src/sim/units.js';

const bad = (place?) => new InputError('It is bad.', 'Fix it.', place);

describe('an InputError', () => {
  it.each([
    [undefined, 'It is bad. Fix it.'],
    [{ file: '--seed' }, '--seed: It is bad. Fix it.'],
    [{ file: 'a.i2c', line: 7 }, 'a.i2c:7: It is bad. Fix it.'],
  ])('at %j gives the place, the problem and the remedy', (place, message) => {
    expect(bad(place)).toMatchObject({ name: 'InputError', message });
  });

  it('is known by its name, since it may come from another copy of the package', () => {
    const foreign = Object.assign(new Error(), { name: 'InputError' });
    const thrown = [bad(), foreign, new Error(), { name: 'InputError' }, undefined];
    expect(thrown.map(isInputError)).toEqual([true, true, false, false, false]);
  });

  it('keeps the innermost place that it is given', () => {
    const fail = () => {
      throw bad();
    };
    expect(() => at({ file: 'outer' }, () => at({ file: 'inner' }, fail))).toThrow(/^inner: It/);
    expect(() => at({ file: 'outer' }, () => at(undefined, fail))).toThrow(/^outer: It/);
    expect(at({ file: 'outer' }, () => 5)).toBe(5);
  });

  it('never wraps another kind of error', () => {
    const bug = new TypeError('x is undefined');
    expect(placed(bug, { file: 'a.i2c' })).toBe(bug);
  });
});

describe("a user's text in a message", () => {
  it('has no terminal controls or line breaks', () => {
    expect(quote('a\x1b[2J\né')).toBe('"a?[2J?é"');
    expect(new InputError('a\x1b[2J\n\tb', 'c\x07').message).toBe('a?[2J\n\tb c?');
    expect(formatPlace({ file: 'a\rb', line: 1 })).toBe('a?b:1');
  });

  it('is at most 60 characters long', () => {
    expect(quote('x'.repeat(60))).toBe(`"${'x'.repeat(60)}"`);
    expect(quote('x'.repeat(61))).toBe(`"${'x'.repeat(57)}..."`);
  });

  it('can be anything that was thrown', () => {
    expect([new Error('no'), 'no', 7].map(messageOf)).toEqual(['no', 'no', '7']);
  });
});

describe('an option', () => {
  const read = (value, asFlags) =>
    readOption({ values: { maxTime: value }, asFlags }, 'maxTime', parseTime);

  it('may be absent', () => {
    expect([read(undefined, true), read(null, true), read('1us', true)]).toEqual([
      undefined,
      undefined,
      1000,
    ]);
  });

  it('is named in an error as the caller spelt it', () => {
    expect(() => read('soon', true)).toThrow(/^--max-time: /);
    expect(() => read('soon', false)).toThrow(/^maxTime: /);
    expect(flagOf('busPiratePort')).toBe('--bus-pirate-port');
  });
});
