import type { Board } from '../../board/board.js';
import type { Stimulus } from '../../board/stimulus.js';
import { DEFAULT_SPEED_HZ } from '../../i2c/speed.js';
import { firstNack, type Message, type Transaction } from '../../i2c/transaction.js';
import type { Place } from '../../sim/errors.js';
import { MAX_CLOCKS } from '../parse.js';
import type { PatternMessage } from '../pattern.js';
import { chipFor, isBusyNack } from '../play-when-ready.js';
import type { Line, Statement } from '../statement.js';
import { fastestWithin, fitSpeed, ownOffsetNs, ownStopNs } from './pace.js';
import { type MessageTimes, WireLog } from './wire-log.js';

/** A pause this long between two messages is kept, by putting them on separate lines. */
const LONG_PAUSE_NS = 1_000_000;
/** At five characters each, these still fit on a line. */
const MAX_FRAMES = 100_000;

const CLOCK_FINDINGS = ['timing:fSCL', 'timing:tLOW', 'timing:tHIGH'];

/** One line's worth of a run. */
export interface Entry extends Line {
  /** For a transaction: its messages, with the chips' replies. */
  readonly messages?: Message[];
  /** For a transaction: when it ended. */
  readonly endNs?: number;
  /** For a transaction that began a store: when it must start for its STOP to be on time. */
  readonly playAtNs?: number;
}

interface Finished {
  readonly transaction: Transaction;
  readonly place: Place | undefined;
  readonly masterHz: number;
}

function statementOf(stimulus: Stimulus, board: Board): Statement {
  if (stimulus.kind === 'fault') return stimulus;
  if (stimulus.kind === 'swap') return { kind: 'new-panel' };
  if (stimulus.kind === 'power') return { kind: 'power', action: stimulus.on ? 'on' : 'off' };
  const { signal } = stimulus;
  if (stimulus.kind === 'release') return { kind: 'release', signal };
  const { unit } = board.signals.named(signal);
  const { setting, durationNs } = stimulus;
  const value = typeof setting === 'number' ? `${setting}${unit}` : String(setting);
  return durationNs > 0
    ? { kind: 'ramp', signal, value, overNs: durationNs }
    : { kind: 'set', signal, value };
}

/** A ninth clock that never fell was the first half of the STOP or START that followed. */
export function patternOf(message: Message): PatternMessage {
  const { frames, cut, ackCut } = message;
  const last = frames[frames.length - 1];
  if (!ackCut || !last) return message;
  return { frames: [...frames.slice(0, -1), { value: last.value, ack: undefined }], cut };
}

/** Turns what happens on a board into lines, in order, holding no more than one transaction. */
export class RunLog {
  private readonly wires: WireLog;
  private readonly stimuli: (Entry & { readonly atNs: number })[] = [];
  /** A chip with a wide spike filter begins its store after the monitor has seen the STOP. */
  private finished: Finished | undefined = undefined;
  private storeNs = -Infinity;
  private speedHz = DEFAULT_SPEED_HZ;
  private masterHz = DEFAULT_SPEED_HZ;

  constructor(
    private readonly board: Board,
    private readonly emit: (entry: Entry) => void,
  ) {
    const { bus, clock, findings, master } = board;
    this.wires = new WireLog(bus);
    let place: Place | undefined;
    bus.monitor.opened.on(() => {
      this.flush(bus.monitor.current?.timeNs);
      ({ place } = findings);
    });
    bus.monitor.transactions.on((transaction) => {
      this.finished = { transaction, place, masterHz: master.speedHz };
    });
    bus.monitor.idleStops.on(() => this.flush(clock.now, true));
    for (const { parts } of board.chips) parts.nvm?.begun.on(() => (this.storeNs = clock.now));
    board.stimuli.on((stimulus) => {
      if (!bus.monitor.current && bus.seenByNs <= clock.now) this.flush();
      this.stimuli.push({ atNs: clock.now, statement: statementOf(stimulus, board) });
    });
  }

  /** Hands over all that happened up to `untilNs`. `stopped`: a STOP has just come on an idle bus. */
  flush(untilNs = Infinity, stopped = false): void {
    const { finished } = this;
    this.finished = undefined;
    if (finished) this.transaction(finished);
    const idle = this.wires.takeIdleClocks();
    if (idle) {
      this.stimuliUpTo(idle.timeNs);
      if (this.board.master.speedHz !== this.masterHz) this.setSpeed(this.board.master.speedHz);
      // A STOP has a clock of its own.
      const count = Math.min(idle.count - Number(stopped), MAX_CLOCKS);
      if (count > 0) this.emit({ atNs: idle.timeNs, statement: { kind: 'clocks', count } });
      if (stopped) this.emit({ statement: { kind: 'stop' } });
    }
    this.stimuliUpTo(untilNs);
  }

  private stimuliUpTo(timeNs: number): void {
    if (this.stimuli.length === 0) return;
    const later = this.stimuli.findIndex(({ atNs }) => atNs > timeNs);
    for (const entry of this.stimuli.splice(0, later < 0 ? Infinity : later)) this.emit(entry);
  }

  private setSpeed(hertz: number): void {
    if (hertz !== this.speedHz) this.emit({ statement: { kind: 'speed', hertz } });
    this.speedHz = hertz;
  }

  /** One line, unless something happened between its messages that a line cannot hold. */
  private transaction({ transaction, place, masterHz }: Finished): void {
    const { messages, timeNs, endNs, stopped } = transaction;
    this.masterHz = masterHz;
    const allTimes = this.wires.timesOf(transaction);
    const maxHz = (): number => this.fastestFor(messages);
    for (let from = 0; from < messages.length;) {
      const first = messages[from] as Message;
      const times = allTimes[from];
      const startNs = from === 0 ? timeNs : (times?.startNs ?? timeNs);
      this.stimuliUpTo(this.cutoffNs(first, times) ?? startNs);
      this.setSpeed(fitSpeed(times?.periodNs, masterHz, this.speedHz, maxHz));
      const end = this.lineEnd(messages, allTimes, from, startNs);
      const part = end - from === messages.length ? messages : messages.slice(from, end);
      from += part.length;
      const closes = stopped && from === messages.length;
      const powerCut = this.stimuli.some(
        ({ atNs, statement }) => atNs < endNs && statement.kind === 'power',
      );
      const pattern = { messages: part.map(patternOf), stopped: closes && !powerCut };
      const stores = closes && this.storeNs >= startNs;
      this.emit({
        atNs: startNs,
        statement: { kind: 'transaction', pattern },
        place,
        messages: part,
        endNs,
        playAtNs: stores ? Math.max(startNs, endNs - ownStopNs(part, this.speedHz)) : undefined,
      });
      if (!closes || !powerCut) continue;
      this.stimuliUpTo(endNs - 1);
      this.emit({ statement: { kind: 'stop' } });
    }
  }

  /** A clock that passed the run's timing checks must not be played as one that breaks a limit. */
  private fastestFor(messages: readonly Message[]): number {
    const { board } = this;
    if (CLOCK_FINDINGS.some((name) => board.findings.has(name))) return Infinity;
    const chips = new Set(messages.map((message) => chipFor(board, message)));
    return Math.min(...[...chips].map((chip) => fastestWithin(chip?.definition.bus?.timing ?? {})));
  }

  /** A stimulus cannot go inside a message. One that made the chip drop the message goes before. */
  private cutoffNs(message: Message, times: MessageTimes | undefined): number | undefined {
    if (this.stimuli.length === 0 || !message.frames[0]?.ack) return undefined;
    return firstNack(message)?.reply?.nack === 'not-ready' ? times?.lastClockNs : undefined;
  }

  /** The index of the first message that does not belong on the line that `from` begins. */
  private lineEnd(
    messages: readonly Message[],
    allTimes: readonly (MessageTimes | undefined)[],
    from: number,
    startNs: number,
  ): number {
    let frames = 0;
    let offsetNs = 0;
    for (let index = from + 1; index < messages.length; index++) {
      const [before, message] = [messages[index - 1] as Message, messages[index] as Message];
      const times = allTimes[index];
      frames += before.frames.length + 1;
      offsetNs += ownOffsetNs(before, this.speedHz);
      if (!times) continue;
      const lateNs = times.startNs - startNs - offsetNs;
      const endsPolling = isBusyNack(before) && !isBusyNack(message);
      if (
        (this.stimuli[0]?.atNs ?? Infinity) < times.startNs ||
        lateNs > LONG_PAUSE_NS ||
        (endsPolling && lateNs !== 0) ||
        frames + message.frames.length > MAX_FRAMES
      )
        return index;
    }
    return messages.length;
  }
}
