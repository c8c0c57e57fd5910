import type { WebSocket } from 'ws';
import {
  type ChannelName,
  CHANNELS,
  type Frame,
  MAX_WAITING_LINES,
  type PageMessage,
  type ServerMessage,
} from '../report/html/live-model.js';
import type { Client } from '../run/control/control.js';
import { Channel } from './channel.js';
import type { Feed } from './feed.js';

const CLOSING_MS = 1000;
const POLICY_VIOLATION = 1008;

function parse(text: string): PageMessage | undefined {
  try {
    const { lane: name, line } = JSON.parse(text) as Record<string, unknown>;
    const lane = CHANNELS.find((known) => known === name);
    return lane && (typeof line === 'string' || line === null) ? { lane, line } : undefined;
  } catch {
    return undefined;
  }
}

/** One open page: the frames that it is sent, and the lines that it sends. */
export class Viewer {
  readonly closed: Promise<void>;
  private read: () => Frame;
  private readonly channels = new Map<ChannelName, Channel>();
  private sending = false;

  constructor(
    private readonly socket: WebSocket,
    feed: Feed,
    private readonly connect: () => Client,
  ) {
    this.read = feed.reader();
    this.closed = new Promise((resolve) => socket.once('close', () => resolve()));
    socket.on('close', () => this.channels.forEach(({ client }) => client.close()));
    socket.on('error', () => socket.terminate());
    socket.on('message', (data: Buffer) => this.take(parse(data.toString())));
    // A peer that pings and never reads would otherwise pile up pongs.
    socket.on('ping', (data) => socket.bufferedAmount === 0 && socket.pong(data));
    void this.send(feed.hello);
    this.update();
  }

  /** Sends the page everything again. */
  show(feed: Feed): void {
    this.read = feed.reader();
    void this.send(feed.hello);
  }

  /** Sends a frame, unless the last is still on its way. So a page that never reads costs one frame. */
  update(): void {
    if (this.sending) return;
    this.sending = true;
    void this.send(this.read()).then(() => (this.sending = false));
  }

  /** Sends the last frame, and closes. A page that does not take it is not waited for. */
  async close(error?: string): Promise<void> {
    void this.send({ ...this.read(), error });
    this.socket.close();
    const timer = setTimeout(() => this.socket.terminate(), CLOSING_MS);
    await this.closed;
    clearTimeout(timer);
  }

  private take(message: PageMessage | undefined): void {
    if (this.socket.readyState !== this.socket.OPEN) return;
    if (!message)
      return this.socket.close(POLICY_VIOLATION, 'Scripts should use the control socket.');
    const channel = this.channel(message.lane);
    if (message.line === null) return channel.client.stop();
    const lines = message.line.split('\n');
    if (channel.waiting + lines.length <= MAX_WAITING_LINES) channel.add(lines);
    else this.socket.close(POLICY_VIOLATION, 'Too many lines are waiting.');
  }

  private channel(lane: ChannelName): Channel {
    const channel =
      this.channels.get(lane) ??
      new Channel(this.connect(), (reply) => this.send({ type: 'reply', lane, ...reply }));
    this.channels.set(lane, channel);
    return channel;
  }

  private send(message: ServerMessage): Promise<void> {
    return new Promise((resolve) => this.socket.send(JSON.stringify(message), () => resolve()));
  }
}
