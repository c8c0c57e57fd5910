import { InputError } from '../../sim/errors.js';
import { type Given, readOption } from '../../sim/options.js';
import { formatQuantity, parseQuantity, us } from '../../sim/units.js';

/**
 * Added before a CPU's time is rounded down, so that a floating-point error cannot lose a
 * nanosecond.
 */
export const ROUNDING_NS = 0.01;
/** How often an input pin is sampled during a ramp, which crosses its threshold between events. */
export const RAMP_SAMPLE_NS = us(1);

interface ClockRange {
  /** With its article: "An 8051". */
  readonly cpu: string;
  readonly slowestHz: number;
  readonly fastestHz: number;
}

/** Reads --clock. */
export function readClockHz(
  { options }: { readonly options: Given<'clock'> },
  range: ClockRange,
): number | undefined {
  const { cpu, slowestHz, fastestHz } = range;
  const format = (hertz: number): string => formatQuantity(hertz, 'Hz');
  return readOption(options, 'clock', (given) => {
    const hertz = parseQuantity(String(given), 'Hz');
    if (hertz >= slowestHz && hertz <= fastestHz) return hertz;
    throw new InputError(
      `${cpu} cannot be run at ${format(hertz)}.`,
      `Give a clock from ${format(slowestHz)} to ${format(fastestHz)}, such as 8MHz.`,
    );
  });
}
