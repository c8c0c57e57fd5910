import { parseSpeed } from '../../i2c/speed.js';
import type { Firmware } from '../../run/firmware.js';
import { InputError } from '../../sim/errors.js';
import { readOption } from '../../sim/options.js';
import { durationNs } from '../../sim/units.js';
import { parseCount } from '../../trace/parse.js';
import type { ProgramSpec } from '../firmware.js';
import { readClockHz } from '../image/clock.js';
import { preloadLibrary } from '../preload.js';
import { type ProgramOptions, Supervisor } from './supervisor.js';

/** Linux has this many minor numbers for i2c-dev. */
const BUSES = 2 ** 20;

const UNIT_CLOCK = { cpu: 'An I²C unit', slowestHz: 100e3, fastestHz: 1e9 };

function parseBus(given: string | number): number {
  const bus = parseCount(given);
  if (bus < BUSES) return bus;
  throw new InputError(`There can be no bus ${bus}.`, `Give a number below ${BUSES}.`);
}

/** mcu.bus is Linux's if it is written as Linux does: 3 or i2c-3. */
function linuxBus(name = ''): number | undefined {
  const digits = /^(?:I2C-)?(\d{1,6})$/i.exec(name)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** One line, however long a script after `sh -c` is. */
function titleOf(argv: readonly string[]): string {
  const title = argv.join(' ').replace(/[\s\p{Cc}]+/gu, ' ');
  return title.length > 60 ? `${title.slice(0, 57)}...` : title;
}

/** A program whose /dev/i2c-N and HAL calls reach the board. A run leaves no process behind. */
export function openProgram({ argv, options: given }: ProgramSpec, more: ProgramOptions): Firmware {
  const options = {
    bus: readOption(given, 'bus', parseBus),
    speedHz: readOption(given, 'speed', parseSpeed),
    pinTimeNs: readOption(given, 'pinTime', durationNs),
    clockHz: readClockHz({ options: given }, UNIT_CLOCK),
    ...more,
  };
  let isTestbench = false;
  return {
    title: titleOf(argv),
    // A program is known to be able to clock SCL only if the board wires a pin to it, or if it
    // has turned out to be a testbench.
    canClearBus: ({ mcuPins }) =>
      isTestbench || [...mcuPins.values()].some(({ value }) => value === 'scl'),
    async run(target, limits) {
      const preload = await preloadLibrary();
      const bus = options.bus ?? linuxBus(target.board.plan.mcuBus?.value);
      const supervisor = new Supervisor(target, { ...options, bus }, limits);
      const ending = await supervisor.play(argv, preload);
      isTestbench ||= supervisor.simulatedBus;
      return ending;
    },
  };
}
