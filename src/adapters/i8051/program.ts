import { InputError } from '../../sim/errors.js';
import * as op from './opcodes.js';
import { CODE_BYTES, formatAddress } from './registers.js';

/** No compiler repeats MOV R7,A, which is FFh, as often as this. */
const ERASED_RUN = 8;

/** The code memory, as a programmer leaves it. */
export class Program {
  readonly bytes = new Uint8Array(CODE_BYTES).fill(0xff);
  private readonly loaded = new Uint8Array(CODE_BYTES);

  load(address: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    if (address + bytes.length > CODE_BYTES) {
      throw new InputError(
        `The image reaches address ${formatAddress(address + bytes.length - 1)}, past the 8051's 64 KB of code.`,
        'Code banking is not modelled: give an image of one bank, with the common area.',
      );
    }
    this.bytes.set(bytes, address);
    this.loaded.fill(1, address, address + bytes.length);
  }

  at(address: number): number {
    return this.bytes[address & 0xffff] ?? 0xff;
  }

  /** How many NOPs are in a row here, up to 255, and short of the end of memory. */
  nopsFrom(address: number): number {
    let count = 0;
    while (count < 0xff && address + count < 0xffff && this.at(address + count) === op.NOP) count++;
    return count;
  }

  isErased(address: number): boolean {
    if (!this.loaded[address]) return true;
    for (let ahead = 0; ahead < ERASED_RUN; ahead++)
      if (this.at(address + ahead) !== 0xff) return false;
    return true;
  }

  /**
   * Whether an interrupt vector holds a handler. Linkers put other code over the vectors that
   * have none, so it must be a jump, or lead to a RETI.
   */
  isHandler(vector: number): boolean {
    const first = this.at(vector);
    if (this.isErased(vector)) return false;
    if (first === op.LJMP || first === op.SJMP || op.isAjmp(first)) return true;
    const reached = new Set([vector]);
    for (const address of reached) {
      if (this.isErased(address)) continue;
      const opcode = this.at(address);
      if (opcode === op.RETI || opcode === op.JMP_INDIRECT) return true;
      for (const next of this.successors(address)) reached.add(next);
    }
    return false;
  }

  /** Where an instruction can lead. A call is taken to return. */
  private successors(address: number): number[] {
    const opcode = this.at(address);
    const next = (address + (op.BYTES[opcode] ?? 1)) & 0xffff;
    const last = this.at(next - 1);
    if (opcode === op.RET) return [];
    if (opcode === op.LJMP) return [(this.at(address + 1) << 8) | last];
    if (opcode === op.SJMP) return [op.relative(next, last)];
    if (op.isAjmp(opcode)) return [op.inPage(next, opcode, last)];
    return op.isBranch(opcode) ? [next, op.relative(next, last)] : [next];
  }
}
