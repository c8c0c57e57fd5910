/** Section 8.3.7, VCOM Adjustment: the amplifier, the kick-back measurement and the store. */
import { logicInput, delayed } from '../../blocks/comparator.js';
import { bytesOf } from '../../blocks/nvm-layout.js';
import type { Nvm } from '../../blocks/nvm.js';
import type { RegisterFile } from '../../blocks/registers/register-file.js';
import type { Register } from '../../blocks/registers/register.js';
import { switchedRail } from '../../blocks/switched-rail.js';
import { Cell, computed, type Flag, when } from '../../sim/cell.js';
import { Emitter } from '../../sim/emitter.js';
import { volts } from '../../sim/units.js';
import type { Interrupts } from './interrupts.js';
import { Enable, Int1, PANEL_RAILS, Vcom2 } from './registers.js';
import type { Sequencer } from './sequencer.js';
import { FULL_SCALE, type Tps65185, VIH, VIL } from './tables.js';

const VOLTS_PER_CODE = -0.01;

interface VcomParts {
  readonly file: RegisterFile;
  readonly nvm: Nvm;
  readonly sequencer: Sequencer;
  readonly interrupts: Interrupts;
  readonly vbGood: Flag;
  readonly wakeup: Flag;
  readonly awake: Flag;
  readonly whyAsleep: () => string;
  /** Says that what firmware wrote to a register is not meant to outlast SLEEP. */
  readonly forget: (register: Register) => void;
}

export class Vcom {
  readonly code: Cell<number>;
  /** From PROG to the end of its store. */
  readonly programming: Flag = new Cell(false);
  private readonly low: Register;
  private readonly high: Register;
  private readonly hiZ: Flag;
  private readonly driven: Flag;
  private readonly acquisition;
  private readonly storeBegins;
  private readonly asleep = new Emitter();
  /** What has happened since it woke. */
  private since = { written: false, stored: false };

  constructor(
    private readonly chip: Tps65185,
    private readonly parts: VcomParts,
  ) {
    const { file, nvm, sequencer, wakeup, awake } = parts;
    [this.low, this.high] = [file.named('VCOM1'), file.named('VCOM2')];
    const [low, high] = [file.cellOf(this.low), file.cellOf(this.high)];
    this.code = computed([low, high], () => ((high.value & Vcom2.VCOM8) << 8) | low.value);
    this.hiZ = computed([high], () => (high.value & Vcom2.HiZ) !== 0);
    this.driven = this.amplifier();
    this.acquisition = chip.clock.alarm(() => this.acquired());
    this.storeBegins = chip.clock.alarm(() => this.store());

    file.wrote.on(({ register, before }) => {
      if (register === this.low || register === this.high) this.written(register, before);
    });
    sequencer.stopped.on(
      () => this.programming.value && !nvm.busy.value && this.storeBegins.after(0),
    );
    when(nvm.busy, false, () => this.stored());
    when(wakeup, false, () => this.abandonStore());
    when(awake, false, () => {
      this.acquisition.cancel();
      this.asleep.emit();
      this.since = { written: false, stored: false };
    });
  }

  /** When the next step towards a store that has been asked for is due. */
  get storeDueNs(): number {
    const dueNs = Math.min(this.storeBegins.atNs, this.parts.sequencer.nextNs);
    return this.programming.value && dueNs !== Infinity ? dueNs : 0;
  }

  private amplifier(): Flag {
    const { chip, hiZ, code } = this;
    const { pins, figures, clock } = chip;
    const { sequencer, vbGood } = this.parts;
    const { rails, vn } = sequencer;
    const control = delayed(
      clock,
      logicInput(pins.vcom_ctrl, VIL, VIH),
      figures.vcomDeglitch,
      figures.vcomDeglitch,
    );
    const on = computed(
      [control, rails, vbGood, hiZ],
      () => control.value && vbGood.value && !hiZ.value && (rails.value & Enable.VCOM_EN) !== 0,
    );
    const step = VOLTS_PER_CODE * figures.vcomGain;
    switchedRail(pins.vcom, {
      on,
      volts: computed([code], () => code.value * step),
      rampNs: () => 0,
      limitAmps: new Cell(figures.vcomLimit),
      dischargeOhms: computed([vn, hiZ], () =>
        vn.value && !hiZ.value ? figures.dischargeResistance : Infinity,
      ),
    });
    pins.vcom.nominal = () => code.value * step;
    pins.vcom.span = () => [FULL_SCALE * step, 0];
    return on;
  }

  private written(register: Register, before: number): void {
    const { file, forget } = this.parts;
    const value = file.valueOf(register);
    if ((value ^ before) & register.stored) this.codeChanged(register, before);
    // Figure 22 checks a store by writing 0, and finding the stored code after SLEEP.
    if (this.since.stored && (value & register.stored) === 0) forget(register);
    if (register !== this.high) return;
    if (value & Vcom2.ACQ && !this.acquisition.pending) this.acquire(before);
    if (value & Vcom2.PROG && !this.programming.value) this.program();
    this.showCommands();
  }

  private codeChanged(register: Register, before: number): void {
    const { chip, since, code } = this;
    const first = !since.written;
    since.written = true;
    if (this.programming.value && !this.parts.nvm.busy.value) {
      const text =
        'was given another code while it was still shutting its rails down for PROG, so it stores that one. ' +
        'Wait for PRGC in INT1, or for PROG to clear.';
      chip.report({ rule: 'store-lost', text });
    }
    if (!this.driven.value) return;
    chip.assume('TPS65185-22');
    if (!first || since.stored) return;
    const old = register === this.low ? (code.value & 0x100) | before : code.value ^ 0x100;
    const text =
      `was already driving VCOM at the stored ${volts(old * VOLTS_PER_CODE)} when it was given another code, ` +
      'so the panel got that first. Write VCOM1 and VCOM2 before the rails come up, or keep VCOM_CTRL low until then.';
    // Calibration adjusts a live VCOM on purpose, and ends in a store.
    chip.report({
      rule: 'setting-late',
      text,
      pending: { due: this.asleep, stillApplies: () => !since.stored },
    });
  }

  private acquire(before: number): void {
    const { chip, high } = this;
    const { file, sequencer } = this.parts;
    const average = file.field(high, 'AVG');
    this.acquisition.after(chip.figures.acquisitionTime * 2 ** average);
    if (average === 0 && before & Vcom2.AVG) {
      const text =
        'had AVG cleared by the write that set ACQ, so it takes one sample. Keep the other bits of VCOM2.';
      chip.report({ rule: 'setting-lost', text });
    }
    const railsUp = (sequencer.rails.value & PANEL_RAILS) === PANEL_RAILS;
    if (railsUp && this.hiZ.value) return;
    const text =
      `was told to measure the kick-back voltage with ${railsUp ? 'HiZ clear' : 'its rails down'}, and the result ` +
      'replaces the VCOM code. Bring the rails up, and keep HiZ set in the write that sets ACQ.';
    chip.report({ rule: 'invalid-measurement', text });
  }

  private acquired(): void {
    const { chip } = this;
    const { file, interrupts } = this.parts;
    const measured = this.hiZ.value ? chip.figures.kickback : chip.pins.vcom.value;
    const code = Math.min(FULL_SCALE, Math.max(0, Math.round(measured / VOLTS_PER_CODE)));
    chip.assume('TPS65185-24');
    this.since.written = true;
    file.set(this.low, code & 0xff);
    file.setBits(this.high, Vcom2.VCOM8, code >> 8);
    this.showCommands();
    interrupts.raise('INT1', Int1.ACQC);
  }

  private program(): void {
    const { sequencer } = this.parts;
    this.programming.set(true);
    if (sequencer.vb.value) sequencer.down();
    else this.storeBegins.after(0);
  }

  private store(): void {
    const { nvm, forget } = this.parts;
    this.chip.assume('TPS65185-26');
    this.since.stored = true;
    forget(this.low);
    forget(this.high);
    nvm.begin(new Map(bytesOf(this.code.value, 2).entries()));
  }

  private stored(): void {
    const { wakeup, interrupts } = this.parts;
    if (wakeup.value) interrupts.raise('INT1', Int1.PRGC);
    this.programming.set(false);
    this.showCommands();
  }

  /** A store that has begun is torn, which the NVM reports. */
  private abandonStore(): void {
    const { nvm, whyAsleep } = this.parts;
    if (!this.programming.value || nvm.busy.value) return;
    this.storeBegins.cancel();
    this.programming.set(false);
    this.showCommands();
    const text =
      `was still shutting its rails down for PROG when ${whyAsleep()}, so it never stored. ` +
      'Wait for PRGC in INT1, or for PROG to clear.';
    this.chip.report({ rule: 'store-lost', text });
  }

  /** Writing 0 to ACQ or PROG stops neither. */
  private showCommands(): void {
    const running =
      (this.acquisition.pending ? Vcom2.ACQ : 0) | (this.programming.value ? Vcom2.PROG : 0);
    this.parts.file.setBits(this.high, Vcom2.ACQ | Vcom2.PROG, running);
  }
}
