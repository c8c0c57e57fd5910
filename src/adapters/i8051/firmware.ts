import type { Firmware } from '../../run/firmware.js';
import type { ImageSpec, Printing } from '../firmware.js';
import { readClockHz } from '../image/clock.js';
import { noResetVector, readImageFile } from '../image/file.js';
import { firmwareOn } from '../image/firmware.js';
import { linesOf } from './debug-file.js';
import { Mcu8051 } from './mcu.js';
import { Program } from './program.js';

const CLOCKS = { cpu: 'An 8051', slowestHz: 32_000, fastestHz: 200e6 };
const DEFAULT_HZ = 12e6;
/**
 * The faster parts keep their timers at the original's rate, unless they are configured otherwise.
 */
const CLASSIC_CLOCKS = 12;
const INTERRUPT_TIMING = { vectorCycles: 2, pollingCycles: 1 };

const WHAT_TO_CHECK =
  'Check that mcu.pins in the board file puts scl and sda on the pins that the firmware uses ' +
  '(P1.6: scl), the address, and that --for is long enough.';

const cycleCountNote = (clocks: number): string =>
  `Each instruction took the original 8051's number of cycles, of ${clocks} ` +
  `${clocks === 1 ? 'clock' : 'clocks'} each. Many fast cores take more for jumps and calls, so ` +
  'a delay loop may be longer on your part.';

/** An image on an 8052, or on a faster derivative. */
export function openImage(spec: ImageSpec, printing: Printing, mcu: string): Firmware {
  const { file } = spec;
  const clockHz = readClockHz(spec, CLOCKS) ?? DEFAULT_HZ;
  const cycleClocks = Number(/-(\d+)t$/i.exec(mcu)?.[1] ?? CLASSIC_CLOCKS);
  const program = new Program();
  const image = readImageFile(file, {
    family: 'i8051',
    rawOrigin: 0,
    load: (address, bytes) => program.load(address, bytes),
  });
  if (program.isErased(0)) throw noResetVector(file);
  const { lines, note } = linesOf(image, program);
  return firmwareOn(
    {
      title: file,
      repeatable: true,
      whatToCheck: WHAT_TO_CHECK,
      run(run) {
        const { plan, findings } = run.target.board;
        if (note) findings.notes.add(note);
        if (cycleClocks !== CLASSIC_CLOCKS) findings.notes.add(cycleCountNote(cycleClocks));
        const timing = {
          clockHz,
          cycleClocks,
          ...INTERRUPT_TIMING,
          timerClocks: plan.mcuTimerClocks ?? CLASSIC_CLOCKS,
          hasCkcon: cycleClocks === 4,
        };
        return new Mcu8051({ ...run, program, timing, lines }).run();
      },
    },
    printing,
  );
}
