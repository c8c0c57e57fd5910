/** The live page's connection status. */
import { formatTime } from '../../sim/units.js';
import type { Frame } from '../html/live-model.js';

/** Frames come ten times a second. */
const SILENT_AFTER_MS = 2000;

export interface Link {
  readonly state: 'open' | 'lost' | 'wrong-token';
  /** The latest. */
  readonly frame: Frame | undefined;
  readonly virtual: boolean;
  /** For how long no frame has come, and for how long frames have had the same time. */
  readonly silentMs: number;
  readonly stillMs: number;
}

/** The word in the header, and a sentence to go under it unless all is well. */
export function statusOf({ state, frame, virtual, silentMs, stillMs }: Link) {
  const stale = frame && `What you see is from ${formatTime(frame.state.timeNs)} into the run.`;
  if (state === 'wrong-token') {
    const notice =
      'A new twin is on this port, with another token. Open the address that it printed.';
    return { word: 'Wrong token', notice } as const;
  }
  if (!frame) return { word: 'Connecting' } as const;
  if (frame.error !== undefined)
    return {
      word: 'Stopped',
      notice: `The twin has exited with an error. ${frame.error}`,
    } as const;
  const verdict = frame.ok === undefined ? undefined : frame.ok ? 'Passed' : 'Failed';
  if (state === 'lost' && verdict)
    return { word: verdict, notice: 'The twin has exited. This was its last run.' } as const;
  if (state === 'lost') {
    const notice = `The connection to the twin was lost before the run had a verdict. ${stale}`;
    return { word: 'Reconnecting', notice } as const;
  }
  if (silentMs >= SILENT_AFTER_MS) {
    const notice = `The twin has sent nothing for ${Math.round(silentMs / 1000)} s. It may be suspended (Ctrl-Z) or overloaded. ${stale}`;
    return { word: 'Not responding', notice } as const;
  }
  if (verdict)
    return { word: verdict, notice: 'The run is over. The board is read-only.' } as const;
  if (virtual) return { word: 'Virtual time' } as const;
  if (stillMs < SILENT_AFTER_MS) return { word: 'Live' } as const;
  const notice =
    "The board's time is standing still. A bridge's cable may be out, a simulator paused, or a repeat may take no time.";
  return { word: 'Paused', notice } as const;
}
