import { WallClock } from '../../run/control/wall-clock.js';
import { MAX_TIMER_MS, nodeTimers } from '../timers.js';
import type { Deadline } from './scheduler.js';

/**
 * Gives out turns by the wall clock, and leaves the board alone. Once a simulator owns the board's
 * time, this times the sleeps and timeouts of the simulator and of the script around it.
 */
export class RealTimeScheduler {
  private readonly wall: WallClock;
  private readonly timers = new Map<Deadline, NodeJS.Timeout>();

  constructor(nowNs: number) {
    this.wall = new WallClock({ now: nowNs }, nodeTimers);
  }

  get nowNs(): number {
    return this.wall.presentNs;
  }

  add(turn: Deadline): void {
    this.timers.delete(turn);
    const delayMs = (turn.dueNs - this.nowNs) / 1e6;
    if (delayMs <= 0) return turn.take();
    const timer = setTimeout(() => this.add(turn), Math.min(delayMs, MAX_TIMER_MS));
    this.timers.set(turn, timer);
  }

  remove(turn: Deadline): void {
    clearTimeout(this.timers.get(turn));
    this.timers.delete(turn);
  }

  close(): void {
    for (const turn of this.timers.keys()) this.remove(turn);
  }
}
