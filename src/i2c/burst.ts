import type { Bus, Probe } from './bus.js';
import type { MasterTiming } from './master.js';

/** Tells a probe the edges of clocks that carry the low `count` of `bits`. */
function show(
  probe: Probe,
  firstFallNs: number,
  bits: number,
  count: number,
  { lowNs, dataHoldNs }: MasterTiming,
  periodNs: number,
): void {
  for (let left = count, fallNs = firstFallNs; left > 0; fallNs += periodNs) {
    probe.scl(fallNs, false);
    probe.sda(fallNs + dataHoldNs, ((bits >> --left) & 1) === 1);
    probe.scl(fallNs + lowNs, true);
  }
}

/**
 * Plays the master's clocks while nothing else is going on: no alarm is due, nobody stretches SCL
 * or watches the wires, and the timing breaks no limit. Every bit still goes to the decoder, but
 * no edge needs to be held in the spike filter or measured. `Master.clock` gives the same result.
 */
export class Burst {
  /** The bits that were on the wire in the last call of `play`, the latest lowest. */
  seen = 0;

  constructor(private readonly bus: Bus) {}

  /**
   * Plays as many as it can of the low `count` of `bits`, highest first, and returns how many.
   * Each clock begins with the fall of SCL, and ends when it has been high for `highNs`. It
   * stops after a NACK in one of the clocks of `acks`.
   */
  play(bits: number, count: number, acks: number, timing: MasterTiming, highNs: number): number {
    const { bus } = this;
    const { clock } = bus;
    const periodNs = timing.lowNs + highNs;
    const beganNs = clock.now;
    let fallNs = beganNs;
    this.seen = 0;
    if (fallNs + periodNs >= clock.nextNs) return 0;
    const port = bus.beginBurst(timing);
    if (port === undefined) return 0;

    const { decoder } = port;
    const { probe } = bus;
    let wire = bus.held ? 0 : bits;
    let seen = 0;
    let left = count;
    let fell = false;
    let lastFallNs = clock.nextNs - periodNs;
    do {
      const idle = port.fallsBeforeAction;
      const toAck = left - 31 + Math.clz32((acks & ((1 << left) - 1)) | 1);
      let run = idle < toAck ? idle : toAck;
      if (run > 0) {
        if (fallNs + (run - 1) * periodNs >= lastFallNs) {
          // A ramp's end and these edges cannot affect each other, so it may go first, unless
          // both are being recorded.
          if (probe === undefined) clock.endRampsUpTo(fallNs + run * periodNs);
          lastFallNs = clock.nextNs - periodNs;
          while (fallNs + (run - 1) * periodNs >= lastFallNs) run--;
        }
        decoder.clocks(wire >> (left - run), run);
      } else {
        if (left < count) bus.masterSda = ((bits >> left) & 1) === 1;
        bus.passFall(port, fallNs);
        lastFallNs = clock.nextNs - periodNs;
        fell = fallNs >= lastFallNs || bus.disturbed;
        if (fell) break;
        wire = bus.held ? 0 : bits;
        decoder.data((wire >> (left - 1)) & 1);
        decoder.sclRose();
        run = 1;
      }
      if (probe !== undefined) show(probe, fallNs, wire >> (left - run), run, timing, periodNs);
      left -= run;
      seen = (seen << run) | ((wire >> left) & ((1 << run) - 1));
      fallNs += run * periodNs;
    } while (left > 0 && fallNs < lastFallNs && (seen & (acks >> left) & 1) === 0);

    this.seen = seen;
    clock.now = fallNs;
    if (left < count) bus.endBurst(port, ((bits >> left) & 1) === 1, timing.lowNs, highNs);
    if (fell) bus.timing.sclFell();
    if (bus.clockWatchers) this.notify(beganNs, count - left, timing.lowNs, highNs, fell);
    return count - left;
  }

  /** `fell`: SCL fell once more after the whole clocks. */
  private notify(
    fallNs: number,
    count: number,
    lowNs: number,
    highNs: number,
    fell: boolean,
  ): void {
    const { clockWatchers = [], clock } = this.bus;
    for (const watcher of clockWatchers) {
      if (count > 0) watcher.clocks(fallNs, count, lowNs, highNs);
      if (fell) watcher.scl(false, clock.now);
    }
  }
}
