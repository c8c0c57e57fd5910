import { formatTime } from '../../sim/units.js';
import type { BoardState } from '../html/board-model.js';
import { countsOf, type Problem } from '../result.js';
import { h, setText } from './dom.js';
import { counted } from './format.js';
import { themeButton } from './theme.js';

const TONES = {
  Live: 'good',
  Passed: 'good',
  'Passed with warnings': 'warn',
  Failed: 'bad',
  'No result': 'bad',
  Connecting: 'warn',
  Reconnecting: 'warn',
  'Virtual time': 'good',
  Paused: 'warn',
  'Not responding': 'bad',
  'Wrong token': 'bad',
  Stopped: 'bad',
};

export function factsOf(
  { timeNs, transactions }: BoardState,
  problems: readonly Problem[],
): string {
  return [...countsOf(problems), counted(transactions, 'transaction'), formatTime(timeNs)].join(
    ' · ',
  );
}

/** The bar at the top: what is shown, and its status. */
export class Header {
  private readonly name = h('h1');
  private readonly title = h('span', 'title');
  private readonly status = h('span', { role: 'status' });
  private readonly alert = h('span', { class: 'pill warn', hidden: '' });
  private readonly facts = h('span', 'facts');
  readonly element = h(
    'header',
    {},
    h('span', 'brand', 'biastwin'),
    this.name,
    this.title,
    this.status,
    this.alert,
    this.facts,
    themeButton(),
  );

  setNames(name: string, title: string): void {
    setText(this.name, name);
    setText(this.title, title);
    document.title = [title, name, 'biastwin'].filter(Boolean).join(' · ');
  }

  setStatus(status: keyof typeof TONES): void {
    this.status.className = `pill ${TONES[status]}`;
    setText(this.status, status);
  }

  setAlert(text: string | undefined): void {
    this.alert.hidden = text === undefined;
    setText(this.alert, text ?? '');
  }

  setFacts(facts: string): void {
    setText(this.facts, facts);
  }
}
