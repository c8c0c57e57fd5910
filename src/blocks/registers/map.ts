/** What register maps and memories have in common. */
import type { Cell, Flag } from '../../sim/cell.js';
import { assumed } from '../figure.js';
import type { Host } from '../host.js';
import type { Nvm } from '../nvm.js';
import { BUSY, isSet, type Rule } from '../protocol.js';
import { nackWhileBusy } from '../store-rules.js';

/** What a part that is built on a map adds to its tables. */
export const mapBehaviours = {
  'MAP-01': assumed(
    'Where there is no register, a write is ACKed and dropped, and a read gives 00h.',
  ),
  'MAP-02': assumed('A repeated START in place of the STOP loses a store.'),
};

export const mapOptions = {
  unknownRegister: {
    text: 'Its answer to data for a register that it lacks',
    values: ['ack', 'nack'],
    behaviour: 'MAP-01',
  },
  repeatedStart: {
    text: 'What a repeated START does to a store that awaits its STOP',
    values: ['loses', 'keeps'],
    behaviour: 'MAP-02',
  },
} as const;

export interface MapHost extends Host {
  readonly options: { readonly [Name in keyof typeof mapOptions]?: string };
}

/** During a store it NACKs its address, misses every START, holds SCL low, or carries on. */
export const WHILE_BUSY = ['nack', 'deaf', 'stretch', 'answer'] as const;

export interface MapSpec {
  /** Its first 7-bit address; a cell, where straps set it. */
  readonly address: number | Cell<number>;
  /** If it has several addresses: how far each is from the first. */
  readonly offsets?: readonly number[];
  /** It resets whenever this changes. */
  readonly powered: Flag;
  readonly nvm?: Nvm;
  readonly whileBusy?: (typeof WHILE_BUSY)[number];
}

/** The rules for a START and for the address during a store, followed by the `usual` one. */
export function busyRules(
  { nvm, whileBusy = 'nack' }: MapSpec,
  usual: Rule,
): { start: Rule[]; address: Rule[] } {
  const when = [isSet(BUSY)];
  const nack = nvm ? [nackWhileBusy([], nvm)] : [];
  const stretch: Rule[] = whileBusy === 'stretch' ? [{ ...usual, when, stretch: BUSY }] : [];
  return {
    start: whileBusy === 'deaf' ? nack : [],
    address: [...(whileBusy === 'nack' ? nack : stretch), usual],
  };
}
