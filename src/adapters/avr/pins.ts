import { AVRIOPort, PinState, portBConfig, portCConfig, portDConfig } from 'avr8js';
import { at, type Place } from '../../sim/errors.js';
import { type Drive, isBusWire, PinPort } from '../../board/pin-port.js';
import { noteSdaContention } from '../image/pins.js';
import type { Core } from './core.js';
import { beforeRead, beforeWrite, peek, REGISTERS } from './registers.js';

const { EIMSK, PCICR, PCMSK0, PCMSK1, PCMSK2 } = REGISTERS;
const PORTS = { PB: portBConfig, PC: portCConfig, PD: portDConfig };

interface Pin {
  readonly name: string;
  readonly port: AVRIOPort;
  readonly bit: number;
  readonly net: string;
  drive: Drive;
}

/** What the TWI unit does to its two pins; true releases one. */
interface TwiLevels {
  scl: boolean;
  sda: boolean;
}

const onBus = ({ net }: Pin): boolean => isBusWire(net);

/** Ports B, C and D, and the nets that their pins are on. */
export class Pins {
  /** While the TWI unit is enabled, it has PC4 and PC5 in place of the port. */
  private twi: TwiLevels | undefined = undefined;
  /** Counts the times that the firmware has read the pins. */
  reads = 0;
  readonly nets: PinPort;
  private readonly wired: Pin[] = [];

  constructor(
    private readonly core: Core,
    private readonly wiring: ReadonlyMap<string, string>,
    /** The source line that is running. */
    private readonly here: () => Place | undefined,
  ) {
    this.nets = new PinPort(core.board);
    for (const [prefix, config] of Object.entries(PORTS))
      this.addPort(prefix, new AVRIOPort(core.cpu, config));
    // A change from before an interrupt is enabled must not raise it afterwards.
    for (const address of [EIMSK, PCICR, PCMSK0, PCMSK1, PCMSK2])
      beforeWrite(core.cpu, address, () => this.catchUp());
    this.sense();
  }

  /** Whether anything but the bus is wired. */
  get hasSignals(): boolean {
    return !this.wired.every(onBus);
  }

  /** Whether a change on a wired pin could interrupt the CPU. */
  get watched(): boolean {
    const { cpu } = this.core;
    return (peek(cpu, EIMSK) | peek(cpu, PCICR)) !== 0;
  }

  /** Gives the input registers the levels that the nets have now, as the firmware reads a port. */
  sense(reading?: AVRIOPort): void {
    for (const { port, bit, net } of this.wired)
      port.setPin(bit, port === reading ? this.nets.read(net) : this.nets.level(net));
  }

  /** The level of one of the TWI unit's pins. */
  twiLevel(line: keyof TwiLevels): boolean {
    return this.nets.read(this.wiring.get(line === 'scl' ? 'PC5' : 'PC4') ?? line);
  }

  /** Hands PC4 and PC5 to the TWI unit, or back to the port. No time passes. */
  driveByTwi(levels: TwiLevels | undefined): void {
    this.twi = levels;
    this.drive(false);
  }

  analogVolts(channel: number): number {
    const net = this.wiring.get(channel < 6 ? `PC${channel}` : `ADC${channel}`);
    this.core.sync();
    if (net !== undefined) return this.nets.volts(net);
    this.core.board.findings.notes.add(
      `The firmware read A${channel}, which mcu.pins in the board file does not wire, and got 0 V.`,
    );
    return 0;
  }

  /** Releases every pin, as a reset does. */
  release(): void {
    this.twi = undefined;
    for (const { portConfig } of this.core.cpu.gpioPorts) this.core.cpu.data[portConfig.DDR] = 0;
    this.drive(false);
  }

  private addPort(prefix: string, port: AVRIOPort): void {
    const { core } = this;
    const unwired: number[] = [];
    for (let bit = 0; bit < 8; bit++) {
      const name = `${prefix}${bit}`;
      const net = this.wiring.get(name);
      if (net === undefined) unwired.push(bit);
      else this.wired.push({ name, port, bit, net, drive: 'released' });
    }
    port.addListener((levels) => {
      // With nothing on it, an input follows its pull-up.
      for (const bit of unwired) port.setPin(bit, Boolean(levels & (1 << bit)));
      if (this.wired.every((pin) => pin.drive === this.driveOf(pin))) return;
      core.sync();
      this.drive(true);
    });
    beforeRead(core.cpu, port.portConfig.PIN, () => this.catchUp(port));
  }

  private catchUp(reading?: AVRIOPort): void {
    this.reads++;
    this.core.sync();
    this.sense(reading);
  }

  private driveOf({ name, port, bit }: Pin): Drive {
    if (this.twi && name === 'PC4') return this.twi.sda ? 'released' : 'low';
    if (this.twi && name === 'PC5') return this.twi.scl ? 'released' : 'low';
    const state = port.pinState(bit);
    if (state === PinState.Low) return 'low';
    return state === PinState.High ? 'high' : 'released';
  }

  private drive(byFirmware: boolean): void {
    const { bus, findings } = this.core.board;
    const moved = this.wired.filter((pin) => pin.drive !== this.driveOf(pin));
    for (const pin of moved) pin.drive = this.driveOf(pin);
    this.core.activity += moved.length;
    const driven = (net: string, drive: Drive): boolean =>
      this.wired.some((pin) => pin.net === net && pin.drive === drive);
    const scl = !driven('scl', 'low');
    const starts = scl && bus.scl && bus.masterSda && driven('sda', 'low');
    if (byFirmware && (starts || !moved.every(onBus))) findings.place = this.here();
    at(findings.place, () => this.nets.drive(...moved));
    if (scl && bus.held && driven('sda', 'high'))
      noteSdaContention(this.core.board, 'Release the line by making the pin an input.');
  }
}
