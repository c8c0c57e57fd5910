import { InputError } from '../../sim/errors.js';
import { LONGEST_LINE } from '../../trace/parse.js';
import { DEEPEST_REPEAT } from '../../trace/repeat.js';
import type { Line } from '../../trace/statement.js';

/** A `repeat` block that is arriving line by line. It is played only if every line was good. */
export class RepeatBlock {
  private readonly kept: Line[] = [];
  private depth = 0;
  private characters = 0;
  private refused = false;

  get complete(): boolean {
    return this.depth === 0;
  }

  get lines(): readonly Line[] {
    if (!this.refused) return this.kept;
    throw new InputError(
      'The repeat block was not played, since one of its lines was refused.',
      'Fix that line, and send the block again.',
    );
  }

  /** A line that is refused leaves the depth as it was. */
  add(line: Line, characters: number): void {
    const { kind } = line.statement;
    this.characters += characters;
    if (!this.refused && kind !== 'end') this.checkLimits(this.depth + Number(kind === 'repeat'));
    if (kind === 'repeat') this.open();
    if (kind === 'end') this.depth--;
    if (!this.refused) this.kept.push(line);
  }

  open(): void {
    this.depth++;
  }

  refuse(): void {
    this.refused = true;
    this.kept.length = 0;
  }

  private checkLimits(depth: number): void {
    if (this.characters <= LONGEST_LINE && depth <= DEEPEST_REPEAT) return;
    throw new InputError(
      `A repeat block is at most 1 MB long and ${DEEPEST_REPEAT} deep.`,
      'Send it as several blocks.',
    );
  }
}
