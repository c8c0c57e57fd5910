/** What to say when an image goes wrong. */
import type { Crash } from '../image/firmware.js';
import { type Family, hex } from './family.js';

export const [PEND_SV, SYS_TICK] = [14, 15];
const FIRST_IRQ = 16;

/** By the number that Renode's CPU has for each. */
const FAULTS = new Map([
  [1, 'an undefined instruction, such as one of a larger Cortex-M'],
  [3, 'a jump to an address that may not be run'],
  [4, 'an access that is unaligned or forbidden'],
  [7, 'a BKPT with no debugger, such as a semihosting call'],
  [17, 'an FPU instruction while the FPU is off'],
  [18, 'a jump to an even address, such as a null function pointer'],
]);
const EXCEPTIONS = new Map([
  [2, 'NMI'],
  [3, 'HardFault'],
  [11, 'SVCall'],
  [PEND_SV, 'PendSV'],
  [SYS_TICK, 'SysTick'],
]);

/** Functions that firmware stops in permanently, when it has found that it cannot go on. */
export const ABORTS =
  /^(abort|__assert(_func)?|assert_failed|__stack_chk_fail|vApplication\w+(Overflow|Failed)Hook|vAssertCalled)$/;
export const ERROR_HANDLER = /^_?Error_Handler$/;

export const fault = (kind: number, pc: number): Crash => ({
  brief: 'HardFault',
  text: `it took a HardFault at ${hex(pc)}${FAULTS.has(kind) ? `, for ${FAULTS.get(kind)}` : ''}.`,
});

export const busFault = (verb: string, address: number): Crash => ({
  brief: 'HardFault',
  text: `it took a HardFault when it ${verb} ${hex(address)}. Look for a null or wild pointer.`,
});

export const runaway = (pc: number): Crash => ({
  brief: 'HardFault',
  text: `it jumped to ${hex(pc)}, where there is no code. Look for a bad function pointer, an empty vector or an overwritten stack.`,
});

export const stackOverflow = (sp: number, limit: number): Crash => ({
  brief: 'stack overflow',
  text: `its stack overflowed, to ${hex(sp)}, and must stay above ${hex(limit)}. Look for deep recursion or a large local array.`,
});

export const aborted = (name: string): Crash => ({
  brief: 'abort',
  text: `it aborted, in ${name}.`,
});

export const failedAssertion = (name: string | undefined): Crash => ({
  brief: 'failed assertion',
  text:
    `it masked its interrupts and entered an endless loop${name ? ` in ${name}` : ''}, as FreeRTOS's configASSERT does.` +
    (name === 'vPortValidateInterruptPriority'
      ? ' An interrupt that calls FreeRTOS may not be more urgent than configMAX_SYSCALL_INTERRUPT_PRIORITY.'
      : ''),
});

function nameOf(exception: number, { units }: Pick<Family, 'units'>): string {
  const irq = exception - FIRST_IRQ;
  const sources = units.filter(({ irqs }) => irqs?.includes(irq)).map(({ name }) => name);
  const from = sources.length > 0 ? ` (${sources.join(' or ')})` : '';
  return irq >= 0 ? `interrupt ${irq}${from}` : (EXCEPTIONS.get(exception) ?? 'a fault');
}

export const unhandled = (exception: number, family: Pick<Family, 'units'>): Crash => ({
  brief: 'interrupt with no handler',
  text: `it took ${nameOf(exception, family)}, which has no handler but an endless loop. Check the handler's name.`,
});

export const stuckInHandler = (exception: number, family: Pick<Family, 'units'>): Crash => ({
  brief: 'endless loop in a handler',
  text: `it entered an endless loop while it handled ${nameOf(exception, family)}.`,
});
