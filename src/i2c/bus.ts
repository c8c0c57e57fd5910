import type { Clock } from '../sim/clock.js';
import { Emitter } from '../sim/emitter.js';
import type { Device, Reply } from './device.js';
import type { EdgeDecoder } from './edge-decoder.js';
import type { MasterTiming } from './master.js';
import { type Monitor, STANDARD_SPIKE_NS } from './monitor.js';
import { Port } from './port.js';
import { Slave, type SlaveWires } from './slave.js';
import { TimingCheck } from './timing.js';
import { Views } from './views.js';

/** Follows SCL and the STARTs. Unlike a listener to `edges`, it lets bursts go on. */
export interface ClockWatcher {
  /** SDA has fallen while SCL is high. */
  start(timeNs: number): void;
  scl(high: boolean, timeNs: number): void;
  /** Whole clocks, each a fall and a rise. The first fall may have been told already. */
  clocks(fallNs: number, count: number, lowNs: number, highNs: number): void;
}

/** Is told of every edge, in order of time. It must only record them: bursts go on beside it. */
export interface Probe {
  /** Either call may repeat the level that the wire has. */
  scl(timeNs: number, high: boolean): void;
  sda(timeNs: number, high: boolean): void;
}

/** Two open-drain wires with their pull-ups, a master's pins, and any number of other drivers. */
export class Bus implements SlaveWires {
  /** The wires, as everyone sees them. */
  scl = true;
  sda = true;
  /** False while the master pulls the wire low. */
  masterScl = true;
  masterSda = true;
  /** When either wire last moved. */
  lastEdgeNs = -Infinity;
  /** Either wire has moved. */
  readonly edges = new Emitter();
  /** Undefined until there is one. */
  clockWatchers: readonly ClockWatcher[] | undefined = undefined;
  probe: Probe | undefined = undefined;
  /** The master tried a START or a STOP while something else held SDA low. */
  readonly blocked = new Emitter<'start' | 'stop'>();
  /** Firmware has read the SDA pin. */
  readonly sampled = new Emitter();
  /** The master went on while SCL was being held low, this long after it had let go of it. */
  readonly overran = new Emitter<number>();
  /** A fault's way to cut the master off: an edge for which it returns true never reaches the wire. */
  swallow: ((wire: 'scl' | 'sda', high: boolean) => boolean) | undefined = undefined;
  readonly timing: TimingCheck;
  readonly monitor: Monitor;
  readonly views: Views;
  readonly slaves: Slave[] = [];
  /** In order of their filters' widths. The first also feeds the monitor. */
  readonly ports: Port[];
  /** The port, while there is only one. */
  private onlyPort: Port | undefined;
  /** The port, while it hears a fall of SCL that will outlast any answer's time in the filter. */
  private answering: Port | undefined = undefined;
  private holders = 0;
  private sclHolders = 0;
  /** When the master let go of SCL, if that was while it was being held. */
  private waitingFromNs = NaN;
  /** When the next edge comes out of a spike filter. */
  private dueNs = Infinity;

  constructor(
    readonly clock: Clock,
    narrowestSpikeNs = STANDARD_SPIKE_NS,
  ) {
    const port = new Port(Math.min(narrowestSpikeNs, STANDARD_SPIKE_NS));
    this.ports = [port];
    this.onlyPort = port;
    this.monitor = port.monitor;
    this.views = new Views(port);
    this.timing = new TimingCheck(clock);
  }

  /** When the next thing happens by itself: an alarm, or an edge that leaves a spike filter. */
  get nextEventNs(): number {
    return Math.min(this.dueNs, this.clock.nextNs);
  }

  /** As `nextEventNs`, without observers' alarms; `Infinity` once the board has settled. */
  get nextActivityNs(): number {
    return Math.min(this.dueNs, this.clock.nextActivityNs);
  }

  /** When the last chip will have seen the edges so far; `-Infinity` if all have. */
  get seenByNs(): number {
    const holding = this.ports.filter((port) => port.filter.dueNs !== Infinity);
    return this.lastEdgeNs + Math.max(...holding.map((port) => port.filter.widthNs));
  }

  get widestFilterNs(): number {
    return (this.ports[this.ports.length - 1] as Port).filter.widthNs;
  }

  /** Whether something other than the master is pulling SDA low. */
  get held(): boolean {
    return this.holders > 0;
  }

  /** Whether something other than the master is pulling SCL low. */
  get stretched(): boolean {
    return this.sclHolders > 0;
  }

  /** Whether the master has been waiting for SCL to rise. It is still true at that edge. */
  get masterWaited(): boolean {
    return !Number.isNaN(this.waitingFromNs);
  }

  /** How long ago either wire moved, or the run began. */
  get stillNs(): number {
    return this.clock.now - Math.max(this.lastEdgeNs, 0);
  }

  /** Whether both wires have been high for `durationNs`, and nothing is due at this instant. */
  idleFor(durationNs: number): boolean {
    const { now, nextNs } = this.clock;
    return this.scl && this.sda && this.stillNs >= durationNs && this.dueNs > now && nextNs > now;
  }

  /** The input stage of the chips with this width of spike filter. */
  portFor(spikeNs: number): Port {
    let port = this.ports.find((other) => other.filter.widthNs === spikeNs);
    if (!port) {
      port = new Port(spikeNs);
      this.ports.push(port);
      this.ports.sort((a, b) => a.filter.widthNs - b.filter.widthNs);
      this.views.add(port);
      this.onlyPort = undefined;
    }
    return port;
  }

  attach(id: string, device: Device, spikeNs: number): Slave {
    const port = this.portFor(spikeNs);
    const slave = new Slave(id, device, port.monitor === this.monitor ? this : this.wiresOf(port));
    port.slaves.push(slave);
    this.slaves.push(slave);
    return slave;
  }

  /** The master lets SCL go, or pulls it low. */
  setScl(high: boolean): void {
    if (this.swallow?.('scl', high) || high === this.masterScl) return;
    this.masterScl = high;
    this.clock.provoke();
    if (this.sclHolders === 0) this.toggleScl();
    else if (high) this.waitingFromNs = this.clock.now;
    else this.overrun();
  }

  /** The master lets SDA go, or pulls it low. */
  setSda(high: boolean): void {
    if (this.swallow?.('sda', high) || high === this.masterSda) return;
    this.masterSda = high;
    this.clock.provoke();
    if (this.sclHolders > 0 && this.masterScl) this.overrun();
    if (this.holders > 0) {
      if (this.scl) this.blocked.emit(high ? 'stop' : 'start');
      return;
    }
    this.timeSdaEdge(high);
    this.toggleSda();
  }

  /** SDA, as firmware reads it. */
  sampleSda(): boolean {
    this.sampled.emit();
    return this.sda;
  }

  /** `setScl`, after which the master is still for `durationNs`. */
  setSclFor(high: boolean, durationNs: number): void {
    const { clock } = this;
    const endNs = clock.now + durationNs;
    const port = high === this.scl || this.sclHolders > 0 ? undefined : this.bypassPort(durationNs);
    if (port) {
      this.scl = this.masterScl = high;
      this.timeSclEdge();
      this.probe?.scl(clock.now, high);
      this.passFilter(port);
      if (!high && durationNs >= 2 * port.filter.widthNs) this.answering = port;
      port.decoder.scl(high);
      this.answering = undefined;
    } else {
      this.setScl(high);
    }
    if (this.dueNs <= endNs || clock.nextNs <= endNs) this.advanceTo(endNs);
    else clock.now = endNs;
  }

  /** `setSda`, after which the master is still for `durationNs`. */
  setSdaFor(high: boolean, durationNs: number): void {
    const { clock } = this;
    const endNs = clock.now + durationNs;
    const moves = high !== this.masterSda && this.holders + this.sclHolders === 0;
    const port = moves ? this.bypassPort(durationNs) : undefined;
    if (port) {
      this.sda = this.masterSda = high;
      clock.provoke();
      this.timeSdaEdge(high);
      if (this.clockWatchers) this.notifyStart();
      this.probe?.sda(clock.now, high);
      this.passFilter(port);
      port.decoder.sda(high);
    } else {
      this.setSda(high);
    }
    if (this.dueNs <= endNs || clock.nextNs <= endNs) this.advanceTo(endNs);
    else clock.now = endNs;
  }

  /** The port, if a `Burst` with this timing may begin. It takes over a fall of SCL made just now. */
  beginBurst(timing: MasterTiming): Port | undefined {
    const { onlyPort: port } = this;
    if (port === undefined || this.disturbed) return undefined;
    const { filter } = port;
    const { lowNs, highNs, dataHoldNs } = timing;
    const { widthNs } = filter;
    if (dataHoldNs < 2 * widthNs || lowNs - dataHoldNs < widthNs || highNs < widthNs)
      return undefined;
    if (!this.timing.allows(timing)) return undefined;
    if (this.scl) return this.dueNs === Infinity ? port : undefined;
    if (!port.decoder.sclHigh || !filter.takeSclEdge(this.clock.now)) return undefined;
    this.dueNs = Infinity;
    return port;
  }

  /** In a burst, a fall of SCL at which chips act. They do so when it leaves the spike filter. */
  passFall(port: Port, fallNs: number): void {
    this.scl = this.masterScl = false;
    this.sda = port.decoder.sdaHigh;
    this.lastEdgeNs = port.filter.edgeNs = fallNs;
    this.probe?.scl(fallNs, false);
    this.clock.now = fallNs + port.filter.widthNs;
    this.answering = port;
    port.decoder.sclFell();
    this.answering = undefined;
  }

  /** SCL is stretched or the wires are watched, so there can be no burst. */
  get disturbed(): boolean {
    return this.sclHolders > 0 || this.edges.observed;
  }

  /** Catches up with a burst that has played some clocks, the last of them with `masterSda`. */
  endBurst({ decoder, filter }: Port, masterSda: boolean, lowNs: number, highNs: number): void {
    const riseNs = this.clock.now - highNs;
    this.scl = this.masterScl = decoder.sclHigh;
    this.sda = decoder.sdaHigh;
    this.masterSda = masterSda;
    if (this.scl) this.lastEdgeNs = filter.edgeNs = riseNs;
    this.timing.skipTo(riseNs, lowNs);
  }

  /**
   * For a replay that leaves the wires as they are after a START, and clocks the decoders itself:
   * moves time on to when a fall of SCL leaves one port's filter, and returns that port's decoder.
   */
  reachFall(port: number, fallNs: number): EdgeDecoder {
    const { filter, decoder } = this.ports[port] as Port;
    const { clock } = this;
    const dueNs = fallNs + filter.widthNs;
    if (clock.nextNs <= dueNs || this.dueNs <= dueNs) {
      this.advanceTo(dueNs - 1);
      while (clock.nextActivityNs === dueNs) clock.ringNext();
    }
    clock.now = dueNs;
    filter.edgeNs = fallNs;
    return decoder;
  }

  /** Ends such a replay of a message, with the clock that its STOP or repeated START comes in. */
  lastClock(sda: boolean, fallNs: number, riseNs: number): void {
    this.masterSda = sda;
    this.sda = sda && this.holders === 0;
    for (const { decoder } of this.ports) {
      decoder.data(this.sda ? 1 : 0);
      decoder.sclRose();
    }
    this.timing.skipTo(riseNs, riseNs - fallNs);
  }

  /** Something other than the master starts or stops pulling SDA low. Calls come in pairs. */
  holdSda(low: boolean): void {
    this.holders += low ? 1 : -1;
    if (this.sda === (this.masterSda && this.holders === 0)) return;
    const port = this.answering;
    if (!port) return this.toggleSda();
    this.lastEdgeNs = port.filter.edgeNs = this.clock.now;
    this.sda = !this.sda;
    this.probe?.sda(this.clock.now, this.sda);
    port.decoder.data(this.sda ? 1 : 0);
  }

  /** As `holdSda`, for a chip that stretches the clock. */
  holdScl(low: boolean): void {
    this.sclHolders += low ? 1 : -1;
    if (this.scl !== (this.masterScl && this.sclHolders === 0)) this.toggleScl();
    if (this.sclHolders === 0) this.waitingFromNs = NaN;
  }

  annotate(chip: string, reply: Reply): void {
    this.monitor.annotate(chip, reply);
  }

  /** Moves virtual time forward to `timeNs`, through every alarm and filtered edge on the way. */
  advanceTo(timeNs: number): void {
    const { clock } = this;
    for (;;) {
      if (clock.nextNs <= timeNs && this.alarmIsNext) clock.ringNext();
      else if (this.dueNs <= timeNs) this.releaseEdge();
      else break;
    }
    clock.now = timeNs;
  }

  /** A chip behind a wider filter answers to its own port's monitor too. */
  private wiresOf({ monitor }: Port): SlaveWires {
    return {
      holdSda: (low) => this.holdSda(low),
      holdScl: (low) => this.holdScl(low),
      annotate: (chip, reply) => {
        monitor.annotate(chip, reply);
        this.annotate(chip, reply);
      },
    };
  }

  private overrun(): void {
    const waitedNs = this.clock.now - this.waitingFromNs;
    if (waitedNs >= 0) this.overran.emit(waitedNs);
  }

  /**
   * The port, if an edge that lasts `durationNs` is sure to be the next thing that happens when it
   * leaves the spike filter. The filter then need not hold it, which is most of the cost of an edge.
   */
  private bypassPort(durationNs: number): Port | undefined {
    const { onlyPort: port, clock } = this;
    if (port === undefined || this.dueNs !== Infinity || this.edges.observed) return undefined;
    const { widthNs } = port.filter;
    return durationNs >= widthNs && clock.nextNs > clock.now + widthNs ? port : undefined;
  }

  /** In one instant the board's alarms come first, then filtered edges, and observers last. */
  private get alarmIsNext(): boolean {
    const { clock, dueNs } = this;
    return clock.nextNs < dueNs || clock.nextActivityNs === dueNs;
  }

  private timeSclEdge(): void {
    const { scl, clockWatchers } = this;
    if (scl) this.timing.sclRose();
    else this.timing.sclFell();
    if (clockWatchers) for (const watcher of clockWatchers) watcher.scl(scl, this.clock.now);
  }

  private notifyStart(): void {
    if (!this.scl || this.sda) return;
    for (const watcher of this.clockWatchers ?? []) watcher.start(this.clock.now);
  }

  private timeSdaEdge(high: boolean): void {
    if (this.scl) this.timing.condition(high);
    else this.timing.dataChanged();
  }

  private passFilter({ filter }: Port): void {
    this.lastEdgeNs = filter.edgeNs = this.clock.now;
    this.clock.now += filter.widthNs;
  }

  private toggleScl(): void {
    this.scl = !this.scl;
    this.timeSclEdge();
    this.probe?.scl(this.clock.now, this.scl);
    for (const { filter } of this.ports) filter.sclEdge(this.clock.now);
    this.moved();
  }

  private toggleSda(): void {
    this.sda = !this.sda;
    if (this.clockWatchers) this.notifyStart();
    this.probe?.sda(this.clock.now, this.sda);
    for (const { filter } of this.ports) filter.sdaEdge(this.clock.now);
    this.moved();
  }

  private moved(): void {
    this.findDue();
    this.lastEdgeNs = this.clock.now;
    if (this.edges.observed) this.edges.emit();
  }

  private releaseEdge(): void {
    const now = (this.clock.now = this.dueNs);
    for (const { filter } of this.ports) if (filter.dueNs === now) filter.release();
    this.findDue();
  }

  private findDue(): void {
    let dueNs = Infinity;
    for (const { filter } of this.ports) if (filter.dueNs < dueNs) dueNs = filter.dueNs;
    this.dueNs = dueNs;
  }
}
