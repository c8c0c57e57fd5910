import type { Outcome } from '../result.js';
import { button, card, type Child, h } from './dom.js';
import { formatCount, formatInstant } from './format.js';
import type { Band } from './overlay.js';
import type { Span } from './plot-data.js';
import { commandBox, outputBox } from './text-boxes.js';
import { swatch } from './theme.js';

const TONES = { pass: 'good', warn: 'warn', fail: 'bad' };
/** Cool colours for a pass, and warm ones for the rest. */
const COLOURS = {
  pass: ['good', 'series-0', 'series-5', 'series-3'],
  warn: ['warn'],
  fail: ['bad', 'series-4', 'series-6'],
};
const WORST_FIRST = ['fail', 'warn', 'pass'] as const;
const MAX_LINKS = 6;

function colourOf(outcome: Outcome, all: readonly Outcome[]): string {
  const colours = COLOURS[outcome.status];
  const rank = all.filter(({ status }) => status === outcome.status).indexOf(outcome);
  return colours[rank % colours.length] as string;
}

/** The outcomes that have a place on the run's timeline; undefined if none has. */
export function sweepBands(outcomes: readonly Outcome[]): Band[] | undefined {
  // Several faults can hit one transfer, and the worst must be drawn last.
  const bands = WORST_FIRST.toReversed().flatMap((status) =>
    outcomes
      .filter((outcome) => outcome.status === status)
      .flatMap((outcome) => {
        const look = { label: outcome.summary, colour: colourOf(outcome, outcomes) };
        return outcome.spans.map((span) => ({ ...span, ...look }));
      }),
  );
  return bands.length > 0 ? bands : undefined;
}

/** The label links to the first span of the run, and a link to each of the next few. */
function casesOf({ label, spans }: Outcome, onPick: (span: Span) => void): Child[] {
  const [first, ...others] = spans;
  if (!first) return [label];
  const links = others
    .slice(0, MAX_LINKS - 1)
    .map((span) => button(formatInstant(span.fromNs), () => onPick(span)));
  const rest = others.length - links.length;
  const more = rest > 0 && `and ${formatCount(rest)} more on the timeline`;
  return [
    button(label, () => onPick(first)),
    links.length > 0 && h('div', 'where hint', 'Also at', ...links, more),
  ];
}

function detailsOf({ status, notes, details, output, command }: Outcome, open: boolean): Child {
  const body: Child[] = [
    ...[...notes, ...details].map((text) => h('p', 'hint', text)),
    output && outputBox(output),
    command !== undefined && commandBox('To run its first case alone', command),
  ];
  const attributes = { open: open && status !== 'pass' ? '' : undefined };
  return body.some(Boolean) && h('details', attributes, h('summary', {}, 'Details'), ...body);
}

/** A sweep's rows, the worst first. Those that have a time lead to it. */
export function sweepCard(outcomes: readonly Outcome[], onPick: (span: Span) => void): HTMLElement {
  const sorted = WORST_FIRST.flatMap((status) => outcomes.filter((one) => one.status === status));
  const body = sorted.map((outcome) => {
    const { status, cases, summary } = outcome;
    return h(
      'tr',
      {},
      h('td', {}, h('span', `pill ${TONES[status]}`, status)),
      h('td', {}, ...casesOf(outcome, onPick)),
      h('td', {}, formatCount(cases)),
      h(
        'td',
        {},
        swatch(colourOf(outcome, outcomes)),
        ` ${summary}`,
        detailsOf(outcome, outcome === sorted[0]),
      ),
    );
  });
  const titles = ['Result', 'Case', 'Count', 'Outcome'].map((title) =>
    h('th', { scope: 'col' }, title),
  );
  const table = h('table', {}, h('thead', {}, h('tr', {}, ...titles)), h('tbody', {}, ...body));
  return card('Outcomes', [], table);
}
