import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { errorCode } from '../../files/file-error.js';
import { InputError, messageOf, quote } from '../../sim/errors.js';
import { HIGHEST_PORT, LOOPBACK } from '../listen.js';

function parseAddress(address: string): { host: string; port: number } {
  const [, bracketed, name, digits] =
    /^(?:(?:\[([^\]]+)\]|([^:]*)):)?(\d+)$/.exec(address.trim()) ?? [];
  const port = Number(digits);
  if (port >= 1 && port <= HIGHEST_PORT) return { host: bracketed ?? (name || LOOPBACK), port };
  throw new InputError(
    `${quote(address)} is not the address of a control socket.`,
    'Give HOST:PORT, as in the "control" field of the line that serve prints.',
  );
}

/** The other end of a control socket. */
export class ControlClient {
  private readonly replies: AsyncIterator<string>;

  private constructor(private readonly socket: Socket) {
    const lines = createInterface({ input: socket });
    this.replies = lines[Symbol.asyncIterator]();
    socket.on('error', () => lines.close());
    lines.on('error', () => lines.close());
  }

  static async connect(address: string, token?: string): Promise<ControlClient> {
    const socket = connect({ ...parseAddress(address), noDelay: true });
    try {
      await once(socket, 'connect');
    } catch (error) {
      const cause =
        errorCode(error) === 'ECONNREFUSED' ? 'nothing listens there' : messageOf(error);
      throw new InputError(
        `Cannot reach a twin at ${address}: ${cause}.`,
        'Check that biastwin serve is running, and the address that it printed.',
      );
    }
    const client = new ControlClient(socket);
    if (token === undefined) return client;
    client.send([`token ${token}`]);
    if ((await client.reply()) === 'ok') return client;
    client.close();
    throw new InputError('The twin refused the token.', 'Give the one that it was started with.');
  }

  send(lines: readonly string[]): void {
    this.socket.write(lines.map((line) => `${line}\n`).join(''));
  }

  /** `bare`: it answers a SCPI-style query, so it need not begin with `ok`. */
  async reply(bare = false): Promise<string> {
    const next = await this.replies.next().catch(() => undefined);
    if (next && !next.done && (bare || /^(?:ok|error|failed)\b/.test(next.value)))
      return next.value;
    throw new InputError(
      'No reply came from the twin.',
      'Check that it is still running, and that this is its control port and not its page.',
    );
  }

  /** A reset, so that the twin gives up at once on a poll or a block that is still playing. */
  close(): void {
    // A socket that is shutting down cannot be reset.
    if (this.socket.readyState === 'open') this.socket.resetAndDestroy();
    else this.socket.destroy();
  }
}
