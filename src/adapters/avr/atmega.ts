import { setImmediate as nextTurn } from 'node:timers/promises';
import { RESET } from '../../run/firmware.js';
import type { Place } from '../../sim/errors.js';
import { ms } from '../../sim/units.js';
import { RAMP_SAMPLE_NS } from '../image/clock.js';
import { abortOf, type ImageRun } from '../image/firmware.js';
import type { SourceLines } from '../source-lines.js';
import { Core, type Halt } from './core.js';
import { IdleDetector } from './idle.js';
import type { Image } from './image.js';
import { addPeripherals } from './peripherals.js';
import { Pins } from './pins.js';
import { REGISTERS, SRAM_START } from './registers.js';
import { Twi } from './twi.js';
import { Usart } from './usart.js';

const [PORF, WDRF] = [0x01, 0x08];
/** Arduino's `millis` ticks every 16,384 cycles. */
const IDLE_CHECK_CYCLES = 50_000;
const SLEEPING_CHECK_NS = ms(100);

/** What lasts through a reset. */
export interface McuContext extends ImageRun {
  readonly image: Image;
  readonly clockHz: number;
  readonly wiring: ReadonlyMap<string, string>;
  readonly lines: SourceLines;
}

/** An ATmega328P on a board, from one reset to the next. */
export class Atmega {
  private readonly core: Core;
  private readonly pins: Pins;
  private readonly twi: Twi;
  private readonly usart: Usart;
  private readonly idle: IdleDetector;
  private pinReads = 0;

  constructor(private readonly context: McuContext) {
    const { target, image, clockHz, wiring, send } = context;
    const core = (this.core = new Core(target.board, image, clockHz));
    this.pins = new Pins(core, wiring, () => this.place);
    this.twi = new Twi(core, this.pins, () => this.place);
    this.usart = new Usart(core.cpu, (byte) => {
      core.activity++;
      send(byte);
    });
    addPeripherals(core, this.pins, image.memories.eeprom);
    this.idle = new IdleDetector(core, () => this.runTo(0));
    core.cpu.data[REGISTERS.MCUSR] = PORF;
  }

  /** The source line that is running. */
  get place(): Place | undefined {
    return this.core.callStacks.map((stack) => this.context.lines.placeOf(stack)).find(Boolean);
  }

  get innermost(): Place | undefined {
    return this.core.callStacks.map((stack) => this.context.lines.innermost(stack)).find(Boolean);
  }

  /** Runs until `endNs`, or until there is a reason not to. The TWI unit stops with it. */
  async run(endNs: number): Promise<Halt | 'stopped' | 'timeout' | 'ended' | 'blocked'> {
    const { core } = this;
    const { clock } = core.board;
    const { signal } = this.context;
    const interrupt = (): void => core.stop('interrupted');
    signal?.addEventListener('abort', interrupt);
    try {
      for (;;) {
        // Ctrl-C is handled only between turns of the event loop.
        if (signal) await nextTurn();
        const abort = abortOf(this.context);
        if (abort) return abort;
        const periodNs = core.sleep.asleep ? SLEEPING_CHECK_NS : IDLE_CHECK_CYCLES * core.cycleNs;
        const checkNs = Math.min(endNs, clock.now + Math.ceil(periodNs));
        while (clock.now < checkNs && !core.stopped) this.runTo(checkNs);
        if (core.stopped) return core.stopped;
        if (clock.now >= endNs) return 'stopped';
        if (this.idle.check(this.awaitsEvent(), this.pins.hasSignals))
          return this.twi.sequencer.state === 'blocked' ? 'blocked' : 'ended';
      }
    } finally {
      signal?.removeEventListener('abort', interrupt);
      this.twi.stop();
      // A sweep that resets the MCU finds its pins as a reset leaves them.
      if (signal?.aborted && signal.reason === RESET) this.pins.release();
    }
  }

  /** The chip after a reset by its watchdog: the pins released, and the SRAM as it was. */
  afterWatchdog(): Atmega {
    this.pins.release();
    const next = new Atmega(this.context);
    const { data } = this.core.cpu;
    next.core.cpu.data.set(data.subarray(SRAM_START), SRAM_START);
    next.core.cpu.data[REGISTERS.MCUSR] = (data[REGISTERS.MCUSR] ?? 0) | WDRF;
    return next;
  }

  /** Whether something has yet to happen that the firmware would notice. */
  private awaitsEvent(): boolean {
    const { board, stimuliPending } = this.context.target;
    const { pins } = this;
    const { state } = this.twi.sequencer;
    const watching = pins.watched || pins.reads !== this.pinReads || state === 'blocked';
    this.pinReads = pins.reads;
    if (state === 'playing' || this.usart.busy) return true;
    return watching && (board.bus.nextActivityNs !== Infinity || stimuliPending);
  }

  private runTo(timeNs: number): void {
    const { bus, clock } = this.core.board;
    const { watched, hasSignals } = this.pins;
    const ramping = watched && hasSignals && bus.nextActivityNs !== Infinity;
    const sampleNs = ramping ? clock.now + RAMP_SAMPLE_NS : Infinity;
    this.core.run(Math.min(timeNs, this.pins.nets.nextEventNs, sampleNs));
    if (this.pins.watched) this.pins.sense();
  }
}
