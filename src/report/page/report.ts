/** The report: the parts in its own file, one at a time. */
import { messageOf } from '../../sim/errors.js';
import { CellLog } from '../html/cell-log.js';
import type { Listing, Part, RunSection } from '../html/model.js';
import { unpack } from '../html/packing.js';
import { type Result, withAssumptions } from '../result.js';
import { BlockRows, readBlock } from './blocks.js';
import { diffCard } from './diff.js';
import { card, h } from './dom.js';
import { Findings } from './findings.js';
import { Header } from './header.js';
import { commandBox, outputBox } from './text-boxes.js';
import { RunView } from './run-view.js';
import { sweepBands, sweepCard } from './sweep.js';

const STATUSES = {
  pass: 'Passed',
  warn: 'Passed with warnings',
  fail: 'Failed',
  error: 'No result',
} as const;

const BASELINE = 'The plots, findings, chips and transactions are those of the baseline run.';
const NO_EDGES =
  'The capture has only decoded bytes. SCL and SDA are drawn from those, and were not measured.';
const NO_TIMES = 'The capture has no sample rate, so these times and speeds are not real.';

interface Page {
  readonly element: HTMLElement;
  readonly name: string;
  readonly run?: RunView;
}

function runPage(section: RunSection, result: Result): Page {
  const { board, curves, state, log, edgeless } = section;
  const { sweep, output, untimed, status } = result;
  const outcomes = sweep?.outcomes ?? [];
  const printed = output ? [card('Last output', [], outputBox(output))] : [];
  const explains = status === 'fail' && outcomes.length === 0;
  const run: RunView = new RunView({
    info: board,
    curves,
    cells: new CellLog(board.cells).merge(section.changes),
    entries: new BlockRows(log, unpack),
    live: false,
    untimed,
    baseline: sweep !== undefined,
    caveats: [...(edgeless ? [NO_EDGES] : []), ...(untimed ? [NO_TIMES] : [])],
    bands: sweepBands(outcomes),
    above: [
      ...(outcomes.length > 0 ? [sweepCard(outcomes, (span) => run.goTo(span))] : []),
      ...(explains ? printed : []),
    ],
    below: explains ? [] : printed,
    side: sweep ? [h('p', 'card', BASELINE)] : [],
  });
  run.update(state, withAssumptions(result));
  run.selectFirstProblem();
  return { element: run.element, name: board.name, run };
}

function pageOf({ result, section }: Part): Page {
  if (section?.kind === 'run') return runPage(section, result);
  const findings = new Findings();
  findings.update(result.problems);
  const element = h(
    'main',
    'plain',
    result.problems.length > 0 && findings.element,
    section && diffCard(section),
  );
  return { element, name: section ? 'Diff' : '' };
}

const header = new Header();
let shown: Page | undefined;

async function show({ block }: Listing): Promise<void> {
  const part = await readBlock<Part>(block);
  const { title, status, facts } = part.result;
  const page = pageOf(part);
  shown?.run?.destroy();
  shown?.element.remove();
  shown = page;
  header.setNames(page.name, title);
  header.setStatus(STATUSES[status]);
  header.setFacts(facts.join(' · '));
  document.body.append(page.element);
}

const passed = ({ status }: Listing): boolean => status === 'pass' || status === 'warn';

function partChoice(contents: readonly Listing[], first: Listing): HTMLElement[] {
  const options = contents.map((listing) =>
    h('option', {}, `${passed(listing) ? 'Passed' : 'FAILED'}: ${listing.title}`),
  );
  const choice = h('select', { 'aria-label': 'Part of the report' }, ...options);
  choice.selectedIndex = contents.indexOf(first);
  let queue = Promise.resolve();
  choice.addEventListener('change', () => {
    const listing = contents[choice.selectedIndex] as Listing;
    queue = queue.then(() => show(listing)).catch(showDamage);
  });
  const runs = contents.filter(({ golden }) => !golden);
  const tally = `${runs.filter(passed).length} of ${runs.length} passed`;
  return [choice, h('span', 'hint', runs.length > 1 ? tally : 'The run, and its comparison')];
}

function showDamage(error: unknown): void {
  const text = `This report cannot be read: ${messageOf(error)}. The file may be damaged, or the browser too old.`;
  document.getElementById('damage')?.remove();
  header.element.after(h('p', { id: 'damage', role: 'alert', class: 'card bad' }, text));
}

/** It opens at the first part that failed. */
async function open(): Promise<void> {
  const contents = await readBlock<Listing[]>('contents');
  const first = contents.find((one) => !passed(one)) ?? contents.find(({ golden }) => !golden);
  if (!first) return document.body.append(h('p', 'card', 'Nothing was run.'));
  const choice = contents.length > 1 ? partChoice(contents, first) : [];
  document.body.append(h('nav', {}, ...choice, commandBox('Made by', await readBlock('command'))));
  await show(first);
}

document.getElementById('unfinished')?.remove();
document.body.append(header.element);
// A block of rows is read only when it is shown.
addEventListener('unhandledrejection', ({ reason }) => showDamage(reason));
open().catch(showDamage);
