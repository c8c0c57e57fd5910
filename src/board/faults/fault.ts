/** What follows the `fault` keyword: its forms, and how they are read and printed. */
import { InputError, quote } from '../../sim/errors.js';
import { pickName } from '../../sim/names.js';
import { giveWholeNumber, parseTime, plural, spellTime } from '../../sim/units.js';

export const FAULT_KINDS = ['nack', 'flip', 'stuck-sda', 'reset', 'missing'] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

export interface Fault {
  readonly kind: FaultKind | 'clear';
  /** Which transfer it applies to: 1, or none, is the next to begin. */
  readonly transfer?: number;
  /** Which byte of the transfer, counted through repeated STARTs: 0, or none, is the address. */
  readonly byte?: number;
  /** Which bit of that byte: 7 is sent first. */
  readonly bit?: number;
  /** The id of the missing chip; without one, every chip is missing. */
  readonly chip?: string;
  /** How long it lasts. With none of these three, it lasts until `fault clear`. */
  readonly forNs?: number;
  readonly clocks?: number;
  /** How many STARTs it blocks. */
  readonly tries?: number;
}

const BYTE = String.raw`(?: byte (?<byte>\S+))`;
const BIT = String.raw` bit (?<bit>\S+)`;
const TIME = String.raw` for (?<time>\S+(?: [^\s\d]+)??)`;
const CLOCKS = String.raw`(?: for (?<clocks>\S+) clocks?)?`;
const TRIES = String.raw`(?: (?:for|(?<=clocks? )or) (?<tries>\S+) tr(?:y|ies))?`;
const TRANSFER = String.raw`(?: in transfer (?<transfer>\S+))?`;

const form = (usage: string, words: string) => ({ usage, words: new RegExp(`^${words}$`, 'i') });

const FORMS = {
  nack: form('nack byte 1 in transfer 2', `${BYTE}?${TRANSFER}`),
  flip: form('flip byte 2 bit 7', `${BYTE}${BIT}${TRANSFER}`),
  'stuck-sda': form('stuck-sda for 1ms', `(?:${CLOCKS}${TRIES}|${TIME})${TRANSFER}`),
  reset: form('reset byte 1 bit 4', `${BYTE}${BIT}${TRANSFER}`),
  missing: form('missing max8738 for 5ms', `(?: (?!for )(?<chip>\\S+))?(?:${TIME})?${TRANSFER}`),
  clear: form('clear', ''),
} satisfies Record<Fault['kind'], unknown>;

function whole(name: string, text: string, min: number, max = Number.MAX_SAFE_INTEGER): number {
  const value = /^\d+$/.test(text) ? Number(text) : NaN;
  if (value >= min && value <= max) return value;
  throw new InputError(`The ${name} cannot be ${quote(text)}.`, giveWholeNumber(min, max));
}

/** Reads "nack byte 1 in transfer 2". */
export function parseFault(text: string): Fault {
  const [first = '', ...rest] = text.trim().split(/\s+/);
  const kind = pickName('fault', first, [...FAULT_KINDS, 'clear' as const]);
  const match = FORMS[kind].words.exec(['', ...rest].join(' '));
  if (!match)
    throw new InputError(
      `Cannot read this ${kind} fault.`,
      `Write it like "${FORMS[kind].usage}".`,
    );
  const { byte, bit, chip, time, clocks, tries, transfer } = match.groups ?? {};
  return {
    kind,
    ...(byte !== undefined && { byte: whole('byte', byte, 0) }),
    ...(bit !== undefined && { bit: whole('bit', bit, 0, 7) }),
    ...(chip !== undefined && { chip }),
    ...(time !== undefined && { forNs: parseTime(time) }),
    ...(clocks !== undefined && { clocks: whole('number of clocks', clocks, 1) }),
    ...(tries !== undefined && { tries: whole('number of tries', tries, 1) }),
    ...(transfer !== undefined && { transfer: whole('transfer', transfer, 1) }),
  };
}

export function formatFault(fault: Fault): string {
  const { kind, chip, byte, bit, forNs, clocks, tries, transfer } = fault;
  const words = [
    kind,
    chip,
    byte !== undefined && `byte ${byte}`,
    bit !== undefined && `bit ${bit}`,
    forNs !== undefined && `for ${spellTime(forNs)}`,
    clocks !== undefined && `for ${plural(clocks, 'clock')}`,
    tries !== undefined && `${clocks ? 'or' : 'for'} ${tries} ${tries === 1 ? 'try' : 'tries'}`,
    transfer !== undefined && `in transfer ${transfer}`,
  ];
  return words.filter(Boolean).join(' ');
}
