/** Makes a `Capture` of a log that its analyser has already decoded. */
import type { Transaction } from '../i2c/transaction.js';
import type { Capture, CaptureOptions } from './capture.js';
import { rethrow } from './damage.js';
import { shiftFor } from './time-shift.js';
import type { DecodedTable, Guess } from './waveform.js';

export function fromTable(
  file: string,
  table: DecodedTable,
  options: CaptureOptions,
  known: ReadonlySet<string>,
  reversed: (line: number) => boolean = () => false,
): Capture {
  const notes = new Set(known);
  let guesses: Guess[] = [];
  if (!table.timed)
    notes.add('The log has no times. If it counts samples, --sample-rate gives it some.');
  async function* transactions(): AsyncGenerator<Transaction[]> {
    const batch: Transaction[] = [];
    let shiftNs: number | undefined;
    const take = (): Transaction[] =>
      batch.splice(0).map(({ timeNs, endNs, ...rest }) => {
        shiftNs ??= shiftFor(timeNs, notes);
        return { ...rest, timeNs: Math.max(0, timeNs + shiftNs), endNs: endNs + shiftNs };
      });
    const scan = table.scan(batch, reversed);
    try {
      let step = await scan.next();
      for (; !step.done; step = await scan.next()) {
        options.onProgress?.(step.value);
        yield take();
      }
      guesses = step.value.guesses.map((one) => ({ ...one, timeNs: one.timeNs + (shiftNs ?? 0) }));
      for (const note of step.value.notes) notes.add(note);
    } catch (error) {
      yield take();
      rethrow(file, error);
    } finally {
      await scan.return({ guesses, notes: [] });
    }
    yield take();
  }
  const { format, timed, lossy } = table;
  const unknown = (): undefined => undefined;
  const edgeless = {
    sampleNs: undefined,
    spikeNs: 0,
    edges: undefined,
    endNs: unknown,
    riseNs: unknown,
  };
  return {
    file,
    format,
    timed,
    lossy,
    notes,
    transactions,
    guesses: () => guesses,
    reversing: (other) => fromTable(file, table, options, known, other),
    ...edgeless,
  };
}
