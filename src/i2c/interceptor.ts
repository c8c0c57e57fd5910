import type { Device, Reply, Sent } from './device.js';

/**
 * Sits between a slave state machine and its device, and passes on every call that it does not
 * override. `Slave.intercept` links it into the chain.
 */
export class Interceptor implements Device {
  next!: Device;

  get address(): number {
    return this.next.address;
  }

  get addresses(): readonly number[] | undefined {
    return this.next.addresses;
  }

  start(): Reply | undefined {
    return this.pass(() => this.next.start?.());
  }

  addressed(read: boolean, address?: number): Reply {
    return this.pass(() => this.next.addressed(read, address));
  }

  write(byte: number): Reply {
    return this.pass(() => this.next.write(byte));
  }

  acked(): void {
    this.pass(() => void this.next.acked?.());
  }

  read(): Sent {
    return this.pass(() => this.next.read());
  }

  broken(): void {
    this.pass(() => void this.next.broken?.());
  }

  brokenRead(): void {
    this.pass(() => void this.next.brokenRead?.());
  }

  stop(): void {
    this.pass(() => void this.next.stop?.());
  }

  /** Wraps every call that is passed on. */
  protected pass<T extends Reply | undefined>(call: () => T): T {
    return call();
  }
}
