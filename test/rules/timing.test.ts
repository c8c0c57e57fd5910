import { describe, expect, it } from 'vitest';
import { createTwin } from '../../src/index.js';
import { boardOf } from '../../src/run/twin.js';
import { bitBang } from '../support/bit-bang.js';
import { play, rulesOf } from '../support/play.js';
import { attempt, PAIR, transfers, write } from './support.js';

describe('the timing check', () => {
  function timed(board, address, timing) {
    const twin = createTwin(board);
    const master = bitBang(twin, timing);
    master.write(address, []);
    master.start();
    master.send(address << 1);
    master.write(address, []);
    return twin.finish();
  }

  const slow = {
    low: 20_000,
    high: 20_000,
    hold: 1000,
    startSetup: 9000,
    startHold: 9000,
    stopSetup: 9000,
    free: 9000,
  };
  const knob = {
    tLOW: (ns) => ({ low: ns, hold: 100 }),
    tHIGH: (ns) => ({ high: ns }),
    'tSU;DAT': (ns) => ({ hold: slow.low - ns }),
    'tHD;DAT': (ns) => ({ hold: ns }),
    'tHD;STA': (ns) => ({ startHold: ns }),
    'tSU;STA': (ns) => ({ startSetup: ns }),
    'tSU;STO': (ns) => ({ stopSetup: ns }),
    tBUF: (ns) => ({ free: ns }),
    fSCL: (ns) => ({ low: ns * 0.56, high: ns * 0.44 - (ns % 2), hold: 100 }),
  };
  const datasheets = [
    [
      'MAX8738',
      0x2f,
      {
        tLOW: 4700,
        tHIGH: 4000,
        'tSU;DAT': 250,
        'tHD;STA': 4000,
        'tSU;STA': 4700,
        'tSU;STO': 4000,
        tBUF: 4700,
        fSCL: 10_000,
      },
    ],
    [
      'MAX17094',
      0x28,
      {
        tLOW: 1300,
        tHIGH: 600,
        'tSU;DAT': 100,
        'tHD;DAT': 50,
        'tHD;STA': 600,
        'tSU;STA': 600,
        'tSU;STO': 600,
        tBUF: 1300,
        fSCL: 2500,
      },
    ],
    [
      'ISL78419',
      0x28,
      {
        tLOW: 480,
        tHIGH: 400,
        'tSU;DAT': 40,
        'tHD;STA': 400,
        'tSU;STA': 480,
        'tSU;STO': 400,
        tBUF: 480,
        fSCL: 2500,
      },
    ],
    [
      'MAX1621',
      0x2c,
      {
        tLOW: 4700,
        tHIGH: 4000,
        'tSU;DAT': 500,
        'tHD;STA': 4000,
        'tSU;STA': 4700,
        'tSU;STO': 4000,
      },
    ],
  ];

  it.each(
    datasheets.flatMap(([board, address, limits]) =>
      Object.entries(limits).map(([name, ns]) => [board, name, ns, address]),
    ),
  )('of the %s passes %s at %i ns, and not 1 ns under', (board, name, limitNs, address) => {
    expect(rulesOf(timed(board, address, { ...slow, ...knob[name](limitNs) }))).toEqual([]);
    expect(rulesOf(timed(board, address, { ...slow, ...knob[name](limitNs - 1) }))).toEqual([
      `timing:${name}`,
    ]);
  });

  it('of the ISL78419 wants SCL to stay high for 400 ns after a STOP', () => {
    for (const [free, rules] of [
      [400, []],
      [399, ['timing:tHD;STO']],
    ]) {
      const twin = createTwin('ISL78419');
      const master = bitBang(twin, { free });
      master.write(0x28, []);
      twin.wires.setScl(false);
      master.write(0x28, []);
      expect(rulesOf(twin.finish())).toEqual(rules);
    }
  });

  it('gives the worst value, the limit and the count, and the data is still taken', () => {
    const twin = createTwin('MAX17094');
    const timing = { high: 1492, startHold: 1300, stopSetup: 1300, free: 1300 };
    bitBang(twin, { ...timing, low: 1200 }).write(0x28, [0x02, 0x80]);
    bitBang(twin, { ...timing, low: 1008 }).write(0x28, [0x00, 0x10]);
    const { findings, signals } = twin.finish();
    // 27 clocks and the low time before the STOP, twice.
    expect(findings).toMatchObject([{ parameter: 'tLOW', count: 56 }]);
    expect(findings[0].message).toContain('at least 1.3 µs, but it was as short as 1.008 µs. Slow');
    expect(signals['max17094.code']).toBe(16);
  });

  it('explains a clock that no chip can see, even one with no delays at all', async () => {
    const { findings, failures } = await play('MAX8738', 'speed 1MHz\nS 2fW A P');
    expect(failures[0].message).toContain('its spike filter hides pulses under 1 µs');
    const said = Object.fromEntries(findings.map(({ parameter, message }) => [parameter, message]));
    expect(said.tHIGH).toContain('480 ns. Its spike filter hides pulses under 1 µs');
    expect(said.fSCL).toContain('up to 100 kHz, but it reached 1 MHz');
    expect(rulesOf(timed('MAX17094', 0x28, { low: 0, high: 0, hold: 0 }))).toContain(
      'timing:tHIGH',
    );
  });

  it('ignores pins being set up on an idle bus, and a chip with no power', () => {
    const twin = createTwin('MAX17094');
    const { setScl, setSda } = twin.wires;
    for (const high of [false, true]) {
      for (const set of high ? [setSda, setScl] : [setScl, setSda]) set(high);
      twin.wait('1ms');
    }
    twin.i2c.write(0x28, []);
    twin.power.off();
    bitBang(twin, { low: 500 }).write(0x28, []);
    twin.power.on();
    twin.wait('5us');
    bitBang(twin).write(0x28, []);
    expect(twin.finish()).toMatchObject({ findings: [], notes: [] });
  });

  it('does not also say that the chip was never addressed', async () => {
    const verdict = await play('MAX8738', 'speed 400kHz\nS 2fW A P\nclocks 9\nP');
    expect(verdict).toMatchObject({ ok: false, notes: [] });
  });

  it('tolerates one parameter by name', async () => {
    const run = (allowed) => play('ISL78419', `allow timing:${allowed}\nspeed 500kHz\nS 28W A P`);
    expect([(await run('fscl')).ok, (await run('tSU:DAT')).ok]).toEqual([true, false]);
    await expect(run('tLOV')).rejects.toThrow('Did you mean "tLOW"');
    await expect(play('MAX8738', 'allow bus-stuck:tLOW')).rejects.toThrow('Only timing takes one');
  });

  it('reports a rise time that the board has waived, when the chip is addressed', () => {
    const twin = createTwin({ extends: 'MAX17094', bus: { pullUp: '10k' }, waive: ['riseTime'] });
    attempt(() => twin.i2c.write(0x30, []));
    expect(twin.findings).toEqual([]);
    twin.i2c.write(0x28, []);
    // 0.8473 × 10k × 50 pF.
    expect(twin.findings).toMatchObject([
      { parameter: 'tR', message: expect.stringContaining('300 ns, but this bus takes 424 ns') },
    ]);
  });

  it('names the pin of a short pulse, and its shortest', async () => {
    const pulse = (ns) => `set max1620.dn high\nwait ${ns}ns\nset max1620.dn low\nwait 1us`;
    const { findings } = await play('MAX1620', [900, 500, 700].map(pulse).join('\n'));
    expect(findings).toMatchObject([
      {
        count: 3,
        message: expect.stringContaining(
          '1 µs for the high time of DN (t1), but it was as short as 500 ns',
        ),
      },
    ]);
  });
});

describe('timing', () => {
  function clocked(board, address, ...timings) {
    const twin = createTwin(board);
    for (const timing of timings) bitBang(twin, timing).write(address, []);
    return twin.finish();
  }

  it('holds each chip to its own limits, which a value on the limit meets', () => {
    expect(clocked(PAIR, 0x28, { low: 1300, high: 1200 })).toMatchObject({
      findings: [],
      notes: [expect.stringContaining('MAX8738')],
    });
  });

  it('allows an interval that a sample period could have hidden', () => {
    for (const [low, rules] of [
      [1200, []],
      [1199, ['timing:tLOW']],
    ]) {
      const twin = createTwin(PAIR);
      boardOf(twin).bus.timing.slackNs = 100;
      bitBang(twin, { low, startHold: 5000, stopSetup: 5000 }).write(0x28, []);
      expect(rulesOf(twin.finish())).toEqual(rules);
    }
  });

  it('keeps the worst of one transaction', () => {
    const twin = createTwin('MAX8738');
    const master = bitBang(twin, { low: 9000 });
    master.start();
    [0, 1, 0, 1, 1, 1, 1, 0, 1].forEach((bit, index) =>
      master.bit(bit === 1, index === 4 ? 1000 : 3000),
    );
    master.stop();
    expect(twin.findings).toMatchObject([
      { count: 9, message: expect.stringContaining('as short as 1 µs. Slow') },
    ]);
  });

  it.each([
    [{ hold: 4990 }, '10 ns. Set SDA earlier before SCL rises.'],
    [{ hold: 10 }, '10 ns. Wait after SCL falls before changing SDA.'],
    [{ free: 1000 }, '1 µs. Wait longer between a STOP and the next START.'],
    [
      { low: 40, hold: 0, startHold: 5000, stopSetup: 5000, free: 5000 },
      '40 ns. Its spike filter hides pulses under 50 ns',
    ],
  ])('says what to do about %j', (timing, words) => {
    expect(
      clocked('MAX17094', 0x28, timing, timing)
        .findings.map(({ message }) => message)
        .join(),
    ).toContain(words);
  });

  it.each([
    [7, 20, 5000, []],
    [8, 20, 5000, ['timing:tLOW']],
    [8, 5000, 20, ['timing:tHIGH']],
    [8, 50, 5000, []],
  ])(
    'with no address to go by, takes %i pulses of %i ns low and %i ns high as %j',
    (count, lowNs, highNs, rules) => {
      for (const after of [() => undefined, (twin) => twin.i2c.write(0x28, [])]) {
        const twin = createTwin('ISL78419');
        twin.wait('1ms');
        for (let pulse = 0; pulse < count + Number(highNs < lowNs); pulse++) {
          twin.wires.setScl(false);
          twin.wait(lowNs);
          twin.wires.setScl(true);
          twin.wait(highNs);
        }
        after(twin);
        expect(rulesOf(twin.finish())).toEqual(rules);
      }
    },
  );

  it('checks a bus clear at its STOP, and not with the transaction after it', () => {
    const twin = createTwin('MAX8738');
    const { master } = boardOf(twin);
    twin.i2c.speed('400kHz');
    master.clocks(9);
    master.stop();
    twin.i2c.speed('100kHz');
    twin.i2c.write(0x2f, []);
    expect(twin.finish()).toMatchObject({
      findings: [],
      notes: [expect.stringContaining('never while')],
    });
  });

  it('of rise time is raised for any message to the chip, and only past the limit', () => {
    const slow = (pullUp) => ({ ...PAIR, bus: { pullUp }, waive: ['riseTime'] });
    // 0.8473 × 7081 Ω × 50 pF is 300 ns.
    expect(transfers(slow(7081), write(0x28))).toEqual([]);
    expect(transfers(slow('10k'), [write(0x2f), write(0x28)])).toMatchObject([
      {
        rule: 'timing',
        chip: 'max17094',
        message: expect.stringMatching(/Use stronger pull-ups\.$/),
      },
    ]);
    expect(createTwin(slow('10k'), { allow: ['timing:tR'] }).finish().ok).toBe(true);
  });
});

describe('a chip is checked through its own spike filter', () => {
  /** Sets the MAX8738 to 90, with a pulse on one wire while SCL is high for a 1. */
  function spiked(board, { wire, widthNs, byte }) {
    const twin = createTwin(board);
    const master = bitBang(twin);
    master.start();
    for (const [index, value] of [0x5e, 0x11, 0x5a].entries()) {
      for (let bit = 7; bit >= 0; bit--) {
        if (index !== byte || bit !== 4) {
          master.bit(((value >> bit) & 1) === 1);
          continue;
        }
        // prettier-ignore
        for (const [set, level, ns] of [['setSda', true, 5000], ['setScl', true, 2500], [wire, false, widthNs], [wire, true, 2500], ['setScl', false, 300]]) {
          twin.wires[set](level);
          twin.wait(ns);
        }
      }
      master.bit(true);
    }
    master.stop();
    return twin.finish();
  }

  const cases = ['setSda', 'setScl'].flatMap((wire) => [0, 2].map((byte) => ({ wire, byte })));

  it.each(cases)('so 900 ns does not exist for the MAX8738: %j', (where) => {
    const verdict = spiked('MAX8738', { ...where, widthNs: 900 });
    expect(verdict).toMatchObject({ findings: [], notes: [], transactions: 1 });
    expect(verdict.signals['max8738.code']).toBe(90);
  });

  it.each(cases)('and 1.1 µs does: %j', (where) => {
    expect(spiked('MAX8738', { ...where, widthNs: 1100 }).ok).toBe(false);
  });

  it('but a clock that its filter hides is not a spike', () => {
    const twin = createTwin('MAX8738');
    const master = bitBang(twin);
    master.start();
    master.send(0x5e);
    for (const [index, bit] of [...'000100011'].entries())
      master.bit(bit === '1', index === 1 ? 500 : 5000);
    master.stop();
    expect(rulesOf(twin.finish())).toContain('timing:tHIGH');
  });

  it.each([
    [40, []],
    [680, ['warning']],
    [1300, []],
  ])('so a pulse of %i ns between two transfers gives %j', (widthNs, severities) => {
    for (const wire of ['setSda', 'setScl']) {
      const twin = createTwin('MAX17094');
      twin.i2c.write(0x28, [0x02, 0x80]);
      twin.wires[wire](false);
      twin.wait(widthNs);
      twin.wires[wire](true);
      twin.wait('50us');
      twin.i2c.write(0x28, [0x00, 91]);
      expect(twin.finish().findings.map(({ severity }) => severity)).toEqual(severities);
    }
  });
});

describe('a master that does not wait for a chip', () => {
  // ISL78419: tAA is 480 ns. MAX1621: tDV is 1 µs. MAX17094: fast mode's tVD;DAT is 900 ns.
  it.each([
    ['ISL78419', 0x28, 480],
    ['MAX1621', 0x2c, 1000],
    ['MAX17094', 0x28, 900],
  ])('may read the %s after tAA, and not 1 ns sooner', (board, address, limitNs) => {
    const read = (afterNs, againWhileHigh) => {
      const twin = createTwin(board);
      const master = bitBang(twin);
      master.start();
      master.send((address << 1) | 1);
      for (let bit = 0; bit < 8; bit++) {
        twin.wait(afterNs);
        void twin.wires.sda;
        twin.wait(5000);
        twin.wires.setScl(true);
        twin.wait(5000);
        if (againWhileHigh) void twin.wires.sda;
        twin.wires.setScl(false);
      }
      master.bit(true);
      master.stop();
      return rulesOf(twin.finish());
    };
    expect([read(limitNs), read(limitNs - 1), read(0, true)]).toEqual([[], ['timing:tAA'], []]);
  });

  it('breaks tHIGH if it clocks on while SCL is stretched', () => {
    const twin = createTwin('TPS65132');
    twin.i2c.write(0x3e, [0x00, 0x0a]);
    twin.i2c.write(0x3e, [0xff, 0x80]);
    bitBang(twin).write(0x3e, [0x01, 0x0a]);
    expect(twin.finish().findings).toContainEqual(
      expect.objectContaining({
        parameter: 'tHIGH',
        message: expect.stringContaining('stretching'),
      }),
    );
  });
});
