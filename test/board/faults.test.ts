import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatFault, parseFault } from '../../src/board/faults/fault.js';
import { perform } from '../../src/board/procedures.js';
import { boardOf } from '../../src/run/twin.js';
import { formatTransaction } from '../../src/i2c/transaction.js';
import { BusStuckError, createTwin, InputError } from '../../src/index.js';
import { parseLine, parseLines } from '../../src/trace/parse.js';
import { Player } from '../../src/trace/player.js';
import { formatLine } from '../../src/trace/print.js';
import { checkSignals, readScenario } from '../../src/trace/scenario.js';
import { bitBang } from '../support/bit-bang.js';

/** An ISL78419 in volatile mode. A new part holds 80h. */
function isl78419() {
  const twin = createTwin('ISL78419');
  twin.i2c.write(0x28, [0x02, 0x80]);
  return twin;
}

function wireLog(twin) {
  const log = [];
  boardOf(twin).bus.monitor.transactions.on((each) => log.push(formatTransaction(each)));
  return log;
}

describe('nack', () => {
  it('refuses one byte of the next transfer, which the chip does not take', () => {
    const twin = createTwin('MAX8738');
    twin.fault('nack byte 2');
    expect(() => twin.i2c.write(0x2f, [0x11, 90])).toThrow(/byte 2 .*a fault was injected/);
    expect(twin.get('max8738.code')).toBe(64);
    twin.i2c.write(0x2f, [0x11, 90]);
    expect(twin.finish()).toMatchObject({ ok: true, notes: [], signals: { 'max8738.code': 90 } });
  });

  it('waits for its transfer, and counts bytes through a repeated START', () => {
    const twin = isl78419();
    const log = wireLog(twin);
    twin.fault('nack byte 2 in transfer 2');
    twin.i2c.writeRead(0x28, [0], 1);
    expect(() => twin.i2c.writeRead(0x28, [0], 1)).toThrow(/address 28h/);
    expect(log).toEqual(['S 28W A 00 A Sr 28R A 80 N P', 'S 28W A 00 A Sr 28R N P']);
  });

  it('is noted if its byte never comes', () => {
    const twin = isl78419();
    twin.fault('nack byte 3');
    twin.i2c.write(0x28, [0, 1]);
    expect(twin.finish().notes.join()).toContain('"nack byte 3" never fired');
  });
});

describe('flip', () => {
  it.each([0, 1, 2, 3, 4, 5, 6])('inverts bit %i of a write and of a read, once', (bit) => {
    const twin = isl78419();
    twin.fault(`flip byte 2 bit ${bit}`);
    twin.i2c.write(0x28, [0, 0x55]);
    expect(twin.get('isl78419.code')).toBe(0x55 ^ (1 << bit));
    twin.fault(`flip byte 3 bit ${bit}`);
    expect(twin.i2c.writeRead(0x28, [0], 1)).toEqual([0x55]);
    expect(twin.i2c.writeRead(0x28, [0], 1)).toEqual([0x55 ^ (1 << bit)]);
  });

  it('makes a chip miss its address, or answer to a neighbour', () => {
    const twin = createTwin('MAX8738');
    twin.fault('flip byte 0 bit 1');
    expect(() => twin.i2c.write(0x2f, [0xff])).toThrow(/flipped a bit of its address/);
    twin.fault('flip byte 0 bit 1');
    twin.i2c.write(0x2e, [0xff]);
    expect(twin.get('max8738.code')).toBe(65);
  });
});

describe('stuck-sda', () => {
  it('lets go after its time', () => {
    const twin = isl78419();
    twin.fault('stuck-sda for 1 ms');
    twin.wait('999us');
    expect(twin.wires.sda).toBe(false);
    twin.wait('1us');
    expect(twin.wires.sda).toBe(true);
  });

  it('lets go after its clocks', () => {
    const twin = isl78419();
    twin.fault('stuck-sda for 5 clocks');
    expect(() => twin.i2c.write(0x28, [0, 1])).toThrow(BusStuckError);
    boardOf(twin).master.clocks(4);
    expect(twin.wires.sda).toBe(false);
    boardOf(twin).master.clocks(1);
    expect(twin.wires.sda).toBe(true);
  });

  it('lets go after its tries', () => {
    const twin = isl78419();
    twin.fault('stuck-sda for 2 tries');
    expect(() => twin.i2c.write(0x28, [0, 1])).toThrow(BusStuckError);
    expect(() => twin.i2c.write(0x28, [0, 2])).toThrow(BusStuckError);
    twin.i2c.write(0x28, [0, 3]);
    expect(twin.get('isl78419.code')).toBe(3);
  });

  it('does not block the STOP of the transfer before its own, and lasts until it is cleared', () => {
    const twin = createTwin('MAX8738');
    twin.fault('stuck-sda in transfer 3');
    twin.i2c.write(0x2f, [0x11, 90]);
    twin.i2c.write(0x2f, [0xaa]);
    twin.wait('1s');
    expect(twin.get('max8738.stored')).toBe(90);
    expect(() => twin.i2c.write(0x2f, [0xff])).toThrow(BusStuckError);
    twin.fault('clear');
    twin.i2c.write(0x2f, [0xff]);
    expect(twin.get('max8738.code')).toBe(91);
  });
});

describe('reset', () => {
  it('cuts a write short with no STOP, and breaks no timing rule', () => {
    const twin = createTwin('MAX8738');
    const log = wireLog(twin);
    twin.fault('reset byte 2 bit 5');
    expect(() => twin.i2c.write(0x2f, [0x11, 0x5a])).toThrow(/NACK/);
    expect(twin.get('max8738.code')).toBe(64);
    twin.i2c.write(0x2f, [0xff]);
    expect(log).toEqual(['S 2fW A 11 A ~010 Sr 2fW A ff A P']);
    expect(twin.finish().findings.map(({ rule }) => rule)).toEqual(['broken-byte']);
  });

  it('leaves a chip that was sending a 0 holding SDA, until the bus is cleared', () => {
    const twin = isl78419();
    twin.fault('reset byte 3 bit 5');
    twin.i2c.writeRead(0x28, [0], 1);
    expect(() => twin.i2c.write(0x28, [0, 1])).toThrow(BusStuckError);
    boardOf(twin).master.clocks(9);
    boardOf(twin).master.stop();
    expect(twin.i2c.writeRead(0x28, [0], 1)).toEqual([0x80]);
  });
});

describe('missing', () => {
  it('hides a chip for its time, and the chip keeps its setting', () => {
    const twin = isl78419();
    twin.i2c.write(0x28, [0, 7]);
    twin.fault('missing ISL78419 for 5ms');
    expect(() => twin.i2c.write(0x28, [0, 9])).toThrow(/taken it off the bus/);
    twin.wait('5ms');
    expect(twin.i2c.writeRead(0x28, [0], 1)).toEqual([7]);
  });

  it('refuses a chip that is not there, before a scenario starts', () => {
    const scenario = readScenario('a.i2c', () => ['wait 1ms', 'fault missing max8739']);
    expect(() => checkSignals(scenario.signalLines, boardOf(createTwin('MAX8738')))).toThrow(
      /a.i2c:2: .*Did you mean "max8738"/,
    );
  });
});

describe('a master that toggles the pins', () => {
  it.each([
    ['nack byte 1', [true, false, false], 64],
    ['flip byte 2 bit 0', [true, true, true], 91],
    ['reset byte 1 bit 3', [true, false, false], 64],
    ['missing', [false, false, false], 64],
    ['stuck-sda', [true, true, true], 64],
  ])('is affected by %s too', (fault, acks, code) => {
    const twin = createTwin('MAX8738');
    twin.fault(fault);
    twin.wait('10us');
    expect(bitBang(twin).write(0x2f, [0x11, 90])).toEqual(acks);
    expect(twin.get('max8738.code')).toBe(code);
    twin.fault('clear');
    twin.wait('10us');
    expect(bitBang(twin).write(0x2f, [0x11, 3])).toEqual([true, true, true]);
  });
});

describe('the fault line', () => {
  it('is played from a scenario', () => {
    const board = boardOf(createTwin('MAX8738'));
    const lines = ['FAULT Nack Byte 1', 'S 2fW A ff N P', 'S 2fW A ff A P'];
    perform(board, new Player(board).play(parseLines(lines, 'a.i2c')));
    expect([board.failures.all, board.get('max8738.code')]).toEqual([[], 65]);
  });

  it.each([
    'fault nack',
    '@1ms fault flip byte 2 bit 7 in transfer 3',
    'fault stuck-sda for 9 clocks in transfer 2',
    'fault stuck-sda for 1.5ms in transfer 2',
    'fault missing in transfer 2',
    'fault missing u1 for 5ms',
    'fault missing for 5ms',
    'fault stuck-sda for 1 try',
    'fault stuck-sda for 8 clocks or 2 tries in transfer 2',
    'fault clear',
  ])('prints "%s" as it was read', (text) => expect(formatLine(parseLine(text))).toBe(text));

  it.each([
    ['nak', /Did you mean "nack"/],
    ['flip byte 1', /Write it like "flip byte 2 bit 7"/],
    ['flip byte 1 bit 8', /from 0 to 7/],
    ['nack in transfer 0', /1 or more/],
    ['stuck-sda for 5', /no unit/],
  ])('refuses "%s"', (text, message) => expect(() => parseFault(text)).toThrow(message));

  it('either refuses any shuffle of its words, or reads back what it prints', () => {
    const kind = fc.constantFrom('nack', 'flip', 'stuck-sda', 'reset', 'missing', 'clear');
    const phrases = ['byte 1', 'bit 3', 'for', 'for 1ms', '9 clocks', 'in transfer 2', 'in', '-1'];
    const rest = fc.array(fc.oneof(fc.constantFrom(...phrases), fc.string()), { maxLength: 4 });
    const holds = (first, words) => {
      let fault;
      try {
        fault = parseFault([first, ...words].join(' '));
      } catch (error) {
        return expect(error).toBeInstanceOf(InputError);
      }
      expect(parseFault(formatFault(fault))).toEqual(fault);
    };
    fc.assert(
      fc.property(kind, rest, (first, words) => void holds(first, words)),
      { seed: 1, numRuns: 1000 },
    );
  });
});
