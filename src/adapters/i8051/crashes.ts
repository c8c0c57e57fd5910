import type { Crash } from '../image/firmware.js';
import { type Source, vectorOf } from './interrupts.js';
import { formatAddress } from './registers.js';

const WHAT_TO_CHECK = 'Look for a bad function pointer, or a write that reached the stack.';

export const erasedCode = (address: number): Crash => ({
  brief: 'erased flash',
  text: `it ran into erased flash at address ${formatAddress(address)}. ${WHAT_TO_CHECK}`,
});

export const reservedOpcode = (address: number): Crash => ({
  brief: 'reserved opcode',
  text: `it reached the reserved opcode a5h at address ${formatAddress(address)}. ${WHAT_TO_CHECK}`,
});

export const noHandler = (source: Source): Crash => ({
  brief: 'interrupt with no handler',
  text:
    `it took the interrupt of ${source.name}, whose vector at ${formatAddress(vectorOf(source))} ` +
    `holds no handler. Write one for interrupt ${source.number} (with SDCC, declare it in the ` +
    'file that has main), or leave that interrupt disabled.',
});

export const stackFault = (fault: 'overflow' | 'underflow', address: number): Crash =>
  fault === 'overflow'
    ? {
        brief: 'stack overflow',
        text:
          `the stack overflowed at address ${formatAddress(address)}: SP passed ffh, and wrapped ` +
          'into the registers. Look for recursion, or move variables to XDATA.',
      }
    : {
        brief: 'return with an empty stack',
        text:
          `it returned at address ${formatAddress(address)} with nothing on the stack, so it jumps ` +
          'to whatever is below it. On an 8051, main has no caller: end it with an endless loop.',
      };
