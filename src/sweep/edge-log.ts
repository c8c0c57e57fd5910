import type { Board } from '../board/board.js';
import type { Stimulus } from '../board/stimulus.js';
import type { Transaction } from '../i2c/transaction.js';
import { InputError } from '../sim/errors.js';

/**
 * All that was done to a board, edge by edge. Up to a cut every case is the baseline run over
 * again, so this is replayed in place of firmware that may be slow to start.
 */
export interface EdgeLog {
  readonly timesNs: number[];
  /** The master's two wires as bits, or a stimulus. */
  readonly events: (number | Stimulus)[];
}

const SCL = 2;
const SDA = 1;
const MAX_EVENTS = 5_000_000;

/** A busy chip took no data from it, so the board is as it would have been without it. */
function isRefusedPoll({ messages, stopped }: Transaction): boolean {
  const frames = messages[0]?.frames ?? [];
  const refused = frames.length <= 2 && frames.at(-1)?.reply?.nack === 'busy';
  return stopped && messages.length === 1 && refused;
}

/** Removes the edges from `fromNs` on, unless a stimulus came among them. */
function erase({ timesNs, events }: EdgeLog, fromNs: number): void {
  const first = timesNs.findLastIndex((timeNs) => timeNs < fromNs) + 1;
  if (events.slice(first).some((event) => typeof event !== 'number')) return;
  timesNs.length = events.length = first;
}

export function recordEdges({ bus, clock, stimuli }: Board): EdgeLog {
  const edges: EdgeLog = { timesNs: [], events: [] };
  const add = (event: number | Stimulus): void => {
    edges.timesNs.push(clock.now);
    if (edges.events.push(event) <= MAX_EVENTS) return;
    throw new InputError(
      'A power-cut sweep takes a run of at most 5 million edges, and this one has more.',
      'Sweep a shorter run, around its stores.',
    );
  };
  let wires = SCL | SDA;
  bus.edges.on(() => {
    const now = (bus.scl ? SCL : 0) | (bus.masterSda ? SDA : 0);
    if (now !== wires) add((wires = now));
  });
  // A fault finds its transfer by counting, so after one every transfer must stay.
  let counted = false;
  stimuli.on((stimulus) => {
    counted ||= stimulus.kind === 'fault';
    add(stimulus);
  });
  // Polls are most of a store's edges, and would be played again for every cut.
  bus.monitor.transactions.on((transaction) => {
    if (!counted && isRefusedPoll(transaction) && bus.lastEdgeNs === transaction.endNs)
      erase(edges, transaction.timeNs);
  });
  return edges;
}

function apply(board: Board, stimulus: Stimulus): void {
  switch (stimulus.kind) {
    case 'set':
      return board.set(stimulus.signal, stimulus.setting, stimulus.durationNs);
    case 'release':
      return board.release(stimulus.signal);
    case 'power':
      return stimulus.on ? board.powerOn() : board.powerOff();
    case 'fault':
      return board.fault(stimulus.fault);
    case 'swap':
      return board.swap();
  }
}

/** Plays all that happened up to `untilNs`, and in that instant, on a board at time 0. */
export function replayEdges(board: Board, { timesNs, events }: EdgeLog, untilNs: number): void {
  const { bus } = board;
  for (let index = 0; index < events.length; index++) {
    const timeNs = timesNs[index] as number;
    const event = events[index] as number | Stimulus;
    if (timeNs > untilNs) break;
    bus.advanceTo(timeNs);
    if (typeof event === 'number') {
      // SDA first: both differ only if the master moved it earlier, unseen, while a chip held it.
      bus.setSda((event & SDA) !== 0);
      bus.setScl((event & SCL) !== 0);
    } else {
      apply(board, event);
    }
  }
  board.advanceTo(untilNs);
}
