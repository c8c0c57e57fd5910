import { type RP2040, Simulator, type StateMachine } from 'rp2040js';
import { type Build, readFirmware } from '../firmware.js';
import { type FlashAnswer, FlashChip, SIMULATED_FLASH_ID } from './flash-chip.js';
import { LevelShifters } from './level-shifters.js';
import { FastRP2040, FLASH_START, RAM_START } from './rp2040.js';

const CYCLE_NS = 8;
/** What a Cortex-M0+ takes to enter or leave an exception, which takes no time in rp2040js. */
const EXCEPTION_CYCLES = 15;
/** A pad, and the PIO's two synchronising flip-flops. */
const INPUT_CYCLES = 3;
/** With its inputs still for this long the PIO program is only looping, so it may be skipped. */
const PIO_SETTLES_CYCLES = 90;

const BOOT2_BYTES = 256;
const BOOT2_IN_RAM = 0x2004_1f00;
const UF2_BLOCK_BYTES = 512;
const UF2_HEADER = { address: 12, length: 16, data: 32 };
const PIO_FJOIN_TX = 1 << 30;

/** The pins that read each wire, and those that pull it low: directly, or by turning a buffer. */
const PINS = {
  pico: { sda: 4, scl: 5, pullSda: 4, pullScl: 5, direct: true },
  busPirate: { sda: 8, scl: 9, pullSda: 0, pullScl: 1, direct: false },
};

function loadFlash(chip: RP2040, uf2: Buffer): void {
  for (let offset = 0; offset < uf2.length; offset += UF2_BLOCK_BYTES) {
    const block = uf2.subarray(offset);
    const data = block.subarray(UF2_HEADER.data).subarray(0, block.readUInt32LE(UF2_HEADER.length));
    chip.flash.set(data, block.readUInt32LE(UF2_HEADER.address) - FLASH_START);
  }
}

/**
 * A shipped binary in rp2040js, on an open-drain bus. It adds what that simulator leaves out and
 * timing depends on: PIO delays, input synchronisers and the cost of exceptions.
 */
export class Mcu {
  readonly chip: FastRP2040;
  readonly flash: FlashChip;
  /** The wires as everyone sees them. */
  scl = true;
  sda = true;
  pullsScl = false;
  pullsSda = false;
  /** The firmware has pulled a wire low or released it. */
  onPull: (wire: 'scl' | 'sda') => void = () => undefined;
  private readonly clock = new Simulator().clock;
  private readonly machine: StateMachine;
  private readonly pins;
  private readonly shifters: LevelShifters | undefined;
  private masterScl = true;
  private masterSda = true;
  private readonly arriving: { cycle: number; scl: boolean; sda: boolean }[] = [];
  private cycle = 0;
  /** Cycles that the core has used and time has not yet caught up with. */
  private pendingCycles = 0;
  private pioBusyUntil = 0;
  private pioDelay = 0;
  private exceptionCycles = 0;

  /** `uptimeUs` is what its timer reads at the start. */
  constructor(build: Build, uptimeUs = 0, flashAnswer: FlashAnswer = SIMULATED_FLASH_ID) {
    this.clock.tick(uptimeUs * 1000);
    const chip = (this.chip = new FastRP2040(this.clock));
    this.pins = build === 'bus-pirate-5' ? PINS.busPirate : PINS.pico;
    this.machine = chip.pio[0]?.machines[0] as StateMachine;
    const fail = (part: string, message: string): never => {
      throw new Error(`The firmware faulted in ${part}: ${message}`);
    };
    chip.logger = { debug() {}, info() {}, warn() {}, error: fail };
    this.flash = new FlashChip(chip, flashAnswer);
    this.takeOverPio();
    this.chargeForExceptions();
    const { scl, sda, pullScl, pullSda, direct } = this.pins;
    this.shifters = direct ? undefined : new LevelShifters(chip, [pullScl, pullSda], INPUT_CYCLES);
    for (const index of new Set([scl, sda, pullScl, pullSda])) {
      chip.gpio[index]?.addListener(() => this.notePulls());
    }
    this.arrive(true, true);
    // RAM holds garbage at power-up, and the boot ROM's last act is to run the second stage.
    chip.sram.fill(0xa5);
    loadFlash(chip, readFirmware(build));
    chip.sram.set(chip.flash.subarray(0, BOOT2_BYTES), BOOT2_IN_RAM - RAM_START);
    chip.core.PC = BOOT2_IN_RAM;
  }

  /** Since the start. */
  get nowNs(): number {
    return this.cycle * CYCLE_NS;
  }

  /** Where the master has left the wires. */
  drive(scl: boolean, sda: boolean): void {
    this.masterScl = scl;
    this.masterSda = sda;
    this.resolveWires();
  }

  /** Runs until exactly the first cycle at or after `timeNs`. */
  runUntil(timeNs: number): void {
    const { core } = this.chip;
    const end = Math.ceil(timeNs / CYCLE_NS);
    while (this.cycle < end) {
      if (this.pendingCycles > 0) {
        this.spend(Math.min(this.pendingCycles, end - this.cycle));
      } else if (!core.waiting || (core.interruptsUpdated && core.checkForInterrupts())) {
        core.waiting = false;
        this.pendingCycles = this.takeExceptionCycles() || this.execute();
      } else if (this.cycle < this.pioBusyUntil) {
        this.pendingCycles = 1;
      } else {
        const toAlarm = Math.ceil(this.clock.nanosToNextAlarm / CYCLE_NS) || Infinity;
        this.pendingCycles = Math.min(end - this.cycle, toAlarm);
      }
    }
  }

  /** An interrupt's entry is paid for before its first instruction runs. */
  private execute(): number {
    const { core } = this.chip;
    if (core.interruptsUpdated && core.checkForInterrupts()) return this.takeExceptionCycles();
    return core.executeInstruction();
  }

  private takeExceptionCycles(): number {
    const cycles = this.exceptionCycles;
    this.exceptionCycles = 0;
    return cycles;
  }

  private spend(cycles: number): void {
    const end = this.cycle + cycles;
    this.pendingCycles -= cycles;
    this.machine.pio.checkChangedPins();
    while (this.cycle < end && this.cycle < this.pioBusyUntil) {
      this.cycle++;
      this.stepPio();
    }
    this.cycle = end;
    this.clock.tick(cycles * CYCLE_NS);
  }

  private stepPio(): void {
    const { machine } = this;
    const next = this.arriving[0];
    if (next && next.cycle <= this.cycle) {
      this.arriving.shift();
      this.arrive(next.scl, next.sda);
    }
    this.shifters?.step();
    if (!machine.enabled) return;
    if (this.pioDelay > 0) return void this.pioDelay--;
    const before = machine.cycles;
    machine.step();
    this.pioDelay = machine.cycles - before - 1;
    machine.pio.checkChangedPins();
  }

  private notePulls(): void {
    const { pins } = this;
    const [scl, sda] = [this.pulls(pins.scl, pins.pullScl), this.pulls(pins.sda, pins.pullSda)];
    this.pioBusyUntil = this.cycle + PIO_SETTLES_CYCLES;
    const [sclMoved, sdaMoved] = [scl !== this.pullsScl, sda !== this.pullsSda];
    this.pullsScl = scl;
    this.pullsSda = sda;
    this.resolveWires();
    if (sclMoved) this.onPull('scl');
    if (sdaMoved) this.onPull('sda');
  }

  /** A pad's pull-down is too slow to count, so even behind a shifter the pin must be driven. */
  private pulls(dataPin: number, directionPin: number): boolean {
    const pin = this.chip.gpio[dataPin];
    if (!pin?.outputEnable) return false;
    if (pin.outputValue) throw new Error('The firmware drove a wire high.');
    return this.shifters?.isOutward(directionPin) ?? true;
  }

  private resolveWires(): void {
    const scl = this.masterScl && !this.pullsScl;
    const sda = this.masterSda && !this.pullsSda;
    if (scl === this.scl && sda === this.sda) return;
    this.scl = scl;
    this.sda = sda;
    this.arriving.push({ cycle: this.cycle + INPUT_CYCLES, scl, sda });
    this.pioBusyUntil = this.cycle + PIO_SETTLES_CYCLES;
  }

  private arrive(scl: boolean, sda: boolean): void {
    const { chip, pins } = this;
    chip.gpio[pins.scl]?.setInputValue(scl);
    chip.gpio[pins.sda]?.setInputValue(sda);
    const others = chip.pioInputs & ~((1 << pins.scl) | (1 << pins.sda));
    chip.pioInputs = others | (Number(scl) << pins.scl) | (Number(sda) << pins.sda);
  }

  private takeOverPio(): void {
    const { machine } = this;
    // rp2040js would run it from timers.
    machine.pio.run = () => void (this.pioBusyUntil = this.cycle + PIO_SETTLES_CYCLES);
    const write = machine.writeUint32.bind(machine);
    machine.writeUint32 = (offset, value) => {
      const before = machine.shiftCtrl;
      write(offset, value);
      if (!((before ^ machine.shiftCtrl) & PIO_FJOIN_TX)) return;
      machine.txFIFO.reset();
      machine.rxFIFO.reset();
    };
  }

  private chargeForExceptions(): void {
    const { core } = this.chip;
    for (const name of ['exceptionEntry', 'exceptionReturn'] as const) {
      const original = core[name].bind(core);
      core[name] = (value) => {
        this.exceptionCycles += EXCEPTION_CYCLES;
        original(value);
      };
    }
  }
}
