/** What is drawn on a plot beside its curves. */
import type uPlot from 'uplot';
import type { Dense } from '../html/board-model.js';
import type { Span } from './plot-data.js';
import { styleOf } from './theme.js';

/** A labelled span of time, in one of a plot's top lanes. */
export interface Band extends Span {
  /** Counted from the top one, which is the default. */
  readonly lane?: number;
  readonly label: string;
  /** A label that does not fit inside it goes beside it. */
  readonly labelsBeside?: boolean;
  readonly colour: string;
}

/** A line through the plot, or a span of it that is shaded. */
export interface Mark extends Span {
  readonly colour: string;
}

/** Calls `paint` with each span's left edge and width on the canvas, cut to the plot's area. */
function eachVisible<T extends Span>(
  plot: uPlot,
  spans: readonly T[],
  paint: (span: T, left: number, width: number) => void,
): void {
  const { ctx, bbox } = plot;
  ctx.save();
  for (const span of spans) {
    const left = Math.max(bbox.left, plot.valToPos(span.fromNs, 'x', true));
    const right = Math.min(bbox.left + bbox.width, plot.valToPos(span.toNs, 'x', true));
    if (left <= right) paint(span, left, right - left);
  }
  ctx.restore();
}

export function drawMarks(plot: uPlot, marks: readonly Mark[]): void {
  const { ctx, bbox } = plot;
  eachVisible(plot, marks, ({ colour }, left, width) => {
    ctx.fillStyle = styleOf(colour);
    ctx.globalAlpha = 0.13;
    ctx.fillRect(left, bbox.top, width, bbox.height);
    ctx.globalAlpha = 0.8;
    ctx.fillRect(left - devicePixelRatio / 2, bbox.top, devicePixelRatio, bbox.height);
  });
}

/** Fills each span between its lowest and highest values, which `scale` takes to the plot's own. */
export function drawDense(
  plot: uPlot,
  dense: readonly Dense[],
  colour: string,
  scale: (value: number) => number,
): void {
  const { ctx } = plot;
  const path = new Path2D();
  const y = (value: number): number => plot.valToPos(scale(value), 'y', true);
  const spans = dense.map(([fromNs, toNs, min, max]) => ({ fromNs, toNs, min, max }));
  eachVisible(plot, spans, ({ min, max }, left, width) =>
    path.rect(
      left,
      y(max),
      Math.max(width, devicePixelRatio),
      Math.max(y(min) - y(max), devicePixelRatio),
    ),
  );
  ctx.save();
  ctx.fillStyle = styleOf(colour);
  ctx.globalAlpha = 0.4;
  ctx.fill(path);
  ctx.restore();
}

/** `levelOf` gives the bottom of a lane, which is one unit high. */
export function drawBands(
  plot: uPlot,
  bands: readonly Band[],
  levelOf: (lane: number) => number,
): void {
  const { ctx, bbox } = plot;
  const gap = devicePixelRatio;
  /** How far right each lane has been written in. */
  const written = new Map<number, number>();
  eachVisible(plot, bands, ({ lane = 0, label, labelsBeside, colour }, left, width) => {
    const top = plot.valToPos(levelOf(lane) + 1.2, 'y', true);
    const height = plot.valToPos(levelOf(lane) - 0.2, 'y', true) - top;
    ctx.fillStyle = styleOf(colour);
    ctx.globalAlpha = width < 6 * gap ? 0.9 : 0.25;
    ctx.fillRect(left, top, Math.max(width - gap, 2 * gap), height);
    ctx.globalAlpha = 1;
    ctx.fillRect(left, top + height - 2 * gap, Math.max(width - gap, 2 * gap), 2 * gap);
    ctx.font = `${11 * devicePixelRatio}px ${styleOf('mono')}`;
    const reach = ctx.measureText(label).width / 2;
    let centre = left + width / 2;
    if (2 * reach > width) {
      const offset = width / 2 + reach + 6 * gap;
      centre += centre + offset + reach > bbox.left + bbox.width ? -offset : offset;
      if (!labelsBeside || centre - reach < (written.get(lane) ?? 0)) return;
    }
    written.set(lane, centre + reach);
    ctx.fillStyle = styleOf('text');
    ctx.textAlign = 'center';
    ctx.textBaseline = 'middle';
    ctx.fillText(label, centre, top + height / 2);
  });
}
