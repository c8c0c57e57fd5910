/** The peripherals that count time. Each computes its count when it is accessed. */
import { bit, field, Peripheral, type Reading, type Slot } from './peripheral.js';

/** Added before a count is rounded down, so that a floating-point error cannot lose one. */
const ROUNDING = 1e-4;

abstract class Counter extends Peripheral {
  private sinceNs: number;

  constructor(
    protected readonly slot: Slot,
    resetValues?: Record<number, number>,
  ) {
    super(resetValues);
    this.sinceNs = slot.nowNs();
  }

  override catchUp(): void {
    const nowNs = this.slot.nowNs();
    const counts = (nowNs - this.sinceNs) * this.perNs;
    this.sinceNs = nowNs;
    if (counts > 0) this.count(counts);
  }

  /** 0 while it is stopped. */
  protected abstract get perNs(): number;

  protected abstract count(counts: number): void;

  protected timeAfter(counts: number): number {
    const { perNs } = this;
    return perNs > 0 ? this.sinceNs + (counts - ROUNDING / 2) / perNs : Infinity;
  }
}

const [CSR, RVR, CVR] = [0x10, 0x14, 0x18];
const [ENABLE, TICKINT, CLKSOURCE, COUNTFLAG] = [bit(0), bit(1), bit(2), bit(16)];

/** It counts HCLK, or an eighth of it. */
export class SysTick extends Counter {
  /** It has reached 0, and its exception has yet to be made pending. */
  fired = false;
  private countFlag = false;
  /** CVR is this, rounded up. It stays at 0 for one count. */
  private value = 0;

  override get wakeNs(): number {
    return this.get(CSR) & TICKINT ? this.zeroNs : Infinity;
  }

  override read(offset: number): Reading {
    const { value, countFlag } = this;
    if (offset === CVR) {
      const untilNs = this.timeAfter(value + 1);
      return { value: value + 1 - ROUNDING, perNs: -this.perNs, untilNs };
    }
    if (offset !== CSR) return super.read(offset);
    this.countFlag = false;
    const flag = countFlag ? COUNTFLAG : 0;
    return { value: this.get(CSR) | flag, untilNs: this.zeroNs, consumed: countFlag };
  }

  override write(offset: number, value: number): void {
    if (offset === CVR) [this.value, this.countFlag] = [0, false];
    else this.set(offset, value & (offset === CSR ? 7 : 0xffffff));
  }

  protected get perNs(): number {
    const control = this.get(CSR);
    const runs = control & ENABLE && (this.get(RVR) > 0 || this.value > 0);
    return runs ? this.slot.hertz() / (control & CLKSOURCE ? 1e9 : 8e9) : 0;
  }

  protected count(counts: number): void {
    const period = this.get(RVR) + 1;
    if (counts + ROUNDING >= this.toZero) {
      this.countFlag = true;
      this.fired ||= (this.get(CSR) & TICKINT) !== 0;
    }
    this.value -= counts;
    this.value += period * Math.max(0, Math.floor((ROUNDING - 1 - this.value) / period) + 1);
  }

  private get toZero(): number {
    return this.value > ROUNDING ? this.value : this.value + this.get(RVR) + 1;
  }

  private get zeroNs(): number {
    return this.timeAfter(this.toZero);
  }
}

const [DWT_CTRL, CYCCNT] = [0x00, 0x04];

/** The cycle counter. */
export class Dwt extends Counter {
  private cycles = 0;

  override read(offset: number): Reading {
    if (offset !== CYCCNT) return super.read(offset);
    const { cycles, perNs } = this;
    return { value: cycles + ROUNDING, perNs, untilNs: this.timeAfter(2 ** 32 - cycles - 1) };
  }

  override write(offset: number, value: number): void {
    if (offset === CYCCNT) this.cycles = value;
    else this.set(offset, value);
  }

  protected get perNs(): number {
    return this.get(DWT_CTRL) & 1 ? this.slot.hertz() / 1e9 : 0;
  }

  protected count(counts: number): void {
    this.cycles = (this.cycles + counts) % 2 ** 32;
  }
}

const [CR1, SMCR, DIER, SR, EGR] = [0x00, 0x08, 0x0c, 0x10, 0x14];
const [CNT, PSC, ARR, RCR, CCR1] = [0x24, 0x28, 0x2c, 0x30, 0x34];
const [CEN, URS, OPM, DIR, CMS] = [bit(0), bit(2), bit(3), bit(4), 0x60];
const [UIF, CC_FLAGS] = [bit(0), 0x1e];
const CHANNELS = [1, 2, 3, 4];

/** A TIM as a time base: it counts up or down, and has its update and compare flags. */
export class Timer extends Counter {
  /** Counts since the last overflow. */
  private position = 0;
  /** PSC takes effect at an update. */
  private divider = 1;
  private repeatsLeft = 0;

  constructor(
    slot: Slot,
    private readonly largest: number,
  ) {
    super(slot, { [ARR]: largest });
  }

  /** The update line, and the capture/compare line. */
  override get interrupts(): number {
    const raised = this.get(SR) & this.get(DIER);
    return (raised & UIF ? 1 : 0) | (raised & CC_FLAGS ? 2 : 0);
  }

  override get wakeNs(): number {
    return this.nextFlagNs(this.get(DIER));
  }

  override read(offset: number): Reading {
    if (offset !== CNT)
      return { value: this.get(offset), untilNs: this.nextFlagNs(UIF | CC_FLAGS) };
    const { position, period, perNs } = this;
    const untilNs = this.timeAfter(period - position);
    if (this.get(CR1) & DIR) return { value: period - position - ROUNDING, perNs: -perNs, untilNs };
    return { value: position + ROUNDING, perNs, untilNs };
  }

  override write(offset: number, value: number): void {
    if (offset === SR) this.set(SR, this.get(SR) & value);
    else if (offset === CNT) this.position = this.positionOf(value);
    else if (offset !== EGR) this.set(offset, offset === ARR ? value & this.largest : value);
    else if (value & UIF) {
      this.position = 0;
      this.update(!(this.get(CR1) & URS));
    }
    if ((offset === SMCR && value & 0x4007) || (offset === CR1 && value & CMS)) {
      const mode = offset === CR1 ? 'a centre-aligned' : 'a slave';
      this.slot.note(`${this.slot.name} is in ${mode} mode, which the twin lacks: it just counts.`);
    }
  }

  protected get perNs(): number {
    return this.get(CR1) & CEN && this.period > 1 ? this.slot.hertz() / this.divider / 1e9 : 0;
  }

  protected count(counts: number): void {
    const { period, divider } = this;
    for (const channel of CHANNELS)
      if (this.toMatch(channel) <= counts + ROUNDING) this.set(SR, this.get(SR) | bit(channel));
    const beyond = this.position + counts - period;
    this.position += counts;
    if (beyond + ROUNDING < 0) return;
    this.repeatsLeft -= 1 + Math.floor((beyond + ROUNDING) / period);
    const updates = this.repeatsLeft < 0;
    if (updates) this.update(true);
    this.position = Math.max(
      0,
      (((beyond * divider) / this.divider + ROUNDING) % period) - ROUNDING,
    );
    if (!updates || !(this.get(CR1) & OPM)) return;
    this.set(CR1, this.get(CR1) & ~CEN);
    this.position = 0;
  }

  private get period(): number {
    return this.get(ARR) + 1;
  }

  private positionOf(count: number): number {
    return this.get(CR1) & DIR ? Math.max(0, this.get(ARR) - count) : count;
  }

  private toMatch(channel: number): number {
    const compare = this.get(CCR1 + 4 * (channel - 1));
    const ahead = Math.min(this.positionOf(compare), this.period) - this.position;
    return ahead > ROUNDING ? ahead : ahead + this.period;
  }

  private nextFlagNs(flags: number): number {
    const counts = CHANNELS.filter((channel) => flags & bit(channel)).map((n) => this.toMatch(n));
    if (flags & UIF) counts.push(this.period - this.position);
    return this.timeAfter(Math.min(...counts));
  }

  private update(flagged: boolean): void {
    this.divider = field(this.get(PSC), 0, 16) + 1;
    this.repeatsLeft = this.get(RCR);
    if (flagged) this.set(SR, this.get(SR) | UIF);
  }
}

const [KR, PR, RLR, WINR] = [0x00, 0x04, 0x08, 0x10];
const [KEY_UNLOCK, KEY_RELOAD, KEY_START] = [0x5555, 0xaaaa, 0xcccc];

/** The independent watchdog. */
export class Watchdog extends Counter {
  expired = false;
  private started = false;
  private unlocked = false;
  private left = 0xfff;

  constructor(slot: Slot) {
    super(slot, { [RLR]: 0xfff, [WINR]: 0xfff });
  }

  override get wakeNs(): number {
    return this.timeAfter(this.left + 1);
  }

  override get working(): boolean {
    return this.started;
  }

  override write(offset: number, value: number): void {
    if (offset === KR) return this.writeKey(value & 0xffff);
    if (!this.unlocked)
      return this.slot.note(
        `${this.slot.name} ignored a write, since its registers were locked. Write 5555h to KR first.`,
      );
    this.set(offset, value & (offset === PR ? 7 : 0xfff));
    if (offset === WINR) this.left = this.get(RLR);
  }

  /** Any key but the unlock key protects the other registers again. */
  private writeKey(key: number): void {
    this.unlocked = key === KEY_UNLOCK;
    if (key === KEY_START) this.started = true;
    if (key !== KEY_RELOAD) return;
    // A reload while the count is still above the window resets the MCU.
    this.expired ||= this.started && this.left - ROUNDING > this.get(WINR);
    this.left = this.expired ? -1 : this.get(RLR);
  }

  protected get perNs(): number {
    return this.started ? this.slot.hertz() / Math.min(256, 4 << this.get(PR)) / 1e9 : 0;
  }

  protected count(counts: number): void {
    this.expired = (this.left -= counts) + 1 <= ROUNDING;
  }
}
