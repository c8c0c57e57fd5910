import { describe, expect, it } from 'vitest';
import { createTwin } from '../../src/index.js';
import { bitBang } from '../support/bit-bang.js';

/** A MAX17094 that has had so many plain writes that no rule is looking at them. */
function settledTwin() {
  const twin = createTwin('MAX17094');
  twin.i2c.write(0x28, [0x02, 0x80]);
  const write = () => twin.i2c.write(0x28, [0x00, 0x10]);
  for (let count = 0; count < 5; count++) write();
  const raised = () => twin.findings.map(({ rule, parameter }) => parameter ?? rule);
  return { twin, write, raised };
}

describe('a plain write, after many others', () => {
  it('is checked for timing', () => {
    const { twin, write, raised } = settledTwin();
    twin.i2c.speed('450kHz');
    write();
    expect(raised()).toContain('tLOW');
  });

  it('shows that a pulse on the idle bus came between transfers', () => {
    const { twin, write, raised } = settledTwin();
    twin.wires.setScl(false);
    twin.wait(300);
    twin.wires.setScl(true);
    twin.wait('1ms');
    expect(raised()).toEqual([]);
    write();
    expect(twin.findings[0].message).toContain('a pulse of 300 ns on SCL');
  });

  it('is use of a chip whose supply is under its range', () => {
    const { twin, write } = settledTwin();
    // IN must be 1.8 V, and the chip answers down to 1.1 V. A ramp keeps the board unsettled.
    twin.set('vin', 1.6);
    twin.ramp('vin', 1.5, '1s');
    write();
    expect(twin.findings.map(({ message }) => message).join()).toContain('on IN, where nothing');
  });

  it('is the retry of a write that was NACKed', () => {
    const { twin, write } = settledTwin();
    twin.fault('nack byte 2');
    expect(write).toThrow('NACK');
    write();
    expect(twin.finish().notes.join()).not.toContain('never sent again');
  });

  it('shows that two writes of one byte were a split command', () => {
    const { twin, write, raised } = settledTwin();
    const master = bitBang(twin);
    master.write(0x28, [0x02]);
    master.write(0x28, [0x00]);
    write();
    expect(raised()).toEqual(['incomplete-command']);
  });

  it('is counted', () => {
    expect(settledTwin().twin.finish().transactions).toBe(6);
  });
});
