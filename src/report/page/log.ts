import { type Entry, MAX_ROW_CHARACTERS } from '../html/model.js';
import type { ListedOccurrence, Problem } from '../result.js';
import { card, h, setText } from './dom.js';
import { formatCount } from './format.js';
import { List, type Rows } from './list.js';
import { renderRow, rowDetails } from './log-row.js';
import { isInTransaction, type MarkedEntry, MarkedRows } from './marks.js';
import { Waveform } from './waveform.js';

/** Fewer than fill the list. */
const FEW_ROWS = 8;
/** The page does not scroll between the two halves of a double click. */
const DOUBLE_CLICK_MS = 400;
const ROWS_DROPPED = 'The rows from that time are no longer kept. --report keeps them all.';

const searchable = ({ text, meaning, source, marks }: MarkedEntry): string =>
  [text, meaning, source, ...marks.map(({ problem }) => problem.name)].join(' ').toLowerCase();

/** The index of the entry that holds a time, or lies nearest to it. Entries are in order of ending. */
async function nearest(rows: Rows<Entry>, timeNs: number): Promise<number> {
  let [low, high] = [rows.first, rows.end - 1];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (((await rows.load(middle))?.endNs ?? -Infinity) >= timeNs) high = middle;
    else low = middle + 1;
  }
  const [before, after] = [await rows.load(low - 1), await rows.load(low)];
  return before && after && timeNs - before.endNs < after.timeNs - timeNs ? low - 1 : low;
}

/** A failure has a row of its own, which follows any others that end at its time. */
async function rowOf(
  rows: Rows<Entry>,
  timeNs: number,
  occurrence?: ListedOccurrence,
): Promise<number> {
  // A stimulus in the instant of a START comes before that transaction.
  if (occurrence && isInTransaction(occurrence)) return nearest(rows, timeNs + 1);
  const first = await nearest(rows, timeNs);
  if (!occurrence) return first;
  for (let index = first; index < rows.end; index++) {
    const entry = await rows.load(index);
    if (!entry || entry.timeNs > timeNs) break;
    if (
      entry.kind === 'failure' &&
      entry.meaning.startsWith(occurrence.message.slice(0, MAX_ROW_CHARACTERS))
    )
      return index;
  }
  return first;
}

interface LogSpec {
  readonly entries: Rows<Entry>;
  readonly live: boolean;
  /** Warnings that the times or the edges shown were not measured. */
  readonly caveats?: readonly string[];
  readonly onSelect: (entry: Entry, opened: boolean) => void;
  /** A row is shown in full, or none is, whatever caused that. */
  readonly onShow: (entry: Entry | undefined) => void;
}

/** The transactions with their meaning, among the stimuli and the failures. */
export class Log {
  readonly element: HTMLElement;
  private readonly list: List<MarkedEntry>;
  private readonly rows: MarkedRows;
  private readonly details = h('div', 'row-details');
  private scrolling: number | undefined = undefined;
  private readonly waveform = new Waveform();
  private readonly onShow: LogSpec['onShow'];
  private readonly hint = h('span', 'hint');

  constructor({ entries, live, caveats = [], onSelect, onShow }: LogSpec) {
    this.onShow = onShow;
    const rows = (this.rows = new MarkedRows(entries));
    this.list = new List({
      label: 'Transactions',
      rows,
      render: renderRow,
      follows: live,
      onSelect: (entry, opened) => {
        this.show(entry);
        clearTimeout(this.scrolling);
        this.scrolling = setTimeout(() => this.reveal(), DOUBLE_CLICK_MS);
        onSelect(entry, opened);
      },
    });
    this.list.element.classList.toggle('short', !live && rows.end < FEW_ROWS);
    this.waveform.show(undefined);
    this.element = card(
      'Transactions',
      [this.hint, this.finder()],
      this.list.element,
      ...caveats.map((text) => h('p', 'hint warn', text)),
      this.waveform.element,
      this.details,
    );
  }

  setProblems(problems: readonly Problem[]): void {
    this.rows.setProblems(problems);
  }

  update(): void {
    const { first, end, held } = this.rows;
    const dropped = first > 0 ? `The last ${formatCount(end - first)} rows` : '';
    setText(this.hint, held ? 'Paused until you press Follow' : end === 0 ? 'None' : dropped);
    this.list.refresh();
  }

  /** Selects the row at this time, or this occurrence's row. */
  async goTo(timeNs: number, occurrence?: ListedOccurrence): Promise<void> {
    const { rows } = this;
    if (rows.held && timeNs > (rows.peek(rows.end - 1)?.endNs ?? 0)) rows.hold(undefined);
    const oldestNs = rows.first > 0 ? (rows.peek(rows.first)?.timeNs ?? 0) : -Infinity;
    if (timeNs >= oldestNs)
      return this.show(await this.list.highlight(await rowOf(rows, timeNs, occurrence)));
    this.list.reset();
    this.show(rows.mark(occurrence?.kept), ROWS_DROPPED);
  }

  /** Scrolls the page until the waveform is in view. */
  reveal(): void {
    this.element.scrollIntoView({ block: 'nearest' });
  }

  resume(): void {
    this.list.reset();
    this.show(undefined);
  }

  destroy(): void {
    this.waveform.destroy();
  }

  private show(entry: MarkedEntry | undefined, emptyText?: string): void {
    this.waveform.show(entry, emptyText);
    this.onShow(entry);
    this.details.replaceChildren(...h('div', {}, ...(entry ? rowDetails(entry) : [])).children);
  }

  private finder(): HTMLElement {
    const box = h('input', {
      type: 'search',
      placeholder: 'Find next, e.g. “store”',
      'aria-label': 'Find the next row with this text',
    });
    const form = h('form', {}, box);
    box.addEventListener('input', () => box.setCustomValidity(''));
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      void this.find(box.value.trim().toLowerCase()).then((found) => {
        box.setCustomValidity(found ? '' : 'No row has this text.');
        box.reportValidity();
      });
    });
    return form;
  }

  /** Searches from the selection on, and wraps around. */
  private async find(wanted: string): Promise<boolean> {
    const { first, end } = this.rows;
    const start = Math.max(0, (this.list.selected ?? -1) + 1 - first);
    for (let step = 0; step < end - first; step++) {
      const index = first + ((start + step) % (end - first));
      const entry = this.rows.peek(index) ?? (await this.rows.load(index));
      if (!entry || !searchable(entry).includes(wanted)) continue;
      await this.list.select(index);
      return true;
    }
    return false;
  }
}
