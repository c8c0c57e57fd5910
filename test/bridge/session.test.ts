import { describe, expect, it } from 'vitest';
import { Board } from '../../src/board/board.js';
import { planOf } from '../../src/run/twin.js';
import { formatLine } from '../../src/bridge/line.js';
import { Session } from '../../src/bridge/session.js';
import { FAST, FAST_MINIMA } from '../../src/bridge/simulator/master.js';
import { Rig } from '../../src/bridge/simulator/rig.js';
import { differenceIn } from '../../src/bridge/simulator/self-test.js';
import { withMax17094s } from '../../src/chips/self-test.js';
import { defineChip } from '../../src/chips/definition.js';
import { Cell } from '../../src/sim/cell.js';
import { seededRandom } from '../../src/sim/random.js';
import { ms, seconds, us } from '../../src/sim/units.js';

const [MAX8738, WIPER_CHIP, MAX1621] = [0x2f, 0x28, 0x2c];

function rigFor(description, options = {}) {
  const board = new Board(planOf(description, { chips: options.chips }));
  const notices = [];
  const cable = { in: true };
  const corrupt = options.corrupt ?? ((text) => (cable.in ? text : ''));
  const rig = new Rig(board, { ...options, corrupt, onNotice: (text) => notices.push(text) });
  const end = () => {
    rig.close();
    board.finish();
    return board.findings.all.map(({ rule }) => rule);
  };
  return { rig, board, master: rig.master, notices, cable, end };
}

describe('a master that polls flat out through a store', () => {
  const address = (master) => master.writeTo(WIPER_CHIP);
  const recall = (master) => master.writeTo(MAX8738, 0x55);
  const read = (master) => master.readFrom(WIPER_CHIP, 0) !== undefined;

  it.each([
    ['MAX17094', 'pico-uart', 150, FAST, address],
    ['ISL78419', 'pico', 25, FAST_MINIMA, read],
    ['MAX8738', 'bus-pirate-5', 11, undefined, recall],
  ])(
    'loses no event, and finds a %s on the %s build busy for %d ms',
    (part, build, busyMs, timing, poll) => {
      const { rig, board, master, end } = rigFor(part, { build });
      master.timing = timing ?? master.timing;
      if (part === 'MAX8738') {
        master.writeTo(MAX8738, 0x11, 90);
        master.writeTo(MAX8738, 0xaa);
      } else master.writeTo(WIPER_CHIP, 0, 90);
      const beganNs = rig.mcu.nowNs;
      let pollNs;
      do pollNs = rig.mcu.nowNs;
      while (!poll(master));
      expect(Math.abs(pollNs - beganNs - ms(busyMs))).toBeLessThan(us(250));
      expect(end()).toEqual([]);
      expect(rig.replayed).toEqual(master.transactions);
      expect(board.get(`${part}.stored`)).toBe(90);
    },
  );
});

describe('a master that polls at uneven gaps', () => {
  it('loses no event, on the slower link', () => {
    const { rig, master, end } = rigFor('MAX17094', { build: 'pico-uart' });
    master.timing = FAST;
    master.writeTo(WIPER_CHIP, 0, 90);
    for (let poll = 0; !master.writeTo(WIPER_CHIP); poll++)
      rig.wait(us(seededRandom(1, poll) * 20));
    // Sent singly, its 12,000 events would take the UART over a second.
    rig.wait(ms(30));
    expect(rig.replayed).toEqual(master.transactions);
    expect(end()).toEqual([]);
  });
});

describe('the board, as the wires show it', () => {
  it('refuses a store while HV is low, and says why', () => {
    const { rig, board, master, end } = rigFor('MAX8738');
    board.set('hv', 12);
    rig.settle();
    expect([master.writeTo(MAX8738, 0x11, 90), master.writeTo(MAX8738, 0xaa)]).toEqual([
      true,
      false,
    ]);
    expect(end()).toEqual(['supply-out-of-range', 'store-refused']);
    expect(board.findings.all[1].message).toContain('HV is 12 V');
  });

  it('keeps the old value after a store that was lost', () => {
    const { rig, board, master, end } = rigFor('ISL78419');
    board.set('vgon', 5);
    master.writeTo(WIPER_CHIP, 0, 90);
    let value;
    while (value === undefined) value = master.readFrom(WIPER_CHIP, 0);
    expect(value).toBe(128);
    expect(end()).toContain('store-lost');
    expect(differenceIn(rig)).toBeUndefined();
  });

  it('is silent until power comes, and then has what was preset', () => {
    const { rig, board, master } = rigFor('MAX17094');
    board.powerOff();
    board.set('max17094.stored', 17);
    rig.settle();
    expect(master.writeTo(WIPER_CHIP)).toBe(false);
    board.powerOn();
    while (!master.writeTo(WIPER_CHIP, 2, 0x80));
    expect(master.readFrom(WIPER_CHIP, 0)).toBe(17);
    rig.close();
    expect(differenceIn(rig)).toBeUndefined();
  });

  it('follows a strap, and a write through another client', () => {
    const { rig, board, master, end } = rigFor('MAX17094');
    board.set('max17094.addr1', 'high');
    board.transfer([{ address: 0x2a, write: [2, 0x80] }]);
    board.transfer([{ address: 0x2a, write: [0, 33] }]);
    board.wait(seconds(1));
    rig.wait(ms(5));
    expect([master.readFrom(WIPER_CHIP, 0), master.readFrom(0x2a, 0)]).toEqual([undefined, 33]);
    expect(end()).toEqual([]);
  });

  it('ends a store in real time, even if the twin has been made to wait', () => {
    const { rig, board, master, end } = rigFor('ISL78419');
    master.writeTo(WIPER_CHIP, 0, 90);
    rig.settle();
    board.wait(seconds(1));
    rig.wait(ms(25));
    expect(master.readFrom(WIPER_CHIP, 0)).toBe(90);
    expect(end()).toEqual([]);
  });

  it('changes POK in the middle of one endless read', () => {
    const { rig, board, master } = rigFor('MAX1621');
    master.start();
    master.write((MAX1621 << 1) | 1);
    expect(master.read(true)).toBe(0x80 | 16);
    board.set('batt', 4);
    for (let count = 0; count < 50; count++) master.read(true);
    expect(master.read(false)).toBe(16);
    master.stop();
    rig.close();
    expect(differenceIn(rig)).toBeUndefined();
  });

  it('releases a stuck SDA when the power goes', () => {
    const { rig, board, master } = rigFor('ISL78419');
    master.start();
    master.cut(WIPER_CHIP << 1, 8);
    rig.wait(ms(1));
    expect(rig.mcu.pullsSda).toBe(true);
    board.powerOff();
    rig.wait(ms(30));
    expect(rig.mcu.pullsSda).toBe(false);
  });

  it('reports an ACK that it gave before a power cut had reached it', () => {
    const { board, master, end } = rigFor('ISL78419');
    board.powerOff();
    expect(master.writeTo(WIPER_CHIP)).toBe(true);
    expect(end()).toContain('bridge-mismatch');
    expect(board.findings.all[0].message).toMatch(
      /ACKed the address 28W, where the twin NACKs it.*round trip/,
    );
  });

  it('reports a clock that is too fast for the part, and no other timing fault', () => {
    const { board, master, end } = rigFor('MAX8738');
    master.timing = FAST;
    master.writeTo(MAX8738, 0x11, 90);
    expect(end()).toEqual(['timing']);
    expect(board.findings.all[0].parameter).toBe('fSCL');
  });

  it('says so when the bus is too fast for the bridge itself', () => {
    const { master, end } = rigFor('ISL78419');
    master.timing = { lowNs: 500, highNs: 400, holdNs: 100 };
    master.writeTo(WIPER_CHIP, 2, 0x80);
    master.timing = FAST;
    master.writeTo(WIPER_CHIP);
    expect(end()).toContain('bridge-mismatch');
  });
});

describe('stretching', () => {
  const withMemory = { extends: 'ISL78419', devices: [{ address: 0x54 }] };

  it("leaves a board's other devices to the rig, unless it is asked for", () => {
    const plain = rigFor(withMemory);
    expect(plain.master.writeTo(0x54, 7, 0x42)).toBe(false);
    expect(plain.end()).toEqual([]);

    const { master, end } = rigFor(withMemory, { stretch: true });
    master.honoursStretching = true;
    master.writeTo(0x55);
    expect(master.stretches).toBe(0);
    master.writeTo(0x54, 7, 0x42);
    expect(master.readFrom(0x54, 7)).toBe(0x42);
    expect(end()).toEqual([]);
  });

  it('serves a chip that has no table, beside one that has', () => {
    const device = {
      address: 0x40,
      addressed: () => ({}),
      write: (byte) => (byte ? {} : { nack: 'other' }),
      read: () => ({ value: 0x3c }),
    };
    const own = defineChip({ part: 'OWN', title: 'Mine', pins: {} }, () => ({
      powered: new Cell(true),
      device,
    }));
    const { rig, master, notices } = rigFor(
      { extends: 'ISL78419', chips: [{ part: 'OWN' }] },
      { chips: [own] },
    );
    master.honoursStretching = true;
    expect([master.readFrom(WIPER_CHIP, 0), master.stretches]).toEqual([128, 0]);
    expect([master.readFrom(0x40, 1), master.writeTo(0x40, 0)]).toEqual([0x3c, false]);
    rig.close();
    expect(differenceIn(rig)).toBeUndefined();
    expect(notices).toEqual([
      'The bridge will stretch the clock for OWN, because it has no table of rules.',
    ]);
  });

  it('frees the bus after 250 ms if the host has gone', () => {
    const { rig, board, master, cable, end } = rigFor('ISL78419', { stretch: true });
    master.honoursStretching = true;
    cable.in = false;
    const beganNs = rig.mcu.nowNs;
    expect(master.writeTo(WIPER_CHIP)).toBe(false);
    expect((rig.mcu.nowNs - beganNs) / ms(1)).toBeCloseTo(250, -0.5);
    cable.in = true;
    end();
    expect(board.findings.all[0].message).toContain('held SCL for 250 ms');
  });
});

describe('the link', () => {
  const writeSome = (master, count) => {
    master.writeTo(WIPER_CHIP, 2, 0x80);
    for (let code = 1; code <= count; code++) master.writeTo(WIPER_CHIP, 0, code);
  };

  it('loses nothing to noise, dropped bytes and echoes in both directions', () => {
    let characters = 0;
    const damage = (character) => {
      const luck = seededRandom(5, characters++) * 1500;
      return luck < 1
        ? ''
        : luck < 2
          ? '\xff'
          : luck < 3
            ? `${character}\n${formatLine('H')}`
            : character;
    };
    const corrupt = (text) => [...text].map(damage).join('');
    const { rig, board, master, end } = rigFor('ISL78419', { build: 'pico-uart', corrupt });
    writeSome(master, 200);
    rig.settle();
    expect(end()).toEqual([]);
    expect(rig.replayed).toEqual(master.transactions);
    expect(board.get('isl78419.code')).toBe(200);
  });

  it("keeps time across the wrap of the MCU's timer, in the middle of a store", () => {
    const { rig, board, master, end } = rigFor('ISL78419', { uptimeUs: 2 ** 32 - 30_000 });
    const [mcuBeganNs, twinBeganNs] = [rig.mcu.nowNs, board.clock.now];
    expect(mcuBeganNs).toBeLessThan(ms(29));
    master.writeTo(WIPER_CHIP, 0, 90);
    rig.wait(ms(24));
    expect(master.writeTo(WIPER_CHIP)).toBe(false);
    rig.wait(ms(1));
    expect(master.readFrom(WIPER_CHIP, 0)).toBe(90);
    rig.settle();
    const driftNs = rig.mcu.nowNs - mcuBeganNs - (board.clock.now - twinBeganNs);
    expect(Math.abs(driftNs)).toBeLessThan(ms(3));
    expect(end()).toEqual([]);
  });

  it('catches up with everything that happened while the cable was out', () => {
    const { rig, board, master, cable, notices, end } = rigFor('ISL78419', { build: 'pico-uart' });
    cable.in = false;
    writeSome(master, 20);
    rig.wait(ms(1100));
    cable.in = true;
    rig.settle();
    expect(end()).toEqual([]);
    expect(board.get('isl78419.code')).toBe(20);
    // 21 writes, each a START, three bytes and a STOP.
    expect(notices).toEqual([
      expect.stringContaining('gone silent'),
      expect.stringContaining('105 events'),
    ]);
  });

  it('says how much an overflow lost, and carries on', () => {
    const { rig, board, master, cable, end } = rigFor('ISL78419');
    master.timing = FAST_MINIMA;
    cable.in = false;
    for (let count = 0; count < 8000; count++) {
      master.start();
      master.stop();
      rig.wait(us(2));
    }
    cable.in = true;
    rig.waitUntil(() => board.findings.all.length > 0 && rig.session.state === 'running');
    expect(master.readFrom(WIPER_CHIP, 0)).toBe(128);
    expect(end()).toEqual(['bridge-mismatch']);
    expect(board.findings.all[0].message).toContain('overflowed, and 16000 events');
  });

  it("says that the MCU was reset, and restores the chips' state", () => {
    const { rig, board, master, end } = rigFor('ISL78419');
    writeSome(master, 3);
    rig.settle();
    rig.reset();
    expect(master.writeTo(WIPER_CHIP)).toBe(false);
    rig.waitUntil(() => board.findings.all.length > 0 && rig.session.state === 'running');
    expect([master.readFrom(WIPER_CHIP, 2), master.readFrom(WIPER_CHIP, 0)]).toEqual([0x80, 3]);
    expect(end()).toEqual(['bridge-mismatch']);
    expect(board.findings.all[0]).toMatchObject({
      count: 1,
      message: expect.stringContaining('was reset'),
    });
  });

  it('lets a transfer end before it closes, and then gives the twin its bus back', () => {
    const { rig, board, master } = rigFor('ISL78419');
    master.start();
    master.write(WIPER_CHIP << 1);
    rig.session.finish();
    rig.wait(ms(2));
    expect([master.write(2), master.write(0x80)]).toEqual([true, true]);
    master.stop();
    rig.waitUntil(() => rig.session.state === 'closed');
    expect(master.writeTo(WIPER_CHIP)).toBe(false);
    expect(board.get('isl78419.acr')).toBe(0x80);
    expect(board.transfer([{ address: WIPER_CHIP, write: [0, 5] }]).status).toBe('ok');
  });

  it('does not pass a run that ended with the bridge disconnected', () => {
    const { rig, board } = rigFor('ISL78419');
    rig.session.linkLost('Gone.');
    rig.session.finish();
    expect(board.findings.all[0].message).toContain('missing from this run');
  });
});

describe('a session', () => {
  const sessionFor = (description) =>
    new Session(new Board(planOf(description, {})), () => undefined);

  it('refuses another version of the protocol', () => {
    const session = sessionFor('MAX8738');
    const errors = [];
    session.failed.on((error) => errors.push(error.message));
    session.receive(formatLine('h', [4, 0, 0, 0]).trim());
    expect(errors).toEqual([expect.stringMatching(/version 4 .* bridge flash/)]);
  });

  it('refuses a board with no I²C chip, or with two at one address', () => {
    expect(() => sessionFor('LT1942')).toThrow('no I²C chip');
    const clashing = withMax17094s('ISL78419', 1);
    clashing.chips[0].pins.addr0 = 'low';
    expect(() => sessionFor(clashing)).toThrow('isl78419 and u1 both have the address 28h');
  });
});
