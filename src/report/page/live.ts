/** The live page. */
import type { Frame, Hello } from '../html/live-model.js';
import { Connection } from './connection.js';
import { h, setText } from './dom.js';
import { Header } from './header.js';
import { CommandInput } from './command-input.js';
import { type Link, statusOf } from './link-status.js';
import { LiveRun } from './live-run.js';

const CHECK_MS = 250;

const header = new Header();
const notice = h('p', { class: 'notice', role: 'alert' });
let run: LiveRun | undefined;
let link: Link = { state: 'lost', frame: undefined, virtual: false, silentMs: 0, stillMs: 0 };

function update(changes: Partial<Link>): void {
  link = { ...link, ...changes };
  const status = statusOf(link);
  header.setStatus(status.word);
  setText(notice, status.notice ?? '');
  notice.hidden = status.notice === undefined;
  document.body.dataset.link = status.word === 'Not responding' ? 'lost' : link.state;
}

function hello({ board, virtual }: Hello): void {
  const focused = document.activeElement;
  run?.destroy();
  commandInput.dropBlock();
  run = new LiveRun(board, header, commandInput);
  header.setNames(board.name, board.title);
  document.body.append(run.element);
  if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
  update({ state: 'open', frame: undefined, virtual, silentMs: 0, stillMs: 0 });
}

function frame(next: Frame): void {
  run?.take(next);
  const moved = next.state.timeNs !== link.frame?.state.timeNs;
  update({ frame: next, silentMs: 0, stillMs: moved ? 0 : link.stillMs });
}

function lost(wrongToken: boolean): void {
  commandInput.dropBlock();
  // The old twin's run could be mistaken for the new one's.
  if (wrongToken) {
    run?.destroy();
    run = undefined;
    header.setNames('', '');
    header.setFacts('');
    update({ state: 'wrong-token', frame: undefined });
  } else update({ state: 'lost' });
}

const commandInput = new CommandInput(new Connection({ hello, frame, lost }));
// Ticks are counted, and no clock is read, so that a stall of the browser is not blamed on the twin.
setInterval(
  () => update({ silentMs: link.silentMs + CHECK_MS, stillMs: link.stillMs + CHECK_MS }),
  CHECK_MS,
);
update({});
document.body.append(header.element, notice);
