/** Reads Thumb code, to tell whether it can ever do anything but what it did last time. */

/** Code that `loops` or `returns` has no conditional or computed branch on its way. */
export type ControlFlow = 'loops' | 'returns' | 'branches';

type Step = 'next' | 'return' | 'branch' | { readonly by: number; readonly calls: boolean };

const MAX_STEPS = 200;

const signed = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);

function narrowStep(code: number): Step {
  if (code === 0x4770 || code >> 8 === 0xbd) return 'return';
  if (code >> 11 === 0x1c) return { by: 2 * signed(code, 11), calls: false };
  const isConditional = code >> 12 === 0xd || (code & 0xf500) === 0xb100;
  const isIt = code >> 8 === 0xbf && (code & 0xf) !== 0;
  const setsPc = code >> 8 === 0x47 || (code & 0xfd87) === 0x4487;
  // BKPT, and CPSIE, which lets in an interrupt that seemed to be masked.
  const traps = code >> 8 === 0xbe || (code & 0xfff0) === 0xb660;
  return isConditional || isIt || setsPc || traps ? 'branch' : 'next';
}

function wideStep(first: number, second: number): Step {
  if (first >> 11 === 0x1e && second & 0x8000) {
    // Hints, barriers and MRS. MSR could be a switch to another task.
    if (!(second & 0x1000)) return [0xf3af, 0xf3bf, 0xf3ef].includes(first) ? 'next' : 'branch';
    const sign = (first >> 10) & 1;
    const [i1, i2] = [~((second >> 13) ^ sign) & 1, ~((second >> 11) ^ sign) & 1];
    const offset =
      (sign << 23) | (i1 << 22) | (i2 << 21) | ((first & 0x3ff) << 11) | (second & 0x7ff);
    return { by: 2 * signed(offset, 24), calls: (second & 0x4000) !== 0 };
  }
  if ((first === 0xe8bd && second & 0x8000) || (first === 0xf85d && second === 0xfb04))
    return 'return';
  const loadsPc = (first & 0xff70) === 0xf850 && second >> 12 === 0xf;
  const loadsManyOrTable = (first & 0xfe10) === 0xe810 && second & 0x8000;
  return loadsPc || loadsManyOrTable ? 'branch' : 'next';
}

/** `code` begins at address 0, and `start` is counted from there. */
export function controlFlowOf(code: Buffer, start: number): ControlFlow {
  const returns: number[] = [];
  const visited = new Set<string>();
  for (let at = start; at >= 0 && at + 2 <= code.length && visited.size < MAX_STEPS;) {
    const state = `${at} ${returns.join()}`;
    if (visited.has(state)) return 'loops';
    visited.add(state);
    const first = code.readUInt16LE(at);
    const isWide = first >= 0xe800;
    if (isWide && at + 4 > code.length) break;
    const step = isWide ? wideStep(first, code.readUInt16LE(at + 2)) : narrowStep(first);
    if (step === 'branch') break;
    if (step === 'next') at += isWide ? 4 : 2;
    else if (step !== 'return') {
      if (step.calls) returns.push(at + 4);
      at += 4 + step.by;
    } else if (returns.length === 0) return 'returns';
    else at = returns.pop() ?? -1;
  }
  return 'branches';
}
