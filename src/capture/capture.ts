import type { Transaction } from '../i2c/transaction.js';
import { isInputError, placed } from '../sim/errors.js';
import { rethrow } from './damage.js';
import { fromTable } from './from-table.js';
import { fromWaveform } from './from-waveform.js';
import type { EdgeListener } from './level-decoder.js';
import { notACapture, recognise } from './recognise.js';
import type { Changes, Guess, ReadContext, Waveform } from './waveform.js';

export interface CaptureOptions extends Omit<ReadContext, 'notes'> {
  /** A channel's name or number. */
  readonly scl?: string;
  readonly sda?: string;
  /** Pulses shorter than this many nanoseconds are ignored. */
  readonly spike?: number;
  /** Changes the edges before anything decodes them. */
  readonly filterEdges?: (
    edges: AsyncGenerator<Changes>,
    spikeNs: number,
  ) => AsyncGenerator<Changes>;
}

/** An I²C bus as it was recorded. Its streams may be read again, and their times are never negative. */
export interface Capture {
  readonly file: string;
  readonly format: string;
  /** False if it has no sample rate, so that its times only give the order. */
  readonly timed: boolean;
  /** It drops ACKed polls, and shows each message as a transaction of its own. */
  readonly lossy: boolean;
  readonly sampleNs: number | undefined;
  /** Pulses shorter than this are not edges. */
  readonly spikeNs: number;
  /** Sentences for the user; complete once a stream has ended. */
  readonly notes: Set<string>;
  /** Undefined if its analyser has already decoded it. The levels' bits are `SCL` and `SDA`. */
  readonly edges: (() => AsyncGenerator<Changes>) | undefined;
  /** Its channels in volts, on the same times as its edges. Read those first. */
  readonly analog?: Waveform['analog'];
  /** In batches. At damage it throws an InputError, after the transactions that came before. */
  transactions(listener?: EdgeListener): AsyncGenerator<Transaction[]>;
  /** Of a log that has been read: the rows at which its reader had to guess. */
  readonly guesses?: () => readonly Guess[];
  /** The same log, with the less likely reading at some of those rows. */
  readonly reversing?: (reversed: (line: number) => boolean) => Capture;
  /** When the recording ends, once its edges have been read. */
  endNs(): number | undefined;
  /** The slower line's rise time, from a capture in volts that has been read. */
  riseNs(): number | undefined;
}

/** Whether a file or folder is a capture, even one that cannot be decoded. */
export async function isCapture(path: string): Promise<boolean> {
  try {
    return (await recognise(path, { notes: new Set() })) !== undefined;
  } catch (error) {
    return isInputError(error);
  }
}

/** Recognises a capture by its content, and finds its SCL and SDA. */
export async function openCapture(file: string, options: CaptureOptions = {}): Promise<Capture> {
  const notes = new Set<string>();
  try {
    const recording = await recognise(file, { ...options, notes });
    if (!recording) throw await notACapture(file);
    return recording.kind === 'decoded'
      ? fromTable(file, recording, options, notes)
      : await fromWaveform(file, recording, options, notes);
  } catch (error) {
    return rethrow(file, placed(error, { file }));
  }
}
