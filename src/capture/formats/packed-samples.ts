import type { Changes } from '../waveform.js';

/** This many 8-bit samples are looked at together, as the bits of one word. */
const GROUP = 32;

/** Bit `bit` of each of eight samples, which are the bytes of two words. The earliest is lowest. */
const bitOfEach = (early: number, late: number, bit: number): number =>
  // The product has those eight bits side by side in its top byte.
  Math.imul(((early >> bit) & 0x01010101) | (((late >> bit) & 0x01010101) << 4), 0x01020408) >>> 24;

/** Finds the changes of some channels in samples that have a bit for each channel. */
export class PackedSamples {
  private count = 0;
  private levels = -1;
  /** The first bytes of a sample that the next chunk completes. */
  private rest: Buffer = Buffer.alloc(0);
  /** Times a sample, this fills a 32-bit word with it; 0 if samples do not tile a word. */
  private readonly spread: number;
  private readonly wordMask: number;

  constructor(
    private readonly unitBytes: number,
    private readonly bits: readonly number[],
    private readonly sampleNs: number,
    private readonly out: Changes,
  ) {
    this.spread = { 1: 0x01010101, 2: 0x00010001, 4: 1 }[unitBytes] ?? 0;
    const mask = bits.reduce((sum, bit) => sum | (1 << bit), 0);
    this.wordMask = Math.imul(mask, this.spread);
  }

  add(chunk: Buffer): void {
    const { unitBytes, out } = this;
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    const end = bytes.length - (bytes.length % unitBytes);
    const view = new DataView(bytes.buffer, bytes.byteOffset, end);
    const grouped = unitBytes === 1 && this.bits.length === 2 ? end - (end % GROUP) : 0;
    const wasEmpty = out.count === 0;
    let hasPulse = true;
    if (grouped > 0) {
      this.addEach(bytes, view, 0, 1);
      out.reserve(grouped);
      hasPulse = this.addGroups(view, grouped) !== 0;
      this.levels = this.gather(bytes, grouped - 1);
    }
    this.addEach(bytes, view, grouped, end);
    out.isClean = wasEmpty && grouped === end && !hasPulse;
    this.count += end / unitBytes;
    this.rest = Buffer.from(bytes.subarray(end));
    out.endNs = Math.round(this.count * this.sampleNs);
  }

  /**
   * Takes two channels of 8-bit samples a group at a time, since in a dense capture edges come too
   * irregularly to branch on each. Returns 0 unless the first channel has a pulse of one sample.
   */
  private addGroups(view: DataView, end: number): number {
    const { sampleNs, count, out } = this;
    const { timesNs, levels } = out;
    const sclBit = this.bits[0] as number;
    const sdaBit = this.bits[1] as number;
    let lastScl = this.levels & 1;
    let lastSda = this.levels >> 1;
    let lastSclEdge = 0;
    let pulses = 0;
    let added = out.count;
    for (let at = 0; at < end; at += GROUP) {
      let scl = 0;
      let sda = 0;
      for (let offset = 0; offset < GROUP; offset += 8) {
        const early = view.getInt32(at + offset, true);
        const late = view.getInt32(at + offset + 4, true);
        scl |= bitOfEach(early, late, sclBit) << offset;
        sda |= bitOfEach(early, late, sdaBit) << offset;
      }
      const sclEdges = scl ^ ((scl << 1) | lastScl);
      let edges = sclEdges | (sda ^ ((sda << 1) | lastSda));
      pulses |= sclEdges & ((sclEdges << 1) | lastSclEdge);
      lastSclEdge = sclEdges >>> 31;
      lastScl = scl >>> 31;
      lastSda = sda >>> 31;
      if (edges === 0) at = this.lastStillGroup(view, at, end);
      for (; edges !== 0; edges &= (edges - 1) | 0) {
        const offset = 31 - Math.clz32(edges & ~((edges - 1) | 0));
        timesNs[added] = Math.floor((count + at + offset) * sampleNs + 0.5);
        levels[added++] = ((scl >> offset) & 1) | (((sda >> offset) & 1) << 1);
      }
      out.count = added;
    }
    return pulses;
  }

  /** Skips the groups after the one at `at` in which nothing changes either. */
  private lastStillGroup(view: DataView, at: number, end: number): number {
    const { wordMask } = this;
    const same = view.getInt32(at, true);
    let next = at + GROUP;
    while (next < end && ((view.getInt32(next, true) ^ same) & wordMask) === 0) next += 4;
    return (next & -GROUP) - GROUP;
  }

  private addEach(bytes: Buffer, view: DataView, from: number, end: number): void {
    const { unitBytes, spread, wordMask, sampleNs, count, out } = this;
    const lastWord = spread === 0 ? -1 : end - 4;
    const sampleMask = unitBytes < 4 ? (1 << (unitBytes * 8)) - 1 : -1;
    let { levels } = this;
    for (let at = from; at < end;) {
      const now = this.gather(bytes, at);
      if (now !== levels) out.add(Math.round((count + at / unitBytes) * sampleNs), (levels = now));
      if (at > lastWord) {
        at += unitBytes;
        continue;
      }
      // Compare a word at a time with this sample; the lowest bit that differs is the next edge.
      const same = Math.imul(view.getInt32(at, true) & sampleMask, spread);
      let difference = 0;
      while (at <= lastWord && (difference = (view.getInt32(at, true) ^ same) & wordMask) === 0)
        at += 4;
      if (difference !== 0) at += ((31 - Math.clz32(difference & -difference)) >> 3) & -unitBytes;
    }
    this.levels = levels;
  }

  private gather(bytes: Buffer, at: number): number {
    const { bits } = this;
    let levels = 0;
    for (let index = 0; index < bits.length; index++) {
      const bit = bits[index] ?? 0;
      levels |= (((bytes[at + (bit >> 3)] ?? 0) >> (bit & 7)) & 1) << index;
    }
    return levels;
  }
}
