import type { StateMachine } from 'rp2040js';
import type { FastRP2040 } from './rp2040.js';

/** A Bus Pirate's direction pins, and the second PIO block, which follows them. */
export class LevelShifters {
  /** The direction pins' levels, each in its own bit. */
  private levels = 0;
  private readonly mask: number;
  /** The levels on their way through the input synchronisers. */
  private readonly arriving: Int32Array;
  private oldest = 0;
  private readonly follower: StateMachine;

  constructor(
    private readonly chip: FastRP2040,
    directionPins: readonly number[],
    inputCycles: number,
  ) {
    this.mask = directionPins.reduce((mask, pin) => mask | (1 << pin), 0);
    this.arriving = new Int32Array(inputCycles);
    this.follower = chip.pio[1]?.machines[0] as StateMachine;
    // rp2040js would run it from timers.
    this.follower.pio.run = () => undefined;
    for (const index of directionPins) {
      const pin = chip.gpio[index];
      pin?.addListener(() => {
        const high = pin.outputEnable && pin.outputValue;
        this.levels = (this.levels & ~(1 << index)) | (Number(high) << index);
      });
    }
  }

  isOutward(directionPin: number): boolean {
    return (this.levels & (1 << directionPin)) !== 0;
  }

  /** One cycle. */
  step(): void {
    const { chip, arriving, oldest } = this;
    chip.pioInputs = (chip.pioInputs & ~this.mask) | (arriving[oldest] ?? 0);
    arriving[oldest] = this.levels;
    this.oldest = (oldest + 1) % arriving.length;
    if (!this.follower.enabled) return;
    this.follower.step();
    this.follower.pio.checkChangedPins();
  }
}
