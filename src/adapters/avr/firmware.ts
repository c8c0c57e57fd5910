import type { Firmware } from '../../run/firmware.js';
import { elfLines } from '../elf/lines.js';
import type { ImageSpec, Printing } from '../firmware.js';
import { readClockHz } from '../image/clock.js';
import { firmwareOn, resetNote, type Stop } from '../image/firmware.js';
import { Atmega, type McuContext } from './atmega.js';
import { type Image, readImage } from './image.js';
import { wiringOf } from './wiring.js';

const CLOCKS = { cpu: 'An ATmega328P', slowestHz: 32_000, fastestHz: 20e6 };
const DEFAULT_HZ = 16e6;

const WHAT_TO_CHECK =
  'Check the address (7 bits, for Wire), that SDA is on PC4 and SCL on PC5 or where mcu.pins in ' +
  'the board file says, that --for is long enough, and that the image is for an ATmega328P.';

async function runFromReset(context: McuContext): Promise<Stop> {
  const { clock, findings } = context.target.board;
  const resetsNs: number[] = [];
  let chip = new Atmega(context);
  let how = await chip.run(context.endNs);
  for (; how === 'watchdog'; how = await chip.run(context.endNs)) {
    resetsNs.push(clock.now);
    chip = chip.afterWatchdog();
  }
  if (resetsNs[0] !== undefined)
    findings.notes.add(resetNote('The watchdog', resetsNs.length, resetsNs[0]));
  const place = chip.innermost;
  return typeof how === 'string' ? { how, place } : { how: 'crashed', ...how, place };
}

/** An image on an ATmega328P. */
export function imageFirmware(image: Image, clockHz: number, printing: Printing): Firmware {
  const lines = elfLines(image.elf);
  return firmwareOn(
    {
      title: image.file,
      repeatable: true,
      whatToCheck: WHAT_TO_CHECK,
      run: (run) =>
        runFromReset({ ...run, image, lines, clockHz, wiring: wiringOf(run.target.board) }),
    },
    printing,
  );
}

export function openImage(spec: ImageSpec, printing: Printing): Firmware {
  const clockHz = readClockHz(spec, CLOCKS) ?? DEFAULT_HZ;
  return imageFirmware(readImage(spec.file), clockHz, printing);
}
