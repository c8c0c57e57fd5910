import { busVolts } from '../../board/assembly.js';
import type { Board } from '../../board/board.js';
import { type Drive, isBusWire, PinPort } from '../../board/pin-port.js';
import type { Pads } from '../../i2c/sequencer.js';
import type { Place } from '../../sim/errors.js';
import { drivePins, noteSdaContention } from '../image/pins.js';
import type { Unit } from './family.js';
import type { PinSetup } from './gpio.js';
import type { Reading } from './peripheral.js';

type Line = 'scl' | 'sda';

interface PinOption {
  readonly pin: string;
  readonly alternate: number;
}

const LINES = ['scl', 'sda'] as const;

interface PinContext {
  /** Undefined until the firmware has used the pin's port. */
  setupOf(pin: string): PinSetup | undefined;
  /** The source line that is running. */
  here(): Place | undefined;
  /** The firmware has taken a wire of the bus as an output. */
  bitBanging(): void;
}

/** The pins that a unit can have for a line, each with its alternate function. */
export const pinOptionsOf = (unit: Unit, line: Line): PinOption[] =>
  (unit[line] ?? '').split(' ').map((option) => {
    const [pin = '', alternate] = option.split(':');
    return { pin, alternate: Number(alternate) };
  });

/**
 * The nets that the MCU's pins are on. If the board file does not place SCL or SDA, it is on the
 * pin that the firmware gives to the board's I²C unit, or on one of that unit's that is open drain.
 */
export class Pins {
  private readonly nets: PinPort;
  private readonly wiring: Map<string, string>;
  private readonly drives = new Map<string, Drive>();
  private readonly unplaced: readonly Line[];
  private readonly options: Record<Line, PinOption[]>;
  /** The pin on which the unit has each line of the bus, if it has. */
  private readonly unitPins: Partial<Record<Line, string>> = {};
  private unitLevels = { scl: true, sda: true };

  constructor(
    private readonly board: Board,
    wiring: ReadonlyMap<string, string>,
    unit: Unit,
    private readonly context: PinContext,
  ) {
    this.nets = new PinPort(board);
    this.wiring = new Map(wiring);
    this.options = { scl: pinOptionsOf(unit, 'scl'), sda: pinOptionsOf(unit, 'sda') };
    this.unplaced = LINES.filter((line) => ![...wiring.values()].includes(line));
  }

  /** The pads of the unit that the board is on. */
  readonly pads: Pads = {
    drive: (scl, sda) => {
      this.unitLevels = { scl, sda };
      const moved = LINES.flatMap((net) => {
        const name = this.unitPins[net];
        return name === undefined ? [] : [{ name, net, drive: this.unitDrive(net) }];
      });
      for (const { name, drive } of moved) this.drives.set(name, drive);
      this.nets.drive(...moved);
    },
    read: (line) => (this.unitPins[line] ? this.board.bus[line] : this.unitLevels[line]),
  };

  /** The lines on which that unit does not reach the bus. */
  get unconnected(): Line[] {
    return LINES.filter((line) => !this.unitPins[line]);
  }

  isWired(pin: string): boolean {
    return this.wiring.has(pin);
  }

  /** When a wired pin may next change by itself. */
  get steadyUntilNs(): number {
    const { bus, clock, signals, plan } = this.board;
    let untilNs = bus.nextEventNs;
    for (const net of this.wiring.values()) {
      // A ramp crosses a pin's threshold between the board's events.
      const ramp = isBusWire(net) ? undefined : signals.named(net).net;
      const crossingNs = ramp?.ramping ? ramp.crossingNs(busVolts(plan) / 2) : Infinity;
      untilNs = Math.min(untilNs, Math.max(crossingNs, clock.now + 1));
    }
    return untilNs;
  }

  levelOf(pin: string): boolean {
    const setup = this.context.setupOf(pin);
    if (!setup || setup.mode === 'analog') return false;
    const net = this.wiring.get(pin) ?? this.unplaced.find((line) => this.couldBe(pin, line));
    if (net !== undefined) return this.nets.read(net);
    if (setup.mode === 'input' || setup.mode === 'debug') return setup.pullUp;
    return setup.mode === 'alternate' || setup.high;
  }

  /** IDR of the port with this prefix, such as `PB`. */
  readPort(prefix: string): Reading {
    let value = 0;
    for (let pin = 0; pin < 16; pin++) if (this.levelOf(`${prefix}${pin}`)) value |= 1 << pin;
    return { value, untilNs: this.steadyUntilNs };
  }

  /** Drives the nets from the ports' registers. */
  update(): void {
    const { bus } = this.board;
    for (const line of LINES) this.connect(line);
    const moved = [...this.wiring]
      .map(([name, net]) => ({ name, net, drive: this.driveOf(name, net) }))
      .filter(({ name, drive }) => drive !== (this.drives.get(name) ?? 'released'));
    if (moved.length === 0) return;
    for (const { name, drive } of moved) this.drives.set(name, drive);
    drivePins(this.board, this.nets, moved, () => this.context.here());
    const drivesSdaHigh = ([pin, net]: [string, string]): boolean =>
      net === 'sda' && this.drives.get(pin) === 'high';
    if (bus.scl && bus.held && [...this.wiring].some(drivesSdaHigh)) noteSdaContention(this.board);
  }

  /** Releases every pin, as a reset does. */
  release(): void {
    const driven = [...this.wiring].filter(([name]) => this.drives.has(name));
    this.nets.drive(...driven.map(([name, net]) => ({ name, net, drive: 'released' as const })));
  }

  private couldBe(pin: string, line: Line): boolean {
    const placed = [...this.wiring.values()].includes(line);
    return !placed && this.options[line].some((option) => option.pin === pin);
  }

  private isSelected({ pin, alternate }: PinOption): boolean {
    const setup = this.context.setupOf(pin);
    return setup?.mode === 'alternate' && setup.alternate === alternate;
  }

  private connect(line: Line): void {
    const { wiring, context } = this;
    const unwired = this.unplaced.includes(line);
    const options = this.options[line].filter(({ pin }) =>
      wiring.has(pin) ? wiring.get(pin) === line : unwired,
    );
    const selected = options.find((option) => this.isSelected(option));
    this.unitPins[line] = selected?.pin;
    const found =
      selected ??
      options.find(({ pin }) => {
        const setup = context.setupOf(pin);
        return setup?.mode === 'output' && setup.openDrain && this.couldBe(pin, line);
      });
    if (!found || wiring.has(found.pin)) return;
    for (const [name, net] of wiring) {
      if (net !== line) continue;
      wiring.delete(name);
      this.nets.drive({ name, net, drive: 'released' });
    }
    wiring.set(found.pin, line);
  }

  private unitDrive(line: Line): Drive {
    return this.unitLevels[line] ? 'released' : 'low';
  }

  private driveOf(pin: string, net: string): Drive {
    const setup = this.context.setupOf(pin);
    if (isBusWire(net) && this.unitPins[net] === pin) {
      if (!setup?.openDrain)
        this.board.findings.notes.add(
          `${pin} is push-pull, and can short the bus against a chip. Make it open drain.`,
        );
      return this.unitDrive(net);
    }
    if (setup?.mode === 'alternate' && !isBusWire(net)) {
      this.board.findings.notes.add(
        `${pin} was assigned to a peripheral whose output the twin lacks, so ${net} is not driven.`,
      );
    }
    if (setup?.mode !== 'output') return 'released';
    if (isBusWire(net)) this.context.bitBanging();
    return !setup.high ? 'low' : setup.openDrain ? 'released' : 'high';
  }
}
