import { describe, expect, it } from 'vitest';
import { biastwin } from '../../support/command.js';

describe('biastwin transfer', () => {
  const transfer = (line) => biastwin(['transfer', ...line.split(' ')]);

  it('prints each read on a line, as i2ctransfer does', () => {
    expect(transfer('--board ISL78419 -y 1 w2@0x28 2 0x80 r2 w1 0 r1')).toEqual({
      status: 0,
      stdout: '0x80 0x80\n0x80\n',
      stderr: '',
    });
  });

  it('prints nothing for a write, and checks it once VCOM has settled', () => {
    expect(transfer('--board MAX8738 w2@0x2f 0x11 0x7f --expect vcom=2.992+-1mV')).toEqual({
      status: 0,
      stdout: '',
      stderr: '',
    });
  });

  it('exits 1 at a NACK, and says why', () => {
    expect(transfer('--board MAX8738 w1@0x2f 0xaa')).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('not in program mode'),
    });
  });
});
