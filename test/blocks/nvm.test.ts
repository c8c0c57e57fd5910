import { describe, expect, it } from 'vitest';
import { assumed, datasheet, silicon } from '../../src/blocks/figure.js';
import { nvmFigures } from '../../src/blocks/nvm-tables.js';
import { Cell } from '../../src/sim/cell.js';
import { chipBench } from '../support/host.js';

/** One byte that holds 64, unless the spec says more. */
function part(spec = {}, { figures = {}, ...settings } = {}) {
  const bench = chipBench({ figures: { factoryValue: 64, ...figures }, ...settings });
  const nvm = bench.nvmOf({ name: 'IVR', ...spec });
  const tears = [];
  nvm.torn.on(({ cause }) => tears.push(cause));
  const store = (values) =>
    nvm.begin(new Map(Object.entries(values).map(([at, byte]) => [Number(at), byte])));
  return { ...bench, nvm, tears, store };
}

const MEMORY = { size: 10, pageSize: 4 };
const WORDS = {
  layout: [
    { name: 'VPOS', bytes: 1, mask: 0x1f, factory: 14 },
    { name: 'VCOM', bytes: 2, mask: 0x1ff, factory: 0x17d },
  ],
};

describe('a store', () => {
  it('keeps the old contents, and is busy, until its time is over', () => {
    const { nvm, store, waitMs, assumed } = part({ stretch: 1.5 });
    const state = () => [
      nvm.busy.value,
      nvm.busyUntilNs,
      nvm.stored.value,
      nvm.outcome,
      nvm.writes.value,
    ];
    expect(state()).toEqual([false, -Infinity, 64, 64, 0]);
    store({ 0: 90 });
    waitMs(14.999);
    expect(state()).toEqual([true, 15e6, 64, 90, 1]);
    waitMs(0.001);
    expect([state(), assumed()]).toEqual([[false, -Infinity, 90, 90, 1], []]);
  });

  it('can have its end moved, as a capture shows it', () => {
    const { nvm, store, waitMs, host } = part();
    nvm.busyUntilNs = 2e6;
    expect(host.clock.nextNs).toBe(Infinity);
    store({ 0: 90 });
    nvm.busyUntilNs = 2e6;
    waitMs(2);
    expect(nvm.stored.value).toBe(90);
  });

  it('is redundant only if every byte is there already, counting a store that is still in progress', () => {
    const { nvm, store } = part(MEMORY);
    const redundant = (values) => (store(values), nvm.store.redundant);
    expect([{ 0: 64, 1: 64 }, { 0: 64, 1: 9 }, { 2: 1 }].map(redundant)).toEqual([
      true,
      false,
      false,
    ]);
    expect([...nvm.bytes.subarray(0, 3)]).toEqual([64, 9, 64]);
  });

  it('that begins without its programming supply is lost, and cannot be torn', () => {
    const programming = { good: new Cell(false), whyNot: () => 'VGON is 5 V' };
    const { nvm, store, powerCycle, reported, tears } = part({ programming });
    store({ 0: 90 });
    powerCycle();
    expect([nvm.stored.value, tears, reported()]).toEqual([
      64,
      [],
      [
        'store-lost: ACKed a store but did not keep it: VGON is 5 V. IVR still holds 64. Wait for that supply to rise before storing.',
      ],
    ]);
  });
});

describe('a store that loses a supply', () => {
  it.each([
    ['old', 64],
    ['new', 90],
  ])('may leave the %s value, and ends at once', (tornWrite, value) => {
    const { nvm, store, powered, tears, assumed, host } = part({}, { options: { tornWrite } });
    store({ 0: 90 });
    powered.set(false);
    expect([nvm.stored.value, nvm.busy.value, host.clock.nextNs]).toEqual([value, false, Infinity]);
    expect([tears, assumed()]).toEqual([['its supply fell'], ['NVM-01']]);
  });

  it('is torn once by its programming supply, and stays busy', () => {
    const programming = { good: new Cell(true), whyNot: () => 'VGON is 5 V' };
    const { nvm, store, tears, reported } = part({ programming });
    store({ 0: 90 });
    for (const level of [false, true, false]) programming.good.set(level);
    expect([tears, nvm.busy.value, reported()]).toEqual([['VGON is 5 V'], true, []]);
  });

  it.each([
    [{ largest: 3 }, [2, 3]],
    [{ layout: [{ name: 'A', bytes: 1, mask: 0x81, factory: 0 }] }, [0x80, 0x81]],
    [{ layout: [{ name: 'A', bytes: 1, mask: 0x01, factory: 0 }] }, [0, 1]],
  ])('from 0 to 1 in %j leaves %j: neither, where the bits allow', (spec, values) => {
    const torn = Array.from({ length: 16 }, (_, seed) => {
      const { nvm, store, powerCycle } = part(spec, { seed, figures: { factoryValue: 0 } });
      store({ 0: 1 });
      powerCycle();
      return nvm.stored.value;
    });
    expect(new Set(torn)).toEqual(new Set(values));
  });

  it.each([
    [false, [6]],
    [true, [4, 5, 6, 7]],
  ])('with tearsPage %s corrupts the bytes %j', (tearsPage, offsets) => {
    const { nvm, store, powerCycle } = part({ ...MEMORY, tearsPage });
    store({ 6: 1 });
    powerCycle();
    expect([...nvm.bytes.keys()].filter((offset) => nvm.bytes[offset] !== 64)).toEqual(offsets);
  });

  it('that takes its whole page to the new values changes only what was written', () => {
    const { nvm, store, powerCycle } = part(
      { ...MEMORY, tearsPage: true },
      { options: { tornWrite: 'new' } },
    );
    store({ 6: 1 });
    powerCycle();
    expect([...nvm.bytes.subarray(4, 8)]).toEqual([64, 64, 1, 64]);
  });
});

describe('wear', () => {
  it.each([
    ['works', 2],
    ['stuck', 1],
  ])('past the rating is assumed, and a part that %s holds %d', (wornOut, last) => {
    const { nvm, store, waitMs, assumed } = part(
      {},
      { figures: { endurance: 1 }, options: { wornOut } },
    );
    const after = (value) => (store({ 0: value }), waitMs(10), [nvm.stored.value, assumed()]);
    expect([1, 2].map(after)).toEqual([
      [1, []],
      [last, ['NVM-02']],
    ]);
    expect([nvm.mostWrites, nvm.state]).toEqual([2, { bytes: [last], writes: 2 }]);
  });

  it('of a memory is by the page', () => {
    const { nvm, store } = part(MEMORY);
    for (const offset of [4, 7, 9]) store({ [offset]: 1 });
    expect([nvm.storeWrites, nvm.mostWrites]).toEqual([1, 2]);
    expect(nvm.state).toMatchObject({ writes: 3, pageWrites: [0, 2, 1] });
  });

  it('can be preset, and a new part has none', () => {
    const { nvm } = part(MEMORY);
    let commits = 0;
    nvm.committed.on(() => commits++);
    const after = (change) => (
      change(),
      [nvm.stored.value, nvm.state.writes, ...nvm.state.pageWrites]
    );
    expect(after(() => nvm.preset([1], 9))).toEqual([1, 9, 9, 9, 9]);
    expect(after(() => nvm.preset([2], 7, [3, 4]))).toEqual([2, 7, 3, 4, 7]);
    expect(after(() => nvm.preset([3]))).toEqual([3, 7, 3, 4, 7]);
    expect(after(() => nvm.patch(0, [4]))).toEqual([4, 7, 3, 4, 7]);
    expect([after(() => nvm.renew()), commits]).toEqual([[64, 0, 0, 0, 0], 5]);
  });
});

it.each([
  [{}, 0, { offset: 0, bytes: 1, label: 'IVR', signal: 'stored' }, 64],
  [MEMORY, 9, { offset: 9, bytes: 1, label: 'IVR[09h]', signal: 'memory[0x09]' }, 64],
  [WORDS, 2, { offset: 1, bytes: 2, label: 'stored VCOM', signal: 'vcom.stored' }, 0x17d],
])('in %j, byte %d is part of %j', (spec, offset, slot, value) => {
  const { nvm } = part(spec);
  expect([nvm.slotAt(offset), nvm.read(slot)]).toEqual([slot, value]);
});

it('a byte fits only where there is one, and in the bits that that has', () => {
  const [seven, words] = [part({ largest: 127 }).nvm, part(WORDS).nvm];
  expect([seven.fits(0, 127), seven.fits(0, 128), seven.fits(1, 0)]).toEqual([true, false, false]);
  expect([words.fits(1, 1), words.fits(1, 2), words.fits(2, 255)]).toEqual([true, false, true]);
  expect([words.slotOf('VCOM').offset, words.slotOf('OTHER'), seven.slotOf('VCOM')]).toEqual([
    1,
    undefined,
    undefined,
  ]);
});

it('its figures have a longest store of one and a half times the typical, and bounds for options', () => {
  expect(
    nvmFigures({ writeTime: 10e6, endurance: 30, factoryValue: 64, largest: 127 }),
  ).toMatchObject({
    writeTime: {
      unit: 'ns',
      typ: 10e6,
      max: 15e6,
      text: expect.stringContaining('the max is assumed'),
    },
    endurance: { unit: '', typ: 30, whole: [1, 2 ** 53] },
    factoryValue: { unit: '', typ: 64, whole: [0, 127] },
  });
});

it('a behaviour has its basis', () => {
  expect([datasheet, silicon, assumed].map((make) => make('It ACKs.'))).toEqual(
    ['datasheet', 'silicon', 'assumed'].map((basis) => ({ basis, text: 'It ACKs.' })),
  );
});

it('keeps a word high byte first', () => {
  const { nvm } = part({ layout: [{ name: 'A', bytes: 3, mask: 0xffffff, factory: 0x010203 }] });
  expect([...nvm.bytes]).toEqual([1, 2, 3]);
});
