import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, STATUS_CODES } from 'node:http';
import { interval } from 'rxjs';
import { WebSocketServer } from 'ws';
import type { Board } from '../board/board.js';
import { isLoopback, listen, type Listening, LOOPBACK } from '../adapters/listen.js';
import { MAX_MESSAGE_BYTES } from '../report/html/live-model.js';
import type { Client } from '../run/control/control.js';
import { shellOf } from '../report/html/shell.js';
import { Feed } from './feed.js';
import { type Access, type Rejection, rejectionOf } from './guard.js';
import { Viewer } from './viewer.js';

interface PageOptions extends Partial<Listening> {
  /** Gives a new client of the twin, for a page's lines. */
  readonly connect: () => Client;
  /** Time advances only while a line is being played. */
  readonly virtual?: boolean;
  /** Shown beside the board's name. */
  readonly title?: string;
}

export interface PageServer {
  readonly url: string;
  /** Resolves once a page has been opened. */
  readonly viewed: Promise<unknown>;
  /** Switches to the board of a new run. */
  show(board: Board): void;
  /** Call it once the run has finished, and open pages are left showing the verdict or the `error`. */
  close(error?: string): Promise<void>;
}

const FRAME_MS = 100;
const MAX_CONNECTIONS = 128;

function check(request: IncomingMessage, access: Access): Rejection | undefined {
  const rejection = rejectionOf(request, access);
  if (rejection) return rejection;
  if (request.url?.split('?')[0] !== '/') return { status: 404, text: 'The page is at /.' };
  if (request.method === 'GET' || request.method === 'HEAD') return undefined;
  return { status: 405, text: 'The page can only be read.' };
}

function pageServer(access: Access): Server {
  const { policy, opening, closing } = shellOf('live');
  return createServer((request, response) => {
    const rejection = check(request, access);
    response.writeHead(rejection?.status ?? 200, {
      'Content-Type': `${rejection ? 'text/plain' : 'text/html'}; charset=utf-8`,
      // In a frame, another site could trick the user into pressing the controls.
      'Content-Security-Policy': `${policy}; frame-ancestors 'none'`,
      'X-Content-Type-Options': 'nosniff',
      'Cache-Control': 'no-store',
    });
    response.end(rejection ? `${rejection.text}\n` : opening + closing);
  });
}

/** Hosts the live page of a board. It only watches: the caller moves time, and runs the lines. */
export async function servePage(board: Board, options: PageOptions): Promise<PageServer> {
  const { connect, virtual, host = LOOPBACK, port = 0, token, title = '' } = options;
  const access = { local: isLoopback(host), token };
  const server = pageServer(access);
  server.maxConnections = MAX_CONNECTIONS;
  const address = await listen(server, { host, port, token }, '--port');

  let feed = new Feed(board, title, virtual);
  const viewers = new Set<Viewer>();
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_MESSAGE_BYTES,
    autoPong: false,
  });
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    const status = check(request, access)?.status;
    if (status !== undefined) {
      const reply = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`;
      return void socket.end(reply, () => socket.destroy());
    }
    sockets.handleUpgrade(request, socket, head, (opened) => {
      const viewer = new Viewer(opened, feed, connect);
      sockets.emit('connection', opened, request);
      viewers.add(viewer);
      void viewer.closed.then(() => viewers.delete(viewer));
    });
  });
  const frames = interval(FRAME_MS).subscribe(() => viewers.forEach((viewer) => viewer.update()));

  const query = token === undefined ? '' : `?token=${encodeURIComponent(token)}`;
  return {
    url: `http://${address}/${query}`,
    viewed: once(sockets, 'connection'),
    show(next) {
      feed.stop();
      feed = new Feed(next, title, virtual);
      for (const viewer of viewers) viewer.show(feed);
    },
    async close(error) {
      frames.unsubscribe();
      feed.stop();
      server.close();
      server.closeAllConnections();
      await Promise.all([...viewers].map((viewer) => viewer.close(error)));
    },
  };
}
