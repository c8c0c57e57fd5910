/**
 * An analyser records even a spike that no chip would see as a whole sample, if it happens to
 * sample during it. Such a spike is told from a clock by its shape: both wires move in the one
 * sample, SCL is back in the next, and the bus's real low times are many samples long.
 */
import { formatTime, plural } from '../sim/units.js';
import { SCL, SDA } from './level-decoder.js';
import { Changes, GAP } from './waveform.js';

/** Each of so many low times before a glitch must be at least so many samples. */
const LOWS_BEFORE = 9;
const MIN_LOW_SAMPLES = 8;
/** This many changes hold that many low times. */
const ENOUGH_CHANGES = 128;

function hasOneSamplePulse({ count, timesNs, levels }: Changes, sampleNs: number): boolean {
  const longestNs = 1.5 * sampleNs;
  let moved = 0;
  for (let at = 1, last = levels[0] as number; at < count; at++) {
    const now = levels[at] as number;
    const movedAgain = moved & (now ^ last);
    // One test, since whether SCL moved twice in a row depends on the data and is not predictable.
    const widthNs = (timesNs[at] as number) - (timesNs[at - 1] as number);
    if (widthNs + (~movedAgain & 1) * longestNs < longestNs) return true;
    moved = now ^ last;
    last = now;
  }
  return false;
}

class GlitchFilter {
  readonly out = new Changes();
  count = 0;
  firstNs = NaN;
  private levels = GAP;
  private fellNs = NaN;
  /** How many low times in a row have been long. */
  private longLows = 0;
  /** A change that the next will show to be a glitch, or not. */
  private held: { timeNs: number; levels: number } | undefined = undefined;

  constructor(private readonly sampleNs: number) {}

  addAll(changes: Changes): void {
    const { count, timesNs, levels } = changes;
    const tail = count - ENOUGH_CHANGES;
    const isClean = tail > 2 && (changes.isClean || !hasOneSamplePulse(changes, this.sampleNs));
    this.out.isClean = isClean;
    for (let at = 0; at < count; at++) {
      // Only the ends of such a batch bear on a glitch in the batch before or after.
      if (isClean && at === 2) {
        this.flush();
        this.out.addRange(changes, at, tail);
        this.levels = GAP;
        at = tail;
      }
      this.add(timesNs[at] ?? 0, levels[at] ?? GAP);
    }
  }

  private add(timeNs: number, levels: number): void {
    const { held, sampleNs } = this;
    if (held && levels !== GAP && levels & SCL && timeNs - held.timeNs < 1.5 * sampleNs) {
      if (this.count++ === 0) this.firstNs = held.timeNs;
      this.held = undefined;
    }
    this.flush();
    const bothMove = levels !== GAP && (levels ^ this.levels) === (SCL | SDA);
    if (bothMove && !(levels & SCL) && this.longLows >= LOWS_BEFORE) this.held = { timeNs, levels };
    else this.pass(timeNs, levels);
  }

  flush(): void {
    if (this.held) this.pass(this.held.timeNs, this.held.levels);
    this.held = undefined;
  }

  private pass(timeNs: number, levels: number): void {
    const moved = levels ^ this.levels;
    if (levels === GAP || this.levels === GAP) [this.longLows, this.fellNs] = [0, NaN];
    else if (moved & SCL && levels & SCL)
      this.longLows =
        timeNs - this.fellNs >= MIN_LOW_SAMPLES * this.sampleNs ? this.longLows + 1 : 0;
    else if (moved & SCL) this.fellNs = timeNs;
    this.levels = levels;
    this.out.add(timeNs, levels);
  }
}

export async function* withoutGlitches(
  edges: AsyncGenerator<Changes>,
  sampleNs: number,
  notes: Set<string>,
): AsyncGenerator<Changes> {
  const filter = new GlitchFilter(sampleNs);
  const { out } = filter;
  try {
    for await (const changes of edges) {
      filter.addAll(changes);
      Object.assign(out, { endNs: changes.endNs, progress: changes.progress });
      yield out;
      out.count = 0;
    }
  } catch (error) {
    filter.flush();
    yield out;
    throw error;
  }
  filter.flush();
  yield out;
  if (filter.count === 0) return;
  notes.add(
    `Left out ${plural(filter.count, 'spike')} of one sample on SCL, first at ` +
      `${formatTime(filter.firstNs)}, as noise: SDA moved in the same sample. --spike 50ns keeps them.`,
  );
}
