import type { Nvm } from '../../blocks/nvm.js';
import {
  bits,
  BUSY,
  BYTE,
  type Cells,
  clear,
  copy,
  type Effect,
  equal,
  type Guard,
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
import { hex } from '../../sim/units.js';
import { FULL_SCALE, type Max8738 } from './tables.js';

// Table 1, Command Byte Functions.
const DECREMENT = 0x00;
const INCREMENT = 0xff;
const PROGRAM = 0xaa;
const RECALL = 0x55;
const SET_DAC = 0x11;

/** The rows of Table 2, which are valid whichever bit the DAC drops. */
const TABLE_2 = [0x00, 0x01, 0xfe, 0xff];

const pastEnd = (end: number): Effect =>
  report(
    'value-out-of-range',
    () =>
      `was stepped past code ${end}, the end of its range. Keep count, or set the code with 11h.`,
  );

const recallDropsSetting = report(
  'setting-lost',
  (cell) =>
    cell('refused') === 1 &&
    `went from code ${cell('dac')} back to ${cell(STORED)}: its store had been refused, and 55h ` +
      'reloads the DAC from EEPROM. Check the ACK of AAh before polling with 55h.',
);

const unknownCommand = report(
  'reserved-access',
  (cell) => `has no command ${hex(cell(BYTE))}h. Use 11h, 00h, FFh, 55h or AAh.`,
);

export function protocol({ options }: Max8738, nvm: Nvm, whyHvLow: () => string): Protocol {
  const storing = storeRules({
    id: 'MAX8738-11',
    nvm,
    startsAt: options.storeStarts,
    begin: [store('dac'), clear('armed'), clear('refused')],
  });
  const busy = nackWhileBusy('MAX8738-12', nvm);

  const armIfUnchanged = options.armedBy === 'command' ? [set('armed')] : [];
  const changing = (...effects: Effect[]): Effect[] => [...effects, set('armed'), clear('refused')];
  /** A command, in two rules: where it leaves the DAC as it is, and where it changes it. */
  const command = (rule: Rule, unchanged: Guard, ...effects: Effect[]): Rule[] => [
    { when: [unchanged], onAck: armIfUnchanged, next: 'done', ...rule },
    { onAck: changing(...effects), next: 'done', ...rule },
  ];

  const stepRules = (byte: number, by: 1 | -1): Rule[] => {
    const end = by > 0 ? FULL_SCALE : 0;
    const rule = { byte, says: `step the DAC ${by > 0 ? 'up' : 'down'}`, next: 'done' };
    const moved = changing(step('dac', by, FULL_SCALE, true));
    const atEnd = [pastEnd(end), ...(options.stepAtEnd === 'wrap' ? moved : armIfUnchanged)];
    return [
      { id: 'MAX8738-06', when: [equal('dac', end)], onAck: atEnd, ...rule },
      { id: 'MAX8738-03', onAck: moved, ...rule },
    ];
  };

  const refuse = (id: string, unless: string, says: Rule['says']): Rule => ({
    id,
    byte: PROGRAM,
    when: [isClear(unless)],
    nack: 'store-refused',
    says,
    then: [set('refused')],
  });

  const shift = options.dacBits === 'high' ? 1 : 0;
  const value = bits(BYTE, FULL_SCALE, shift);
  const codeOf = (cell: Cells): number => (cell(BYTE) >> shift) & FULL_SCALE;
  const droppedBit = report(
    'value-out-of-range',
    (cell) =>
      codeOf(cell) << shift !== cell(BYTE) &&
      !TABLE_2.includes(cell(BYTE)) &&
      `was sent ${hex(cell(BYTE))}h, but its DAC has seven bits, so it took code ${codeOf(cell)}. ` +
        `Keep bit ${shift ? 0 : 7} clear.`,
  );

  return {
    cells: { dac: STORED, armed: 0, refused: 0, ...storing.cells },
    settings: ['dac'],
    start: storing.start,
    stop: storing.stop,
    addressWrite: [
      ...(options.busyNacks === 'address' ? [busy] : []),
      { id: 'MAX8738-12', when: [isSet(BUSY)], next: 'command' },
      { id: 'MAX8738-01', next: 'command' },
    ],
    addressRead: [{ id: 'MAX8738-01', nack: 'write-only', says: 'it cannot be read' }],
    write: {
      command: [
        busy,
        { id: 'MAX8738-03', byte: SET_DAC, awaits: 'the code for the DAC', next: 'value' },
        ...stepRules(INCREMENT, 1),
        ...stepRules(DECREMENT, -1),
        ...command(
          { id: 'MAX8738-03', byte: RECALL, says: (cell) => `load ${cell(STORED)} from EEPROM` },
          equal('dac', STORED),
          recallDropsSetting,
          copy(STORED, 'dac'),
        ),
        refuse('MAX8738-14', 'hvGood', whyHvLow),
        refuse('MAX8738-13', 'armed', 'it is not in program mode, which a DAC command turns on'),
        {
          id: ['MAX8738-11', 'MAX8738-13'],
          byte: PROGRAM,
          says: (cell) => `store ${cell('dac')} to EEPROM`,
          onAck: storing.ask,
          next: 'done',
        },
        {
          id: 'MAX8738-07',
          nack: 'reserved',
          says: (cell) => `${hex(cell(BYTE))}h is not a command`,
          then: [unknownCommand],
        },
      ],
      value: command(
        { id: 'MAX8738-04', says: (cell) => `set the DAC to ${codeOf(cell)}`, then: [droppedBit] },
        equal(value, 'dac'),
        copy(value, 'dac'),
      ),
      done: [{ id: 'MAX8738-07', nack: 'extra-byte', says: 'a write takes one command' }],
    },
  };
}
