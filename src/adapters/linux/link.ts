import type { Socket } from 'node:net';
import type { BoardCalls } from './board-calls.js';
import type { ProcessTree } from './process-tree.js';
import type { SocketFolder } from './socket-folder.js';
import type { Timekeeper } from './timekeeper.js';
import type { Turn } from './turn-queue.js';
import type { Mailbox } from './mailbox.js';
import {
  type Answer,
  formatReply,
  protocolError,
  Op,
  type Request,
  RequestReader,
  Status,
} from './wire.js';

const DONE: Answer = { status: Status.ok };

const KINDS = new Map<number, Turn['kind']>([
  [Op.firstClock, 'call'],
  [Op.catchUp, 'call'],
  [Op.sleep, 'sleep'],
  [Op.wait, 'wait'],
  [Op.transfer, 'call'],
  [Op.drivePin, 'call'],
  [Op.readPin, 'call'],
  [Op.readSignal, 'call'],
  [Op.control, 'call'],
  [Op.note, 'call'],
  [Op.gpio, 'call'],
]);

/** The parts of the run that a link uses. */
interface LinkHost {
  readonly time: Timekeeper;
  readonly tree: Pick<ProcessTree, 'register'>;
  readonly folder: Pick<SocketFolder, 'mailboxFor'>;
  readonly calls: Pick<BoardCalls, 'gpio'>;
  /** The numbers of the buses that the program has opened, other than the twin's. */
  readonly otherBuses: Set<number>;
  fail(error: unknown): void;
}

/** One thread's socket. It has at most one request open. */
export class Link {
  private readonly reader = new RequestReader();
  private mailbox: Mailbox | undefined = undefined;
  private pid = 0;
  private tid = 0;
  private realTime = false;
  private open: Turn | undefined = undefined;

  constructor(
    private readonly socket: Socket,
    private readonly host: LinkHost,
  ) {
    socket.on('data', (chunk: Buffer) => {
      try {
        this.serve(chunk);
      } catch (error) {
        host.fail(error);
      }
    });
    // A thread may die at any moment, even half way through a request.
    socket.on('error', () => socket.destroy());
    socket.on('close', () => this.cancel());
  }

  private serve(first: Buffer): void {
    this.mailbox?.beginBurst();
    for (let chunk: Buffer | undefined = first; chunk; chunk = this.mailbox?.nextRequest())
      for (const request of this.reader.push(chunk)) this.receive(request);
  }

  private receive(request: Request): void {
    if (request.op === Op.cancel) {
      if (this.cancel()) this.answer({ status: Status.cancelled });
      return;
    }
    if (this.open) throw protocolError('a request before the last was answered');
    switch (request.op) {
      case Op.hello:
        this.pid = request.high;
        this.tid = request.low;
        this.host.tree.register(this.pid);
        this.mailbox ??= this.host.folder.mailboxFor(this.socket);
        return this.answer({ ...DONE, value: this.mailbox?.index ?? -1 });
      case Op.child:
        this.host.tree.register(request.low);
        return this.answer(DONE);
      case Op.otherBus:
        this.host.otherBuses.add(request.low);
        return this.answer(DONE);
      case Op.realTime:
        this.realTime = true;
        this.host.time.enterRealTime(this.socket, request.low !== 0);
        return this.answer(DONE);
      case Op.gpioEvents:
        this.host.calls.gpio.adopt(request.low, this.socket);
        return this.answer(DONE);
      case Op.firstClock: {
        const costNs = this.host.time.firstReadNs();
        if (costNs === 0) return this.answer(DONE);
        return this.queue({ ...request, dueNs: request.dueNs + costNs });
      }
      case Op.simulator:
      case Op.attach:
      case Op.exchange:
      case Op.finish:
        return this.host.time.simulate(request, (answer) => this.answer(answer, true));
      default:
        return this.queue(request);
    }
  }

  private queue(request: Request): void {
    const kind = KINDS.get(request.op);
    if (!kind) throw protocolError(`a request of unknown kind ${request.op}`);
    const { pid, tid } = this;
    const take = (): void => {
      this.open = undefined;
      const answer = this.host.time.perform(request);
      if (answer) this.answer(answer, kind === 'call' && (request.alone || this.realTime));
    };
    if (this.realTime) return take();
    this.open = { dueNs: request.dueNs, alone: request.alone, pid, tid, kind, take };
    this.host.time.schedule(this.open);
  }

  /** Returns whether a request was open. */
  private cancel(): boolean {
    if (!this.open) return false;
    this.host.time.unschedule(this.open);
    this.open = undefined;
    return true;
  }

  private answer(answer: Answer, expectsMore = false): void {
    const reply = formatReply(answer, this.host.time.nowNs);
    if (expectsMore) this.mailbox?.expectRequest();
    if (!this.mailbox?.postReply(reply)) this.socket.write(reply);
  }
}
