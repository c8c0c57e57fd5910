import type { Board } from '../../board/board.js';
import type { Place } from '../../sim/errors.js';
import { Dwt, SysTick, Timer, Watchdog } from './counters.js';
import { routedDma } from './dma-routing.js';
import { Dma, type DmaBus } from './dma.js';
import { Exti } from './exti.js';
import { type Family, hex, isOlder, type Unit } from './family.js';
import { Gpio, isDebugPin, type PinSetup } from './gpio.js';
import { NewerI2c } from './i2c/newer.js';
import { OlderI2c } from './i2c/older.js';
import { i2cSlot } from './i2c/slot.js';
import { I2cUnit } from './i2c/unit.js';
import { checkFirstAccess, unmodelledNote } from './unmodelled.js';
import { type Direction, field, Peripheral, type Reading, type Slot } from './peripheral.js';
import { Pins } from './pins.js';
import { Rcc, type ResetCause } from './rcc.js';
import { F4Power, FlashInterface } from './system.js';
import { Usart } from './usart.js';
import type { Wiring } from './wiring.js';

const UNIT_BYTES = 0x400;
const AFIO_MAPR = 0x04;

/** What the peripherals need of the CPU, and of the run. */
export interface ChipContext {
  readonly family: Family;
  readonly board: Board;
  readonly wiring: Wiring;
  readonly memory: Pick<DmaBus, 'read' | 'write'>;
  readonly nowNs: () => number;
  readonly hseHz: () => number;
  /** The source line that is running. */
  readonly here: () => Place | undefined;
  readonly bitBanging: () => void;
  readonly send: (byte: number) => void;
}

/** An STM32's peripherals, from one reset to the next. Each is created when it is first used. */
export class Chip {
  readonly rcc: Rcc;
  readonly pins: Pins;
  private readonly units: Map<number, Unit>;
  private readonly instances = new Map<Unit, Peripheral>();
  private readonly byName = new Map<string, Peripheral>();
  /** The wired pins of an F1 that were made outputs while JTAG had them. */
  private readonly debugOutputs = new Set<string>();

  constructor(
    private readonly context: ChipContext,
    cause: ResetCause,
  ) {
    const { family, board, wiring, here, bitBanging } = context;
    this.units = new Map(family.units.map((unit) => [unit.base, unit]));
    this.rcc = new Rcc(family.clockTree, context.hseHz, cause);
    const setupOf = (pin: string): PinSetup | undefined => this.setupOf(pin);
    this.pins = new Pins(board, wiring.pins, wiring.unit, { setupOf, here, bitBanging });
  }

  /** The NVIC's numbers of the lines that are raised. */
  get interrupts(): Set<number> {
    const raised = new Set<number>();
    for (const [{ irqs }, peripheral] of this.instances) {
      const lines = irqs ? peripheral.interrupts : 0;
      if (lines !== 0) irqs?.forEach((irq, line) => field(lines, line, 1) && raised.add(irq));
    }
    return raised;
  }

  get wakeNs(): number {
    let wakeNs = Infinity;
    for (const peripheral of this.instances.values()) wakeNs = Math.min(wakeNs, peripheral.wakeNs);
    return wakeNs;
  }

  get working(): boolean {
    return this.all(Peripheral).some(({ working }) => working);
  }

  /** The board's I²C unit waits for a line that is held low. */
  get blocked(): boolean {
    const unit = this.instances.get(this.context.wiring.unit);
    return unit instanceof I2cUnit && unit.blocked;
  }

  all<Kind extends Peripheral>(kind: abstract new (...parts: never[]) => Kind): Kind[] {
    return [...this.instances.values()].filter((each): each is Kind => each instanceof kind);
  }

  unitAt(address: number): Unit {
    const base = address - (address % UNIT_BYTES);
    const unit = this.units.get(base) ?? { name: hex(base), kind: 'unmodelled', base };
    this.units.set(base, unit);
    return unit;
  }

  /** The first of these that the family has. */
  named(...names: string[]): Peripheral | undefined {
    const unit = this.context.family.units.find(({ name }) => names.includes(name));
    return unit && this.peripheral(unit);
  }

  requestsDma(unit: Unit, direction: Direction): boolean {
    return this.instances.get(unit)?.requestsDma?.(direction) ?? false;
  }

  /** Updates the peripherals to the present time, and serves DMA requests. */
  catchUp(): void {
    for (const peripheral of this.instances.values()) peripheral.catchUp?.();
    for (const peripheral of this.instances.values())
      if (peripheral instanceof Dma) peripheral.serve();
  }

  read(address: number, width: number): Reading {
    const unit = this.unitAt(address);
    if (!this.byName.has('RCC')) checkFirstAccess(this.context.family, unit);
    if (!this.rcc.isClocked(unit)) return { value: 0 };
    const reading = this.peripheral(unit).read((address - unit.base) & ~3);
    const shift = 8 * (address % 4);
    return shift === 0
      ? reading
      : { ...reading, perNs: 0, value: field(reading.value, shift, 8 * width) };
  }

  write(address: number, width: number, value: number): void {
    const unit = this.unitAt(address);
    if (!this.byName.has('RCC')) checkFirstAccess(this.context.family, unit);
    if (!this.rcc.isClocked(unit)) {
      if (value !== 0) this.note(`${unit.name} ignored a write, because its clock is off in RCC.`);
      return;
    }
    if (this.rcc.isInReset(unit)) return;
    const peripheral = this.peripheral(unit);
    const [offset, shift] = [(address - unit.base) & ~3, 8 * (address % 4)];
    const mask = (2 ** (8 * width) - 1) << shift;
    peripheral.write(offset, ((peripheral.get(offset) & ~mask) | ((value << shift) & mask)) >>> 0);
    if (unit.kind === 'rcc') this.resetUnits();
    if (unit.kind !== 'plain') return;
    this.pins.update();
    for (const exti of this.all(Exti)) exti.select();
  }

  /** Plays no more edges, and leaves the pins as they are. */
  stop(): void {
    for (const peripheral of this.instances.values()) peripheral.stop?.();
    for (const pin of this.debugOutputs) {
      if (this.setupOf(pin)?.mode !== 'debug') continue;
      this.note(
        `${pin} was made an output, but drove nothing: it is a JTAG pin until SWJ_CFG in ` +
          'AFIO_MAPR frees it, as __HAL_AFIO_REMAP_SWJ_NOJTAG does.',
      );
    }
  }

  private note(text: string): void {
    this.context.board.findings.notes.add(text);
  }

  private resetUnits(): void {
    for (const [unit, peripheral] of this.instances) {
      if (!this.rcc.isInReset(unit)) continue;
      peripheral.stop?.();
      this.instances.delete(unit);
      this.byName.delete(unit.name);
      if (unit === this.context.wiring.unit) this.pins.pads.drive(true, true);
      this.pins.update();
    }
  }

  private setupOf(pin: string): PinSetup | undefined {
    const port = this.byName.get(`GPIO${pin.charAt(1)}`);
    const setup = port instanceof Gpio ? port.setupOf(Number(pin.slice(2))) : undefined;
    if (!setup || setup.alternate !== undefined) return setup;
    const { pins, unit } = this.context.wiring;
    const mapr = this.byName.get('AFIO')?.get(AFIO_MAPR) ?? 0;
    if (setup.mode !== 'output' || !isDebugPin(pin, field(mapr, 24, 3)))
      return { ...setup, alternate: unit.name === 'I2C1' ? field(mapr, 1, 1) : 0 };
    if (pins.has(pin)) this.debugOutputs.add(pin);
    return { ...setup, mode: 'debug' };
  }

  private peripheral(unit: Unit): Peripheral {
    let peripheral = this.instances.get(unit);
    if (!peripheral) {
      this.instances.set(unit, (peripheral = this.make(unit)));
      this.byName.set(unit.name, peripheral);
    }
    return peripheral;
  }

  private make(unit: Unit): Peripheral {
    const { family, nowNs, send } = this.context;
    const { pins, rcc } = this;
    const { name } = unit;
    const slot: Slot = {
      name,
      nowNs,
      hertz: () => rcc.hertzOf(unit),
      note: (text) => this.note(text),
    };
    switch (unit.kind) {
      case 'rcc':
        return rcc;
      case 'gpio': {
        const read = (): Reading => pins.readPort(name.replace('GPIO', 'P'));
        return new Gpio(family.name, name.slice(-1), { read, changed: () => pins.update() });
      }
      case 'exti':
        return new Exti(pins, family.name === 'STM32G0' ? undefined : this.named('AFIO', 'SYSCFG'));
      case 'i2c':
        return new (isOlder(family) ? OlderI2c : NewerI2c)(i2cSlot(this, this.context, unit, slot));
      case 'uart':
        return new Usart(slot, isOlder(family), send);
      case 'timer':
        return new Timer(
          slot,
          /^TIM[25]$/.test(name) && family.name !== 'STM32F1' ? 0xffffffff : 0xffff,
        );
      case 'dma':
        return routedDma(this, this.context, slot);
      case 'systick':
        return new SysTick(slot);
      case 'dwt':
        return new Dwt(slot);
      case 'watchdog':
        return new Watchdog(slot);
      case 'flash':
        return new FlashInterface(slot, family.name);
      case 'power':
        if (family.name === 'STM32F4') return new F4Power({ 0: 0x4000 });
        return new Peripheral(isOlder(family) ? {} : { 0: 0x200 });
      case 'unmodelled':
        this.note(unmodelledNote(family, unit, this.all(Gpio).length > 0));
        return new Peripheral();
      case 'plain':
        return new Peripheral();
    }
  }
}
