import type { Board } from '../../board/board.js';
import { PinPort } from '../../board/pin-port.js';
import { spikeFilterNs } from '../../chips/chip.js';
import { STANDARD_SPIKE_NS } from '../../i2c/monitor.js';
import type { Target } from '../../run/firmware.js';
import { InputError, isInputError } from '../../sim/errors.js';
import { formatTime } from '../../sim/units.js';
import { protocolError, type Request } from '../linux/wire.js';
import { BusPort } from './bus-port.js';
import type { Port, WiringError } from './port.js';
import { DrivePort, MeasurePort, SensePort, signalNamed } from './signal-ports.js';
import { formatBoardStatus, KINDS, parseEdges, parseInput } from './wire.js';

/** When the run stops, and how its time moves. */
export interface RunTime {
  readonly stopAtNs: number;
  /** Moves the board's time. Returns whether the run goes on. */
  advance(timeNs: number): boolean;
}

/** One run of a simulator, which owns the board's time from its own time 0. */
export class Simulation {
  readonly originNs: number;
  private readonly board: Board;
  private readonly pins: PinPort;
  private readonly filtersNs: readonly number[];
  private readonly ports: Port[] = [];
  /** By name, since simulators differ in the order of their instances. */
  private readonly drives: { readonly port: DrivePort; readonly index: number }[] = [];
  private bus: BusPort | undefined = undefined;

  constructor(
    private readonly target: Target,
    private readonly runTime: RunTime,
  ) {
    const board = (this.board = target.board);
    this.pins = new PinPort(board);
    this.originNs = board.clock.now;
    const filtersNs = board.chips.map(({ config }) => Math.max(1, spikeFilterNs(config)));
    this.filtersNs = [STANDARD_SPIKE_NS, ...filtersNs];
  }

  get hasBus(): boolean {
    return this.bus !== undefined;
  }

  /** What the simulator needs to know until it next calls. */
  get reply(): number[] {
    const { ports, filtersNs, runTime } = this;
    const status = {
      nextNs: Math.min(this.nextEventNs, runTime.stopAtNs, ...ports.map(({ nextNs }) => nextNs)),
      narrowestFilterNs: Math.min(...filtersNs),
      widestFilterNs: Math.max(...filtersNs),
      everyEdge: this.sdaMayStick,
      refused: this.bus?.refused,
    };
    const outputs = ports.map(({ output }) => output);
    return formatBoardStatus(status, outputs, this.originNs);
  }

  attach({ low, place, body }: Request): void {
    const kind = KINDS[low];
    if (!kind) throw protocolError(`a module of unknown kind ${low}`);
    const instance = `${place?.file.replace(/^TOP\./, '') ?? 'A module'} (biastwin_${kind})`;
    try {
      this.ports.push(this.open(kind, instance, body.toString().replace(/^[\0 ]+/, '')));
    } catch (error) {
      if (!isInputError(error)) throw error;
      throw new InputError(`${instance}: ${error.problem}`, error.remedy);
    }
  }

  /** Plays what the design has done since the last call. Returns whether the run goes on. */
  catchUp({ dueNs, body }: Request): boolean {
    const { bus } = this;
    for (const edge of parseEdges(body, this.ports.length)) {
      bus?.prepare(edge);
      if (!this.advance(edge.timeNs)) return false;
      bus?.take(edge);
    }
    if (!this.advance(dueNs)) return false;
    bus?.checkContention();
    for (const { port, index } of this.drives) {
      const level = parseInput(body, index);
      if (level) port.take(level);
    }
    return true;
  }

  finalError(): WiringError | undefined {
    return this.ports.map((port) => port.finalError?.()).find((error) => error);
  }

  /** Releases every pin, as a reset of the FPGA does. */
  release(): void {
    for (const { port } of this.drives) port.take('z');
  }

  /** A fault that sticks SDA begins and ends on edges that mean nothing to a chip. */
  private get sdaMayStick(): boolean {
    const { bus, faults } = this.board;
    if (bus.held && !bus.slaves.some(({ holding }) => holding)) return true;
    return faults.idle.size > 0 && [...faults.idle].some(({ kind }) => kind === 'stuck-sda');
  }

  /** An alarm that only watches must not keep alive a simulation that has nothing left to do. */
  private get nextEventNs(): number {
    const { clock } = this.board;
    return this.target.stimuliPending || this.sdaMayStick ? clock.nextNs : clock.nextActivityNs;
  }

  private advance(simulatorNs: number): boolean {
    const { now } = this.board.clock;
    const timeNs = this.originNs + simulatorNs;
    if (timeNs >= now) return this.runTime.advance(timeNs);
    throw new InputError(
      `Something moved the board on to ${formatTime(now)}, with the simulator at ${formatTime(timeNs)}.`,
      'The simulator owns time: wait in the testbench, and leave the bus to the design. A control line may get and set signals, but not wait or transfer.',
    );
  }

  private open(kind: (typeof KINDS)[number], instance: string, name: string): Port {
    const { board, pins, drives } = this;
    if (kind === 'i2c') {
      if (!this.bus) return (this.bus = new BusPort(board, pins));
      throw new InputError(
        'The board has one bus, and that is already connected.',
        'Keep one biastwin_i2c.',
      );
    }
    const signal = signalNamed(board, pins, name);
    if (kind === 'sense') return new SensePort(board, pins, signal);
    if (kind === 'measure') return new MeasurePort(signal);
    if (drives.some(({ port }) => port.signal === signal))
      throw new InputError(`${signal.name} has a biastwin_drive already.`, 'Keep one.');
    const port = new DrivePort(board, pins, signal, instance);
    drives.push({ port, index: this.ports.length });
    drives.sort((a, b) => (a.port.signal.name < b.port.signal.name ? -1 : 1));
    return port;
  }
}
