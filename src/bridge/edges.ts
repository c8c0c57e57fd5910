import type { Bus } from '../i2c/bus.js';

/** Bits that the MCU saw, and which of them it pulled low. The first is bit 8 of each. */
export interface Bits {
  readonly count: number;
  readonly wire: number;
  readonly pulled: number;
}

const FRAME_BITS = 9;
/**
 * The MCU's timestamps are whole microseconds and can be late, so an average period has this error.
 */
const PERIOD_SLACK_NS = 1000;
/** A phase of the clock outlasts the widest spike filter by at least this. */
const MARGIN_NS = 50;

/**
 * Plays what the MCU saw into the twin's bus as edges. The MCU timestamps only bytes, STARTs and
 * STOPs, so the edges between two timestamps are spread evenly.
 */
export class EdgePlayer {
  /** Between a START and a STOP. */
  open = false;
  /** The bits of the current byte that the twin has pulled low, laid out as `Bits.pulled` is. */
  held = 0;
  /** How many of them have been played. */
  private played = 0;
  private phaseNs = 0;
  private edgeNs = 0;
  /** The latest edge is where the MCU stamped it, so the next can be measured from it. */
  private onTime = true;
  private playing = false;
  private measuring = false;
  private readonly onShort;

  constructor(
    private readonly bus: Bus,
    private readonly filterNs: number,
  ) {
    const { timing } = bus;
    const onShort = (this.onShort = timing.onShort);
    // Of these edges' timing, only the clock's period within a byte is the real master's.
    timing.onShort = (parameter, actualNs) => {
      if (!this.playing || (this.measuring && parameter === 'fSCL')) onShort(parameter, actualNs);
    };
  }

  detach(): void {
    this.bus.timing.onShort = this.onShort;
  }

  /** Plays the bits that have not been played yet, so that the last falls at `endNs`. */
  bits(bits: Bits, endNs: number, exactTime: boolean): void {
    const whole = exactTime && this.onTime && bits.count - this.played === FRAME_BITS;
    this.play(endNs, this.phasesOf(bits), () => this.clockOut(bits, whole));
    if (this.played === FRAME_BITS) this.played = 0;
  }

  /** Plays the bits of a byte that it cuts short, and then a START or a STOP at `endNs`. */
  condition(start: boolean, bits: Bits, endNs: number): void {
    const { bus } = this;
    const direct = bus.scl && bits.count === 0 && bus.masterSda === start;
    this.play(endNs, direct ? 1 : this.phasesOf(bits) + 2, () => {
      if (!direct) {
        this.clockOut(bits, false);
        // A chip can be in the way only if it has disagreed with the MCU, which is reported.
        for (let clock = 0; bus.held && clock < FRAME_BITS; clock++) this.clock(true, true);
        this.rise(start, start);
      }
      this.nextEdge();
      bus.setSda(!start);
    });
    this.open = start;
    this.played = 0;
  }

  private phasesOf({ count }: Bits): number {
    return (this.bus.scl ? 1 : 0) + 2 * Math.max(0, count - this.played);
  }

  private play(endNs: number, phases: number, edges: () => void): void {
    const { bus, filterNs } = this;
    const { slackNs } = bus.timing;
    this.edgeNs = Math.max(this.edgeNs, bus.clock.now - filterNs);
    this.phaseNs = Math.max((endNs - this.edgeNs) / Math.max(phases, 1), filterNs + MARGIN_NS);
    this.playing = true;
    bus.timing.slackNs = PERIOD_SLACK_NS;
    try {
      edges();
      this.onTime = this.edgeNs < endNs + PERIOD_SLACK_NS;
      // Every chip sees the last edge before the next event can change what the MCU knows.
      bus.advanceTo(bus.clock.now + filterNs);
    } finally {
      bus.timing.slackNs = slackNs;
      this.playing = this.measuring = false;
    }
  }

  private clockOut({ count, wire, pulled }: Bits, measure: boolean): void {
    if (this.played === 0) this.held = 0;
    if (this.bus.scl) this.fall();
    for (; this.played < count; this.played++) {
      const mask = 1 << (FRAME_BITS - 1 - this.played);
      const high = (wire & mask) !== 0;
      this.measuring = measure && this.played > 0;
      if (this.clock(high || (pulled & mask) !== 0, high)) this.held |= mask;
    }
  }

  /** Returns whether the twin held SDA low. */
  private clock(masterHigh: boolean, wireHigh: boolean): boolean {
    this.rise(masterHigh, wireHigh);
    const { held } = this.bus;
    this.fall();
    return held;
  }

  private rise(masterHigh: boolean, wireHigh: boolean): void {
    const { bus } = this;
    this.advance(this.edgeNs + this.phaseNs / 4);
    bus.setSda(masterHigh);
    this.nextEdge();
    // Where the MCU pulled and the twin does not, the record shows what the master saw.
    if (!wireHigh && !bus.held) bus.setSda(false);
    bus.setScl(true);
  }

  private fall(): void {
    this.nextEdge();
    this.bus.setScl(false);
  }

  private nextEdge(): void {
    this.edgeNs += this.phaseNs;
    this.advance(this.edgeNs);
  }

  private advance(timeNs: number): void {
    this.bus.advanceTo(Math.max(this.bus.clock.now, Math.round(timeNs)));
  }
}
