/** The registers of the TWI unit, in its master modes. Its edges come from the board's alarms. */
import { ARBITRATION_LOST, Master, type MasterTiming, type Waveform } from '../../i2c/master.js';
import { Sequencer } from '../../i2c/sequencer.js';
import type { Place } from '../../sim/errors.js';
import type { Core } from './core.js';
import type { Pins } from './pins.js';
import { afterWrite, peek, REGISTERS } from './registers.js';

const { TWBR, TWSR, TWDR, TWCR } = REGISTERS;
const [TWINT, TWEA, TWSTA, TWSTO, TWWC, TWEN, TWIE] = [0x80, 0x40, 0x20, 0x10, 0x08, 0x04, 0x01];
const TWPS = 0x03;
/** SCL is low for half the period less this, and high for the rest; docs/mcu.md has the source. */
const LOW_SHORTFALL_CYCLES = 2;

enum Status {
  Start = 0x08,
  RepeatedStart = 0x10,
  WriteAddressAck = 0x18,
  WriteAddressNack = 0x20,
  SentAck = 0x28,
  SentNack = 0x30,
  ArbitrationLost = 0x38,
  ReadAddressAck = 0x40,
  ReadAddressNack = 0x48,
  ReceivedAck = 0x50,
  ReceivedNack = 0x58,
  NoInformation = 0xf8,
}

const INTERRUPT = {
  address: 0x30,
  flagRegister: TWCR,
  flagMask: TWINT,
  enableRegister: TWCR,
  enableMask: TWIE,
  constant: true,
};

export class Twi {
  readonly sequencer: Sequencer;
  private readonly master: Master;
  /** What the next byte is, while the unit has the bus. */
  private phase: 'address' | 'transmit' | 'receive' | undefined = undefined;
  /** The source line that last asked for a START. */
  private startPlace: Place | undefined = undefined;

  constructor(
    private readonly core: Core,
    private readonly pins: Pins,
    private readonly here: () => Place | undefined,
  ) {
    const { cpu, board } = core;
    this.sequencer = new Sequencer(board.bus, {
      drive: (scl, sda) => pins.driveByTwi({ scl, sda }),
      read: (line) => pins.twiLevel(line),
    });
    this.master = new Master(this.sequencer, this.timing);
    cpu.data[TWSR] = Status.NoInformation;
    cpu.data[TWDR] = 0xff;
    afterWrite(cpu, TWSR, (value, old) => (cpu.data[TWSR] = (old & ~TWPS) | (value & TWPS)));
    cpu.writeHooks[TWDR] = (value) => {
      const allowed = this.control & TWINT;
      if (allowed) cpu.data[TWDR] = value;
      cpu.data[TWCR] = allowed ? this.control & ~TWWC : this.control | TWWC;
      return true;
    };
    cpu.writeHooks[TWCR] = (value) => {
      core.sync();
      this.command(value);
      return true;
    };
  }

  /** Plays no more edges, and leaves the lines as they are. */
  stop(): void {
    this.sequencer.cancel();
    this.phase = undefined;
  }

  private get timing(): MasterTiming {
    const { cpu, cycleNs } = this.core;
    const period = 16 + 2 * peek(cpu, TWBR) * 4 ** (peek(cpu, TWSR) & TWPS);
    const low = period / 2 - LOW_SHORTFALL_CYCLES;
    const [lowNs, highNs] = [low * cycleNs, (period - low) * cycleNs];
    const dataHoldNs = Math.ceil(low / 4) * cycleNs;
    return { lowNs, highNs, dataHoldNs, setupNs: highNs, startHoldNs: highNs, freeNs: 0 };
  }

  private get control(): number {
    return peek(this.core.cpu, TWCR);
  }

  private set status(status: Status) {
    const { cpu } = this.core;
    cpu.data[TWSR] = status | (peek(cpu, TWSR) & TWPS);
  }

  private command(value: number): void {
    const { cpu } = this.core;
    const old = this.control;
    cpu.data[TWCR] = (old & (TWINT | TWWC)) | (value & ~(TWINT | TWWC));
    cpu.clearInterruptByFlag(INTERRUPT, value);
    cpu.updateInterruptEnable(INTERRUPT, value);
    if (!(value & TWEN)) {
      this.stop();
      this.status = Status.NoInformation;
      return this.pins.driveByTwi(undefined);
    }
    if (!(old & TWEN)) this.sequencer.release();
    if (value & TWSTA) this.startPlace = this.here();
    if (this.sequencer.state !== 'idle' || this.control & TWINT) return;
    this.sequencer.dueNs = this.core.exactNs;
    this.begin();
  }

  /** Does what TWCR asks for, if anything. */
  private begin(): void {
    this.status = Status.NoInformation;
    this.master.timing = this.timing;
    const operation = this.operation();
    if (operation) this.sequencer.play(operation, (status) => this.end(status));
  }

  private operation(): Waveform<Status> | undefined {
    if (this.control & TWSTO) return this.sendStop();
    if (this.control & TWSTA) return this.sendStart();
    if (this.phase === 'receive') return this.receive();
    return this.phase && this.transmit(peek(this.core.cpu, TWDR));
  }

  private end(status: Status): void {
    if (status === Status.NoInformation) return this.begin();
    if (status === Status.ArbitrationLost) this.phase = undefined;
    this.status = status;
    this.core.cpu.setInterruptFlag(INTERRUPT);
  }

  private *sendStart(): Waveform<Status> {
    const status = this.phase ? Status.RepeatedStart : Status.Start;
    const { master } = this;
    if (!this.phase) yield* master.pause(master.timing.highNs);
    for (;;) {
      const free = yield* master.prepareStart();
      this.core.board.findings.place = this.startPlace;
      if (free) break;
      yield* master.untilFree();
    }
    yield* master.start();
    this.phase = 'address';
    return status;
  }

  private *sendStop(): Waveform<Status> {
    if (this.phase) yield* this.master.stop();
    this.phase = undefined;
    this.core.cpu.data[TWCR] = this.control & ~TWSTO;
    return Status.NoInformation;
  }

  private *transmit(byte: number): Waveform<Status> {
    const seen = yield* this.master.clock((byte << 1) | 1, 9, 0x1fe);
    if (seen === ARBITRATION_LOST) return Status.ArbitrationLost;
    const acked = (seen & 1) === 0;
    if (this.phase !== 'address') return acked ? Status.SentAck : Status.SentNack;
    this.phase = byte & 1 ? 'receive' : 'transmit';
    if (byte & 1) return acked ? Status.ReadAddressAck : Status.ReadAddressNack;
    return acked ? Status.WriteAddressAck : Status.WriteAddressNack;
  }

  private *receive(): Waveform<Status> {
    this.core.cpu.data[TWDR] = yield* this.master.clock(0xff, 8);
    const ack = (this.control & TWEA) !== 0;
    if ((yield* this.master.clock(Number(!ack), 1, 1)) === ARBITRATION_LOST)
      return Status.ArbitrationLost;
    return ack ? Status.ReceivedAck : Status.ReceivedNack;
  }
}
