import { STANDARD_SPIKE_NS } from '../i2c/monitor.js';
import type { Transaction } from '../i2c/transaction.js';
import { isInputError } from '../sim/errors.js';
import { LevelDecoder, SCL, SDA } from './level-decoder.js';
import { type Changes, changesOf, GAP, type Waveform } from './waveform.js';

/** Two channels, by their place in a waveform. */
export interface Pair {
  readonly scl: number;
  readonly sda: number;
}

/** This many good messages settle it, and the rest of a long capture is not read twice. */
const ENOUGH_MESSAGES = 500;
/** This many more broken messages than good ones, and a pair is not decoded any further. */
const GIVE_UP_MESSAGES = 20_000;
/** A pair that fits less well than this share of the best is a coincidence, not a second bus. */
const SECOND_BUS_FIT = 0.6;

/** Decodes a pair of channels as if it were the bus, and counts how well that goes. */
class Trial {
  good = 0;
  broken = 0;
  /** STARTs with no clock, before any message that has one: a rising supply makes these. */
  private noise = 0;
  private goodClocks = 0;
  private otherClocks = 0;
  private readonly decoder: LevelDecoder;
  private levels = NaN;

  constructor(
    readonly pair: Pair,
    private readonly sclBit: number,
    private readonly sdaBit: number,
    spikeNs: number,
  ) {
    this.decoder = new LevelDecoder(spikeNs, (transaction) => this.score(transaction));
  }

  add({ count, timesNs, levels }: Changes): void {
    if (this.noise + this.broken - this.good > GIVE_UP_MESSAGES) return;
    for (let index = 0; index < count; index++) {
      const all = levels[index] ?? GAP;
      const ours =
        all === GAP ? GAP : ((all >> this.sclBit) & 1) * SCL + ((all >> this.sdaBit) & 1) * SDA;
      if (ours !== this.levels) this.decoder.change(timesNs[index] ?? 0, (this.levels = ours));
    }
  }

  end(): void {
    this.decoder.end();
  }

  /** The share of its clocks that fell in good messages. A free-running clock scores low. */
  get fit(): number {
    return this.goodClocks / (this.goodClocks + this.otherClocks + this.decoder.strayClocks);
  }

  private score({ messages, stopped }: Transaction): void {
    for (const message of messages) {
      const { frames, cut } = message;
      const address = frames[0]?.value ?? 0;
      const whole = cut === '' || (!stopped && message === messages.at(-1));
      const clocks = frames.length * 9 + cut.length + 1;
      // A line that stays still beside a clock looks like an address of all zeros or all ones.
      if (clocks === 1 && this.good + this.broken === 0) {
        this.noise++;
        this.otherClocks++;
      } else if (whole && address !== 0 && address !== 0xff) {
        this.good++;
        this.goodClocks += clocks;
      } else {
        this.broken++;
        this.otherClocks += clocks;
      }
    }
  }
}

/** Those of `pairs` that behave as an I²C bus does. */
export async function pairsThatDecode(
  waveform: Waveform,
  pairs: readonly Pair[],
  spikeNs = STANDARD_SPIKE_NS,
  onProgress?: (share: number) => void,
): Promise<Pair[]> {
  const picked = [...new Set(pairs.flatMap(({ scl, sda }) => [scl, sda]))];
  const trials = pairs.map(
    (pair) => new Trial(pair, picked.indexOf(pair.scl), picked.indexOf(pair.sda), spikeNs),
  );
  const passed = (): Trial[] => trials.filter(({ good, broken }) => good > broken);
  try {
    for await (const changes of changesOf(waveform, picked)) {
      for (const trial of trials) trial.add(changes);
      if (passed().some(({ good }) => good >= ENOUGH_MESSAGES)) break;
      onProgress?.(changes.progress);
    }
  } catch (error) {
    // If what comes before the damage is enough, it is decoded, and the damage is reported then.
    if (!isInputError(error) || passed().length === 0) throw error;
  }
  for (const trial of trials) trial.end();
  const best = Math.max(...passed().map(({ fit }) => fit));
  return passed().flatMap(({ fit, pair }) => (fit >= best * SECOND_BUS_FIT ? pair : []));
}
