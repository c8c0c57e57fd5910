import { isatty } from 'node:tty';
import type { SerialPort } from 'serialport';
import { InputError, messageOf, quote } from '../sim/errors.js';
import { BAUD_RATE } from './firmware.js';

const LIST = 'See the ports with "biastwin bridge list".';
/** More than this without a line feed is not the bridge, and is not worth keeping. */
const MAX_NOISE_BYTES = 4096;
const PROBE_MS = 100;

const CAUSES: readonly [RegExp, problem: string, remedy: string][] = [
  [/no such file|not found/i, 'there is no such port', LIST],
  [
    /lock|busy|access denied/i,
    'another program has it',
    'Close that program, which may be another biastwin.',
  ],
  [
    /permission/i,
    'permission is denied',
    'Join the group that owns it (dialout on Debian), and log in again.',
  ],
  [/ioctl|directory|baud/i, 'it is not a serial port', LIST],
];

function openingError(path: string, error: unknown): InputError {
  const message = messageOf(error);
  const [, problem = message, remedy = LIST] =
    CAUSES.find(([cause]) => cause.test(message.replace(path, ''))) ?? [];
  return new InputError(`Cannot open ${quote(path)}: ${problem}.`, remedy);
}

/**
 * Closes a port once its device has gone. serialport sees that only while it is waiting for data:
 * at any other moment its reads give no bytes, and it retries them forever. A terminal that
 * has been hung up fails every ioctl, so it no longer passes for one.
 */
function closeOnHangUp(port: SerialPort): SerialPort {
  if (process.platform === 'win32') return port;
  const timer = setInterval(() => {
    const { fd } = port.port as { fd?: number | null };
    if (port.isOpen && typeof fd === 'number' && !isatty(fd)) port.close(() => undefined);
  }, PROBE_MS).unref();
  return port.once('close', () => clearInterval(timer));
}

interface PortListener {
  line(text: string): void;
  /** The port has closed, by `close` or because the cable is out. */
  closed(): void;
}

export async function openSerial(path: string, baudRate: number): Promise<SerialPort> {
  const { SerialPort } = await import('serialport');
  try {
    const port = new SerialPort({ path, baudRate, autoOpen: false });
    await new Promise<void>((resolve, reject) =>
      port.open((error) => (error ? reject(error) : resolve())),
    );
    // A failed read or write closes the port too, and that is what is reported.
    return closeOnHangUp(port.on('error', () => undefined));
  } catch (error) {
    throw openingError(path, error);
  }
}

/** Opens a bridge's port, and reads it as lines. */
export async function openPort(path: string, listener: PortListener): Promise<SerialPort> {
  const { ReadlineParser } = await import('@serialport/parser-readline');
  const port = await openSerial(path, BAUD_RATE);
  const parser = port.pipe(new ReadlineParser({ encoding: 'latin1' }));
  parser.on('data', (text: string) => listener.line(text));
  port.on('data', () => {
    if (parser.buffer.length > MAX_NOISE_BYTES) parser.buffer = Buffer.alloc(0);
  });
  return port.once('close', () => listener.closed());
}

export function closePort(port: SerialPort): Promise<void> {
  return new Promise((resolve) => port.close(() => resolve()));
}
