import { Emitter } from '../sim/emitter.js';
import { EdgeDecoder, type FrameListener } from './edge-decoder.js';
import { Monitor, type Tap } from './monitor.js';
import type { Slave } from './slave.js';
import { type Spike, SpikeFilter } from './spike-filter.js';

// How far a message has got. In a read, a slave has a bit to put out at each fall of SCL.
const ADDRESS = 0;
const WRITING = 1;
const READING = 2;

const isEngaged = (slave: Slave): boolean => slave.engaged;

/**
 * The input stage of every chip that has one width of spike filter. They all see the same edges,
 * so they share a filter and a decoder, and one that is not addressed costs nothing for each bit.
 */
export class Port implements FrameListener, Tap {
  readonly decoder = new EdgeDecoder(this);
  readonly filter: SpikeFilter;
  readonly slaves: Slave[] = [];
  readonly monitor: Monitor = new Monitor(this);
  readonly spikes = new Emitter<Spike>();
  private engaged: readonly Slave[] = [];
  private stage: typeof ADDRESS | typeof WRITING | typeof READING = WRITING;

  constructor(spikeNs: number) {
    this.filter = new SpikeFilter(spikeNs, this.decoder);
    this.filter.onSpike = (spike) => this.spikes.emit(spike);
  }

  /** How many more times SCL can fall before any slave has something to do. */
  get fallsBeforeAction(): number {
    return this.stage === READING ? 0 : this.decoder.fallsInByte;
  }

  start(): void {
    const { slaves } = this;
    const { count } = this.decoder;
    this.monitor.start();
    for (let at = 0; at < slaves.length; at++) (slaves[at] as Slave).start(count);
    this.engaged = slaves;
    this.stage = ADDRESS;
  }

  stop(): void {
    const { slaves } = this;
    const { count } = this.decoder;
    for (let at = 0; at < slaves.length; at++) (slaves[at] as Slave).stop(count);
    this.monitor.stop();
  }

  bit(count: number): void {
    if (this.stage === READING) this.sendBit(count);
  }

  byte(value: number): void {
    const { engaged } = this;
    this.monitor.byte(value);
    for (let at = 0; at < engaged.length; at++) (engaged[at] as Slave).byte(value);
    if (this.stage !== ADDRESS) return;
    this.stage = (value & 1) === 1 ? READING : WRITING;
    if (engaged.length > 1) this.engaged = engaged.filter(isEngaged);
  }

  ack(acked: boolean): void {
    this.monitor.ack(acked);
    if (this.stage === READING) this.takeAck(acked);
  }

  ackEnd(): void {
    const { engaged } = this;
    for (let at = 0; at < engaged.length; at++) (engaged[at] as Slave).ackEnd();
  }

  private sendBit(count: number): void {
    for (const slave of this.engaged) slave.bit(count);
  }

  private takeAck(acked: boolean): void {
    for (const slave of this.engaged) slave.ack(acked);
  }
}
