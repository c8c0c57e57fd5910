/** The rows of a board's `sequence`, as they are read from its description. */
import { InputError, quote } from '../sim/errors.js';
import { formatTime, parseTime } from '../sim/units.js';
import type { RowDescription } from './description.js';
import type { Written } from './plan.js';

/** "avdd above 7V". The level stays as it was written, since only the board knows its unit. */
export interface Condition {
  readonly signal: string;
  readonly side: 'above' | 'below';
  readonly level: string;
}

export interface SequenceRow {
  readonly name: string;
  readonly from: Written<Condition>;
  readonly to: Written<Condition>;
  readonly minNs: number;
  readonly maxNs: number;
}

const ROW_NAME = /^[\w.+-]{1,64}$/;
const CONDITION = /^(\S+)\s+(above|below)\s+(\S.*)$/i;

export const formatCondition = ({ signal, side, level }: Condition): string =>
  `${signal} ${side} ${level}`;

/** "at least 200 ms", "100 ms to 1 s" */
export function allowedFor({ minNs, maxNs }: SequenceRow): string {
  if (maxNs === Infinity) return `at least ${formatTime(minNs)}`;
  return `${minNs === 0 ? 'at most' : `${formatTime(minNs)} to`} ${formatTime(maxNs)}`;
}

function parseCondition(text: string): Condition {
  const [, signal, side, level] = CONDITION.exec(text.trim()) ?? [];
  if (signal && side && level)
    return { signal, side: side.toLowerCase() === 'above' ? 'above' : 'below', level };
  throw new InputError(
    `Cannot read ${quote(text)}.`,
    'Write a signal, "above" or "below", and a level: avdd above 7V.',
  );
}

/** `read` runs an action, with the place of one of the row's keys for its errors. */
export function planRow(
  row: RowDescription,
  read: <T>(key: keyof RowDescription, action: () => T) => Written<T>,
): SequenceRow {
  const name = read('name', () => {
    if (ROW_NAME.test(String(row.name))) return String(row.name);
    throw new InputError(
      `${quote(String(row.name))} cannot be the name of an interval.`,
      'Use one word of letters and digits, such as T2.',
    );
  }).value;
  const minNs = read('min', () => parseTime(String(row.min ?? 0))).value;
  const maxNs = read('max', () => {
    const limitNs = row.max === undefined ? Infinity : parseTime(String(row.max));
    if (limitNs >= minNs) return limitNs;
    throw new InputError(
      `The max of ${name}, ${formatTime(limitNs)}, is under its min of ${formatTime(minNs)}.`,
      'No run could pass: correct one of them.',
    );
  }).value;
  const condition = (key: 'from' | 'to') => read(key, () => parseCondition(row[key]));
  return { name, from: condition('from'), to: condition('to'), minNs, maxNs };
}
