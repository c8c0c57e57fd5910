import { describe, expect, it } from 'vitest';
import { findName, pickEntry, pickName, pickPart, unknownName } from '../../src/sim/names.js';

describe('a name', () => {
  it('may be in any letter case', () => {
    expect(findName('vCOM', ['avdd', 'Vcom'])).toBe('Vcom');
    expect(findName('vgon', ['avdd', 'Vcom'])).toBeUndefined();
    expect(pickName('net', 'AVDD', ['avdd'])).toBe('avdd');
    expect(pickEntry('net', 'AVDD', { vin: 3.3, avdd: 8 })).toEqual(['avdd', 8]);
  });

  it('that is unknown gets the nearest name, and the list in its own order', () => {
    expect(() => pickName('net', 'VCM', ['avdd', 'vcom', 'vgon'])).toThrow(
      /^Unknown net "VCM". Did you mean "vcom"\? Known: avdd, vcom, vgon.$/,
    );
  });

  it("is nearest to a chip's signal of that name", () => {
    const known = ['core', 'code.x', 'MAX8738.Code'];
    expect(unknownName('signal', 'code', known).remedy).toMatch(/^Did you mean "MAX8738.Code"/);
  });

  it.each([
    [0, /^There is none here; remove it.$/],
    [1, /^Did you mean "n0"\?$/],
    [2, /Known: n0, n1.$/],
    [12, /Known: n0, .* n11.$/],
    [13, /^Did you mean "n0"\?$/],
  ])('among %d is given a list only if that helps', (count, remedy) => {
    const known = Array.from({ length: count }, (_, index) => `n${index}`);
    expect(unknownName('net', 'n', known).remedy).toMatch(remedy);
  });
});

describe('a part number', () => {
  const pick = (name) => pickPart('part', name, { ISL78419: 1, MAX8738: 2 });

  it('may be in any letter case', () => {
    expect(pick('max8738')).toEqual(['MAX8738', 2]);
  });

  it.each(['max8783', 'MAX8'])('%s is a typing mistake', (name) => {
    expect(() => pick(name)).toThrow(`Unknown part "${name}". Did you mean "MAX8738"? Known: `);
  });

  it.each(['MAX8999', '8738'])('%s is another part, which the user can add', (name) => {
    expect(() => pick(name)).toThrow(`"${name}". Known: ISL78419, MAX8738. To add a part`);
  });
});
