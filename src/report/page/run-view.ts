import type { BoardInfo, BoardState, Points } from '../html/board-model.js';
import type { CellLog } from '../html/cell-log.js';
import type { Entry } from '../html/model.js';
import type { ListedOccurrence, Problem } from '../result.js';
import { Chips } from './chips.js';
import { h } from './dom.js';
import { Findings } from './findings.js';
import type { Rows } from './list.js';
import { Log } from './log.js';
import { isInTransaction, rowTimeOf } from './marks.js';
import type { Band } from './overlay.js';
import type { Span } from './plot-data.js';
import { Timeline } from './timeline.js';

const WORST_FIRST = ['failed', 'error', 'warning'];

interface RunSpec {
  readonly info: BoardInfo;
  readonly curves: readonly Points[];
  readonly cells: CellLog;
  readonly entries: Rows<Entry>;
  readonly live: boolean;
  readonly bands?: readonly Band[];
  readonly untimed?: boolean;
  /** It is the baseline run of a sweep. */
  readonly baseline?: boolean;
  /** Warnings that the times or the edges shown were not measured. */
  readonly caveats?: readonly string[];
  /** Cards to go above the timeline, below the log, and at the top of the side column. */
  readonly above?: readonly HTMLElement[];
  readonly below?: readonly HTMLElement[];
  readonly side?: readonly HTMLElement[];
}

/** The views of one run, live or finished, and the links between them. */
export class RunView {
  readonly element: HTMLElement;
  private readonly timeline: Timeline;
  private readonly log: Log;
  private readonly chips: Chips;
  private readonly findings: Findings;
  private problems: readonly Problem[] | undefined = undefined;

  constructor(spec: RunSpec) {
    const {
      info,
      curves,
      live,
      bands,
      untimed,
      baseline,
      above = [],
      below = [],
      side = [],
    } = spec;
    this.findings = new Findings({
      untimed,
      baseline,
      onPick: (occurrence) => void this.show(occurrence),
    });
    this.timeline = new Timeline({
      info,
      curves,
      live,
      bands,
      onPick: (timeNs) => {
        this.timeline.select({ fromNs: timeNs, toNs: timeNs }, false);
        void this.log.goTo(timeNs);
      },
      onFollow: () => {
        this.timeline.resume();
        this.log.resume();
      },
    });
    this.log = new Log({
      ...spec,
      onShow: (entry) => this.chips.select(entry),
      onSelect: ({ timeNs, endNs }, opened) =>
        this.timeline.select({ fromNs: timeNs, toNs: endNs }, opened),
    });
    this.chips = new Chips(info, spec.cells, live);
    const [{ element: chips, wide }, findings] = [this.chips, this.findings.element];
    this.element = h(
      'main',
      live ? 'run' : 'run finished',
      h(
        'div',
        'column',
        ...above,
        this.timeline.element,
        this.log.element,
        wide && chips,
        ...below,
      ),
      // A report is opened to learn what went wrong; the live page, to watch the chips.
      h(
        'div',
        'column',
        ...side,
        ...(wide ? [findings] : live ? [chips, findings] : [findings, chips]),
      ),
    );
  }

  update(state: BoardState, problems: readonly Problem[], ended = true): void {
    this.timeline.update(state, problems, ended);
    if (problems !== this.problems) {
      this.problems = problems;
      this.log.setProblems(problems);
      this.findings.update(problems);
    }
    this.log.update();
    this.chips.update(state);
  }

  /** Zooms the timeline in on a moment, and selects its entry in the log. */
  goTo(moment: Span): void {
    this.timeline.select(moment, true);
    void this.log.goTo(moment.fromNs);
    this.timeline.element.scrollIntoView({ block: 'nearest' });
  }

  /** Selects the row of the first occurrence of the worst problem, and moves no other view. */
  selectFirstProblem(): void {
    const [first] = WORST_FIRST.flatMap((level) =>
      (this.problems ?? []).flatMap((one) => (one.level === level && one.occurrences?.[0]) || []),
    );
    if (first) void this.log.goTo(rowTimeOf(first), first).then(() => this.chips.select(undefined));
  }

  destroy(): void {
    this.timeline.destroy();
    this.log.destroy();
  }

  /** One that is in a transaction links to its waveform, and any other to the timeline. */
  private async show(occurrence: ListedOccurrence): Promise<void> {
    const { timeNs } = occurrence;
    this.timeline.select({ fromNs: timeNs, toNs: timeNs }, true);
    await this.log.goTo(rowTimeOf(occurrence), occurrence);
    if (isInTransaction(occurrence)) this.log.reveal();
    else this.timeline.element.scrollIntoView({ block: 'nearest' });
  }
}
