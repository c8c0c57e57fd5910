/** What every server of the twin shares: where it listens, and who may connect. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, isIPv4, isIPv6, type Server } from 'node:net';
import { errorCode } from '../files/file-error.js';
import { InputError, messageOf, quote } from '../sim/errors.js';

export const LOOPBACK = '127.0.0.1';
export const HIGHEST_PORT = 65535;

export interface Listening {
  /** Loopback, unless given. */
  readonly host?: string;
  /** 0 picks a free one. */
  readonly port: number;
  /** What a client must know. Any address but loopback needs one. */
  readonly token?: string;
}

export const isLoopback = (host: string): boolean =>
  host.toLowerCase() === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));

export function checkAccess({ host = LOOPBACK, token }: Omit<Listening, 'port'>): void {
  if (token !== undefined && !/^[!-~]+$/.test(token)) {
    throw new InputError(
      'The token is empty, or has spaces or unusual characters in it.',
      'Use letters, digits and punctuation, such as "openssl rand -hex 16" prints.',
    );
  }
  if (token !== undefined || isLoopback(host)) return;
  throw new InputError(
    `On ${quote(host)} other machines could drive the twin, so it needs a token.`,
    'Set BIASTWIN_TOKEN or give --token, or leave --host out.',
  );
}

export function isToken(given: string, token: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(token));
}

function cannotListen(error: unknown, host: string, port: number, flag: string): InputError {
  const another = `Give ${flag} another port, or 0 for any free one.`;
  switch (errorCode(error)) {
    case 'EADDRINUSE':
      return new InputError(`Port ${port} is in use, perhaps by another twin.`, another);
    case 'EACCES':
      return new InputError(`This user may not listen on port ${port}.`, another);
    default:
      return new InputError(
        `Cannot listen on ${quote(host)}: ${messageOf(error)}.`,
        "Give --host one of this machine's addresses.",
      );
  }
}

/** Gives the address to connect to, as HOST:PORT. `flag` is the one that chose the port. */
export async function listen(server: Server, where: Listening, flag: string): Promise<string> {
  const { host = LOOPBACK, port } = where;
  checkAccess(where);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw cannotListen(error, host, port, flag);
  }
  const { address, port: bound } = server.address() as AddressInfo;
  if (address === '0.0.0.0' || address === '::') return `${LOOPBACK}:${bound}`;
  return `${isIPv6(address) ? `[${address}]` : address}:${bound}`;
}
