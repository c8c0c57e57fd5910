/**
 * Tells when firmware will never do anything more: it sleeps, or runs a loop that changes
 * nothing, and no timer can get it out. When in doubt, it is not idle.
 */
import type { Core } from './core.js';
import { SFR, T2CON, TCON, TIMER_COUNTS, XDATA } from './registers.js';

const MAX_LOOP = 400;
/** A timer that the loop never reads may run on, as that of the baud rate does. */
const FREE_RUNNING = [...TIMER_COUNTS, TCON, T2CON];

function sameState(before: Uint8Array, now: Uint8Array): boolean {
  for (let address = 0; address < XDATA; address++) {
    if (before[address] === now[address]) continue;
    if (address < SFR || !FREE_RUNNING.includes(address)) return false;
  }
  return true;
}

export class IdleDetector {
  private seenActivity = -1;

  constructor(
    private readonly core: Core,
    /** Counts the signs that the firmware is doing something. */
    private readonly activity: () => number,
  ) {}

  /** Whether there has been no such sign since this was last asked, and none is due. */
  isQuiet(): boolean {
    const { core } = this;
    const before = this.seenActivity;
    this.seenActivity = this.activity();
    return this.seenActivity === before && !core.uart.busy && !core.expectsInterrupt;
  }

  /** Steps the CPU, while `step` allows, to see whether its state repeats. */
  isLooping(step: () => boolean): boolean {
    const { cpu } = this.core;
    if (this.core.asleep) return true;
    const { pc, xdataChanges } = cpu;
    const before = cpu.data.slice(0, XDATA);
    for (let count = 0; count < MAX_LOOP && step(); count++) {
      if (cpu.pc === pc && sameState(before, cpu.data))
        return cpu.xdataChanges === xdataChanges && this.isQuiet();
    }
    return false;
  }
}
