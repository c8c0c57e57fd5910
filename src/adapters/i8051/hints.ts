import type { Board } from '../../board/board.js';
import { formatPlace } from '../../sim/errors.js';
import type { SourceLines } from '../source-lines.js';
import type { Cpu } from './cpu.js';
import { CKCON, formatAddress, formatRegister, PORTS } from './registers.js';

/** SDA falls at least twice in a transfer. */
const MIN_BUS_FALLS = 2;
const MAX_PINS_NAMED = 4;

/** Notes on the pins and registers that the firmware uses and the board file leaves out. */
export class WiringHints {
  /** The SFRs that the firmware has used and that an 8052 lacks. */
  readonly unknownSfrs = new Set<number>();
  /** How often each unwired bit of a port has been cleared on its own, by 8 × address + bit. */
  private readonly falls = new Map<number, number>();

  constructor(
    private readonly board: Board,
    private readonly cpu: Cpu,
    private readonly lines: SourceLines,
  ) {}

  /** Call it before a write that changes at most one bit. */
  countFall(address: number, value: number): void {
    const fallen = this.cpu.peek(address) & ~value;
    const key = 8 * address + Math.log2(fallen);
    if (fallen !== 0) this.falls.set(key, (this.falls.get(key) ?? 0) + 1);
  }

  waitingNote(address: number): string {
    const { cpu } = this;
    const place = this.lines.innermost(cpu.callStack);
    const where = place ? formatPlace(place) : `address ${formatAddress(cpu.at)}`;
    return (
      `The firmware ended in a loop at ${where} that reads ${formatRegister(address)}, which ` +
      "nothing changes. If it waits for a vendor's status bit, give that under mcu.registers in the board file."
    );
  }

  notes(hasBus: boolean): string[] {
    const names = [...this.unknownSfrs].sort((a, b) => a - b).map(formatRegister);
    const timers = this.unknownSfrs.has(CKCON)
      ? " If sfr.0x8e sets the timers' clock, give mcu.timerClocks in the board file."
      : '';
    const pulsed = this.busiestPins();
    return [
      pulsed.length > 0 &&
        `The firmware pulsed ${pulsed.join(', ')}, which the board file does not wire. If two of them are the bus, SCL is the one with more pulses.`,
      names.length > 0 &&
        `The firmware used ${names.join(', ')}, which an 8052 lacks. Each only holds what is written.${timers}`,
      !hasBus &&
        'The board file does not put both SCL and SDA on pins of the 8051. Name them under mcu.pins: P1.6: scl, P1.7: sda.',
    ].filter((note) => note !== false);
  }

  /** The unwired pins that the firmware has pulsed most, for a run that had no transfer. */
  private busiestPins(): string[] {
    if (this.board.transactions > 0) return [];
    return [...this.falls]
      .filter(([key, count]) => count >= MIN_BUS_FALLS && PORTS.includes(key >> 3))
      .sort(([, a], [, b]) => b - a)
      .slice(0, MAX_PINS_NAMED)
      .map(([key, count]) => `P${PORTS.indexOf(key >> 3)}.${key % 8} (${count} times)`);
  }
}
