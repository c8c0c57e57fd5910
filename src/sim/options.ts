import { at } from './errors.js';

/** A command's flags, or a library call's options, with their values as they were given. */
export interface Given<Name extends string = string> {
  readonly values: { readonly [Key in Name]?: unknown };
  /** They are flags, and messages spell them so. */
  readonly asFlags: boolean;
}

export const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** Reads an option that may be absent, and names it in any error. */
export function readOption<Name extends string, T>(
  { values, asFlags }: Given<Name>,
  name: NoInfer<Name>,
  parse: (value: string | number) => T,
): T | undefined {
  const value = values[name] as string | number | null | undefined;
  if (value === undefined || value === null) return undefined;
  return at({ file: asFlags ? flagOf(name) : name }, () => parse(value));
}
