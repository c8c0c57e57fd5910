import { type Command, Option } from 'commander';
import { text as textFrom } from 'node:stream/consumers';
import { ControlClient } from '../../adapters/control/client.js';
import type { Verdict } from '../../board/verdict.js';
import { stderr, stdout } from '../../report/terminal.js';
import { isControlLine } from '../../run/control/control-client.js';
import { MARK_FAILURES, wordOf } from '../../run/control/replies.js';
import { at, InputError, type Place, quote } from '../../sim/errors.js';
import { parseLine } from '../../trace/parse.js';
import { Nesting } from '../../trace/repeat.js';

interface Flags {
  readonly control?: string;
  readonly token?: string;
  readonly value?: boolean;
}

const placeOf = (index: number): Place => ({ file: 'ctl', line: index + 1 });

/** A mistake in the last line must be reported before the first has stored anything. */
function check(lines: readonly string[]): void {
  const nesting = new Nesting();
  for (const [index, text] of lines.entries()) {
    if (at(placeOf(index), () => isControlLine(text))) continue;
    const line = parseLine(text, placeOf(index));
    if (line) nesting.add(line);
  }
  nesting.close();
}

/** `ctl get vcom` is one line whose quotes were left out, since `get` alone means nothing. */
function lacksQuotes(words: readonly string[]): boolean {
  if (words.length < 2 || words.some((word) => word === '-' || /\s/.test(word))) return false;
  if (words[0] === 'get?') return true;
  try {
    check(words);
    return false;
  } catch {
    return true;
  }
}

async function linesFrom(words: readonly string[]): Promise<string[]> {
  if (lacksQuotes(words)) return [words.join(' ')];
  const input = words.includes('-') ? await textFrom(process.stdin) : '';
  return words
    .map((word) => (word === '-' ? input : word))
    .flatMap((text) => text.replace(/[\r\n]+$/, '').split(/\r\n?|\n/));
}

function print(reply: string, { value }: Flags): void {
  if (!value) stdout.line(reply);
  else if (reply.startsWith('error')) stderr.line(reply);
  else if (reply !== 'ok') stdout.line(reply.replace(/^ok /, ''));
}

const isFailedVerdict = (text: string, reply: string): boolean =>
  wordOf(text) === 'verdict' &&
  reply.startsWith('ok ') &&
  !(JSON.parse(reply.slice('ok '.length)) as Verdict).ok;

async function sendLines(client: ControlClient, lines: string[], flags: Flags): Promise<void> {
  let refused: InputError | undefined;
  client.send([MARK_FAILURES, ...lines]);
  const firstReply = await client.reply();
  for (const [index, text] of lines.entries()) {
    // A twin that wants a token says so, and hangs up.
    const reply =
      index === 0 && firstReply !== 'ok' ? firstReply : await client.reply(text.includes('?'));
    print(reply.replace(/^failed/, 'error'), flags);
    if (reply.startsWith('failed') || isFailedVerdict(text, reply)) process.exitCode = 1;
    else if (reply.startsWith('error'))
      refused ??= new InputError(
        `The twin refused ${quote(text)}.`,
        'Its reply says what to do.',
        placeOf(index),
      );
  }
  if (refused) throw refused;
}

async function ctl(words: string[], flags: Flags): Promise<void> {
  const lines = await linesFrom(words);
  check(lines);
  if (!flags.control) {
    throw new InputError(
      'BIASTWIN_CONTROL is not set, so there is no twin to talk to.',
      'Run this under biastwin exec, or set it to the "control" address that biastwin serve prints.',
    );
  }
  const client = await ControlClient.connect(flags.control, flags.token || undefined);
  const interrupt = (signal: NodeJS.Signals): void => {
    client.close();
    setImmediate(() => process.kill(process.pid, signal));
  };
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    await sendLines(client, lines, flags);
  } finally {
    client.close();
  }
}

export function define(command: Command): void {
  command
    .description('send control lines to the twin that BIASTWIN_CONTROL names')
    .argument('<LINE...>', 'lines of the .i2c format, each in quotes; - reads standard input')
    .addOption(new Option('--control <HOST:PORT>', "the twin's address").env('BIASTWIN_CONTROL'))
    .addOption(new Option('--token <SECRET>', "the twin's token").env('BIASTWIN_TOKEN'))
    .option('--value', 'print only values and transactions, without "ok"; errors go to stderr')
    .addHelpText('after', "\nExample:\n  biastwin ctl 'power cycle' 'get vcom'")
    .action(ctl);
}
