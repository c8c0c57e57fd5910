/** What `serve` does: one run after another, while its ports stay open. */
import { nodeTimers } from '../adapters/timers.js';
import type { Board } from '../board/board.js';
import type { Settings } from '../board/settings.js';
import { packageVersion } from '../files/package.js';
import { stderr, stdout } from '../report/terminal.js';
import { Control } from '../run/control/control.js';
import type { RemoteBus } from '../run/control/remote-bus.js';
import { type RunOwner, Runs } from '../run/control/runs.js';
import type { Ending, Target } from '../run/firmware.js';
import type { Setup } from '../run/setup.js';
import { InputError } from '../sim/errors.js';
import { openServers, type Servers, type ServerFlags } from './servers.js';
import type { RunFlags, Session } from './session.js';
import { Deferred, Shutdown } from './shutdown.js';

export interface ServeFlags extends RunFlags, ServerFlags {
  readonly virtual?: boolean;
  readonly page: boolean;
  readonly keepRecording?: boolean;
  readonly untilEof?: boolean;
  readonly bridge?: string;
  readonly stretch?: boolean;
  readonly busPirate?: string;
  readonly oldBusPirate?: boolean;
}

interface Port {
  close(): Promise<void>;
}

export const SIMULATED = 'simulated';

const onNotice = (text: string): void => stderr.line(`biastwin: ${text}`);

export function checkServeFlags(flags: ServeFlags): void {
  const { bridge, stretch, busPirate, oldBusPirate, virtual } = flags;
  if (stretch && bridge === undefined)
    throw new InputError('--stretch is a mode of the bridge.', 'Give --bridge PORT with it.');
  if (oldBusPirate && busPirate === undefined)
    throw new InputError('--old-bus-pirate names no port.', 'Give --bus-pirate PATH with it.');
  if (virtual && bridge !== undefined && bridge !== SIMULATED)
    throw new InputError('A real bridge keeps real time.', 'Leave out --virtual.');
}

export class Service implements RunOwner {
  private readonly runs = new Runs(this);
  private readonly shutdown: Shutdown;
  private servers: Servers | undefined = undefined;
  private busPirate: Port | undefined = undefined;
  private recorded: string[] = [];
  /** The `verdict` and the `reset` that a client is waiting for. */
  private finishing: Deferred | undefined = undefined;
  private restarting: Deferred | undefined = undefined;

  constructor(
    private readonly flags: ServeFlags,
    private readonly session: Session,
    private readonly setup: Setup,
  ) {
    this.shutdown = new Shutdown(flags.untilEof ?? false);
  }

  async serve(): Promise<void> {
    const { runs, shutdown } = this;
    const firmware = { title: 'serve', run: (target: Target) => this.run(target) };
    let failure: unknown;
    try {
      for (let variation: Settings = {}; ; variation = { nvm: runs.board.nvm }) {
        runs.verdict = await this.session.play(this.setup, firmware, { variation });
        stdout.flush();
        this.finishing?.resolve();
        this.finishing = undefined;
        await shutdown.until(() => this.restarting !== undefined);
        if (shutdown.requested) return;
      }
    } catch (error) {
      failure = error;
      throw error;
    } finally {
      shutdown.close();
      await this.busPirate?.close();
      await this.servers?.close(failure);
    }
  }

  finish(): Promise<void> {
    this.shutdown.wake();
    return (this.finishing = new Deferred()).promise;
  }

  restart(): Promise<void> {
    this.shutdown.wake();
    return (this.restarting = new Deferred()).promise;
  }

  checkRestart(): void {
    const flag = (['record', 'vcd', 'golden'] as const).find((name) => this.flags[name]);
    if (flag) throw new InputError(`--${flag} is for one run.`, 'Start the twin without it.');
  }

  recording(): readonly string[] {
    if (this.flags.keepRecording) return this.recorded;
    throw new InputError('This twin keeps no recording.', 'Start it with --keep-recording.');
  }

  private async run(target: Target): Promise<Ending> {
    const { flags, shutdown } = this;
    const { board } = target;
    if (flags.keepRecording) await this.record(board);
    const remote = flags.bridge === SIMULATED ? await this.simulateBridge(board) : undefined;
    // A bridge has the real master's clock, and moves time by that.
    const realPace = flags.bridge === undefined ? 'wall' : 'follow';
    const control = new Control(board, {
      pace: flags.virtual || remote ? 'virtual' : realPace,
      timers: nodeTimers,
      version: packageVersion(),
      held: true,
      remote,
      onError: shutdown.fail,
    });
    let bridge: Port | undefined = remote;
    try {
      const first = this.servers === undefined;
      this.runs.begin(control);
      if (first) await this.openPorts();
      else this.servers?.show(board);
      bridge ??= await this.attachBridge(board);
      control.begin();
      if (first) this.announce();
      this.restarting?.resolve();
      this.restarting = undefined;
      await shutdown.until(() => this.finishing !== undefined);
    } finally {
      control.close();
      await bridge?.close();
    }
    // The rest of a scenario is played at once, and that may have no end.
    if (target.stimuliPending && shutdown.requested) shutdown.release();
    return { how: 'ended' };
  }

  private async record(board: Board): Promise<void> {
    const { Recorder } = await import('../trace/record/recorder.js');
    const lines: string[] = (this.recorded = []);
    const recorder = new Recorder(board, board.plan.source, (line) => lines.push(line));
    board.finished.on(() => recorder.end());
  }

  private async openPorts(): Promise<void> {
    const { flags, runs } = this;
    const virtual = runs.control.pace === 'virtual';
    this.servers = await openServers(runs, flags, flags.page ? { virtual } : undefined);
    if (flags.busPirate === undefined) return;
    const { attachBusPirate } = await import('../adapters/bus-pirate/attach.js');
    const options = { oldFirmware: flags.oldBusPirate, onNotice };
    this.busPirate = await attachBusPirate(runs, flags.busPirate, options);
  }

  private announce(): void {
    const addresses = this.servers?.addresses;
    stdout.line(JSON.stringify(addresses));
    if (process.stderr.isTTY && addresses?.url)
      stderr.line(`Open ${addresses.url}. Ctrl-C ends the run.`);
  }

  private async attachBridge(board: Board): Promise<Port | undefined> {
    const { bridge, stretch } = this.flags;
    if (bridge === undefined) return undefined;
    const { attachBridge } = await import('../bridge/attach.js');
    return attachBridge(board, bridge, { stretch, onNotice, onFailure: this.shutdown.fail });
  }

  private async simulateBridge(board: Board): Promise<RemoteBus & Port> {
    const { stretch } = this.flags;
    if (board.plan.devices.length > 0 && !stretch)
      board.findings.notes.add(
        "The board's other devices were not on the simulated wires. --stretch puts them there.",
      );
    const { RemoteMaster } = await import('../bridge/simulator/remote-master.js');
    return new RemoteMaster(board, { stretch, onNotice });
  }
}
