/** What `serve` and the commands that take `--serve` share: the control socket and the live page. */
import { type Command, Option } from 'commander';
import type { Board } from '../board/board.js';
import type { Controllable } from '../run/control/control.js';
import { openControlSocket } from '../adapters/control/socket.js';
import { checkAccess, HIGHEST_PORT, type Listening, LOOPBACK } from '../adapters/listen.js';
import { messageOf } from '../sim/errors.js';
import { parseCount } from '../trace/parse.js';
import type { PageServer } from '../web/server.js';
import { inFlag } from './flags/parse.js';

export interface ServerFlags {
  readonly port?: string;
  readonly control?: string;
  readonly host?: string;
  readonly token?: string;
}

export function addServerFlags(command: Command): Command {
  return command
    .option('--port <N>', 'the port of the page (default: 0, any free one)')
    .option('--control <N>', 'the port of the control socket (default: 0, any free one)')
    .option('--host <ADDRESS>', `listen here, which needs a token (default: ${LOOPBACK})`)
    .addOption(new Option('--token <SECRET>', 'what every client must give').env('BIASTWIN_TOKEN'));
}

function listening(flags: ServerFlags, flag: 'port' | 'control'): Listening {
  const port = inFlag(`--${flag}`, () => parseCount(flags[flag] ?? '0', HIGHEST_PORT));
  const where = { host: flags.host, token: flags.token || undefined, port };
  checkAccess(where);
  return where;
}

export interface Servers {
  /** The fields of the JSON line that is printed at start-up. */
  readonly addresses: { readonly url: string | null; readonly control: string };
  /** What a child needs for `biastwin ctl`. */
  readonly env: Readonly<Record<string, string>>;
  /** Resolves once the page has been opened. */
  readonly viewed: Promise<unknown> | undefined;
  /** Switches the page to the board of a new run. */
  show(board: Board): void;
  /** Call it after the run has ended, so that open pages are sent the verdict, or the `error`. */
  close(error?: unknown): Promise<void>;
}

/** Opens the control socket, and the page if there is one to show. */
export async function openServers(
  control: Controllable,
  flags: ServerFlags,
  page?: { readonly title?: string; readonly virtual?: boolean },
): Promise<Servers> {
  const [pageAt, socketAt] = [listening(flags, 'port'), listening(flags, 'control')];
  const socket = await openControlSocket(control, socketAt);
  const { token } = socketAt;
  let server: PageServer | undefined;
  try {
    if (page) {
      const { servePage } = await import('../web/server.js');
      const connect = () => control.connect();
      server = await servePage(control.board, { ...pageAt, ...page, connect });
    }
  } catch (error) {
    socket.close();
    throw error;
  }
  return {
    addresses: { url: server?.url ?? null, control: socket.address },
    env: { BIASTWIN_CONTROL: socket.address, ...(token && { BIASTWIN_TOKEN: token }) },
    viewed: server?.viewed,
    show: (board) => server?.show(board),
    async close(error) {
      socket.close();
      await server?.close(error === undefined ? undefined : messageOf(error));
    },
  };
}
