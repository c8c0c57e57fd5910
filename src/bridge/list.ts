import { InputError, messageOf, printable } from '../sim/errors.js';

/** What the operating system knows of a port. */
interface PortInfo {
  readonly path: string;
  readonly manufacturer?: string | undefined;
  readonly serialNumber?: string | undefined;
  readonly vendorId?: string | undefined;
  readonly productId?: string | undefined;
}

/** By USB vendor and product, or by vendor alone. */
const KNOWN_USB_IDS = new Map([
  // Windows gives the driver's maker in place of the device's.
  ['2e8a:000a', 'an RP2040 board: a bridge, or other firmware'],
  ['2e8a', 'a Raspberry Pi board with other firmware'],
  ['1209:7331', 'a Bus Pirate 5 or later with its own firmware'],
  ['0403', 'an FTDI cable, which may have a pico-uart bridge behind it'],
]);

/** Goes by USB's numbers alone, since opening a port can reset the device on it. */
export function describePort(port: PortInfo): string {
  const { manufacturer, serialNumber = '', vendorId = '', productId = '' } = port;
  const serial = /^[\da-f]{16}$/i.test(serialNumber) ? `, serial number ${serialNumber}` : '';
  if (manufacturer === 'biastwin') return `a biastwin bridge${serial}`;
  const vendor = vendorId.toLowerCase();
  const guess =
    KNOWN_USB_IDS.get(`${vendor}:${productId.toLowerCase()}`) ?? KNOWN_USB_IDS.get(vendor);
  return guess ?? printable(manufacturer ?? 'unknown');
}

/** The serial ports that are on USB. */
export async function listPorts(): Promise<PortInfo[]> {
  const { SerialPort } = await import('serialport');
  try {
    return (await SerialPort.list()).filter(({ vendorId }) => vendorId !== undefined);
  } catch (error) {
    throw new InputError(
      `Cannot list the serial ports: ${messageOf(error)}.`,
      'On Linux that takes udevadm; without it, look for /dev/ttyACM* and /dev/ttyUSB*.',
    );
  }
}
