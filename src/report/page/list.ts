import { beforePaint, h, onKeys } from './dom.js';

/** Rows by index, from `first` up to `end`. Some may have to be fetched. */
export interface Rows<Row> {
  readonly first: number;
  readonly end: number;
  /** Undefined until it is loaded. */
  peek(index: number): Row | undefined;
  load(index: number): Promise<Row | undefined>;
  /** For rows that age out: the user is reading from this one on, or is following the newest. */
  hold?(index: number | undefined): void;
  /** Newer rows are being kept back for that reason. */
  readonly held?: boolean;
}

interface ListSpec<Row> {
  readonly label: string;
  readonly rows: Rows<Row>;
  readonly render: (row: Row) => HTMLElement;
  /** `opened`: by Enter or a double click. */
  readonly onSelect: (row: Row, opened: boolean) => void;
  /** It stays at its end as rows are added, until the user moves away. */
  readonly follows?: boolean;
}

/** Browsers cannot lay out much more than this, so a longer list scrolls faster than its rows. */
const MAX_PIXELS = 8_000_000;

/** A list of any length, of which only the rows in view are elements. */
export class List<Row> {
  readonly element: HTMLElement;
  readonly refresh = beforePaint(() => this.paint());
  selected: number | undefined = undefined;
  private readonly pane = h('div', 'pane');
  private readonly track = h('div', 'track', this.pane);
  private shown = new Map<number, { row: Row; element: HTMLElement }>();
  /** The index at the top, with a fraction for a row that is partly out of view. */
  private top = 0;
  private following: boolean;
  private placedAt = 0;
  private paintedWidth = 0;

  constructor(private readonly spec: ListSpec<Row>) {
    const { rows, label } = spec;
    this.following = spec.follows ?? false;
    this.element = h(
      'div',
      { class: 'list', role: 'listbox', tabindex: 0, 'aria-label': label },
      this.track,
    );
    this.element.addEventListener('scroll', () => this.scrolled());
    new ResizeObserver(this.refresh).observe(this.element);
    const move = (by: () => number) => () =>
      void this.select(this.selected === undefined ? Math.ceil(this.top) : this.selected + by());
    onKeys(this.element, {
      ArrowUp: move(() => -1),
      ArrowDown: move(() => 1),
      PageUp: move(() => -Math.floor(this.visibleRows)),
      PageDown: move(() => Math.floor(this.visibleRows)),
      Home: () => void this.select(rows.first),
      End: () => void this.select(rows.end - 1),
      Enter: () => void this.select(this.selected ?? Math.ceil(this.top), true),
    });
  }

  async select(wanted: number, opened = false): Promise<void> {
    const row = await this.highlight(wanted);
    if (row !== undefined) this.spec.onSelect(row, opened);
  }

  /** Selects without telling the owner. Gives the row, unless another was selected meanwhile. */
  async highlight(wanted: number): Promise<Row | undefined> {
    const { rows } = this.spec;
    if (rows.end === rows.first) return undefined;
    const index = Math.max(rows.first, Math.min(wanted, rows.end - 1));
    this.selected = index;
    this.following = false;
    const [above, below] = [this.top - index, index + 1 - this.top - this.visibleRows];
    if (above > 1 || below > 1) this.top = Math.round(index - this.visibleRows / 2);
    else this.top += Math.max(0, below) - Math.max(0, above);
    this.top = Math.max(rows.first, this.top);
    rows.hold?.(Math.floor(this.top));
    this.refresh();
    const row = await rows.load(index);
    return this.selected === index ? row : undefined;
  }

  /** Drops the selection, and goes back to following if it does that. */
  reset(): void {
    this.selected = undefined;
    this.following = this.spec.follows ?? false;
    this.refresh();
  }

  private get rowPixels(): number {
    return parseFloat(getComputedStyle(this.element).getPropertyValue('--row'));
  }

  private get visibleRows(): number {
    return this.element.clientHeight / this.rowPixels || 0;
  }

  /** How far it can scroll. */
  private get scrollRange(): { rows: number; pixels: number } {
    const { first, end } = this.spec.rows;
    const { scrollHeight, clientHeight } = this.element;
    return {
      rows: Math.max(0, end - first - this.visibleRows),
      pixels: scrollHeight - clientHeight,
    };
  }

  private scrolled(): void {
    const { scrollTop, clientWidth } = this.element;
    if (scrollTop === this.placedAt) return;
    this.placedAt = scrollTop;
    // A new layout scrolls it too, and the user did not ask for that.
    if (clientWidth !== this.paintedWidth) return this.refresh();
    const { rows, pixels } = this.scrollRange;
    this.top = this.spec.rows.first + (scrollTop / (pixels || 1)) * rows;
    this.following = this.spec.follows === true && pixels - scrollTop < 2;
    this.refresh();
  }

  private paint(): void {
    const { element, rowPixels } = this;
    if (!element.isConnected) return;
    this.spec.rows.hold?.(this.following ? undefined : Math.floor(this.top));
    const { first, end } = this.spec.rows;
    const height = Math.min((end - first) * rowPixels, MAX_PIXELS);
    this.track.style.height = `${height}px`;
    this.pane.style.height = `${Math.min(height, element.clientHeight)}px`;
    this.paintedWidth = element.clientWidth;
    const { rows, pixels } = this.scrollRange;
    this.top = Math.max(first, Math.min(this.following ? Infinity : this.top, first + rows));
    const scrollTop = ((this.top - first) / (rows || 1)) * pixels;
    if (Math.abs(scrollTop - this.placedAt) >= 1) {
      element.scrollTop = scrollTop;
      this.placedAt = element.scrollTop;
    }
    this.paintRows(
      Math.floor(this.top),
      Math.min(end, Math.ceil(this.top + this.visibleRows)),
      rowPixels,
    );
  }

  private paintRows(start: number, end: number, rowPixels: number): void {
    const { rows } = this.spec;
    const old = this.shown;
    this.shown = new Map();
    this.element.removeAttribute('aria-activedescendant');
    for (let index = start; index < end; index++) {
      const row = rows.peek(index);
      if (row === undefined) {
        void rows.load(index).then(this.refresh);
        continue;
      }
      const known = old.get(index);
      const element = known?.row === row ? known.element : this.elementFor(row, index);
      element.style.top = `${Math.round((index - this.top) * rowPixels)}px`;
      element.setAttribute('aria-selected', String(index === this.selected));
      if (index === this.selected) this.element.setAttribute('aria-activedescendant', element.id);
      this.shown.set(index, { row, element });
    }
    const wanted = [...this.shown.values()].map(({ element }) => element);
    const { children } = this.pane;
    if (children.length !== wanted.length || wanted.some((element, at) => element !== children[at]))
      this.pane.replaceChildren(...wanted);
  }

  private elementFor(row: Row, index: number): HTMLElement {
    const element = this.spec.render(row);
    element.id = `row-${index}`;
    element.setAttribute('role', 'option');
    // Not a click: on a busy bus the row has moved on before the button is released.
    element.addEventListener('mousedown', (event) => {
      // A double click would select a word too.
      if (event.detail > 1) event.preventDefault();
      void this.select(index, event.detail > 1);
    });
    return element;
  }
}
