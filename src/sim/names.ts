import { distance } from 'fastest-levenshtein';
import { InputError, quote } from './errors.js';

const MAX_LISTED = 12;
const MAX_TYPO_DISTANCE = 2;

function nearest(name: string, known: readonly string[]): string | undefined {
  const wanted = name.toLowerCase().slice(0, 80);
  const cost = (candidate: string): number => {
    const lower = candidate.toLowerCase();
    // "code" is nearer to "max8738.code" than to "vcom".
    return lower.endsWith(`.${wanted}`) ? 0 : distance(wanted, lower);
  };
  return [...known].sort((a, b) => cost(a) - cost(b))[0];
}

/** The error for a name that is not among `known`; it offers the nearest. */
export function unknownName(kind: string, name: string, known: Iterable<string>): InputError {
  const names = [...known];
  const best = nearest(name, names);
  const problem = `Unknown ${kind} ${quote(name)}.`;
  if (best === undefined) return new InputError(problem, 'There is none here; remove it.');
  const list = names.length > 1 && names.length <= MAX_LISTED ? ` Known: ${names.join(', ')}.` : '';
  return new InputError(problem, `Did you mean "${best}"?${list}`);
}

/** As `pickEntry`, for a part number: one that is far from all is another part, not a typo. */
export function pickPart<T>(
  kind: string,
  name: string,
  table: Readonly<Record<string, T>>,
): [string, T] {
  const names = Object.keys(table);
  if (findName(name, names) !== undefined) return pickEntry(kind, name, table);
  const best = nearest(name, names) ?? '';
  const [given, known] = [name.toLowerCase(), best.toLowerCase()];
  const near = known.startsWith(given) || distance(given, known) <= MAX_TYPO_DISTANCE;
  throw new InputError(
    `Unknown ${kind} ${quote(name)}.`,
    `${near ? `Did you mean "${best}"? ` : ''}Known: ${names.join(', ')}. To add a part, describe it in a part file: see docs/adding-a-chip.md.`,
  );
}

/** The proper spelling of `name`, which may be in any letter case. */
export function findName<T extends string>(name: string, known: Iterable<T>): T | undefined {
  const wanted = name.toLowerCase();
  for (const candidate of known) if (candidate.toLowerCase() === wanted) return candidate;
  return undefined;
}

/** As `findName`, but an unknown name is an error. */
export function pickName<T extends string>(kind: string, name: string, known: readonly T[]): T {
  const found = findName(name, known);
  if (found === undefined) throw unknownName(kind, name, known);
  return found;
}

/** The entry of `table` that `name` spells, in any letter case. */
export function pickEntry<T>(
  kind: string,
  name: string,
  table: Readonly<Record<string, T>>,
): [string, T] {
  const key = pickName(kind, name, Object.keys(table));
  return [key, table[key] as T];
}
