/** `--update`: brings a golden trace in line with a run, and leaves alone what means the same. */
import { Board } from '../../board/board.js';
import { perform } from '../../board/procedures.js';
import { parseSetting } from '../../board/signal.js';
import { at, isInputError, type Place } from '../../sim/errors.js';
import { compareTraces, type Comparison } from '../compare/compare.js';
import type { ExpectResult } from '../compare/final-expects.js';
import { type Trace, traceOf } from '../compare/trace.js';
import { parseLine } from '../parse.js';
import { formatPattern } from '../pattern.js';
import { Player } from '../player.js';
import { formatStatement } from '../print.js';
import { readScenario } from '../scenario.js';
import { type Expectation, isHeader, type Statement } from '../statement.js';
import { expectNet } from './final-nets.js';
import { matchInOrder } from './line-matching.js';
import { isRecorderComment, isScenarioText } from './recognise.js';

interface Text {
  readonly text: string;
  /** Undefined for a comment or a blank line. */
  readonly statement: Statement | undefined;
  /** Counted from 1. */
  readonly number: number;
}

export interface UpdateSpec {
  readonly file: string;
  /** The golden trace as it is, and the recording of the run. */
  readonly old: readonly string[];
  readonly recorded: readonly string[];
  /** The run, which has finished. */
  readonly live: Board;
  readonly actual: Trace;
  readonly exact: boolean;
  /** Called with the share of each comparison that has been done. */
  readonly onProgress?: (share: number) => void;
}

export interface Update {
  readonly lines: readonly string[];
  /**
   * The `expect` lines that a person wrote and that the run breaks. With any, the file must not be
   * written.
   */
  readonly broken: readonly { readonly message: string; readonly place: Place | undefined }[];
}

const CLOSING = ['wait', 'expect', 'expect-finding', 'allow', 'get'];

/** All up to the last action, and what only waits and checks after it. */
function split(lines: readonly string[], file: string): { body: Text[]; ending: Text[] } {
  const texts = lines.map((text, index) => ({
    text,
    statement: at({ file, line: index + 1 }, () => parseLine(text))?.statement,
    number: index + 1,
  }));
  const last = texts.findLastIndex(
    ({ statement }) => statement && !CLOSING.includes(statement.kind),
  );
  return { body: texts.slice(0, last + 1), ending: texts.slice(last + 1) };
}

/** The board may have changed since the old lines were written, and no longer take some of them. */
function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (isInputError(error)) return undefined;
    throw error;
  }
}

const hasComment = ({ text }: Text): boolean => /(^|\s)#/.test(text);

/** Whether the recorder could have written just this line. */
function isRecorded(line: Text, { signal: name, ...rest }: Expectation, board: Board): boolean {
  if (hasComment(line) || rest.comparison !== '=' || rest.withinNs !== undefined) return false;
  const signal = unlessRefused(() => board.signals.named(name));
  if (!signal) return true;
  if (!signal.net) return rest.tolerance === undefined && /^\d+$/.test(rest.value);
  const value = unlessRefused(() => Number(parseSetting(signal, rest.value)));
  return value !== undefined && line.text === formatStatement(expectNet(signal, value));
}

class Updater {
  private readonly old: ReturnType<typeof split>;
  private readonly recorded: ReturnType<typeof split>;
  private readonly results: ReadonlyMap<number | undefined, ExpectResult>;

  constructor(private readonly spec: UpdateSpec) {
    this.old = split(spec.old, spec.file);
    this.recorded = split(spec.recorded, spec.file);
    const results = unlessRefused(() => this.compare(spec.old).finalExpects) ?? [];
    this.results = new Map(results.map((one) => [one.line.place?.line, one]));
  }

  get broken(): Update['broken'] {
    return this.old.ending.flatMap((line) => {
      const { failure, line: { place } = {} } = this.results.get(line.number) ?? {};
      return failure === undefined || this.wasRecorded(line)
        ? []
        : [
            {
              message: `${failure}. This line was not recorded, so an update keeps it: correct or remove it.`,
              place,
            },
          ];
    });
  }

  /** Old times may not suit the new lines, so each way of keeping them is tried before it is taken. */
  get lines(): string[] {
    const whole = [...this.old.body.map(({ text }) => text), ...this.ending(true)];
    const repeats = this.old.body.some(({ statement }) => statement?.kind === 'repeat');
    if (repeats && this.works(whole, true)) return whole;
    for (const keepsWait of [true, false]) {
      const merged = [...this.body(true), ...this.ending(keepsWait)];
      if (this.works(merged, false)) return merged;
    }
    return [...this.body(false), ...this.ending(false)];
  }

  private wasRecorded(line: Text): boolean {
    const { statement } = line;
    return statement?.kind === 'expect' && isRecorded(line, statement, this.spec.live);
  }

  /** What a line means, whatever its time and spelling; undefined if a recording has no such line. */
  private keyOf({ statement }: Text): string | undefined {
    if (!statement || CLOSING.includes(statement.kind)) return undefined;
    if (statement.kind === 'poll' && !this.spec.exact)
      return `poll ${formatPattern(statement.pattern)}`;
    if (statement.kind !== 'set' && statement.kind !== 'ramp')
      return formatStatement(statement).toLowerCase();
    const { signals } = this.spec.live;
    const value = String(
      unlessRefused(() => parseSetting(signals.named(statement.signal), statement.value)),
    );
    return formatStatement({ ...statement, value }).toLowerCase();
  }

  private body(keepsTimes: boolean): string[] {
    const [old, recorded] = [this.old.body, this.recorded.body];
    const keyed = old.flatMap((line) => {
      const key = this.keyOf(line);
      return key === undefined ? [] : [{ line, key }];
    });
    const pairs = matchInOrder(
      keyed.map(({ key }) => key),
      recorded.map((line) => this.keyOf(line) ?? ''),
    );
    const indexes = new Map(keyed.map(({ line }, index) => [line, index]));
    const lines: string[] = [];
    let next = 0;
    const addUpTo = (end: number): void => {
      for (; next < end; next++) lines.push(recorded[next]?.text ?? '');
    };
    // A new line takes the place of an old one that has gone, and so stays under its comment.
    const matched = [...pairs].sort(([a], [b]) => a - b);
    let ahead = 0;
    old.forEach((line, position) => {
      const index = indexes.get(line);
      if (index === undefined) {
        if (line.statement) addUpTo(this.headersOf(recorded, next, matched[ahead]?.[1]));
        const leadsToExpect = old[position + 1]?.statement?.kind === 'expect';
        if (keepsTimes || line.statement?.kind !== 'wait' || leadsToExpect) lines.push(line.text);
        return;
      }
      const match = pairs.get(index);
      const limit = matched[ahead]?.[1] ?? recorded.length;
      if (match === undefined) return addUpTo(Math.min(next + 1, limit));
      addUpTo(match);
      const timeless = line.statement !== undefined && isHeader(line.statement);
      lines.push(keepsTimes || timeless ? line.text : (recorded[match]?.text ?? ''));
      [next, ahead] = [match + 1, ahead + 1];
    });
    addUpTo(recorded.length);
    return lines;
  }

  /** Where the header lines from `from` on end. They must come before any `wait` or `expect`. */
  private headersOf(lines: readonly Text[], from: number, limit = lines.length): number {
    let end = from;
    const isHeaderAt = (statement: Statement | undefined): boolean =>
      !!statement && isHeader(statement);
    while (end < limit && isHeaderAt(lines[end]?.statement)) end++;
    return end;
  }

  private ending(keepsWait: boolean): string[] {
    const keyOf = ({ statement, text }: Text): string => {
      if (statement?.kind === 'expect') return `expect ${statement.signal.toLowerCase()}`;
      return statement?.kind === 'wait' ? 'wait' : statement ? formatStatement(statement) : text;
    };
    const unused = new Map(this.recorded.ending.map((line) => [keyOf(line), line.text]));
    const take = (key: string): string[] => {
      const text = unused.get(key);
      unused.delete(key);
      return text === undefined ? [] : [text];
    };
    const wait = take('wait');
    const kept = this.old.ending.flatMap((line): string[] => {
      const { statement, text } = line;
      if (statement?.kind === 'wait') return keepsWait ? [text] : [];
      if (this.wasRecorded(line)) {
        const ours = take(keyOf(line));
        const { holds = false } = this.results.get(line.number) ?? {};
        // A net that is no longer recorded has not settled.
        const stale = ours.length === 0 && text.includes('+-');
        return holds && !stale ? [text] : ours;
      }
      const regenerated = statement
        ? statement.kind === 'allow' && !hasComment(line)
        : isRecorderComment(text);
      return regenerated ? take(keyOf(line)).map(() => text) : [text];
    });
    // A person who has given a value a tolerance of their own does not want the recorded one as
    // well.
    for (const line of this.old.ending) {
      const { statement } = line;
      if (statement && (statement.kind !== 'expect' || statement.comparison === '='))
        take(keyOf(line));
    }
    const added = [...unused.values()];
    const allowances = kept.findIndex((text) => text.startsWith('allow '));
    kept.splice(allowances < 0 ? kept.length : allowances, 0, ...added);
    return [...(keepsWait ? [] : wait), ...kept];
  }

  private compare(lines: readonly string[]): Comparison {
    const { file, live, actual, exact, onProgress } = this.spec;
    const golden = {
      ...traceOf(readScenario(file, () => lines, { mayBeEmpty: true })),
      plan: live.plan,
    };
    return compareTraces(golden, actual, { exact, live, onProgress });
  }

  /** Whether the run passes against these lines, and they pass as a scenario. */
  private works(lines: readonly string[], sameReads: boolean): boolean {
    const verdict = unlessRefused(() => {
      const { difference, notes } = this.compare(lines);
      if (difference || (sameReads && notes.length > 0)) return false;
      const scenario = readScenario(this.spec.file, () => lines);
      const board = new Board(this.spec.live.plan, scenario.settings);
      perform(board, new Player(board).play(scenario.lines()));
      board.finish();
      return board.failures.all.length === 0 && board.findings.all.every(({ allowed }) => allowed);
    });
    return verdict === true;
  }
}

export function updateGolden(spec: UpdateSpec): Update {
  if (!isScenarioText(spec.old.join('\n'))) return { lines: spec.recorded, broken: [] };
  const { lines, broken } = new Updater(spec);
  return { lines, broken };
}
