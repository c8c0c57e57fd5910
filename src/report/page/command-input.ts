import type { ChannelName } from '../html/live-model.js';
import type { Connection } from './connection.js';
import { button, card, h } from './dom.js';
import { Replies } from './replies.js';

const SLOW_MS = 400;
const MAX_ROWS = 8;

/** A box to type or paste control lines in, and the replies to those and to the controls. */
export class CommandInput {
  readonly element: HTMLElement;
  private readonly box = h('textarea', {
    'aria-label': 'Control line',
    placeholder: 'A .i2c line, or several',
    rows: 1,
    wrap: 'off',
    autocomplete: 'off',
    autocapitalize: 'off',
    spellcheck: 'false',
  });
  private readonly replies = new Replies();
  private readonly stop = button('Stop', () => {
    this.connection.stop();
    this.dropBlock();
  });
  private readonly typed: string[] = [];
  private recalled = 0;

  constructor(readonly connection: Connection) {
    const form = h('form', {}, this.box, h('button', {}, 'Send'), this.stop);
    this.stop.hidden = true;
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      this.submit();
    });
    this.box.addEventListener('keydown', (event) => this.onKey(event));
    this.box.addEventListener('input', () => this.fit());
    this.element = card('Command', [], form, this.replies.element);
  }

  /** Sends lines together, and waits for their replies. */
  async run(channel: ChannelName, lines: readonly string[]): Promise<void> {
    const slow = setTimeout(() => this.offerStop(), SLOW_MS);
    await this.replies.follow(channel, lines, this.connection.send(channel, lines));
    clearTimeout(slow);
    this.offerStop();
  }

  /** The twin has dropped the open `repeat`, if there is one. */
  dropBlock(): void {
    this.replies.dropBlock();
    this.offerStop();
  }

  private offerStop(): void {
    this.stop.hidden = !this.replies.busy;
  }

  private onKey(event: KeyboardEvent): void {
    if (event.shiftKey || event.isComposing) return;
    const { value } = this.box;
    // In several lines that are being edited, the arrows move the caret.
    const recalls = !value.includes('\n') || value === this.typed[this.recalled];
    if (event.key === 'Enter') this.submit();
    else if (event.key === 'ArrowUp' && recalls) this.recall(-1);
    else if (event.key === 'ArrowDown' && recalls) this.recall(1);
    else return;
    event.preventDefault();
  }

  private submit(): void {
    const text = this.box.value.trim();
    const lines = text.split('\n').map((line) => line.trim());
    const statements = lines.filter((line) => line !== '' && !line.startsWith('#'));
    if (statements.length === 0) return;
    if (text !== this.typed.at(-1)) this.typed.push(text);
    this.recalled = this.typed.length;
    this.recall(0);
    void this.run('box', statements);
  }

  private recall(by: number): void {
    this.recalled = Math.max(0, Math.min(this.recalled + by, this.typed.length));
    this.box.value = this.typed[this.recalled] ?? '';
    this.fit();
  }

  private fit(): void {
    this.box.rows = this.box.value.split('\n', MAX_ROWS).length;
  }
}
