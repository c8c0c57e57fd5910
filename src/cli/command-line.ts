/** Quotes a word for a POSIX shell, if it needs that. */
const shellWord = (word: string): string =>
  /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

export const commandLine = (words: readonly string[]): string =>
  ['biastwin', ...words].map(shellWord).join(' ');

/** The command that is running. Reports get shared, so it leaves out the value of `--token`. */
export function ownCommand(args = process.argv.slice(2)): string {
  const hidden = args.map((word, at) =>
    args[at - 1] === '--token' ? 'SECRET' : word.replace(/^(--token=).*/s, '$1SECRET'),
  );
  return commandLine(hidden);
}
