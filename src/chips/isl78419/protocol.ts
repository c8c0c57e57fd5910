import type { Nvm } from '../../blocks/nvm.js';
import {
  BYTE,
  copy,
  equal,
  load,
  type Protocol,
  report,
  type Rule,
  step,
  store,
} from '../../blocks/protocol.js';
import { nackWhileBusy, storeRules } from '../../blocks/store-rules.js';
import {
  ACR_REGISTER,
  atAcr,
  isVolatile,
  noSecondByte,
  pointerRules,
  readRules,
  reservedRegister,
  saysAcr,
  setAcr,
  wiperCells,
  wiperSettings,
} from '../wiper-rules.js';
import type { Isl78419 } from './tables.js';

const MID_SCALE = 128;
const RESERVED_REGISTER = 0x01;

const backToMidScale = [
  report(
    'setting-lost',
    (cell) =>
      cell('wr') !== MID_SCALE &&
      `went from code ${cell('wr')} back to ${MID_SCALE}, as it does after an error in a transfer: ` +
        'a START or STOP came inside a byte. Write WR again after any bus error.',
  ),
  load('wr', MID_SCALE),
];

export function protocol({ options }: Isl78419, nvm: Nvm): Protocol {
  const storing = storeRules({
    id: 'ISL78419-05',
    nvm,
    begin: [store('wr')],
    startsAt: 'stop',
  });
  const advances = options.pointerAdvances === 'true';
  const advance = advances ? [step('pointer', 1, ACR_REGISTER, true)] : [];
  // Only a pointer that advances can come to rest on the reserved register.
  const readReserved: Rule = {
    id: 'ISL78419-11',
    when: [equal('pointer', RESERVED_REGISTER)],
    send: {},
    says: 'read the reserved register',
    then: [reservedRegister('pointer'), ...advance],
  };
  const data = { id: 'ISL78419-04', next: 'done' };

  return {
    cells: { ...wiperCells, ...storing.cells },
    ...wiperSettings,
    start: [nackWhileBusy('ISL78419-06', nvm), ...storing.start],
    stop: storing.stop,
    broken: [
      {
        id: 'ISL78419-09',
        then:
          options.resetOnError === 'true'
            ? [...storing.cancel('a broken byte'), ...backToMidScale]
            : [],
      },
    ],
    brokenRead: [
      { id: 'ISL78419-09', then: options.resetOnError === 'true' ? backToMidScale : [] },
    ],
    addressWrite: [{ id: 'ISL78419-01', next: 'register' }],
    addressRead: [{ id: 'ISL78419-01' }],
    write: {
      register: pointerRules('ISL78419-03', 'ISL78419-11'),
      data: [
        { ...data, when: [atAcr], says: saysAcr, then: [...setAcr, ...advance] },
        {
          ...data,
          when: [isVolatile],
          says: (cell) => `set WR to ${cell(BYTE)}`,
          then: [copy(BYTE, 'wr'), ...advance],
        },
        {
          ...data,
          says: (cell) => `store ${cell(BYTE)} to IVR`,
          then: [copy(BYTE, 'wr'), ...storing.ask, ...advance],
        },
      ],
      done: noSecondByte('ISL78419-11'),
    },
    read: [
      ...(advances ? [readReserved] : []),
      ...readRules(['ISL78419-10', 'ISL78419-11'], advance),
    ],
  };
}
