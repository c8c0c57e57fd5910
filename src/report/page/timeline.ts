import { formatTime, ms } from '../../sim/units.js';
import type { BoardInfo, BoardState, Points } from '../html/board-model.js';
import { denseIn } from '../html/curve.js';
import type { Problem } from '../result.js';
import { ANALOG_KINDS, AnalogChart } from './analog-chart.js';
import type { Chart, Handlers } from './chart.js';
import { button, card, h, setText } from './dom.js';
import { formatCount, formatInstant } from './format.js';
import { intervalBands } from './intervals.js';
import { LaneChart } from './lane-chart.js';
import { TONES } from './marks.js';
import type { Band, Mark } from './overlay.js';
import type { Span } from './plot-data.js';
import { confine, widthOf, type Zoomable, zoomControls } from './zoom.js';

const DENSE =
  'A shaded band is where a signal changed too often to keep every step. It stayed within the band.';
const LIVE_WINDOWS_NS = [10, 100, 1000, 10_000, 60_000, 600_000].map(ms);
const DEFAULT_WINDOW_NS = ms(10_000);
/** Wide enough for a power sequence or a store. */
const CLOSE_UP_NS = ms(50);

interface TimelineSpec {
  readonly info: BoardInfo;
  readonly curves: readonly Points[];
  readonly live: boolean;
  /** A sweep's outcomes. */
  readonly bands?: readonly Band[];
  readonly onPick: (timeNs: number) => void;
  readonly onFollow: () => void;
}

/** A line at each occurrence of each failure, error and warning. */
const marksOf = (problems: readonly Problem[]): Mark[] =>
  problems.flatMap(({ level, occurrences = [] }) => {
    const colour = TONES[level];
    return colour
      ? occurrences.map(({ timeNs }) => ({ fromNs: timeNs, toNs: timeNs, colour }))
      : [];
  });

/** Rails, VCOM, pins and activity on one time axis. */
export class Timeline implements Zoomable {
  readonly element: HTMLElement;
  private readonly charts: Chart[];
  private readonly instant = h('span', 'hint');
  private readonly dense = h('p', 'hint', DENSE);
  private readonly follow = button('Follow', () => this.spec.onFollow());
  private state: BoardState | undefined = undefined;
  private ended = false;
  private windowNs = DEFAULT_WINDOW_NS;
  /** Undefined while it shows everything or, when live, follows the present. */
  private chosen: Span | undefined = undefined;
  private selected: Span | undefined = undefined;
  private hoverNs: number | undefined = undefined;
  private marks: Mark[] = [];

  constructor(private readonly spec: TimelineSpec) {
    const { info } = spec;
    const curves = info.curves.map((one, index) => ({
      ...one,
      curve: spec.curves[index] as Points,
    }));
    this.charts = [
      ...ANALOG_KINDS.flatMap((kind) => {
        const own = curves.filter(({ plot }) => plot === kind.plot);
        return own.length > 0 ? new AnalogChart(kind, own, this.handlers) : [];
      }),
      new LaneChart(info, curves, spec.bands?.length ? ['outcome'] : [], this.handlers),
    ];
    const area = h(
      'div',
      {
        class: 'plots',
        role: 'group',
        'aria-label': 'Plots. Plus and minus zoom, the arrows pan, 0 shows all.',
      },
      ...this.charts.map(({ element }) => element),
    );
    const live = spec.live ? [this.windowChoice(), this.follow] : [];
    this.element = card(
      'Timeline',
      [this.instant, ...zoomControls(area, this), ...live],
      area,
      this.dense,
      info.unplotted > 0 &&
        h(
          'p',
          'hint',
          `${formatCount(info.unplotted)} more signals are not plotted. --vcd has them all.`,
        ),
    );
  }

  get span(): Span {
    if (this.chosen) return this.chosen;
    if (this.ended) return this.whole;
    const fromNs = Math.max(0, this.untilNs - this.windowNs);
    return { fromNs, toNs: fromNs + this.windowNs };
  }

  get anchorNs(): number | undefined {
    return this.selected && this.shows(this.selected) ? this.selected.fromNs : undefined;
  }

  /** Once a run has `ended`, all of it is shown. */
  update(state: BoardState, problems: readonly Problem[], ended: boolean): void {
    this.state = state;
    this.ended = ended;
    this.marks = marksOf(problems);
    this.draw();
  }

  zoomTo(span: Span | undefined): void {
    this.chosen = confine(span ?? this.whole, this.whole);
    this.draw();
  }

  /** Marks a moment, and moves to it if it is out of view. `close` zooms in on it too. */
  select(moment: Span, close: boolean): void {
    this.selected = moment;
    const closeNs = Math.max(Math.min(widthOf(this.span), CLOSE_UP_NS), widthOf(moment) * 1.5);
    const widthNs = close ? closeNs : widthOf(this.span);
    const fromNs = moment.fromNs - widthNs / 5;
    this.zoomTo(close || !this.shows(moment) ? { fromNs, toNs: fromNs + widthNs } : this.span);
  }

  resume(): void {
    this.chosen = this.selected = undefined;
    this.draw();
  }

  destroy(): void {
    for (const chart of this.charts) chart.destroy();
  }

  private get untilNs(): number {
    return this.state?.timeNs ?? 0;
  }

  /** A little is added at each end, so that a step at the first or last instant can be seen. */
  private get whole(): Span {
    const lastNs = (this.spec.bands ?? []).reduce(
      (most, { toNs }) => Math.max(most, toNs),
      this.untilNs,
    );
    const marginNs = Math.max(lastNs / 100, 1000);
    return { fromNs: -marginNs, toNs: lastNs + marginNs };
  }

  private shows({ fromNs }: Span): boolean {
    return fromNs >= this.span.fromNs && fromNs <= this.span.toNs;
  }

  private draw(): void {
    const { span, untilNs, selected, state } = this;
    if (!state) return;
    const marks = selected ? [...this.marks, { ...selected, colour: 'accent' }] : this.marks;
    const lane = this.spec.info.sequence.length;
    const bands = [
      ...intervalBands(state.intervals),
      ...(this.spec.bands ?? []).map((band) => ({ ...band, lane })),
    ];
    for (const chart of this.charts) chart.show({ span, untilNs, marks, bands }, state);
    this.dense.hidden = this.spec.curves.every(
      (curve) => denseIn(curve, span.fromNs, span.toNs).length === 0,
    );
    this.follow.setAttribute('aria-pressed', String(!this.chosen));
    this.read();
  }

  private read(): void {
    const { state, untilNs } = this;
    if (!state) return;
    const wantedNs = this.hoverNs ?? this.selected?.toNs ?? untilNs;
    const timeNs = Math.round(Math.max(0, Math.min(wantedNs, untilNs)));
    const present = this.ended ? 'Values at the end' : 'Values now';
    setText(this.instant, timeNs === untilNs ? present : `Values at ${formatInstant(timeNs)}`);
    for (const chart of this.charts) chart.read(timeNs, state);
  }

  private get handlers(): Handlers {
    return {
      group: 'timeline',
      onZoom: (span) => this.zoomTo(span),
      onPick: this.spec.onPick,
      onHover: (timeNs) => {
        this.hoverNs = timeNs;
        this.read();
      },
    };
  }

  private windowChoice(): HTMLElement {
    const options = LIVE_WINDOWS_NS.map((value) =>
      h('option', { value }, `Last ${formatTime(value)}`),
    );
    const choice = h('select', { 'aria-label': 'Time shown while following' }, ...options);
    choice.value = String(this.windowNs);
    choice.addEventListener('change', () => {
      this.windowNs = Number(choice.value);
      this.spec.onFollow();
    });
    return choice;
  }
}
