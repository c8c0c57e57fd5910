import { excerpt } from '../../i2c/excerpt.js';
import type { DiffRow, DiffSection, DiffSide } from '../html/model.js';
import { BlockRows } from './blocks.js';
import { button, card, type Child, h } from './dom.js';
import { counted, formatCount, formatInstant } from './format.js';
import { List } from './list.js';

/** As many as fit in half a row, beside the address and two gaps. */
const BYTES_IN_A_ROW = 3;
const BYTES_THAT_FIT = 6;

/** The words of a line, with those that differ from the other side's marked. */
function words(text: string, other: string | undefined): Child[] {
  if (other === undefined) return [text];
  const theirs = other.split(' ');
  return text
    .split(' ')
    .flatMap((word, at) => [at > 0 && ' ', word === theirs[at] ? word : h('mark', {}, word)]);
}

/** In the list, a difference that would be out of view is brought to the front. */
const textOf = ({ text, byte = 0 }: DiffSide, whole: boolean): string =>
  whole || byte < BYTES_THAT_FIT ? text : excerpt(text, BYTES_IN_A_ROW, byte);

function side(name: 'golden' | 'actual', row: DiffRow, whole = false): HTMLElement {
  const own: DiffSide | undefined = row[name];
  if (!own)
    return h(
      'span',
      'side absent',
      h('span', 'sign'),
      h('span', 'hint', `not in the ${name} trace`),
    );
  const other =
    row.same && row.note === undefined ? undefined : row[name === 'golden' ? 'actual' : 'golden'];
  const { line, timeNs, meaning } = own;
  return h(
    'span',
    `side ${row.same ? '' : name}`,
    h('span', 'sign', row.same ? '' : name === 'golden' ? '−' : '+'),
    h('span', 'number', line === undefined ? '' : String(line)),
    timeNs !== undefined && h('span', 'time', formatInstant(timeNs)),
    h('code', {}, ...words(textOf(own, whole), other && textOf(other, whole))),
    h('span', 'meaning', meaning),
  );
}

const render = (row: DiffRow): HTMLElement =>
  h(
    'div',
    row.same && row.note !== undefined ? 'row pair noted' : 'row pair',
    side('golden', row),
    side('actual', row),
  );

/** Golden and actual, side by side. It opens at the first difference. */
export function diffCard({
  golden,
  actual,
  rows,
  differences,
  unlisted,
}: DiffSection): HTMLElement {
  const detail = h('div', { class: 'detail', 'aria-live': 'polite' });
  const list = new List<DiffRow>({
    label: 'Golden and actual lines',
    rows: new BlockRows(rows, (block: DiffRow[]) => block),
    render,
    onSelect: (row) =>
      detail.replaceChildren(
        h('div', 'pair', side('golden', row, true), side('actual', row, true)),
        h('p', {}, row.note),
      ),
  });
  const go = (index: number | undefined): void => {
    if (index !== undefined) void list.select(index);
  };
  const next = (): void =>
    go(differences.find((index) => index > (list.selected ?? -1)) ?? differences[0]);
  const previous = (): void =>
    go(differences.findLast((index) => index < (list.selected ?? 0)) ?? differences.at(-1));
  // After its first paint the list knows its height, and can show the rows before this one too.
  requestAnimationFrame(() => requestAnimationFrame(next));
  const name = (role: string, file: string): HTMLElement =>
    h('span', 'side', h('strong', {}, role), h('code', {}, file));
  const beyond = unlisted > 0 ? `, and ${formatCount(unlisted)} more that these buttons skip` : '';
  const tools = [
    h('span', 'hint', `${counted(differences.length, 'place')} marked${beyond}`),
    button('Previous difference', previous),
    button('Next difference', next),
  ];
  return card(
    'Comparison',
    differences.length > 0 ? tools : [],
    h('div', 'pair names', name('Golden', golden), name('Actual', actual)),
    list.element,
    detail,
  );
}
