import { isTime, nsPerUnitIn, numberOf, timeReader, timeUnitNs } from '../csv.js';
import { sampling } from '../sample-rate.js';
import type { ReadContext } from '../waveform.js';
import type { Layout } from './sample-layout.js';
import { SIGROK_CSV } from './sample-quirks.js';

/** How the rows of a table of samples get their times. */
interface TimeBase {
  readonly timed: boolean;
  readonly sampleNs: number | undefined;
  /** For one pass: gives a row's time in unrounded nanoseconds, from its time cell or its number. */
  reader(): (cell: string | undefined, row: number) => number;
}

export function timeBaseOf(layout: Layout, context: ReadContext): TimeBase {
  const { time, sequence, rateHz } = layout;
  const counted = sampling(rateHz, context);
  const counting = (indexOf: (value: number, row: number) => number): TimeBase => ({
    ...counted,
    reader: () => (cell, row) => indexOf(numberOf(cell), row) * counted.sampleNs,
  });
  if (sequence) {
    const { startS, stepS } = sequence;
    const reader: TimeBase['reader'] = () => (cell, row) =>
      (startS + (time ? numberOf(cell) : row) * stepS) * 1e9;
    return { timed: true, sampleNs: stepS * 1e9, reader };
  }
  const cells = time ? layout.rows.map((row) => row[time.index] ?? '').filter(isTime) : [];
  const values = cells.map(numberOf);
  // Without a rate, sigrok writes 0 in every row.
  if (!time || (values.length > 1 && values.every((value) => value === 0)))
    return counting((_, row) => row);
  let nsPerUnit = nsPerUnitIn(time.label);
  if (layout.format === SIGROK_CSV && rateHz !== undefined) {
    // sigrok takes the largest unit that is no longer than a sample, and adds a whole number of
    // them for each sample, which is 0.4% short at 12 MHz.
    nsPerUnit ??= 1e9 / 1000 ** Math.ceil(Math.log10(rateHz) / 3 - 1e-9);
    const step = Math.floor(1e9 / nsPerUnit / rateHz + 1e-9);
    const before = values[0] === 0 ? 0 : 1;
    if (values.every((value) => value % step === 0))
      return counting((value) => value / step - before);
  }
  if (nsPerUnit === undefined && values.every(Number.isInteger)) return counting((value) => value);
  // sigrok's unit may have come from its rate, and not from the label.
  const bySigrok = nsPerUnitIn(time.label) === undefined ? nsPerUnit : undefined;
  const unitNs = bySigrok ?? timeUnitNs(time.label, cells, context.notes);
  return {
    timed: true,
    sampleNs: counted.timed ? counted.sampleNs : evenStepNs(layout, cells.map(timeReader(unitNs))),
    reader: () => timeReader(unitNs),
  };
}

/** A scope writes a row for every sample, so its rows give its rate. */
function evenStepNs({ columns }: Layout, timesNs: readonly number[]): number | undefined {
  const stepNs = ((timesNs.at(-1) ?? NaN) - (timesNs[0] ?? NaN)) / (timesNs.length - 1);
  return stepNs > 0 && columns.some((column) => column.volts) ? stepNs : undefined;
}
