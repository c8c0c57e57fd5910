/** A capture as the chips saw it: without the pulses that the addressed chip's own filter hides. */
import { type Chip, spikeFilterNs } from '../../chips/chip.js';
import { answersAt } from '../../i2c/device.js';
import { addressOf, isWhole, type Transaction } from '../../i2c/transaction.js';
import { LevelDecoder, SCL, SDA } from '../level-decoder.js';
import { Changes, GAP } from '../waveform.js';

type Edges = AsyncGenerator<Changes>;

/** A transaction with more edges than this is passed on as it is. */
const MAX_HELD = 1 << 20;

/** Holds back each transaction's edges until a filter of one width has seen its STOP. */
class Despiker {
  readonly out = new Changes();
  private timesNs: number[] = [];
  private levels: number[] = [];
  private readonly decoder: LevelDecoder;

  constructor(
    private readonly widthNs: number,
    private readonly chips: readonly Chip[],
  ) {
    this.decoder = new LevelDecoder(widthNs, (transaction) => this.close(transaction));
  }

  add({ count, timesNs, levels }: Changes): void {
    for (let index = 0; index < count; index++) {
      const [timeNs = 0, level = 0] = [timesNs[index], levels[index]];
      this.decoder.change(timeNs, level);
      this.timesNs.push(timeNs);
      this.levels.push(level);
    }
    if (this.timesNs.length > MAX_HELD) this.flush();
  }

  end(): Changes {
    this.decoder.end();
    this.flush();
    return this.out;
  }

  private close({ messages, timeNs }: Transaction): void {
    const own = messages.some((message) =>
      this.chips.some(({ parts }) => answersAt(parts.device, addressOf(message))),
    );
    if (own && messages.every(isWhole)) {
      this.remove(SCL, timeNs);
      this.remove(SDA, timeNs);
    }
    this.flush();
  }

  /** Takes out the short pulses of one wire. Those of SDA matter only while SCL is high. */
  private remove(wire: number, fromNs: number): void {
    const { timesNs, levels, widthNs } = this;
    let began: number | undefined;
    for (let at = 1; at < levels.length; at++) {
      const [before = 0, now = 0, timeNs = 0] = [levels[at - 1], levels[at], timesNs[at]];
      if (before === GAP || now === GAP || timeNs < fromNs || !((before ^ now) & wire)) continue;
      const short = began !== undefined && timeNs - (timesNs[began] ?? 0) < widthNs;
      const pulse = short ? levels.slice(began, at) : [];
      if (began === undefined || !short || (wire === SDA && !pulse.some((one) => one & SCL))) {
        began = at;
        continue;
      }
      for (const [offset, level] of pulse.entries()) levels[began + offset] = level ^ wire;
      began = undefined;
    }
  }

  private flush(): void {
    const { timesNs, levels, out } = this;
    [this.timesNs, this.levels] = [[], []];
    for (const [at, level] of levels.entries())
      if (level !== levels[at - 1]) out.add(timesNs[at] ?? 0, level);
  }
}

async function* through(edges: Edges, despiker: Despiker): Edges {
  const { out } = despiker;
  try {
    for await (const changes of edges) {
      despiker.add(changes);
      yield Object.assign(out, { endNs: changes.endNs, progress: changes.progress });
      out.count = 0;
    }
  } catch (error) {
    // What came before the damage is still played.
    yield despiker.end();
    throw error;
  }
  yield despiker.end();
}

/** `spikeNs`: the pulses that are ignored anyway, so that only wider filters need a pass. */
export function despike(edges: Edges, chips: readonly Chip[], spikeNs: number): Edges {
  const widthOf = (chip: Chip): number => (chip.slave ? spikeFilterNs(chip.config) : 0);
  return [...new Set(chips.map(widthOf))]
    .filter((widthNs) => widthNs > spikeNs)
    .reduce(
      (stream, widthNs) =>
        through(
          stream,
          new Despiker(
            widthNs,
            chips.filter((chip) => widthOf(chip) === widthNs),
          ),
        ),
      edges,
    );
}
