import { formatTime, plural, spellTime } from '../sim/units.js';
import { overOneSampleNs } from './channels.js';
import { SCL } from './level-decoder.js';
import { type Changes, GAP } from './waveform.js';

/** On a clock that is sampled this finely, a pulse of one sample is no clock. */
const SAMPLES_IN_A_REAL_PULSE = 3;

/** This many real pulses are counted ahead of any glitches. */
const ENOUGH_REAL = 10_000;

/** Counts the pulses of SCL that last one sample, and so are taken for clocks. */
export class GlitchCount {
  private glitches = 0;
  private real = 0;
  private firstNs = NaN;
  private lastNs = -Infinity;
  private level = GAP;

  constructor(
    private readonly sampleNs: number,
    private readonly spikeNs: number,
  ) {}

  add(changes: Changes): void {
    const { count } = changes;
    const hasEnough = this.real > 2 * this.glitches + ENOUGH_REAL && count > 4;
    if (!hasEnough || !changes.isClean) return this.scan(changes, 0, count);
    // A pulse may lie across two batches.
    this.scan(changes, 0, 3);
    this.level = (changes.levels[count - 2] as number) & SCL;
    this.scan(changes, count - 1, count);
  }

  private scan({ timesNs, levels }: Changes, from: number, to: number): void {
    for (let at = from; at < to; at++) {
      const level = (levels[at] ?? GAP) & SCL;
      if (level === this.level) continue;
      const timeNs = timesNs[at] ?? 0;
      const widthNs = timeNs - this.lastNs;
      if (widthNs >= SAMPLES_IN_A_REAL_PULSE * this.sampleNs) this.real++;
      else if (widthNs >= this.spikeNs && widthNs < 1.5 * this.sampleNs && this.glitches++ === 0)
        this.firstNs = timeNs;
      this.level = level;
      this.lastNs = timeNs;
    }
  }

  get note(): string | undefined {
    const { glitches, real, firstNs, sampleNs } = this;
    if (glitches === 0 || glitches * 2 > real) return undefined;
    return (
      `SCL has ${plural(glitches, 'pulse')} of one sample, first at ${formatTime(firstNs)}, and each ` +
      `was taken for a clock. If the analyser made them, give --spike ${spellTime(overOneSampleNs(sampleNs))}.`
    );
  }
}
