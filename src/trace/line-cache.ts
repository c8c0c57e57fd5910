import type { Line, Statement } from './statement.js';

/** Each line takes 24 bytes. */
const MAX_LINES = 1 << 18;
/** Of the statements that differ: their bytes on the bus, and 8 more for each. */
const MAX_WEIGHT = 1 << 16;

const weightOf = (statement: Statement): number =>
  'pattern' in statement
    ? statement.pattern.messages.reduce((sum, { frames }) => sum + 8 + frames.length, 0)
    : 8;

/**
 * The lines of one file, kept so that it need not be parsed twice. That takes little room, since
 * lines with the same text share a statement. Where it would take more than about 10 MB, it gives
 * up.
 */
export class LineCache {
  private readonly statements: Statement[] = [];
  /** NaN for a line with no time. */
  private readonly timesNs: number[] = [];
  private readonly numbers: number[] = [];
  private readonly different = new Set<Statement>();
  private weight = 0;

  constructor(private readonly file: string) {}

  /** Returns false once it is too full to be of use. */
  add({ statement, atNs = NaN, place }: Line): boolean {
    if (!this.different.has(statement)) {
      this.different.add(statement);
      this.weight += weightOf(statement);
    }
    this.timesNs.push(atNs);
    this.numbers.push(place?.line ?? 0);
    return this.statements.push(statement) <= MAX_LINES && this.weight <= MAX_WEIGHT;
  }

  *lines(): Generator<Line> {
    const { file, statements, timesNs, numbers } = this;
    for (let index = 0; index < statements.length; index++) {
      const timeNs = timesNs[index] as number;
      yield {
        place: { file, line: numbers[index] },
        atNs: Number.isNaN(timeNs) ? undefined : timeNs,
        statement: statements[index] as Statement,
      };
    }
  }
}
