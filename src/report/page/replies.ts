import { type ChannelName, MAX_WAITING_LINES, type Reply } from '../html/live-model.js';
import { h, setText } from './dom.js';

const QUEUED = 'queued';
const RUNNING = 'running…';
const IN_BLOCK = 'queued until the end of the repeat';

const isBad = (reply: string): boolean => /^(?:error|failed)\b/.test(reply);

function show(status: HTMLElement, text: string, tone = 'hint'): void {
  status.className = tone;
  setText(status, text);
}

/** The lines that the page has sent, each with its status. */
export class Replies {
  readonly element = h('div', { class: 'replies', role: 'log', 'aria-label': 'Replies' });
  /** The statuses of the lines that have no reply yet. The first of a channel's is running. */
  private readonly pending: Record<ChannelName, HTMLElement[]> = {
    box: [],
    controls: [],
    power: [],
  };
  /** Those of the lines in an open `repeat`. */
  private block: HTMLElement[] = [];

  /** A line is running, or queued. */
  get busy(): boolean {
    return [this.block, ...Object.values(this.pending)].some(({ length }) => length > 0);
  }

  /** Shows lines that were sent together, until all have their replies. */
  async follow(
    channel: ChannelName,
    lines: readonly string[],
    replies: readonly Promise<Reply>[],
  ): Promise<void> {
    const pending = this.pending[channel];
    const statuses = lines.map((line) => this.add(line, pending));
    this.element.scrollTop = this.element.scrollHeight;
    const texts: string[] = [];
    for (const [index, status] of statuses.entries()) {
      const reply = await (replies[index] as Promise<Reply>);
      pending.splice(pending.indexOf(status), 1);
      if (pending[0]) show(pending[0], RUNNING);
      this.answer(channel, status, reply);
      texts.push(reply.text);
    }
    const errors = texts.filter(isBad).length;
    // An early error would otherwise have scrolled out of view, under a last `ok`.
    if (errors > 0 && lines.length > 1)
      this.element.append(h('p', 'bad', `${errors} of these ${lines.length} lines gave an error.`));
    this.element.scrollTop = this.element.scrollHeight;
  }

  /** The twin has dropped the open `repeat`, if there is one. One that was running gets a reply. */
  dropBlock(): void {
    if (this.pending.box.length > 0) return;
    for (const status of this.block.splice(0)) show(status, 'not played');
  }

  private add(line: string, pending: HTMLElement[]): HTMLElement {
    const status = h('span', 'hint', pending.length === 0 ? RUNNING : QUEUED);
    pending.push(status);
    this.element.append(h('p', {}, h('code', {}, line), ' ', status));
    if (this.element.childElementCount > MAX_WAITING_LINES)
      this.element.firstElementChild?.remove();
    return status;
  }

  private answer(channel: ChannelName, status: HTMLElement, { text, inBlock }: Reply): void {
    const bad = isBad(text);
    if (inBlock && !bad) {
      this.block.push(status);
      return show(status, IN_BLOCK);
    }
    show(status, text, bad ? 'bad' : 'good');
    if (channel !== 'box' || inBlock) return;
    // This is the reply to the block as a whole.
    for (const line of this.block.splice(0))
      show(line, bad ? 'see the error below' : 'ok', bad ? 'hint' : 'good');
  }
}
