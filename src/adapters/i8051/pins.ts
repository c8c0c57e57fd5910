import { Pin as Net } from '../../blocks/pin.js';
import type { Board } from '../../board/board.js';
import { type Drive, isBusWire, PinPort } from '../../board/pin-port.js';
import { at, type Place } from '../../sim/errors.js';
import type { Cpu } from './cpu.js';
import { DATA_BYTES, P1, P1_INPUTS, P3, P3_INPUTS, PORTS } from './registers.js';
import type { WiredBit, Wiring } from './wiring.js';

const WIRES = ['scl', 'sda'] as const;
const PULLS_AT = { port: 'zero', dir: 'one', in: undefined } as const;
const PERIPHERAL_INPUTS = new Map([
  [P1, P1_INPUTS],
  [P3, P3_INPUTS],
]);

const pullsLow = ({ drive }: Pin): boolean => drive === 'low';

interface Pin extends WiredBit {
  readonly onBus: boolean;
  /** The same as `net` or `role`, but quicker to compare than text from a board file. */
  readonly wire: (typeof WIRES)[number] | undefined;
  readonly pullsAt: 'one' | 'zero' | undefined;
  /** What it does to its net when it is not pulling it low. */
  readonly idleDrive: Drive;
  drive: Drive;
}

/** The wired and the preset bits of one byte. */
interface Register {
  readonly pins: Pin[];
  wired: number;
  /** The bits that always read as 1, and as 0. */
  ones: number;
  zeros: number;
}

const plainRegister = (): Register => ({ pins: [], wired: 0, ones: 0, zeros: 0 });

/**
 * A port's 1 is a weak pull-up. It raises an input of a chip, or a net that the board file only
 * gives a level, and loses to a supply or a chip's output.
 */
function isPulledUp({ plan, chips, signals }: Board, name: string): boolean {
  if (isBusWire(name)) return false;
  const { net, set, unit } = signals.named(name);
  if (unit === 'flag') return set !== undefined;
  const wire = plan.nets.get(name)?.value;
  if (wire) return wire.kind !== 'net';
  return chips.some(({ definition, config }) =>
    Object.entries(config.pins).some(
      ([key, pin]) => pin === net && definition.pins[key]?.kind === 'input',
    ),
  );
}

/** At reset, a net that is no chip's input is a strap or a button, and keeps a scenario's level. */
function risesAtReset({ chips, signals }: Board, name: string): boolean {
  const { net } = signals.named(name);
  if (!(net instanceof Net) || net.forced) return false;
  return chips.some(({ config }) => Object.values(config.pins).some((pin) => pin.follows(net)));
}

/** The bits that the board file wires or presets, and the nets that they are on. */
export class Pins {
  readonly nets: PinPort;
  /** Counts the times that the firmware has read a pin, and that it has moved one. */
  reads = 0;
  moves = 0;
  /** It has read SCL or SDA as low while something else held it. */
  sawBusHeld = false;
  /** The wired pins that are inputs of the timers and the interrupts. */
  readonly peripheralInputs: readonly Pin[];
  private readonly all: Pin[];
  /** How many pins pull each wire low. */
  private readonly pulling = { scl: 0, sda: 0 };
  /** `indexes` has each byte's place in `registers`. The first is for the bytes that have none. */
  private readonly indexes = new Uint16Array(DATA_BYTES);
  private readonly registers = [plainRegister()];

  constructor(
    private readonly board: Board,
    private readonly cpu: Cpu,
    { bits, presets }: Wiring,
    /** The source line that is running. */
    private readonly here: () => Place | undefined,
  ) {
    this.nets = new PinPort(board);
    this.all = bits.map(({ address, mask, role, net, name }) => ({
      address,
      mask,
      role,
      net,
      name,
      onBus: isBusWire(net),
      wire: WIRES.find((wire) => wire === net),
      pullsAt: PULLS_AT[role],
      idleDrive: role === 'port' && isPulledUp(board, net) ? 'high' : 'released',
      drive: 'released',
    }));
    for (const pin of this.all) {
      const register = this.register(pin.address);
      register.pins.push(pin);
      register.wired |= pin.mask;
      if (pin.role === 'port') cpu.flag(pin.address, pin.mask, true);
    }
    for (const { address, mask, value } of presets) {
      if (mask === undefined) cpu.data[address] = value;
      else this.register(address)[value ? 'ones' : 'zeros'] |= mask;
    }
    this.peripheralInputs = this.all.filter(
      ({ address, mask }) => (PERIPHERAL_INPUTS.get(address) ?? 0) & mask,
    );
  }

  get hasBus(): boolean {
    return WIRES.every((wire) => this.all.some((pin) => pin.wire === wire));
  }

  /** Whether the board file has wired or preset any of a byte. */
  has(address: number): boolean {
    return this.indexes[address] !== 0;
  }

  /** Whether reading these bits of a byte samples a net. */
  senses(address: number, mask: number): boolean {
    return (this.registerAt(address).wired & mask) !== 0;
  }

  /** Whether writing this to a byte would move a pin. */
  wouldMove(address: number, value: number): boolean {
    const changed = value ^ this.cpu.peek(address);
    return changed !== 0 && this.senses(address, changed);
  }

  /**
   * Puts the pins where their latches say, as power-on does. This does not count as firmware
   * activity.
   */
  start(): void {
    const { board } = this;
    const { pinDriven } = board;
    for (const pin of this.all) {
      const drive = this.driveOf(pin);
      this.move(pin, drive === 'high' && !risesAtReset(board, pin.net) ? 'released' : drive);
    }
    this.nets.drive(...this.all.filter(({ onBus }) => !onBus));
    this.driveBus();
    board.pinDriven = pinDriven;
  }

  /** A reset sets every latch, and clears every direction. */
  reset(): void {
    const pulling = this.all.filter(pullsLow);
    for (const pin of pulling) this.move(pin, pin.idleDrive);
    this.nets.drive(...pulling.filter(({ onBus }) => !onBus));
    this.driveBus();
  }

  /** A byte as an instruction reads it: from the nets for the bits of `mask`, else the latch. */
  read(address: number, mask: number): number {
    const { pins, wired, ones, zeros } = this.registerAt(address);
    const latch = this.cpu.peek(address);
    return ((wired & mask ? this.sample(pins, mask, latch) : latch) | ones) & ~zeros;
  }

  /** Of a port's pins that are inputs of the timers and the interrupts, those whose net is low. */
  lowOn(address: number): number {
    let low = 0;
    for (const pin of this.peripheralInputs)
      if (pin.address === address && !this.nets.level(pin.net)) low |= pin.mask;
    return low;
  }

  /** Call it when the firmware has changed these bits of a latch. */
  changed(address: number, mask: number): void {
    const { bus, findings } = this.board;
    for (const pin of this.registerAt(address).pins) {
      if (!(pin.mask & mask) || !this.move(pin, this.driveOf(pin))) continue;
      this.moves++;
      if (!pin.onBus) this.driveNet(pin);
      else if (pin.wire === 'sda' && bus.scl && bus.masterSda) findings.place = this.here();
    }
    this.driveBus();
  }

  private sample(pins: readonly Pin[], mask: number, latch: number): number {
    let value = latch;
    for (const pin of pins) {
      if (!(pin.mask & mask) || pin.pullsAt === 'one') continue;
      this.reads++;
      const high = this.nets.read(pin.wire ?? pin.net);
      if (!high) value &= ~pin.mask;
      else if (!pin.pullsAt && !PORTS.includes(pin.address)) value |= pin.mask;
      if (!high && pin.onBus && pin.drive !== 'low') this.sawBusHeld = true;
    }
    return value;
  }

  /** Returns whether that is a change. The caller drives the net. */
  private move(pin: Pin, drive: Drive): boolean {
    if (drive === pin.drive) return false;
    pin.drive = drive;
    const step = drive === 'low' ? 1 : -1;
    if (pin.wire === 'sda') this.pulling.sda += step;
    else if (pin.onBus) this.pulling.scl += step;
    return true;
  }

  private driveNet(pin: Pin): void {
    at((this.board.findings.place = this.here()), () => this.nets.drive(pin));
  }

  private driveBus(): void {
    const { bus } = this.board;
    const scl = this.pulling.scl === 0;
    const sda = this.pulling.sda === 0;
    this.nets.driveWires(
      scl === bus.masterScl ? undefined : scl,
      sda === bus.masterSda ? undefined : sda,
    );
  }

  private driveOf({ address, mask, pullsAt, idleDrive, net, onBus }: Pin): Drive {
    if (pullsAt !== (this.cpu.peek(address) & mask ? 'one' : 'zero')) return idleDrive;
    // A signal that is only an observation, such as a busy flag, cannot be pulled.
    return onBus || this.board.signals.named(net).set ? 'low' : idleDrive;
  }

  private register(address: number): Register {
    this.indexes[address] ||= this.registers.push(plainRegister()) - 1;
    this.cpu.watched[address] = 1;
    return this.registerAt(address);
  }

  private registerAt(address: number): Register {
    return this.registers[this.indexes[address] ?? 0] as Register;
  }
}
