import type { Ending, Target } from '../../run/firmware.js';
import { InputError } from '../../sim/errors.js';
import { formatTime } from '../../sim/units.js';
import { type Answer, protocolError, Op, type Request, Status } from '../linux/wire.js';
import { WiringError } from './port.js';
import { type RunTime, Simulation } from './simulation.js';

/** In the order of biastwin_ending. */
const FAILURES = [
  undefined,
  'The testbench called $fatal, $error or $stop',
  'A cocotb test failed',
];

const endingOf = ({ brief, message }: WiringError): Ending => ({
  how: 'crashed',
  brief,
  problem: message,
});

/** The simulations of one program: as a rule one, but a script may run several in turn. */
export class Testbench {
  /** The design is connected to SCL and SDA. */
  usedBus = false;
  private simulation: Simulation | undefined = undefined;
  private wiringError: WiringError | undefined = undefined;
  private failure: string | undefined = undefined;
  private readonly notes: string[] = [];

  constructor(
    private readonly target: Target,
    private readonly runTime: RunTime & { end(ending: Ending): void },
  ) {}

  /** The board's time at the simulator's time 0. */
  get originNs(): number {
    return this.simulation?.originNs ?? this.target.board.clock.now;
  }

  /** Passes a request from the rest of the program, unless it would move the simulator's time. */
  allow(request: Request): Request {
    if (!this.simulation || request.op < Op.transfer) return request;
    throw new InputError(
      'The program used /dev/i2c or a HAL while a simulation was running.',
      'The simulator owns time: leave the board to the testbench.',
    );
  }

  /** Undefined if the run is over. */
  answer(request: Request): Answer | undefined {
    if (request.op === Op.simulator) return { status: Status.ok };
    const simulation = this.simulationOf(request);
    try {
      if (request.op === Op.attach) simulation.attach(request);
      else if (!simulation.catchUp(request)) return undefined;
    } catch (error) {
      if (!(error instanceof WiringError)) throw error;
      this.wiringError = error;
      this.runTime.end({ ...endingOf(error), cutShort: true });
      return undefined;
    }
    this.usedBus ||= simulation.hasBus;
    if (request.op === Op.finish) this.finish(FAILURES[request.low]);
    return { status: Status.ok, reals: simulation.reply };
  }

  /** Restates how the program ended in a testbench's terms. */
  finalEnding(ending: Ending, reset: boolean): Ending {
    const { failure, simulation, usedBus } = this;
    if (reset) simulation?.release();
    else this.wiringError ??= simulation?.finalError();
    const whatToCheck = usedBus
      ? "Check that the design comes out of reset, that its address is a chip's, and that the simulation runs for long enough."
      : 'The testbench has no biastwin_i2c, and drives no pin with biastwin_drive.';
    const merged = { ...ending, whatToCheck, notes: [...this.notes, ...(ending.notes ?? [])] };
    if (this.wiringError)
      return { ...merged, ...endingOf(this.wiringError), whatToCheck: undefined };
    if (failure === undefined || ending.how === 'interrupted') return merged;
    // As Icarus ends $fatal, so that a sweep reads the same in either simulator.
    return { ...merged, how: 'gave-up', brief: 'exits with status 1', problem: failure };
  }

  private simulationOf({ op, high: port }: Request): Simulation {
    if (op === Op.attach && port === 0) this.begin();
    if (this.simulation) return this.simulation;
    throw protocolError('an edge outside a simulation');
  }

  private begin(): void {
    if (this.simulation) {
      throw new InputError(
        'A second simulation began before the first had finished.',
        'Give each its own biastwin exec.',
      );
    }
    this.simulation = new Simulation(this.target, this.runTime);
    const { now } = this.target.board.clock;
    if (now > 0) this.notes.push(`Time 0 of the simulation is ${formatTime(now)} on the board.`);
  }

  private finish(failure: string | undefined): void {
    this.wiringError ??= this.simulation?.finalError();
    this.simulation = undefined;
    if (failure)
      this.failure ??= `${failure}. The simulation ended at ${formatTime(this.target.board.clock.now)}.`;
  }
}
