/** Lines up two long sequences, of which only the next stretch can be seen. */
import diffModule from '@jest/diff-sequences';

// Its types describe the CommonJS build, though an import gets the function itself.
const diffSequences = diffModule as unknown as typeof diffModule.default;

/** The most items of both sequences that are diffed at once, since that takes quadratic time. */
const BLOCK = 1024;
/** The sequences are back in sync once this many items in a row agree. */
const RUN = 8;
const END = -1;

export interface Lookahead {
  /** The key of an item, from 0 up; undefined past the end, or too far ahead to be seen. */
  keyAt(index: number): number | undefined;
  /** How many items are left, if the end has been seen. */
  readonly left: number | undefined;
}

/** Take an item from both sequences, whether or not they agree, or from only one. */
export type Move = 'both' | 'first' | 'second';

interface Edits {
  readonly moves: Move[];
  /** They did not get back in sync within the items that could be seen, which were this many. */
  readonly lostWithin?: number;
  /** There were several sync points, and the expected surplus decided. */
  readonly guessed?: boolean;
}

export const mix = (hash: number, value: number): number =>
  (Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + value + 1) & 0x3fff_ffff;

function keysOf(sequence: Lookahead, most = Infinity): number[] {
  const keys: number[] = [];
  for (let key; keys.length < most && (key = sequence.keyAt(keys.length)) !== undefined;)
    keys.push(key);
  return keys;
}

const paddedKey = (sequence: Lookahead, index: number): number | undefined =>
  sequence.keyAt(index) ?? (index < (sequence.left ?? -Infinity) + RUN ? END : undefined);

function hashOfRun(sequence: Lookahead, from: number): number | undefined {
  let hash = 0;
  for (let index = from; index < from + RUN; index++) {
    const key = paddedKey(sequence, index);
    if (key === undefined) return undefined;
    hash = mix(hash, key);
  }
  return hash;
}

type Offsets = readonly [first: number, second: number];

/** How many items agree from these offsets on; `Infinity` if no difference can be seen. */
function agreement(first: Lookahead, second: Lookahead, [i, j]: Offsets): number {
  for (let count = 0; ; count++) {
    const [a, b] = [paddedKey(first, i + count), paddedKey(second, j + count)];
    if (a === undefined || b === undefined) return Infinity;
    if (a !== b) return count;
  }
}

/**
 * The nearest offsets at which the sequences are back in sync. Of several, those that agree
 * longest.
 */
function findSyncPoints(first: Lookahead, second: Lookahead): Offsets[] {
  const [inFirst, inSecond] = [new Map<number, number>(), new Map<number, number>()];
  for (let reach = 0; ; reach++) {
    const [a, b] = [hashOfRun(first, reach), hashOfRun(second, reach)];
    if (a === undefined && b === undefined) return [];
    const [i, j] = [inFirst.get(b ?? END), inSecond.get(a ?? END)];
    const candidates: Offsets[] = [];
    if (a === b && reach > 0) candidates.push([reach, reach]);
    if (i !== undefined) candidates.push([i, reach]);
    if (j !== undefined) candidates.push([reach, j]);
    const lengths = candidates.map((offsets) => agreement(first, second, offsets));
    const longest = Math.max(...lengths);
    if (longest >= RUN) return candidates.filter((_, index) => lengths[index] === longest);
    if (a !== undefined && !inFirst.has(a)) inFirst.set(a, reach);
    if (b !== undefined && !inSecond.has(b)) inSecond.set(b, reach);
  }
}

class Script {
  readonly moves: Move[] = [];
  /** How many of the moves pair equal items. */
  common = 0;
  /** How many items of each sequence the moves take. */
  private i = 0;
  private j = 0;

  constructor(
    private readonly first: readonly number[],
    private readonly second: readonly number[],
  ) {}

  /** Most of what the moves take from one of the sequences is in the other too. */
  get isMostlyCommon(): boolean {
    return this.common * 2 > Math.min(this.i, this.j);
  }

  /** Diffs a block at a time, until one sequence has no more than a block left. */
  addBlocks(): this {
    const { first, second } = this;
    while (Math.min(first.length - this.i, second.length - this.j) > BLOCK) {
      const [endI, endJ] = [this.i + BLOCK, this.j + BLOCK];
      this.diffUpTo(endI, endJ);
      // What follows the last match may have its match in the next block.
      if (Math.min(endI - this.i, endJ - this.j) > BLOCK / 2) this.pairUpTo(endI, endJ);
    }
    return this;
  }

  addRest(): this {
    this.diffUpTo(this.first.length, this.second.length);
    this.pairUpTo(this.first.length, this.second.length);
    return this;
  }

  /** Pairs the items as they come. */
  pairUpTo(endI: number, endJ: number): this {
    for (; this.i < endI && this.j < endJ; this.moves.push('both'))
      if (this.first[this.i++] === this.second[this.j++]) this.common++;
    for (; this.i < endI; this.i++) this.moves.push('first');
    for (; this.j < endJ; this.j++) this.moves.push('second');
    return this;
  }

  /** Goes as far as the last match. */
  private diffUpTo(endI: number, endJ: number): void {
    const { first, second, i, j } = this;
    diffSequences(
      endI - i,
      endJ - j,
      (a, b) => first[i + a] === second[j + b],
      (count, a, b) => this.pairUpTo(i + a, j + b).pairUpTo(i + a + count, j + b + count),
    );
  }
}

/** A changed item among many that are alike is one difference, where a diff would find two. */
function shortestMoves(first: readonly number[], second: readonly number[]): Move[] {
  const diffed = new Script(first, second).addBlocks().addRest();
  const paired = new Script(first, second).pairUpTo(first.length, second.length);
  const differences = ({ moves, common }: Script): number => moves.length - common;
  return (differences(paired) <= differences(diffed) ? paired : diffed).moves;
}

/**
 * The next moves, at least one, for two sequences whose first items differ. `surplus` is how many
 * more items the second is thought to have left, which tells an insertion from a change where all
 * that can be seen after it is alike.
 */
export function nextEdits(first: Lookahead, second: Lookahead, surplus: number): Edits {
  const endsSoon = (sequence: Lookahead): boolean =>
    sequence.keyAt(BLOCK) === undefined && sequence.left !== undefined;
  if (endsSoon(first) && endsSoon(second))
    return { moves: shortestMoves(keysOf(first), keysOf(second)) };
  const distance = ([i, j]: Offsets): number => Math.abs(j - i - surplus);
  const [sync, other] = findSyncPoints(first, second).sort((x, y) => distance(x) - distance(y));
  const [a, b] = [keysOf(first, sync?.[0]), keysOf(second, sync?.[1])];
  if (sync) return { moves: shortestMoves(a, b), guessed: other !== undefined };
  const script = new Script(a, b).addBlocks();
  if (script.moves.length === 0) script.addRest();
  if (script.isMostlyCommon) return { moves: script.moves };
  // Matches that come by chance would only add rows.
  const moves = new Array<Move>(Math.min(a.length, b.length)).fill('both');
  return { moves, lostWithin: Math.max(a.length, b.length) };
}
