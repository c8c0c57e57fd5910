/** A row of a datasheet's register table: as it is written, and with its masks worked out. */
import { InputError, type Place, quote } from '../../sim/errors.js';
import { hex } from '../../sim/units.js';

export const ACCESSES = ['read-write', 'read', 'read-to-clear', 'self-clearing'] as const;
export type Access = (typeof ACCESSES)[number];

export interface FieldSpec {
  readonly mask: number;
  /** The default is the register's. */
  readonly access?: Access;
  readonly text?: string;
}

export interface RegisterSpec {
  /** The pointer's value for it. */
  readonly at: number;
  readonly name: string;
  readonly text?: string;
  /** Which of the chip's addresses it is behind, counted from 0. */
  readonly bank?: number;
  readonly bytes?: number;
  /** It is bits and not a number, so it is shown in hex. The default is true if it has fields. */
  readonly inHex?: boolean;
  /** The bits that exist. The others are reserved. */
  readonly mask?: number;
  /** What it holds at power-up; for its stored bits, on a new part. */
  readonly reset?: number;
  readonly access?: Access;
  /** It is kept in NVM, or these bits of it are. */
  readonly stored?: boolean | number;
  /** Where those bits are in NVM, if they are one byte of a wider word there. */
  readonly storedAt?: number;
  /** Writing all of these bits starts a store; or `any` write does. */
  readonly stores?: number | 'any';
  /** How long a self-clearing bit stays set: by default no time, and `Infinity` if the chip decides. */
  readonly clearsAfterNs?: number;
  /**
   * Read-only bits that a write which sets a self-clearing bit clears: a "done" flag. One byte
   * only.
   */
  readonly clearedByCommand?: number;
  /** The chip changes it itself. Firmware polls a `status`, and reads a `result` once. */
  readonly shows?: 'status' | 'result';
  readonly fields?: Readonly<Record<string, FieldSpec>>;
}

/** Each of its numbers but the first three is a mask, or a value of the whole register. */
export interface Register extends Pick<
  RegisterSpec,
  'name' | 'text' | 'stores' | 'storedAt' | 'clearedByCommand' | 'shows'
> {
  readonly at: number;
  readonly bank: number;
  readonly bytes: number;
  readonly inHex: boolean;
  readonly mask: number;
  readonly reset: number;
  readonly writable: number;
  readonly clearedByRead: number;
  readonly selfClearing: number;
  readonly stored: number;
  readonly clearsAfterNs: number;
  readonly fields: Readonly<Record<string, FieldSpec>>;
}

export const WIDEST_REGISTER = 4;

/** Where a key of the register at this position was written. */
type Locate = (position: number, ...keys: string[]) => Place | undefined;

export const both = (a: number, b: number): number => (a & b) >>> 0;
export const without = (a: number, b: number): number => (a & ~b) >>> 0;
export const either = (a: number, b: number): number => (a | b) >>> 0;

export const fieldOf = (value: number, mask: number): number =>
  both(value, mask) >>> (31 - Math.clz32(mask & -mask));

export const withField = (value: number, mask: number, field: number): number =>
  either(without(value, mask), both(field << (31 - Math.clz32(mask & -mask)), mask));

function resolve(spec: RegisterSpec, locate: (...keys: string[]) => Place | undefined): Register {
  const { at, name, text, storedAt, bank = 0, bytes = 1, reset = 0, stores, fields = {} } = spec;
  const whole = 2 ** (8 * bytes) - 1;
  const { mask = whole, stored = false, access = 'read-write', clearsAfterNs = 0 } = spec;
  const within = (value: number, allowed: number, remedy: string, ...keys: string[]): void => {
    if (value <= whole && without(value, allowed) === 0) return;
    const problem = `In ${name}, ${keys.at(-1)} is ${hex(value)}h, which has bits outside ${hex(allowed)}h.`;
    throw new InputError(problem, remedy, locate(...keys));
  };
  const widen = 'Correct it, or widen the register with `bytes` and `mask`.';
  within(mask, whole, 'Correct it, or widen the register with `bytes`.', 'mask');
  within(reset, mask, widen, 'reset');
  if (typeof stores === 'number') within(stores, whole, widen, 'stores');
  if (typeof stored === 'number') within(stored, mask, widen, 'stored');
  let unnamed = mask;
  for (const [field, { mask: bits }] of Object.entries(fields)) {
    within(bits, unnamed, 'Fields must lie within the mask, and not overlap.', 'fields', field);
    unnamed = without(unnamed, bits);
  }
  const having = (...kinds: Access[]): number =>
    [...Object.values(fields), { mask: unnamed, access }]
      .filter((field) => kinds.includes(field.access ?? access))
      .reduce((sum, field) => either(sum, field.mask), 0);
  const selfClearing = either(having('self-clearing'), typeof stores === 'number' ? stores : 0);
  const writable = either(having('read-write'), selfClearing);
  if (stores !== undefined && having('read-write', 'self-clearing') === 0 && mask !== 0)
    throw new InputError(
      `${name} cannot be written, so it cannot start a store.`,
      'Remove `access` or `stores`.',
      locate('stores'),
    );
  return {
    ...{ at, name, text, bank, bytes, mask, reset, stores, fields, clearsAfterNs },
    ...{ storedAt, clearedByCommand: spec.clearedByCommand },
    inHex: spec.inHex ?? Object.keys(fields).length > 0,
    shows: spec.shows ?? (clearsAfterNs > 0 || having('read-to-clear') ? 'status' : undefined),
    ...{ writable, selfClearing, clearedByRead: having('read-to-clear') },
    stored: without(stored === true ? mask : Number(stored), selfClearing),
  };
}

/** Works out each register's masks, and rejects an inconsistent table. */
export function resolveRegisters(
  specs: readonly RegisterSpec[],
  locate: Locate = () => undefined,
): Register[] {
  const taken = new Map<string, string>();
  return specs.map((spec, position) => {
    const register = resolve(spec, (...keys) => locate(position, ...keys));
    const { name, at, bank } = register;
    const other = taken.get(`${bank} ${at}`);
    if (other !== undefined) {
      const problem = `${quote(name)} and ${quote(other)} are both at ${hex(at)}h.`;
      throw new InputError(problem, 'Give each register its own address.', locate(position, 'at'));
    }
    taken.set(`${bank} ${at}`, name);
    return register;
  });
}
