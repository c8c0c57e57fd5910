import { describe, expect, it } from 'vitest';
import { memoryMap, pointerField } from '../../../src/blocks/registers/memory-map.js';
import { hasUnsetPointer } from '../../../src/blocks/registers/memory-checks.js';
import { Cell } from '../../../src/sim/cell.js';
import { chipBench, talk } from '../../support/host.js';

// prettier-ignore
const ASPECTS = [
  'address', 'pointer', 'store', 'lostStore', 'pageWrap', 'read', 'readBlock', 'powerUpPointer',
  'halfPointer', 'protect', 'readOnly',
];
/** Each behaviour has the name of its aspect for an id. */
const ids = Object.fromEntries(ASPECTS.map((name) => [name, name]));
const BLOCKS = { size: 1024, offsets: [0, 1, 2, 3] };
const WIDE = { size: 4096, addressBytes: 2 };

/** An EEPROM at 50h with pages of 8. A byte begins as its block and its offset's low digit. */
function eeprom({ size = 256, options, figures, seed, ...spec } = {}) {
  const bench = chipBench({ options, figures, seed });
  const nvm = bench.nvmOf({ name: 'EEPROM', size, pageSize: 8 });
  nvm.preset(nvm.bytes.map((_, offset) => ((offset >> 8) << 4) | (offset & 0x0f)));
  const { host, powered } = bench;
  const device = memoryMap(host, { address: 0x50, powered, nvm, addressBytes: 1, ...spec });
  const pointer = pointerField(device).cell;
  const say = (transfer) => talk(device, transfer);
  /** What it holds once any store is over. */
  const holds = (from, count) => (
    bench.waitMs(10),
    Buffer.from(nvm.bytes.subarray(from, from + count)).toString('hex')
  );
  return { ...bench, nvm, device, pointer, say, holds };
}

describe('a write', () => {
  it('is stored from its STOP, and may fill its page', () => {
    const { say, holds, nvm, reported, assumed } = eeprom();
    expect(say('S 50W 16 aa bb').texts).toEqual(['write aah at 16h', 'write bbh at 17h']);
    expect(nvm.busy.value).toBe(false);
    expect(say('P S 50W P').nack).toBe('busy');
    expect([holds(0x15, 4), reported(), assumed()]).toEqual(['05aabb08', [], []]);
  });

  it.each([
    [
      '16 aa bb cc',
      'cc0102030405aabb',
      '3 bytes for 16h, but its page of 8 bytes ends at 17h, so the last one wrapped to 10h. Split',
    ],
    ['17 aa bb cc', 'bbcc0203040506aa', 'so the last 2 wrapped to 10h.'],
  ])('of %s wraps in its page, which is a mistake', (bytes, page, text) => {
    const { say, holds, mistakes, assumed } = eeprom();
    say(`S 50W ${bytes} P`);
    expect([holds(0x10, 8), assumed()]).toEqual([page, []]);
    expect(mistakes).toEqual([{ rule: 'page-wrap', text: expect.stringContaining(text) }]);
  });

  it.each([
    ['Sr 50W P', 'a repeated START', ['MAP-02']],
    ['~ P', 'a broken byte', []],
  ])('that ends in %s is lost, and leaves nothing for the next', (end, cause, assumptions) => {
    const { say, holds, reported, assumed } = eeprom();
    say(`S 50W 00 aa ${end} S 50W 01 bb P`);
    expect([holds(0, 2), assumed()]).toEqual(['00bb', assumptions]);
    expect(reported()).toEqual([expect.stringContaining(`but ${cause} came in place of the STOP`)]);
  });

  it('may wait through a repeated START, but not through a loss of power', () => {
    const { say, holds, powerCycle } = eeprom({ options: { repeatedStart: 'keeps' } });
    say('S 50W 02 cc');
    powerCycle();
    say('S 50W 00 aa Sr 50W P');
    expect(holds(0, 3)).toBe('aa0102');
  });

  it('would have changed something if it has data', () => {
    const { device } = eeprom(WIDE);
    expect(
      [
        [0, 1],
        [0, 1, 2],
      ].map((bytes) => device.wouldChange(bytes)),
    ).toEqual([false, true]);
  });
});

describe('write protection', () => {
  it.each([
    [
      false,
      undefined,
      [expect.stringMatching(/^store-lost: .*because WP was high. EEPROM still holds its old/)],
    ],
    [true, 'store-refused', []],
  ])('with nacks %s drops the whole write, and only while WP is high', (nacks, nack, mistakes) => {
    const pin = new Cell(false);
    const { say, holds, nvm, reported, assumed } = eeprom({ protect: { pin, nacks } });
    say('S 50W 00 aa');
    pin.set(true);
    const refused = say('bb P');
    expect([refused.nack, refused.texts]).toEqual([
      nack,
      [nacks ? 'WP is high' : 'write bbh at 01h'],
    ]);
    say('S 50W 00 P');
    pin.set(false);
    say('S 50W P S 50W 02 cc P');
    expect([holds(0, 3), nvm.writes.value, reported(), assumed()]).toEqual([
      '0001cc',
      1,
      mistakes,
      [],
    ]);
  });

  it('that NACKs does not look at WP at the STOP', () => {
    const pin = new Cell(false);
    const { say, holds } = eeprom({ protect: { pin, nacks: true } });
    say('S 50W 00 aa');
    pin.set(true);
    say('P');
    expect(holds(0, 1)).toBe('aa');
  });

  it.each([0, 0x80, 0x1a5, 0x3ff])(
    'makes every byte from %d up read-only, and none below',
    (readOnlyFrom) => {
      const { say } = eeprom({ ...BLOCKS, readOnlyFrom });
      const offsets = [
        0, 0x7f, 0x80, 0xff, 0x100, 0x1a4, 0x1a5, 0x1a6, 0x1c0, 0x200, 0x2a4, 0x3fe, 0x3ff,
      ];
      const isDropped = (offset) =>
        say(`S 5${offset >> 8}W ${(offset & 0xff).toString(16)} aa ~ P`).texts[0].endsWith(
          'which is read-only',
        );
      expect(offsets.filter(isDropped)).toEqual(offsets.filter((offset) => offset >= readOnlyFrom));
    },
  );

  it('takes one rule of one guard for the upper half, since the bridge has room for few', () => {
    const { data } = eeprom({ readOnlyFrom: 0x80 }).device.spec.protocol.write;
    expect(data.map(({ when = [] }) => when.length)).toEqual([1, 0]);
  });

  it('reports each write to read-only bytes once', () => {
    const { say, nvm, pointer, reported, assumed } = eeprom({ readOnlyFrom: 0x80 });
    say('S 50W 90 aa bb P S 50W a0 aa P');
    expect([nvm.writes.value, pointer.value, assumed()]).toEqual([0, 0xa1, []]);
    expect(reported()).toEqual(
      ['90', 'a0'].map(
        (at) =>
          `store-lost: ACKed a write to ${at}h and dropped it: EEPROM is read-only from 80h up. Write below that.`,
      ),
    );
  });
});

describe('the pointer', () => {
  it.each([
    [{ size: 128 }, 'S 50W ff Sr 50R ? ? P', '0f00', 1],
    [{}, 'S 50W ff Sr 50R ? ? P', '0f00', 1],
    [BLOCKS, 'S 52W ff Sr 52R ? ? P', '2f30', 0x301],
    [BLOCKS, 'S 53W ff Sr 53R ? ? P', '3f00', 1],
    [BLOCKS, 'S 52W 01 P S 51W P S 50R ? P', '21', 0x202],
    [{ ...BLOCKS, readSetsBlock: true }, 'S 52W 01 Sr 51R ? P', '11', 0x102],
    [{ ...BLOCKS, blockBits: 1 }, 'S 53W ff Sr 53R ? ? P', '1f00', 1],
    [{ size: 512 }, 'S 50W ff Sr 50R ? ? P', '0f00', 1],
    [WIDE, 'S 50W f3 04 Sr 50R ? P', '34', 0x305],
    [{ ...WIDE, ignoresHalfPointer: true }, 'S 50W f3 04 Sr 50R ? P', '34', 0x305],
    [{ ...WIDE, offsets: [0, 1], readSetsBlock: true }, 'S 50W 03 04 Sr 51R ? P', '34', 0x305],
  ])('of %j, in "%s", reads %s', (spec, transfer, bytes, end) => {
    const { say, pointer, reported, assumed } = eeprom(spec);
    expect([say(transfer).read, pointer.value, reported(), assumed()]).toEqual([
      bytes,
      end,
      [],
      [],
    ]);
  });

  it.each([
    [false, '343536', '304'],
    [true, '141516', '104'],
  ])(
    'with ignoresHalfPointer %s, after one of its two bytes, reads %s',
    (ignoresHalfPointer, bytes, at) => {
      const { say, reported } = eeprom({ ...WIDE, ignoresHalfPointer, powerUpPointer: '0x104' });
      expect(say('S 50W 03 Sr 50R ? ? ? P S 50R ? P').read.slice(0, 6)).toBe(bytes);
      expect(reported()).toEqual([
        `incomplete-command: was read after only one of its two address bytes, so the read began at ${at}h. Send both, high byte first.`,
      ]);
    },
  );

  it('counts as set after one of its two bytes only if the part takes that byte', () => {
    const isUnset = (ignoresHalfPointer) => {
      const { say, device } = eeprom({ ...WIDE, ignoresHalfPointer });
      say('S 50W 03 P');
      return hasUnsetPointer(device);
    };
    expect([isUnset(false), isUnset(true), hasUnsetPointer(undefined)]).toEqual([
      false,
      true,
      false,
    ]);
  });

  it('that power-up left may be probed for one byte, but more is a mistake', () => {
    const { say, reported, assumed, powerCycle } = eeprom({ ...WIDE, powerUpPointer: '0x305' });
    say('S 50W 00 P');
    powerCycle();
    expect([say('S 50R ? P S 50R ? P').read, reported(), assumed()]).toEqual([
      '3536',
      [],
      ['MEMORY-01'],
    ]);
    say('S 50R ? ? ? P');
    expect(reported()).toEqual([
      expect.stringMatching(/^unset-pointer: was read before.*Write the address first/),
    ]);
  });

  it('may be anywhere but 0 at power-up, by the seed', () => {
    const seeded = (seed) => eeprom({ size: 4, powerUpPointer: 'random', seed }).pointer.value;
    expect(new Set(Array.from({ length: 20 }, (_, seed) => seeded(seed)))).toEqual(
      new Set([1, 2, 3]),
    );
  });

  it('cannot begin outside the memory', () => {
    expect(() => eeprom({ powerUpPointer: '256' })).toThrow(
      'powerUpPointer cannot be 256. Give an address from 0 to 0xff.',
    );
  });
});

it.each([
  [{}, 'S 50W P', ['address']],
  [{}, 'S 50R ? P', ['address', 'powerUpPointer', 'read']],
  [{}, 'S 50W 00 ~ P', ['address', 'pointer']],
  [{}, 'S 50W 07 aa bb P', ['address', 'pageWrap', 'pointer', 'store']],
  [{}, 'S 50W 00 aa ~ P', ['address', 'lostStore', 'pointer']],
  [{ readOnlyFrom: 0 }, 'S 50W 00 aa P', ['address', 'pointer', 'readOnly']],
  [
    { protect: { pin: new Cell(true), nacks: true } },
    'S 50W 00 aa P',
    ['address', 'pointer', 'protect'],
  ],
  [
    { protect: { pin: new Cell(true), nacks: false } },
    'S 50W 00 aa P',
    ['address', 'pointer', 'protect'],
  ],
  [BLOCKS, 'S 52W 00 Sr 52R P', ['address', 'pointer']],
  [BLOCKS, 'S 52W 00 Sr 51R P', ['address', 'pointer', 'readBlock']],
  [{ offsets: [0, 1], blockBits: 0 }, 'S 51R P', ['address']],
  [WIDE, 'S 50W 00 Sr 50R P', ['address', 'halfPointer', 'pointer']],
])('tells the run which behaviours it used: %j, %s', (spec, transfer, used) => {
  const { say, assumed } = eeprom({ ...spec, ids });
  say(transfer);
  expect(assumed()).toEqual(used);
});

it.each([
  ['works', [0, undefined, 2]],
  ['stuck', [0, 1, 2]],
])(
  'a read shows what it held at first until a store is kept, on a worn part that %s',
  (wornOut, origins) => {
    const { say, waitMs } = eeprom({ figures: { endurance: 0 }, options: { wornOut } });
    say('S 50W 01 aa P');
    waitMs(10);
    expect(say('S 50W 00 Sr 50R ? ? ? P').origins).toEqual(origins);
  },
);
