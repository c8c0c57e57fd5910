import type { BoardInfo, BoardState, Points } from '../html/board-model.js';
import { type Chart, type Handlers, legendKey, type NamedCurve, readingAt } from './chart.js';
import { h, setText } from './dom.js';
import { type Line, type PlotContent, Plot } from './plot.js';

const MAX_LABEL = 12;
/** The top of a pin's lane is the highest that the pin has been, or this. */
const MIN_FULL_SCALE_VOLTS = 1.8;
const PIN_COLOURS = { input: 'series-0', strap: 'series-0', output: 'series-3' };

interface PinLane extends NamedCurve {
  readonly label: string;
  readonly key: HTMLElement;
  readonly value: HTMLElement;
  /** Set once the user has shown or hidden it. */
  chosen?: boolean;
}

const fitted = (label: string): string =>
  label.length > MAX_LABEL ? `…${label.slice(1 - MAX_LABEL)}` : label;
const busyLabel = (signal: string): string =>
  signal.length > MAX_LABEL ? signal.replace(/\.busy$/, '') : signal.replace('.', ' ');
const pinNameOf = (signal: string): string => signal.replace(/^.*\./, '');

const fullScaleOf = ({ values, dense = [] }: Points): number =>
  Math.max(
    values.reduce((most, value) => Math.max(most, value), MIN_FULL_SCALE_VOLTS),
    dense.reduce((most, [, , , max]) => Math.max(most, max), 0),
  );

const hasMoved = ({ values, dense = [] }: Points): boolean =>
  dense.length > 0 || values.some((value) => value !== values[0]);

/** The power sequence's intervals, the logic pins, the bus and the stores, each in a lane. */
export class LaneChart implements Chart {
  readonly element: HTMLElement;
  private readonly holder = h('div');
  private readonly pins: PinLane[];
  private readonly activity: readonly NamedCurve[];
  private plot: Plot | undefined = undefined;
  /** The pins that the plot was made for. */
  private plotted: string | undefined = undefined;
  private last: Parameters<Chart['show']> | undefined = undefined;

  /** The bands of `extraLanes` go below those of the sequence. */
  constructor(
    private readonly info: BoardInfo,
    curves: readonly NamedCurve[],
    private readonly extraLanes: readonly string[],
    private readonly handlers: Handlers,
  ) {
    const pins = curves.filter(({ plot }) => plot === 'pins');
    const shared = (name: string): boolean =>
      pins.some((other) => other.name !== name && pinNameOf(other.name) === pinNameOf(name));
    this.activity = curves.filter(({ plot }) => plot === 'activity');
    this.pins = pins.map((pin) =>
      this.pinLane(pin, shared(pin.name) ? pin.name : pinNameOf(pin.name)),
    );
    this.element = h(
      'div',
      {},
      pins.length > 0 &&
        h(
          'div',
          { class: 'legend pins', role: 'group', 'aria-label': 'Pins' },
          ...this.pins.map(({ key }) => key),
        ),
      this.holder,
      ...info.sequence.map(({ name, text }) => h('div', 'hint', h('b', {}, name), ` ${text}`)),
    );
  }

  show(content: Omit<PlotContent, 'curves'>, state: BoardState): void {
    this.last = [content, state];
    const pins = this.pins.filter((pin) => pin.chosen ?? this.isActive(pin, state));
    for (const pin of this.pins) pin.key.setAttribute('aria-pressed', String(pins.includes(pin)));
    const curves = [...pins, ...this.activity].map(({ curve }) => curve);
    const fullScales = pins.map(({ curve }) => fullScaleOf(curve));
    this.plotOf(pins).show({ ...content, curves, fullScales });
  }

  read(timeNs: number): void {
    for (const { value, curve } of this.pins) setText(value, readingAt(curve, timeNs, 'V'));
  }

  destroy(): void {
    this.plot?.destroy();
  }

  /** A strap moves with its supply, which the rails show already. */
  private isActive({ name, pin, curve }: PinLane, { forced }: BoardState): boolean {
    const net = this.info.signals.find((signal) => signal.name === name)?.net;
    return forced.some((span) => span.name === net) || (pin !== 'strap' && hasMoved(curve));
  }

  private pinLane(pin: NamedCurve, label: string): PinLane {
    const value = h('span', 'value');
    const key = legendKey([`${label} `, value], (show) => {
      lane.chosen = show;
      if (this.last) this.show(...this.last);
    });
    key.title = `Show or hide the lane of ${pin.name}`;
    const lane: PinLane = { ...pin, label, key, value };
    return lane;
  }

  /** A plot has a fixed set of lanes, so another set takes a new one. */
  private plotOf(pins: readonly PinLane[]): Plot {
    const plotted = pins.map(({ name }) => name).join();
    if (this.plot && plotted === this.plotted) return this.plot;
    this.plotted = plotted;
    this.plot?.destroy();
    // The bus comes first. With one chip that stores, "busy" needs no id.
    const activity = this.activity.map(({ name }, index, { length }): Line => ({
      name: index === 0 ? name : length === 2 ? 'busy' : busyLabel(name),
      colour: index > 0 ? 'warn' : 'dim',
    }));
    const lines = [
      ...pins.map(({ label, pin = 'input' }) => ({ name: label, colour: PIN_COLOURS[pin] })),
      ...activity,
    ];
    const bandLanes = [...this.info.sequence.map(({ name }) => name), ...this.extraLanes];
    const names = [...bandLanes, ...lines.map(({ name }) => name)].join(', ');
    this.plot = new Plot({
      label: `Transactions and stores against time. Lanes: ${names}`,
      lines: lines.map((line) => ({ ...line, name: fitted(line.name) })),
      bandLanes: bandLanes.map(fitted),
      ...this.handlers,
    });
    this.holder.replaceChildren(this.plot.element);
    return this.plot;
  }
}
