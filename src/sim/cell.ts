import { Emitter } from './emitter.js';

/** Anything that emits when it changes: a cell or a net. */
export interface Changing {
  readonly changed: Emitter;
}

/** A discrete value that notifies its listeners when it changes. */
export class Cell<T> implements Changing {
  readonly changed = new Emitter();

  constructor(public value: T) {}

  set(value: T): void {
    if (value === this.value) return;
    this.value = value;
    this.changed.emit();
  }
}

export type Flag = Cell<boolean>;

/** Calls `update` now, and whenever one of `inputs` changes. */
export function track(inputs: readonly Changing[], update: () => void): void {
  for (const input of inputs) input.changed.on(update);
  update();
}

/** A cell that is a function of other cells. */
export function computed<T>(inputs: readonly Changing[], compute: () => T): Cell<T> {
  const cell = new Cell(compute());
  for (const input of inputs) input.changed.on(() => cell.set(compute()));
  return cell;
}

export const all = (...flags: Flag[]): Flag =>
  computed(flags, () => flags.every((flag) => flag.value));

export const not = (flag: Flag): Flag => computed([flag], () => !flag.value);

/** Calls `action` each time that `flag` becomes `level`. */
export function when(flag: Flag, level: boolean, action: () => void): void {
  flag.changed.on(() => {
    if (flag.value === level) action();
  });
}
