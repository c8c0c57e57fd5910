import { describe, expect, it } from 'vitest';
import { createTwin } from '../../src/index.js';
import { boardOf } from '../../src/run/twin.js';
import { play } from '../support/play.js';

const RESERVED = (register: string): string => `S 28W A ${register} ? P`;

describe('a finding', () => {
  it('that fires a thousand times is one, with a count and its first place', async () => {
    const { findings } = await play(
      'MAX8738',
      'wait 1ms\nrepeat 1000\nS 2fW A aa N P\nend\nS 2fW A aa N P',
    );
    expect(findings).toMatchObject([
      {
        rule: 'store-refused',
        chip: 'max8738',
        count: 1001,
        timeNs: 1e6,
        file: 'test.i2c',
        line: 3,
      },
    ]);
  });

  it('of a shifted address counts each use, and is a warning if another device answered', () => {
    const twin = createTwin({ extends: 'ISL78419', devices: [{ address: 0x50 }] });
    twin.i2c.write(0x50, [2, 0x80]);
    twin.i2c.write(0x50, [0, 0x10]);
    const [finding] = twin.finish().findings;
    expect(finding).toMatchObject({
      rule: 'address-shifted',
      severity: 'warning',
      count: 2,
      timeNs: 5200,
    });
    expect(finding.message).toContain('where another device answered');
  });

  it('of a conflict names a plain device too', () => {
    const twin = createTwin({ extends: 'MAX8738', devices: [{ address: 0x2f, id: 'memory' }] });
    twin.i2c.write(0x2f, []);
    expect(twin.findings).toMatchObject([
      { rule: 'address-conflict', message: expect.stringContaining('MAX8738 and memory') },
    ]);
  });

  it('of a supply takes the worst value, and is an error past the absolute maximum', async () => {
    const { findings } = await play(
      'MAX8738',
      'set hv 29\nset hv 31\nset hv 30.5\nset hv 20\nset hv 29',
    );
    expect(findings).toMatchObject([{ severity: 'error', count: 2, line: 1 }]);
    expect(findings[0].message).toContain('31 V on HV, past its absolute maximum rating of 30 V');
    expect((await play('MAX8738', 'set hv -0.4')).findings[0].message).toContain(
      'rating of -0.3 V',
    );
  });

  it('of wear or of a burst gives the last count', async () => {
    const steps = [1, 2, 3, 4].map((code) => `S 28W A 00 A 0${code} A P\nwait 150ms`).join('\n');
    const { findings } = await play('MAX17094', `set max17094.writes 23\n${steps}`);
    expect(findings).toMatchObject([
      { count: 4, message: expect.stringContaining('27 stores') },
      { count: 2, message: expect.stringContaining('stored 4 times') },
    ]);
  });

  it('that was expected and not raised fails the run', async () => {
    const { failures } = await play('MAX8738', 'expect finding store-lost\nS 2fW A P');
    expect(failures).toMatchObject([{ line: 1, message: expect.stringContaining('store-lost') }]);
  });

  it('of an open transfer points at the line that began it', async () => {
    const { findings } = await play('MAX8738', 'wait 1ms\nS 2fW A\nwait 1ms');
    expect(findings).toMatchObject([{ rule: 'missing-stop', line: 2, timeNs: 1e6 }]);
  });
});

describe("a finding's occurrences", () => {
  it('each have their own time, line and transaction', async () => {
    const lines = [`@1ms ${RESERVED('01')}`, `@5ms ${RESERVED('05')}`, `@9ms ${RESERVED('01')}`];
    const [finding] = (await play('ISL78419', lines.join('\n'))).findings;
    expect(finding).toMatchObject({ rule: 'reserved-access', count: 3, line: 1 });
    expect(
      finding?.occurrences.map(({ timeNs, line, transaction }) => [
        Math.floor(timeNs / 1e6),
        line,
        transaction?.slice(0, 10),
      ]),
    ).toEqual([
      [1, 1, 'S 28W A 01'],
      [5, 2, 'S 28W A 05'],
      [9, 3, 'S 28W A 01'],
    ]);
  });

  it('stop at 100, but for the first at another line, while the count goes on', async () => {
    const text = `repeat 300\n${RESERVED('01')}\nend\nrepeat 5\n${RESERVED('05')}\nend`;
    const [finding] = (await play('ISL78419', text)).findings;
    expect(finding?.count).toBe(305);
    expect(finding?.occurrences.map(({ line }) => line)).toEqual([...Array(100).fill(2), 5]);
  });

  it('name the transactions of a finding that is raised only at the end', async () => {
    const text = '@1ms S 50W N P\nS 10W N P\nS 11W N P\n@7ms S 50R N P\nS 10W N P\nS 11W N P';
    const [finding] = (await play('ISL78419', text)).findings;
    expect(finding).toMatchObject({
      rule: 'address-shifted',
      occurrences: [
        { line: 1, transaction: 'S 50W N P' },
        { line: 4, transaction: 'S 50R N P' },
      ],
    });
  });

  it('have no transaction between transactions', async () => {
    const text = 'S 28W A 02 A 80 A P\nwait 1ms\nset temperature 200\nwait 1ms';
    const [finding] = (await play('ISL78419', text)).findings;
    expect(finding?.rule).toBe('supply-out-of-range');
    expect(finding?.occurrences).toEqual([
      expect.not.objectContaining({ transaction: expect.anything() }),
    ]);
  });
});

describe("a failure's occurrences", () => {
  it('each have the value of that time', async () => {
    const text = 'repeat 2\nS 2fW A ff A P\nexpect max8738.code = 0\nend';
    const [failure] = (await play('MAX8738', text)).failures;
    // The MAX8738 powers up at 64, and FFh steps it up.
    expect(failure?.occurrences.map(({ message }) => /got (\d+)/.exec(message)?.[1])).toEqual([
      '65',
      '66',
    ]);
  });
});

it('allowing one rule afterwards allows no other, and only timing has a parameter', () => {
  const twin = createTwin('MAX8738');
  twin.i2c.write(0x2f, [0x11, 0x80]);
  boardOf(twin).findings.allow('timing');
  expect(Object.keys(twin.findings[0])).toEqual([
    'rule',
    'severity',
    'chip',
    'timeNs',
    'count',
    'message',
    'occurrences',
  ]);
  expect(() => createTwin('MAX8738', { allow: ['timming'] })).toThrow('Unknown rule "timming"');
  expect(() => createTwin('MAX8738', { allow: ['timing:t9'] })).toThrow(
    'Unknown timing parameter "t9"',
  );
  expect(() => createTwin('MAX8738', { allow: ['too-early:x'] })).toThrow(
    '"too-early:x" has a parameter',
  );
});
