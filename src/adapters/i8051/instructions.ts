/** What each instruction does. The opcode map is regular from its fifth column on. */
import type { Cpu } from './cpu.js';
import { inPage, relative } from './opcodes.js';
import * as registers from './registers.js';

const { B, P2, PSW, SFR, SP, XDATA } = registers;
const { CY, AC, OV } = registers.PSW_BITS;

/** Runs an instruction, with `cpu.pc` already past it. The caller counts its clocks. */
type Instruction = (cpu: Cpu, opcode: number, first: number, second: number) => void;

const direct = (address: number): number => (address < 0x80 ? address : SFR + address);

function branch(cpu: Cpu, taken: boolean, offset: number): void {
  if (taken) cpu.pc = relative(cpu.pc, offset);
}

function compare(cpu: Cpu, left: number, right: number, offset: number): void {
  cpu.carry = left < right ? 1 : 0;
  branch(cpu, left !== right, offset);
}

/** Sets A and the flags from a sum or a difference of A and `operand`. */
function arithmetic(cpu: Cpu, operand: number, result: number): void {
  const carries = cpu.a ^ operand ^ result;
  const overflow = ((carries >> 7) ^ (carries >> 8)) & 1 ? OV : 0;
  const flags = (carries & 0x100 ? CY : 0) | (carries & 0x10 ? AC : 0) | overflow;
  cpu.data[PSW] = (cpu.peek(PSW) & ~(CY | AC | OV)) | flags;
  cpu.a = result;
}

function decrementAndBranch(cpu: Cpu, address: number, offset: number): void {
  const value = (cpu.load(address, 0) - 1) & 0xff;
  cpu.store(address, value);
  branch(cpu, value !== 0, offset);
}

function branchAndClear(cpu: Cpu, bit: number, offset: number): void {
  if (!cpu.latchedBit(bit)) return;
  cpu.storeBit(bit, 0);
  branch(cpu, true, offset);
}

function returnFromInterrupt(cpu: Cpu): void {
  cpu.return();
  cpu.bus.returned();
}

function add(cpu: Cpu, operand: number, carry: number): void {
  arithmetic(cpu, operand, cpu.a + operand + carry);
}

function subtract(cpu: Cpu, operand: number): void {
  arithmetic(cpu, operand, cpu.a - operand - cpu.carry);
}

function exchange(cpu: Cpu, address: number, mask: number): void {
  const { a } = cpu;
  const other = cpu.load(address);
  cpu.store(address, (other & ~mask) | (a & mask));
  cpu.a = (a & ~mask) | (other & mask);
}

function multiply(cpu: Cpu): void {
  const product = cpu.a * cpu.peek(B);
  cpu.a = product;
  cpu.data[B] = product >> 8;
  cpu.carry = 0;
  cpu.flag(PSW, OV, product > 0xff);
}

/** After a division by zero, A and B are undefined. They are left as they were. */
function divide(cpu: Cpu): void {
  const { a } = cpu;
  const divisor = cpu.peek(B);
  cpu.carry = 0;
  cpu.flag(PSW, OV, divisor === 0);
  if (divisor === 0) return;
  cpu.a = Math.floor(a / divisor);
  cpu.data[B] = a % divisor;
}

function decimalAdjust(cpu: Cpu): void {
  let { a } = cpu;
  if ((a & 0x0f) > 9 || cpu.peek(PSW) & AC) a += 0x06;
  if (a > 0x9f || cpu.carry) a += 0x60;
  if (a > 0xff) cpu.carry = 1;
  cpu.a = a;
}

function rotateThroughCarry(cpu: Cpu, result: number, out: number): void {
  cpu.a = result;
  cpu.carry = out;
}

/** MOVX @Ri takes the high byte of its address from port 2's latch. */
const paged = (cpu: Cpu, index: number): number =>
  (cpu.peek(P2) << 8) | cpu.peek(cpu.register(index));

function readXdata(cpu: Cpu, address: number): void {
  cpu.a = cpu.load((cpu.lastXdataRead = XDATA + address));
}

function writeXdata(cpu: Cpu, address: number): void {
  const before = cpu.peek(XDATA + address);
  cpu.store(XDATA + address, cpu.a);
  if (cpu.peek(XDATA + address) !== before) cpu.xdataChanges++;
}

/** PUSH raises SP before it reads its operand, which may be SP. */
function push(cpu: Cpu, address: number): void {
  cpu.push(cpu.load(address) + (address === SP ? 1 : 0));
}

/** The address of the operand in columns 5 to 15: a direct byte, @Ri or Rn. */
function byteOf(cpu: Cpu, opcode: number, first: number): number {
  if (opcode & 8) return cpu.register(opcode & 7);
  return opcode & 2 ? cpu.peek(cpu.register(opcode & 1)) : direct(first);
}

/** The same operand's value; in column 4, that is #data. */
function valueOf(cpu: Cpu, opcode: number, first: number): number {
  return (opcode & 0x0f) === 4 ? first : cpu.load(byteOf(cpu, opcode, first));
}

/** The next byte of the instruction, after that operand. */
function afterByte(opcode: number, first: number, second: number): number {
  return (opcode & 0x0f) === 5 ? second : first;
}

function increment(cpu: Cpu, address: number, by: number): void {
  cpu.store(address, cpu.load(address, 0) + by);
}

/** Columns 4 to 15 of each row, but for those that `IRREGULAR` has. */
// prettier-ignore
const ROWS: readonly Instruction[] = [
  (cpu, op, x) => increment(cpu, byteOf(cpu, op, x), 1), // INC
  (cpu, op, x) => increment(cpu, byteOf(cpu, op, x), -1), // DEC
  (cpu, op, x) => add(cpu, valueOf(cpu, op, x), 0), // ADD
  (cpu, op, x) => add(cpu, valueOf(cpu, op, x), cpu.carry), // ADDC
  (cpu, op, x) => (cpu.a |= valueOf(cpu, op, x)), // ORL
  (cpu, op, x) => (cpu.a &= valueOf(cpu, op, x)), // ANL
  (cpu, op, x) => (cpu.a ^= valueOf(cpu, op, x)), // XRL
  (cpu, op, x, y) => cpu.store(byteOf(cpu, op, x), afterByte(op, x, y)), // MOV byte,#data
  (cpu, op, x, y) => cpu.store(direct(afterByte(op, x, y)), valueOf(cpu, op, x)), // MOV direct,byte
  (cpu, op, x) => subtract(cpu, valueOf(cpu, op, x)), // SUBB
  (cpu, op, x) => cpu.store(byteOf(cpu, op, x), cpu.load(direct(x))), // MOV byte,direct
  (cpu, op, x, y) => compare(cpu, valueOf(cpu, op, x), x, y), // CJNE byte,#data
  (cpu, op, x) => exchange(cpu, byteOf(cpu, op, x), 0xff), // XCH
  (cpu, op, x, y) => decrementAndBranch(cpu, byteOf(cpu, op, x), afterByte(op, x, y)), // DJNZ
  (cpu, op, x) => (cpu.a = valueOf(cpu, op, x)), // MOV A,byte
  (cpu, op, x) => cpu.store(byteOf(cpu, op, x), cpu.a), // MOV byte,A
];

const ajmp: Instruction = (cpu, op, x) => (cpu.pc = inPage(cpu.pc, op, x));
const acall: Instruction = (cpu, op, x) => cpu.call(inPage(cpu.pc, op, x));
const xchd: Instruction = (cpu, op, x) => exchange(cpu, byteOf(cpu, op, x), 0x0f);

// prettier-ignore
const IRREGULAR: Readonly<Record<number, Instruction>> = {
  0x00: () => undefined, // NOP
  0x10: (cpu, _, x, y) => branchAndClear(cpu, x, y), // JBC
  0x20: (cpu, _, x, y) => branch(cpu, cpu.loadBit(x) === 1, y), // JB
  0x30: (cpu, _, x, y) => branch(cpu, cpu.loadBit(x) === 0, y), // JNB
  0x40: (cpu, _, x) => branch(cpu, cpu.carry === 1, x), // JC
  0x50: (cpu, _, x) => branch(cpu, cpu.carry === 0, x), // JNC
  0x60: (cpu, _, x) => branch(cpu, cpu.a === 0, x), // JZ
  0x70: (cpu, _, x) => branch(cpu, cpu.a !== 0, x), // JNZ
  0x80: (cpu, _, x) => branch(cpu, true, x), // SJMP
  0x90: (cpu, _, x, y) => (cpu.dptr = (x << 8) | y), // MOV DPTR,#data
  0xa0: (cpu, _, x) => (cpu.carry = (cpu.loadBit(x) ^ 1) | cpu.carry), // ORL C,/bit
  0xb0: (cpu, _, x) => (cpu.carry = (cpu.loadBit(x) ^ 1) & cpu.carry), // ANL C,/bit
  0xc0: (cpu, _, x) => push(cpu, direct(x)), // PUSH
  0xd0: (cpu, _, x) => cpu.store(direct(x), cpu.pop()), // POP
  0xe0: (cpu) => readXdata(cpu, cpu.dptr), // MOVX A,@DPTR
  0xf0: (cpu) => writeXdata(cpu, cpu.dptr), // MOVX @DPTR,A

  0x02: (cpu, _, x, y) => (cpu.pc = (x << 8) | y), // LJMP
  0x12: (cpu, _, x, y) => cpu.call((x << 8) | y), // LCALL
  0x22: (cpu) => cpu.return(), // RET
  0x32: returnFromInterrupt, // RETI
  0x42: (cpu, _, x) => cpu.store(direct(x), cpu.load(direct(x), 0) | cpu.a), // ORL direct,A
  0x52: (cpu, _, x) => cpu.store(direct(x), cpu.load(direct(x), 0) & cpu.a), // ANL direct,A
  0x62: (cpu, _, x) => cpu.store(direct(x), cpu.load(direct(x), 0) ^ cpu.a), // XRL direct,A
  0x72: (cpu, _, x) => (cpu.carry = cpu.loadBit(x) | cpu.carry), // ORL C,bit
  0x82: (cpu, _, x) => (cpu.carry = cpu.loadBit(x) & cpu.carry), // ANL C,bit
  0x92: (cpu, _, x) => cpu.storeBit(x, cpu.carry), // MOV bit,C
  0xa2: (cpu, _, x) => (cpu.carry = cpu.loadBit(x)), // MOV C,bit
  0xb2: (cpu, _, x) => cpu.storeBit(x, cpu.latchedBit(x) ^ 1), // CPL bit
  0xc2: (cpu, _, x) => cpu.storeBit(x, 0), // CLR bit
  0xd2: (cpu, _, x) => cpu.storeBit(x, 1), // SETB bit
  0xe2: (cpu) => readXdata(cpu, paged(cpu, 0)), // MOVX A,@R0
  0xf2: (cpu) => writeXdata(cpu, paged(cpu, 0)), // MOVX @R0,A

  0x03: (cpu) => (cpu.a = (cpu.a >> 1) | (cpu.a << 7)), // RR
  0x13: (cpu) => rotateThroughCarry(cpu, (cpu.a >> 1) | (cpu.carry << 7), cpu.a & 1), // RRC
  0x23: (cpu) => (cpu.a = (cpu.a << 1) | (cpu.a >> 7)), // RL
  0x33: (cpu) => rotateThroughCarry(cpu, (cpu.a << 1) | cpu.carry, cpu.a >> 7), // RLC
  0x43: (cpu, _, x, y) => cpu.store(direct(x), cpu.load(direct(x), 0) | y), // ORL direct,#data
  0x53: (cpu, _, x, y) => cpu.store(direct(x), cpu.load(direct(x), 0) & y), // ANL direct,#data
  0x63: (cpu, _, x, y) => cpu.store(direct(x), cpu.load(direct(x), 0) ^ y), // XRL direct,#data
  0x73: (cpu) => (cpu.pc = (cpu.dptr + cpu.a) & 0xffff), // JMP @A+DPTR
  0x83: (cpu) => (cpu.a = cpu.code[(cpu.pc + cpu.a) & 0xffff] ?? 0), // MOVC A,@A+PC
  0x93: (cpu) => (cpu.a = cpu.code[(cpu.dptr + cpu.a) & 0xffff] ?? 0), // MOVC A,@A+DPTR
  0xa3: (cpu) => (cpu.dptr += 1), // INC DPTR
  0xb3: (cpu) => (cpu.carry ^= 1), // CPL C
  0xc3: (cpu) => (cpu.carry = 0), // CLR C
  0xd3: (cpu) => (cpu.carry = 1), // SETB C
  0xe3: (cpu) => readXdata(cpu, paged(cpu, 1)), // MOVX A,@R1
  0xf3: (cpu) => writeXdata(cpu, paged(cpu, 1)), // MOVX @R1,A

  0x04: (cpu) => (cpu.a += 1), // INC A
  0x14: (cpu) => (cpu.a -= 1), // DEC A
  0x74: (cpu, _, x) => (cpu.a = x), // MOV A,#data
  0x84: divide, // DIV
  0xa4: multiply, // MUL
  0xb4: (cpu, _, x, y) => compare(cpu, cpu.a, x, y), // CJNE A,#data
  0xc4: (cpu) => (cpu.a = (cpu.a << 4) | (cpu.a >> 4)), // SWAP
  0xd4: decimalAdjust, // DA
  0xe4: (cpu) => (cpu.a = 0), // CLR A
  0xf4: (cpu) => (cpu.a = ~cpu.a), // CPL A

  0xb5: (cpu, _, x, y) => compare(cpu, cpu.a, cpu.load(direct(x)), y), // CJNE A,direct
  0xd6: xchd,
  0xd7: xchd,
};

/** By opcode. A table is faster than a switch, since V8 inlines only so much into one function. */
export const INSTRUCTIONS = Array.from({ length: 0x100 }, (_, opcode): Instruction => {
  if ((opcode & 0x0f) === 1) return opcode & 0x10 ? acall : ajmp;
  return IRREGULAR[opcode] ?? (ROWS[opcode >> 4] as Instruction);
});
