/** Checks a board or part file against its schema, and words the first error for a user. */
import type * as z from 'zod/mini';
import { InputError } from '../sim/errors.js';
import { unknownName } from '../sim/names.js';
import type { Origin, Path } from './planner.js';

const KINDS: Record<string, string> = {
  object: 'a set of `name: value` entries',
  record: 'a set of `name: value` entries',
  array: 'a list',
  string: 'a name',
  boolean: 'true or false',
};

interface Shaped {
  readonly def: {
    readonly innerType?: Shaped;
    readonly element?: Shaped;
    readonly valueType?: Shaped;
    readonly options?: readonly Shaped[];
    readonly shape?: Readonly<Record<string, Shaped>>;
  };
}

/** The keys that the schema takes at `path`. */
function keysAt({ def }: Shaped, path: Path): string[] {
  const [key, ...rest] = path;
  const wrapped = def.innerType ?? def.options?.at(-1);
  if (wrapped) return keysAt(wrapped, path);
  if (key === undefined) return Object.keys(def.shape ?? {});
  const inner = def.element ?? def.valueType ?? def.shape?.[String(key)];
  return inner ? keysAt(inner, rest) : [];
}

/** A kind of YAML file. */
interface Format<T> {
  readonly noun: string;
  readonly version: number;
  readonly schema: z.ZodMiniType<T>;
}

function shapeError(
  issue: z.core.$ZodIssue,
  { noun, schema }: Format<unknown>,
  { locate }: Origin,
): InputError {
  const { path } = issue;
  if (issue.code === 'unrecognized_keys') {
    const [key = ''] = issue.keys;
    const { problem, remedy } = unknownName('key', key, keysAt(schema as Shaped, path));
    return new InputError(problem, remedy, locate?.([...path, key]));
  }
  const subject = path.length > 0 ? `\`${path.map(String).join('.')}\`` : `The ${noun}`;
  const wanted =
    issue.code === 'invalid_type' ? (KINDS[issue.expected] ?? issue.message) : issue.message;
  return new InputError(
    `${subject} is missing or of the wrong kind.`,
    `It should be ${wanted}.`,
    locate?.(path),
  );
}

/** A newer format may have keys that this one does not know, so its version is looked at first. */
function checkVersion(
  given: unknown,
  { noun, version }: Format<unknown>,
  { locate }: Origin,
): void {
  if (given === undefined || given === version || given === String(version)) return;
  throw new InputError(
    `This biastwin reads version ${version} of the ${noun} format, not ${JSON.stringify(given)}.`,
    'If the file is newer, upgrade biastwin.',
    locate?.(['version']),
  );
}

/** Checks that what a user gave has the shape of a format. A key with no value is left out. */
export function checkAgainst<T>(format: Format<T>, given: unknown, origin: Origin): T {
  const isTable = typeof given === 'object' && given !== null && !Array.isArray(given);
  const table = isTable
    ? Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null))
    : undefined;
  checkVersion(table?.version, format, origin);
  const parsed = format.schema.safeParse(table ?? given);
  if (parsed.success) return parsed.data;
  // A misspelt key also makes the right one missing, and is the more useful error.
  const { issues } = parsed.error;
  throw shapeError(
    issues.find(({ code }) => code === 'unrecognized_keys') ?? (issues[0] as z.core.$ZodIssue),
    format,
    origin,
  );
}
