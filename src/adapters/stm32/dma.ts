/** Both of ST's DMA controllers: channels, and the F4's streams. An item moves in no time. */
import { bit, type Direction, field, Peripheral } from './peripheral.js';

/** What a controller reaches. */
export interface DmaBus {
  read(address: number, width: number): number;
  write(address: number, width: number, value: number): void;
  /** Whether the peripheral at this address is requesting, and by this route. */
  requests(address: number, direction: Direction, route: string): boolean;
  reaches(address: number): boolean;
}

/** The positions in a channel's control register. Its flags are at `half`, `complete` and `ERROR`. */
const CHANNELS = {
  first: 0x08, stride: 0x14, tcie: 1, htie: 2, teie: 3, dir: 4, circ: 5, pinc: 6, minc: 7, psize: 8,
  msize: 10, mem2mem: 14, complete: 1, half: 2,
}; // prettier-ignore
const STREAMS = {
  first: 0x10, stride: 0x18, tcie: 4, htie: 3, teie: 2, dir: 6, circ: 8, pinc: 9, minc: 10, psize: 11,
  msize: 11, mem2mem: 7, complete: 5, half: 4,
}; // prettier-ignore
const [COUNT, PERIPHERAL, MEMORY] = [0x04, 0x08, 0x0c];
const STREAM_FLAGS = [0, 6, 16, 22];
/** The upper half of a count register is reserved. */
const MAX_COUNT = 0xffff;
const EN = bit(0);
const ERROR = 3;

export class Dma extends Peripheral {
  private readonly layout: typeof CHANNELS;
  /** The count that each enabled channel began with. */
  private readonly totals = new Map<number, number>();

  /**
   * `routeOf` names the request that a channel is connected to: "1.6" (controller and channel) on
   * the F1, "1.6.1" (controller, stream and CHSEL) on the F4, and DMAMUX's number on the G0 and G4.
   */
  constructor(
    private readonly bus: DmaBus,
    hasStreams: boolean,
    private readonly routeOf: (channel: number, control: number) => string,
  ) {
    super();
    this.layout = hasStreams ? STREAMS : CHANNELS;
  }

  override get interrupts(): number {
    const { tcie, htie, teie, complete, half } = this.layout;
    let lines = 0;
    for (let channel = 0; channel < 8; channel++) {
      const [control, [register, shift]] = [this.get(this.at(channel)), this.flagsOf(channel)];
      const raised = (flag: number, enable: number): number =>
        field(this.get(register), shift + flag, 1) & field(control, enable, 1);
      lines |= (raised(complete, tcie) | raised(half, htie) | raised(ERROR, teie)) << channel;
    }
    return lines;
  }

  override write(offset: number, value: number): void {
    const { first, stride, complete } = this.layout;
    if (offset < first) return this.clearFlags(offset, value);
    // An enabled channel's count cannot be written.
    if (this.totals.has((offset - COUNT - first) / stride)) return;
    this.set(offset, (offset - first) % stride === COUNT ? value & MAX_COUNT : value);
    const channel = (offset - first) / stride;
    if (!Number.isInteger(channel)) return;
    if (value & EN) this.totals.set(channel, this.totals.get(channel) ?? this.get(offset + COUNT));
    else if (this.totals.delete(channel) && this.layout === STREAMS) this.flag(channel, complete);
  }

  /** How many more items it will read from the peripheral that begins at `base`. */
  itemsLeftFrom(base: number): number {
    const reading = [...this.totals.keys()]
      .map((channel) => this.at(channel))
      .filter((at) => (this.get(at + PERIPHERAL) & ~0x3ff) === base)
      .filter((at) => !field(this.get(at), this.layout.dir, 1));
    return Math.max(0, ...reading.map((at) => this.get(at + COUNT)));
  }

  /** Moves every item that is being requested. */
  serve(): void {
    for (const [channel, total] of this.totals) {
      for (let moved = 0; moved < total && this.isRequested(channel); moved++)
        this.move(channel, total);
    }
  }

  private at(channel: number): number {
    return this.layout.first + channel * this.layout.stride;
  }

  private flagsOf(channel: number): [register: number, shift: number] {
    return this.layout === STREAMS
      ? [channel & 4, STREAM_FLAGS[channel % 4] ?? 0]
      : [0, 4 * channel];
  }

  private flag(channel: number, position: number): void {
    const [register, shift] = this.flagsOf(channel);
    const global = this.layout === CHANNELS ? bit(shift) : 0;
    this.set(register, this.get(register) | bit(shift + position) | global);
  }

  private clearFlags(offset: number, value: number): void {
    const register = offset - this.layout.first / 2;
    // A channel's global flag clears its other three.
    const cleared = this.layout === CHANNELS ? value | ((value & 0x11111111) * 15) : value;
    if (register >= 0) this.set(register, this.get(register) & ~cleared);
  }

  private isRequested(channel: number): boolean {
    const at = this.at(channel);
    const control = this.get(at);
    if (!(control & EN) || this.get(at + COUNT) === 0) return false;
    if (field(control, this.layout.mem2mem, 1)) return true;
    const direction = field(control, this.layout.dir, 1) ? 'tx' : 'rx';
    return this.bus.requests(this.get(at + PERIPHERAL), direction, this.routeOf(channel, control));
  }

  private move(channel: number, total: number): void {
    const { layout, bus } = this;
    const at = this.at(channel);
    const [control, left] = [this.get(at), this.get(at + COUNT) - 1];
    const end = (register: number, size: number, increment: number): [number, number] => {
      const width = 1 << Math.min(2, field(control, size, 2));
      return [
        this.get(at + register) + field(control, increment, 1) * (total - left - 1) * width,
        width,
      ];
    };
    const peripheral = end(PERIPHERAL, layout.psize, layout.pinc);
    const memory = end(MEMORY, layout.msize, layout.minc);
    const [from, to] = field(control, layout.dir, 1) ? [memory, peripheral] : [peripheral, memory];
    if (!bus.reaches(from[0]) || !bus.reaches(to[0])) return this.end(channel, ERROR);
    this.set(at + COUNT, left === 0 && field(control, layout.circ, 1) ? total : left);
    bus.write(...to, bus.read(...from));
    if (left === Math.floor(total / 2)) this.flag(channel, layout.half);
    if (left > 0) return;
    if (layout === CHANNELS || field(control, layout.circ, 1)) this.flag(channel, layout.complete);
    else this.end(channel, layout.complete);
  }

  /** The controller clears EN by itself. */
  private end(channel: number, flag: number): void {
    const at = this.at(channel);
    this.flag(channel, flag);
    this.set(at, this.get(at) & ~EN);
    this.totals.delete(channel);
  }
}
