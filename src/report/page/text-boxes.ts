/** Text from a terminal: a command to copy, and what a program printed. */
import { formatTail, type OutputTail } from '../../run/output-tail.js';
import { button, h } from './dom.js';

export function commandBox(label: string, command: string): HTMLElement {
  const code = h('code', {}, command);
  // A browser may refuse the clipboard, and then the text is at least selected.
  const copy = button('Copy', () => {
    getSelection()?.selectAllChildren(code);
    navigator.clipboard?.writeText(command).then(
      () => (copy.textContent = 'Copied'),
      () => undefined,
    );
  });
  return h('div', 'command-box', h('span', 'hint', label), code, copy);
}

// eslint-disable-next-line no-control-regex
const COLOUR_CODES = /\x1b\[[\d;]*[mK]/g;

/** It opens at its end. */
export const outputBox = (tail: OutputTail): HTMLElement =>
  h(
    'div',
    { class: 'printed', tabindex: 0 },
    h('pre', {}, formatTail(tail).replace(COLOUR_CODES, '')),
  );
