import { at } from '../../sim/errors.js';

/** Runs `action`, and names the flag in any `InputError` that it throws. */
export const inFlag = <T>(flag: string, action: () => T): T => at({ file: flag }, action);

/** Parses a flag's value, if the flag was given. */
export const readFlag = <T>(
  flag: string,
  text: string | undefined,
  parse: (text: string) => T,
): T | undefined => (text === undefined ? undefined : inFlag(flag, () => parse(text)));
