import type { Board } from '../../board/board.js';
import type { Drive, PinPort } from '../../board/pin-port.js';
import type { Frame } from '../../i2c/transaction.js';
import { formatTime } from '../../sim/units.js';
import { type Port, WiringError } from './port.js';
import type { Edge, Level, Output } from './wire.js';

/** A real chip waits this long after SCL falls before it moves SDA, and the twin's do not. */
const TURNAROUND_NS = 300;

/** One wire as the simulator has it, from which what the design does to it is worked out. */
class Wire {
  level: Level | undefined = undefined;
  /** Until it is high or the bus is used, the design is taken to be in reset, and not to drive it. */
  outOfReset = false;
  /** Since when the design has been driving it high against a chip. */
  contentionNs = Infinity;
  drive: Drive = 'released';
  private known = false;
  private seenHigh = false;
  private seenHeld = false;
  private readonly label: string;

  constructor(readonly net: 'scl' | 'sda') {
    this.label = net.toUpperCase();
  }

  /** `held`: a chip is pulling it low. */
  take(level: Level, held: boolean, nowNs: number): void {
    if (level === 'z') throw this.floating(`is z (floating) at ${formatTime(nowNs)}`);
    if (level === 'x' && this.known && !held) throw this.unknown(`at ${formatTime(nowNs)}`);
    const contending = held && level !== '0' && this.known;
    this.contentionNs = contending ? Math.min(this.contentionNs, nowNs) : Infinity;
    this.level = level;
    this.known ||= level !== 'x' && !held;
    this.seenHigh ||= level === '1';
    this.seenHeld ||= held;
    this.outOfReset ||= this.seenHigh;
    if (!held) this.drive = level === '0' && this.outOfReset ? 'low' : 'released';
  }

  /** The other wire is being pulled low, so the reset is over. */
  leaveReset(nowNs: number): void {
    if (this.outOfReset) return;
    if (this.level === 'x') throw this.unknown(`at ${formatTime(nowNs)}, with the bus in use`);
    this.outOfReset = true;
    this.drive = 'low';
  }

  finalError(): WiringError | undefined {
    if (this.seenHigh || this.seenHeld || !this.level) return undefined;
    // A two-state simulator reads a floating wire as 0.
    return this.known ? this.floating('was never high') : this.unknown('from start to end');
  }

  private unknown(when: string): WiringError {
    return new WiringError(
      `leaves ${this.label} at x`,
      `${this.label} is x (unknown) ${when}. Look for a register that is not reset, or two drivers that disagree.`,
    );
  }

  contention(): WiringError {
    const { label: name, net } = this;
    const why = net === 'sda' ? 'for an ACK or a 0 bit' : 'to stretch the clock';
    return new WiringError(
      `drives ${name} high against a chip`,
      `The design drives ${name} high at ${formatTime(this.contentionNs)}, while a chip pulls it low ${why}. That is bus contention: a short circuit. ` +
        `Make the pin open drain: assign ${net} = low ? 1'b0 : 1'bz;`,
    );
  }

  private floating(symptom: string): WiringError {
    return new WiringError(
      `has no pull-up on ${this.label}`,
      `${this.label} ${symptom}, as if it had no pull-up. The testbench needs pullup (${this.net}); or tri1 ${this.net};`,
    );
  }
}

/** biastwin_i2c. */
export class BusPort implements Port {
  /** When the chips will have seen the last edge that one of them could act on. */
  private urgentUntilNs = -Infinity;
  private poll: { readonly address: Frame; readonly storeEndNs: number } | undefined = undefined;
  private readonly scl = new Wire('scl');
  private readonly sda = new Wire('sda');

  constructor(
    private readonly board: Board,
    private readonly pins: PinPort,
  ) {
    board.bus.monitor.transactions.on(({ messages }) => {
      const address = messages.length === 1 ? messages[0]?.frames[0] : undefined;
      const storeEndNs = address?.reply?.nack === 'busy' ? this.storeEndNs(address) : -Infinity;
      this.poll = address && storeEndNs > board.clock.now ? { address, storeEndNs } : undefined;
    });
  }

  /**
   * The address byte that a store in progress has just NACKed. The simulator need not wait for the
   * next NACK.
   */
  get refused(): number | undefined {
    const { poll } = this;
    if (!poll || this.board.faults.idle.size > 0) return undefined;
    return this.storeEndNs(poll.address) === poll.storeEndNs ? poll.address.value : undefined;
  }

  get output(): Output {
    const { bus } = this.board;
    return { endValue: Number(bus.stretched) + 2 * Number(bus.held) };
  }

  get nextNs(): number {
    const { nextEventNs } = this.pins;
    const contentionNs = Math.min(this.scl.contentionNs, this.sda.contentionNs);
    const filteredNs = nextEventNs <= this.urgentUntilNs ? nextEventNs : Infinity;
    return Math.min(filteredNs, contentionNs + TURNAROUND_NS + 1);
  }

  /** Call this before time is moved to the edge. SDA that was low from the start was a START. */
  prepare(edge: Edge): void {
    const { scl, sda } = this;
    if (sda.outOfReset || sda.level !== '0' || scl.level !== '1' || edge.scl !== '0') return;
    if (this.board.bus.held) return;
    sda.leaveReset(this.board.clock.now);
    this.pins.drive(sda);
  }

  take(edge: Edge): void {
    const { scl, sda, board } = this;
    const { bus, clock } = board;
    this.checkContention();
    const wasContentionNs = sda.contentionNs;
    scl.take(edge.scl, bus.stretched, clock.now);
    sda.take(edge.sda, bus.held, clock.now);
    if (sda.drive === 'low') scl.leaveReset(clock.now);
    if (scl.drive === 'low' && !bus.held) sda.leaveReset(clock.now);
    if (wasContentionNs < sda.contentionNs) this.noteOverlap();
    // While a chip holds SDA, what the design drives cannot be seen. It should have released it.
    if (bus.held && edge.scl === '0') sda.drive = 'released';
    this.pins.drive(scl, sda);
    if (edge.urgent) this.urgentUntilNs = bus.seenByNs;
  }

  checkContention(): void {
    for (const wire of [this.scl, this.sda])
      if (this.board.clock.now > wire.contentionNs + TURNAROUND_NS) throw wire.contention();
  }

  finalError(): WiringError | undefined {
    return this.scl.finalError() ?? this.sda.finalError();
  }

  private storeEndNs({ chip }: Frame): number {
    return this.board.chips.find(({ id }) => id === chip)?.parts.nvm?.busyUntilNs ?? -Infinity;
  }

  private noteOverlap(): void {
    this.board.findings.notes.add(
      `The design drove SDA high for up to ${formatTime(TURNAROUND_NS)} while a chip pulled it low. A real chip may answer later than the twin, but an open-drain pin is safe with any.`,
    );
  }
}
