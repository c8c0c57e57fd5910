/** Section 8.4, Device Functional Modes: what starts and stops the rails. */
import { comparator, delayed, latch, logicInput } from '../../blocks/comparator.js';
import type { RegisterFile } from '../../blocks/registers/register-file.js';
import { all, computed, type Flag, not, track, when } from '../../sim/cell.js';
import type { Net } from '../../sim/net.js';
import { formatTime, hex } from '../../sim/units.js';
import type { Interrupts } from './interrupts.js';
import { Enable, PANEL_RAILS, SEQUENCED } from './registers.js';
import type { Sequencer } from './sequencer.js';
import { type Tps65185, VIH, VIL } from './tables.js';

/** The notes to Pin Functions, which disagree with Electrical Characteristics. */
const PIN_LIST = { wakeupDeglitch: 93_750, pwrupDeglitch: 0 };

/** VIN, WAKEUP and PWRUP, as the chip sees them. */
export function inputs(chip: Tps65185) {
  const { clock, pins, figures, options } = chip;
  const { wakeupDeglitch, pwrupDeglitch } = options.deglitch === 'table' ? figures : PIN_LIST;
  const deglitched = (level: Flag, timeNs: number): Flag => {
    level.changed.on(() => supplied.value && chip.assume('TPS65185-08'));
    return delayed(clock, level, timeNs, timeNs);
  };
  const level = (pin: Net): Flag => logicInput(pin, VIL, VIH);

  const aboveUvlo = comparator(pins.vin, figures.uvlo);
  const recovered = comparator(pins.vin, figures.uvlo + figures.uvloHysteresis);
  const supplied = comparator(
    pins.vin,
    figures.startVoltage,
    figures.startVoltage - figures.internalSupply,
  );
  const uvlo = latch(
    not(aboveUvlo),
    computed([recovered, supplied], () => recovered.value || !supplied.value),
  );
  const wakeupPin = level(pins.wakeup);
  const wakeup = all(
    deglitched(wakeupPin, wakeupDeglitch),
    delayed(clock, supplied, wakeupDeglitch),
  );
  const answers = delayed(clock, wakeup, Math.max(0, figures.wakeTime - wakeupDeglitch));
  track([pins.vin], () => {
    const { endValue } = pins.vin;
    if (endValue > 0 && endValue < figures.uvlo + figures.uvloHysteresis)
      chip.assume('TPS65185-32');
  });

  const whyNot = (): string => {
    if (!wakeupPin.value) return 'WAKEUP is low';
    chip.assume('TPS65185-07');
    return `it ignores the bus for ${formatTime(figures.wakeTime)} after WAKEUP and VIN rise`;
  };
  return {
    supplied,
    uvlo,
    wakeup,
    pwrup: deglitched(level(pins.pwrup), pwrupDeglitch),
    ready: { flag: answers, whyNot },
  };
}

interface ModeParts extends Readonly<Record<'wakeup' | 'pwrup' | 'awake' | 'programming', Flag>> {
  readonly file: RegisterFile;
  readonly sequencer: Sequencer;
  readonly interrupts: Interrupts;
}

/** Takes requests from the pins and from ENABLE, and shows their state in ENABLE. */
export class Modes {
  /** A power-up that waits for a power-down or a store to end. */
  private queued = false;
  /** ACTIVE or STANDBY, while the transition that it asked for lasts. */
  private command = 0;

  constructor(
    private readonly chip: Tps65185,
    private readonly parts: ModeParts,
  ) {
    const { file, sequencer, wakeup, pwrup, programming } = parts;
    pwrup.changed.on(() => wakeup.value && (pwrup.value ? this.up() : this.down()));
    sequencer.rails.changed.on(() => this.show());
    sequencer.moving.changed.on(() => this.show());
    // The sequencer finishes what it is doing first.
    const proceed = chip.clock.alarm(() => this.queued && this.up());
    sequencer.stopped.on(() => this.queued && proceed.after(0));
    when(programming, false, () => this.queued && proceed.after(0));
    when(programming, true, () => (this.queued = false));
    file.wrote.on(
      ({ register }) => register.name === 'ENABLE' && this.written(file.valueOf(register)),
    );
  }

  up(): void {
    const { sequencer, programming } = this.parts;
    this.queued = sequencer.moving.value === 'down' || programming.value;
    if (this.lockedOut()) this.queued = false;
    else if (!this.queued) sequencer.up();
    this.show();
  }

  down(): void {
    this.queued = false;
    this.command &= ~Enable.ACTIVE;
    this.parts.sequencer.down();
    this.show();
  }

  private written(value: number): void {
    if (value & Enable.STANDBY) {
      this.down();
      this.command = Enable.STANDBY;
    } else if (value & Enable.ACTIVE) {
      this.up();
      this.command = Enable.ACTIVE;
    } else this.switchDirectly(value);
    this.show();
  }

  private switchDirectly(value: number): void {
    const { chip } = this;
    const { sequencer, programming } = this.parts;
    const [rails, now] = [value & SEQUENCED, sequencer.rails.value];
    if (rails === now) return;
    chip.assume('TPS65185-16');
    if (chip.options.railBits === 'active-only' && !sequencer.vb.value) return;
    const starting = rails & ~now;
    if (starting && (programming.value || this.lockedOut())) return sequencer.switch(rails & now);
    sequencer.switch(rails);
    if ((sequencer.rails.value & starting & PANEL_RAILS) !== PANEL_RAILS) return;
    const text =
      `was sent ${hex(value)}h for ENABLE, which starts every rail at once, and not in the order of UPSEQ0. ` +
      'Leave bits 4 to 0 to the sequencer: set ACTIVE, or raise PWRUP.';
    chip.report({ rule: 'rails-unsequenced', text });
  }

  private lockedOut(): boolean {
    const { lockout } = this.parts.interrupts;
    if (lockout === undefined) return false;
    const text = `was asked to start its rails, and did not: ${lockout}. Once the fault has gone, read INT1 and INT2, and then ask again.`;
    this.chip.report({ rule: 'fault-latched', text });
    return true;
  }

  private show(): void {
    const { file, sequencer, awake } = this.parts;
    const { moving, rails } = sequencer;
    const lasts =
      this.command === Enable.ACTIVE
        ? moving.value === 'up' || this.queued
        : moving.value === 'down';
    if (!lasts) this.command = 0;
    if (awake.value)
      file.setBits(file.named('ENABLE'), 0xff & ~Enable.V3P3_EN, this.command | rails.value);
  }
}
