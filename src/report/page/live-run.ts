import type { BoardInfo } from '../html/board-model.js';
import { CellLog, CHANGES_PER_POINT } from '../html/cell-log.js';
import { Curve } from '../html/curve.js';
import { type Frame, LIVE_POINTS } from '../html/live-model.js';
import type { Problem } from '../result.js';
import { Controls } from './controls.js';
import { beforePaint } from './dom.js';
import { factsOf, type Header } from './header.js';
import type { CommandInput } from './command-input.js';
import { RecentEntries } from './recent-entries.js';
import { RunView } from './run-view.js';

/** One run on the live page, built from its frames. */
export class LiveRun {
  private readonly view: RunView;
  private readonly entries = new RecentEntries();
  private readonly curves: Curve[];
  private readonly cells: CellLog;
  private readonly controls: Controls;
  private problems: readonly Problem[] = [];
  private frame: Frame | undefined = undefined;
  private lastText = '';
  private readonly redraw = beforePaint(() => this.draw());

  constructor(
    info: BoardInfo,
    private readonly header: Header,
    commandInput: CommandInput,
  ) {
    this.curves = info.curves.map(() => new Curve(LIVE_POINTS));
    this.controls = new Controls(info, commandInput);
    this.cells = new CellLog(info.cells, LIVE_POINTS * CHANGES_PER_POINT);
    const { curves, cells, entries } = this;
    const side = [this.controls.element, commandInput.element];
    this.view = new RunView({ info, curves, cells, entries, live: true, side });
  }

  get element(): HTMLElement {
    return this.view.element;
  }

  take(frame: Frame): void {
    // While time stands still, frames come only to show that the twin is there.
    const text = JSON.stringify(frame);
    if (text === this.lastText) return;
    this.lastText = text;
    this.frame = frame;
    this.problems = frame.problems ?? this.problems;
    if (frame.error !== undefined)
      this.problems = [
        { level: 'failed', name: '', message: frame.error, count: 1 },
        ...this.problems,
      ];
    this.entries.merge(frame);
    this.cells.merge(frame.changes);
    frame.curves.forEach((points, index) => this.curves[index]?.merge(points));
    this.redraw();
  }

  destroy(): void {
    this.frame = undefined;
    this.header.setAlert(undefined);
    this.view.destroy();
    this.element.remove();
  }

  private draw(): void {
    if (!this.frame) return;
    const { state, held, ok } = this.frame;
    this.header.setAlert(held && `Bus held: ${held}`);
    this.header.setFacts(factsOf(state, this.problems));
    this.controls.update(state);
    this.view.update(state, this.problems, ok !== undefined);
  }
}
