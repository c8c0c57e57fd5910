/** The message for an image that is for another CPU than --mcu names. */
import { InputError } from '../../sim/errors.js';
import { type Elf, MACHINES } from '../elf/elf.js';

export type CpuFamily = keyof typeof MACHINES;

const FAMILIES = {
  arm: { name: 'an Arm Cortex-M', remedy: 'Name its MCU, as in --mcu stm32g071.' },
  avr: { name: 'an AVR', remedy: 'Give --mcu atmega328p.' },
  i8051: { name: 'an 8051', remedy: 'Give --mcu 8051, 8051-4t or 8051-1t.' },
} as const;

const HOST = 'A program for this computer runs under biastwin exec.';
const REPL = "Give --mcu a Renode platform's .repl file, or build the driver for the host.";
/** By e_machine. */
const OTHERS = new Map([
  [3, { name: 'an x86', remedy: HOST }],
  [62, { name: 'an x86-64', remedy: HOST }],
  [183, { name: 'a 64-bit Arm', remedy: HOST }],
  [94, { name: 'an Xtensa', remedy: REPL }],
  [105, { name: 'an MSP430', remedy: REPL }],
  [243, { name: 'a RISC-V', remedy: REPL }],
]);

export function checkMachine({ machine }: Elf, wanted: CpuFamily): void {
  if (machine === MACHINES[wanted]) return;
  const family = (Object.keys(MACHINES) as CpuFamily[]).find((key) => MACHINES[key] === machine);
  const { name, remedy } = (family ? FAMILIES[family] : OTHERS.get(machine)) ?? {
    name: `another CPU (ELF machine ${machine})`,
    remedy: REPL,
  };
  throw new InputError(`This ELF file is for ${name}, not for ${FAMILIES[wanted].name}.`, remedy);
}

/** HEX and raw files do not name their CPU, but each CPU's vector table has its own pattern. */
function familyOf(vectors: Buffer): CpuFamily | undefined {
  if (vectors.length >= 8) {
    const [stack, reset] = [vectors.readUInt32LE(0), vectors.readUInt32LE(4)];
    const inRam = stack % 4 === 0 && stack > 0x20000000 && stack <= 0x20100000;
    if (inRam && reset % 2 === 1 && reset < 0x08200000) return 'arm';
    const words = [0, 2, 4, 6].map((offset) => vectors.readUInt16LE(offset));
    const jumps = words[0] === 0x940c && words[2] === 0x940c;
    if (jumps || words.every((word) => word >> 8 === 0xc0)) return 'avr';
  }
  // LJMP. With a higher second byte it could be an AVR's OUT, RJMP or LDI.
  return vectors[0] === 0x02 && (vectors[1] ?? 0xff) < 0xb0 ? 'i8051' : undefined;
}

export function checkCode(vectors: Buffer, wanted: CpuFamily): void {
  const family = familyOf(vectors);
  if (family === undefined || family === wanted) return;
  const { name, remedy } = FAMILIES[family];
  const problem = `By its vector table, this image is for ${name}, not for ${FAMILIES[wanted].name}.`;
  throw new InputError(problem, remedy);
}
