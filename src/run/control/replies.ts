/** The replies that are the same whether or not the run has ended. */
import type { Board } from '../../board/board.js';
import { verdictOf } from '../../board/verdict.js';
import { InputError, isInputError, messageOf } from '../../sim/errors.js';
import { parseLine } from '../../trace/parse.js';

export const errorReply = (message: string, word = 'error'): string =>
  `${word} ${message.replace(/\p{Cc}+/gu, ' ')}`;

export const STOPPED = errorReply('It was stopped.');

/** After this line, one that was played and did not hold is answered `failed`, and not `error`. */
export const MARK_FAILURES = 'mark failures';

export const isMarkLine = (text: string): boolean => text.trim().toLowerCase() === MARK_FAILURES;

const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** In ASCII, which is all that a VISA library reads unless it is told otherwise. */
export const jsonReply = (value: unknown): string =>
  `ok ${JSON.stringify(value).replace(/[^ -~]/g, escaped)}`;

/** A line that is one word, in lower case and without its comment. */
export const wordOf = (text: string): string | undefined =>
  /^\s*([*\w]+\??)\s*(?:#.*)?$/.exec(text)?.[1]?.toLowerCase();

/** SCPI has no true or false. */
function readings(board: Board, list: string): string {
  const names = list.split(/[\s,]+/).filter(Boolean);
  if (names.length === 0) throw new InputError('get? names no signal.', 'Write get? vcom.');
  return names.map((name) => Number(board.get(name))).join(',');
}

/** For a line that only asks: how to answer it. Undefined for any other line. */
export function queryOf(text: string, version: string): ((board: Board) => string) | undefined {
  const word = wordOf(text);
  if (word === 'findings') return (board) => jsonReply(verdictOf(board).findings);
  if (word === '*idn?')
    return ({ plan }) => `biastwin,${plan.name.replace(/[^ -~]|[,;]/g, '_')},0,${version}`;
  const list = /^\s*get\?([^#]*)/i.exec(text)?.[1];
  return list === undefined ? undefined : (board) => readings(board, list);
}

function signalAskedFor(text: string): string | undefined {
  try {
    const statement = parseLine(text)?.statement;
    return statement?.kind === 'get' ? statement.signal : undefined;
  } catch (error) {
    if (isInputError(error)) return undefined;
    throw error;
  }
}

/** Once the run has ended, the board can still be read. `remedy` goes with any other line's error. */
export function replyAfterRun(
  { board, version }: { readonly board: Board; readonly version: string },
  text: string,
  remedy: string,
): string {
  try {
    const query = queryOf(text, version);
    if (query) return query(board);
    if (isMarkLine(text) || /^\s*(#|$)/.test(text)) return 'ok';
    const signal = signalAskedFor(text);
    if (signal !== undefined) return `ok ${String(board.get(signal))}`;
    return errorReply(`The run has ended. ${remedy}`);
  } catch (error) {
    return errorReply(messageOf(error));
  }
}
