/** In nanoseconds, which need not be whole. */
export interface MasterTiming {
  readonly lowNs: number;
  readonly highNs: number;
  /** From the fall of SCL to the change of SDA. */
  readonly dataHoldNs: number;
  /** tSU;STA and tSU;STO. */
  readonly setupNs: number;
  readonly startHoldNs: number;
  /** How long a STOP takes after its edge. */
  readonly freeNs: number;
}

/**
 * A master's two pins, and its time. Each call that waits returns true if the wait is over, and
 * false if the master must yield, to be resumed when it is.
 */
export interface MasterPins {
  /** The levels on the wires. */
  readonly scl: boolean;
  readonly sda: boolean;
  /** False while this master pulls the line low. */
  readonly sclReleased: boolean;
  readonly sdaReleased: boolean;
  /** A chip is holding SCL low. */
  readonly stretched: boolean;
  /** How long ago either wire moved. */
  readonly stillNs: number;
  setScl(high: boolean, waitNs: number): boolean;
  setSda(high: boolean, waitNs: number): boolean;
  wait(waitNs: number): boolean;
  /** Until SCL is high, and SDA too if it is asked for. */
  waitForHigh(sdaToo: boolean): boolean;
}

/** A sequence of edges, which yields while it waits. Its caller moves time, or resumes it from an alarm. */
export type Waveform<Result = void> = Generator<void, Result, void>;

export const ARBITRATION_LOST = -1;

/** The one I²C master. Scenarios, HALs and every model of a controller play their edges with it. */
export class Master {
  constructor(
    private readonly pins: MasterPins,
    public timing: MasterTiming,
  ) {}

  /** Lets both lines go for a set-up time. Returns whether the bus is then free for a START. */
  *prepareStart(): Waveform<boolean> {
    const { pins } = this;
    if (!pins.sdaReleased && !this.endHigh()) yield;
    if (!pins.sdaReleased || !pins.sclReleased) yield* this.clock(1, 1, 0, 0);
    if (pins.stretched && !pins.waitForHigh(false)) yield;
    // The bus-free time of the last STOP serves as the set-up time, if it was long enough.
    if (!pins.wait(Math.max(0, this.timing.setupNs - pins.stillNs))) yield;
    return pins.scl && pins.sda;
  }

  /** The START itself. */
  *start(): Waveform {
    const { pins } = this;
    if (!pins.setSda(false, this.timing.startHoldNs)) yield;
    pins.setScl(false, 0);
  }

  /** Returns false if SDA was held, so that there was no STOP. */
  *stop(): Waveform<boolean> {
    const { pins, timing } = this;
    if (!this.endHigh()) yield;
    yield* this.clock(0, 1, 0, timing.setupNs);
    if (!pins.setSda(true, timing.freeNs)) yield;
    return pins.sda;
  }

  /**
   * Clocks out the low `count` of `bits`, highest first, and returns those that were on the wire.
   * If a 1 among the bits of `arbitrated` is seen as a 0, it gives up with both lines let go. With
   * `lastHighNs`, the last clock is high for that long, and does not fall.
   */
  *clock(bits: number, count: number, arbitrated = 0, lastHighNs = -1): Waveform<number> {
    const { pins } = this;
    const { lowNs, highNs, dataHoldNs } = this.timing;
    let seen = 0;
    for (let mask = 1 << (count - 1); mask !== 0; mask >>= 1) {
      const high = (bits & mask) !== 0;
      const changes = high !== pins.sdaReleased;
      if (!pins.setScl(false, changes ? dataHoldNs : lowNs)) yield;
      if (changes && !pins.setSda(high, lowNs - dataHoldNs)) yield;
      if (pins.stretched && pins.setScl(true, 0) && !pins.waitForHigh(false)) yield;
      if (pins.sda) seen |= mask;
      else if (bits & arbitrated & mask && pins.setScl(true, 0)) return ARBITRATION_LOST;
      if (!pins.setScl(true, mask === 1 && lastHighNs >= 0 ? lastHighNs : highNs)) yield;
    }
    if (lastHighNs < 0) pins.setScl(false, 0);
    return seen;
  }

  /** Bare pulses with SDA released, as in a bus clear. SCL ends at the level where it began. */
  *pulses(count: number): Waveform {
    const beganHigh = this.pins.sclReleased;
    for (let pulse = 0; pulse < count; pulse++) {
      if (!this.endHigh()) yield;
      yield* this.clock(1, 1, 0, beganHigh ? this.timing.highNs : -1);
    }
    if (!beganHigh) yield* this.abandon();
  }

  /** Leaves a transfer without a STOP: SDA is released, and SCL stays low. */
  *abandon(): Waveform {
    const { lowNs, dataHoldNs } = this.timing;
    yield* this.pause(dataHoldNs);
    if (!this.pins.setSda(true, lowNs - dataHoldNs)) yield;
  }

  /** Lets go of both wires without a STOP, as a controller does when it gives up or is reset. */
  *letGo(): Waveform {
    if (!this.pins.sclReleased) yield* this.clock(1, 1, 0, 0);
    if (!this.pins.setSda(true, this.timing.lowNs)) yield;
  }

  *pause(waitNs: number): Waveform {
    if (!this.pins.wait(waitNs)) yield;
  }

  /** Until both lines are high. */
  *untilFree(): Waveform {
    if (!this.pins.waitForHigh(true)) yield;
  }

  /** If SCL is high, waits until it may fall. */
  private endHigh(): boolean {
    const { pins } = this;
    const leftNs = this.timing.highNs - pins.stillNs;
    return !pins.sclReleased || leftNs <= 0 || pins.wait(leftNs);
  }
}
