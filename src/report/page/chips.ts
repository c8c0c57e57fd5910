import { SEEN_WITHIN_NS } from '../../i2c/spike-filter.js';
import {
  type BoardInfo,
  type BoardState,
  CELL,
  CHIP_STATUSES,
  type ChipInfo,
  isForced,
} from '../html/board-model.js';
import type { CellLog } from '../html/cell-log.js';
import type { Entry } from '../html/model.js';
import type { CellView } from './cell-view.js';
import { ChipCard } from './chip-card.js';
import { button, card, h, setText } from './dom.js';
import { formatInstant, formatReading } from './format.js';

const MAX_NARROW_REGISTERS = 6;
const BUSY = CHIP_STATUSES.indexOf('busy');
const SINCE_THE_START = 'Highlighted: changed since the run began. Outlined: the latest change.';
const BY_THE_ROW = 'Highlighted: changed by the selected row, or by a store that it began.';
const NOT_KEPT = 'What they held at the selected row is no longer kept.';

/** Each chip, now or just after the selected row; the panel's flicker; and every signal. */
export class Chips {
  readonly element: HTMLElement;
  /** It has too much for the side column. */
  readonly wide: boolean;
  private readonly cards: ChipCard[];
  private readonly when = h('span', 'hint');
  private readonly key = h('p', 'hint');
  private readonly back: HTMLElement;
  private readonly panel: HTMLElement;
  private readonly readings: ((state: BoardState) => void)[] = [];
  private state: BoardState | undefined = undefined;
  private row: Entry | undefined = undefined;
  /** Tells when the cards must be drawn again. */
  private drawn = '';

  constructor(
    private readonly info: BoardInfo,
    private readonly log: CellLog,
    private readonly live: boolean,
  ) {
    const { signals } = info;
    this.cards = info.chips.map((chip) => new ChipCard(chip));
    this.wide =
      info.chips.some(({ memoryBytes }) => memoryBytes > 0) ||
      info.chips.flatMap(({ registers }) => registers).length > MAX_NARROW_REGISTERS;
    this.back = button(live ? 'Now' : 'End of the run', () => this.select(undefined));
    const panel = signals.filter(({ name }) => name.startsWith('panel.'));
    this.panel = h(
      'dl',
      'readings',
      ...panel.map((one) => this.reading(one, one.name.replace('.', ' '))),
    );
    this.element = card(
      'Chips',
      [this.when, this.back],
      h('div', 'chip-list', ...this.cards.map(({ element }) => element)),
      this.key,
      panel.length > 0 && this.panel,
      h(
        'details',
        {},
        h('summary', {}, `All signals, ${live ? 'now' : 'at the end'}`),
        h('dl', 'signals', ...signals.map((signal) => this.reading(signal))),
      ),
    );
  }

  update(state: BoardState): void {
    this.state = state;
    for (const show of this.readings) show(state);
    this.draw();
  }

  /** Shows the chips as this row left them. */
  select(row: Entry | undefined): void {
    this.row = row;
    this.draw();
  }

  private draw(): void {
    const { state, log } = this;
    const drawn = JSON.stringify([log.count, state?.chips, this.row?.timeNs, this.row?.endNs]);
    if (!state || drawn === this.drawn) return;
    this.drawn = drawn;
    const before = this.row && log.at(this.row.timeNs - 1);
    const row = before && this.row;
    const after = row && log.at(row.endNs + SEEN_WITHIN_NS);
    const present = this.live ? 'Now' : 'At the end of the run';
    setText(this.when, row ? `After the row at ${formatInstant(row.timeNs)}` : present);
    setText(
      this.key,
      row ? BY_THE_ROW : this.row ? `${NOT_KEPT} ${SINCE_THE_START}` : SINCE_THE_START,
    );
    this.back.hidden = !row;
    this.panel.hidden = row !== undefined;
    this.cards.forEach((chip, index) => {
      const { address, whyNot } = state.chips[index] ?? {};
      if (row && after) chip.show(this.viewAfter(row, chip.info, before, after), { address });
      else chip.show(this.presentView(chip.info), { address, whyNot });
    });
  }

  private presentView({ firstCell, registers, memoryBytes }: ChipInfo): CellView {
    const first = firstCell + CELL.registers;
    const latest = this.log.latest(first, first + registers.length + memoryBytes);
    return { cells: this.log.cells, before: this.info.cells, latest };
  }

  /** What a row stores is in NVM only once the chip is no longer busy. */
  private viewAfter(
    { endNs }: Entry,
    { firstCell }: ChipInfo,
    before: number[],
    after: number[],
  ): CellView {
    const status = firstCell + CELL.status;
    const stores = before[status] !== BUSY && after[status] === BUSY;
    const stored = stores && this.log.at(this.log.nextChangeNs(status, endNs + SEEN_WITHIN_NS));
    return { cells: stored || after, before, latest: new Set() };
  }

  private reading(signal: BoardInfo['signals'][number], label = signal.name): HTMLElement {
    const { name, text, unit } = signal;
    const value = h('dd');
    this.readings.push((state) => {
      const note = isForced(state, signal.net) ? ', forced' : '';
      setText(value, formatReading(state.signals[name], unit) + note);
    });
    return h('div', { title: text }, h('dt', {}, label), value);
  }
}
