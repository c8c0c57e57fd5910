import { RP2040 } from 'rp2040js';

export const FLASH_START = 0x1000_0000;
export const RAM_START = 0x2000_0000;
/** What the firmware's linker script allows it. */
const USED_FLASH_BYTES = 64 * 1024;

/** rp2040js's chip, with shortcuts on the paths that the bridge's firmware takes all the time. */
export class FastRP2040 extends RP2040 {
  /** The input pins as the PIO blocks see them. */
  pioInputs = 0;

  /** rp2040js would ask thirty pins for every sample. */
  override get gpioValues(): number {
    return this.pioInputs;
  }

  /** rp2040js would erase 16 MB of flash. */
  override reset(): void {
    this.core.reset();
    this.pwm.reset();
    this.flash.fill(0xff, 0, USED_FLASH_BYTES);
  }

  /** rp2040js would look in its table of peripherals first. */
  override writeUint32(address: number, value: number): void {
    const offset = address - RAM_START;
    if (offset >= 0 && offset + 3 < this.sram.length) this.sramView.setUint32(offset, value, true);
    else super.writeUint32(address, value);
  }
}
