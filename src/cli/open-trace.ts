import { statSync } from 'node:fs';
import type { BoardPlan } from '../board/plan.js';
import { type Capture, type CaptureOptions, isCapture, openCapture } from '../capture/capture.js';
import { SCL, SDA } from '../capture/level-decoder.js';
import { withFile } from '../files/file-error.js';
import { findBoard } from '../files/find-board.js';
import type { Spool } from '../files/spool.js';
import { openTraceFile } from '../files/trace-file.js';
import type { Trace } from '../trace/compare/trace.js';
import { patternOf } from '../trace/record/run-log.js';
import { showProgress } from './progress.js';

/** More bits than this before the first START or STOP are not the end of a write to these chips. */
const MAX_LEADING_BITS = 1024;

/** The bits before a capture's first START or STOP, if they can be the end of a write. */
async function leadingBitsOf({ edges }: Capture): Promise<string | undefined> {
  let bits = '';
  let before: number | undefined;
  for await (const { count, levels } of edges?.() ?? []) {
    for (let at = 0; at < count; at++) {
      const now = levels[at] ?? 0;
      const moved = now ^ (before ?? now);
      before = now;
      if (!(now & SCL)) continue;
      if (moved & SCL) bits += now & SDA ? '1' : '0';
      // The last clock belongs to the START or STOP.
      else if (moved & SDA) return bits.slice(0, -1) || undefined;
      if (bits.length > MAX_LEADING_BITS) return undefined;
    }
  }
  return undefined;
}

/** A pipe cannot be read twice, so it is not sniffed. */
async function holdsCapture(path: string): Promise<boolean> {
  if (path === '-') return false;
  const stats = withFile(path, 'read', () => statSync(path));
  return (stats.isFile() || stats.isDirectory()) && (await isCapture(path));
}

interface OpenOptions {
  /** Overrides a `board` line. */
  readonly plan?: BoardPlan;
  readonly capture?: CaptureOptions;
  /** Where a capture's transactions are kept. */
  readonly spool: Spool;
  /** Collects the notes of the capture's reader. */
  readonly notes: Set<string>;
}

/** Opens a .i2c file or a capture, for a comparison. */
export async function openTrace(path: string, opening: OpenOptions): Promise<Trace> {
  const { plan, spool, notes } = opening;
  if (!(await holdsCapture(path))) {
    const file = openTraceFile(path, (share) => showProgress(share, 'reading'));
    return { ...file, plan: plan ?? (file.board && (await findBoard(file.board))) };
  }
  const capture = await openCapture(path, { ...opening.capture, onProgress: showProgress });
  const { timed, lossy } = capture;
  const leadingBits = await leadingBitsOf(capture);
  for await (const batch of capture.transactions()) {
    for (const { messages, stopped, timeNs } of batch) {
      const pattern = { messages: messages.map(patternOf), stopped };
      const atNs = timed ? Math.round(timeNs) : undefined;
      spool.add({ atNs, statement: { kind: 'transaction', pattern } });
    }
  }
  for (const note of capture.notes) notes.add(`${path}: ${note}`);
  const facts = { timed, lossy, leadingBits, cutShort: true };
  return {
    name: path,
    origin: 'capture',
    plan,
    settings: {},
    ...facts,
    length: spool.length,
    lines: () => spool.lines(),
  };
}
