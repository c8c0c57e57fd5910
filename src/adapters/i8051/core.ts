import type { Crash } from '../image/firmware.js';
import { Cpu, type CpuBus } from './cpu.js';
import { noHandler, stackFault } from './crashes.js';
import { Interpreter } from './interpreter.js';
import { Interrupts, type Source, vectorOf } from './interrupts.js';
import { CYCLES, RETI } from './opcodes.js';
import type { Program } from './program.js';
import * as R from './registers.js';
import { type Prescaler, Timers } from './timers.js';
import { Uart } from './uart.js';

const { IDL, PD } = R.PCON_BITS;
const ASSUMED_BAUD = 115_200;

export interface Timing extends Prescaler {
  readonly clockHz: number;
  /** Oscillator periods in a machine cycle. */
  readonly cycleClocks: number;
  /** The machine cycles of the call that the hardware makes to a vector. */
  readonly vectorCycles: number;
  /** The CPU polls the flags that it sampled this many cycles before. */
  readonly pollingCycles: number;
}

/**
 * What is outside the chip. It handles the ports, and the bytes that it has marked in
 * `cpu.watched`.
 */
export interface ChipIo extends Pick<CpuBus, 'read' | 'write'> {
  send(byte: number): void;
  note(text: string): void;
  crash(crash: Crash): void;
}

/** An 8052 from reset: the CPU with its timers, UART and interrupts. */
export class Core implements CpuBus {
  readonly cpu: Cpu;
  readonly timers: Timers;
  readonly uart: Uart;
  /** Counts the signs that the firmware is doing something, or is waiting for a time. */
  activity = 0;
  private readonly interrupts: Interrupts;
  private readonly interpreter: Interpreter;
  private readonly isPeripheral = new Uint8Array(R.XDATA);
  /** The sources whose vectors have been checked for a handler. */
  private readonly checked = new Set<Source>();
  /** After RETI, or a write to IE or IP, one more instruction runs before any interrupt. */
  private holdOff = false;
  /** The levels of the pins of ports 1 and 3, and those that something outside pulls low. */
  private readonly levels = { port1: 0xff, port3: 0xff };
  private readonly pulled = { port1: 0, port3: 0 };

  constructor(
    private readonly program: Program,
    readonly timing: Timing,
    private readonly io: ChipIo,
  ) {
    const cpu = (this.cpu = new Cpu(program.bytes, this));
    this.uart = new Uart(cpu, timing.cycleClocks);
    this.timers = new Timers(cpu, timing, (timer, times) => this.uart.overflowed(timer, times));
    this.interrupts = new Interrupts(cpu);
    this.interpreter = new Interpreter(cpu, program, this.interrupts, timing.cycleClocks, (crash) =>
      io.crash(crash),
    );
    for (const address of [...R.PERIPHERAL_SFRS, ...(timing.hasCkcon ? [R.CKCON] : [])])
      cpu.watched[address] = this.isPeripheral[address] = 1;
    for (const port of R.PORTS) cpu.watched[port] = 1;
  }

  get asleep(): boolean {
    return (this.cpu.peek(R.PCON) & (IDL | PD)) !== 0;
  }

  /** Whether the next thing that it does is to take an interrupt. */
  get takesInterrupt(): boolean {
    return !this.holdOff && this.interrupts.due !== undefined;
  }

  /** Whether an interrupt is due, or will come with no external input. */
  get expectsInterrupt(): boolean {
    return this.interrupts.due !== undefined || this.nextEventClocks !== Infinity;
  }

  private get nextEventClocks(): number {
    const { uart, cpu } = this;
    const awaited = uart.busy && cpu.peek(R.IE) & R.IE_BITS.ES;
    const overflow = this.timers.nextClocks(awaited ? uart.baudTimer : undefined);
    return awaited ? Math.min(overflow, uart.doneClocks) : overflow;
  }

  /** Takes an interrupt, or runs at least one instruction and at most up to `untilClocks`. */
  run(untilClocks: number): void {
    const { cpu, holdOff } = this;
    const due = this.interrupts.due;
    this.holdOff = false;
    if (due && !holdOff) {
      this.take(due);
    } else {
      const limit = due ? 0 : Math.min(untilClocks, this.nextEventClocks);
      cpu.untilClocks = Math.max(limit, cpu.clocks + 1);
      if (this.asleep) this.interpreter.skip(this.timing.cycleClocks);
      else this.interpreter.run();
    }
    this.catchUp(cpu.clocks - this.timing.pollingCycles * this.timing.cycleClocks);
    const wasPolled = this.takesInterrupt;
    this.catchUp(cpu.clocks);
    // A flag that was set in an instruction's last cycle is polled during the next instruction.
    if (!wasPolled && this.interrupts.due?.isPolledLate) this.holdOff = true;
  }

  /** Which pins of ports 1 and 3 are held low from outside. */
  pull(port1: number, port3: number): void {
    this.pulled.port1 = port1;
    this.pulled.port3 = port3;
    this.samplePins();
  }

  /** Acts on the control registers as they are now. */
  configure(): void {
    this.interrupts.sample(this.levels.port3, 0);
    this.timers.configure(this.levels.port3);
  }

  read(address: number, pins: number): number {
    return this.isPeripheral[address]
      ? this.readPeripheral(address, pins)
      : this.io.read(address, pins);
  }

  private readPeripheral(address: number, pins: number): number {
    this.catchUp(this.accessClocks);
    const timer = R.TIMER_COUNTS.indexOf(address);
    if (
      timer >= 0
        ? this.timers.isRunning(timer < 4 ? timer % 2 : 2)
        : this.timers.willSet(address, pins || 0xff)
    )
      this.activity++;
    return this.cpu.peek(address);
  }

  write(address: number, value: number): void {
    if (this.isPeripheral[address]) return this.writePeripheral(address, value);
    this.io.write(address, value);
    if (address === R.P1 || address === R.P3) this.samplePins();
  }

  private writePeripheral(address: number, value: number): void {
    const { cpu } = this;
    this.catchUp(this.accessClocks);
    cpu.untilClocks = 0;
    if (address === R.SBUF) return this.transmit(value);
    cpu.data[address] = value;
    if (address === R.IE || address === R.IP) this.holdOff = true;
    else if (!R.TIMER_COUNTS.includes(address)) this.configure();
  }

  returned(): void {
    this.interrupts.leave();
    this.holdOff = true;
    this.cpu.untilClocks = 0;
  }

  stackFault(fault: 'overflow' | 'underflow'): void {
    this.io.crash(stackFault(fault, this.cpu.at));
  }

  /** An instruction sees the timers as they are at the end of its first cycle. */
  private get accessClocks(): number {
    const { cpu, timing } = this;
    return cpu.clocks - ((CYCLES[this.program.at(cpu.at)] ?? 1) - 1) * timing.cycleClocks;
  }

  private take(source: Source): void {
    const { cpu } = this;
    if (!this.checked.has(source)) this.checkVector(source);
    this.activity++;
    cpu.flag(R.PCON, IDL | PD, false);
    this.interrupts.enter(source);
    this.configure();
    cpu.clocks += this.timing.vectorCycles * this.timing.cycleClocks;
  }

  private checkVector(source: Source): void {
    const vector = vectorOf(source);
    this.checked.add(source);
    if (this.interpreter.runByMain.has(vector) || !this.program.isHandler(vector))
      return this.io.crash(noHandler(source));
    if (this.program.at(vector) !== RETI) return;
    this.io.note(
      `The firmware took the interrupt of ${source.name}, whose vector holds only a RETI. ` +
        'SDCC puts that there if the file that has main does not declare the handler.',
    );
  }

  private transmit(byte: number): void {
    const { baudTimer } = this.uart;
    const clocked = baudTimer === undefined || this.timers.isRunning(baudTimer);
    this.activity++;
    this.io.send(byte);
    this.uart.start(clocked ? undefined : Math.ceil(this.timing.clockHz / ASSUMED_BAUD));
    if (clocked) return;
    this.io.note(
      `The firmware wrote to SBUF while timer ${baudTimer} was stopped. An 8052 would send nothing; ` +
        `a vendor's own baud generator was assumed, at ${ASSUMED_BAUD} baud.`,
    );
  }

  private catchUp(nowClocks: number): void {
    this.timers.catchUp(nowClocks);
    this.uart.catchUp(nowClocks);
  }

  private samplePins(): void {
    const { cpu, levels, pulled } = this;
    const port1 = (cpu.peek(R.P1) & ~pulled.port1) | (0xff & ~R.P1_INPUTS);
    const port3 = (cpu.peek(R.P3) & ~pulled.port3) | (0xff & ~R.P3_INPUTS);
    if (port1 !== levels.port1 || port3 !== levels.port3) this.pinsMoved(port1, port3);
  }

  private pinsMoved(port1: number, port3: number): void {
    const { cpu, levels, timers } = this;
    const { T2, T2EX } = R.P1_BITS;
    const { INT0, INT1, T0, T1 } = R.P3_BITS;
    const [fallen1, fallen3] = [levels.port1 & ~port1, levels.port3 & ~port3];
    const gatesMoved = (port3 ^ levels.port3) & (INT0 | INT1);
    this.catchUp(cpu.clocks);
    [levels.port1, levels.port3] = [port1, port3];
    cpu.untilClocks = 0;
    if (gatesMoved) {
      this.interrupts.sample(port3, fallen3);
      timers.configure(port3);
    }
    if (fallen3 & T0) timers.pulse(0);
    if (fallen3 & T1) timers.pulse(1);
    if (fallen1 & T2) timers.pulse(2);
    if (fallen1 & T2EX) timers.trigger();
  }
}
