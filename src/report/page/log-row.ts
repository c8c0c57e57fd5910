/** How a row of the log looks, in the list and once it is selected. */
import { byteSpans, excerpt } from '../../i2c/excerpt.js';
import { unlisted } from '../result.js';
import { type Child, h } from './dom.js';
import { formatCount, formatInstant } from './format.js';
import { type MarkedEntry, type RowMark, rowTimeOf, TONES } from './marks.js';
import type { Band, Mark } from './overlay.js';

/** As many as fit in a row beside the address and two gaps. */
const BYTES_AROUND_A_MARK = 1;
const BYTES_THAT_FIT = 5;

const labelOf = ({ problem: { name, level } }: RowMark): string => name || level;

/** The first mark of each problem. */
const distinct = (marks: readonly RowMark[]): RowMark[] =>
  marks.filter((mark, at) => marks.findIndex(({ problem }) => problem === mark.problem) === at);

/** A finding that was raised later may belong to only some of a merged row's transactions. */
function pillOf(mark: RowMark, { marks, count, raised }: MarkedEntry): HTMLElement {
  const { name, level, occurrences = [] } = mark.problem;
  const own = marks.filter(({ problem }) => problem === mark.problem).length;
  const allListed = unlisted(mark.problem, occurrences) <= 0;
  const share = allListed && own < count && !raised?.includes(name) ? ` in ${own} of these` : '';
  return h('span', `pill ${TONES[level]}`, labelOf(mark) + share);
}

/** A transaction's text, with these bytes highlighted. */
export function markedText(text: string, bytes: readonly (number | undefined)[]): Child[] {
  if (bytes.every((byte) => byte === undefined)) return [text];
  const spans = byteSpans(text).filter(({ index }) => bytes.includes(index));
  const pieces = spans.flatMap(({ start, end }, at) => [
    text.slice(spans[at - 1]?.end ?? 0, start),
    h('mark', {}, text.slice(start, end)),
  ]);
  return [...pieces, text.slice(spans.at(-1)?.end ?? 0)];
}

export const markedBytes = ({ marks }: MarkedEntry): (number | undefined)[] =>
  marks.map(({ occurrence }) => occurrence?.byte);

/** A marked byte that would be out of view is brought to the front. */
function shortText({ text, marks }: MarkedEntry): string {
  const { byte = 0, transaction = text } =
    marks.find((one) => one.occurrence?.byte)?.occurrence ?? {};
  return byte < BYTES_THAT_FIT ? text : excerpt(transaction, BYTES_AROUND_A_MARK, byte);
}

export function renderRow(entry: MarkedEntry): HTMLElement {
  const { kind, timeNs, meaning, count, source, marks } = entry;
  const tones = marks.map(({ problem }) => TONES[problem.level]);
  const tone = ['bad', 'warn'].find((one) => tones.includes(one));
  return h(
    'div',
    `row ${kind}${tone ? ` marked-${tone}` : ''}`,
    h('span', 'time', formatInstant(timeNs)),
    h(
      'span',
      'line',
      h('code', {}, ...markedText(shortText(entry), markedBytes(entry))),
      count > 1 && h('span', 'count', `×${formatCount(count)}`),
    ),
    h(
      'span',
      'description',
      h('span', 'meaning', ...distinct(marks).map((mark) => pillOf(mark, entry)), meaning),
      source !== undefined &&
        h(
          'span',
          { class: 'source', title: source },
          source.replace(/\n.*/s, '').replace(/.*\//, ''),
        ),
    ),
  );
}

export const sourceLine = ([place, ...callers]: readonly (string | undefined)[]): Child =>
  place !== undefined &&
  h('code', 'hint', [place, ...callers.map((caller) => `called from ${caller}`)].join('\n'));

/** What the row has no room for: its callers, and each mark's message. */
export function rowDetails(entry: MarkedEntry): Child[] {
  const messages = distinct(entry.marks).map((mark) =>
    h('p', {}, pillOf(mark, entry), mark.occurrence?.message),
  );
  return [...messages, sourceLine(entry.source?.split('\n') ?? [])];
}

const BYTE_LABEL = /^[\da-f]{2}[RW]?$/;

/** In the waveform: the byte at fault with its ACK, or else the instant. Times are from the START. */
export function waveMarks({ marks }: MarkedEntry, bands: readonly Band[]): Mark[] {
  const bytes = bands.flatMap((band, at) =>
    BYTE_LABEL.test(band.label) ? [{ ...band, toNs: (bands[at + 1] ?? band).toNs }] : [],
  );
  const all = marks.flatMap(({ problem, occurrence }) => {
    if (!occurrence) return [];
    const colour = TONES[problem.level] || 'dim';
    const offsetNs = occurrence.timeNs - rowTimeOf(occurrence);
    const { fromNs = offsetNs, toNs = offsetNs } = bytes[occurrence.byte ?? -1] ?? {};
    return toNs > 0 ? [{ fromNs, toNs, colour }] : [];
  });
  // A merged row has the same mark many times, and their shading would add up.
  return [...new Map(all.map((mark) => [`${mark.fromNs} ${mark.toNs}`, mark])).values()];
}
