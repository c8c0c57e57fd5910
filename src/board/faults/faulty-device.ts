import { answersAt, type Reply, type Sent } from '../../i2c/device.js';
import { Interceptor } from '../../i2c/interceptor.js';
import type { Monitor } from '../../i2c/monitor.js';

/** What the active faults do to the bytes of the present transfer. */
export interface ActiveFaults {
  isMissing(id: string): boolean;
  nacks(byte: number): boolean;
  /** The bits of that byte which are inverted. */
  flips(byte: number): number;
}

const MISSING: Reply = { nack: 'other', text: 'a fault has taken it off the bus' };
const NACKED: Reply = { nack: 'other', text: 'a fault was injected there' };
const ADDRESS_FLIPPED: Reply = { nack: 'other', text: 'a fault flipped a bit of its address' };
const READ_BIT = 1;

/** How many whole bytes the transfer under way has had. */
export const bytesSoFar = ({ current }: Monitor): number =>
  (current?.messages ?? []).reduce((sum, { frames }) => sum + frames.length, 0);

/** A chip as the active faults change it. */
export class FaultyDevice extends Interceptor {
  /** It was missing at the latest START, or has gone missing since. */
  private absent = false;

  constructor(
    private readonly id: string,
    private readonly monitor: Monitor,
    private readonly faults: ActiveFaults,
  ) {
    super();
  }

  /** With a bit flipped it answers another address. It still matches its own, to explain the NACK. */
  override get addresses(): readonly number[] {
    const own = this.next.addresses ?? [this.address];
    const mask = this.flipped;
    return mask & READ_BIT ? own : own.flatMap((address) => [address, address ^ (mask >> 1)]);
  }

  override start(): Reply | undefined {
    this.absent = false;
    return this.isAbsent() ? MISSING : super.start();
  }

  override addressed(read: boolean, address = this.address): Reply {
    const received = address ^ (this.flipped >> 1);
    const wrongAddress = this.flipped & READ_BIT || !answersAt(this.next, received);
    return (
      this.injectedNack() ?? (wrongAddress ? ADDRESS_FLIPPED : super.addressed(read, received))
    );
  }

  override write(byte: number): Reply {
    return this.injectedNack() ?? super.write(byte ^ this.flipped);
  }

  override acked(): void {
    if (!this.absent) super.acked();
  }

  override read(): Sent {
    if (this.isAbsent()) return { value: 0xff, text: MISSING.text };
    const sent = super.read();
    const mask = this.faults.flips(bytesSoFar(this.monitor));
    return mask === 0 ? sent : { value: sent.value ^ mask, text: 'a fault flipped a bit' };
  }

  override broken(): void {
    if (!this.isAbsent()) super.broken();
  }

  override brokenRead(): void {
    if (!this.isAbsent()) super.brokenRead();
  }

  override stop(): void {
    if (!this.isAbsent()) super.stop();
  }

  /** The bits that are inverted in the byte that has just ended. */
  private get flipped(): number {
    return this.faults.flips(bytesSoFar(this.monitor) - 1);
  }

  private isAbsent(): boolean {
    return (this.absent ||= this.faults.isMissing(this.id));
  }

  private injectedNack(): Reply | undefined {
    if (this.isAbsent()) return MISSING;
    return this.faults.nacks(bytesSoFar(this.monitor) - 1) ? NACKED : undefined;
  }
}
