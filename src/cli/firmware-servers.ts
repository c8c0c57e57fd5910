/** The control socket and the live page of a command that runs one firmware once. */
import { once } from 'node:events';
import { Option } from 'commander';
import { stderr } from '../report/terminal.js';
import type { Control } from '../run/control/control.js';
import { InputError } from '../sim/errors.js';
import { openServers, type Servers, type ServerFlags } from './servers.js';

export interface LiveFlags extends ServerFlags {
  readonly realTime?: boolean;
  readonly serve?: boolean;
  readonly waitForPage?: boolean;
}

export const waitForPageOption = (): Option =>
  new Option(
    '--wait-for-page',
    'as --serve, but start once the page is open, and keep the page up until Ctrl-C',
  ).implies({ serve: true });

export class FirmwareServers {
  private servers: Servers | undefined = undefined;

  /** Ctrl-C aborts `signal`. */
  constructor(
    private readonly flags: LiveFlags,
    private readonly signal: AbortSignal,
  ) {}

  /** Call it before the firmware starts. Without a `title` there is no page. */
  async open(control: Control, title: string | undefined, announce: boolean): Promise<Servers> {
    const page = title === undefined ? undefined : { title };
    const servers = (this.servers = await openServers(control, this.flags, page));
    if (announce) stderr.line(JSON.stringify(servers.addresses));
    if (!this.flags.waitForPage) return servers;
    stderr.line(`Open ${servers.addresses.url}. The firmware starts once the page is open.`);
    await Promise.race([servers.viewed, this.interrupted()]);
    if (!this.signal.aborted) return servers;
    throw new InputError('No page was opened, so nothing was run.', 'Open it before Ctrl-C.');
  }

  /** Waits for the run, and closes the ports. Open pages are told how it ended. */
  async closeAfter(run: Promise<void>): Promise<void> {
    try {
      await run;
    } catch (error) {
      await this.servers?.close(error);
      throw error;
    }
    if (this.flags.waitForPage && !this.signal.aborted) {
      stderr.line('The run is over. The page stays up until Ctrl-C.');
      await this.interrupted();
    }
    await this.servers?.close();
  }

  private async interrupted(): Promise<void> {
    stderr.flush();
    if (!this.signal.aborted) await once(this.signal, 'abort');
  }
}
