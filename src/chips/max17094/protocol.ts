import type { Nvm } from '../../blocks/nvm.js';
import {
  bits,
  BYTE,
  type Cells,
  clear,
  copy,
  differ,
  equal,
  isClear,
  type Protocol,
  report,
  type Rule,
  set,
  store,
  STORED,
} from '../../blocks/protocol.js';
import { nackWhileBusy, storeRules } from '../../blocks/store-rules.js';
import {
  atAcr,
  isVolatile,
  noSecondByte,
  pointerRules,
  readRules,
  saysAcr,
  setAcr,
  wiperCells,
  wiperSettings,
} from '../wiper-rules.js';
import { hex } from '../../sim/units.js';
import { FULL_SCALE, type Max17094 } from './tables.js';

const UNCHANGED = 'WR has not changed since power-up or the last store';

const value = bits(BYTE, FULL_SCALE);
const codeOf = (cell: Cells): number => cell(BYTE) & FULL_SCALE;

const droppedBit = report(
  'value-out-of-range',
  (cell) =>
    `was sent ${hex(cell(BYTE))}h, but its DAC has seven bits, so it took code ${codeOf(cell)}. ` +
    'Keep the value within 0 to 127.',
);

/** A rule for a data byte, behind one that also reports a bit 7 that the DAC drops. */
const dataRules = (rule: Rule): Rule[] => [
  { ...rule, when: [differ(bits(BYTE, 0x80), 0), ...(rule.when ?? [])], then: [droppedBit] },
  rule,
];

export function protocol({ options }: Max17094, nvm: Nvm, whyGonLow: () => string): Protocol {
  const storing = storeRules({
    id: 'MAX17094-12',
    nvm,
    startsAt: options.storeStarts,
    begin: [store('wr'), clear('modified')],
  });
  const changeWr = [copy(value, 'wr'), set('modified')];
  const volatile = {
    id: 'MAX17094-06',
    says: (cell: Cells) => `set WR to ${codeOf(cell)}`,
    next: 'done',
  };

  return {
    cells: { ...wiperCells, modified: 0, ...storing.cells },
    ...wiperSettings,
    start: [nackWhileBusy('MAX17094-10', nvm), ...storing.start],
    stop: storing.stop,
    addressWrite: [{ id: 'MAX17094-01', next: 'register' }],
    addressRead: [{ id: 'MAX17094-01' }],
    write: {
      register: pointerRules('MAX17094-04', 'MAX17094-07'),
      data: [
        { id: 'MAX17094-05', when: [atAcr], says: saysAcr, onAck: setAcr, next: 'done' },
        ...dataRules({ ...volatile, when: [isVolatile, differ(value, 'wr')], onAck: changeWr }),
        ...dataRules({ ...volatile, when: [isVolatile] }),
        { id: 'MAX17094-13', when: [isClear('gonGood')], nack: 'store-refused', says: whyGonLow },
        {
          id: 'MAX17094-14',
          when: [isClear('modified'), equal(value, 'wr'), equal(value, STORED)],
          nack: 'redundant-store',
          says: UNCHANGED,
        },
        {
          id: 'MAX17094-14',
          when: [
            isClear('modified'),
            ...(options.storeNeeds === 'change' ? [equal(value, 'wr')] : []),
          ],
          nack: 'store-refused',
          says: UNCHANGED,
        },
        ...dataRules({
          id: ['MAX17094-12', 'MAX17094-14'],
          says: (cell) => `store ${codeOf(cell)} to IVR`,
          onAck: [...changeWr, ...storing.ask],
          next: 'done',
        }),
      ],
      done: noSecondByte('MAX17094-07'),
    },
    read: readRules(['MAX17094-05', 'MAX17094-07']),
  };
}
