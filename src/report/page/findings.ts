import {
  messageIncludes,
  causeOf,
  type ListedOccurrence,
  type Problem,
  unlisted,
} from '../result.js';
import { button, card, type Child, h, setText } from './dom.js';
import { formatCount, formatInstant } from './format.js';
import { sourceLine } from './log-row.js';
import { TONES } from './marks.js';

/** Further occurrences are behind a button. */
const VISIBLE_OCCURRENCES = 5;

interface FindingsSpec {
  /** Without it, occurrences are not links. */
  readonly onPick?: (occurrence: ListedOccurrence) => void;
  /** The times mean nothing, so they are not shown. */
  readonly untimed?: boolean;
  /** They are those of a sweep's baseline run, which says nothing of its cases. */
  readonly baseline?: boolean;
}

/** One problem. It is changed in place, so that a count that goes up does not take the focus away. */
class Item {
  private readonly pill = h('span');
  private readonly count = h('span', 'hint');
  private readonly message = h('p');
  private readonly list = h('ol', 'occurrences');
  private readonly rest = h('p', 'hint');
  private readonly more = button('', () => {
    this.limit = Infinity;
    this.update(this.problem);
  });
  private limit = VISIBLE_OCCURRENCES;
  readonly element: HTMLElement;

  constructor(
    private problem: Problem,
    private readonly spec: FindingsSpec,
  ) {
    const { name, place, callers = [], occurrences = [] } = problem;
    const heading = h('div', 'heading', this.pill, h('strong', {}, name), this.count);
    const source =
      occurrences.length === 0 &&
      !messageIncludes(problem, place ?? '') &&
      sourceLine([place, ...callers]);
    this.element = h('li', name, heading, this.message, source, this.list, this.more, this.rest);
  }

  update(problem: Problem): void {
    const { level, strict, count, message, occurrences = [] } = problem;
    const { list } = this;
    const known = this.problem.occurrences?.slice(0, list.children.length) ?? [];
    // One that was raised late may have come in among those that are listed.
    if (known.some(({ timeNs }, at) => timeNs !== occurrences[at]?.timeNs)) list.replaceChildren();
    if (message !== this.problem.message) list.replaceChildren();
    this.problem = problem;
    this.pill.className = `pill ${strict ? 'bad' : TONES[level]}`;
    setText(this.pill, strict ? `${level}, with --strict` : level);
    setText(this.count, count > 1 ? `×${formatCount(count)}` : '');
    setText(this.message, message);
    const shown = Math.min(this.limit, occurrences.length);
    for (let at = list.children.length; at < shown; at++) list.append(this.occurrence(at));
    this.more.hidden = shown === occurrences.length;
    setText(this.more, `Show ${occurrences.length - shown} more`);
    const rest = occurrences.length > 0 ? unlisted(problem, occurrences) : 0;
    this.rest.hidden = rest <= 0;
    setText(this.rest, `${formatCount(rest)} more are counted, but not listed.`);
  }

  private occurrence(index: number): HTMLElement {
    const current = (): ListedOccurrence => this.problem.occurrences?.[index] as ListedOccurrence;
    const { timeNs, count, message, place, callers, transaction } = current();
    const { onPick, untimed } = this.spec;
    const label = untimed ? 'Show' : `at ${formatInstant(timeNs)}`;
    const where: Child[] = [
      onPick && button(label, () => onPick(current())),
      count > 1 && h('span', 'hint', `×${formatCount(count)}`),
      sourceLine(place === undefined ? [] : [place, ...callers]),
    ];
    return h(
      'li',
      {},
      h('div', 'where', ...where),
      transaction !== undefined &&
        !messageIncludes(this.problem, transaction) &&
        h('code', {}, transaction),
      !messageIncludes(this.problem, message) && h('p', 'hint', message),
    );
  }
}

/** Failures, findings and notes, with a button that links to each time that one happened. */
export class Findings {
  private readonly list = h('ul');
  private readonly none = h('p', 'hint');
  private readonly cause = h('p', 'bad');
  readonly element = card('Findings', [], this.none, this.cause, this.list);
  private items = new Map<string, Item>();

  constructor(private readonly spec: FindingsSpec = {}) {
    setText(this.none, spec.baseline ? 'None in the baseline run.' : 'No mistake has been found.');
  }

  update(problems: readonly Problem[]): void {
    const old = this.items;
    this.items = new Map();
    const repeats = new Map<string, number>();
    for (const problem of problems) {
      const name = `${problem.name} ${problem.timeNs}`;
      repeats.set(name, (repeats.get(name) ?? 0) + 1);
      const key = `${name} ${repeats.get(name)}`;
      const item = old.get(key) ?? new Item(problem, this.spec);
      item.update(problem);
      this.items.set(key, item);
    }
    this.none.hidden = problems.some(({ level }) => level !== 'note');
    setText(this.cause, causeOf(problems) ?? '');
    this.cause.hidden = this.cause.textContent === '';
    const same =
      old.size === this.items.size && [...old.keys()].every((key) => this.items.has(key));
    if (!same) this.list.replaceChildren(...[...this.items.values()].map(({ element }) => element));
  }
}
