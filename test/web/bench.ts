import { expect, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { nodeTimers } from '../../src/adapters/timers.js';
import { Control } from '../../src/run/control/control.js';
import { boardOf, createTwin } from '../../src/run/twin.js';
import { servePage } from '../../src/web/server.js';

/** A board whose time the test moves, and its page. */
export async function openBench(options = {}, description = 'MAX8738') {
  const twin = createTwin(description);
  const board = boardOf(twin);
  const control = new Control(board, {
    pace: 'follow',
    timers: nodeTimers,
    onError: expect.unreachable,
  });
  const connect = () => control.connect();
  const server = await servePage(board, { connect, virtual: true, ...options });
  onTestFinished(() => server.close().then(() => control.close()));
  return { twin, server, url: server.url };
}

/** A client of the page's socket, which keeps every message. */
export function connect(url, options = {}) {
  const socket = new WebSocket(url.replace('http', 'ws'), options);
  const messages = [];
  socket.on('message', (data) => messages.push(JSON.parse(String(data))));
  socket.on('error', () => undefined);
  onTestFinished(() => socket.terminate());
  return {
    socket,
    status: new Promise((resolve) => {
      socket.on('open', () => resolve(101));
      socket.on('unexpected-response', (_, response) => resolve(response.statusCode));
    }),
    closed: new Promise((resolve) => socket.on('close', resolve)),
    frames: () => messages.filter(({ type }) => type === 'frame'),
    replies: () => messages.filter(({ type }) => type === 'reply').map(({ text }) => text),
    send: (lane, line) => socket.send(JSON.stringify({ lane, line })),
  };
}
