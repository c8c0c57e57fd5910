import { config } from 'rxjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createTwin, InputError, NackError } from '../../src/index.js';
import { boardOf } from '../../src/run/twin.js';
import { partOf, STRETCHER } from '../support/parts.js';

function collect(stream) {
  const seen = { values: [], complete: false };
  stream.subscribe({
    next: (value) => seen.values.push(value),
    complete: () => (seen.complete = true),
  });
  return seen;
}

const near = (value) => expect.closeTo(value, 3);

describe('twin.i2c', () => {
  it('throws a NackError that says which byte and why', () => {
    const twin = createTwin('max8738');
    twin.set('hv', '12V');
    expect(() => twin.i2c.write(0x2f, [0xaa])).toThrow(NackError);
    expect(() => twin.i2c.write(0x2f, Uint8Array.of(0xaa))).toThrow(
      expect.objectContaining({
        address: 0x2f,
        index: 1,
        byte: 0xaa,
        message:
          'NACK at byte 1 (aah) to 2fh: MAX8738 NACKed because HV is 12 V and must be above 15.6 V.',
      }),
    );
    expect(() => twin.i2c.read(0x5e, 1)).toThrow(
      expect.objectContaining({
        index: 0,
        byte: 0xbd,
        reason: expect.stringContaining('MAX8738 is at 2fh, so the address looks shifted'),
      }),
    );
  });

  it.each([
    [(twin) => twin.i2c.write(0xa0, []), 'without the read bit: 50h'],
    [(twin) => twin.i2c.write(-1, []), 'not an I²C address'],
    [(twin) => twin.i2c.write(0x2f, [256]), '256 is not a byte'],
    [(twin) => twin.i2c.write(0x2f, 0x11), 'not an array'],
    [(twin) => twin.i2c.read(0x2f, 1.5), 'Cannot read 1.5 bytes'],
    [(twin) => twin.get('vcm'), 'Did you mean "vcom"'],
    [(twin) => twin.get('code'), 'Did you mean "max8738.code"'],
    [(twin) => twin.get('max8738.wear'), 'Unknown signal'],
    [(twin) => twin.set('max8738.code', 1), 'the chip decides it'],
    [(twin) => twin.set('max8738.stored', 128), 'from 0 to 127'],
    [(twin) => twin.set('hv', NaN), 'a voltage'],
    [(twin) => twin.ramp('max8738.writes', 1, '1ms'), 'cannot be ramped'],
    [(twin) => twin.release('max8738.writes'), 'not a net'],
    [(twin) => twin.wait('5'), 'has no unit'],
    [(twin) => twin.signal$('vcom', { every: 0 }), '0 ns apart. Give a time'],
    [() => boardOf({}), 'not a twin. Make one with createTwin'],
    [() => createTwin({ modules: ['a.js'] }), '`modules` is for board files. Import the chips'],
    [() => createTwin('MAX8738', { corner: 'fast' }), 'Unknown corner "fast"'],
    [() => createTwin('MAX8783'), 'Did you mean "MAX8738"'],
    [() => createTwin('MAX8738', { colt: true }), 'Unknown setting "colt". Did you mean "cold"'],
    [() => createTwin('MAX8738', { options: { busyNacks: 'address' } }), 'max8738.busyNacks'],
    [
      () => createTwin('MAX8738', { options: { 'max8738.busyNacks': 'adress' } }),
      'Did you mean "address"',
    ],
    [() => createTwin('MAX8738', { options: { 'max8738.factoryValue': 200 } }), 'from 0 to 127'],
    [() => createTwin('MAX8738', { options: { 'max8738.hvThreshold': '-1V' } }), 'above zero'],
  ])('refuses bad input, and no time passes: %s', (action, message) => {
    const twin = createTwin('MAX8738');
    expect(() => action(twin)).toThrow(InputError);
    expect(() => action(twin)).toThrow(message);
    expect(twin.timeNs).toBe(0);
  });
});

it('a twin takes its corner, its own chips, and what fails its run', () => {
  const board = { supplies: { vin: 3.3 }, chips: [{ part: 'STRETCHER' }] };
  const okAfterRedundantStore = (options) => {
    const twin = createTwin(board, { chips: [partOf(STRETCHER)], corner: 'max', ...options });
    twin.i2c.write(0x3e, [0xff, 0x80]);
    const { ok, timeNs } = twin.finish();
    expect([Math.floor(timeNs / 1e6), boardOf(twin).ended]).toEqual([75, true]);
    return ok;
  };
  const options = [{}, { strict: true }, { strict: true, allow: ['redundant-store'] }];
  expect(options.map(okAfterRedundantStore)).toEqual([true, false, true]);
});

it('a fault is written as in a scenario', () => {
  const twin = createTwin('MAX8738');
  twin.fault('nack byte 1');
  expect(() => twin.i2c.write(0x2f, [0xff])).toThrow('NACK at byte 1');
});

describe('time', () => {
  it('ends at 2^53 ns, and is exact until then', () => {
    const twin = createTwin('MAX8738');
    twin.wait('2501h');
    twin.i2c.write(0x2f, [0xff]);
    expect(twin.timeNs).toBe(2501 * 3600e9 + 180_000 + 4 * 5200);
    expect(() => twin.wait('1h')).toThrow('104 days');
  });

  it('runs on at finish until a store has ended, and then cannot be moved', () => {
    const twin = createTwin('ISL78419');
    twin.i2c.write(0x28, [0x00, 0x10]);
    // The STOP was at 290.8 µs, and the chip saw it 50 ns later.
    expect(twin.finish()).toMatchObject({
      ok: true,
      timeNs: 25_290_850,
      signals: { 'isl78419.stored': 16 },
    });
    expect(twin.finish().timeNs).toBe(25_290_850);
    expect(() => twin.wait('1ms')).toThrow('has finished');
  });
});

describe('power and forcing', () => {
  it('brings supplies back to their last values, and leaves forced nets forced', () => {
    const twin = createTwin('ISL78419');
    twin.set('vin', 3);
    twin.set('vgon', 15);
    twin.set('isl78419.vflk', 'high');
    twin.power.off();
    twin.power.off();
    const levels = () => [
      twin.get('vin'),
      twin.get('vgon'),
      twin.get('isl78419.vflk'),
      twin.wires.sda,
    ];
    expect(levels()).toEqual([0, 15, 0, true]);
    twin.power.on();
    expect([...levels(), twin.timeNs]).toEqual([3, 15, 3, true, 0]);
    twin.release('vin');
    twin.release('vgon');
    twin.wait('1s');
    expect(levels()).toEqual([3.3, 24, 3.3, true]);
  });

  it('a power cycle lasts until the slowest rail is down, and the last timer has run', () => {
    const twin = createTwin('ISL78419');
    twin.signal$('vcom', { every: '1ms' }).subscribe();
    twin.power.cycle();
    // 24 V at 100 V/s, and then RESET's delay.
    expect(twin.timeNs).toBe(240e6 + 12.17e6);
  });

  it('a torn store depends on the seed, and on nothing else', () => {
    const torn = (seed) => {
      const twin = createTwin('MAX8738', { seed });
      twin.i2c.write(0x2f, [0xff]);
      twin.i2c.write(0x2f, [0xaa]);
      twin.power.off();
      return twin.get('max8738.stored');
    };
    const values = Array.from({ length: 100 }, (_, seed) => torn(seed));
    expect(values.filter((value) => value === 0x40 || value === 0x41 || value > 127)).toEqual([]);
    expect(new Set(values).size).toBeGreaterThan(55);
    expect(torn(7)).toBe(values[7]);
  });
});

describe('streams', () => {
  it('signal$ gives the present value, each change, and both ends of a ramp', () => {
    const twin = createTwin('MAX8738');
    const [vcom, busy] = [collect(twin.signal$('vcom')), collect(twin.signal$('max8738.busy'))];
    twin.i2c.write(0x2f, [0x11, 0x7f]);
    twin.i2c.write(0x2f, [0xaa]);
    twin.finish();
    // The last clock falls at 280.4 µs, and the chip's filter takes 1 µs.
    expect(vcom).toEqual({
      complete: true,
      values: [
        { timeNs: 0, value: near(3.988) },
        { timeNs: 281_400, value: near(3.988) },
        { timeNs: 301_400, value: near(2.992) },
      ],
    });
    expect(busy.values).toEqual([
      { timeNs: 0, value: false },
      { timeNs: 492_600, value: true },
      { timeNs: 11_492_600, value: false },
    ]);
    expect(collect(twin.signal$('hv'))).toEqual({
      complete: true,
      values: [{ timeNs: 11_492_600, value: 20 }],
    });
  });

  it('signal$ samples in virtual time', () => {
    const twin = createTwin('MAX8738');
    twin.ramp('hv', 24, '200us');
    const { values } = collect(twin.signal$('hv', { every: '100us' }));
    twin.wait('300us');
    expect(values).toEqual(
      [20, 22, 24, 24].map((value, index) => ({ timeNs: index * 1e5, value: near(value) })),
    );
  });

  it('signal$ gives nothing for a glitch, and one value for each instant', () => {
    const twin = createTwin('MAX8738');
    twin.ramp('hv', 24, '1ms');
    const [hv, avdd, stored] = ['hv', 'avdd', 'max8738.stored'].map((name) =>
      collect(twin.signal$(name)),
    );
    twin.ramp('hv', 22, '1ms');
    const { clock, signals } = boardOf(twin);
    for (const name of ['avdd', 'max8738.stored'])
      clock.alarm(() => signals.named(name).changed.emit()).after(5);
    twin.wait('2ms');
    expect([hv, avdd, stored].map(({ values }) => values.map(({ timeNs }) => timeNs))).toEqual([
      [0, 1e6],
      [0],
      [0],
    ]);
  });

  it('a sample comes after all else of its instant, and none comes after the last subscriber has left', () => {
    const twin = createTwin('MAX8738');
    const { clock } = boardOf(twin);
    const values = [];
    const subscription = twin
      .signal$('temperature', { every: 10 })
      .subscribe(({ value }) => values.push(value));
    clock.alarm(() => boardOf(twin).signals.named('temperature').set(30, 0)).after(10);
    twin.wait(10);
    subscription.unsubscribe();
    twin.wait('1s');
    expect([values, clock.nextNs]).toEqual([[25, 30], Infinity]);
  });

  it('edge$ gives each edge, and transaction$ leaves out a message with no address', () => {
    const twin = createTwin('MAX8738');
    const [edges, transactions] = [collect(twin.edge$), collect(twin.transaction$)];
    for (const level of [false, true]) {
      twin.wait('5us');
      twin.wires.setSda(level);
    }
    twin.wait('5us');
    expect(edges.values).toEqual([
      { timeNs: 5000, scl: true, sda: false },
      { timeNs: 10_000, scl: true, sda: true },
    ]);
    expect(transactions.values).toMatchObject([{ text: 'S P', messages: [] }]);
  });

  it('state$ gives one whole state for each instant of change', () => {
    const twin = createTwin('MAX8738');
    const { values } = collect(twin.state$);
    twin.set('avdd', 12);
    expect(values.map(({ signals }) => [signals.avdd, signals.vcom])).toEqual([
      [10, near(3.988)],
      [12, near(4.786)],
    ]);
  });

  it('transaction$ and finding$ say what happened, and what is judged at the end comes before they complete', () => {
    const twin = createTwin('ISL78419');
    const [transactions, findings] = [collect(twin.transaction$), collect(twin.finding$)];
    twin.i2c.write(0x28, [0x00, 0x5a]);
    expect(transactions.values).toEqual([
      {
        timeNs: 5200,
        endNs: 290_800,
        text: 'S 28W A 00 A 5a A P',
        meaning: 'store 90 to IVR',
        messages: [{ address: 0x28, read: false, bytes: [0, 0x5a], acks: [true, true, true] }],
      },
    ]);
    expect(() => twin.i2c.write(0x28, [])).toThrow(NackError);
    expect(findings.values).toEqual([]);
    twin.finish();
    expect(findings).toMatchObject({ complete: true, values: [{ rule: 'write-while-busy' }] });
  });

  it('a subscriber that throws, or tries to move time, leaves the twin sound', async () => {
    const reported = new Promise((resolve) => (config.onUnhandledError = resolve));
    onTestFinished(() => void (config.onUnhandledError = null));
    const twin = createTwin('MAX8738');
    twin.transaction$.subscribe(() => twin.wait('1ms'));
    twin.i2c.write(0x2f, [0x11, 0x7f]);
    expect(twin.timeNs).toBe(296_000);
    expect(twin.finish()).toMatchObject({ ok: true, signals: { vcom: near(2.992) } });
    expect((await reported).message).toContain('from inside a subscriber');
  });

  it('a subscriber may cut the power', () => {
    const twin = createTwin('MAX17094');
    twin.signal$('max17094.busy').subscribe(({ value }) => value && twin.power.off());
    twin.i2c.write(0x28, [0x00, 0x10]);
    expect(twin.findings).toMatchObject([{ rule: 'power-lost-during-store' }]);
  });
});

describe('the panel', () => {
  it('has its optimum in the middle half of the VCOM range, and a new one for each panel', () => {
    const twin = createTwin('MAX8738');
    const optima = Array.from({ length: 200 }, () => (twin.newPanel(), twin.get('panel.optimum')));
    // The range is 2.992 V to 5 V.
    expect(optima.filter((volts) => volts < 3.494 || volts > 4.498)).toEqual([]);
    expect(Math.min(...optima)).toBeLessThan(3.53);
    expect(Math.max(...optima)).toBeGreaterThan(4.46);
    expect(createTwin('MAX8738', { seed: 2 }).get('panel.optimum')).not.toBe(
      createTwin('MAX8738').get('panel.optimum'),
    );
  });

  it('settles within 50 ms, and its noise never hides 10 mV', () => {
    const twin = createTwin('MAX17094');
    const optimum = twin.get('panel.optimum');
    const readings = (offset) => {
      twin.set('vcom', optimum + offset);
      twin.wait('50ms');
      return Array.from({ length: 200 }, () => (twin.wait('1us'), twin.get('panel.flicker')));
    };
    const best = readings(0);
    expect(new Set(best).size).toBeGreaterThan(100);
    for (const offset of [-0.01, 0.01])
      expect(Math.min(...readings(offset))).toBeGreaterThan(Math.max(...best));
  });

  it('takes its figures as options, and lags VCOM', () => {
    const options = {
      'panel.floor': 2,
      'panel.slope': 10,
      'panel.noise': 0,
      'panel.settlingTime': '10ms',
    };
    const twin = createTwin('MAX8738', { options });
    twin.set('vcom', twin.get('panel.optimum'));
    twin.wait('10ms');
    twin.set('vcom', twin.get('panel.optimum') + 1);
    expect([0, 5, 5].map((ms) => (twin.wait(ms * 1e6), twin.get('panel.flicker')))).toEqual(
      [2, 7, 12].map(near),
    );
  });

  it('comes with factory-fresh chips', () => {
    const twin = createTwin('ISL78419');
    twin.i2c.write(0x28, [0x00, 0x10]);
    twin.wait('25ms');
    twin.newPanel();
    expect(twin.finish()).toMatchObject({
      findings: [],
      signals: { 'isl78419.code': 128, 'isl78419.writes': 0, avdd: 8 },
    });
  });
});
