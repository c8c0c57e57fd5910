import { formatQuantity, formatTime } from '../../sim/units.js';
import type { Wave } from '../html/board-model.js';
import type { Entry } from '../html/model.js';
import { h, setText } from './dom.js';
import { formatCount, formatInstant } from './format.js';
import { markedBytes, markedText, waveMarks } from './log-row.js';
import { isOnBus, type MarkedEntry } from './marks.js';
import { drawnTimeOf, shortenPauses, trueTimeOf } from './pauses.js';
import type { Span } from './plot-data.js';
import { type PlotContent, Plot } from './plot.js';
import { bandsOf, type Levels, levelsOf, periodOf } from './wave.js';
import { confine, widthOf, type Zoomable, zoomControls } from './zoom.js';

const PROMPT = 'Select a transaction to see SCL and SDA.';

/** The lane of SCL, below that of the bytes. */
const SCL_LANE = 1;

function factsOf({ timeNs, endNs, count }: Entry, levels: Levels, paused: boolean): string {
  const { stretches, lastNs } = levels;
  const periodNs = periodOf(levels);
  const facts = [`From its START at ${formatInstant(timeNs)}`];
  if (periodNs) facts.push(formatQuantity(Number((1e9 / periodNs).toPrecision(3)), 'Hz'));
  if (count > 1) facts.push(`the first of ${formatCount(count)} in ${formatTime(endNs - timeNs)}`);
  const stretchedNs = stretches.reduce((sum, span) => sum + widthOf(span), 0);
  if (stretchedNs > 0) facts.push(`a chip stretched SCL for ${formatTime(stretchedNs)}`);
  facts.push(
    count === 1 && lastNs < endNs - timeNs
      ? `only its first ${formatTime(lastNs)} of ${formatTime(endNs - timeNs)} shown`
      : `${formatTime(lastNs)} shown`,
  );
  return [...facts, ...(paused ? ['long pauses are drawn short'] : [])].join(' · ');
}

function contentOf(entry: MarkedEntry, wave: Wave, levels: Levels): PlotContent {
  const { wave: shortened, pauses } = shortenPauses(wave, periodOf(levels));
  const drawn = <T extends Span>(span: T): T => ({
    ...span,
    fromNs: drawnTimeOf(pauses, span.fromNs),
    toNs: drawnTimeOf(pauses, span.toNs),
  });
  const stretches = levels.stretches.map((span) =>
    drawn({ ...span, label: `stretched ${formatTime(widthOf(span))}`, colour: 'warn' }),
  );
  const idle = pauses
    .filter(
      ({ fromNs, toNs }) => !stretches.some((one) => one.fromNs <= fromNs && toNs <= one.toNs),
    )
    .map((pause) => ({ ...pause, label: `pause of ${formatTime(pause.trueNs)}`, colour: 'dim' }));
  const bytes = bandsOf(entry.text, levels);
  const { scl, sda, lastNs } = levelsOf(shortened);
  const marginNs = Math.max(lastNs / 50, 100);
  return {
    span: { fromNs: -marginNs, toNs: lastNs + marginNs },
    untilNs: lastNs + marginNs,
    curves: [scl, sda],
    bands: [
      ...bytes.map(drawn),
      ...[...stretches, ...idle].map((band) => ({ ...band, lane: SCL_LANE })),
    ],
    marks: waveMarks(entry, bytes).map(drawn),
    trueTime: pauses.length > 0 ? (drawnNs) => trueTimeOf(pauses, drawnNs) : undefined,
  };
}

/** The selected entry in full, with SCL and SDA if it is a transaction. */
export class Waveform implements Zoomable {
  span: Span = { fromNs: 0, toNs: 1 };
  private readonly plot = new Plot({
    label: 'SCL and SDA of the selected transaction',
    lines: [
      { name: 'SCL', colour: 'series-0' },
      { name: 'SDA', colour: 'series-1' },
    ],
    bandLanes: [''],
    group: 'wires',
    onZoom: (span) => this.zoomTo(span),
  });
  private readonly words = h('p', 'words');
  private readonly facts = h('span', 'hint', PROMPT);
  private readonly area = h(
    'div',
    { role: 'group', 'aria-label': 'SCL and SDA' },
    this.plot.element,
  );
  private readonly tools = h('div', 'tools', ...zoomControls(this.area, this));
  private whole: PlotContent | undefined = undefined;
  readonly element = h(
    'div',
    'wires',
    h('div', 'heading', h('div', {}, this.words, this.facts), this.tools),
    this.area,
  );

  /** `emptyText` says why there is no entry. */
  show(entry: MarkedEntry | undefined, emptyText = PROMPT): void {
    this.words.replaceChildren(
      ...(entry
        ? [h('code', {}, ...markedText(entry.text, markedBytes(entry))), ' ', entry.meaning]
        : []),
    );
    this.area.hidden = this.tools.hidden = !entry?.wave;
    if (!entry?.wave) {
      const edgesDropped = 'Its edges were not kept: there were too many. --vcd keeps them all.';
      return setText(
        this.facts,
        entry ? (isOnBus(entry) ? edgesDropped : `At ${formatInstant(entry.timeNs)}`) : emptyText,
      );
    }
    const levels = levelsOf(entry.wave);
    this.whole = contentOf(entry, entry.wave, levels);
    setText(this.facts, factsOf(entry, levels, this.whole.trueTime !== undefined));
    this.zoomTo(undefined);
  }

  zoomTo(span: Span | undefined): void {
    if (!this.whole) return;
    this.span = confine(span ?? this.whole.span, this.whole.span);
    this.plot.show({ ...this.whole, span: this.span });
  }

  destroy(): void {
    this.plot.destroy();
  }
}
