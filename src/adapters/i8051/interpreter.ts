import type { Crash } from '../image/firmware.js';
import type { Cpu } from './cpu.js';
import { erasedCode, reservedOpcode } from './crashes.js';
import { INSTRUCTIONS } from './instructions.js';
import type { Interrupts } from './interrupts.js';
import { BYTES, CYCLES, NOP, RESERVED, SJMP } from './opcodes.js';
import type { Program } from './program.js';
import { CODE_BYTES } from './registers.js';

const VECTORS_END = 0x33;
const DJNZ_R0 = 0xd8;

/** Fetches, decodes and runs instructions, and skips through simple delay loops. */
export class Interpreter {
  /** The bytes among the interrupt vectors that the main program has run. */
  readonly runByMain = new Set<number>();
  /**
   * The instruction at each address: its opcode, two operands, and then its cycles and length in
   * four bits each. It is 0 until the instruction has been reached and checked.
   */
  private readonly decoded = new Int32Array(CODE_BYTES);

  constructor(
    private readonly cpu: Cpu,
    private readonly program: Program,
    private readonly interrupts: Pick<Interrupts, 'inService'>,
    private readonly cycleClocks: number,
    private readonly crash: (crash: Crash) => void,
  ) {}

  /** Runs up to `cpu.untilClocks`. */
  run(): void {
    const { cpu, decoded, cycleClocks } = this;
    while (cpu.clocks < cpu.untilClocks) {
      const { pc } = cpu;
      const instruction = decoded[pc] || this.decode(pc);
      if (instruction === 0) return;
      const opcode = instruction & 0xff;
      const cost = ((instruction >> 24) & 0x0f) * cycleClocks;
      cpu.at = pc;
      cpu.pc = (pc + (instruction >> 28)) & 0xffff;
      cpu.clocks += cost;
      if (opcode === NOP) this.skipNops((instruction >> 8) & 0xff);
      else
        INSTRUCTIONS[opcode]?.(cpu, opcode, (instruction >> 8) & 0xff, (instruction >> 16) & 0xff);
      if (cpu.pc === pc) this.spin(opcode, cost);
    }
  }

  /** A NOP has run, and this many follow it. */
  private skipNops(count: number): void {
    const { cpu } = this;
    const clocks = count * this.cycleClocks;
    if (cpu.clocks + clocks > cpu.untilClocks) return;
    cpu.clocks += clocks;
    cpu.pc += count;
  }

  /** An instruction has jumped to itself. `SJMP $` and `DJNZ Rn,$` need not be run pass by pass. */
  private spin(opcode: number, cost: number): void {
    const { cpu } = this;
    if (opcode === SJMP) this.skip(cost);
    if ((opcode & 0xf8) !== DJNZ_R0) return;
    const counter = cpu.register(opcode & 7);
    cpu.data[counter] = cpu.peek(counter) - this.skip(cost, cpu.peek(counter) - 1);
  }

  /** Skips whole steps, in which nothing can change. Returns how many. */
  skip(stepClocks: number, most = Infinity): number {
    const { cpu } = this;
    const steps = Math.min(
      most,
      Math.max(0, Math.ceil((cpu.untilClocks - cpu.clocks) / stepClocks)),
    );
    cpu.clocks += steps * stepClocks;
    return steps;
  }

  /** Gives 0 if there is no instruction to run. A NOP's operand is how many more follow it. */
  private decode(pc: number): number {
    const { program } = this;
    const opcode = program.at(pc);
    const [length, cycles] = [BYTES[opcode] ?? 1, CYCLES[opcode] ?? 1];
    if (program.isErased(pc) || opcode === RESERVED) {
      // Erased flash is blamed on the jump that led there.
      if (opcode === RESERVED) this.cpu.at = pc;
      this.crash(opcode === RESERVED ? reservedOpcode(pc) : erasedCode(pc));
      return 0;
    }
    if (pc < VECTORS_END && !this.interrupts.inService)
      for (let byte = 0; byte < length; byte++) this.runByMain.add(pc + byte);
    const nops = pc < VECTORS_END ? 0 : program.nopsFrom(pc + 1);
    const operands = opcode === NOP ? nops : program.at(pc + 1) | (program.at(pc + 2) << 8);
    return (this.decoded[pc] = opcode | (operands << 8) | (cycles << 24) | (length << 28));
  }
}
