import { setImmediate as turn } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { Board } from '../../src/board/board.js';
import { Control } from '../../src/run/control/control.js';
import { Runs } from '../../src/run/control/runs.js';
import { Run } from '../../src/run/run.js';
import { planOf } from '../../src/run/twin.js';

const TURN_MS = 0.01;

/** A wall clock that moves only when a test moves it, so that a busy machine changes nothing. */
export class FakeTimers {
  wallMs = 1000;
  readonly pending = new Set<{ dueMs: number; action: () => void }>();

  nowMs = () => this.wallMs;

  after(delayMs, action) {
    const timer = { dueMs: this.wallMs + delayMs, action };
    this.pending.add(timer);
    return () => void this.pending.delete(timer);
  }

  soon(action) {
    return this.after(TURN_MS, action);
  }

  /** Runs the next timer, if it is due by then. */
  step(untilMs = Infinity) {
    const [next] = [...this.pending].sort((a, b) => a.dueMs - b.dueMs);
    if (!next || next.dueMs > untilMs) return false;
    this.pending.delete(next);
    this.wallMs = Math.max(this.wallMs, next.dueMs);
    next.action();
    return true;
  }

  run(durationMs) {
    const endMs = this.wallMs + durationMs;
    while (this.step(endMs));
    this.wallMs = Math.max(this.wallMs, endMs);
  }
}

/** One that leaps to its next timer at each turn of the event loop. Work takes a little time too. */
export class RunningTimers extends FakeTimers {
  nowMs = () => (this.wallMs += TURN_MS);

  after(delayMs, action) {
    setImmediate(() => this.step());
    return super.after(delayMs, action);
  }
}

/** Puts a board under remote control, on a fake wall clock that runs by itself. */
export function controlOf(board, options = {}) {
  const errors = [];
  const onError = (error) => errors.push(error);
  const control = new Control(board, {
    pace: 'virtual',
    timers: new RunningTimers(),
    onError,
    ...options,
  });
  onTestFinished(() => control.close());
  return { control, errors };
}

/** Sends lines together, and gives their replies. */
export function speaker(client) {
  const say = (...lines) => Promise.all(lines.map((line) => client.send(line)));
  return Object.assign(say, { close: () => client.close(), stop: () => client.stop() });
}

/** A board under remote control, in this process. */
export function controlled(part = 'MAX8738', pace = 'virtual', settings = {}, options = {}) {
  const board = new Board(planOf(part, {}), settings);
  const { control, errors } = controlOf(board, { pace, ...options });
  const talk = () => speaker(control.connect());
  return { board, control, errors, talk, say: talk() };
}

/** A twin that goes from run to run, as `serve` has it. */
export function served(part = 'MAX8738', { pace = 'virtual', ...more } = {}) {
  const errors = [];
  let run;
  function begin(nvm?) {
    run = new Run({ plan: planOf(part, {}), settings: { nvm } });
    runs.begin(
      controlOf(run.board, { pace, version: '1.0', onError: (error) => errors.push(error) })
        .control,
    );
  }
  const runs = new Runs({
    finish: () => turn().then(() => void (runs.verdict = run.finish().verdict)),
    restart: () => turn().then(() => begin(run.board.nvm)),
    checkRestart: () => undefined,
    recording: () => ['board MAX8738'],
    ...more,
  });
  begin();
  const talk = () => speaker(runs.connect());
  return { runs, errors, talk, say: talk() };
}
