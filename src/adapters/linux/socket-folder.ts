import { once } from 'node:events';
import {
  closeSync,
  mkdirSync,
  writeFileSync,
  ftruncateSync,
  mkdtempSync,
  openSync,
  rmSync,
  symlinkSync,
  writeSync,
} from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { InputError, messageOf } from '../../sim/errors.js';
import type { Preload } from '../preload.js';
import { Mailbox, MAILBOX_BYTES, MAILBOXES } from './mailbox.js';

/** The path of a Unix socket has room for 107 bytes, and ours adds 23. */
const MAX_PARENT_BYTES = 84;

/** A private folder with the socket and the shared page by which a program finds the twin. */
export class SocketFolder {
  readonly server = createServer((socket) => {
    this.sockets.add(socket);
    socket.on('close', () => this.sockets.delete(socket));
  });
  path = '';
  private readonly sockets = new Set<Socket>();
  private readonly freeMailboxes: number[] = [];
  private memory: ArrayBuffer | undefined = undefined;
  private pageFd: number | undefined = undefined;

  /** The end of the page's path, which is the same through any symbolic link. */
  get pageName(): string {
    return join(basename(this.path), 'page');
  }

  async open(page: Buffer, bus: number, { library, tracer, mapFile }: Preload): Promise<void> {
    const wanted = resolve(tmpdir());
    const parent = Buffer.byteLength(wanted) <= MAX_PARENT_BYTES ? wanted : '/tmp';
    try {
      this.path = mkdtempSync(join(parent, 'biastwin-'));
      this.pageFd = openSync(join(this.path, 'page'), 'w+');
      writeSync(this.pageFd, page);
      const size = page.length + MAILBOXES * MAILBOX_BYTES;
      ftruncateSync(this.pageFd, size);
      this.memory = Mailbox.areUseful ? mapFile?.(this.pageFd, size) : undefined;
      this.freeMailboxes.push(...Array(MAILBOXES).keys());
      for (const [name, path] of Object.entries({ library, tracer }))
        symlinkSync(path, join(this.path, name));
      this.listBus(bus);
      await once(this.server.listen(join(this.path, 'socket')), 'listening');
    } catch (error) {
      throw new InputError(
        `Cannot make a socket in ${parent}: ${messageOf(error)}.`,
        'Set TMPDIR to a local folder that you can write to.',
      );
    }
  }

  /** Only for time that passes outside a call. A thread copies a reply's time to the page itself. */
  publishTime(nowNs: number): void {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64LE(BigInt(nowNs));
    if (this.pageFd !== undefined) writeSync(this.pageFd, bytes, 0, bytes.length, 0);
  }

  /** The socket keeps it until it closes. Undefined if none is free. */
  mailboxFor(socket: Socket): Mailbox | undefined {
    const { memory, freeMailboxes } = this;
    const index = freeMailboxes.shift();
    if (!memory || index === undefined) return undefined;
    socket.once('close', () => freeMailboxes.push(index));
    return new Mailbox(memory, memory.byteLength - (MAILBOXES - index) * MAILBOX_BYTES, index);
  }

  close(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
    if (this.pageFd !== undefined) closeSync(this.pageFd);
    this.pageFd = undefined;
    if (this.path !== '') rmSync(this.path, { recursive: true, force: true });
  }

  /** As /sys/class/i2c-dev does. */
  private listBus(bus: number): void {
    const folder = join(this.path, 'i2c-dev', `i2c-${bus}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'name'), 'biastwin\n');
  }
}
