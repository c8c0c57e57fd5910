/** The I²C unit of the STM32F1 and F4, as a master (RM0008 and RM0090, "I2C master mode"). */
import type { Waveform } from '../../../i2c/master.js';
import { bit, type Direction, field, type Reading } from '../peripheral.js';
import { I2cUnit, type UnitTiming } from './unit.js';

const [CR1, CR2, DR, SR1, SR2, CCR] = [0x00, 0x04, 0x10, 0x14, 0x18, 0x1c];
const [PE, ENPEC, START, STOP] = [bit(0), bit(5), bit(8), bit(9)];
const [ACK, POS, SWRST] = [bit(10), bit(11), bit(15)];
const [ITERREN, ITEVTEN, ITBUFEN, DMAEN, LAST] = [bit(8), bit(9), bit(10), bit(11), bit(12)];
const [SB, ADDR, BTF, ADD10, RXNE, TXE] = [bit(0), bit(1), bit(2), bit(3), bit(6), bit(7)];
const [BERR, ARLO, AF] = [bit(8), bit(9), bit(10)];
const ERRORS = BERR | ARLO | AF;
const [MSL, BUSY, TRA] = [bit(0), bit(1), bit(2)];
const [DUTY, FAST] = [bit(14), bit(15)];
const REGISTERS_END = 0x28;
/** The datasheets' I2C characteristics: it holds SDA for 300 ns after SCL falls. */
const DATA_HOLD_NS = 300;

/** What the next byte is. After a NACK it is `halted` until a START or a STOP. */
type Phase = 'address' | 'low-address' | 'transmit' | 'first-read' | 'receive' | 'halted';

export class OlderI2c extends I2cUnit {
  /** Undefined unless it is the master. */
  private phase: Phase | undefined = undefined;
  private flags = 0;
  /** SR1 as the firmware last read it, which is the first step in clearing SB and ADDR. */
  private seen = 0;
  private transmitter = false;
  /** DR holds a byte to send. */
  private loaded = false;
  /** A byte that came while DR was still full. */
  private shifted: number | undefined = undefined;
  /** With POS, ACK applies to the byte after the one that is coming in. */
  private nextAck = false;

  /** The event line, and the error line. */
  override get interrupts(): number {
    const [control, { flags }] = [this.get(CR2), this];
    const events = SB | ADDR | ADD10 | BTF | (control & ITBUFEN ? TXE | RXNE : 0);
    return (
      (control & ITEVTEN && flags & events ? 1 : 0) | (control & ITERREN && flags & ERRORS ? 2 : 0)
    );
  }

  override get wakeNs(): number {
    return this.get(CR2) & (ITEVTEN | ITERREN | DMAEN) ? this.steadyUntilNs : Infinity;
  }

  override requestsDma(direction: Direction): boolean {
    const ready = this.flags & (direction === 'rx' ? RXNE : TXE) && !(this.flags & ADDR);
    return Boolean(this.get(CR2) & DMAEN && ready);
  }

  override read(offset: number): Reading {
    if (offset === DR) return this.readData();
    if (offset === SR2) return this.readSr2();
    if (offset === SR1) this.seen = this.flags;
    return { value: offset === SR1 ? this.flags : this.get(offset), untilNs: this.steadyUntilNs };
  }

  override write(offset: number, value: number): void {
    if (offset === CR1) this.control(value);
    else if (this.get(CR1) & SWRST) return;
    else if (offset === DR) this.writeData(value);
    else if (offset === SR1) this.flags &= value | ~ERRORS;
    else if (offset === CCR) this.setTiming('CCR', offset, value);
    else this.set(offset, value);
    this.proceed();
  }

  protected get timing(): UnitTiming {
    const ccr = this.get(CCR);
    const unitNs = (Math.max(1, field(ccr, 0, 12)) * 1e9) / this.slot.hertz();
    const [low, high] = !(ccr & FAST) ? [1, 1] : ccr & DUTY ? [16, 9] : [2, 1];
    const [lowNs, highNs] = [low * unitNs, high * unitNs];
    const dataHoldNs = Math.min(DATA_HOLD_NS, lowNs / 2);
    const conditions = { setupNs: highNs, stopSetupNs: highNs, startHoldNs: highNs };
    return { lowNs, highNs, dataHoldNs, ...conditions, freeNs: 0 };
  }

  protected busError(): void {
    this.flags |= BERR;
  }

  protected operation(): Waveform | undefined {
    const { phase, flags } = this;
    const control = this.get(CR1);
    if (!phase) {
      if (!(control & PE)) this.disable();
      return control & PE && control & START ? this.start() : undefined;
    }
    // A chip that has ACKed a read is already driving its first bit.
    if (phase === 'first-read') return flags & ADDR ? undefined : this.receive();
    if (control & STOP) return this.finish();
    if (control & START) return this.start();
    if (phase === 'halted' || flags & (SB | ADDR | ADD10)) return undefined;
    if (phase === 'receive') return this.shifted === undefined ? this.receive() : undefined;
    if (!this.loaded) return undefined;
    this.loaded = false;
    return phase === 'transmit' ? this.transmit() : this.address();
  }

  private control(value: number): void {
    if (value & SWRST) {
      this.releaseBus();
      this.phase = undefined;
      this.disable();
      for (let offset = 0; offset < REGISTERS_END; offset += 4) this.set(offset, 0);
      return this.set(CR1, SWRST);
    }
    if (value & ENPEC) this.noteUnmodelled('the PEC');
    if (value & START && !(this.get(CR1) & START) && (!this.phase || this.get(CR1) & STOP))
      this.slot.starting();
    this.set(CR1, value);
    // Otherwise, clearing PE takes effect only when the transfer has ended.
    if (!this.phase && !(value & PE && value & START) && this.sequencer.sdaReleased)
      this.sequencer.cancel();
  }

  private disable(): void {
    this.set(CR1, this.get(CR1) & ~(START | ACK | POS));
    this.flags = 0;
    this.loaded = this.transmitter = false;
    this.shifted = undefined;
  }

  private readSr2(): Reading {
    const { pads } = this.slot;
    this.busy ||= !pads.read('scl') || !pads.read('sda');
    const value = (this.phase ? MSL : 0) | (this.busy ? BUSY : 0) | (this.transmitter ? TRA : 0);
    if (!(this.flags & this.seen & ADDR)) return { value, untilNs: this.steadyUntilNs };
    this.flags &= ~ADDR;
    this.seen = 0;
    this.proceed();
    return { value, consumed: true };
  }

  private readData(): Reading {
    const value = this.get(DR);
    this.flags &= ~(this.shifted === undefined ? RXNE | BTF : BTF);
    this.set(DR, this.shifted ?? value);
    this.shifted = undefined;
    this.proceed();
    return { value, consumed: true };
  }

  private writeData(value: number): void {
    this.set(DR, value & 0xff);
    this.flags &= ~(TXE | BTF | RXNE | (this.seen & (SB | ADD10)));
    this.loaded = true;
  }

  /** A START or a STOP clears a transmitter's flags, and drops the byte in DR. */
  private endMessage(request: number): void {
    this.set(CR1, this.get(CR1) & ~request);
    if (this.transmitter) this.flags &= ~(TXE | BTF);
    this.loaded = this.transmitter = false;
    this.seen = 0;
  }

  private *start(): Waveform {
    if (!this.phase && this.get(CR1) & STOP) {
      this.slot.note(
        `${this.slot.name} sent a STOP straight after a START, because the STOP bit had been set ` +
          'again after the last transfer. Do not write CR1 until the unit has cleared that bit.',
      );
    }
    yield* this.sendStart(this.phase !== undefined);
    this.endMessage(START);
    this.phase = 'address';
    this.flags |= SB;
  }

  private *finish(): Waveform {
    yield* this.sendStop();
    this.endMessage(STOP);
    this.phase = undefined;
  }

  private *address(): Waveform {
    const byte = this.get(DR);
    const isFirst = this.phase === 'address';
    if (!(yield* this.send(byte))) return;
    const isHeader = isFirst && (byte & 0xf9) === 0xf0;
    this.transmitter = !isHeader && !(isFirst && byte & 1);
    this.phase = isHeader ? 'low-address' : this.transmitter ? 'transmit' : 'first-read';
    this.flags |= isHeader ? ADD10 : ADDR;
    if (this.transmitter && !this.loaded) this.flags |= TXE;
    this.nextAck = (this.get(CR1) & ACK) !== 0;
  }

  private *transmit(): Waveform {
    this.flags |= TXE;
    if ((yield* this.send(this.get(DR))) && !this.loaded) this.flags |= BTF;
  }

  /** Returns whether the byte was ACKed. */
  private *send(byte: number): Waveform<boolean> {
    const answer = yield* this.sendByte(byte);
    if (answer === 'lost') this.loseBus();
    if (answer !== 'nack') return answer === 'ack';
    this.flags |= AF;
    this.phase = 'halted';
    return false;
  }

  private *receive(): Waveform {
    const byte = yield* this.receiveByte();
    const [control, dma] = [this.get(CR1), this.get(CR2)];
    const isLast = dma & DMAEN && dma & LAST && this.slot.dmaBytesLeft() <= 1;
    const ack = !isLast && (control & POS ? this.nextAck : (control & ACK) !== 0);
    this.nextAck = (control & ACK) !== 0;
    if (!(yield* this.sendAck(ack))) return this.loseBus();
    this.phase = isLast ? 'halted' : 'receive';
    if (this.flags & RXNE) this.shifted = byte;
    else this.set(DR, byte);
    this.flags |= this.flags & RXNE ? BTF : RXNE;
  }

  private loseBus(): void {
    this.endMessage(0);
    this.flags |= ARLO;
    this.phase = undefined;
  }
}
