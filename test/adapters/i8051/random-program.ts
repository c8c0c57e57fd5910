/** Seeded programs that use every opcode, and that always move on. */
import { seededRandom } from '../../../src/sim/random.js';

export const MAIN = 0x100;
const RAM_AND_CPU = [0x82, 0x83, 0xd0, 0xe0, 0xf0, 0xa0];
const [SP, TCON, TMOD, IE, IP, T2CON] = [0x81, 0x88, 0x89, 0xa8, 0xb8, 0xc8];
const PSW = 0xd0;
/**
 * ORL PSW,#0 and XRL A,#0, which work round two faults of uCsim's: a bit instruction does not
 * switch its register bank, and a write to PSW changes P.
 */
const RENEW_PSW = [0x43, PSW, 0x00, 0x64, 0x00];
const COUNTS = [0x8a, 0x8b, 0x8c, 0x8d, 0xca, 0xcb, 0xcc, 0xcd];

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, n) => first + n);
const rows = (column, ...high) => high.map((row) => (row << 4) | column);

/** Operands, from Intel's instruction set summary: direct, immediate, bit and relative. */
const FORMS = {
  d: [...rows(5, 0, 1, 2, 3, 4, 5, 6, 9, 0xc, 0xe, 0xf), 0x42, 0x52, 0x62, 0xc0, 0xd0]
    .concat(range(0x86, 0x8f))
    .concat(range(0xa6, 0xaf)),
  i: [...rows(4, 2, 3, 4, 5, 6, 7, 9), ...range(0x76, 0x7f)],
  b: [...rows(2, 7, 8, 9, 0xa, 0xb, 0xc, 0xd), 0xa0, 0xb0],
  di: [0x43, 0x53, 0x63, 0x75],
  dd: [0x85],
  ii: [0x90],
  r: [...rows(0, 4, 5, 6, 7, 8), ...range(0xd8, 0xdf)],
  br: [0x10, 0x20, 0x30],
  ir: [0xb4, ...range(0xb6, 0xbf)],
  dr: [0xb5, 0xd5],
};

const formOf = (opcode) => Object.keys(FORMS).find((form) => FORMS[form].includes(opcode)) ?? '';

/** With `peripherals`, it also sets the timers and the interrupts up, again and again. */
export function randomProgram(seed: number, length: number, peripherals = false): number[] {
  let draws = 0;
  const below = (limit) => Math.floor(seededRandom(seed, draws++) * limit);
  const pick = (list) => list[below(list.length)];
  const operand = {
    i: () => (below(4) ? below(256) : pick([0, 1, 0x0f, 0x7f, 0x80, 0x99, 0x9a, 0xff])),
    d: () => (below(3) ? below(0x80) : pick(RAM_AND_CPU)),
    b: () => (below(3) ? below(0x80) : pick([0xd0, 0xe0, 0xf0, 0xa0]) + below(8)),
  };
  const code = new Array(MAIN).fill(0);
  code.splice(0, 3, 0x02, MAIN >> 8, 0);
  // Each handler counts itself, and clears the flags that the hardware leaves.
  for (const number of range(0, 5))
    code.splice(
      3 + 8 * number,
      6,
      0x05,
      0x70 + number,
      0x53,
      T2CON,
      number === 5 ? 0x3f : 0xff,
      0x32,
    );

  function instruction(opcode) {
    const form = formOf(opcode);
    const operands = [...form.replace('r', '')].map((kind) => operand[kind]());
    const mayWritePsw = operands.some((byte) => byte >> 3 === PSW >> 3);
    if (mayWritePsw && form.endsWith('r')) return [];
    // Each jump passes over INC A, so that it shows whether it was taken.
    const after = (size) => code.length + size + 1;
    const word = (value) => [value >> 8, value & 0xff];
    if (form.endsWith('r')) {
      const size = 2 + operands.length;
      if (below(2)) return [opcode, ...operands, 1, 0x04];
      return [0x80, 2, 0x80, size + 1, opcode, ...operands, 256 - size - 2, 0x04];
    }
    if ((opcode & 0x0f) === 1) {
      if (after(2) >> 11 !== code.length >> 11) return [0x00];
      return [((after(2) >> 3) & 0xe0) | (opcode & 0x1f), after(2) & 0xff, 0x04];
    }
    if (opcode === 0x02 || opcode === 0x12) return [opcode, ...word(after(3)), 0x04];
    if (opcode === 0x22 || opcode === 0x32) return [0x12, ...word(after(4)), 0x80, 1, opcode];
    // uCsim's MOVC does not wrap at 64 KB.
    if (opcode === 0x93) return [0x53, 0x83, 0x0f, opcode];
    if (opcode === 0x73) return [0x90, ...word(after(6) - 0x90), 0x74, 0x90, opcode, 0x04];
    return opcode === 0xa5 ? [] : [opcode, ...operands, ...(mayWritePsw ? RENEW_PSW : [])];
  }

  const setUps = [
    () => [0x75, pick(COUNTS), pick([0xff, 0xff, 0xfe, 0xe0 + below(32)])],
    () => [0x75, pick(COUNTS), pick([0xff, 0xff, 0xfe, 0xe0 + below(32)])],
    () => [0x85, pick([...COUNTS, TCON, T2CON]), below(0x70)],
    // With timer 0 in mode 3, uCsim's timer 1 does not run freely, so it is stopped.
    () => [0x75, TMOD, below(4) ? (below(4) << 4) | below(3) : 0x33],
    () => [pick([0xd2, 0xd2, 0xc2]), TCON + pick([4, 6, 4, 6, 5, 7])],
    () => [0x75, T2CON, pick([0x04, 0x04, 0x05, 0x00])],
    () => [0x75, IE, (below(4) ? 0x80 : 0) | (below(256) & 0x2a)],
    // uCsim does not hold interrupts off after a write to IP, so EA is cleared around it.
    // Of two that come together it takes the first polled, so that one has the higher priority.
    () => [0x53, IE, 0x7f, 0x75, IP, pick([0x00, 0x02, 0x0a, 0x2a]), 0x43, IE, 0x80],
  ];
  for (let count = 0; code.length < MAIN + length; count++) {
    // uCsim stops if the stack wraps.
    if (count % 100 === 0) code.push(0x75, SP, 0xa0);
    code.push(...(peripherals && below(4) === 0 ? pick(setUps)() : instruction(below(256))));
  }
  return [...code, 0x80, 0xfe];
}
