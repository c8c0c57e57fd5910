const neverNotified = new Int32Array(new SharedArrayBuffer(4));

/** For waits that are too short for a timer, or that cannot yield to the event loop. */
export function blockFor(durationMs: number): void {
  if (durationMs > 0) Atomics.wait(neverNotified, 0, 0, durationMs);
}
