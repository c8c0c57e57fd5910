import type { Bus } from '../../../i2c/bus.js';
import { ARBITRATION_LOST, Master, type MasterTiming, type Waveform } from '../../../i2c/master.js';
import { type Pads, Sequencer } from '../../../i2c/sequencer.js';
import type { Unsubscribe } from '../../../sim/emitter.js';
import { Peripheral, type Slot } from '../peripheral.js';

export interface I2cSlot extends Slot {
  readonly bus: Bus;
  readonly pads: Pads;
  /** The firmware has asked for a START that is not a repeated one. */
  starting(): void;
  /** How many more bytes DMA will take from the unit. */
  dmaBytesLeft(): number;
}

export type Answer = 'ack' | 'nack' | 'lost';

export interface UnitTiming extends MasterTiming {
  /** tSU;STO. `setupNs` is tSU;STA. */
  readonly stopSetupNs: number;
}

/** The registers give the master its times before each waveform. */
const UNTIMED = { lowNs: 0, highNs: 0, dataHoldNs: 0, setupNs: 0, startHoldNs: 0, freeNs: 0 };

/** What both of ST's I²C units have under their registers: a master, and a bus monitor. */
export abstract class I2cUnit extends Peripheral {
  protected readonly sequencer: Sequencer;
  /** Between a START and a STOP, whoever made them. */
  protected busy = false;
  private readonly master: Master;
  private readonly stopWatching: Unsubscribe;
  /** The waveform that is playing changes no flag before this. */
  private quietUntilNs = 0;
  private inByte = false;
  private sda: boolean;

  constructor(protected readonly slot: I2cSlot) {
    super();
    this.sequencer = new Sequencer(slot.bus, slot.pads);
    this.master = new Master(this.sequencer, UNTIMED);
    this.sda = slot.pads.read('sda');
    this.stopWatching = slot.bus.edges.on(() => this.watch());
  }

  override get working(): boolean {
    return this.sequencer.state === 'playing';
  }

  /** It waits for a line that something else holds low. */
  get blocked(): boolean {
    const { bus } = this.slot;
    return this.sequencer.state === 'blocked' || (this.busy && (bus.held || bus.stretched));
  }

  override stop(): void {
    this.sequencer.cancel();
    this.stopWatching();
  }

  /** Its flags will stay as they are until then, unless the firmware acts. */
  protected get steadyUntilNs(): number {
    if (!this.working && !this.blocked) return Infinity;
    return Math.max(this.working ? this.quietUntilNs : 0, this.slot.bus.nextEventNs);
  }

  protected abstract get timing(): UnitTiming;

  /** What the registers now call for, if anything. */
  protected abstract operation(): Waveform | undefined;

  /** A START or a STOP came in the middle of a byte. */
  protected abstract busError(): void;

  /** Call it when the firmware has done something that the unit may be waiting for. */
  protected proceed(): void {
    if (this.sequencer.state !== 'idle') return;
    this.sequencer.dueNs = this.slot.nowNs();
    this.playNext();
  }

  /** Aborts what it is doing, and releases both lines. */
  protected releaseBus(): void {
    this.sequencer.cancel();
    this.inByte = false;
    this.sequencer.release();
    this.busy = false;
  }

  /** `quietBits`: no flag changes for that many clocks after it, so Renode need not ask. */
  protected *sendStart(repeated: boolean, quietBits = 0): Waveform {
    const { master } = this;
    // tBUF is one low time.
    const remainingNs = master.timing.lowNs - this.sequencer.stillNs;
    if (!repeated) yield* master.pause(Math.max(0, remainingNs));
    while (!(yield* master.prepareStart())) yield* master.untilFree();
    this.busy = true;
    this.stayQuiet(quietBits, master.timing.startHoldNs);
    yield* master.start();
  }

  protected *sendStop(): Waveform {
    const { master, timing } = this;
    master.timing = { ...timing, setupNs: timing.stopSetupNs };
    this.quietUntilNs = Math.floor(this.sequencer.dueNs + timing.lowNs + timing.stopSetupNs) - 1;
    if (!(yield* master.stop())) yield* master.untilFree();
    this.busy = false;
  }

  protected *sendByte(byte: number): Waveform<Answer> {
    const seen = yield* this.clock((byte << 1) | 1, 9, 0x1fe);
    return seen === ARBITRATION_LOST ? 'lost' : seen & 1 ? 'nack' : 'ack';
  }

  protected receiveByte(): Waveform<number> {
    return this.clock(0xff, 8, 0);
  }

  /** Returns false if the bus was lost. */
  protected *sendAck(ack: boolean, quietBits = 0): Waveform<boolean> {
    return (yield* this.clock(Number(!ack), 1, 1, quietBits)) !== ARBITRATION_LOST;
  }

  /** In both units, PE is bit 0 of the first register. */
  protected setTiming(register: string, offset: number, value: number): void {
    const old = this.get(offset);
    this.set(offset, value);
    if (value === old || !(this.get(0) & 1)) return;
    this.slot.note(
      `The firmware changed ${register} while ${this.slot.name} was enabled, which ST's manual ` +
        'forbids. The twin uses the new value; the silicon may not. Clear PE first.',
    );
  }

  protected noteUnmodelled(what: string): void {
    this.slot.note(`The firmware turned on ${what} of ${this.slot.name}, which the twin lacks.`);
  }

  private stayQuiet(bits: number, extraNs = 0): void {
    const { lowNs, highNs } = this.master.timing;
    this.quietUntilNs = Math.floor(this.sequencer.dueNs + bits * (lowNs + highNs) + extraNs);
  }

  private *clock(bits: number, count: number, arbitrated: number, quietBits = 0): Waveform<number> {
    this.stayQuiet(count + quietBits);
    this.inByte = true;
    const seen = yield* this.master.clock(bits, count, arbitrated);
    this.inByte = false;
    return seen;
  }

  private playNext(): void {
    const operation = this.operation();
    if (!operation) return;
    this.quietUntilNs = 0;
    this.master.timing = this.timing;
    this.sequencer.play(operation, () => this.playNext());
  }

  private watch(): void {
    const { pads } = this.slot;
    const sda = pads.read('sda');
    if (sda === this.sda) return;
    this.sda = sda;
    if (!pads.read('scl')) return;
    this.busy = !sda;
    if (this.inByte) this.busError();
  }
}
