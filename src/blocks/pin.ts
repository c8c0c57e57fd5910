import type { Clock } from '../sim/clock.js';
import type { Unsubscribe } from '../sim/emitter.js';
import type { Place } from '../sim/errors.js';
import { Net, Source } from '../sim/net.js';

/** A net with a name: it follows its driver, unless a test forces it to follow something else. */
export class Pin extends Net {
  /** Its voltage by design, on a powered and enabled board; undefined where there is none. */
  nominal: () => number | undefined = () => undefined;
  /** For a VCOM output: the least and the most that its DAC can set. */
  span: (() => readonly [number, number]) | undefined = undefined;
  /** Set if it was last given a bare `1`, which is 1 V though `high` was probably meant. */
  bareOne: { readonly place?: Place } | undefined = undefined;
  private driver: Net | undefined = undefined;
  private forcer: Net | undefined = undefined;
  private unfollow: Unsubscribe | undefined = undefined;

  constructor(
    clock: Clock,
    readonly name: string,
    private readonly restingValue = 0,
  ) {
    super(clock, restingValue);
  }

  /** The pin that this one is wired straight to, or itself. */
  get root(): Pin {
    const source = this.forcer ?? this.driver;
    return source instanceof Pin && source !== this ? source.root : this;
  }

  /** A supply or a test sets it, and no chip. */
  get held(): boolean {
    const { root } = this;
    return (root.forcer ?? root.driver) instanceof Source;
  }

  get forced(): boolean {
    return this.forcer !== undefined;
  }

  /** Whether it is `net`, or is wired straight to it. */
  follows(net: Net): boolean {
    return this === net || (this.driver instanceof Pin && this.driver.follows(net));
  }

  drive(driver: Net): void {
    this.driver = driver;
    this.follow();
  }

  /** Overrides the driver; `undefined` hands the pin back to it. */
  force(forcer: Net | undefined): void {
    this.forcer = forcer;
    this.follow();
  }

  private follow(): void {
    const source = this.forcer ?? this.driver ?? new Net(this.clock, this.restingValue);
    this.unfollow?.();
    this.unfollow = source.changed.on(() => this.copy(source));
    this.copy(source);
  }
}

/** A regulator's output, with the capacitor and the constant-current load on it. */
export class Rail extends Pin {
  readonly load: Pin;

  constructor(
    clock: Clock,
    name: string,
    loadAmps: number,
    readonly farads: number,
  ) {
    super(clock, name);
    this.load = new Pin(clock, `${name}.load`, loadAmps);
  }
}

/** A pin's voltage by design times `gain`; undefined where it has none. */
export function nominalTimes(pin: Pin, gain: number): number | undefined {
  const volts = pin.nominal();
  return volts === undefined ? undefined : volts * gain;
}
