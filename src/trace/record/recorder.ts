import { memorySignal } from '../../blocks/nvm-layout.js';
import { Board } from '../../board/board.js';
import { perform } from '../../board/procedures.js';
import { formatValue, type Signal } from '../../board/signal.js';
import type { Chip } from '../../chips/chip.js';
import { snapshotOf, storedValues } from '../../chips/snapshot.js';
import { meaningOf } from '../../i2c/transaction.js';
import { nameOf } from '../../rules/findings.js';
import { END_OF_TIME_NS } from '../../sim/units.js';
import { ANY, formatPattern, isReadPattern, type Pattern } from '../pattern.js';
import { type Played, playPattern } from '../play-pattern.js';
import { isBusyNack, playWhenReady } from '../play-when-ready.js';
import { Player } from '../player.js';
import { formatLine } from '../print.js';
import type { Line, Statement } from '../statement.js';
import { expectNet, netsOf, toleranceFor } from './final-nets.js';
import { type InitialState, initialStateOf } from './initial-state.js';
import { type Poll, PollFinder } from './polls.js';
import { type Entry, RunLog } from './run-log.js';
import { StatusPollFinder } from './status-polls.js';

const MAX_COMMENT = 200;
/** Of a memory, only this many of the bytes that changed get an `expect`. */
const MAX_BYTES_EXPECTED = 256;
const DEVICE_BYTES = 256;
const UNPRINTABLE = /[^\S ]|\p{Cc}/gu;

/** `pattern`, with `?` for each thing that the slave drove differently when it was played. */
function withWildcards(pattern: Pattern, played: Played): Pattern {
  const messages = played.messages.map(({ frames, cut }, position) => {
    const message = pattern.messages[position] ?? { frames: [], cut };
    const reading = isReadPattern(message);
    return {
      cut: reading ? cut : message.cut,
      frames: message.frames.slice(0, frames.length).map((frame, index): typeof frame => {
        const seen = frames[index];
        if (reading && index > 0)
          return seen?.value === frame.value ? frame : { ...frame, value: ANY };
        return seen?.ack === frame.ack ? frame : { ...frame, ack: ANY };
      }),
    };
  });
  return { messages, stopped: played.stopped };
}

function withComment(text: string, comment: string): string {
  if (comment === '') return text;
  const short = comment.length > MAX_COMMENT ? `${comment.slice(0, MAX_COMMENT)}...` : comment;
  return `${text}  # ${short.replace(UNPRINTABLE, ' ')}`;
}

/**
 * Writes a run as a scenario, from time 0. The format cannot hold another master's exact edges, or
 * a fault's, so each line is first replayed on a second board, and written in a form that passes.
 */
export class Recorder {
  private readonly initial: InitialState;
  private readonly replay: Board;
  private readonly player: Player;
  private readonly log: RunLog;
  private readonly polls: PollFinder;
  private readonly statusPolls: StatusPollFinder;
  /** What each of the board's plain memories held at first. */
  private readonly devicesBegan: ReadonlyMap<string, readonly number[]>;
  private readonly began: Board['nvm'];

  /** `boardName` is for the `board` line. `write` takes a line, and must not throw. */
  constructor(
    private readonly board: Board,
    boardName: string | undefined,
    private readonly write: (line: string) => void,
  ) {
    this.initial = initialStateOf(board);
    this.began = board.nvm;
    this.devicesBegan = new Map(
      board.plan.devices.map(({ value: { id } }) => [id, this.bytesOf(id)]),
    );
    this.replay = new Board(board.plan, this.initial.settings);
    this.player = new Player(this.replay);
    if (boardName !== undefined) this.print({ kind: 'board', board: boardName });
    for (const header of this.initial.headers) this.print(header);
    for (const statement of this.initial.presets) this.play({ statement });
    this.statusPolls = new StatusPollFinder(
      (entry) => this.add(entry),
      (poll) => this.poll(poll),
    );
    this.polls = new PollFinder(
      (entry) => this.statusPolls.add(entry),
      (poll) => {
        this.statusPolls.flush();
        this.poll(poll);
      },
    );
    this.log = new RunLog(board, (entry) => this.polls.add(entry));
  }

  /** Call this once the board has finished. */
  end(): void {
    const { board, replay } = this;
    this.log.flush();
    this.polls.flush();
    this.statusPolls.flush();
    const durationNs = Math.max(0, board.clock.now - replay.clock.now);
    const idle = replay.clock.now === 0;
    // Less than a microsecond is only the chips' spike filters letting the last edge through.
    if (durationNs >= 1000 || idle) this.play({ statement: { kind: 'wait', durationNs } });
    this.expectFinalValues();
    const nets = netsOf(board).map((net) => ({ net, replayed: Number(replay.get(net.name)) }));
    replay.finish();
    const raised = [...board.findings.all, ...replay.findings.all].map(nameOf);
    this.expectNets(nets);
    for (const rule of new Set(raised.sort())) this.print({ kind: 'allow', rule });
  }

  private finalSignals(chip: Chip): string[] {
    const { id, parts } = chip;
    const { settings, nvm } = snapshotOf(chip);
    const before = this.began.get(id)?.bytes;
    const stored = storedValues(
      chip,
      (offset) => !parts.nvm?.isMemory || nvm?.bytes[offset] !== before?.[offset],
    );
    const left = stored.splice(MAX_BYTES_EXPECTED).length;
    if (left > 0)
      this.write(`# ${id}.memory ended as these lines leave it; ${left} more bytes changed.`);
    return [...[...settings, ...stored].map(({ signal }) => signal), `${id}.writes`];
  }

  private bytesOf(device: string): number[] {
    return Array.from({ length: DEVICE_BYTES }, (_, offset) =>
      Number(this.board.get(`${device}.${memorySignal(offset)}`)),
    );
  }

  /** The bytes that changed; or else the first, since only a device that a trace names is compared. */
  private deviceSignals(id: string, began: readonly number[]): string[] {
    const changed = this.bytesOf(id).flatMap((byte, offset) =>
      byte === began[offset] ? [] : [offset],
    );
    return (changed.length > 0 ? changed : [0]).map((offset) => `${id}.${memorySignal(offset)}`);
  }

  /** A net has settled if the board, left alone, would keep it where it is. */
  private expectNets(nets: readonly { net: Signal; replayed: number }[]): void {
    const { replay } = this;
    const { bus } = replay;
    while (bus.nextActivityNs <= END_OF_TIME_NS) bus.advanceTo(bus.nextActivityNs);
    const moving: string[] = [];
    for (const { net, replayed } of nets) {
      const [value, settled] = [Number(net.get()), Number(replay.get(net.name))];
      const near = (other: number): boolean =>
        Math.abs(other - settled) <= toleranceFor(net.unit, settled) / 2;
      if (near(value) && near(replayed)) this.print(expectNet(net, settled));
      else if (net.net?.ramping || !near(replayed)) moving.push(net.name);
      else
        this.write(
          `# ${net.name} ended as ${formatValue(net, value)}; these lines alone leave it at ${formatValue(net, replayed)}.`,
        );
    }
    if (moving.length > 0) this.write(`# Not recorded, as still moving: ${moving.join(', ')}.`);
  }

  private expectFinalValues(): void {
    const { board, replay } = this;
    const signals = [
      ...board.chips.flatMap((chip) => this.finalSignals(chip)),
      ...[...this.devicesBegan].flatMap(([id, began]) => this.deviceSignals(id, began)),
    ];
    for (const signal of signals) {
      const [value, replayed] = [String(board.get(signal)), String(replay.get(signal))];
      if (value === replayed) this.print({ kind: 'expect', signal, comparison: '=', value });
      else this.write(`# ${signal} ended as ${value}; these lines alone leave it at ${replayed}.`);
    }
  }

  private add(entry: Entry): void {
    const { statement } = entry;
    if (statement.kind === 'transaction') return this.transaction(entry, statement.pattern);
    this.play(entry);
    if (statement.kind !== 'new-panel') return;
    for (const preset of this.initial.afterNewPanel) this.play({ statement: preset });
  }

  private transaction({ atNs = 0, playAtNs = atNs, messages = [] }: Entry, seen: Pattern): void {
    this.replay.advanceTo(playAtNs);
    const played = playWhenReady(this.replay, seen);
    const passed = played.mismatch === undefined;
    const text = formatLine({
      atNs: played.delayedToNs ?? playAtNs,
      statement: { kind: 'transaction', pattern: passed ? seen : withWildcards(seen, played) },
    });
    // Why a poll was NACKed has a countdown in it, which would make every line of a diff differ.
    const accepted = messages.some(isBusyNack)
      ? messages.filter((one) => !isBusyNack(one))
      : messages;
    const meaning = meaningOf({ messages: accepted });
    this.write(withComment(text, passed ? meaning : `was ${formatPattern(seen)}`));
  }

  private poll({ fromNs, attempts, withinNs, last }: Poll): void {
    const { replay } = this;
    const { statement, messages = [], playAtNs: atNs = fromNs } = last;
    if (statement.kind !== 'transaction') return;
    const seen = statement.pattern;
    replay.advanceTo(atNs);
    const deadlineNs = replay.clock.now + withinNs;
    let played = playPattern(replay, seen, true);
    let count = 1;
    const goesOn = ({ messages, mismatch }: Played): boolean =>
      attempts.style === 'reads' ? mismatch !== undefined : messages.some(isBusyNack);
    for (; goesOn(played) && replay.clock.now < deadlineNs; count++)
      played = playPattern(replay, seen, true);
    const passed = played.mismatch === undefined;
    const alike = count === attempts.count && attempts.style === 'attempts';
    const pattern = passed ? seen : withWildcards(seen, played);
    const text = formatLine({
      atNs,
      statement: { kind: 'poll', pattern, withinNs, ...(!alike && { attempts }) },
    });
    this.write(withComment(text, passed ? meaningOf({ messages }) : `was ${formatPattern(seen)}`));
  }

  private play(line: Line): void {
    perform(this.replay, this.player.step(line));
    this.write(formatLine(line));
  }

  private print(statement: Statement): void {
    this.write(formatLine({ statement }));
  }
}
