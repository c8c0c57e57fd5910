import uPlot from 'uplot';
import { formatQuantity } from '../../sim/units.js';
import type { Dense, Points } from '../html/board-model.js';
import { denseIn } from '../html/curve.js';
import { beforePaint, h } from './dom.js';
import { formatInstant } from './format.js';
import { type Band, drawBands, drawDense, drawMarks, type Mark } from './overlay.js';
import { alignCurves, type Span } from './plot-data.js';
import { styleOf, THEME_EVENT } from './theme.js';

export interface Line {
  readonly name: string;
  readonly colour: string;
  readonly dash?: readonly number[];
}

export interface PlotSpec {
  readonly label: string;
  readonly lines: readonly Line[];
  /** Without a unit, each line is a logic level in a lane of its own. */
  readonly analog?: { readonly unit: 'V' | 'A'; readonly height: number };
  /** The names of the lanes of bands, above the logic levels. */
  readonly bandLanes?: readonly string[];
  /** Plots of one group share their cursor. */
  readonly group: string;
  readonly onZoom: (span: Span | undefined) => void;
  readonly onHover?: (timeNs: number | undefined) => void;
  readonly onPick?: (timeNs: number) => void;
}

export interface PlotContent {
  readonly span: Span;
  readonly untilNs: number;
  readonly curves: readonly Points[];
  /** For each lane, the value at its top. The default is 1. */
  readonly fullScales?: readonly number[];
  /** For an axis that is not to scale throughout: the time to write at a place on it, if any. */
  readonly trueTime?: (timeNs: number) => number | undefined;
  readonly marks?: readonly Mark[];
  readonly bands?: readonly Band[];
}

const LANE_UNITS = 1.7;
const LANE_PIXELS = 24;
const TIME_AXIS_PIXELS = 26;
const VALUE_AXIS_PIXELS = 84;
const MIN_HEIGHT = { V: 0.02, A: 1e-4 };

const axisStyle = (): uPlot.Axis => ({
  stroke: () => styleOf('dim'),
  font: `11px ${styleOf('sans')}`,
  grid: { stroke: () => styleOf('grid'), width: 1 },
  ticks: { show: false },
});

function analogRange(unit: 'V' | 'A', values: readonly (number | null)[]): uPlot.Range.MinMax {
  const known = values.filter((value) => value !== null);
  const [low, high] = known.length > 0 ? [Math.min(...known), Math.max(...known)] : [0, 0];
  const margin = Math.max((high - low) * 0.08, (MIN_HEIGHT[unit] - (high - low)) / 2);
  return [low - margin, high + margin];
}

/** Curves against time. It draws what it is given; its owner decides which span that is. */
export class Plot {
  readonly element: HTMLElement;
  private readonly plot: uPlot;
  private content: PlotContent = { span: { fromNs: 0, toNs: 1 }, untilNs: 0, curves: [] };
  private readonly laneNames: readonly string[];
  private readonly redraw = beforePaint(() => this.paint());
  private readonly resizes = new ResizeObserver(this.redraw);

  constructor(private readonly spec: PlotSpec) {
    const names = spec.lines.map(({ name }) => name);
    this.laneNames = [...(spec.bandLanes ?? []), ...names];
    this.element = h('div', { class: 'plot', role: 'img', 'aria-label': spec.label });
    this.plot = new uPlot(this.options(), [[], ...names.map(() => [])], this.element);
    this.plot.over.addEventListener('dblclick', () => spec.onZoom(undefined));
    this.plot.over.addEventListener('click', ({ offsetX }) =>
      spec.onPick?.(this.plot.posToVal(offsetX, 'x')),
    );
    this.resizes.observe(this.element);
    document.addEventListener(THEME_EVENT, this.redraw);
  }

  show(content: PlotContent): void {
    this.content = content;
    this.redraw();
  }

  setVisible(line: number, show: boolean): void {
    this.plot.setSeries(line + 1, { show });
  }

  /** Fades the other lines. */
  focus(line: number | undefined): void {
    this.plot.setSeries(line === undefined ? null : line + 1, { focus: true });
  }

  destroy(): void {
    this.resizes.disconnect();
    document.removeEventListener(THEME_EVENT, this.redraw);
    this.plot.destroy();
  }

  /** The bottom of a lane, counted from the top one. */
  private levelOf(lane: number): number {
    return (this.laneNames.length - 1 - lane) * LANE_UNITS;
  }

  /** Where a line's value goes on the plot's scale. */
  private scaled(line: number, value: number): number {
    if (this.spec.analog) return value;
    const level = this.levelOf(line + this.laneNames.length - this.spec.lines.length);
    return level + Math.max(0, value) / (this.content.fullScales?.[line] ?? 1);
  }

  /** The dense spans in view of a line that is shown. */
  private denseOf(line: number): Dense[] {
    const { curves, span } = this.content;
    const curve = curves[line];
    return curve && this.plot.series[line + 1]?.show ? denseIn(curve, span.fromNs, span.toNs) : [];
  }

  private denseExtremes(): number[] {
    const dense = this.content.curves.flatMap((_, line) => this.denseOf(line));
    if (dense.length === 0) return [];
    return [
      dense.reduce((low, [, , min]) => Math.min(low, min), Infinity),
      dense.reduce((high, [, , , max]) => Math.max(high, max), -Infinity),
    ];
  }

  private paint(): void {
    const width = this.element.clientWidth;
    const { curves, span, untilNs } = this.content;
    if (width === 0 || curves.length === 0) return;
    const { timesNs, values } = alignCurves(curves, span, untilNs, width);
    const lines = values.map((line, index) =>
      line.map((value) => (value === null ? null : this.scaled(index, value))),
    );
    if (width !== this.plot.width) this.plot.setSize({ width, height: this.plot.height });
    this.plot.setData([timesNs, ...lines]);
  }

  private options(): uPlot.Options {
    const { analog, lines, group, onHover } = this.spec;
    const lanesTop = this.levelOf(0) + 1.35;
    return {
      width: 100,
      height: analog?.height ?? this.laneNames.length * LANE_PIXELS + TIME_AXIS_PIXELS + 8,
      padding: [6, 30, analog ? 6 : 0, 0],
      legend: { show: false },
      focus: { alpha: 0.15 },
      cursor: {
        y: false,
        points: { show: false },
        sync: { key: group },
        drag: { setScale: false, dist: 4 },
        bind: { dblclick: () => null },
      },
      scales: {
        x: { time: false, range: () => [this.content.span.fromNs, this.content.span.toNs] },
        y: {
          range: (_, least, most) =>
            analog
              ? analogRange(analog.unit, [least, most, ...this.denseExtremes()])
              : [-0.35, lanesTop],
        },
      },
      axes: [this.timeAxis(), { ...axisStyle(), size: VALUE_AXIS_PIXELS, ...this.valueAxis() }],
      series: [
        {},
        ...lines.map(({ colour, dash }) => ({
          stroke: () => styleOf(colour),
          width: analog ? 1.75 : 1.25,
          dash: dash && [...dash],
          points: { show: false },
        })),
      ],
      hooks: {
        draw: [
          (plot) =>
            lines.forEach(({ colour }, line) =>
              drawDense(plot, this.denseOf(line), colour, (value) => this.scaled(line, value)),
            ),
          (plot) => drawMarks(plot, this.content.marks ?? []),
          (plot) => drawBands(plot, this.content.bands ?? [], (lane) => this.levelOf(lane)),
        ],
        setSelect: [(plot) => this.zoomToSelection(plot)],
        setCursor: [
          (plot) => {
            const { left = -1 } = plot.cursor;
            onHover?.(left < 0 ? undefined : plot.posToVal(left, 'x'));
          },
        ],
      },
    };
  }

  /** Only lanes have their times written; analog plots stand above them, and share their grid. */
  private timeAxis(): uPlot.Axis {
    const { analog } = this.spec;
    return {
      ...axisStyle(),
      space: 90,
      size: analog ? 0 : TIME_AXIS_PIXELS,
      values: (_, timesNs, _axis, _space, stepNs) =>
        timesNs.map((timeNs) => (analog || timeNs < 0 ? null : this.timeLabel(timeNs, stepNs))),
    };
  }

  private timeLabel(timeNs: number, stepNs: number): string | null {
    const { span, trueTime } = this.content;
    if (!trueTime) return formatInstant(timeNs, stepNs, span.toNs);
    const trueNs = trueTime(timeNs);
    return trueNs === undefined ? null : formatInstant(trueNs, Math.min(stepNs, 1000), trueNs);
  }

  private valueAxis(): uPlot.Axis {
    const { analog } = this.spec;
    if (analog)
      return {
        space: 24,
        values: (_, ticks) => ticks.map((tick) => formatQuantity(tick, analog.unit)),
      };
    return {
      grid: { show: false },
      space: 1,
      splits: () => this.laneNames.map((_, lane) => this.levelOf(lane) + 0.5),
      values: () => [...this.laneNames],
    };
  }

  private zoomToSelection(plot: uPlot): void {
    const { left, width } = plot.select;
    if (width <= 0) return;
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    this.spec.onZoom({ fromNs: plot.posToVal(left, 'x'), toNs: plot.posToVal(left + width, 'x') });
  }
}
