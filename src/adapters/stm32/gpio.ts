import type { Family } from './family.js';
import { field, Peripheral, type Reading } from './peripheral.js';

export interface PinSetup {
  /** A `debug` pin belongs to JTAG or SWD, as some do from reset. */
  readonly mode: 'input' | 'output' | 'alternate' | 'analog' | 'debug';
  readonly openDrain: boolean;
  readonly pullUp: boolean;
  readonly high: boolean;
  /** Undefined on the F1, where AFIO chooses. */
  readonly alternate?: number;
}

/** What is outside a port. */
interface PortPins {
  changed(): void;
  read(): Reading;
}

const MODES = ['input', 'output', 'alternate', 'analog'] as const;
const LAYOUTS = {
  f1: { idr: 0x08, odr: 0x0c, bsrr: 0x10, brr: 0x14 },
  later: { idr: 0x10, odr: 0x14, bsrr: 0x18, brr: 0x28 },
};
const [CRL, CRH] = [0x00, 0x04];
const [MODER, OTYPER, PUPDR, AFRL] = [0x00, 0x04, 0x0c, 0x20];
/** MODER and PUPDR after a reset: of port A, of port B, and of the others. */
// prettier-ignore
const RESET_VALUES = {
  STM32F4: [[0xa8000000, 0x64000000], [0x00000280, 0x100], [0, 0]],
  STM32G0: [[0xebffffff, 0x24000000], [0xffffffff, 0], [0xffffffff, 0]],
  STM32G4: [[0xabffffff, 0x64000000], [0xfffffebf, 0x100], [0xffffffff, 0]],
} as const;
/** The values of an F1's SWJ_CFG that give each debug pin to its port. */
const DEBUG_PINS = new Map([
  ['PA13', [4]],
  ['PA14', [4]],
  ['PA15', [2, 4]],
  ['PB3', [2, 4]],
  ['PB4', [1, 2, 4]],
]);

export const isDebugPin = (pin: string, swjCfg: number): boolean =>
  DEBUG_PINS.get(pin)?.includes(swjCfg) === false;

function resetValuesOf(family: Family['name'], port: string): Record<number, number> {
  if (family === 'STM32F1') return { [CRL]: 0x44444444, [CRH]: 0x44444444 };
  const [moder, pupdr] = RESET_VALUES[family][port === 'A' ? 0 : port === 'B' ? 1 : 2];
  return { [MODER]: moder, [PUPDR]: pupdr };
}

/** The registers of one port. */
export class Gpio extends Peripheral {
  private readonly layout: typeof LAYOUTS.f1;

  constructor(
    family: Family['name'],
    /** Its letter, if that is known. */
    private readonly port: string,
    private readonly pins: PortPins,
  ) {
    super(resetValuesOf(family, port));
    this.layout = family === 'STM32F1' ? LAYOUTS.f1 : LAYOUTS.later;
  }

  isInput(offset: number): boolean {
    return offset === this.layout.idr;
  }

  override read(offset: number): Reading {
    return this.isInput(offset) ? this.pins.read() : super.read(offset);
  }

  override write(offset: number, value: number): void {
    const { odr, bsrr, brr } = this.layout;
    if (offset === bsrr) this.set(odr, (this.get(odr) & ~(value >>> 16)) | (value & 0xffff));
    else if (offset === brr) this.set(odr, this.get(odr) & ~value);
    else this.set(offset, value);
    this.pins.changed();
  }

  setupOf(pin: number): PinSetup {
    const high = field(this.get(this.layout.odr), pin, 1) === 1;
    const nibble = (first: number): number =>
      field(this.get(first + 4 * (pin >> 3)), 4 * (pin % 8), 4);
    if (this.layout === LAYOUTS.f1) {
      const [isOutput, cnf] = [(nibble(CRL) & 3) !== 0, nibble(CRL) >> 2];
      const mode = isOutput ? (cnf & 2 ? 'alternate' : 'output') : cnf === 0 ? 'analog' : 'input';
      return { mode, high, openDrain: (cnf & 1) === 1, pullUp: !isOutput && cnf === 2 && high };
    }
    const mode = MODES[field(this.get(MODER), 2 * pin, 2)] ?? 'analog';
    const isDebug = mode === 'alternate' && nibble(AFRL) === 0;
    return {
      mode: isDebug && DEBUG_PINS.has(`P${this.port}${pin}`) ? 'debug' : mode,
      high,
      openDrain: field(this.get(OTYPER), pin, 1) === 1,
      pullUp: field(this.get(PUPDR), 2 * pin, 2) === 1,
      alternate: nibble(AFRL),
    };
  }
}
