import { ACC, DATA_BYTES, DPH, DPL, PORTS, PSW, PSW_BITS, SFR, SP } from './registers.js';

const RESET_SP = 0x07;
/** In `frames`: the return address of an interrupt. */
const INTERRUPTED = -1;

/** What a CPU is connected to. */
export interface CpuBus {
  /** Reads a watched byte. `pins` are the bits for which the pin is wanted, and not the latch. */
  read(address: number, pins: number): number;
  write(address: number, value: number): void;
  /** RETI has run. */
  returned(): void;
  /** The CPU carries on after it, as the silicon does. */
  stackFault(fault: 'overflow' | 'underflow'): void;
}

/** The 8051's state, and the ways in which its instructions reach it. */
export class Cpu {
  /** Internal RAM, the SFRs and XDATA. */
  readonly data = new Uint8Array(DATA_BYTES);
  /** Not 0 for each byte whose access has side effects. */
  readonly watched = new Uint8Array(DATA_BYTES);
  pc = 0;
  /** The address of the instruction that is running, or that ran last. */
  at = 0;
  /** Oscillator periods since reset, to the end of the instruction that is running. */
  clocks = 0;
  /** Instructions run until `clocks` reaches this. Lowering it ends the loop after this one. */
  untilClocks = 0;
  /** The last byte of XDATA that was read, and a count of the writes that changed one. */
  lastXdataRead: number | undefined = undefined;
  xdataChanges = 0;
  /** By the stack address of a return address's high byte: one more than where its call is. */
  private readonly frames = new Int32Array(0x100);
  /** SP when the first byte was pushed. */
  private stackBase: number | undefined = undefined;

  constructor(
    readonly code: Uint8Array,
    readonly bus: CpuBus,
  ) {
    for (const port of PORTS) this.data[port] = 0xff;
    this.data[SP] = RESET_SP;
  }

  get a(): number {
    return this.data[ACC] ?? 0;
  }

  set a(value: number) {
    this.data[ACC] = value;
  }

  get carry(): number {
    return this.peek(PSW) >> 7;
  }

  set carry(bit: number) {
    this.data[PSW] = (this.peek(PSW) & ~PSW_BITS.CY) | (bit << 7);
  }

  get dptr(): number {
    return (this.peek(DPH) << 8) | this.peek(DPL);
  }

  set dptr(value: number) {
    this.data[DPH] = value >> 8;
    this.data[DPL] = value;
  }

  /** The address of this instruction, and of the calls that led to it since any interrupt. */
  get callStack(): number[] {
    const stack = [this.at];
    for (let sp = this.peek(SP); sp > (this.stackBase ?? sp); sp--) {
      const frame = this.frames[sp] ?? 0;
      if (frame === INTERRUPTED) break;
      if (frame > 0) stack.push(frame - 1);
    }
    return stack;
  }

  /** A byte's content, without the side effects of reading it. */
  peek(address: number): number {
    return this.data[address] ?? 0;
  }

  /** Sets or clears bits, as the hardware does and not as an instruction does. */
  flag(address: number, mask: number, on: boolean): void {
    this.data[address] = on ? this.peek(address) | mask : this.peek(address) & ~mask;
  }

  /** The address of R0 to R7 in the bank that PSW selects. */
  register(index: number): number {
    return (this.peek(PSW) & PSW_BITS.RS) | index;
  }

  /** An instruction that reads, modifies and writes a port gives no `pins`: it reads the latch. */
  load(address: number, pins = 0xff): number {
    if (address < SFR) return this.peek(address);
    if (address === PSW) return (this.peek(PSW) & ~PSW_BITS.P) | parityOf(this.a);
    return this.watched[address] ? this.bus.read(address, pins) : this.peek(address);
  }

  store(address: number, value: number): void {
    if (address >= SFR && this.watched[address]) this.bus.write(address, value & 0xff);
    else this.data[address] = value;
  }

  loadBit(bit: number): number {
    return (this.load(byteOfBit(bit), 1 << (bit & 7)) >> (bit & 7)) & 1;
  }

  latchedBit(bit: number): number {
    return (this.load(byteOfBit(bit), 0) >> (bit & 7)) & 1;
  }

  storeBit(bit: number, value: number): void {
    const address = byteOfBit(bit);
    // P0 to P3 are at 80h, 90h, a0h and b0h. Their latches can be read directly.
    const old = (bit & 0xc8) === 0x80 ? this.peek(address) : this.load(address, 0);
    this.store(address, (old & ~(1 << (bit & 7))) | (value << (bit & 7)));
  }

  push(value: number, frame = 0): void {
    const below = this.peek(SP);
    this.stackBase ??= below;
    if (below === 0xff) this.bus.stackFault('overflow');
    const sp = (this.data[SP] = (below + 1) & 0xff);
    this.data[sp] = value;
    this.frames[sp] = frame;
  }

  pop(): number {
    const sp = this.peek(SP);
    this.data[SP] = sp - 1;
    this.frames[sp] = 0;
    return this.peek(sp);
  }

  call(target: number): void {
    this.enter(target, this.at + 1);
  }

  interrupt(vector: number): void {
    this.enter(vector, INTERRUPTED);
  }

  return(): void {
    const sp = this.peek(SP);
    if (sp === (this.stackBase ?? sp)) this.bus.stackFault('underflow');
    this.pc = (this.pop() << 8) | this.pop();
  }

  private enter(target: number, frame: number): void {
    this.push(this.pc & 0xff);
    this.push(this.pc >> 8, frame);
    this.pc = target;
  }
}

/** Bits below 80h are in RAM from 20h; the others are in every eighth SFR. */
const byteOfBit = (bit: number): number => (bit < 0x80 ? 0x20 + (bit >> 3) : SFR + (bit & 0xf8));

/** 6996h is the parity of each of the sixteen nibbles. */
const parityOf = (byte: number): number => (0x6996 >> ((byte ^ (byte >> 4)) & 0x0f)) & 1;
