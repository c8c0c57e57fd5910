import type { Board } from '../../board/board.js';
import { type Drive, PinPort } from '../../board/pin-port.js';
import { InputError, type Place } from '../../sim/errors.js';
import { drivePins, noteMissingPin, noteSdaContention } from '../image/pins.js';
import { Command, type Link } from '../renode/link.js';
import { Gpio } from '../stm32/gpio.js';
import type { Port } from './platform-file.js';

/** The link's address of a register or a pin is its port's number times this, plus its own. */
const PORT_SPAN = 0x100000;
/** Renode's models of these have no open drain, and one register for input and output. */
const OWN_MODELS = new Map<string, 'STM32F1' | 'STM32F4'>([
  ['STM32F1GPIOPort', 'STM32F1'],
  ['STM32_GPIOPort', 'STM32F4'],
]);
const READ_AGAIN = -1;

export interface WiredPin {
  readonly name: string;
  readonly net: string;
  /** Its port's place among the platform's. */
  readonly port: number;
  readonly pin: number;
}

/** A pin is `PORT.N` by the platform's name for the port, or `PB6` or `P0.5` for short. */
export function wiredPins(board: Board, ports: readonly Port[]): WiredPin[] {
  const example = `${ports[0]?.name ?? 'gpio0'}.6`;
  const wired = [...board.plan.mcuPins].flatMap(([name, { value: net }]) => {
    const [, given = '', number] =
      /^(\w+)\.(\d+)$/.exec(name) ?? /^(P[A-Z])(\d+)$/.exec(name) ?? [];
    const short = `P${given.slice(1)}` === given ? given.slice(1) : undefined;
    const names = [
      given,
      ...(short ? ['GPIOPORT', 'GPIO', 'GPIO_', 'PORT'].map((stem) => stem + short) : []),
    ];
    const port = ports.findIndex((each) => names.includes(each.name.toUpperCase()));
    if (port >= 0 && Number(number) < 32) return [{ name, net, port, pin: Number(number) }];
    noteMissingPin(board, 'The platform', name, net);
    return [];
  });
  if (wired.length > 0) return wired;
  const known = ports.map(({ name }) => name).join(', ') || 'none';
  throw new InputError(
    `The board file wires no pin of this platform, whose GPIO ports are: ${known}.`,
    `Name the pins that the firmware bit-bangs under mcu.pins, as in "${example}: scl".`,
  );
}

/** The monitor's commands that have the ports report to the twin. */
export const attachments = (ports: readonly Port[], wired: readonly WiredPin[]): string[] =>
  ports.map(({ name, type }, index) => {
    const pins = new Set(wired.filter(({ port }) => port === index).map(({ pin }) => 2 ** pin));
    const mask = OWN_MODELS.has(type) ? 0 : [...pins].reduce((sum, each) => sum + each, 0);
    return `twin Attach ${name} ${mask}`;
  });

/** The platform's GPIO ports, on the board's nets. */
export class Ports {
  private readonly nets: PinPort;
  private readonly models: (Gpio | undefined)[];
  private readonly drives = new Map<WiredPin, Drive>();
  /** The levels that Renode's own models have been given. */
  private readonly inputs = new Map<WiredPin, boolean>();
  /** What Renode's model gave for the register that is being read. */
  private renodeValue = 0;

  constructor(
    private readonly board: Board,
    private readonly link: Link,
    ports: readonly Port[],
    private readonly wired: readonly WiredPin[],
    private readonly here: () => Place | undefined,
  ) {
    this.nets = new PinPort(board);
    this.models = ports.map(({ type }, port) => {
      const family = OWN_MODELS.get(type);
      const read = (): { value: number } => ({ value: this.levelsOf(port) });
      return family && new Gpio(family, '', { read, changed: () => this.update(port) });
    });
  }

  write(address: number, value: number): void {
    this.models[Math.floor(address / PORT_SPAN)]?.write(address % PORT_SPAN, value);
  }

  read(address: number, value: number): number {
    const port = Math.floor(address / PORT_SPAN);
    const model = this.models[port];
    this.renodeValue = value;
    if (model)
      return model.isInput(address % PORT_SPAN) ? model.read(address % PORT_SPAN).value : value;
    return this.sense() ? READ_AGAIN : value;
  }

  output(address: number, high: boolean): void {
    const pin = this.wired.find((each) => each.port * PORT_SPAN + each.pin === address);
    if (!pin) return;
    this.inputs.delete(pin);
    this.drive(new Map([[pin, high ? 'high' : 'low']]));
  }

  /** Gives Renode's own models the nets' levels. Returns whether any has changed. */
  sense(): boolean {
    const changed = this.wired.filter(
      (pin) => !this.models[pin.port] && this.inputs.get(pin) !== this.nets.read(pin.net),
    );
    for (const pin of changed) {
      this.inputs.set(pin, this.nets.read(pin.net));
      this.link.send(Command.Input, pin.port * PORT_SPAN + pin.pin, Number(this.inputs.get(pin)));
    }
    return changed.length > 0;
  }

  release(): void {
    this.nets.drive(
      ...this.wired.map(({ name, net }) => ({ name, net, drive: 'released' as const })),
    );
  }

  private levelsOf(port: number): number {
    let levels = this.renodeValue;
    for (const { pin, net } of this.wired.filter((each) => each.port === port))
      levels = (levels & ~(1 << pin)) | (Number(this.nets.read(net)) << pin);
    return levels >>> 0;
  }

  private update(port: number): void {
    const drives = new Map<WiredPin, Drive>();
    for (const each of this.wired.filter((pin) => pin.port === port)) {
      const { mode, high, openDrain } = this.models[port]?.setupOf(each.pin) ?? {};
      drives.set(
        each,
        mode !== 'output' || (high && openDrain) ? 'released' : high ? 'high' : 'low',
      );
    }
    this.drive(drives);
    const { bus } = this.board;
    // Renode's own models have no open drain, so their high says nothing.
    const drivesSdaHigh = (pin: WiredPin): boolean =>
      pin.net === 'sda' && this.models[pin.port] !== undefined && this.drives.get(pin) === 'high';
    if (bus.scl && bus.held && this.wired.some(drivesSdaHigh)) noteSdaContention(this.board);
  }

  private drive(drives: ReadonlyMap<WiredPin, Drive>): void {
    const moved = [...drives].filter(
      ([pin, drive]) => drive !== (this.drives.get(pin) ?? 'released'),
    );
    for (const [pin, drive] of moved) this.drives.set(pin, drive);
    const pins = moved.map(([{ name, net }, drive]) => ({ name, net, drive }));
    drivePins(this.board, this.nets, pins, this.here);
  }
}
