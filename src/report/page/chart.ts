/** What the timeline's plots have in common. */
import type { BoardState, CurveInfo, Points } from '../html/board-model.js';
import { rangeAt } from '../html/curve.js';
import { h } from './dom.js';
import { formatReading } from './format.js';
import type { PlotContent, PlotSpec } from './plot.js';

export interface NamedCurve extends CurveInfo {
  readonly curve: Points;
}

export type Handlers = Pick<PlotSpec, 'group' | 'onZoom' | 'onPick' | 'onHover'>;

/** A plot with its legend. */
export interface Chart {
  readonly element: HTMLElement;
  show(content: Omit<PlotContent, 'curves'>, state: BoardState): void;
  /** Has the legend give the values at a time. */
  read(timeNs: number, state: BoardState): void;
  destroy(): void;
}

/** A curve's value at a time, or the range that it lay in. */
export function readingAt(curve: Points, timeNs: number, unit: 'V' | 'A'): string {
  const [min, max] = (rangeAt(curve, timeNs) ?? []).map((value) => formatReading(value, unit));
  return min === max ? (min ?? '') : `${min} to ${max}`;
}

/** An entry of a legend, which switches its line off and on. */
export function legendKey(
  children: readonly (Node | string)[],
  onToggle: (show: boolean) => void,
): HTMLElement {
  const key = h(
    'button',
    { type: 'button', 'aria-pressed': 'true', title: 'Show or hide' },
    ...children,
  );
  key.addEventListener('click', () => {
    const show = key.getAttribute('aria-pressed') === 'false';
    key.setAttribute('aria-pressed', String(show));
    onToggle(show);
  });
  return key;
}
