/** Section 8.3.1, Wake-Up and Power-Up Sequencing. */
import { Cell, type Flag, when } from '../../sim/cell.js';
import type { Alarm } from '../../sim/clock.js';
import { Emitter, type Unsubscribe } from '../../sim/emitter.js';
import { ms } from '../../sim/units.js';
import { Enable, PANEL_RAILS, SEQUENCED } from './registers.js';
import type { Tps65185 } from './tables.js';

const STROBES = [0, 1, 2, 3];
const UDLY_STEP_NS = ms(3);
const DDLY1_NS = [ms(3), ms(6)] as const;
const SHORTEST_DDLY_NS = ms(6);
const DFCTR = 16;

const pair = (register: number, position: number): number => (register >> (2 * position)) & 3;

/** UPSEQ0 and DWNSEQ0 have the rails in ENABLE's order. */
const railsAt = (assignment: number, strobe: number): number =>
  STROBES.reduce((rails, rail) => rails | (Number(pair(assignment, rail) === strobe) << rail), 0);

function downDelayNs(dwnseq1: number, strobe: number): number {
  if (strobe === 0) return DDLY1_NS[dwnseq1 & 0x02 ? 1 : 0];
  return SHORTEST_DDLY_NS * 2 ** pair(dwnseq1, strobe) * (dwnseq1 & 0x01 ? DFCTR : 1);
}

interface SequencerInputs {
  readonly register: (name: 'UPSEQ0' | 'UPSEQ1' | 'DWNSEQ0' | 'DWNSEQ1') => number;
  readonly vbGood: Flag;
  /** The rails that are good, as bits of ENABLE. */
  readonly good: Cell<number>;
}

/** It yields a time to wait, or a condition and the cell on which that depends. */
type Sequence = Generator<number | readonly [Flag | Cell<number>, () => boolean], void, void>;

export class Sequencer {
  /** The rails that are switched on, as bits of ENABLE. */
  readonly rails = new Cell(0);
  readonly vb: Flag = new Cell(false);
  /** VN is the first to start and the last to stop. */
  readonly vn: Flag = new Cell(false);
  readonly moving = new Cell<'up' | 'down' | undefined>(undefined);
  /** The fourth strobe down has come, or whatever else stopped the last rail. */
  readonly stopped = new Emitter();
  private sequence: Sequence | undefined = undefined;
  private stopWaiting: Unsubscribe | undefined = undefined;
  private readonly strobe: Alarm;
  private readonly discharged: Alarm;

  constructor(
    private readonly chip: Tps65185,
    private readonly inputs: SequencerInputs,
  ) {
    this.strobe = chip.clock.alarm(() => this.resume());
    this.discharged = chip.clock.alarm(() => this.vn.set(false));
    when(this.vb, true, () => chip.assume('TPS65185-12'));
  }

  /** When its next strobe is due. */
  get nextNs(): number {
    return this.strobe.atNs;
  }

  /** Not for a power-down that is under way: the caller waits for `stopped`. */
  up(): void {
    if (!this.moving.value && this.rails.value !== SEQUENCED) this.run('up', this.powerUpSteps());
  }

  down(): void {
    if (this.moving.value !== 'down' && this.vb.value) this.run('down', this.powerDownSteps());
  }

  /** Switches rails with no strobes. A power-down that is under way lets none come on. */
  switch(rails: number): void {
    const { moving } = this;
    const wanted = moving.value === 'down' ? rails & this.rails.value : rails;
    if (wanted !== 0) this.startConverters();
    this.set(wanted);
    if (this.rails.value === 0 && !moving.value && this.vb.value) this.dropAll();
  }

  /** Every rail at once. VN stays for the discharge. */
  dropAll(): void {
    this.abort();
    this.set(0);
    if (this.vb.value) this.discharged.after(this.chip.figures.dischargeTime);
    this.vb.set(false);
    this.moving.set(undefined);
    this.stopped.emit();
  }

  /** VIN has gone. */
  onVinLost(): void {
    this.dropAll();
    this.discharged.cancel();
    this.vn.set(false);
  }

  private *powerUpSteps(): Sequence {
    const { register, vbGood, good } = this.inputs;
    this.chip.assume('TPS65185-11');
    this.startConverters();
    yield [vbGood, () => vbGood.value];
    for (const strobe of STROBES) {
      yield UDLY_STEP_NS * (pair(register('UPSEQ1'), strobe) + 1);
      const rails = railsAt(register('UPSEQ0'), strobe);
      const last = strobe === STROBES.at(-1);
      this.set(this.rails.value | rails | (last ? Enable.VCOM_EN : 0));
      if (last || this.chip.options.delayFrom === 'strobe') continue;
      // A VPOS that is waiting for VNEG's strobe cannot hold that strobe up.
      const awaited = this.rails.value & Enable.VNEG_EN ? rails : rails & ~Enable.VPOS_EN;
      yield [good, () => (good.value & awaited) === awaited];
    }
    this.moving.set(undefined);
  }

  private *powerDownSteps(): Sequence {
    // SLEEP may reset the registers before the last strobe.
    const [assignment, delays] = [this.inputs.register('DWNSEQ0'), this.inputs.register('DWNSEQ1')];
    for (const strobe of STROBES) {
      yield downDelayNs(delays, strobe);
      this.set(this.rails.value & PANEL_RAILS & ~railsAt(assignment, strobe));
    }
    this.dropAll();
  }

  private set(rails: number): void {
    const vnegStops = this.rails.value & ~rails & Enable.VNEG_EN;
    this.rails.set(vnegStops ? rails & ~Enable.VPOS_EN : rails);
  }

  private startConverters(): void {
    this.discharged.cancel();
    this.vn.set(true);
    this.vb.set(true);
  }

  private run(direction: 'up' | 'down', sequence: Sequence): void {
    this.abort();
    this.chip.assume('TPS65185-16');
    this.sequence = sequence;
    this.moving.set(direction);
    this.resume();
  }

  private abort(): void {
    this.sequence = undefined;
    this.stopWaiting?.();
    this.strobe.cancel();
  }

  private resume(): void {
    const { sequence } = this;
    this.stopWaiting?.();
    const step = sequence?.next();
    if (!step || step.done || sequence !== this.sequence) return;
    if (typeof step.value === 'number') return this.strobe.after(step.value);
    const [cell, isMet] = step.value;
    if (isMet()) return this.resume();
    this.stopWaiting = cell.changed.on(() => isMet() && this.strobe.after(0));
  }
}
