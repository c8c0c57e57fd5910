import { denseIn, envelope, indexAfter, indexFrom, valueAt } from '../html/curve.js';
import type { Points } from '../html/board-model.js';

export interface Span {
  readonly fromNs: number;
  readonly toNs: number;
}

/** The times of the breakpoints that can be told apart at this width. */
function visibleTimes(curve: Points, { fromNs, toNs }: Span, pixels: number): readonly number[] {
  const [start, end] = [indexFrom(curve, fromNs), indexAfter(curve, toNs)];
  const pixelNs = (toNs - fromNs) / pixels;
  // A line must end where a dense span begins, and begin again where it ends.
  const edgesNs = denseIn(curve, fromNs, toNs)
    .flatMap(([startNs, endNs]) => (endNs - startNs > pixelNs ? [startNs, endNs] : []))
    .filter((timeNs) => timeNs >= fromNs && timeNs <= toNs);
  return [...envelope(curve, start, end, pixelNs).timesNs, ...edgesNs];
}

/** A line between these times would pass over a dense span that is narrower than a pixel. */
function crossesDense(curve: Points, aNs: number, bNs: number): boolean {
  const [fromNs, toNs] = aNs < bNs ? [aNs, bNs] : [bNs, aNs];
  return denseIn(curve, fromNs, toNs).some(([startNs, endNs]) => startNs < toNs && endNs > fromNs);
}

/**
 * Curves on the one list of times that uPlot wants. Each time is there twice, for the two sides of
 * a step. Nothing is drawn in a dense span, or after `untilNs`, which is the present or the end
 * of the run.
 */
export function alignCurves(
  curves: readonly Points[],
  span: Span,
  untilNs: number,
  pixels: number,
): { timesNs: number[]; values: (number | null)[][] } {
  const inside = curves.flatMap((curve) => visibleTimes(curve, span, pixels));
  const all = new Set([
    span.fromNs,
    ...inside,
    Math.max(span.fromNs, Math.min(span.toNs, untilNs)),
  ]);
  const timesNs = [...all].sort((a, b) => a - b).flatMap((timeNs) => [timeNs, timeNs]);
  const values = curves.map((curve) =>
    timesNs.map((timeNs, index) => {
      const after = index % 2 === 1;
      const otherNs = timesNs[after ? index + 1 : index - 1] ?? timeNs;
      if (timeNs > untilNs || crossesDense(curve, timeNs, otherNs)) return null;
      return valueAt(curve, timeNs, after ? 'after' : 'before') ?? null;
    }),
  );
  return { timesNs, values };
}
