import type { Board } from '../../board/board.js';
import { initialStateOf } from '../record/initial-state.js';
import { RunLog } from '../record/run-log.js';
import type { Line } from '../statement.js';
import type { Trace } from './trace.js';

interface LineStore {
  readonly length: number;
  add(line: Line): void;
  lines(): Iterable<Line>;
}

/** Follows a board from time 0. Once that has finished, the function returned gives its trace. */
export function followRun(board: Board, store: LineStore): (name: string) => Trace {
  const { settings, presets, afterNewPanel } = initialStateOf(board);
  for (const statement of presets) store.add({ statement });
  const log = new RunLog(board, ({ atNs, statement, place }) => {
    store.add({ place, atNs, statement });
    if (statement.kind === 'new-panel')
      for (const next of afterNewPanel) store.add({ statement: next });
  });
  return (name) => {
    log.flush();
    return {
      name,
      origin: 'scenario',
      plan: board.plan,
      settings,
      timed: true,
      // The rules have already decided whether a transfer that was left open is a mistake.
      cutShort: !['missing-stop', 'bus-stuck'].some((rule) => board.findings.has(rule)),
      length: store.length,
      lines: () => store.lines(),
    };
  };
}

/** Follows a board. The function returned says whether the run would make an empty trace. */
export function watchEmptiness(board: Board): () => boolean {
  const pinDriven = board.chips.some(({ parts }) => !parts.device);
  let driven = false;
  board.stimuli.on(({ kind }) => (driven ||= pinDriven && kind === 'set'));
  const addressed = new Set<string | undefined>();
  board.bus.monitor.transactions.on(({ messages }) => {
    for (const { frames } of messages) addressed.add(frames[0]?.chip);
  });
  return () => !driven && !board.chips.some(({ id }) => addressed.has(id));
}
