/**
 * The twin's end of the link to Renode; native/renode/Link.cs is the other. The two take turns:
 * Renode reports an event and waits, and the twin gives commands, of which the last is `go`.
 */
import { read, readSync, writeSync } from 'node:fs';
import { promisify } from 'node:util';
import type { Launcher } from './launcher.js';
import { RenodeProcess, type Script } from './process.js';

// prettier-ignore
export enum Event { Wake, Read, Write, Fault, Pin, Character }
// prettier-ignore
export enum Command { Go, Peek, Poke, Registers, Interrupt, Pend, Erase, Reset, SingleSteps, Input }

const FIELDS = 8;
const MESSAGE_BYTES = 8 * FIELDS;
const REGISTER_COUNT = 21;

export interface Report {
  readonly event: Event;
  /** In cycles or nanoseconds, as the platform counts. */
  readonly time: number;
  readonly address: number;
  readonly width: number;
  readonly value: number;
  readonly pc: number;
  readonly sp: number;
  /** The exception that a Cortex-M is handling, or 0. */
  readonly exception: number;
  /** At a wake: PRIMASK is set, and BASEPRI is not 0. */
  readonly masked: boolean;
  readonly partlyMasked: boolean;
}

interface CpuRegisters {
  /** R0 to R15. */
  readonly general: readonly number[];
  readonly otherSp: number;
  readonly vectorTable: number;
}

export class Link {
  private readonly renode: RenodeProcess;
  private readonly fields = new Float64Array(FIELDS);
  private readonly bytes = new Uint8Array(this.fields.buffer);
  private queued: Uint8Array[] = [];

  constructor(launcher: Launcher, script: Script) {
    this.renode = new RenodeProcess(launcher, script);
  }

  /** Waits for Renode's first report. Undefined if a signal ended the wait, and Renode with it. */
  async connect(signals: readonly AbortSignal[]): Promise<Report | undefined> {
    const { renode, bytes } = this;
    const kill = (): void => renode.kill();
    if (signals.some(({ aborted }) => aborted)) return undefined;
    for (const signal of signals) signal.addEventListener('abort', kill);
    const { bytesRead } = await promisify(read)(renode.input, bytes, 0, MESSAGE_BYTES, null);
    for (const signal of signals) signal.removeEventListener('abort', kill);
    if (signals.some(({ aborted }) => aborted)) return undefined;
    if (bytesRead === 0) throw renode.failure;
    renode.removeFiles();
    return this.report;
  }

  /** Queues a command that has no reply. It is sent with the next one that has. */
  send(command: Command, ...values: number[]): void {
    this.fields.fill(0).set([command, ...values]);
    this.queued.push(this.bytes.slice());
  }

  /** Lets Renode run until it has something to report. */
  go(...values: number[]): Report {
    this.send(Command.Go, ...values);
    this.receive(this.bytes);
    return this.report;
  }

  peek(address: number, length: number): Buffer {
    this.send(Command.Peek, address, length);
    return this.receive(Buffer.alloc(length));
  }

  poke(address: number, bytes: Uint8Array): void {
    this.send(Command.Poke, address, bytes.length);
    this.queued.push(bytes);
  }

  registers(): CpuRegisters {
    const values = new Float64Array(REGISTER_COUNT);
    this.send(Command.Registers);
    this.receive(new Uint8Array(values.buffer));
    const [otherSp = 0, vectorTable = 0] = values.subarray(-2);
    return { general: [...values.subarray(0, 16)], otherSp, vectorTable };
  }

  close(): Promise<void> {
    return this.renode.close();
  }

  private get report(): Report {
    const [event = 0, time = 0, address = 0, width = 0, value = 0, pc = 0, sp = 0] = this.fields;
    const mode = this.fields[7] ?? 0;
    const [exception, masked] = [mode & 0x1ff, (mode & 0x200) !== 0];
    const partlyMasked = (mode & 0x400) !== 0;
    return { event, time, address, width, value, pc, sp, exception, masked, partlyMasked };
  }

  private receive<Bytes extends Uint8Array>(into: Bytes): Bytes {
    const { renode } = this;
    const sent = Buffer.concat(this.queued);
    this.queued = [];
    this.transfer(sent.length, (done) => writeSync(renode.output, sent, done));
    this.transfer(into.length, (done) =>
      readSync(renode.input, into, done, into.length - done, null),
    );
    return into;
  }

  private transfer(length: number, move: (done: number) => number): void {
    for (let done = 0; done < length;) {
      let count = 0;
      try {
        count = move(done);
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code === 'EINTR') continue;
        if (code !== 'EPIPE') throw error;
      }
      if (count === 0) throw this.renode.failure;
      done += count;
    }
  }
}
