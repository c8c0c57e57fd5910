import { Subscription } from 'rxjs';
import { Pin } from '../../blocks/pin.js';
import type { Board } from '../../board/board.js';
import type { Signal } from '../../board/signal.js';
import { watch } from '../../board/watch.js';
import type { BoardInfo, BoardRecord, BoardState, ForcedSpan } from './board-model.js';
import { type CellLog, CHANGES_PER_POINT } from './cell-log.js';
import { ChipCells } from './chip-cells.js';
import { Curve } from './curve.js';
import { BUS_CURVE, describeBoard, describeState } from './describe-board.js';

/** A change of less than this is rounding, not a step. */
const MIN_STEP = 1e-9;
/** For each net. Older ones are dropped. */
const MAX_FORCED_SPANS = 50;

/** Adds a point for both sides of each step: the end of the previous segment, and the new value. */
function tracer(signal: Signal, curve: Curve): (timeNs: number) => void {
  let [lastNs, last, slope] = [NaN, NaN, 0];
  return (timeNs) => {
    const value = Number(signal.get());
    const before = last + slope * (timeNs - lastNs);
    if (Math.abs(value - before) > MIN_STEP) curve.add(timeNs, before);
    if (timeNs !== lastNs || value !== last) curve.add(timeNs, value);
    [lastNs, last, slope] = [timeNs, value, signal.net?.slope ?? 0];
  };
}

/** Keeps what the timeline draws, and what the chips have held. */
export class BoardRecorder {
  readonly info: BoardInfo;
  /** In the order of `info.curves`. */
  readonly curves: readonly Curve[];
  readonly cells: CellLog;
  private readonly forced = new Map<string, ForcedSpan[]>();
  private readonly tracers = new Map<Signal, (timeNs: number) => void>();
  private readonly subscription = new Subscription();

  constructor(
    private readonly board: Board,
    title: string,
    maxPoints: number,
  ) {
    const chips = new ChipCells(board, maxPoints * CHANGES_PER_POINT);
    this.subscription.add(() => chips.stop());
    this.cells = chips.log;
    this.info = describeBoard(board, title, chips);
    const curves = new Map(this.info.curves.map(({ name }) => [name, new Curve(maxPoints)]));
    this.curves = [...curves.values()];
    this.followBus(curves.get(BUS_CURVE) as Curve);
    curves.delete(BUS_CURVE);
    this.followSignals(curves);
    this.followForcing();
  }

  get state(): BoardState {
    return describeState(this.board, [...this.forced.values()].flat());
  }

  /** All that has been kept, for a report. */
  get record(): BoardRecord {
    return {
      board: this.info,
      state: this.state,
      changes: this.cells.since(0),
      curves: this.curves.map((curve) => curve.since(-Infinity)),
    };
  }

  /** Draws the ramps that are under way as far as the present. */
  catchUp(): void {
    for (const [signal, trace] of this.tracers)
      if (signal.net?.ramping) trace(this.board.clock.now);
  }

  stop(): void {
    this.catchUp();
    this.subscription.unsubscribe();
  }

  private followBus(activity: Curve): void {
    const { bus, clock } = this.board;
    activity.add(clock.now, 0);
    const step = (timeNs: number, level: number): void => {
      activity.add(timeNs, 1 - level);
      activity.add(timeNs, level);
    };
    this.subscription.add(bus.monitor.opened.on((timeNs) => step(timeNs, 1)));
    // One with no STOP has held the bus until the end of the run.
    this.subscription.add(
      bus.monitor.transactions.on(({ endNs, stopped }) => stopped && step(endNs, 0)),
    );
  }

  private followForcing(): void {
    const { clock, signals, stimuli } = this.board;
    const note = (signal: string): void => {
      const { net } = signals.named(signal);
      if (!(net instanceof Pin)) return;
      const { name, forced } = net;
      const spans = this.forced.get(name) ?? [];
      const last = spans.at(-1);
      const open = last?.toNs === undefined ? last : undefined;
      if (forced && !open)
        this.forced.set(name, [...spans.slice(1 - MAX_FORCED_SPANS), { name, fromNs: clock.now }]);
      if (!forced && open) spans.splice(-1, 1, { ...open, toNs: clock.now });
    };
    this.subscription.add(stimuli.on((stimulus) => 'signal' in stimulus && note(stimulus.signal)));
  }

  private followSignals(curves: ReadonlyMap<string, Curve>): void {
    const { board, tracers } = this;
    for (const [name, curve] of curves) {
      const signal = board.signals.named(name);
      tracers.set(signal, tracer(signal, curve));
    }
    const trace = (moved: Iterable<Signal>): void => {
      for (const signal of moved) tracers.get(signal)?.(board.clock.now);
    };
    trace(tracers.keys());
    this.subscription.add(watch(board, [...tracers.keys()], trace));
  }
}
