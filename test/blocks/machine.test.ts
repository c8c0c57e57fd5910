import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/blocks/machine.js';
import {
  bits,
  BUSY,
  BYTE,
  copy,
  differ,
  equal,
  isClear,
  isSet,
  load,
  report,
  step,
  store,
  STORED,
} from '../../src/blocks/protocol.js';
import { storeRules, storeStartsOption } from '../../src/blocks/store-rules.js';
import { Cell } from '../../src/sim/cell.js';
import { chipBench, talk } from '../support/host.js';

/** A chip at 10h whose `dac` comes from NVM, which holds 64. `rules` take the bytes of a write. */
function machine(rules, { protocol = {}, ...spec } = {}) {
  const bench = chipBench({ figures: { factoryValue: 64 } });
  const nvm = bench.nvmOf({ name: 'IVR' });
  const device = new Machine(bench.host, {
    address: 0x10,
    powered: bench.powered,
    nvm,
    protocol: {
      cells: { dac: STORED, pointer: 0 },
      settings: ['dac'],
      addressWrite: [{ id: [], next: 'first' }],
      addressRead: [{ id: [] }],
      write: {
        first: rules.map((rule) => ({ id: [], ...rule })),
        value: [{ id: [], onAck: [copy(BYTE, 'dac')] }],
      },
      ...protocol,
    },
    ...spec,
  });
  return {
    ...bench,
    nvm,
    device,
    dac: device.watch('dac'),
    say: (transfer) => talk(device, transfer),
  };
}

describe('the rules of a protocol', () => {
  it('are tried in order, and the first whose guards all pass answers', () => {
    const good = new Cell(false);
    const rules = [
      { byte: 0xaa, when: [isClear('good')], says: 'refused' },
      { when: [equal(BYTE, 'dac')], says: 'same' },
      { when: [equal(bits(BYTE, 0x03, 4), 2), differ(bits(BYTE, 1), 1)], says: 'field' },
    ];
    const { say } = machine(rules, { conditions: { good } });
    expect(say('S 10W aa 40 e0 21').texts).toEqual([
      'refused',
      'same',
      'field',
      'it has no use for that byte',
    ]);
    good.set(true);
    expect([say('S 10W aa').texts, say('S 10W 00').nack]).toEqual([['field'], 'other']);
  });

  it('act at the eighth bit or at the ACK, and tell the run what they assume', () => {
    const { device, dac, assumed } = machine([
      { id: ['A', 'B'], then: [load('dac', 1)], onAck: [copy(bits(BYTE, 0x0f, 4), 'dac')] },
    ]);
    talk(device, 'S 10W');
    device.write(0x70);
    expect([dac.value, (device.acked(), dac.value), assumed()]).toEqual([1, 7, ['A', 'B']]);
  });

  it('leave nothing for the ACK if the chip resets before it', () => {
    const { device, dac, powerCycle } = machine([{ onAck: [load('dac', 1)] }]);
    talk(device, 'S 10W');
    device.write(0);
    powerCycle();
    device.acked();
    expect(dac.value).toBe(64);
  });

  it.each([
    [1, false, 2, [3, 3]],
    [1, true, 2, [3, 0]],
    [-1, false, 1, [0, 0]],
    [-1, true, 1, [0, 3]],
  ])('step by %d within 0 to 3, with wrap %s, from %d through %j', (by, wrap, from, values) => {
    const { say, dac, device } = machine([{ then: [step('dac', by, 3, wrap)] }]);
    device.poke('dac', from);
    expect(values.map(() => (say('S 10W 00 P'), dac.value))).toEqual(values);
  });

  it('say what a byte awaits, that it is ignored, or what holds the clock', () => {
    const slow = new Cell(true);
    const { say, nvm } = machine(
      [
        { byte: 1, awaits: 'a value' },
        { byte: 2, ignored: true, says: 'nothing' },
        { byte: 3, stretch: 'slow' },
        { byte: 4, stretch: BUSY },
        { byte: 5, nack: 'reserved', says: (cell) => `not ${cell(BYTE)}` },
      ],
      { conditions: { slow } },
    );
    const [, awaits, ignored, first, second, refused] = say('S 10W 01 02 03 04 05').replies;
    expect([awaits, ignored, refused]).toEqual([
      { awaits: 'a value' },
      { ignored: true, text: 'nothing' },
      { nack: 'reserved', text: 'not 5' },
    ]);
    expect(first.stretch).toBe(slow);
    expect(second.stretch).toBe(nvm.busy);
  });

  it('send a cell with some bits set, and ffh if none matches', () => {
    const read = [
      {
        id: [],
        when: [equal('pointer', 0)],
        send: { cell: 'dac', or: 0x01 },
        then: [load('pointer', 1)],
      },
      { id: [], when: [equal('pointer', 1)], send: { or: 0x80 }, then: [load('pointer', 2)] },
    ];
    expect(machine([], { protocol: { read } }).say('S 10R ? ? ? P').read).toBe('4180ff');
    expect(machine([]).say('S 10R ? P').read).toBe('ff');
  });

  it('run on a broken read, and when the chip is addressed', () => {
    const calls = [];
    const brokenRead = [{ id: [], then: [report('read-changed-output', () => 'It did.')] }];
    const { say, device, reported } = machine([], {
      protocol: { brokenRead },
      onAddressed: (read) => calls.push(read),
    });
    say('S 10W Sr 10R');
    device.brokenRead();
    expect([calls, reported()]).toEqual([[false, true], ['read-changed-output: It did.']]);
  });

  it.each([
    [{ next: 'vlaue' }, /Unknown list of rules "vlaue". Did you mean "value"/],
    [{ then: [load('dca', 1)] }, /Unknown protocol cell "dca". Did you mean "dac"/],
  ])('are refused if they name what is not there', (rule, message) => {
    expect(() => machine([rule])).toThrow(message);
    expect(() => machine([]).device.watch('dca')).toThrow('Unknown protocol cell');
  });
});

it('a chip moves with its address straps', () => {
  const address = new Cell(0x10);
  const { device } = machine([], { address, offsets: [0, 4] });
  address.set(0x11);
  expect([device.address, device.addresses]).toEqual([0x11, [0x11, 0x15]]);
});

it('a chip loads from NVM at power-up, and while it is unpowered, but not when a store ends', () => {
  const { say, dac, nvm, powered, waitMs } = machine([{ then: [store(BYTE)] }]);
  say('S 10W 5a P');
  waitMs(10);
  expect([nvm.stored.value, dac.value]).toEqual([0x5a, 64]);
  powered.set(false);
  expect([dac.value, (nvm.preset([7]), dac.value)]).toEqual([0x5a, 7]);
});

describe('a write that was NACKed is played as if the chip were ready', () => {
  const rules = [
    { when: [isSet(BUSY)], nack: 'busy' },
    { byte: 0x11, next: 'value' },
    { byte: 0x22, then: [load('pointer', 1)] },
    { byte: 0x33, nack: 'reserved', next: 'value' },
    { byte: 0x55, then: [copy(STORED, 'dac')] },
    { byte: 0xaa, when: [isSet('good')], then: [store('dac')] },
    { byte: 0xbb, then: [load('pointer', 2)] },
    { byte: 0xcc, then: [store(BYTE)] },
  ];
  const stop = [{ id: [], when: [equal('pointer', 2)], then: [load('dac', 0)] }];

  // The DAC holds 64, and a store of cch is in progress.
  it.each([
    [[], false, false],
    [[0x11, 64], false, false],
    [[0x11, 65], true, false],
    [[0x11, 65, 64], false, false],
    [[0x22], false, true],
    [[0x33, 65], false, false],
    [[0x44, 0x22], false, false],
    [[0x55], true, false],
    [[0xaa], true, false],
    [[0xbb], true, true],
    [[0xcc], false, false],
  ])('%j would change a setting: %s, and the pointer: %s', (bytes, changes, points) => {
    const { say, device, dac } = machine(rules, {
      protocol: { stop },
      conditions: { good: new Cell(false) },
    });
    say('S 10W cc P');
    expect([device.wouldChange(bytes), device.wouldPoint(bytes)]).toEqual([changes, points]);
    expect([dac.value, device.cells('pointer')]).toEqual([64, 0]);
  });

  it('with what its address does', () => {
    const addressWrite = [{ id: [], then: [load('pointer', 1)] }];
    expect(machine([], { protocol: { addressWrite }, nvm: undefined }).device.wouldPoint([0])).toBe(
      true,
    );
  });
});

it('cancelling a store reports it only if one was asked for', () => {
  const { nvm } = machine([]);
  const storing = storeRules({ id: [], nvm, startsAt: 'stop', begin: [] });
  const rules = [{ byte: 1, then: storing.ask }, { then: storing.cancel('a third byte') }];
  const { say, reported } = machine(rules, { protocol: { cells: { dac: 0, ...storing.cells } } });
  say('S 10W 02 01 02 02 P');
  expect(reported()).toEqual([
    expect.stringContaining('but a third byte came in place of the STOP'),
  ]);
  expect(storeStartsOption('X-1')).toMatchObject({ values: ['stop', 'ack'], behaviour: 'X-1' });
});
