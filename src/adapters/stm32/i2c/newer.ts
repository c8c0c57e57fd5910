/** The I²C unit of the STM32G0 and G4, as a master (RM0444 and RM0440, "I2C master mode"). */
import type { Waveform } from '../../../i2c/master.js';
import { timingOfTimingr } from '../../timingr.js';
import { bit, type Direction, field, type Reading } from '../peripheral.js';
import { I2cUnit, type UnitTiming } from './unit.js';

const [CR1, CR2, TIMINGR, TIMEOUTR] = [0x00, 0x04, 0x10, 0x14];
const [ISR, ICR, RXDR, TXDR] = [0x18, 0x1c, 0x24, 0x28];
const [PE, TCIE, ERRIE] = [bit(0), bit(6), bit(7)];
const [TXDMAEN, RXDMAEN, PECEN] = [bit(14), bit(15), bit(23)];
const [RD_WRN, ADD10, HEAD10R, START, STOP] = [bit(10), bit(11), bit(12), bit(13), bit(14)];
const [RELOAD, AUTOEND] = [bit(24), bit(25)];
const [TXE, TXIS, RXNE, NACKF, STOPF] = [bit(0), bit(1), bit(2), bit(4), bit(5)];
const [TC, TCR, BERR, ARLO, BUSY] = [bit(6), bit(7), bit(8), bit(9), bit(15)];
const [TIMOUTEN, TEXTEN] = [bit(15), bit(31)];
/** Each of these has its enable at the same place in CR1. */
const EVENTS = TXIS | RXNE | NACKF | STOPF | TC;
const ENABLES = EVENTS | ERRIE | TXDMAEN | RXDMAEN;
const BYTE_CLOCKS = 9;

export class NewerI2c extends I2cUnit {
  /** Undefined unless it is the master. After a NACK it is `ending`. */
  private phase: 'address' | 'transmit' | 'receive' | 'ending' | undefined = undefined;
  private flags = TXE;
  /** How many of NBYTES have yet to begin. */
  private left = 0;
  /** A byte that has come in, and waits for room in RXDR before its ACK. */
  private shifted: number | undefined = undefined;
  /** The chip is driving the first bit of a byte, so that no START or STOP could be made. */
  private chipSending = false;

  /** The event line, and the error line. */
  override get interrupts(): number {
    const [control, { status }] = [this.get(CR1), this];
    const event = status & control & EVENTS || (status & TCR && control & TCIE);
    return (event ? 1 : 0) | (control & ERRIE && status & (BERR | ARLO) ? 2 : 0);
  }

  override get wakeNs(): number {
    return this.get(CR1) & ENABLES ? this.steadyUntilNs : Infinity;
  }

  override requestsDma(direction: Direction): boolean {
    const [enable, flag] = direction === 'rx' ? [RXDMAEN, RXNE] : [TXDMAEN, TXIS];
    return Boolean(this.get(CR1) & enable && this.status & flag);
  }

  override read(offset: number): Reading {
    const value = offset === ISR ? this.status : this.get(offset);
    if (offset !== RXDR) return { value, untilNs: this.steadyUntilNs };
    this.flags &= ~RXNE;
    this.proceed();
    return { value, consumed: true };
  }

  override write(offset: number, value: number): void {
    const enabled = this.get(CR1) & PE;
    if (offset === CR1) this.control(value);
    else if (offset === CR2) this.command(enabled ? value : value & ~(START | STOP));
    else if (offset === ISR) this.flags |= value & TXE;
    else if (offset === ICR) this.flags &= ~(value & (NACKF | STOPF | BERR | ARLO));
    else if (offset === TIMINGR) this.setTiming('TIMINGR', offset, value);
    else if (offset !== TXDR) this.set(offset, value);
    else if (enabled && this.flags & TXE) {
      this.set(TXDR, value & 0xff);
      this.flags &= ~TXE;
    }
    if (offset === TIMEOUTR && value & (TIMOUTEN | TEXTEN))
      this.noteUnmodelled('the SMBus timeouts');
    this.proceed();
  }

  protected get timing(): UnitTiming {
    const timing = timingOfTimingr(this.get(TIMINGR), this.slot.hertz(), this.get(CR1));
    return { ...timing, stopSetupNs: timing.highNs, freeNs: 0 };
  }

  protected busError(): void {
    this.flags |= BERR;
  }

  protected operation(): Waveform | undefined {
    const { phase, flags, shifted } = this;
    const command = this.get(CR2);
    if (!phase) return command & START ? this.start() : undefined;
    if (shifted !== undefined) return flags & RXNE ? undefined : this.accept(shifted);
    if (this.chipSending && this.left > 0) return this.receive();
    if (phase === 'ending' || command & STOP) return this.finish();
    if (this.left > 0) return flags & TXE ? undefined : this.transmit();
    if (flags & TCR) return undefined;
    if (command & START) return this.start();
    if (command & RELOAD) this.flags |= TCR;
    else if (command & AUTOEND && !(flags & TC)) return this.finish();
    else this.flags |= TC;
    return undefined;
  }

  private get status(): number {
    const { pads } = this.slot;
    // SDA that is already low when the unit is enabled, or is given its pins, looks like a START.
    if (this.get(CR1) & PE) this.busy ||= pads.read('scl') && !pads.read('sda');
    const wantsByte = this.phase === 'transmit' && this.left > 0 && this.flags & TXE;
    return this.flags | (wantsByte ? TXIS : 0) | (this.busy && this.get(CR1) & PE ? BUSY : 0);
  }

  private control(value: number): void {
    const wasEnabled = this.get(CR1) & PE;
    this.set(CR1, value);
    if (value & PECEN) this.noteUnmodelled('the PEC');
    if (value & PE && wasEnabled) return;
    this.releaseBus();
    this.leaveBus();
    this.set(CR2, this.get(CR2) & ~START);
    this.flags = TXE;
  }

  /** Writing 0 to START or STOP has no effect. */
  private command(value: number): void {
    const old = this.get(CR2);
    const isActive = this.phase !== undefined || (old | value) & START;
    this.set(CR2, (value | (old & (START | STOP))) & (isActive ? ~0 : ~STOP));
    if (value & START && !(old & START) && (!this.phase || this.phase === 'ending'))
      this.slot.starting();
    if (value & (START | STOP)) this.flags &= ~TC;
    if (!(this.flags & TCR) || field(value, 16, 8) === 0) return;
    this.flags &= ~TCR;
    this.left = field(value, 16, 8);
  }

  private leaveBus(): void {
    this.phase = this.shifted = undefined;
    this.chipSending = false;
    this.left = 0;
    this.flags &= ~(TC | TCR);
    this.set(CR2, this.get(CR2) & ~STOP);
  }

  private *start(): Waveform {
    const repeated = this.phase !== undefined;
    this.phase = 'address';
    yield* this.sendStart(repeated, BYTE_CLOCKS);
    const command = this.get(CR2);
    const acked = yield* this.address(command);
    this.set(CR2, this.get(CR2) & ~START);
    if (!acked) return;
    this.chipSending = (command & RD_WRN) !== 0;
    this.phase = this.chipSending ? 'receive' : 'transmit';
    this.left = field(command, 16, 8);
  }

  private *address(command: number): Waveform<boolean> {
    const read = command & RD_WRN ? 1 : 0;
    if (!(command & ADD10)) return yield* this.send((command & 0xfe) | read);
    const header = 0xf0 | (field(command, 8, 2) << 1);
    if (read && command & HEAD10R) return yield* this.send(header | 1);
    if (!(yield* this.send(header)) || !(yield* this.send(command & 0xff))) return false;
    if (read) yield* this.sendStart(true);
    return !read || (yield* this.send(header | 1));
  }

  private *finish(): Waveform {
    this.phase = 'ending';
    yield* this.sendStop();
    this.leaveBus();
    this.flags |= STOPF;
  }

  private *transmit(): Waveform {
    this.left--;
    this.flags |= TXE;
    yield* this.send(this.get(TXDR));
  }

  /** Returns whether the byte was ACKed. After a NACK the unit sends a STOP by itself. */
  private *send(byte: number): Waveform<boolean> {
    const answer = yield* this.sendByte(byte);
    if (answer === 'lost') this.loseBus();
    if (answer !== 'nack') return answer === 'ack';
    this.flags |= NACKF;
    this.phase = 'ending';
    return false;
  }

  private *receive(): Waveform {
    this.left--;
    this.shifted = yield* this.receiveByte();
  }

  private *accept(byte: number): Waveform {
    const command = this.get(CR2);
    this.shifted = undefined;
    this.set(RXDR, byte);
    this.flags |= RXNE;
    this.chipSending = !(command & STOP) && (this.left > 0 || (command & RELOAD) !== 0);
    // The next flag comes after the next byte's eight bits, or after the clock of the STOP.
    const stops = !this.chipSending && command & (AUTOEND | STOP);
    const quietBits = this.left > 0 && this.chipSending ? 8 : stops ? 1 : 0;
    if (!(yield* this.sendAck(this.chipSending, quietBits))) this.loseBus();
  }

  private loseBus(): void {
    this.leaveBus();
    this.flags |= ARLO;
  }
}
