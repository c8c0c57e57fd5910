/**
 * The ways in which AVR firmware crashes. The CPU has no faults, so they are recognised by the code
 * that avr-gcc and avr-libc make, which a HEX file has too.
 */
import type { Crash } from '../image/firmware.js';
import type { Image } from './image.js';
import { SRAM_START } from './registers.js';

const [JMP, CLI, OUT_SPL_R28, IN_R28_SPL] = [0x940c, 0x94f8, 0xbfcd, 0xb7cd];
/** ldi r24, 1; ldi r25, 0; cli. A jump to `_exit` follows, which begins with another cli. */
const ABORT = [0xe081, 0xe090, CLI];
/** The loops of `__do_copy_data` and `__do_clear_bss`, up to their `cpi r26, lo8(end)`. */
const START_UP_LOOPS = [
  { words: [0xc002, 0x9005, 0x920d], loadsBefore: 5 },
  { words: [0xc001, 0x921d], loadsBefore: 3 },
];
const MAX_PROLOGUE = 8;
/** Where the linker puts the SRAM among an ELF file's addresses. */
const DATA_ORIGIN = 0x800000;

// prettier-ignore
const VECTORS = [
  'RESET', 'INT0', 'INT1', 'PCINT0', 'PCINT1', 'PCINT2', 'WDT', 'TIMER2_COMPA', 'TIMER2_COMPB',
  'TIMER2_OVF', 'TIMER1_CAPT', 'TIMER1_COMPA', 'TIMER1_COMPB', 'TIMER1_OVF', 'TIMER0_COMPA',
  'TIMER0_COMPB', 'TIMER0_OVF', 'SPI_STC', 'USART_RX', 'USART_UDRE', 'USART_TX', 'ADC', 'EE_READY',
  'ANALOG_COMP', 'TWI', 'SPM_READY',
];

const formatAddress = (address: number): string => `${address.toString(16)}h`;

const startsWith = (words: Uint16Array, pc: number, wanted: readonly number[]): boolean =>
  wanted.every((word, index) => words[pc + index] === word);

/** Where a JMP or an RJMP leads. */
function targetOf(words: Uint16Array, pc: number): number | undefined {
  const word = words[pc] ?? 0;
  if (word === JMP) return words[pc + 1];
  return word >> 12 === 0xc ? (pc + 1 + ((word << 20) >> 20)) & (words.length - 1) : undefined;
}

export const isAbort = (words: Uint16Array, pc: number): boolean =>
  startsWith(words, pc, ABORT) && words[targetOf(words, pc + ABORT.length) ?? -1] === CLI;

/** The last instruction of a prologue that makes room for locals. A switch of tasks is not one. */
export const makesFrame = (words: Uint16Array, pc: number): boolean =>
  words[pc] === OUT_SPL_R28 &&
  words.subarray(Math.max(0, pc - MAX_PROLOGUE), pc).includes(IN_R28_SPL);

export const erasedFlash = (pc: number): Crash => ({
  brief: 'erased flash',
  text: `it ran into erased flash at address ${formatAddress(pc * 2)}. Look for a stack overflow or a bad function pointer.`,
});

export const ABORTED: Crash = {
  brief: 'abort',
  text: 'it called abort(), as a failed assert() does. The MCU stops there, with interrupts off.',
};

/** A vector with no handler leads to `__bad_interrupt`, and that to the reset vector. */
export function missingHandler(words: Uint16Array, vector: number): Crash | undefined {
  const first = targetOf(words, vector);
  if (first !== 0 && (first === undefined || targetOf(words, first) !== 0)) return undefined;
  const name = `${VECTORS[vector / 2]}_vect`;
  return {
    brief: 'interrupt with no handler',
    text:
      `it took the interrupt ${name}, which has no handler, so it would start again from address 0. ` +
      `Write ISR(${name}), or leave that interrupt disabled.`,
  };
}

/** The address after the variables, from the symbols or else from the start-up code. */
function variablesEnd({ elf }: Image, words: Uint16Array): number {
  const symbol = elf?.symbol('_end');
  if (symbol) return symbol.address - DATA_ORIGIN;
  const constant = (pc: number): number =>
    (((words[pc] ?? 0) >> 4) & 0xf0) | ((words[pc] ?? 0) & 0x0f);
  const ends = START_UP_LOOPS.map((loop) => {
    const pc = words.findIndex(
      (word, at) => word === loop.words[0] && startsWith(words, at, loop.words),
    );
    return pc < 0 ? 0 : (constant(pc - loop.loadsBefore) << 8) | constant(pc + loop.words.length);
  });
  return Math.max(SRAM_START, ...ends);
}

/**
 * Detects the stack growing into the variables or the heap. An RTOS's task stacks are allowed
 * there.
 */
export class StackGuard {
  private readonly variablesEnd: number;
  /** Where `malloc` keeps the top of the heap. */
  private readonly heapTopAt: number | undefined;
  /** The last push filled the main stack to its last byte. */
  private isFull = false;

  constructor(
    image: Image,
    words: Uint16Array,
    private readonly data: DataView,
  ) {
    this.variablesEnd = variablesEnd(image, words);
    const address = (image.elf?.symbol('__brkval')?.address ?? 0) - DATA_ORIGIN;
    this.heapTopAt = address >= 0 && address + 2 <= data.byteLength ? address : undefined;
  }

  /** SP, which is the address of the first free byte, has gone down. */
  grew(from: number, to: number): Crash | undefined {
    const heapTop = this.heapTopAt === undefined ? 0 : this.data.getUint16(this.heapTopAt, true);
    const limit = Math.max(this.variablesEnd, heapTop);
    const onMainStack = from >= limit || (this.isFull && from === limit - 1);
    const floor = onMainStack ? limit : SRAM_START;
    this.isFull = onMainStack && to === limit - 1;
    // A frame that is larger than all the SRAM takes SP below 0.
    if (to + 1 >= floor && to < this.data.byteLength) return undefined;
    const below = floor === SRAM_START ? 'registers' : floor === heapTop ? 'heap' : 'variables';
    return {
      brief: 'stack overflow',
      text: `the stack grew down into the ${below}, below ${formatAddress(floor)}. Look for recursion, or for large local arrays.`,
    };
  }
}
