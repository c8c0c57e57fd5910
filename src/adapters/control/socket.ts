import { createServer, type Socket } from 'node:net';
import { listen, type Listening } from '../listen.js';
import { Connection } from './connection.js';
import type { Controllable } from '../../run/control/control.js';

const MAX_CLIENTS = 256;
const KEEP_ALIVE_MS = 1000;

interface ControlSocket {
  /** HOST:PORT, as BIASTWIN_CONTROL holds it. */
  readonly address: string;
  /** Drops every client. */
  close(): void;
}

export async function openControlSocket(
  control: Controllable,
  where: Listening = { port: 0 },
): Promise<ControlSocket> {
  const sockets = new Set<Socket>();
  /** Oldest first. TCP does not tell one that has gone from one that still waits for replies. */
  const halfClosed = new Set<Socket>();
  const drop = (socket: Socket): void => {
    sockets.delete(socket);
    halfClosed.delete(socket);
    socket.destroy();
  };
  const server = createServer(
    { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS },
    (socket) => {
      if (sockets.size >= MAX_CLIENTS) {
        const [oldest = socket] = halfClosed;
        drop(oldest);
        if (oldest === socket) return;
      }
      sockets.add(socket.on('end', () => halfClosed.add(socket)).on('close', () => drop(socket)));
      new Connection(socket, control.connect(), where.token);
    },
  );
  const address = await listen(server, where, '--control');
  // A connection that cannot be accepted, because descriptors have run out, affects only that
  // client.
  server.on('error', () => undefined);
  return {
    address,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
