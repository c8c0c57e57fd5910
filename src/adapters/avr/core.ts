import { AVRClock, avrInstruction, clockConfig, CPU } from 'avr8js';
import type { Board } from '../../board/board.js';
import { ROUNDING_NS } from '../image/clock.js';
import type { Crash } from '../image/firmware.js';
import {
  ABORTED,
  erasedFlash,
  isAbort,
  makesFrame,
  missingHandler,
  StackGuard,
} from './crashes.js';
import type { Image } from './image.js';
import { afterWrite, FLASH_BYTES, REGISTERS, SRAM_BYTES } from './registers.js';
import { Sleep } from './sleep.js';

/** The instructions that need more than avr8js does for them. */
enum Kind {
  Plain,
  Call,
  Return,
  /** SEI and RETI: one more instruction runs before any interrupt. */
  Unmask,
  Sleep,
  Erased,
  Push,
  /** Makes room on the stack for locals. */
  Frame,
  Abort,
  /** The reset vector's jump. */
  Start,
}

function kindOf(opcode: number, pc: number, words: Uint16Array): Kind {
  // `rcall .+0` only makes room on the stack.
  const rcall = (opcode & 0xf000) === 0xd000 && opcode !== 0xd000;
  if (rcall || (opcode & 0xfe0e) === 0x940e || opcode === 0x9509) return Kind.Call;
  if (opcode === 0xd000 || (opcode & 0xfe0f) === 0x920f) return Kind.Push;
  if (makesFrame(words, pc)) return Kind.Frame;
  if (pc === 0 && opcode === 0x940c) return Kind.Start;
  if (isAbort(words, pc)) return Kind.Abort;
  if (opcode === 0x9508) return Kind.Return;
  if (opcode === 0x9478 || opcode === 0x9518) return Kind.Unmask;
  if (opcode === 0x9588) return Kind.Sleep;
  return opcode === 0xffff ? Kind.Erased : Kind.Plain;
}

/** A sweep resets one image many times. */
const KINDS = new WeakMap<Image, Uint8Array>();

const PC_MASK = FLASH_BYTES / 2 - 1;
/** Entering an interrupt takes four cycles, of which avr8js counts two. */
const UNCOUNTED_ENTRY_CYCLES = 2;
const WAKE_CYCLES = 4;
const RETURN_BYTES = 2;
/** r28 and r29. */
const Y = 28;

/** avr8js has no public way to ask when a peripheral next needs the CPU's clock. */
interface EventQueue {
  readonly nextClockEvent: { readonly cycles: number } | null;
}

interface Call {
  readonly pc: number;
  readonly sp: number;
  readonly isInterrupt: boolean;
}

export type Halt = 'watchdog' | 'interrupted' | Crash;

/**
 * The CPU from one reset to the next. It runs ahead of the board, until one can affect the other.
 */
export class Core {
  readonly cpu: CPU;
  readonly clock: AVRClock;
  readonly sleep: Sleep;
  /** Why it cannot go on. */
  stopped: Halt | undefined = undefined;
  /** Counts the signs that the firmware is doing something, or is waiting for a time. */
  activity = 0;
  private readonly kinds: Uint8Array;
  private readonly resetNs: number;
  private readonly stack: StackGuard;
  /** The calls and the interrupts that have yet to return. */
  private readonly calls: Call[] = [];
  /** SP after the last push or call. */
  private pushedSp = 0;
  private untilCycles = 0;

  constructor(
    readonly board: Board,
    image: Image,
    clockHz: number,
  ) {
    const words = new Uint16Array(image.memories.flash.buffer);
    this.cpu = new CPU(words, SRAM_BYTES);
    this.clock = new AVRClock(this.cpu, clockHz, clockConfig);
    this.sleep = new Sleep(this.cpu);
    const kinds = KINDS.get(image) ?? Uint8Array.from(words, (word, pc) => kindOf(word, pc, words));
    KINDS.set(image, (this.kinds = kinds));
    this.stack = new StackGuard(image, words, this.cpu.dataView);
    this.resetNs = board.clock.now;
    // avr8js's watchdog calls this, which would leave the peripherals as they are.
    this.cpu.reset = () => this.stop('watchdog');
    afterWrite(this.cpu, REGISTERS.CLKPR, () => this.sync());
  }

  /** The CPU's time on the board's clock, with its fraction. */
  get exactNs(): number {
    return this.resetNs + this.clock.timeNanos + ROUNDING_NS;
  }

  get cycleNs(): number {
    return 1e9 / this.clock.frequency;
  }

  /**
   * The byte addresses of this instruction and of the calls that led to it; then likewise for the
   * code that this has interrupted, if any.
   */
  get callStacks(): number[][] {
    const stacks = [[this.cpu.pc * 2]];
    for (const { pc, isInterrupt } of this.calls.toReversed()) {
      if (isInterrupt) stacks.push([]);
      stacks.at(-1)?.push(pc * 2);
    }
    return stacks;
  }

  /** Brings the board up to the CPU's time. What follows may give it new events, so `run` returns. */
  sync(): void {
    this.untilCycles = 0;
    this.board.advanceTo(Math.floor(this.exactNs));
  }

  /** Runs at least one instruction, and at most up to `timeNs`. Then the board catches up. */
  run(timeNs: number): void {
    const { cpu } = this;
    const cycles = Math.ceil((timeNs - this.exactNs) / this.cycleNs);
    this.untilCycles = cpu.cycles + Math.max(1, cycles);
    if (this.sleep.asleep) this.runAsleep();
    else while (cpu.cycles < this.untilCycles) this.step();
    this.sync();
  }

  private step(): void {
    const { cpu } = this;
    const kind: Kind = this.kinds[(cpu.pc &= PC_MASK)] ?? Kind.Plain;
    if (kind === Kind.Plain) {
      avrInstruction(cpu);
      return this.tick();
    }
    if (kind === Kind.Erased) return this.stop(erasedFlash(cpu.pc));
    if (kind === Kind.Abort) return this.stop(ABORTED);
    if (kind === Kind.Start && cpu.cycles > 0) this.noteRestart();
    const { pc, SP } = cpu;
    if (kind === Kind.Call) this.noteCall({ pc, sp: SP, isInterrupt: false });
    // SPH has been written already, and the prologue has the new SP in Y.
    if (kind === Kind.Frame) this.checkStack(this.pushedSp, cpu.dataView.getUint16(Y, true));
    if (this.stopped) return;
    avrInstruction(cpu);
    if (kind === Kind.Call || kind === Kind.Push) this.checkStack(SP, cpu.SP);
    if (kind === Kind.Return || kind === Kind.Unmask) this.dropReturnedCalls(cpu.SP);
    if (this.stopped) return;
    if (kind === Kind.Sleep && this.sleep.enter()) this.untilCycles = 0;
    else if (kind !== Kind.Unmask) this.tick();
  }

  /** Lets the peripherals act, and takes an interrupt if one is due. */
  private tick(): void {
    const { cpu } = this;
    const { pc } = cpu;
    cpu.tick();
    if (cpu.pc === pc) return;
    cpu.cycles += UNCOUNTED_ENTRY_CYCLES;
    if (this.sleep.asleep) this.wake();
    const sp = cpu.SP + RETURN_BYTES;
    this.noteCall({ pc, sp, isInterrupt: true });
    this.checkStack(sp, cpu.SP);
    const crash = missingHandler(cpu.progMem, cpu.pc);
    if (crash) this.stop(crash);
  }

  private checkStack(from: number, to: number): void {
    const crash = this.stack.grew(from, (this.pushedSp = to));
    if (crash) this.stop(crash);
  }

  /** Skips from one event of the peripherals to the next, until an interrupt is pending. */
  private runAsleep(): void {
    const { cpu } = this;
    while (this.sleep.asleep && cpu.cycles < this.untilCycles) {
      if (cpu.nextInterrupt >= 0) {
        this.wake();
        return this.tick();
      }
      const eventCycles = (cpu as unknown as EventQueue).nextClockEvent?.cycles ?? Infinity;
      cpu.cycles = Math.max(cpu.cycles, Math.min(eventCycles, this.untilCycles));
      this.tick();
    }
  }

  private wake(): void {
    this.cpu.cycles += WAKE_CYCLES;
    this.activity++;
    this.sleep.leave();
  }

  private noteRestart(): void {
    this.board.findings.notes.add(
      'The firmware jumped to address 0, and started again without a reset. If that was not ' +
        'meant, look for a null function pointer, or a write that reached the stack.',
    );
  }

  private noteCall(call: Call): void {
    this.dropReturnedCalls(call.sp);
    this.calls.push(call);
  }

  private dropReturnedCalls(sp: number): void {
    while ((this.calls.at(-1)?.sp ?? Infinity) <= sp) this.calls.pop();
  }

  stop(reason: Halt): void {
    this.stopped ??= reason;
    this.untilCycles = 0;
  }
}
