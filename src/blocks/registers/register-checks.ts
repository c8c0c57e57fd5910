/** Checks on a register map's transfers that only the twin makes. The bridge has no part in them. */
import { hex } from '../../sim/units.js';
import type { Host } from '../host.js';
import { call, indexOf, LOW } from '../indexed.js';
import type { Nvm } from '../nvm.js';
import { type Effect, report } from '../protocol.js';
import { BANK_SHIFT, type RegisterFile } from './register-file.js';
import { both, either, type Register, without } from './register.js';

export class RegisterChecks {
  /** False for a read that begins wherever the pointer was left, which may be only a probe. */
  pointerWasSet = false;
  private hasRead = false;
  private readonly inThisWrite = new Set<Register>();

  constructor(
    private readonly host: Host,
    private readonly file: RegisterFile,
  ) {}

  readonly onPointer = call(() => {
    [this.pointerWasSet, this.hasRead] = [true, false];
    this.inThisWrite.clear();
  });

  readonly onReadStart = call(() => (this.pointerWasSet &&= !this.hasRead));

  readonly onByteRead = call((cell) => {
    const register = this.file.at(indexOf(cell));
    if (register) this.file.wasRead.emit({ register, pointerWasSet: this.pointerWasSet });
    this.pointerWasSet = this.hasRead = true;
  });

  written(register: Register, word: number): void {
    const { name, mask, writable } = register;
    const known = either(mask, writable);
    this.pointerWasSet = false;
    this.file.written(register);
    const again = this.inThisWrite.has(register);
    this.inThisWrite.add(register);
    if (again && writable !== 0) {
      const text = `was sent more bytes than it takes: the write wrapped around to ${name} again, and left ${both(word, writable)} there. Check the length of the write.`;
      this.host.report({ rule: 'extra-byte', text });
    } else if (writable === 0) {
      const text = `was sent ${hex(word)}h for ${name}, which is read-only. Check the register's address, and the length of the write.`;
      this.host.report({ rule: 'reserved-access', text });
    } else if (without(word, known) !== 0) {
      const text = `was sent ${hex(word)}h for ${name}, which has only the bits ${hex(known)}h, so it took ${both(word, writable)}. Keep the others clear.`;
      this.host.report({ rule: 'value-out-of-range', text });
    }
  }

  noRegister(what: string, counts: () => boolean): Effect {
    return report(
      'reserved-access',
      (cell) =>
        counts() &&
        `has no register ${hex(cell(LOW))}h, which was ${what}. Check the register's address, and the length of the transfer.`,
    );
  }
}

/** Whether a write, had the chip been ready for it, would have done anything. */
export function wouldChange(
  file: RegisterFile,
  spec: { readonly page?: number; readonly nvm?: Nvm },
  bytes: readonly number[],
  bank: number,
): boolean {
  const wrap = (spec.page ?? 0x100) - 1;
  for (let [at = 0] = bytes, next = 1; next < bytes.length; at = (at & ~wrap) | ((at + 1) & wrap)) {
    const register = file.at(at | (bank << (8 + BANK_SHIFT)));
    const word = bytes.slice(next, (next += register?.bytes ?? 1));
    if (!register || word.length < register.bytes) continue;
    const { writable, selfClearing, stores = 0 } = register;
    const value = file.join(register, word);
    const storeBits = stores === 'any' ? 0 : stores;
    const changed = both(value ^ file.valueOf(register), without(writable, selfClearing));
    if (changed || both(value, without(selfClearing, storeBits))) return true;
    const asks = stores !== 0 && both(value, storeBits) === storeBits;
    if (asks && [...file.storing].some(([offset, byte]) => spec.nvm?.outcomeAt(offset) !== byte))
      return true;
  }
  return false;
}
