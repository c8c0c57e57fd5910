import type { Board } from '../board/board.js';
import { formatValue } from '../board/signal.js';
import { formatTransaction, meaningOf } from '../i2c/transaction.js';
import { formatTime, plural } from '../sim/units.js';
import type { Outcome } from '../trace/player.js';
import { formatStatement } from '../trace/print.js';
import type { Terminal } from './terminal.js';

const TIME_WIDTH = 12;
const LINE_WIDTH = 44;

/** "vcom = 2.992 V", for a line that read a signal. */
export function readingOf(
  board: Board,
  { line: { statement }, value }: Outcome,
): string | undefined {
  if (value === undefined || !('signal' in statement)) return undefined;
  const signal = board.signals.named(statement.signal);
  return `${signal.name} = ${formatValue(signal, value)}`;
}

/** Prints each line as it was played, with its meaning to the chips. */
export function transcriber(board: Board, terminal: Terminal): (outcome: Outcome) => void {
  const { dim, red, green } = terminal.colours;
  const row = (timeNs: number, text: string, comment: string): void => {
    const time = dim(formatTime(timeNs).padStart(TIME_WIDTH));
    terminal.queue(`${time}  ${comment === '' ? text : `${text.padEnd(LINE_WIDTH)}  ${comment}`}`);
  };
  return (outcome) => {
    const { line, timeNs, played, attempts, failure, value } = outcome;
    const { statement } = line;
    if (played) {
      const [text, meaning] = [formatTransaction(played), meaningOf(played)];
      const verdict = failure === undefined ? '' : `${red('FAILED')} `;
      if (attempts === undefined) return row(timeNs, text, verdict + meaning);
      const polled = `${plural(attempts, 'attempt')} in ${formatTime(board.clock.now - timeNs)}`;
      return row(timeNs, `poll ${text}`, `${verdict}${polled}${meaning && `; ${meaning}`}`);
    }
    const comments = failure === undefined ? [] : [red('FAILED')];
    if (statement.kind === 'get') return row(timeNs, readingOf(board, outcome) ?? '', '');
    if (statement.kind === 'expect' && value !== undefined) {
      if (failure === undefined) comments.push(green('ok'));
      comments.push(formatValue(board.signals.named(statement.signal), value));
      if (board.clock.now > timeNs) comments.push(`after ${formatTime(board.clock.now - timeNs)}`);
    }
    row(timeNs, formatStatement(statement), comments.join(' '));
  };
}
