import { setImmediate as nextTurn } from 'node:timers/promises';
import { RESET } from '../../run/firmware.js';
import type { Place } from '../../sim/errors.js';
import { ms } from '../../sim/units.js';
import { ROUNDING_NS } from '../image/clock.js';
import type { ImageRun, Stop } from '../image/firmware.js';
import { Command, Event, type Link, type Report } from '../renode/link.js';
import { Chip } from './chip.js';
import { SysTick, Watchdog } from './counters.js';
import { busFault, fault, runaway, stackOverflow, SYS_TICK } from './crashes.js';
import { APB1, FLASH, SRAM, SYSTEM_MEMORY, within } from './family.js';
import type { Reading } from './peripheral.js';
import type { Program } from './program.js';
import type { ResetCause } from './rcc.js';
import { IdleDetector } from './idle.js';
import type { Wiring } from './wiring.js';

const AIRCR = 0xe000ed0c;
const MAX_SLICE_NS = ms(1);
/** Ctrl-C and the control socket are handled only between turns of the event loop. */
const TURN_EVERY_MS = 5;
const BIT_BAND = 0x02000000;
const NOTHING: Reading = { value: 0 };

/** The peripheral region and external memory, or the CPU's own peripherals. */
const isPeripheral = (address: number): boolean =>
  (address >= APB1 && address < 0xa0002000) || address >>> 20 === 0xe00;

/** What lasts through a reset of the MCU. */
export interface BootContext extends ImageRun {
  readonly link: Link;
  readonly program: Program;
  readonly wiring: Wiring;
  readonly hseHz: () => number;
}

/** An STM32 from one reset to the next: it answers Renode's CPU, and keeps the board in step. */
export class Boot {
  /** The firmware has driven a wire of the bus as a GPIO. */
  bitBanged = false;
  private readonly chip: Chip;
  private readonly idle: IdleDetector;
  /** The CPU's time, and the cycle and time since which it has had this clock. */
  private nowNs: number;
  private cycles = 0;
  private origin: { cycles: number; timeNs: number; cycleNs: number };
  private sliceEndNs = 0;
  private hasTasks = false;
  private raised = new Set<number>();
  private outcome: Stop | ResetCause | undefined = undefined;

  constructor(
    private readonly context: BootContext,
    cause: ResetCause,
  ) {
    const { target, link, program, wiring, hseHz, send } = context;
    this.nowNs = target.board.clock.now;
    this.chip = new Chip(
      {
        family: program.family,
        board: target.board,
        wiring,
        hseHz,
        send,
        memory: {
          read: (address, width) => this.readMemory(address, width),
          write: (address, width, value) => this.writeMemory(address, width, value),
        },
        nowNs: () => this.nowNs,
        here: () => program.lines.placeOf(program.stackIn(link)),
        bitBanging: () => {
          // Otherwise an access has the time at which its run of instructions began.
          if (!this.bitBanged) link.send(Command.SingleSteps);
          this.bitBanged = true;
        },
      },
      cause,
    );
    this.origin = { cycles: 0, timeNs: this.nowNs, cycleNs: 1e9 / this.chip.rcc.clocks.hclk };
    this.idle = new IdleDetector(program, link, this.chip, target);
  }

  /** Returns why it stopped, or what has reset it. */
  async run(): Promise<Stop | ResetCause> {
    const { link, program, signal } = this.context;
    link.send(Command.Reset, program.image.vectorTable);
    let report = this.resume(NOTHING, false);
    try {
      for (let turnMs = 0; ;) {
        const reading = this.handle(report);
        if (performance.now() >= turnMs && !this.outcome) {
          await nextTurn();
          turnMs = performance.now() + TURN_EVERY_MS;
        }
        const outcome = this.outcome ?? this.limitReached();
        if (outcome) return (this.outcome = this.withPlace(outcome));
        report = this.resume(reading, report.event === Event.Read && !reading.consumed);
      }
    } finally {
      this.chip.stop();
      const isReset = typeof this.outcome === 'string' || signal?.reason === RESET;
      if (isReset) this.chip.pins.release();
      while (this.outcome && report.event !== Event.Wake) report = link.go(0);
    }
  }

  private get innermost(): Place | undefined {
    const { program, link } = this.context;
    return program.lines.innermost(program.stackIn(link));
  }

  private withPlace(outcome: Stop | ResetCause): Stop | ResetCause {
    return typeof outcome === 'string' ? outcome : { place: this.innermost, ...outcome };
  }

  private limitReached(): Stop | undefined {
    const { signal, deadlineMs, endNs, target } = this.context;
    if (signal?.aborted) return { how: 'interrupted' };
    if (target.board.clock.now >= endNs) return this.idle.failureAtLimit() ?? { how: 'stopped' };
    return performance.now() > deadlineMs ? { how: 'timeout' } : undefined;
  }

  private handle(report: Report): Reading {
    const { event, address, width, value, pc, sp } = report;
    const { chip, idle } = this;
    if (!this.advanceTo(report.time)) return NOTHING;
    const limit = this.context.program.image.stackLimit || (sp >>> 16 === 0x1fff ? SRAM : 0);
    if (sp < limit && !this.isProcessStack(report, limit))
      this.outcome = { how: 'crashed', ...stackOverflow(sp, limit) };
    else if (chip.all(Watchdog).some(({ expired }) => expired)) this.outcome = 'watchdog';
    else if (event === Event.Fault) this.outcome = { how: 'crashed', ...fault(address, pc) };
    else if (event === Event.Wake) this.outcome = idle.check(report);
    else if (event === Event.Read) return this.read(address, width, report);
    else this.write(address, width, value);
    return NOTHING;
  }

  /**
   * An RTOS keeps its tasks' stacks among the variables. Renode's CONTROL register does not show a
   * switch that an exception's return has made, so it is detected by the main stack pointer being
   * the inactive one.
   */
  private isProcessStack({ exception }: Report, limit: number): boolean {
    return exception === 0 && (this.hasTasks ||= this.context.link.registers().otherSp >= limit);
  }

  /** Returns false if the run ended first. A sweep may reset the MCU from inside any edge. */
  private advanceTo(cycles: number): boolean {
    const { origin } = this;
    const { target, endNs, signal } = this.context;
    const { board } = target;
    const cpuNs = origin.timeNs + (cycles - origin.cycles) * origin.cycleNs;
    const untilNs = Math.min(endNs, Math.floor(cpuNs + ROUNDING_NS));
    do board.advanceTo(Math.min(untilNs, board.bus.nextEventNs));
    while (board.clock.now < untilNs && !signal?.aborted);
    if (signal?.aborted || board.clock.now >= endNs) return false;
    [this.cycles, this.nowNs] = [cycles, cpuNs + ROUNDING_NS];
    this.chip.catchUp();
    return true;
  }

  /** Gives Renode its answer and its interrupts, and lets it run. */
  private resume(
    { value, untilNs = Infinity, perNs = 0, consumed }: Reading,
    isPure: boolean,
  ): Report {
    const { chip, context, nowNs } = this;
    const { link } = context;
    if (!isPure) chip.catchUp();
    const cycleNs = 1e9 / chip.rcc.clocks.hclk;
    if (cycleNs !== this.origin.cycleNs)
      this.origin = { cycles: this.cycles, timeNs: nowNs, cycleNs };
    this.signalInterrupts();
    const cycleAt = (timeNs: number): number =>
      this.cycles + Math.max(1, Math.ceil((timeNs - nowNs) / cycleNs));
    if (this.sliceEndNs <= nowNs) this.sliceEndNs = nowNs + MAX_SLICE_NS;
    const wakeNs = Math.min(chip.wakeNs, context.endNs, this.sliceEndNs);
    const holdsUntil = consumed ? 0 : cycleAt(untilNs);
    return link.go(cycleAt(wakeNs), value, holdsUntil, perNs * cycleNs, Number(isPure));
  }

  private signalInterrupts(): void {
    const { link } = this.context;
    const raised = this.chip.interrupts;
    for (const irq of this.raised) if (!raised.has(irq)) link.send(Command.Interrupt, irq, 0);
    for (const irq of raised) if (!this.raised.has(irq)) link.send(Command.Interrupt, irq, 1);
    this.raised = raised;
    for (const tick of this.chip.all(SysTick).filter(({ fired }) => fired)) {
      tick.fired = false;
      link.send(Command.Pend, SYS_TICK);
      this.idle.sawTick();
      // If ticks come often enough, they end the slices, and no other wake is needed.
      this.sliceEndNs = this.nowNs + 1.5 * MAX_SLICE_NS;
    }
  }

  /** The byte and the bit that an address of a bit-band alias stands for. */
  private bitBandTarget(address: number): [address: number, position: number] | undefined {
    const base = [SRAM, APB1].find((start) =>
      within({ base: start + BIT_BAND, size: BIT_BAND }, address),
    );
    if (base === undefined || this.context.program.family.cpu === 'cortex-m0+') return undefined;
    const index = (address - base - BIT_BAND) >> 2;
    return [base + (index >> 3), index % 8];
  }

  private read(address: number, width: number, report: Report): Reading {
    const alias = this.bitBandTarget(address);
    if (alias) {
      const reading = this.read(alias[0], 1, report);
      const consumed = reading.consumed || Boolean(reading.perNs);
      return { ...reading, consumed, perNs: 0, value: (reading.value >> alias[1]) & 1 };
    }
    if (!isPeripheral(address) && !within(SYSTEM_MEMORY, address)) {
      const value = this.readMemory(address, width);
      const isFetch = this.outcome && Math.abs(address - report.pc) < 4;
      if (isFetch) this.outcome = { how: 'crashed', ...runaway(address) };
      return { value, consumed: true };
    }
    const reading = this.chip.read(address, width);
    this.idle.sawRead(this.chip.unitAt(address), address, report, reading);
    return reading;
  }

  private write(address: number, width: number, value: number): void {
    const { chip } = this;
    const alias = this.bitBandTarget(address);
    this.idle.sawWrite();
    if (alias) {
      const [byte, position] = alias;
      // A peripheral sees the whole register read, and written back.
      const [at, size] = byte < APB1 ? [byte, 1] : [byte - (byte % 4), 4];
      const old = byte < APB1 ? this.readMemory(at, size) : chip.read(at, size).value;
      const shift = position + 8 * (byte - at);
      this.write(at, size, ((old & ~(1 << shift)) | ((value & 1) << shift)) >>> 0);
    } else if (address === AIRCR) this.outcome = 'software';
    else if (!isPeripheral(address)) this.writeMemory(address, width, value);
    else chip.write(address, width, value);
  }

  /** Flash is also at address 0. */
  private readMemory(address: number, width: number): number {
    const { link, program } = this.context;
    const flash = { base: FLASH, size: program.family.flashSize };
    const at = address < flash.size ? FLASH + address : address;
    if (within(flash, at) || program.isRam(at)) return link.peek(at, width).readUIntLE(0, width);
    this.outcome = { how: 'crashed', ...busFault('read', address) };
    return 0;
  }

  private writeMemory(address: number, width: number, value: number): void {
    const { link, program } = this.context;
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32LE(value >>> 0);
    if (program.isRam(address)) link.poke(address, bytes.subarray(0, width));
    else if (address >>> 8 === (SRAM - 1) >>> 8)
      this.outcome = {
        how: 'crashed',
        ...stackOverflow(address, program.image.stackLimit || SRAM),
      };
    else this.outcome = { how: 'crashed', ...busFault('wrote to', address) };
  }
}
