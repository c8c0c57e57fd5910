/** Where in a user's file something was written. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  /** In firmware: the calls that led here, innermost first. */
  readonly callers?: readonly Place[];
}

/** A file's name or other text of a user's, on one line and with no terminal controls. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, '?');

export function formatPlace({ file, line }: Place): string {
  return line === undefined ? printable(file) : `${printable(file)}:${line}`;
}

/** A message may quote a key, a path or another program's output, with its lines and tabs. */
const TERMINAL_CONTROLS = /[^\P{Cc}\n\t]/gu;

/** The call or an input was wrong. The command prints the message alone and exits with status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /** `problem` and `remedy` are whole sentences. */
  constructor(
    readonly problem: string,
    readonly remedy: string,
    readonly place?: Place,
  ) {
    const text = `${problem} ${remedy}`.replace(TERMINAL_CONTROLS, '?');
    super(place ? `${formatPlace(place)}: ${text}` : text);
  }
}

/** Compares the name, since a user's chip may have been built on another copy of this package. */
export function isInputError(error: unknown): error is InputError {
  return error instanceof Error && error.name === 'InputError';
}

/** Gives an InputError its place, unless it already has one. */
export function placed(error: unknown, place: Place | undefined): unknown {
  if (!isInputError(error) || error.place || !place) return error;
  return new InputError(error.problem, error.remedy, place);
}

/** Runs `action`, and gives `place` to any InputError that it throws. */
export function at<T>(place: Place | undefined, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw placed(error, place);
  }
}

/** Quotes a user's text for a message: short, on one line, and with no terminal controls. */
export function quote(text: string): string {
  const short = text.length > 60 ? `${text.slice(0, 57)}...` : text;
  return `"${printable(short)}"`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
