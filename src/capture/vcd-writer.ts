import type { Bus, Probe } from '../i2c/bus.js';
import type { Unsubscribe } from '../sim/emitter.js';
import type { Net } from '../sim/net.js';
import { packed, rounded, VcdText } from './vcd-text.js';

/** A viewer draws a real as a staircase, so a ramp is written in this many steps. */
const RAMP_STEPS = 32;
/** A decoder needs some samples after the last edge to see it. */
const TAIL_NS = 1000;

const SCL_LOW = packed('0!\n');
const SCL_HIGH = packed('1!\n');
const SDA_LOW = packed('0"\n');
const SDA_HIGH = packed('1"\n');
const REAL = packed('r');

/** One net's variable, and the part of its ramp that has not been written yet. */
class Real {
  /** When the ramp's next step is. */
  dueNs = Infinity;
  written = NaN;
  private stepNs = 0;
  private endNs = 0;
  private endValue = 0;
  private slope = 0;

  /** What follows its value on a line, packed four characters to a word. */
  readonly ending: Int32Array;
  readonly endingLength: number;

  constructor(
    ending: string,
    readonly net: Net,
  ) {
    this.ending = Int32Array.from(ending.match(/.{1,4}/gs) ?? [], packed);
    this.endingLength = ending.length;
  }

  /** Notes the net's present segment, which it will have forgotten once it next changes. */
  follow(): void {
    const { net } = this;
    ({ endNs: this.endNs, endValue: this.endValue, slope: this.slope } = net);
    this.stepNs = Math.ceil((net.endNs - net.clock.now) / RAMP_STEPS);
    this.dueNs = net.ramping ? net.clock.now + this.stepNs : Infinity;
  }

  /** The value at `dueNs`, which then moves on. */
  step(): number {
    const leftNs = this.endNs - this.dueNs;
    this.dueNs = leftNs > 0 ? this.dueNs + Math.min(this.stepNs, leftNs) : Infinity;
    return this.endValue - this.slope * leftNs;
  }
}

/**
 * Streams a run as a value change dump in nanoseconds: the wires `scl` and `sda`, and a real for
 * each net. It only listens, so it does not change the run.
 */
export class VcdWriter implements Probe {
  private readonly text: VcdText;
  private writtenNs = -1;
  private sclWord = 0;
  private sdaWord = 0;
  /** The earliest step of any ramp. */
  private dueNs = Infinity;
  /** The nets that have lately ramped, in the order of the header. */
  private ramping: Real[] = [];
  private readonly reals: Real[];
  private readonly subscriptions: Unsubscribe[];

  /** `write` must be done with the bytes when it returns. */
  constructor(
    private readonly bus: Bus,
    nets: ReadonlyMap<string, Net>,
    write: (bytes: Uint8Array) => void,
  ) {
    this.reals = [...nets.values()].map((net, index) => new Real(` n${index}\n`, net));
    this.text = new VcdText(write);
    write(Buffer.from(header([...nets.keys()])));
    this.scl(bus.clock.now, bus.scl);
    this.sda(bus.clock.now, bus.sda);
    for (const real of this.reals) this.netChanged(real);
    this.subscriptions = this.reals.map((real) => real.net.changed.on(() => this.netChanged(real)));
    bus.probe = this;
  }

  /** Stops listening, and writes the rest. */
  end(): void {
    for (const unsubscribe of this.subscriptions) unsubscribe();
    this.bus.probe = undefined;
    const { clock, lastEdgeNs } = this.bus;
    this.catchUp(clock.now);
    this.moveTo(Math.max(clock.now, lastEdgeNs + TAIL_NS));
    this.text.flush();
  }

  scl(timeNs: number, high: boolean): void {
    const word = high ? SCL_HIGH : SCL_LOW;
    if (word !== this.sclWord) this.addEdge(timeNs, (this.sclWord = word));
  }

  sda(timeNs: number, high: boolean): void {
    const word = high ? SDA_HIGH : SDA_LOW;
    if (word !== this.sdaWord) this.addEdge(timeNs, (this.sdaWord = word));
  }

  private addEdge(timeNs: number, word: number): void {
    if (this.dueNs <= timeNs) this.catchUp(timeNs);
    this.moveTo(timeNs);
    this.text.word(word, 3);
  }

  private netChanged(real: Real): void {
    this.catchUp(this.bus.clock.now);
    this.addValue(this.bus.clock.now, real, real.net.value);
    real.follow();
    if (real.dueNs === Infinity) return;
    this.dueNs = Math.min(this.dueNs, real.dueNs);
    if (!this.ramping.includes(real))
      this.ramping = this.reals.filter(({ dueNs }) => dueNs !== Infinity);
  }

  /** Writes the steps of ramps up to a time, in order. */
  private catchUp(untilNs: number): void {
    while (this.dueNs <= untilNs) {
      const timeNs = this.dueNs;
      this.dueNs = Infinity;
      for (let at = 0; at < this.ramping.length; at++) {
        const real = this.ramping[at] as Real;
        if (real.dueNs === timeNs) this.addValue(timeNs, real, real.step());
        if (real.dueNs < this.dueNs) this.dueNs = real.dueNs;
      }
    }
  }

  private addValue(timeNs: number, real: Real, value: number): void {
    const { text } = this;
    const shown = rounded(value);
    if (shown === real.written) return;
    real.written = shown;
    this.moveTo(timeNs);
    text.word(REAL, 1);
    text.decimal(shown);
    for (let word = 0, left = real.endingLength; left > 0; left -= 4)
      text.word(real.ending[word++] as number, Math.min(left, 4));
  }

  private moveTo(timeNs: number): void {
    if (timeNs !== this.writtenNs) this.text.time((this.writtenNs = timeNs));
  }
}

/** It has no $date, so that one run gives the same bytes every time. */
function header(names: readonly string[]): string {
  const reals = names.map(
    (name, index) => `$var real 64 n${index} ${name.replace(/[^\w.+-]/g, '_')} $end\n`,
  );
  return `$version biastwin $end
$timescale 1 ns $end
$scope module board $end
$var wire 1 ! scl $end
$var wire 1 " sda $end
${reals.join('')}$upscope $end
$enddefinitions $end
`;
}
