/** What an edge decoder makes of SCL and SDA. */
export interface FrameListener {
  /** A START, repeated or not. The decoder still describes the byte that it cut short. */
  start(): void;
  /** A STOP, also on an idle bus. The decoder still describes the byte that it cut short. */
  stop(): void;
  /** SCL fell after bit `count` (1 to 7) of a byte. */
  bit(count: number): void;
  /** SCL fell after the eighth bit. */
  byte(value: number): void;
  /** SCL rose for the ninth bit. */
  ack(acked: boolean): void;
  /** SCL fell after the ninth bit. */
  ackEnd(): void;
}

// Constants, since the members of an enum are looked up each time.
const IDLE = 0;
/** SCL has not yet risen since the START. */
const STARTED = 1;
const CLOCKING = 2;

/**
 * Turns edges into START, STOP, bytes and ACKs. A bit is sampled when SCL rises and counts when
 * it falls. The chips, the bus monitor and captures all use this one decoder. Its state is
 * numbers, which V8 tests several times faster than booleans.
 */
export class EdgeDecoder {
  /** Bits of the present byte that have counted: 0 to 8. */
  count = 0;
  /** Those bits, the latest lowest. */
  bits = 0;
  private sdaLevel: number;
  private phase: typeof IDLE | typeof STARTED | typeof CLOCKING = IDLE;

  constructor(
    private readonly listener: FrameListener,
    public sclHigh = true,
    sdaHigh = true,
  ) {
    this.sdaLevel = Number(sdaHigh);
  }

  get sdaHigh(): boolean {
    return this.sdaLevel === 1;
  }

  /** Between a START and a STOP. */
  get open(): boolean {
    return this.phase !== IDLE;
  }

  /** How many more times SCL can fall before a byte or its ninth clock ends. */
  get fallsInByte(): number {
    return this.phase === CLOCKING ? 7 - this.count : 8;
  }

  /** The bits of an unfinished byte, such as "101". */
  get cut(): string {
    return this.count === 0 || this.count === 8
      ? ''
      : this.bits.toString(2).padStart(this.count, '0');
  }

  /** SCL has changed to `high`. */
  scl(high: boolean): void {
    if (high) this.sclRose();
    else this.sclFell();
  }

  /** SDA has changed to `high`. */
  sda(high: boolean): void {
    this.sdaLevel = high ? 1 : 0;
    if (!this.sclHigh) return;
    if (high) this.listener.stop();
    else this.listener.start();
    this.phase = high ? IDLE : STARTED;
    this.count = 0;
    this.bits = 0;
  }

  /** SDA is at `level`, 0 or 1, while SCL is low. */
  data(level: number): void {
    this.sdaLevel = level;
  }

  /**
   * Takes up to `fallsInByte` clocks for a listener that has no use for `bit`. In each, SCL falls,
   * SDA goes to the next of the low `count` of `levels`, and SCL rises.
   */
  clocks(levels: number, count: number): void {
    let position = count;
    let { bits, sdaLevel } = this;
    // The fall that follows a START ends no bit.
    if (this.phase === STARTED) {
      sdaLevel = (levels >> --position) & 1;
      this.phase = CLOCKING;
    }
    const counted = position;
    while (position > 0) {
      bits = (bits << 1) | sdaLevel;
      sdaLevel = (levels >> --position) & 1;
    }
    this.sdaLevel = sdaLevel;
    if (this.phase === IDLE) return;
    this.bits = bits;
    this.count += counted;
  }

  /** As `clocks`, but they may run on through the ends of bytes. */
  anyClocks(levels: number, count: number): void {
    for (let left = count; left > 0;) {
      const run = Math.min(left, this.fallsInByte);
      if (run > 0) {
        this.clocks(levels >> (left -= run), run);
      } else {
        this.sclFell();
        this.sdaLevel = (levels >> --left) & 1;
        this.sclRose();
      }
    }
  }

  /** Takes a byte's eight clocks, up to the fall of SCL that ends them. Calls `bit` for none. */
  wholeByte(value: number): void {
    this.sclHigh = false;
    this.phase = CLOCKING;
    this.sdaLevel = value & 1;
    this.bits = value;
    this.count = 8;
    this.listener.byte(value);
  }

  /** Takes the clock that follows, up to its fall. */
  ninthClock(acked: boolean): void {
    this.sdaLevel = acked ? 0 : 1;
    this.sclRose();
    this.sclFell();
  }

  sclRose(): void {
    this.sclHigh = true;
    if (this.phase === IDLE) return;
    this.phase = CLOCKING;
    if (this.count === 8) this.listener.ack(this.sdaLevel === 0);
  }

  sclFell(): void {
    this.sclHigh = false;
    if (this.phase !== CLOCKING) return;
    if (this.count === 8) {
      this.count = 0;
      this.bits = 0;
      this.listener.ackEnd();
      return;
    }
    this.bits = (this.bits << 1) | this.sdaLevel;
    if (++this.count === 8) this.listener.byte(this.bits);
    else this.listener.bit(this.count);
  }
}
