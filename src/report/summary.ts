/** A result, for the terminal. */
import type { Board } from '../board/board.js';
import { formatValue } from '../board/signal.js';
import type { Chip } from '../chips/chip.js';
import { firstFew, snapshotOf } from '../chips/snapshot.js';
import { formatTail, lastLines, type OutputTail } from '../run/output-tail.js';
import { printable } from '../sim/errors.js';
import { formatTime, plural } from '../sim/units.js';
import { occurrenceLines, timesOf } from './occurrence-lines.js';
import { assumedText, causeOf, type Outcome, type Problem, type Result } from './result.js';
import { type Terminal, wrap } from './terminal.js';

/** The nets that the summary shows, where the board has them. */
const HEADLINE_NETS = ['vcom', 'vout', 'iled'];
const MAX_OCCURRENCES = 10;
const MAX_DETAILS = 3;
const MAX_OUTPUT_LINES = 2;

function printProblem(problem: Problem, { untimed }: Result, terminal: Terminal): void {
  const { red, yellow, dim, bold } = terminal.colours;
  const { level, name, place, timeNs, count, message } = problem;
  if (level === 'note') return terminal.line(`${dim(level)}  ${message}`);
  const paint = { failed: red, error: red, warning: yellow, allowed: dim }[level];
  const when = untimed || timeNs === undefined ? [] : [`at ${formatTime(timeNs)}`];
  const finding = level === 'failed' ? [] : [bold(name), ...when];
  terminal.line([place, paint(level), ...finding, ...timesOf(count)].filter(Boolean).join('  '));
  if (level === 'allowed') return;
  terminal.line(level === 'failed' ? message.replace(/^/gm, '  ') : wrap(message).join('\n'));
  const listing = { limit: MAX_OCCURRENCES, untimed, hint: '--report and --json list more' };
  for (const line of occurrenceLines(problem, listing))
    terminal.line(dim(line.replace(/^/gm, '  ')));
}

/** The failures, findings and notes. */
export function printProblems(result: Result, terminal: Terminal): void {
  for (const problem of result.problems) printProblem(problem, result, terminal);
  const cause = causeOf(result.problems);
  if (cause !== undefined) terminal.line(cause);
}

function chipState(chip: Chip): string[] {
  const { id, label, parts } = chip;
  const { nvm } = parts;
  const facts = firstFew(
    snapshotOf(chip).settings,
    ({ signal, value }) => `${signal.slice(id.length + 1)} ${value}`,
  );
  if (nvm?.bytes.length === 1) facts.push(`${nvm.name} holds ${nvm.stored.value}`);
  if (nvm) {
    const page = nvm.pageSize ? `, the most worn page ${nvm.mostWrites}` : '';
    const rating = nvm.endurance === Infinity ? '' : `${page} of ${nvm.endurance} rated`;
    facts.push(plural(nvm.writes.value, 'store') + rating);
  }
  return facts.length > 0 ? [`${label}: ${facts.join(', ')}`] : [];
}

function printAssumptions({ assumptions }: Result, terminal: Terminal): void {
  if (assumptions.length > 0) terminal.line(terminal.colours.dim(assumedText(assumptions)));
}

/** The board's final state, and which assumed behaviours the run relied on. */
export function printState(board: Board, result: Result, terminal: Terminal): void {
  const nets = HEADLINE_NETS.filter((name) => board.signals.has(name)).map((name) => {
    const signal = board.signals.named(name);
    return `${name} = ${formatValue(signal, signal.get())}`;
  });
  const facts = [...board.chips.flatMap(chipState), ...nets];
  if (facts.length > 0) terminal.line(facts.join('; '));
  printAssumptions(result, terminal);
}

/** One line: whether it passed. */
export function printStatus({ title, status, facts }: Result, terminal: Terminal): void {
  const { red, green, yellow } = terminal.colours;
  const passed = status === 'pass' || status === 'warn';
  const word = passed ? (status === 'pass' ? green : yellow)('PASS') : red('FAIL');
  terminal.line([word, printable(title), facts.join(', ')].filter(Boolean).join('  '));
}

function printOutput(tail: OutputTail | undefined, indent: string, terminal: Terminal): void {
  // A program's output must not send escape codes to the terminal.
  for (const line of tail ? formatTail(tail).split('\n') : [])
    terminal.line(terminal.colours.dim(`${indent}| ${line.replace(/(?!\t)\p{Cc}/gu, '?')}`));
}

function printOutcome(outcome: Outcome, terminal: Terminal, inFull: boolean): void {
  const { green, yellow, red, dim } = terminal.colours;
  const { status, summary, label, cases, notes, details, output, command } = outcome;
  const indent = '      ';
  const paint = { pass: green, warn: yellow, fail: red }[status];
  terminal.line(`${paint(status.toUpperCase())}  ${summary}`);
  terminal.line(wrap(`${plural(cases, 'case')}: ${label}`, indent).join('\n'));
  for (const note of notes) terminal.line(dim(indent + note));
  if (status === 'pass' && !inFull) return;
  const shown = inFull ? details : details.slice(0, MAX_DETAILS);
  for (const detail of shown) terminal.line(dim(wrap(detail, indent).join('\n')));
  if (shown.length < details.length)
    terminal.line(dim(`${indent}And ${details.length - shown.length} more.`));
  printOutput(lastLines(output ?? {}, inFull ? Infinity : MAX_OUTPUT_LINES), indent, terminal);
  if (command !== undefined) terminal.line(`${indent}${command}`);
}

/** `inFull`: every message, also of the cases that passed. */
export function printSweep(result: Result, terminal: Terminal, inFull: boolean): void {
  const outcomes = result.sweep?.outcomes ?? [];
  for (const outcome of outcomes) printOutcome(outcome, terminal, inFull);
  if (outcomes.length > 0) terminal.line();
  else if (result.status === 'fail') printOutput(result.output, '', terminal);
  printProblems(result, terminal);
  printAssumptions(result, terminal);
  printStatus(result, terminal);
}
