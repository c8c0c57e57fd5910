import { randomInt } from 'node:crypto';
import type { Board } from '../board/board.js';
import { Emitter } from '../sim/emitter.js';
import { InputError } from '../sim/errors.js';
import { formatTime, ms, plural } from '../sim/units.js';
import { type Attachment, attachProxies } from './proxies.js';
import { Commands, type RandomInt } from './commands.js';
import { EventStream } from './events.js';
import { type Build, BUILDS } from './firmware.js';
import { checksum, formatLine, type Line, parseLine, PROTOCOL_VERSION } from './line.js';
import { raiseMismatch } from './mismatch.js';
import { Replay } from './replay.js';
import type { ChipProxy, Update } from './chip-proxy.js';

export interface BridgeOptions {
  /** Decide every byte on this computer while the MCU holds SCL, for the board's other devices too. */
  readonly stretch?: boolean;
  /** Called with a message when the link is lost or comes back. */
  readonly onNotice?: (text: string) => void;
  /** Called if the link fails permanently. `close` then throws the same error. */
  readonly onFailure?: (error: Error) => void;
}

const BYTES_PER_LINE = 64;
const RETRY_MS = 100;
/** The MCU sends a line every 2 ms, so after this long it has gone. */
const SILENCE_MS = 1000;
const DOWNLOAD_TRIES = 3;
const STATUS = { ok: 0, wrongChecksum: 2 };

type State = 'connecting' | 'loading' | 'running' | 'closing' | 'closed';

/**
 * The host's side of the line protocol. It has no port and no timer: the caller gives it lines and
 * tells it how time passes, so that it runs the same on a cable and in a simulation.
 */
export class Session {
  state: State = 'connecting';
  build: Build | undefined = undefined;
  /** A fatal error. The session is closed by then. */
  readonly failed = new Emitter<InputError>();
  private readonly attachment: Attachment;
  private readonly commands: Commands;
  private readonly replay: Replay;
  private stream = new EventStream();
  /** The number of the download that the MCU should be running; 0 if there is none. */
  private download = 0;
  private updating: { proxy: ChipProxy; update: Update } | undefined = undefined;
  private requestedFrom: number | undefined = undefined;
  private sinceRequestMs = RETRY_MS;
  private sinceEventMs = 0;
  private sinceLineMs = 0;

  constructor(
    private readonly board: Board,
    private readonly write: (text: string) => void,
    private readonly options: BridgeOptions = {},
    private readonly random: RandomInt = randomInt,
  ) {
    this.attachment = attachProxies(board, options.stretch ?? false, (text) => this.notify(text));
    this.commands = new Commands(write, random);
    this.replay = new Replay(board, this.attachment.proxies, {
      answer: ({ index }, value) => this.command('A', [index, value]),
      applied: () => {
        this.updating?.proxy.applied(this.updating.update);
        this.updating = undefined;
      },
    });
  }

  /** How many events of the present download have been replayed. */
  get eventCount(): number {
    return this.stream.next;
  }

  /** Every change to the board has reached the MCU. */
  get inSync(): boolean {
    return !this.updating && !this.attachment.proxies.some(({ lagging }) => lagging);
  }

  /** A line from the MCU, without its line feed. */
  receive(text: string): void {
    const line = parseLine(text);
    // A port that echoes gives back the host's own lines, whose letters are upper case.
    if (!line || line.kind < 'a' || this.state === 'closed') return;
    this.sinceLineMs = 0;
    const [first = 0, second = 0] = line.numbers;
    if (line.kind === 'h') this.onHello(line.numbers);
    else if (line.kind === 'k') this.commands.replied(first, second);
    else if (this.state === 'running' || this.state === 'closing') this.follow(line);
  }

  /** Call it every few milliseconds. */
  elapse(durationMs: number): void {
    this.sinceEventMs += durationMs;
    this.sinceRequestMs += durationMs;
    // If this process was held up, the MCU's lines are waiting unread, and it was not silent.
    this.sinceLineMs += Math.min(durationMs, RETRY_MS);
    if (this.sinceLineMs > SILENCE_MS) this.linkLost('The bridge has gone silent.');
    if (this.state !== 'connecting') return this.commands.elapse(durationMs);
    if (this.sinceRequestMs >= RETRY_MS) this.ask(`\n${formatLine('H')}`);
  }

  /** Has the MCU be the master for some steps, and gives `done` the levels that it saw. */
  playMaster(levels: readonly number[], done: (seen: number) => void): void {
    this.commands.send('W', levels, done);
  }

  linkLost(cause: string): void {
    if (this.state !== 'running' && this.state !== 'loading') return;
    this.state = 'connecting';
    this.notify(`${cause} The twin waits at ${this.now} for it to come back.`);
  }

  /** Has the MCU leave the bus. The state is `closed` once its last events have been replayed. */
  finish(): void {
    if (this.state !== 'running') return this.abandon();
    this.state = 'closing';
    this.command('X', []);
  }

  /** Closes at once. */
  abandon(): void {
    if (this.state === 'closed') return;
    if (this.download !== 0) {
      raiseMismatch(
        this.board,
        'end',
        `The bridge was not connected at the end, so traffic after ${this.now} is missing from this run.`,
      );
    }
    this.state = 'closed';
    this.commands.clear();
    this.replay.detach();
    this.attachment.detach();
  }

  private get now(): string {
    return formatTime(this.board.bus.clock.now);
  }

  private onHello([version, build = 0, download, events = 0]: readonly number[]): void {
    if (
      version === undefined ||
      version > PROTOCOL_VERSION ||
      this.attachment.proxies.some(({ minVersion }) => version < minVersion)
    ) {
      const problem = `The bridge speaks version ${version} of the protocol, and this is version ${PROTOCOL_VERSION}.`;
      return this.fail(problem);
    }
    this.build = BUILDS[build];
    if (this.state === 'loading') return;
    if (this.state === 'closing') return download === 0 ? this.stopped(events) : undefined;
    if (this.download === 0) return this.load();
    if (download !== this.download) {
      return this.recover(
        `The bridge was reset. For about ${formatTime(ms(this.sinceEventMs))} no chip answered, and any traffic went unseen.`,
      );
    }
    if (this.state === 'running') return;
    this.state = 'running';
    const waiting = plural((events - this.stream.next) >>> 0, 'event');
    this.notify(
      `The bridge is back. It went on answering, and has ${waiting} for the twin to catch up with.`,
    );
  }

  private stopped(events: number): void {
    if (this.stream.isBehind(events)) return this.requestMissing();
    if (events === this.stream.next) this.download = 0;
    this.abandon();
  }

  private follow(line: Line): void {
    const [index = 0, timer = 0] = line.numbers;
    if (line.kind === 'o') {
      const lost = plural((index - this.stream.next) >>> 0, 'event');
      const gapNs = ((timer - this.stream.timeUs) >>> 0) * 1000;
      return this.recover(
        `The bridge's log overflowed, and ${lost} in ${formatTime(gapNs)} were lost.`,
        gapNs,
      );
    }
    const events = this.stream.take(line);
    if (!events) return this.stream.isBehind(index) ? this.requestMissing() : undefined;
    this.sinceEventMs = 0;
    if (this.board.ended) return;
    this.replay.play(events, this.stream.timeUs);
    if (this.state === 'running') this.sendUpdate();
  }

  private requestMissing(): void {
    const { next } = this.stream;
    if (this.requestedFrom === next && this.sinceRequestMs < RETRY_MS) return;
    this.requestedFrom = next;
    this.ask(formatLine('F', [next]));
  }

  private ask(text: string): void {
    this.sinceRequestMs = 0;
    this.write(text);
  }

  private recover(whatWasMissed: string, gapNs = ms(this.sinceEventMs)): void {
    const text = `${whatWasMissed} The chips go on from their state at ${this.now}.`;
    raiseMismatch(this.board, `gap at ${this.now}`, text);
    this.notify(text);
    this.download = 0;
    this.replay.skip(gapNs);
    if (this.state === 'closing') this.abandon();
    else this.load();
  }

  private load(triesLeft = DOWNLOAD_TRIES): void {
    const { proxies } = this.attachment;
    const image = Uint8Array.from([proxies.length, ...proxies.flatMap((each) => each.image())]);
    const download = this.random(0x1000_0000, 2 ** 32);
    this.state = 'loading';
    this.updating = this.requestedFrom = undefined;
    this.commands.clear();
    this.command('X', []);
    for (let at = 0; at < image.length; at += BYTES_PER_LINE) {
      this.command('L', [at, ...image.subarray(at, at + BYTES_PER_LINE)]);
    }
    this.commands.send('G', [image.length, checksum(image), download], (status) => {
      if (status === STATUS.wrongChecksum && triesLeft > 1) return this.load(triesLeft - 1);
      if (status !== STATUS.ok) return this.refused('G', status);
      this.download = download;
      this.stream = new EventStream();
      this.state = 'running';
    });
  }

  /** One at a time, so that each event that confirms one is known to be for that one. */
  private sendUpdate(): void {
    if (this.updating) return;
    for (const [index, proxy] of this.attachment.proxies.entries()) {
      const update = proxy.nextUpdate();
      if (!update) continue;
      this.updating = { proxy, update };
      const { drop, address, storeUs, cells, patch } = update;
      if (patch) return this.command('M', [index, patch.array, patch.offset, ...patch.bytes]);
      return this.command('C', [index, Number(drop), address, storeUs, ...[...cells].flat()]);
    }
  }

  private command(kind: string, numbers: readonly number[]): void {
    this.commands.send(kind, numbers, (status) => {
      // An MCU that has just been reset refuses changes, and its hello is on the way.
      if (status !== STATUS.ok && kind !== 'C' && kind !== 'M') this.refused(kind, status);
    });
  }

  private refused(kind: string, status: number): void {
    this.fail(
      `The bridge refused the command ${kind} with status ${status}: this board's tables may be too large for it.`,
    );
  }

  private fail(problem: string): void {
    this.abandon();
    this.failed.emit(
      new InputError(problem, 'Load this version\'s firmware with "biastwin bridge flash".'),
    );
  }

  private notify(text: string): void {
    this.options.onNotice?.(text);
  }
}
