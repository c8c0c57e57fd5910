/** What the MAX17094 and the ISL78419 share: WR and IVR behind register 00h, and the ACR at 02h. */
import { hex } from '../sim/units.js';
import {
  bits,
  BYTE,
  type Cells,
  copy,
  differ,
  type Effect,
  equal,
  type Protocol,
  report,
  type Rule,
  STORED,
} from '../blocks/protocol.js';

export const DATA_REGISTER = 0x00;
export const ACR_REGISTER = 0x02;
/** The ACR's one bit: register 00h is WR alone. */
export const VOLATILE = 0x80;

/** The byte that a chip receives from a bus clear that begins while it is ACKing. */
const RELEASED = 0xff;

export const wiperCells = { wr: STORED, acr: 0x00, pointer: DATA_REGISTER } as const;

export const wiperSettings: Pick<Protocol, 'settings' | 'bitFields' | 'volatileHint' | 'history'> =
  {
    volatileHint: ' (set the ACR to 80h first)',
    settings: ['wr', 'acr'],
    bitFields: ['acr'],
    history: {
      // Only the MAX17094 has `modified`.
      states: [0, VOLATILE].flatMap((acr) =>
        [DATA_REGISTER, ACR_REGISTER].map((pointer) => ({ modified: 1, acr, pointer })),
      ),
      // Firmware that has written the ACR may have moved the wiper from its stored value too.
      unknown: 'wr',
      describe: (cell) => `the ACR to be ${hex(cell('acr'))}h`,
      likeliest: { cells: { acr: VOLATILE }, text: 'the ACR was set to 80h' },
    },
  };

export const atAcr = equal('pointer', ACR_REGISTER);
export const isVolatile = equal('acr', VOLATILE);

export const setAcr: Effect[] = [
  report(
    'reserved-access',
    (cell) =>
      (cell(BYTE) & ~VOLATILE) !== 0 &&
      `was sent ${hex(cell(BYTE))}h for the ACR, which is a reserved value. Write 80h (WR alone) ` +
        'or 00h (WR and IVR).',
  ),
  copy(bits(BYTE, VOLATILE), 'acr'),
];

export const saysAcr = (cell: Cells): string =>
  `set ACR to ${hex(cell(BYTE))}h (${cell(BYTE) & VOLATILE ? 'writes are volatile' : 'writes store'})`;

export const reservedRegister = (source: string): Effect =>
  report(
    'reserved-access',
    (cell) =>
      cell(source) !== RELEASED &&
      `has no register ${hex(cell(source))}h. Use 00h for the wiper and 02h for the ACR, and ` +
        'check that the register byte comes before the data.',
  );

/** The register byte of a write. Its data byte is for the list `data`. */
export const pointerRules = (id: string, assumedId: string): Rule[] => [
  {
    id: assumedId,
    when: [differ(BYTE, DATA_REGISTER), differ(BYTE, ACR_REGISTER)],
    nack: 'reserved',
    says: (cell) => `it has no register ${hex(cell(BYTE))}h`,
    then: [reservedRegister(BYTE)],
  },
  { id, then: [copy(BYTE, 'pointer')], next: 'data' },
];

export const noSecondByte = (id: string): Rule[] => [
  { id, nack: 'extra-byte', says: 'a write takes one data byte' },
];

export const readRules = (id: readonly string[], then: Effect[] = []): Rule[] => [
  { id, then, when: [atAcr], send: { cell: 'acr' }, says: (c) => `read ACR: ${hex(c('acr'))}h` },
  { id, then, when: [isVolatile], send: { cell: 'wr' }, says: (c) => `read WR: ${c('wr')}` },
  { id, then, send: { cell: STORED }, says: (c) => `read IVR: ${c(STORED)}` },
];
