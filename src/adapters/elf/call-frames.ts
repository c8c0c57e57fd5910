/** DWARF's call frame information, which says where a function keeps its caller's registers. */
import { Cursor } from './cursor.js';
import { type Elf, unlessDamaged } from './elf.js';

const CIE_ID = 0xffffffff;

// prettier-ignore
/** DW_CFA_*, from DWARF 5, section 7.24. Keil and IAR use the signed (Sf) forms. */
enum Cfa {
  Nop, AdvanceLoc1 = 2, AdvanceLoc2, AdvanceLoc4, OffsetExtended, RestoreExtended, Undefined,
  SameValue, RememberState = 10, RestoreState, DefCfa, DefCfaRegister, DefCfaOffset,
  OffsetExtendedSf = 17, DefCfaSf, DefCfaOffsetSf, AdvanceLoc = 0x40, Offset = 0x80, Restore = 0xc0,
}

interface FrameRule {
  /** The caller's stack pointer is this register plus `offset`. */
  register: number;
  offset: number;
  /** Where each saved register is, from the caller's stack pointer. */
  saved: Map<number, number>;
}

interface Entry {
  readonly start: number;
  readonly end: number;
  readonly cie: number;
  readonly instructions: Buffer;
}

const copy = (rule: FrameRule): FrameRule => ({ ...rule, saved: new Map(rule.saved) });

/** That of a 32-bit image. */
export class CallFrames {
  private readonly section: Buffer;
  private readonly entries: Entry[] = [];
  private readonly rules = new Map<number, FrameRule | undefined>();

  constructor(elf: Elf) {
    this.section = elf.section('.debug_frame');
    unlessDamaged(() => this.readEntries(), undefined);
  }

  ruleAt(address: number): FrameRule | undefined {
    if (!this.rules.has(address)) {
      // The entries of functions that the linker removed are left at address 0.
      const entry = this.entries.find(
        ({ start, end }) => start > 0 && address >= start && address < end,
      );
      this.rules.set(address, entry && unlessDamaged(() => this.follow(entry, address), undefined));
    }
    return this.rules.get(address);
  }

  private readEntries(): void {
    for (const cursor = new Cursor(this.section); !cursor.done;) {
      const { end } = cursor.unitLength();
      const cie = cursor.uint(4);
      if (cie !== CIE_ID) {
        const start = cursor.uint(4) & ~1;
        const size = cursor.uint(4);
        const instructions = this.section.subarray(cursor.offset, end);
        this.entries.push({ start, end: start + size, cie, instructions });
      }
      cursor.offset = end;
    }
  }

  private follow(entry: Entry, address: number): FrameRule | undefined {
    const cie = new Cursor(this.section, entry.cie);
    const { end } = cie.unitLength();
    const version = cie.skip(4).uint(1);
    cie.text();
    const [codeUnit, dataUnit] = [cie.skip(version >= 4 ? 2 : 0).uleb(), cie.sleb()];
    cie.uleb();
    const code = new Cursor(
      Buffer.concat([this.section.subarray(cie.offset, end), entry.instructions]),
    );
    const remembered: FrameRule[] = [];
    let rule: FrameRule = { register: 0, offset: 0, saved: new Map() };
    for (let at = entry.start; !code.done && at <= address;) {
      const byte = code.uint(1);
      // Three of them have their first operand in the low six bits.
      const opcode: Cfa = byte < 0x40 ? byte : byte & 0xc0;
      const operand = byte & 0x3f;
      // prettier-ignore
      switch (opcode) {
        case Cfa.Nop: break;
        case Cfa.AdvanceLoc: at += operand * codeUnit; break;
        case Cfa.AdvanceLoc1: case Cfa.AdvanceLoc2: case Cfa.AdvanceLoc4:
          at += code.uint(2 ** (byte - 2)) * codeUnit; break;
        case Cfa.Offset: rule.saved.set(operand, code.uleb() * dataUnit); break;
        case Cfa.OffsetExtended: rule.saved.set(code.uleb(), code.uleb() * dataUnit); break;
        case Cfa.OffsetExtendedSf: rule.saved.set(code.uleb(), code.sleb() * dataUnit); break;
        case Cfa.Restore: rule.saved.delete(operand); break;
        case Cfa.RestoreExtended: case Cfa.Undefined: case Cfa.SameValue:
          rule.saved.delete(code.uleb()); break;
        case Cfa.RememberState: remembered.push(copy(rule)); break;
        case Cfa.RestoreState: rule = remembered.pop() ?? rule; break;
        case Cfa.DefCfa: [rule.register, rule.offset] = [code.uleb(), code.uleb()]; break;
        case Cfa.DefCfaSf: [rule.register, rule.offset] = [code.uleb(), code.sleb() * dataUnit]; break;
        case Cfa.DefCfaRegister: rule.register = code.uleb(); break;
        case Cfa.DefCfaOffset: rule.offset = code.uleb(); break;
        case Cfa.DefCfaOffsetSf: rule.offset = code.sleb() * dataUnit; break;
        default: return undefined;
      }
    }
    return rule;
  }
}
