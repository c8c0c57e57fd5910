/** Makes a `Capture` of recorded levels, by cleaning and decoding their edges. */
import { STANDARD_SPIKE_NS } from '../i2c/monitor.js';
import { formatTransaction, type Transaction } from '../i2c/transaction.js';
import { InputError, isInputError, quote } from '../sim/errors.js';
import { formatTime, plural } from '../sim/units.js';
import type { Capture, CaptureOptions } from './capture.js';
import { findChannels } from './channels.js';
import { rethrow } from './damage.js';
import { GlitchCount } from './glitch-count.js';
import { withoutGlitches } from './glitch-filter.js';
import { type EdgeListener, LevelDecoder } from './level-decoder.js';
import { shiftFor } from './time-shift.js';
import { type Changes, changesOf, type Waveform } from './waveform.js';

export async function fromWaveform(
  file: string,
  waveform: Waveform,
  options: CaptureOptions,
  notes: Set<string>,
): Promise<Capture> {
  const { scl, sda, spike = options.spike } = await findChannels(waveform, options, notes);
  const { format, timed } = waveform;
  const spikeNs = spike ?? STANDARD_SPIKE_NS;
  if (!timed)
    notes.add('The capture has no sample rate, so it has no times; --sample-rate gives it one.');
  const { analog } = waveform;
  let endNs: number | undefined;
  let shiftNs: number | undefined;
  async function* recorded(): AsyncGenerator<Changes> {
    try {
      for await (const changes of changesOf(waveform, [scl, sda])) {
        const { count, timesNs } = changes;
        if (count > 0) shiftNs ??= shiftFor(timesNs[0] ?? 0, notes);
        for (let at = 0; shiftNs && at < count; at++) timesNs[at] = (timesNs[at] ?? 0) + shiftNs;
        endNs = changes.endNs + (shiftNs ?? 0);
        options.onProgress?.(changes.progress);
        yield changes;
      }
    } catch (error) {
      rethrow(file, error);
    }
  }
  const filterEdges = timed ? options.filterEdges : undefined;
  const sampleNs = timed ? waveform.sampleNs : undefined;
  const isCoarse = options.spike === undefined && sampleNs !== undefined && sampleNs >= spikeNs;
  const clean = (): AsyncGenerator<Changes> =>
    isCoarse ? withoutGlitches(recorded(), sampleNs, notes) : recorded();
  const edges = (): AsyncGenerator<Changes> => filterEdges?.(clean(), spikeNs) ?? clean();
  return {
    file,
    format,
    timed,
    lossy: false,
    sampleNs,
    notes,
    spikeNs,
    edges,
    transactions: (listener) =>
      decodeEdges(
        edges(),
        spikeNs,
        notes,
        isCoarse ? new GlitchCount(sampleNs, spikeNs) : undefined,
        listener,
      ),
    analog: analog && {
      ...analog,
      scan: (name, take) =>
        analog
          .scan(name, (timeNs, value) => take(timeNs + (shiftNs ?? 0), value))
          .catch((error: unknown) => rethrow(file, error)),
    },
    endNs: () => endNs,
    riseNs() {
      const risesNs = [scl, sda].flatMap((channel) => waveform.riseNs?.(channel) ?? []);
      return risesNs.length > 0 ? Math.round(Math.max(...risesNs)) : undefined;
    },
  };
}

async function* decodeEdges(
  edges: AsyncGenerator<Changes>,
  spikeNs: number,
  notes: Set<string>,
  glitches: GlitchCount | undefined,
  listener: EdgeListener | undefined,
): AsyncGenerator<Transaction[]> {
  const batch: Transaction[] = [];
  let hasBytes = false as boolean;
  const take = (transaction: Transaction): void => {
    hasBytes ||= transaction.messages.some(({ frames }) => frames.length > 0);
    batch.push(transaction);
  };
  const decoder = new LevelDecoder(spikeNs, take, listener);
  try {
    for await (const changes of edges) {
      decoder.add(changes);
      glitches?.add(changes);
      if (batch.length > 0) yield batch.splice(0);
    }
  } catch (error) {
    decoder.flush();
    yield batch;
    if (!isInputError(error) || !decoder.open?.messages[0]?.frames[0]) throw error;
    const unfinished = `It breaks off in ${quote(formatTransaction(decoder.open))}.`;
    throw new InputError(`${error.problem} ${unfinished}`, error.remedy, error.place);
  }
  decoder.flush();
  if (decoder.open) notes.add('The capture ends inside a transfer.');
  decoder.end();
  if (glitches?.note) notes.add(glitches.note);
  if (!hasBytes && decoder.spikes > 0)
    notes.add(
      `Left out ${plural(decoder.spikes, 'pulse')} under ${formatTime(spikeNs)}, and no whole byte remains. Check the unit of the capture's times, or give --spike.`,
    );
  if (decoder.gaps > 0) notes.add(`The recording has ${plural(decoder.gaps, 'gap')}.`);
  if (decoder.strayClocks > 0) {
    const clocks = plural(decoder.strayClocks, 'clock');
    notes.add(
      `Left out ${clocks} with no START: a transfer whose START is not in the capture, or a bus clear.`,
    );
  }
  yield batch;
}
