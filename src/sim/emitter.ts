export type Unsubscribe = () => void;

type Listener<T> = (event: T) => void;

/** Plain listeners, called in the order in which they were added. */
export class Emitter<T = void> {
  // Only ever added to or replaced, so that a listener may be added or removed during an emit.
  private listeners: Listener<T>[] = [];
  /** Whether anyone is listening. */
  observed = false;

  on(listener: Listener<T>): Unsubscribe {
    this.listeners.push(listener);
    this.observed = true;
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
      this.observed = this.listeners.length > 0;
    };
  }

  emit(event: T): void {
    const { listeners } = this;
    for (let index = 0, count = listeners.length; index < count; index++)
      (listeners[index] as Listener<T>)(event);
  }
}
