import { describe, expect, it } from 'vitest';
import { biastwin } from '../../support/command.js';

describe('biastwin chips', () => {
  it('lists the parts, and shows the signals, figures, options and assumptions of one', () => {
    for (const part of ['MAX8738', 'MAX17094', 'ISL78419', 'MAX1620', 'MAX1621', 'LT1942']) {
      expect(biastwin(['chips']).stdout).toMatch(new RegExp(`^${part} `, 'm'));
    }
    const { stdout } = biastwin(['chips', 'max8738']);
    for (const row of [
      /vcom +3\.988 V/,
      /writeTime +11 ms +16\.5 ms/,
      /busyNacks +command, address/,
      /MAX8738-12 +assumed/,
    ]) {
      expect(stdout).toMatch(row);
    }
  });
});
