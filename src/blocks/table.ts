import type { Reply } from '../i2c/device.js';
import { unknownName } from '../sim/names.js';
import {
  BUSY,
  BYTE,
  type Effect,
  type Guard,
  type Protocol,
  type Rule,
  STORED,
} from './protocol.js';

/** A protocol with its names turned into indices, which is what the interpreter runs. */
export interface Table {
  /** Where each cell is in the state. */
  readonly index: ReadonlyMap<string, number>;
  readonly start: readonly Entry[];
  readonly stop: readonly Entry[];
  readonly broken: readonly Entry[];
  readonly brokenRead: readonly Entry[];
  readonly addressWrite: readonly Entry[];
  readonly addressRead: readonly Entry[];
  readonly read: readonly Entry[];
}

interface Test {
  readonly cell: number;
  readonly shift: number;
  readonly mask: number;
  /** The cell to compare with, or -1 to compare with `value`. */
  readonly other: number;
  readonly value: number;
  readonly is: boolean;
}

export interface Action {
  readonly effect: Effect;
  readonly to: number;
  readonly from: number;
  /** For a copy or a load, which all come to `to = to & keep | from >> shift & mask | value`. */
  readonly bits: Readonly<Record<'keep' | 'shift' | 'mask' | 'value', number>> | undefined;
}

export interface Entry {
  readonly rule: Rule;
  readonly tests: readonly Test[];
  readonly then: readonly Action[];
  readonly onAck: readonly Action[];
  readonly next: readonly Entry[] | undefined;
  /** Precomputed, if the rule's reply is constant. */
  readonly reply: Reply | undefined;
  used: boolean;
}

/** The built-in cells come first. */
export const BYTE_INDEX = 0;
export const BUSY_INDEX = 1;
export const STORED_INDEX = 2;

export function lookUp<T>(kind: string, map: ReadonlyMap<string, T>, name: string): T {
  const found = map.get(name);
  if (found === undefined) throw unknownName(kind, name, map.keys());
  return found;
}

function bitsOf(effect: Effect): Action['bits'] {
  if (effect.kind === 'copy')
    return { keep: 0, shift: effect.from.shift, mask: effect.from.mask, value: 0 };
  if (effect.kind !== 'load' && effect.kind !== 'loadBits') return undefined;
  const keep = effect.kind === 'load' ? 0 : ~effect.mask;
  return { keep, shift: 0, mask: 0, value: effect.value };
}

export function tableOf(protocol: Protocol, conditions: readonly string[]): Table {
  const names = [BYTE, BUSY, STORED, ...conditions, ...Object.keys(protocol.cells)];
  const index = new Map(names.map((name, position) => [name, position]));
  const cell = (name: string): number => lookUp('protocol cell', index, name);
  const lists = new Map(Object.keys(protocol.write).map((name): [string, Entry[]] => [name, []]));

  const test = ({ field, equals, is }: Guard): Test => ({
    cell: cell(field.cell),
    shift: field.shift,
    mask: field.mask,
    other: typeof equals === 'string' ? cell(equals) : -1,
    value: typeof equals === 'string' ? 0 : equals,
    is,
  });
  const isByte = (value: number): Test =>
    test({ field: { cell: BYTE, shift: 0, mask: 0xff }, equals: value, is: true });
  const action = (effect: Effect): Action => ({
    effect,
    to: 'to' in effect ? cell(effect.to) : -1,
    from:
      'from' in effect ? cell(effect.kind === 'copy' ? effect.from.cell : effect.from) : BYTE_INDEX,
    bits: bitsOf(effect),
  });
  const row = (rule: Rule): Entry => ({
    rule,
    tests: [
      ...(rule.byte === undefined ? [] : [isByte(rule.byte)]),
      ...(rule.when ?? []).map(test),
    ],
    then: (rule.then ?? []).map(action),
    onAck: (rule.onAck ?? []).map(action),
    next: rule.next === undefined ? undefined : lookUp('list of rules', lists, rule.next),
    reply:
      typeof rule.says === 'function' || rule.stretch || rule.awaits || rule.ignored
        ? undefined
        : { nack: rule.nack, text: rule.says },
    used: false,
  });
  const rows = (rules: readonly Rule[] = []): Entry[] => rules.map(row);

  for (const [name, list] of lists) list.push(...rows(protocol.write[name]));
  return {
    index,
    start: rows(protocol.start),
    stop: rows(protocol.stop),
    broken: rows(protocol.broken),
    brokenRead: rows(protocol.brokenRead),
    addressWrite: rows(protocol.addressWrite),
    addressRead: rows(protocol.addressRead),
    read: rows(protocol.read),
  };
}

/** The first row whose tests all pass. */
export function match(rows: readonly Entry[], state: Uint8Array): Entry | undefined {
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at] as Entry;
    if (passes(row.tests, state)) return row;
  }
  return undefined;
}

function passes(tests: readonly Test[], state: Uint8Array): boolean {
  for (let at = 0; at < tests.length; at++) {
    const { cell, shift, mask, other, value, is } = tests[at] as Test;
    const field = ((state[cell] as number) >> shift) & mask;
    if ((field === (other < 0 ? value : (state[other] as number))) !== is) return false;
  }
  return true;
}

/** Does an action that only changes a cell, and returns whether it was one. */
export function changeCell({ effect, to, from, bits }: Action, state: Uint8Array): boolean {
  if (bits === undefined) return effect.kind === 'step' && stepCell(effect, to, state);
  const { keep, shift, mask, value } = bits;
  state[to] = ((state[to] as number) & keep) | (((state[from] as number) >> shift) & mask) | value;
  return true;
}

function stepCell(
  { by, max, wrap }: Effect & { kind: 'step' },
  to: number,
  state: Uint8Array,
): true {
  const next = (state[to] as number) + by;
  if (next >= 0 && next <= max) state[to] = next;
  else if (wrap) state[to] = next < 0 ? max : 0;
  return true;
}
