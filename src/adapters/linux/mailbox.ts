// The twin's side of struct wire_mailbox in native/preload/wire.h.
import { availableParallelism } from 'node:os';

export const MAILBOXES = 32;
export const MAILBOX_BYTES = 2048;
const DATA_AT = 8;
const DATA_BYTES = MAILBOX_BYTES - DATA_AT;

/** The two state words, and what each can hold. */
const [REQUEST, REPLY] = [0, 1];
const [BY_SOCKET, AWAITED, POSTED] = [0, 1, 2];

const POLL_MS = 0.1;
/** Timers and other sockets wait while a thread is served from its mailbox. */
const MAX_BURST_MS = 2;
const MAX_SKIPPED_POLLS = 255;

/**
 * Memory shared with one thread, which both sides poll for a moment. A round trip on a socket costs
 * several times what a transfer does, and a program that writes flat out sends its next request at
 * once.
 */
export class Mailbox {
  private readonly states: Int32Array;
  private readonly data: Buffer;
  /** On a busy machine polling only keeps the program from running, so each miss makes it rarer. */
  private backOff = 0;
  private toSkip = 0;
  private burstEndMs = 0;
  private isOpen = false;

  constructor(
    memory: ArrayBuffer,
    at: number,
    readonly index: number,
  ) {
    this.states = new Int32Array(memory, at, 2).fill(BY_SOCKET);
    this.data = Buffer.from(memory, at + DATA_AT, DATA_BYTES);
  }

  /** On one core, whichever side polls keeps the other from running. */
  static get areUseful(): boolean {
    return availableParallelism() > 1;
  }

  /** Until `nextRequest` finds none, the caller will look for one after each reply. */
  beginBurst(): void {
    this.burstEndMs = performance.now() + MAX_BURST_MS;
  }

  /** Lets the thread post its next request. Call it before the reply to its last. */
  expectRequest(): void {
    if (this.toSkip > 0) return void this.toSkip--;
    this.isOpen = this.burstEndMs > 0 && performance.now() < this.burstEndMs;
    if (this.isOpen) Atomics.store(this.states, REQUEST, AWAITED);
  }

  /** Undefined if the next one will come by the socket. */
  nextRequest(): Buffer | undefined {
    if (!this.isOpen || !this.awaitRequest()) return void (this.burstEndMs = 0);
    const { data } = this;
    const request = Buffer.allocUnsafe(Math.min(data.readUInt32LE(0), DATA_BYTES));
    for (let at = 0; at < request.length; at++) request[at] = data[at] ?? 0;
    return request;
  }

  /** False if the reply must go by the socket. */
  postReply(reply: Buffer): boolean {
    if (Atomics.load(this.states, REPLY) !== AWAITED) return false;
    const fits = reply.length <= DATA_BYTES;
    if (fits) this.data.set(reply);
    const before = Atomics.compareExchange(this.states, REPLY, AWAITED, fits ? POSTED : BY_SOCKET);
    return fits && before === AWAITED;
  }

  private awaitRequest(): boolean {
    const untilMs = performance.now() + POLL_MS;
    while (Atomics.load(this.states, REQUEST) === AWAITED && performance.now() < untilMs) continue;
    const state = Atomics.exchange(this.states, REQUEST, BY_SOCKET);
    this.isOpen = false;
    if (state !== AWAITED) this.backOff >>= 1;
    else this.toSkip = this.backOff = (2 * this.backOff + 1) & MAX_SKIPPED_POLLS;
    return state === POSTED;
  }
}
