import { type BoardState, isForced } from '../html/board-model.js';
import { type Chart, type Handlers, legendKey, type NamedCurve, readingAt } from './chart.js';
import { h, setText } from './dom.js';
import { type PlotContent, Plot } from './plot.js';
import { lineStyle, swatch } from './theme.js';

export const ANALOG_KINDS = [
  { plot: 'rails', label: 'Rails', unit: 'V', height: 150, firstColour: 0 },
  { plot: 'vcom', label: 'VCOM', unit: 'V', height: 90, firstColour: 5 },
  { plot: 'currents', label: 'Currents', unit: 'A', height: 80, firstColour: 0 },
] as const;

/** Voltages or currents against time. */
export class AnalogChart implements Chart {
  readonly element: HTMLElement;
  private readonly plot: Plot;
  private readonly readouts: { value: HTMLElement; forced: HTMLElement }[] = [];

  constructor(
    private readonly kind: (typeof ANALOG_KINDS)[number],
    private readonly curves: readonly NamedCurve[],
    handlers: Handlers,
  ) {
    const lines = curves.map(({ name }, index) => ({
      name,
      ...lineStyle(kind.firstColour + index),
    }));
    const plot = new Plot({
      label: `${kind.label} against time`,
      lines,
      analog: kind,
      ...handlers,
    });
    const keys = lines.map(({ name, colour, dash }, index) => {
      const [value, forced] = [h('span', 'value'), h('span', 'pill warn', 'forced')];
      this.readouts.push({ value, forced });
      const key = legendKey([swatch(colour, dash), `${name} `, forced, value], (show) =>
        plot.setVisible(index, show),
      );
      key.addEventListener('pointerenter', () => plot.focus(index));
      key.addEventListener('pointerleave', () => plot.focus(undefined));
      return key;
    });
    this.plot = plot;
    this.element = h('div', {}, h('div', 'legend', ...keys), plot.element);
  }

  show(content: Omit<PlotContent, 'curves'>): void {
    this.plot.show({ ...content, bands: undefined, curves: this.curves.map(({ curve }) => curve) });
  }

  read(timeNs: number, state: BoardState): void {
    this.readouts.forEach(({ value, forced }, index) => {
      const { name, curve } = this.curves[index] as NamedCurve;
      setText(value, readingAt(curve, timeNs, this.kind.unit));
      forced.hidden = !isForced(state, name, timeNs);
    });
  }

  destroy(): void {
    this.plot.destroy();
  }
}
