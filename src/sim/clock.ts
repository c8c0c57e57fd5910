import { InputError } from './errors.js';

/** A board that rings this many alarms with no external stimulus is oscillating. */
const MAX_RINGS_WITHOUT_STIMULUS = 100_000;

export function feedbackError(): InputError {
  return new InputError(
    'The board never settles: its nets form a feedback loop that oscillates.',
    'Look for an output that is wired back to a pin that switches or supplies it.',
  );
}

/** A timer that can be set again and again. */
export class Alarm {
  atNs = Infinity;
  /** The alarm that rings after this one. */
  next: Alarm | undefined = undefined;

  constructor(
    private readonly clock: Clock,
    readonly ring: () => void,
    /** An observer's alarm is not part of the board, so it does not keep the board from settling. */
    readonly observer: boolean,
    /** It only ends a ramp, so it neither reads nor moves the bus's wires. */
    readonly endsRamp = false,
  ) {}

  get pending(): boolean {
    return this.atNs !== Infinity;
  }

  /** Replaces any earlier setting. `Infinity` cancels; a time in the past means now. */
  at(timeNs: number): void {
    if (this.atNs !== Infinity) this.clock.remove(this);
    if (timeNs === Infinity) return;
    this.atNs = timeNs < this.clock.now ? this.clock.now : timeNs;
    this.clock.insert(this);
  }

  after(delayNs: number): void {
    this.at(this.clock.now + delayNs);
  }

  cancel(): void {
    this.at(Infinity);
  }
}

/**
 * Virtual time, in whole nanoseconds. Alarms for one instant ring first in, first out. Whoever
 * moves `now` compares it with `nextNs`, and calls `ringNext` for each alarm that it passes.
 */
export class Clock {
  now = 0;
  nextNs = Infinity;
  /** True inside an alarm, where time must not be moved. */
  ringing = false;
  /** A count of the stimuli, which distinguishes several in one instant. */
  stimuli = 0;
  // A sorted list: a board has only a few alarms pending at once.
  private first: Alarm | undefined = undefined;
  private ringsSinceStimulus = 0;

  /** An alarm for a timer or a threshold of the board. */
  alarm(ring: () => void): Alarm {
    return new Alarm(this, ring, false);
  }

  /** An alarm for the end of a ramp. */
  rampAlarm(ring: () => void): Alarm {
    return new Alarm(this, ring, false, true);
  }

  /** An alarm for something that watches or drives the board from outside. */
  observerAlarm(ring: () => void): Alarm {
    return new Alarm(this, ring, true);
  }

  /** When the next ramp or timer of the board ends; `Infinity` once it has settled. */
  get nextActivityNs(): number {
    let alarm = this.first;
    while (alarm?.observer) alarm = alarm.next;
    return alarm?.atNs ?? Infinity;
  }

  /** Records an external stimulus, which restarts the check for oscillation. */
  provoke(): void {
    this.ringsSinceStimulus = 0;
    this.stimuli++;
  }

  ringNext(): void {
    const alarm = this.first;
    if (!alarm) return;
    if (!alarm.observer && ++this.ringsSinceStimulus > MAX_RINGS_WITHOUT_STIMULUS)
      throw feedbackError();
    this.now = alarm.atNs;
    this.remove(alarm);
    this.ringing = true;
    try {
      alarm.ring();
    } finally {
      this.ringing = false;
    }
  }

  /** Rings the alarms up to `timeNs`, for as long as they only end ramps. */
  endRampsUpTo(timeNs: number): void {
    while (this.nextNs <= timeNs && this.first?.endsRamp) this.ringNext();
  }

  insert(alarm: Alarm): void {
    let before: Alarm | undefined;
    let after = this.first;
    while (after && after.atNs <= alarm.atNs) {
      before = after;
      after = after.next;
    }
    alarm.next = after;
    this.link(before, alarm);
  }

  remove(alarm: Alarm): void {
    let before: Alarm | undefined;
    for (let other = this.first; other && other !== alarm; other = other.next) before = other;
    this.link(before, alarm.next);
    alarm.atNs = Infinity;
  }

  private link(before: Alarm | undefined, alarm: Alarm | undefined): void {
    if (before) {
      before.next = alarm;
    } else {
      this.first = alarm;
      this.nextNs = alarm ? alarm.atNs : Infinity;
    }
  }
}

/** An observer's alarm that rings only after all of the board's events of that instant. */
export function endOfInstantAlarm(clock: Clock, ring: () => void): Alarm {
  const alarm = clock.observerAlarm(() => {
    if (clock.nextActivityNs === clock.now) alarm.after(0);
    else ring();
  });
  return alarm;
}
