import type { Board } from '../../board/board.js';
import type { Verdict } from '../../board/verdict.js';
import { Emitter } from '../../sim/emitter.js';
import { InputError } from '../../sim/errors.js';
import type { Client, Control, Controllable } from './control.js';
import type { Job } from './job.js';
import { RunsClient } from './runs-client.js';

/** What only the owner of the runs can do. The first two resolve once `Runs` has been told. */
export interface RunOwner {
  /** Ends the run under way. */
  finish(): Promise<void>;
  /** Begins a run on the NVM of the one that has ended. */
  restart(): Promise<void>;
  /** Throws if there can be no other run. */
  checkRestart(): void;
  /** The lines of a recording of the run that has ended. */
  recording(): readonly string[];
}

/** A twin that outlives its runs. Clients stay connected while one ends and the next begins. */
export class Runs implements Controllable {
  /** A run has begun, on a new board. */
  readonly newRuns = new Emitter();
  /** The run's lines will be played no further. */
  readonly ending = new Emitter();
  /** Set from the end of a run until the next begins. */
  verdict: Verdict | undefined = undefined;
  /** Set while a run is being ended or begun. */
  changing: Promise<unknown> | undefined = undefined;
  private present: Control | undefined = undefined;

  constructor(private readonly owner: RunOwner) {}

  get control(): Control {
    if (!this.present) throw new Error('No run has begun.');
    return this.present;
  }

  get board(): Board {
    return this.control.board;
  }

  begin(control: Control): void {
    this.present = control;
    this.verdict = undefined;
    this.newRuns.emit();
  }

  connect(): Client {
    return new RunsClient(this);
  }

  /** A job that the end of a run finds waiting is dropped. */
  start(job: Job): void {
    this.control.start(job);
  }

  /** Ends the run, unless it has ended. */
  async finish(): Promise<Verdict | undefined> {
    await this.change(() => this.end());
    return this.verdict;
  }

  reset(): Promise<void> {
    this.owner.checkRestart();
    return this.change(() => this.end().then(() => this.owner.restart()));
  }

  recording(): readonly string[] {
    if (this.verdict) return this.owner.recording();
    throw new InputError('The run has not ended.', 'Send verdict first.');
  }

  private async end(): Promise<void> {
    if (this.verdict) return;
    this.ending.emit();
    this.control.close();
    await this.owner.finish();
  }

  private async change(action: () => Promise<void>): Promise<void> {
    const done = (this.changing = action());
    await done.finally(() => (this.changing = undefined));
  }
}
