import { describe, expect, it } from 'vitest';
import { NewerI2c } from '../../../src/adapters/stm32/i2c/newer.js';
import { OlderI2c } from '../../../src/adapters/stm32/i2c/older.js';
import { Board } from '../../../src/board/board.js';
import { PinPort } from '../../../src/board/pin-port.js';
import { findBoard } from '../../../src/files/find-board.js';
import { ms, us } from '../../../src/sim/units.js';

const plan = await findBoard({ value: '24C02', place: undefined });

/** A unit on a 24C02 that holds 10h, 11h and so on, and what firmware would do with it. */
function bench(Unit, hertz) {
  const board = new Board(plan);
  const { bus, clock } = board;
  board.transfer([{ address: 0x50, write: [0, 0x10, 0x11, 0x12, 0x13] }]);
  board.wait(ms(10));
  board.transfer([{ address: 0x50, write: [0] }]);
  const port = new PinPort(board);
  const drive = (net, high) => ({ net, drive: high ? 'released' : 'low' });
  const notes = [];
  const unit = new Unit({
    note: (text) => notes.push(text),
    name: 'I2C1',
    bus,
    nowNs: () => clock.now,
    hertz: () => hertz,
    starting: () => undefined,
    dmaBytesLeft: () => 0,
    pads: {
      drive: (scl, sda) => port.drive(drive('scl', scl), drive('sda', sda)),
      read: (line) => bus[line],
    },
  });
  const edges = [];
  bus.edges.on(() => bus.scl !== (edges.length % 2 === 0) && edges.push(clock.now));
  const read = (offset) => unit.read(offset).value;
  return {
    board,
    unit,
    notes,
    read,
    /** The first low and high time of the address byte. */
    halves: () => [edges[3] - edges[2], edges[2] - edges[1]],
    clocks: () => edges.length / 2,
    /** Sleeps for as long as each reading says that it holds, and checks that it did. */
    until(offset, mask) {
      for (let reading = unit.read(offset); !(reading.value & mask); reading = unit.read(offset)) {
        expect(reading.untilNs).toBeLessThan(Infinity);
        board.advanceTo(reading.untilNs - 1);
        expect(read(offset)).toBe(reading.value);
        board.advanceTo(reading.untilNs);
      }
    },
  };
}

describe('the older I²C unit', () => {
  const [CR1, CR2, DR, SR1, SR2, CCR] = [0x00, 0x04, 0x10, 0x14, 0x18, 0x1c];
  const [PE, START, STOP, ACK, POS, SWRST] = [1, 0x100, 0x200, 0x400, 0x800, 0x8000];
  const [SB, ADDR, BTF, RXNE, TXE, ARLO, AF] = [1, 2, 4, 0x40, 0x80, 0x200, 0x400];

  function addressing(byte, ccr = 180) {
    const rig = bench(OlderI2c, 36e6);
    rig.unit.write(CCR, ccr);
    rig.unit.write(CR1, PE | ACK | START);
    rig.until(SR1, SB);
    rig.unit.write(DR, byte);
    return rig;
  }

  it.each([
    [180, 5000, 5000],
    [0x8000 | 36, 2000, 1000],
    [0xc000 | 9, 4000, 2250],
  ])('times SCL from a CCR of %i at 36 MHz', (ccr, low, high) => {
    const { until, halves } = addressing(0xa0, ccr);
    until(SR1, ADDR);
    expect(halves()).toEqual([low, high]);
  });

  it('gives the flags of EV6, EV8 and EV8_2, and then releases the bus', () => {
    const { unit, until, read, board } = addressing(0xa0);
    until(SR1, ADDR);
    expect([read(SR1), read(SR2), read(SR1)]).toEqual([ADDR | TXE, 7, TXE]);
    unit.write(DR, 8);
    unit.write(DR, 0x5a);
    expect(read(SR1)).toBe(0);
    until(SR1, BTF);
    unit.write(CR1, PE | STOP);
    board.wait(ms(10));
    expect([read(CR1), read(SR1), read(SR2)]).toEqual([PE, 0, 0]);
    expect(board.get('eeprom.memory[8]')).toBe(0x5a);
  });

  it('raises AF and its error line at a NACK, and keeps the bus', () => {
    const { unit, until, read } = addressing(0x20);
    unit.write(CR2, 0x300);
    until(SR1, AF);
    expect([read(SR1), read(SR2), unit.interrupts]).toEqual([AF, 3, 2]);
    unit.write(SR1, 0);
    expect(unit.interrupts).toBe(0);
  });

  it('reads two bytes with POS, and NACKs the second', () => {
    const { unit, until, read, board } = addressing(0xa1);
    until(SR1, ADDR);
    unit.write(CR1, PE | POS);
    read(SR2);
    until(SR1, BTF);
    unit.write(CR1, PE | POS | STOP);
    expect([read(DR), read(SR1), read(DR), read(SR1)]).toEqual([0x10, RXNE, 0x11, 0]);
    board.wait(ms(1));
    board.finish();
    expect(board.findings.all).toEqual([]);
  });

  it('loses arbitration to a held SDA, and stays BUSY', () => {
    const { until, read, board } = addressing(0xa0);
    board.bus.holdSda(true);
    board.wait(us(100));
    until(SR1, ARLO);
    expect(read(SR2)).toBe(2);
  });

  it('keeps a STOP that was asked for while idle, and says what that did', () => {
    const { unit, board, read, notes, clocks } = bench(OlderI2c, 36e6);
    unit.write(CCR, 180);
    unit.write(CR1, PE | STOP);
    unit.write(CR1, read(CR1) | START);
    board.wait(ms(1));
    expect([read(CR1), read(SR2), clocks()]).toEqual([PE, 0, 1]);
    expect(notes).toEqual([expect.stringContaining('a STOP straight after a START')]);
  });

  it('releases the bus and clears its registers at SWRST', () => {
    const { unit, read, board } = addressing(0x20);
    unit.write(CR1, SWRST);
    unit.write(CR1, 0);
    expect([board.bus.scl, board.bus.sda, read(CCR), read(SR2)]).toEqual([true, true, 0, 0]);
  });
});

describe('the newer I²C unit', () => {
  const [CR1, CR2, TIMINGR, ISR, ICR, RXDR, TXDR] = [0x00, 0x04, 0x10, 0x18, 0x1c, 0x24, 0x28];
  const [READ, START, RELOAD, AUTOEND] = [1 << 10, 1 << 13, 1 << 24, 1 << 25];
  const [TXE, TXIS, RXNE, NACKF, STOPF, TC, TCR, BUSY] = [1, 2, 4, 0x10, 0x20, 0x40, 0x80, 0x8000];
  const bytes = (count) => count << 16;

  function enabled() {
    const rig = bench(NewerI2c, 20e6);
    rig.unit.write(TIMINGR, 0x40301113);
    rig.unit.write(CR1, 1);
    return rig;
  }

  it('times SCL from TIMINGR, with 300 ns to see each edge at 20 MHz', () => {
    const { unit, until, halves } = enabled();
    unit.write(CR2, 0xa0 | START | AUTOEND);
    until(ISR, STOPF);
    expect(halves()).toEqual([20 * 250 + 300, 18 * 250 + 300]);
  });

  it('notes a change of TIMINGR while it is enabled', () => {
    const { unit, notes } = enabled();
    unit.write(TIMINGR, 0x40301113);
    expect(notes).toEqual([]);
    unit.write(TIMINGR, 0x00301113);
    expect(notes).toEqual([expect.stringContaining('changed TIMINGR while I2C1 was enabled')]);
  });

  it('sends a STOP by itself after a NACK', () => {
    const { unit, until, read } = enabled();
    unit.write(CR1, 0x11);
    unit.write(CR2, 0x20 | bytes(2) | START);
    until(ISR, STOPF);
    expect([read(ISR), read(CR2) & START, unit.interrupts]).toEqual([TXE | NACKF | STOPF, 0, 1]);
    unit.write(ICR, NACKF | STOPF);
    expect([read(ISR), unit.interrupts]).toEqual([TXE, 0]);
  });

  it('writes, restarts, and reads through a reload', () => {
    const { unit, until, read, board } = enabled();
    unit.write(CR2, 0xa0 | bytes(1) | START);
    until(ISR, TXIS);
    unit.write(TXDR, 1);
    until(ISR, TC);
    unit.write(CR2, 0xa0 | READ | bytes(1) | RELOAD | START);
    until(ISR, TCR);
    expect([read(ISR), read(RXDR)]).toEqual([TXE | RXNE | TCR | BUSY, 0x11]);
    unit.write(CR2, 0xa0 | READ | bytes(2) | AUTOEND);
    board.wait(ms(1));
    expect([read(ISR) & STOPF, read(RXDR), read(RXDR)]).toEqual([0, 0x12, 0x13]);
    until(ISR, STOPF);
    board.finish();
    expect(board.findings.all).toEqual([]);
  });

  it('waits for a chip that stretches SCL', () => {
    const { unit, until, read, board, clocks } = enabled();
    unit.write(CR2, 0xa0 | START | AUTOEND);
    board.wait(us(12));
    board.bus.holdScl(true);
    board.wait(ms(1));
    expect(read(ISR)).toBe(TXE | BUSY);
    board.bus.holdScl(false);
    until(ISR, STOPF);
    expect([read(ISR), clocks()]).toEqual([TXE | STOPF, 10]);
  });

  it('keeps START pending on a held bus, until PE is cleared', () => {
    const { unit, read, board } = enabled();
    board.bus.holdSda(true);
    unit.write(CR2, 0xa0 | START | AUTOEND);
    board.wait(ms(1));
    expect([read(ISR), read(CR2) & START, unit.blocked]).toEqual([TXE | BUSY, START, true]);
    unit.write(CR1, 0);
    expect([read(ISR), read(CR2) & START, unit.blocked]).toEqual([TXE, 0, false]);
  });
});
