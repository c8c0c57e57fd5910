import { type BoardInfo, type BoardState, isForced, type SignalInfo } from '../html/board-model.js';
import { button, card, h, setText } from './dom.js';
import { formatReading } from './format.js';
import type { CommandInput } from './command-input.js';

/** Acts on the first click of a double click, and on the first of a held key's repeats. */
function onPress(element: HTMLElement, action: () => void): HTMLElement {
  element.addEventListener('click', ({ detail }) => detail > 1 || action());
  element.addEventListener(
    'keydown',
    (event) => event.repeat && event.key === 'Enter' && event.preventDefault(),
  );
  return element;
}

/** Power, supplies, temperature and pins. Each control only sends a line. */
export class Controls {
  readonly element: HTMLElement;
  private readonly power = h(
    'button',
    { type: 'button', role: 'switch', class: 'switch' },
    'Power',
  );
  private readonly fields: { signal: SignalInfo; box: HTMLInputElement; mark: HTMLElement }[] = [];
  /** So that a forced net shows while its group is collapsed. */
  private readonly forced = h('p', 'hint warn');
  private cycling = false;

  constructor(
    { signals }: BoardInfo,
    private readonly commandInput: CommandInput,
  ) {
    onPress(this.power, () => this.switchPower());
    const cycles = (label: string, line: string): HTMLElement =>
      onPress(h('button', { type: 'button' }, label), () => void this.cycle(line));
    const fields = (...kinds: SignalInfo['control'][]): HTMLElement[] =>
      signals.filter(({ control }) => kinds.includes(control)).map((signal) => this.field(signal));
    const collapsed = (title: string, rows: HTMLElement[]): HTMLElement | false =>
      rows.length > 0 && h('details', {}, h('summary', {}, title), ...rows);
    this.element = card(
      'Controls',
      [],
      h(
        'div',
        'tools',
        this.power,
        cycles('Power cycle', 'power cycle'),
        cycles('New panel', 'new panel'),
      ),
      h('div', 'supplies', ...fields('supply', 'temperature')),
      this.forced,
      collapsed('Pins', fields('pin')),
      collapsed('Nets, loads and presets', fields('other')),
    );
  }

  update(state: BoardState): void {
    const { power, signals } = state;
    const forced = state.forced.filter(({ toNs }) => toNs === undefined).map(({ name }) => name);
    setText(this.forced, `Forced: ${forced.join(', ')}. ↺ releases a net.`);
    this.forced.hidden = forced.length === 0;
    this.power.setAttribute('aria-checked', String(power));
    for (const { signal, box, mark } of this.fields) {
      mark.hidden = !isForced(state, signal.net);
      const reading = formatReading(signals[signal.name], signal.unit);
      if (box.placeholder !== reading) box.placeholder = reading;
    }
  }

  private run(line: string): void {
    void this.commandInput.run('controls', [line]);
  }

  /** The switch overrides a power cycle that is under way. */
  private switchPower(): void {
    const on = this.power.getAttribute('aria-checked') === 'true';
    if (this.cycling) this.commandInput.connection.stop(['power']);
    void this.commandInput.run('power', [on ? 'power off' : 'power on']);
  }

  private async cycle(line: string): Promise<void> {
    if (this.cycling) return;
    this.cycling = true;
    await this.commandInput.run('power', [line]);
    this.cycling = false;
  }

  /** The box shows the present value until a new one is typed over it. */
  private field(signal: SignalInfo): HTMLElement {
    const { name, text, control, releasable } = signal;
    const box = h('input', { 'aria-label': name, autocomplete: 'off', spellcheck: 'false' });
    const mark = h('b', { class: 'pill warn', 'aria-hidden': 'true' }, 'forced');
    this.fields.push({ signal, box, mark });
    const send = (label: string, line: string): HTMLElement =>
      button(label, () => this.run(line), line);
    const form = h(
      'form',
      'field',
      h('label', { title: text }, h('span', {}, name), mark, box),
      ...(control === 'pin'
        ? [send('Low', `set ${name} low`), send('High', `set ${name} high`)]
        : [h('button', { 'aria-label': `Set ${name}` }, 'Set')]),
      releasable && button('↺', () => this.run(`release ${name}`), `release ${name}`),
    );
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      const value = box.value.trim();
      if (value === '') return box.focus();
      box.value = '';
      this.run(`set ${name} ${value}`);
    });
    return form;
  }
}
