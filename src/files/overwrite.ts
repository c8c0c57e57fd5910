/** Keeps an output flag from replacing a file that is not an earlier output of its kind. */
import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { InputError } from '../sim/errors.js';
import { isRecording, isScenarioText } from '../trace/record/recognise.js';
import { isStream } from './atomic-file.js';
import { realPath } from './real-path.js';
import { withFile } from './file-error.js';
import { headOf } from './file-head.js';

const HEAD_BYTES = 1 << 16;

interface Kind {
  readonly noun: string;
  readonly extensions: readonly string[];
  /** Whether a file that begins with this text is such an output. */
  readonly is: (head: string) => boolean;
}

const KINDS = {
  json: { noun: 'a verdict', extensions: ['.json'], is: (head) => head.startsWith('{"ok":') },
  junit: {
    noun: 'JUnit XML',
    extensions: ['.xml'],
    is: (head) => /^\s*(<\?xml[^>]*>\s*)?<testsuite/.test(head),
  },
  recording: { noun: 'a recording', extensions: ['.i2c'], is: isRecording },
  golden: { noun: 'a .i2c trace', extensions: ['.i2c'], is: isScenarioText },
  vcd: {
    noun: 'a VCD that biastwin wrote',
    extensions: ['.vcd'],
    is: (head) => /^\$version\s+biastwin\b/m.test(head),
  },
  report: {
    noun: 'a report',
    extensions: ['.html', '.htm'],
    is: (head) => head.startsWith('<!doctype html>') && head.includes('<title>biastwin</title>'),
  },
} as const satisfies Record<string, Kind>;

export interface Target {
  readonly flag: string;
  readonly file: string | undefined;
  readonly kind: keyof typeof KINDS;
}

/** The files that a command reads, by their role, such as "the board". */
export type Inputs = Readonly<Record<string, string | readonly string[] | undefined>>;

/** Equal for two names of one file, through symbolic and hard links. */
function identityOf(file: string): string {
  try {
    const { dev, ino } = statSync(file, { bigint: true });
    if (ino !== 0n) return `${dev}:${ino}`;
  } catch {
    // It is not there yet, or is a word of a command and no path at all.
  }
  return realPath(file);
}

function firstLinesOf(file: string): string {
  const bytes = headOf(file, HEAD_BYTES);
  const text = bytes.toString(bytes[0] === 0xff ? 'utf16le' : 'utf8').replace(/^\ufeff/, '');
  return bytes.length < HEAD_BYTES ? text : text.replace(/\n.*$/, '');
}

/** A word or two under the right extension, as `echo` leaves it, is safe to replace. */
const isPlaceholder = (file: string, head: string, { extensions }: Kind): boolean =>
  extensions.includes(extname(file).toLowerCase()) &&
  /^([\w ,.'-]{1,80}|\{\})$/.test(head.trim()) &&
  !isScenarioText(head);

function checkKind(file: string, { flag, kind: name }: Target): void {
  const kind: Kind = KINDS[name];
  const head = firstLinesOf(file);
  if (head.trim() === '' || kind.is(head) || isPlaceholder(file, head, kind)) return;
  throw new InputError(
    `${flag} would overwrite this file, which is not ${kind.noun}.`,
    `Give ${flag} a file of its own. To replace this one, delete it first.`,
    { file },
  );
}

/** Whether this is an ordinary file that holds an output of this kind. */
export function isEarlierOutput(file: string, kind: Target['kind']): boolean {
  const existing = withFile(file, 'read', () => statSync(file, { throwIfNoEntry: false }));
  return !!existing && !isStream(file, existing) && KINDS[kind].is(firstLinesOf(file));
}

/** Refuses to write a file that the command reads, writes twice, or that is of another kind. */
export function refuseOverwrites(targets: readonly Target[], inputs: Inputs): void {
  const written = targets.flatMap(({ file, ...rest }) => (file ? [{ file, ...rest }] : []));
  if (written.length === 0) return;
  const roles = new Map<string, string>();
  for (const [role, files = []] of Object.entries(inputs))
    for (const file of [files].flat()) roles.set(identityOf(file), role);
  for (const target of written) {
    const { flag, file } = target;
    const existing = withFile(file, 'write', () => statSync(file, { throwIfNoEntry: false }));
    if (isStream(file, existing)) continue;
    const role = roles.get(identityOf(file));
    if (role !== undefined) {
      const problem = `${flag} would overwrite this file, which is also ${role}.`;
      throw new InputError(problem, 'Name another.', { file });
    }
    if (existing) checkKind(file, target);
    roles.set(identityOf(file), flag);
  }
}
