import { describe, expect, it } from 'vitest';
import { Machine } from '../../../src/blocks/machine.js';
import { nvmLayoutOf } from '../../../src/blocks/registers/register-file.js';
import { registerMap } from '../../../src/blocks/registers/register-map.js';
import { resolveRegisters } from '../../../src/blocks/registers/register.js';
import { chipBench, talk } from '../../support/host.js';

const LEVEL = { at: 0, name: 'LEVEL', mask: 0x1f, reset: 4, stored: true };
const GAMMA = { at: 1, name: 'GAMMA', bytes: 2, mask: 0x3ff, reset: 0x201, stored: true };
const SERIAL = { at: 2, name: 'SERIAL', bytes: 4, reset: 0xdeadbeef, access: 'read' };
const FLAGS = { at: 3, name: 'FLAGS', bytes: 2, reset: 0x8142, access: 'read-to-clear' };
const MODE = {
  at: 4,
  name: 'MODE',
  reset: 0x40,
  fields: {
    GO: { mask: 0x80, access: 'self-clearing' },
    OK: { mask: 0x40, access: 'read' },
    RATE: { mask: 0x0c },
  },
};
const WIDE = { at: 5, name: 'WIDE', bytes: 4 };
const CONTROL = { at: 0xff, name: 'CONTROL', stores: 0x80 };
const ALL = [LEVEL, GAMMA, SERIAL, FLAGS, MODE, WIDE, CONTROL];
const STORE = 'S 10W ff 80 P';

/** A chip at 10h. It has NVM if any register is stored. */
function chip(rows = ALL, { options, ...spec } = {}) {
  const bench = chipBench({ options });
  const registers = resolveRegisters(rows);
  const layout = nvmLayoutOf(registers);
  const nvm = layout.length > 0 ? bench.nvmOf({ layout }) : undefined;
  const { powered, host } = bench;
  const { device, file } = registerMap(host, { address: 0x10, powered, nvm, registers, ...spec });
  const value = (name) => file.cellOf(file.named(name)).value;
  return { ...bench, nvm, device, file, value, say: (transfer) => talk(device, transfer) };
}

describe('a read', () => {
  it('goes on through registers of any width, and names each', () => {
    expect(chip().say('S 10W 00 Sr 10R ? ? ? ? ? ? ? P')).toMatchObject({
      read: '040201deadbeef',
      texts: ['LEVEL', 'GAMMA', 'GAMMA', ...Array(4).fill('SERIAL')].map((name) => `read ${name}`),
    });
  });

  it('begins at register 0 after power-up, and at the start of a word that was half read', () => {
    const { say, powerCycle } = chip();
    expect(say('S 10R ? ? P S 10R ? ? P').read).toBe('04020201');
    powerCycle();
    expect(say('S 10R ? P').read).toBe('04');
  });

  it('clears only the read-to-clear bytes that it takes', () => {
    const { say, value } = chip();
    expect([say('S 10W 03 Sr 10R ? P').read, value('FLAGS')]).toEqual(['81', 0x42]);
    expect([say('S 10R ? ? ? P').read, value('FLAGS')]).toEqual(['004240', 0]);
  });

  it('says where in NVM each byte came from, until its register is written', () => {
    const { say, file } = chip();
    const origins = () => say('S 10W 00 Sr 10R ? ? ? ? P').origins;
    expect(origins()).toEqual([0, 1, 2, undefined]);
    say('S 10W 01 00 00 P');
    expect(origins()).toEqual([0, undefined, undefined, undefined]);
    expect([0, 1].map((offset) => file.isAsLoaded(offset))).toEqual([true, false]);
  });

  it('of a stored word has an origin for each byte', () => {
    const { say } = chip([{ ...WIDE, at: 0, stored: true }]);
    expect(say('S 10R ? ? ? ? P').origins).toEqual([0, 1, 2, 3]);
  });

  it('tells the chip whether the pointer was set for it', () => {
    const { say, file } = chip();
    const seen = [];
    file.wasRead.on(({ register, pointerWasSet }) =>
      seen.push(`${register.name} ${pointerWasSet}`),
    );
    say('S 10R ? ? P S 10W 04 P S 10R ? P S 10R ? P S 10W 20 Sr 10R ? P');
    expect(seen).toEqual(['LEVEL false', 'GAMMA true', 'MODE true', 'WIDE false']);
  });
});

describe('a write', () => {
  it('changes a register only once it is whole', () => {
    const { say, value, reported, assumed } = chip();
    const { replies } = say('S 10W 05 f1 02 03 P');
    expect([replies.at(-1).awaits, value('WIDE')]).toEqual(['the rest of WIDE', 0]);
    expect(say('S 10W 05 f1 02 03 04 P').texts).toEqual([`set WIDE to ${0xf1020304}`]);
    expect([value('WIDE'), reported(), assumed()]).toEqual([0xf1020304, [], []]);
  });

  it('goes on to the next register, and tells the chip what each held', () => {
    const { say, file, reported } = chip();
    const seen = [];
    file.wrote.on(({ register, before }) => seen.push([before, file.valueOf(register)]));
    say('S 10W 00 10 01 23 P S 10W 00 11 P');
    expect(seen).toEqual([
      [4, 0x10],
      [0x201, 0x123],
      [0x10, 0x11],
    ]);
    expect(reported()).toEqual([]);
  });

  it('goes on from a register of four bytes to the start of the next', () => {
    const { say, value } = chip([WIDE, { at: 6, name: 'NEXT', bytes: 3 }]);
    say('S 10W 05 01 02 03 04 05 06 07 P');
    expect([value('WIDE'), value('NEXT')]).toEqual([0x01020304, 0x050607]);
  });

  it('tells the bridge of each byte, and of the bits that it may change', () => {
    const { say, device } = chip();
    const puts = [];
    device.put.on((put) => puts.push(put));
    say('S 10W 04 ff P');
    expect(puts).toEqual([['values', 4, 0xff, 0x3f]]);
  });

  it('gives each field its own access', () => {
    const { say, file, value, reported } = chip();
    expect(say('S 10W 04 89 P').texts).toEqual(['set MODE to 89h']);
    expect([value('MODE'), file.field(file.named('MODE'), 'RATE')]).toEqual([0x49, 2]);
    say('S 10W 04 40 P');
    expect(reported()).toEqual([]);
  });

  it('to a read-only register changes nothing, and is a mistake each time', () => {
    const { say, value, reported } = chip([{ ...LEVEL, access: 'read' }], { page: 1 });
    expect(say('S 10W 00 09 09 P').texts[0]).toBe('write to LEVEL, which is read-only');
    const mistake = expect.stringMatching(
      /^reserved-access: was sent 09h for LEVEL, which is read-only/,
    );
    expect([value('LEVEL'), reported()]).toEqual([4, [mistake, mistake]]);
  });

  it('of reserved bits drops them, and is a mistake', () => {
    const { say, value, reported } = chip();
    say('S 10W 01 04 07 P');
    expect(value('GAMMA')).toBe(7);
    expect(reported()).toEqual([
      expect.stringMatching(
        /^value-out-of-range: .*407h for GAMMA, which has only the bits 3ffh, so it took 7/,
      ),
    ]);
  });

  it('that wraps round its page to the same register is a mistake', () => {
    const { say, value, reported } = chip(
      [
        { at: 2, name: 'A' },
        { at: 3, name: 'B' },
      ],
      { page: 2 },
    );
    say('S 10W 03 01 02 03 P');
    expect([value('A'), value('B')]).toEqual([2, 3]);
    expect(reported()).toEqual([
      expect.stringMatching(/^extra-byte: .*round to B again, and left 3 there/),
    ]);
  });

  it('may have its low byte first, but NVM keeps the high byte first', () => {
    const { say, value, nvm, waitMs } = chip(ALL, { lowByteFirst: true });
    expect(say('S 10W 01 Sr 10R ? ? P')).toMatchObject({ read: '0102', origins: [2, 1] });
    say(`S 10W 01 23 01 P ${STORE}`);
    waitMs(10);
    expect([value('GAMMA'), [...nvm.bytes]]).toEqual([0x123, [4, 0x01, 0x23]]);
  });
});

describe('where there is no register', () => {
  const LATE = { at: 0x21, name: 'LATE', reset: 9 };

  it('a write is ACKed and dropped, and the pointer moves on', () => {
    const { say, value, reported, assumed } = chip([LATE]);
    expect(say('S 10W 20 01 02 P')).toMatchObject({
      nack: undefined,
      texts: ['it has no register 20h', 'set LATE to 2'],
    });
    expect([value('LATE'), assumed()]).toEqual([2, ['MAP-01']]);
    expect(reported()).toEqual([
      expect.stringMatching(/^reserved-access: has no register 20h, which was written to/),
    ]);
  });

  it('a part may NACK the write, under a behaviour of its own', () => {
    const { say, assumed } = chip([LATE], {
      options: { unknownRegister: 'nack' },
      ids: { unmapped: 'X-1' },
    });
    expect([say('S 10W 20 01 P').nack, assumed()]).toEqual(['reserved', ['X-1']]);
  });

  it('a read gives 00h, and is a mistake', () => {
    const { say, reported, assumed } = chip([LATE]);
    expect(say('S 10W 20 Sr 10R ? ? P')).toMatchObject({
      read: '0009',
      texts: ['read 20h, where there is no register', 'read LATE'],
    });
    expect(assumed()).toEqual(['MAP-01']);
    expect(reported()).toEqual([expect.stringMatching(/has no register 20h, which was read\./)]);
  });

  it.each([
    ['after power-up', 'S 10R ? P', {}],
    ['after a write', 'S 10W 21 01 P S 10R ? P', {}],
    ['after a read', 'S 10W 21 Sr 10R ? P S 10R ? P', {}],
    ['that the datasheet allows', 'S 10W 20 Sr 10R ? P', { allowsUnmappedReads: true }],
  ])('a one-byte probe %s is not a mistake', (_, transfer, spec) => {
    const { say, reported } = chip([LATE], spec);
    say(transfer);
    expect(reported()).toEqual([]);
  });
});

describe('a self-clearing bit', () => {
  const START = {
    at: 0,
    name: 'START',
    clearsAfterNs: 2e6,
    fields: { GO: { mask: 0x80, access: 'self-clearing' }, DONE: { mask: 0x20, access: 'read' } },
  };

  it('stays set for its time, and the other bits stay as they are', () => {
    const { say, value, waitMs } = chip([START]);
    say('S 10W 00 81 P');
    expect([1.9, 0.1].map((ms) => (waitMs(ms), value('START')))).toEqual([0x81, 0x01]);
  });

  it.each([
    ['a write that leaves it clear', ({ say }) => say('S 10W 00 01 P')],
    ['a write before a power cycle', ({ say, powerCycle }) => (say('S 10W 00 80 P'), powerCycle())],
  ])('that the chip sets itself is not cleared by %s', (_, before) => {
    const bench = chip([START]);
    before(bench);
    bench.file.setBits(bench.file.named('START'), 0x81, 0xfe);
    bench.waitMs(3);
    expect(bench.value('START')).toBe(0x80);
  });

  it('clears its done flag, which neither a read nor another write does', () => {
    const rows = [
      { ...START, reset: 0x20, clearedByCommand: 0x20 },
      { ...START, at: 1, name: 'OTHER' },
    ];
    const { say, value } = chip(rows);
    expect(say('S 10W 00 Sr 10R ? P S 10W 00 01 80 P S 10W 00 Sr 10R ? P').read).toBe('2021');
    say('S 10W 00 81 P');
    expect(value('START')).toBe(0x81);
  });

  it('that starts a store is never seen set', () => {
    const { say, value } = chip([LEVEL, { ...START, at: 1, stores: 0x01 }]);
    say('S 10W 01 81 P');
    expect(value('START')).toBe(0x80);
  });
});

describe('a store', () => {
  it('begins at the STOP, and keeps the stored registers through a power cycle', () => {
    const { say, nvm, value, waitMs, powerCycle, assumed } = chip();
    expect(say('S 10W 00 10 01 23 P S 10W 04 01 P S 10W ff 80').texts.at(-1)).toBe(
      'set CONTROL to 80h, and store to NVM',
    );
    expect(nvm.busy.value).toBe(false);
    say('P');
    waitMs(10);
    say('S 10W 00 11 P');
    powerCycle();
    expect(['LEVEL', 'GAMMA', 'MODE', 'CONTROL'].map(value)).toEqual([0x10, 0x123, 0x40, 0]);
    expect([nvm.writes.value, assumed()]).toEqual([1, []]);
  });

  it('leaves out a register that is not stored, wherever that is in the table', () => {
    const { say, nvm, waitMs } = chip([CONTROL, LEVEL]);
    say(`S 10W 00 11 P ${STORE}`);
    waitMs(10);
    expect([...nvm.bytes]).toEqual([0x11]);
  });

  it('may begin at the ACK', () => {
    const { say, nvm, assumed } = chip(ALL, { storeStarts: 'ack' });
    say('S 10W ff 80');
    expect([nvm.busy.value, assumed()]).toEqual([true, []]);
  });

  it.each([
    ['S 10W 01 81 01 P', 1],
    ['S 10W 01 80 01 P', 0],
    ['S 10W 01 81 00 P', 0],
    ['S 10W 01 81 P', 0],
    ['S 10W 02 81 01 P', 0],
    ['S 14W 01 81 01 P', 0],
    ['S 14W 00 00 P', 1],
    ['S 10W 00 00 P', 0],
  ])(
    'needs all of its bits, in its own register at its own address: %s makes %d',
    (transfer, stores) => {
      const { say, nvm } = chip(
        [
          LEVEL,
          { at: 1, name: 'KEY', bytes: 2, stores: 0x8101 },
          { at: 2, name: 'NEXT', bytes: 2 },
          { at: 0, bank: 1, name: 'VCOM', stores: 'any' },
          { at: 1, bank: 1, name: 'BEHIND', bytes: 2 },
        ],
        { offsets: [0, 4] },
      );
      say(transfer);
      expect(nvm.writes.value).toBe(stores);
    },
  );

  it.each([
    [undefined, ['MAP-02']],
    [{ store: 'X-2' }, ['X-2']],
  ])('is lost if a repeated START comes in place of the STOP', (ids, assumptions) => {
    const { say, nvm, reported, assumed } = chip(ALL, { ids });
    // The write wraps to LEVEL and goes on to half of GAMMA, which the read then begins again.
    expect(say('S 10W ff 80 04 02 Sr 10R ? P').read).toBe('02');
    expect([nvm.writes.value, assumed()]).toEqual([0, assumptions]);
    expect(reported()).toEqual([
      'store-lost: ACKed a store, but a repeated START came in place of the STOP that begins it. NVM still holds its old contents. End the write with a STOP.',
    ]);
  });

  it('may wait through a repeated START for the STOP', () => {
    const { say, nvm, assumed } = chip(ALL, {
      options: { repeatedStart: 'keeps' },
      ids: { store: 'X-2' },
    });
    say('S 10W ff 80 Sr 10R ? P');
    expect([nvm.writes.value, assumed()]).toEqual([1, ['X-2']]);
  });

  it('keeps only the stored bits, and the others go back to their reset values', () => {
    const { say, nvm, value, waitMs, powerCycle } = chip([
      { at: 0, name: 'A', reset: 0x35, stored: 0x0f },
      CONTROL,
    ]);
    expect([...nvm.bytes]).toEqual([0x05]);
    say(`S 10W 00 ca P ${STORE}`);
    waitMs(10);
    powerCycle();
    expect([[...nvm.bytes], value('A')]).toEqual([[0x0a], 0x3a]);
  });

  it.each([
    [undefined, 'busy', 'busy', undefined],
    ['deaf', 'busy', 'busy', 'busy'],
    ['answer', undefined, undefined, undefined],
    ['stretch', undefined, undefined, undefined],
  ])(
    'with whileBusy %s gives %s to a write, %s to a read and %s to a START',
    (whileBusy, ...nacks) => {
      const { say, device, nvm, waitMs, assumed } = chip(ALL, { whileBusy });
      say(STORE);
      const [write, read] = [say('S 10W P'), say('S 10R ? P')];
      expect([write.nack, read.nack, device.start()?.nack]).toEqual(nacks);
      expect(write.replies[0]?.stretch).toBe(whileBusy === 'stretch' ? nvm.busy : undefined);
      waitMs(10);
      const { replies } = say('S 10W P');
      expect([replies[0].nack, replies[0].stretch, assumed()]).toEqual([undefined, undefined, []]);
    },
  );

  it('says how long it will NACK for, and a chip that ignores STARTs answers if it saw this one', () => {
    const { say, waitMs } = chip();
    say(STORE);
    waitMs(4);
    expect(say('S 10W P').texts).toEqual(['it is storing to NVM, for 6 ms more']);
    const deaf = chip(ALL, { whileBusy: 'deaf', storeStarts: 'ack' });
    deaf.say('S 10W ff 80');
    expect(deaf.say('10W').nack).toBeUndefined();
  });
});

it('each address has its own registers, and the pointer is shared', () => {
  const rows = [
    { at: 7, name: 'NEAR', reset: 1 },
    { at: 7, bank: 1, name: 'FAR', bytes: 2, reset: 0x203 },
  ];
  const { say, device } = chip(rows, { offsets: [0, 4] });
  expect(device.addresses).toEqual([0x10, 0x14]);
  expect(say('S 10W 07 Sr 14R ? ? P S 14W 07 Sr 10R ? P').read).toBe('020301');
  expect([0x10, 0x14].map((address) => device.wouldChange([7, 2, 3], address))).toEqual([
    true,
    false,
  ]);
});

it('a NACKed write is compared with the registers behind its own address', () => {
  const { device } = chip([{ at: 7, bank: 1, name: 'FAR' }], { offsets: [0, 4] });
  expect([0x10, 0x14].map((address) => device.wouldChange([7, 1], address))).toEqual([false, true]);
});

it('registers may each keep one byte of a word in NVM', () => {
  const { host, powered, nvmOf } = chipBench();
  const nvm = nvmOf({ layout: [{ name: 'VCOM', bytes: 2, mask: 0x1ff, factory: 0x17d }] });
  const registers = resolveRegisters([
    { at: 0, name: 'LOW', stored: true, storedAt: 1 },
    { at: 1, name: 'HIGH', reset: 4, stored: 1, storedAt: 0 },
  ]);
  const { device } = registerMap(host, { address: 0x10, powered, nvm, registers });
  expect(talk(device, 'S 10R ? ? P')).toMatchObject({ read: '7d05', origins: [1, 0] });
});

describe('a bit that shows NVM', () => {
  const SHOW = 'S 10W ff 01 P';
  const READ = 'S 10W 00 Sr 10R ? ? ? ? P';
  const showing = (rows = ALL) =>
    chip(rows, { showsStored: { at: 0xff, mask: 0x01 }, whileBusy: 'answer' });

  it('makes stored registers, and no others, read as NVM has them', () => {
    const { say, assumed } = showing();
    expect(say(`S 10W 00 11 P ${SHOW} ${READ}`)).toMatchObject({
      read: '0402dead',
      origins: [0, 1, undefined, undefined],
      texts: expect.arrayContaining(['read LEVEL from NVM']),
    });
    expect([say(`S 10W ff 02 P ${READ}`).read, assumed()]).toEqual(['110201de', []]);
  });

  it('may be set by the write that stores, and shows what that will leave', () => {
    const { say } = showing();
    const { read, origins } = say('S 10W 00 11 P S 10W ff 81 P S 10W 00 12 P S 10W 00 Sr 10R ? P');
    expect([read, origins]).toEqual(['11', [undefined]]);
  });

  it('follows a preset of NVM, and of its own register', () => {
    const { say, nvm, file } = showing();
    nvm.patch(0, [9]);
    const first = (control) => (
      file.set(file.named('CONTROL'), control),
      say('S 10W 00 Sr 10R ? P').read
    );
    expect([1, 2].map(first)).toEqual(['09', '04']);
  });

  it.each(['01', '81'])(
    'is set by the rules alone at a write of %s, as the bridge needs',
    (control) => {
      const { host, device } = showing();
      const copy = new Machine(host, { ...device.spec, onReset: undefined });
      talk(copy, `S 10W 00 11 P S 10W ff ${control} Sr 10W P`);
      expect(talk(copy, 'S 10W 00 Sr 10R ? P').read).toBe('04');
    },
  );

  it('is not set by a store from another register', () => {
    const { say } = showing([
      LEVEL,
      { at: 1, name: 'KEY', stores: 1 },
      { at: 0xff, name: 'CONTROL' },
    ]);
    expect(say('S 10W 01 01 P S 10W 00 11 P S 10W 00 Sr 10R ? P').read).toBe('11');
  });
});

describe('a write that was NACKed', () => {
  it.each([
    [[0], false],
    [[0, 4], false],
    [[0, 0xe4], false],
    [[0, 5], true],
    [[0, 4, 2, 1], false],
    [[0, 4, 2, 2], true],
    [[1, 3], false],
    [[2, 0, 0, 0, 0], false],
    [[4, 0x00], false],
    [[4, 0x80], true],
    [[0x20, 1], false],
    [[0xfe, 9, 0x00, 4], false],
    [[0xfe, 9, 0x00, 5], true],
    [[0xff, 0x80], false],
  ])('%j would have changed something: %s', (bytes, changes) => {
    expect(chip().device.wouldChange(bytes)).toBe(changes);
  });

  it('stays within its page', () => {
    const { device } = chip(
      [
        { at: 2, name: 'A' },
        { at: 3, name: 'B' },
      ],
      { page: 2 },
    );
    expect(
      [
        [3, 0, 0],
        [3, 0, 1],
      ].map((bytes) => device.wouldChange(bytes)),
    ).toEqual([false, true]);
  });

  it('would have stored something new only if a register differs from NVM', () => {
    const { say, device } = chip([...ALL, { at: 6, name: 'ANY', stores: 'any' }]);
    const writes = [
      [0xff, 0x80],
      [6, 0],
      [0xff, 0x00],
      [4, 0],
    ];
    const changes = () => writes.map((bytes) => device.wouldChange(bytes));
    say('S 10W 00 05 P');
    expect(changes()).toEqual([true, true, false, false]);
    say(STORE);
    expect(changes()).toEqual([false, false, false, false]);
  });

  it('would have moved the pointer only if it names another register', () => {
    const { device } = chip();
    expect([[], [0], [1]].map((bytes) => device.wouldPoint(bytes))).toEqual([false, false, true]);
  });
});

it('has only the cells and arrays that it uses, since the bridge has little RAM', () => {
  const arraysOf = (rows) => Object.keys(chip(rows).device.spec.protocol.arrays);
  expect(arraysOf([LEVEL, MODE])).toEqual(['values', 'kinds', 'writable']);
  expect(arraysOf(ALL)).toContain('clears');
  const { protocol } = chip([LEVEL]).device.spec;
  expect([Object.keys(protocol.cells).length, protocol.arrays.values.length]).toEqual([4, 256]);
  // A whole register, and no register.
  expect([protocol.write.data.length, protocol.read.length]).toEqual([2, 3]);
  expect([protocol.stop, protocol.settings]).toEqual([undefined, []]);
});
