import { call } from '../../blocks/indexed.js';
import type { Nvm } from '../../blocks/nvm.js';
import {
  bits,
  BYTE,
  type Cells,
  clear,
  copy,
  differ,
  type Effect,
  equal,
  isClear,
  isSet,
  type Protocol,
  report,
  type Rule,
  set,
  step,
  store,
  STORED,
} from '../../blocks/protocol.js';
import { nackWhileBusy, storeRules } from '../../blocks/store-rules.js';
import { formatTime, hex } from '../../sim/units.js';
import { type Ad5258, MIDSCALE, STEPS } from './tables.js';
import { TOLERANCE_AT, toleranceBytes } from './tolerance.js';

/** Table 7. */
const Command = { rdac: 0x00, eeprom: 0x20, protect: 0x40, nop: 0x80, restore: 0xa0, store: 0xc0 };
const COMMAND_BITS = 0xe0;
const ADDRESS_BITS = 0x1f;
/** The one other byte of the captured part's EEPROM that is not FFh. */
const FACTORY_BYTE = [0x10, 0x0f] as const;

const is = (cell: string, command: number) => equal(bits(cell, COMMAND_BITS), command);

const outOfRange = report('value-out-of-range', (cell) => {
  const byte = cell(BYTE);
  return (
    byte >= STEPS &&
    `was sent ${byte}, but it has only ${STEPS} positions. That reads back as written, and puts ` +
      `the wiper at ${byte % STEPS}. Keep it within 0 to ${STEPS - 1}.`
  );
});

/** The rules for a byte that asks to store `from`, best reason for not doing so first. */
function stores(chip: Ad5258, nvm: Nvm, rule: Rule, from: string, ask: readonly Effect[]): Rule[] {
  const { when = [], then = [] } = rule;
  const lost = (id: string[], guard: (typeof when)[number], why: string, remedy: string): Rule => ({
    ...rule,
    id: [rule.id, id].flat(),
    when: [...when, guard],
    says: `store, which it drops because ${why}`,
    then: [
      ...then,
      report(
        'store-lost',
        () => `ACKed a store and dropped it, because ${why}. ${nvm.stillHolds}. ${remedy}`,
      ),
    ],
  });
  const tooSoon = `it cannot store for ${formatTime(chip.figures.rewriteTime)} after power-up`;
  return [
    lost(['AD5258-21', 'AD5258-22'], isSet('wp'), 'write protection is on', 'Send 40h 00h first.'),
    lost(['AD5258-19', 'AD5258-20'], isClear('mayStore'), tooSoon, 'Wait that long.'),
    {
      ...rule,
      id: [rule.id, 'AD5258-13', 'AD5258-16'].flat(),
      says: (cell) => `store ${cell(from)} to ${nvm.name}`,
      onAck: [copy(from, 'pending'), ...ask],
    },
  ];
}

function instructions(chip: Ad5258, nvm: Nvm, ask: readonly Effect[], restore: Effect): Rule[] {
  const extraBits = report('reserved-access', (cell) => {
    const [byte, command] = [cell(BYTE), cell(BYTE) & COMMAND_BITS];
    if (byte === command || !Object.values(Command).includes(command)) return false;
    if (command === Command.eeprom) return false;
    chip.assume('AD5258-04');
    return `took the instruction ${hex(byte)}h for ${hex(command)}h. Keep its low five bits clear.`;
  });
  const take = [copy(BYTE, 'instruction'), copy(bits(BYTE, ADDRESS_BITS), 'pointer'), extraBits];
  const row = (command: number, next: string, says: Rule['says']): Rule => ({
    id: 'AD5258-03',
    when: [is(BYTE, command)],
    says,
    then: take,
    next,
  });
  const reserved = report(
    'reserved-access',
    (cell) => `has no command ${hex(cell(BYTE))}h, and ignored it. Check the instruction byte.`,
  );
  return [
    row(Command.rdac, 'rdac', 'point at RDAC'),
    row(Command.eeprom, 'eeprom', (cell) => `point at EEPROM ${hex(cell(BYTE) & ADDRESS_BITS)}h`),
    row(Command.protect, 'protect', 'point at write protection'),
    { ...row(Command.nop, 'none', 'NOP'), onAck: [clear('awaitsNop')] },
    {
      ...row(Command.restore, 'none', (cell) => `restore RDAC to ${cell(STORED)}`),
      id: ['AD5258-17', 'AD5258-18'],
      onAck: [restore, copy(STORED, 'rdac'), set('awaitsNop')],
    },
    ...stores(chip, nvm, row(Command.store, 'none', undefined), 'rdac', ask),
    { id: 'AD5258-04', says: 'no such command', then: [...take, reserved], next: 'none' },
  ];
}

function reads(chip: Ad5258): Rule[] {
  const [whole, fraction] = toleranceBytes(chip.figures.tolerance);
  const inEeprom = is('instruction', Command.eeprom);
  const then = [step('pointer', 1, ADDRESS_BITS, true)];
  const says = (cell: Cells): string => `read EEPROM ${hex(cell('pointer'))}h`;
  const byteAt = (at: number, id: string[], send: Rule['send']): Rule => ({
    id: ['AD5258-11', ...id],
    when: [inEeprom, equal('pointer', at)],
    send: { ...send, origin: () => at },
    says,
    then,
  });
  const unusual = call((cell) => {
    if (cell('instruction') !== Command.rdac) chip.assume('AD5258-12');
  });
  return [
    byteAt(0, [], { cell: STORED }),
    byteAt(TOLERANCE_AT, ['AD5258-23', 'AD5258-24'], { or: whole }),
    byteAt(TOLERANCE_AT + 1, ['AD5258-23', 'AD5258-24'], { or: fraction }),
    byteAt(FACTORY_BYTE[0], ['AD5258-24'], { or: FACTORY_BYTE[1] }),
    { id: 'AD5258-24', when: [inEeprom], send: { or: 0xff }, says, then },
    {
      id: 'AD5258-12',
      when: [is('instruction', Command.protect)],
      send: { cell: 'wp' },
      says: 'read write protection',
    },
    {
      id: 'AD5258-19',
      when: [isClear('loaded')],
      send: { or: MIDSCALE },
      says: 'read RDAC, before it has loaded',
    },
    { id: 'AD5258-10', send: { cell: 'rdac' }, says: 'read RDAC', then: [unusual] },
  ];
}

/**
 * Its conditions are `loaded` (the restore at power-up is over), `restored` (so is any other) and
 * `mayStore`. `beginRestore` starts the timer of a restore.
 */
export function protocol(chip: Ad5258, nvm: Nvm, beginRestore: () => void): Protocol {
  const { options } = chip;
  const storing = storeRules({
    id: 'AD5258-16',
    nvm,
    startsAt: options.storeStarts,
    begin: [store('pending')],
  });
  const restoring: Rule[] =
    options.busDuringRestore === 'answers'
      ? []
      : [
          {
            id: 'AD5258-20',
            when: [isClear('restored')],
            nack: 'not-ready',
            says: 'it is restoring RDAC from EEPROM',
          },
        ];
  const rewind = [copy(bits('instruction', ADDRESS_BITS), 'pointer')];
  const newRead = call((cell) => {
    if (cell('pointer') !== (cell('instruction') & ADDRESS_BITS)) chip.assume('AD5258-12');
  });
  const setRdac: Rule = {
    id: ['AD5258-05', 'AD5258-07'],
    says: (cell) => `set RDAC to ${cell(BYTE)}`,
    then: [copy(BYTE, 'rdac'), outOfRange],
  };
  const protectedRdac: Rule =
    options.protects === 'both'
      ? {
          id: 'AD5258-22',
          says: 'set RDAC, which is protected',
          then: [
            report(
              'setting-lost',
              () => 'dropped a write to RDAC, because write protection is on. Send 40h 00h first.',
            ),
          ],
        }
      : { ...setRdac, id: 'AD5258-22' };
  const readOnly = report(
    'reserved-access',
    (cell) =>
      `dropped a write to ${hex(cell('instruction'))}h, which is read-only. The setting is stored with 20h.`,
  );
  const extra = report(
    'extra-byte',
    (cell) =>
      `was sent more than one byte after 20h, and stores the last, which is ${cell(BYTE)}. Send only the setting.`,
  );
  const storeByte = (then: Effect[]): Rule[] =>
    stores(chip, nvm, { id: [], then, next: 'more' }, BYTE, storing.ask);
  return {
    cells: {
      rdac: STORED,
      wp: 0,
      instruction: Command.rdac,
      pointer: 0,
      pending: 0,
      awaitsNop: 0,
      ...storing.cells,
    },
    settings: ['rdac', 'wp'],
    volatileHint: ' (the instruction 00h)',
    history: {
      states: [{ wp: 0 }],
      unknown: 'rdac',
      describe: (cell) => `RDAC to be ${cell('rdac')}`,
      likeliest: { cells: { wp: 0 }, text: 'RDAC was written' },
    },
    start: [nackWhileBusy(['AD5258-14', 'AD5258-16'], nvm), ...storing.start],
    stop: storing.stop,
    broken: [
      { id: 'AD5258-16', when: [isSet(storing.asked)], then: storing.cancel('a broken byte') },
    ],
    addressWrite: [...restoring, { id: 'AD5258-01', next: 'instruction' }],
    addressRead: [
      ...restoring,
      { id: 'AD5258-09', then: [newRead, ...(options.readResumes === 'true' ? [] : rewind)] },
    ],
    write: {
      instruction: instructions(chip, nvm, storing.ask, call(beginRestore)),
      rdac: [{ ...protectedRdac, when: [isSet('wp')] }, setRdac],
      eeprom: [
        {
          id: 'AD5258-16',
          when: [differ('pointer', 0)],
          says: 'write to a read-only byte',
          then: [readOnly],
        },
        ...storeByte([outOfRange]),
      ],
      more: storeByte([extra]),
      protect: [
        {
          id: 'AD5258-21',
          says: (cell) => `turn write protection ${cell(BYTE) & 1 ? 'on' : 'off'}`,
          then: [copy(bits(BYTE, 1), 'wp')],
        },
      ],
      none: [{ id: 'AD5258-04', ignored: true, says: 'ignored: this command takes no data' }],
    },
    read: reads(chip),
  };
}
