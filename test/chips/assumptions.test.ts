import { expect, it } from 'vitest';
import { play } from '../support/play.js';

const STORE_8738 = 'S 2fW A ff A P\nS 2fW A aa A P';

it.each([
  ['MAX8738', 'S 2fW A ff A P', []],
  ['MAX8738', 'S 2fW A 11 A 10 A P', ['MAX8738-04']],
  ['MAX8738', 'S 2fW A 11 A 00 A P\nS 2fW A 00 A P', ['MAX8738-04', 'MAX8738-06']],
  ['MAX8738', 'S 2fW A 12 N P', ['MAX8738-07']],
  ['MAX8738', 'ramp avdd 0 over 1ms\nwait 1ms', ['MAX8738-09']],
  ['MAX8738', 'S 2fW A aa N P', ['MAX8738-13']],
  ['MAX8738', STORE_8738, ['MAX8738-11', 'MAX8738-13']],
  ['MAX8738', `${STORE_8738}\nS 2fW A P`, ['MAX8738-11', 'MAX8738-12', 'MAX8738-13']],
  ['MAX8738', `${STORE_8738}\npower off`, ['MAX8738-11', 'MAX8738-13', 'NVM-01']],
  ['MAX17094', 'S 28W A 02 A 80 A P\nS 28W A 00 A 10 A P', []],
  ['MAX17094', 'set max17094.en low\nS 28W A P', ['MAX17094-02']],
  ['MAX17094', 'set max17094.addr0 high\nS 29W A P', ['MAX17094-02']],
  ['MAX17094', 'S 28R A 40 N P', ['MAX17094-07', 'MAX17094-08']],
  ['MAX17094', 'set max17094.writes 1\nS 28R A 40 N P', ['MAX17094-07']],
  ['MAX17094', 'set vgon 5\nS 28W A 00 A 10 N P', ['MAX17094-13']],
  ['MAX17094', 'S 28W A 00 A 10 A P', ['MAX17094-12', 'MAX17094-14']],
  [
    'MAX17094',
    'set max17094.writes 30\nS 28W A 00 A 10 A P',
    ['MAX17094-12', 'MAX17094-14', 'NVM-02'],
  ],
  ['ISL78419', 'S 28W A 00 A 10 A P', ['ISL78419-05']],
  ['ISL78419', 'set vgon 10\nS 28W A 00 A 10 A P', ['ISL78419-05', 'ISL78419-08']],
  ['ISL78419', 'S 28W A ~10 P', ['ISL78419-09']],
  ['ISL78419', 'S 28R A 80 N P', ['ISL78419-11']],
  ['ISL78419', 'set isl78419.en low\nS 28W N P', ['ISL78419-15']],
  [
    'ISL78419',
    'option isl78419.busNeedsEnable false\nset isl78419.en low\nS 28W A P',
    ['ISL78419-15'],
  ],
  ['ISL78419', 'set temperature 160', ['ISL78419-18']],
  ['MAX1621', 'S 2cW A e0 A P', ['MAX162X-07']],
  ['MAX1621', 'S 2cR A 90 N P', ['MAX1621-06']],
  ['LT1942', 'power cycle', ['LT1942-06']],
  ['LT1942', 'set lt1942.ctrl4 1V', ['LT1942-08']],
])('%s: %j says that it relied on %j', async (board, text, assumptions) => {
  expect(await play(board, text)).toMatchObject({ failures: [], assumptions });
});
