import type { Reply } from '../report/html/live-model.js';
import type { Client } from '../run/control/control.js';

/** A page's lines on their way to one client of the twin, and the replies on their way back. */
export class Channel {
  /** How many lines have not had their replies sent. */
  waiting = 0;
  private replied = Promise.resolve();

  constructor(
    readonly client: Client,
    private readonly sendReply: (reply: Reply) => Promise<void>,
  ) {}

  /** All are passed on at once, so that they are played back to back. */
  add(lines: readonly string[]): void {
    this.waiting += lines.length;
    for (const line of lines) {
      let inBlock = false;
      const reply = this.client.send(line, () => (inBlock = true));
      this.replied = this.replied.then(async () => {
        const text = await reply;
        await this.sendReply({ text, inBlock });
        this.waiting--;
      });
    }
  }
}
