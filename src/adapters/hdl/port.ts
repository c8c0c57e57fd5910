import type { Output } from './wire.js';

/** An instance of one of the modules in native/hdl/biastwin.sv. */
export interface Port {
  /** What the module gives the design now. */
  readonly output: Output;
  /** When it must be updated again, besides at the board's own events. */
  readonly nextNs: number;
  /** What was wrong with it, now that the simulation is over. */
  finalError?(): WiringError | undefined;
}

/** A mistake in the design or its testbench, after which the run would mean nothing. */
export class WiringError extends Error {
  override readonly name = 'WiringError';

  /** `brief` has no time in it, so that a sweep can group the cases that share it. */
  constructor(
    readonly brief: string,
    problem: string,
  ) {
    super(problem);
  }
}
