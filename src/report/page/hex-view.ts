import { hex } from '../../sim/units.js';
import { type CellView, valueMark } from './cell-view.js';
import { h, setChildren, setText } from './dom.js';
import { counted } from './format.js';

const ROW_BYTES = 16;
const BLOCK_BYTES = 256;

const characterOf = (byte: number): string =>
  byte > 0x20 && byte < 0x7f ? ` "${String.fromCharCode(byte)}"` : '';

/** A memory in hex, a block at a time. It jumps to the block of each new change. */
export class HexView {
  private readonly choice = h('select', { 'aria-label': 'Part of the memory' });
  private readonly summary = h('span', 'hint');
  private readonly dump = h('pre', { class: 'memory', 'aria-label': 'Memory, in hex' });
  readonly element = h('div', 'hex', h('div', 'heading', this.summary, this.choice), this.dump);
  private view: CellView | undefined = undefined;
  /** The byte that it last jumped to. */
  private jumpedTo: number | undefined = undefined;

  constructor(
    private readonly firstCell: number,
    private readonly size: number,
  ) {
    for (let at = 0; at < size; at += BLOCK_BYTES) this.choice.append(h('option'));
    this.choice.hidden = size <= BLOCK_BYTES;
    this.choice.addEventListener('change', () => this.draw());
  }

  show(view: CellView): void {
    this.view = view;
    const { firstCell, size } = this;
    const changed: number[] = [];
    for (let at = 0; at < size; at++)
      if (view.cells[firstCell + at] !== view.before[firstCell + at]) changed.push(at);
    setText(this.summary, `${counted(size, 'byte')}, ${changed.length || 'none'} changed`);
    const blocks = new Set(changed.map((at) => Math.floor(at / BLOCK_BYTES)));
    [...this.choice.options].forEach((option, block) =>
      setText(
        option,
        `${this.addressOf(block * BLOCK_BYTES)}h${blocks.has(block) ? ' changed' : ''}`,
      ),
    );
    const newest = changed.find((at) => view.latest.has(firstCell + at)) ?? changed[0];
    if (newest !== undefined && newest !== this.jumpedTo)
      this.choice.selectedIndex = Math.floor(newest / BLOCK_BYTES);
    this.jumpedTo = newest;
    this.draw();
  }

  private addressOf(offset: number): string {
    return hex(offset).padStart(hex(this.size - 1).length, '0');
  }

  private draw(): void {
    const { view, firstCell } = this;
    if (!view) return;
    const start = this.choice.selectedIndex * BLOCK_BYTES;
    const parts: Node[] = [];
    for (let at = start; at < Math.min(this.size, start + BLOCK_BYTES); at++) {
      const cell = firstCell + at;
      const [byte, before] = [view.cells[cell] as number, view.before[cell] as number];
      const address = this.addressOf(at);
      if (at % ROW_BYTES === 0)
        parts.push(h('span', 'address', `${at > start ? '\n' : ''}${address}:`));
      const was = byte === before ? undefined : `${hex(before)}h`;
      const title = `${address}h: ${byte}${characterOf(byte)}`;
      parts.push(new Text(' '), valueMark(hex(byte), was, view.latest.has(cell), title));
    }
    setChildren(this.dump, parts);
  }
}
