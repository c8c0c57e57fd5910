import type { Socket } from 'node:net';
import { isToken } from '../listen.js';
import type { Client } from '../../run/control/control.js';
import { errorReply } from '../../run/control/replies.js';
import { LineSplitter } from './line-splitter.js';

const HEARTBEAT_MS = 1000;
const TOKEN_TIMEOUT_MS = 10_000;
/** A long script arrives in pieces. The next must be at hand, or time would pass between them. */
const READ_AHEAD_CHARACTERS = 2 ** 17;

/** A request line, or the start of an over-long one; a Host header; a TLS handshake. */
const HTTP_PATTERNS = [
  /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|TRACE) [/*]/,
  /^[\w-]+ [^\s#]+ HTTP\/\d/i,
  /^host:/i,
  // eslint-disable-next-line no-control-regex
  /^\x16\x03/,
];

const isHttp = (line: string): boolean => HTTP_PATTERNS.some((pattern) => pattern.test(line));
const tokenIn = (line: string): string | undefined => /^\s*token\s+(\S+)\s*$/i.exec(line)?.[1];

/** One client of the control socket. It is read only a little ahead of the replies that it has taken. */
export class Connection {
  private readonly splitter = new LineSplitter();
  private unsent = '';
  /** The characters of the lines that have no reply yet. */
  private backlog = 0;
  private answered: Promise<void> = Promise.resolve();
  private sawFirstLine = false;
  private refused = false;

  constructor(
    private readonly socket: Socket,
    private readonly conversation: Client,
    private readonly token: string | undefined,
  ) {
    // A socket that is not being read learns that its peer has gone only by writing.
    const heartbeat = setInterval(() => {
      if (socket.writable && socket.writableLength === 0) socket.write('');
    }, HEARTBEAT_MS);
    const tokenTimer = setTimeout(() => {
      if (token !== undefined && (!this.sawFirstLine || this.refused)) socket.destroy();
    }, TOKEN_TIMEOUT_MS);
    socket.on('data', (chunk: Buffer) => this.receive(this.splitter.push(chunk)));
    socket.on('drain', () => this.throttle());
    socket.on('end', () => this.onEnd());
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      clearInterval(heartbeat);
      clearTimeout(tokenTimer);
      conversation.close();
    });
  }

  private receive(lines: string[]): void {
    const { socket } = this;
    if (lines.length === 0 || this.refused || socket.destroyed) return;
    // Any web page can make a browser post text to a port of this machine.
    if (lines.some(isHttp)) return void socket.destroy();
    if (!this.sawFirstLine && !this.authenticate(lines)) return;
    for (const line of lines) {
      this.backlog += line.length + 1;
      this.answered = this.conversation.send(line).then((reply) => {
        this.backlog -= line.length + 1;
        this.write(reply);
      });
    }
    this.throttle();
  }

  private throttle(): void {
    const { socket } = this;
    if (this.backlog > READ_AHEAD_CHARACTERS || socket.writableNeedDrain) socket.pause();
    else socket.resume();
  }

  /** Takes the token line, if the first is one. Returns whether the client may go on. */
  private authenticate(lines: string[]): boolean {
    const given = tokenIn(lines[0] ?? '');
    this.sawFirstLine = true;
    this.refused = this.token !== undefined && !isToken(given ?? '', this.token);
    if (this.refused) {
      const problem = given === undefined ? 'This twin needs a token.' : 'That token is wrong.';
      this.socket.end(`${errorReply(`${problem} Send "token SECRET" as the first line.`)}\n`);
    } else if (given !== undefined) {
      lines.shift();
      this.write('ok');
    }
    return !this.refused;
  }

  /** The client has closed its half, and may still be reading replies. */
  private onEnd(): void {
    this.receive(this.splitter.end());
    void this.answered.then(() => {
      this.flush();
      this.socket.end();
    });
  }

  private write(reply: string): void {
    if (this.unsent === '') process.nextTick(() => this.flush());
    this.unsent += `${reply}\n`;
  }

  private flush(): void {
    if (this.unsent !== '' && this.socket.writable) this.socket.write(this.unsent);
    this.unsent = '';
    this.throttle();
  }
}
