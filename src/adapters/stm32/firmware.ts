import type { Firmware } from '../../run/firmware.js';
import { unknownName } from '../../sim/names.js';
import { formatQuantity } from '../../sim/units.js';
import type { ImageSpec, Printing } from '../firmware.js';
import { readClockHz } from '../image/clock.js';
import { firmwareOn, resetNote, type Stop } from '../image/firmware.js';
import { SharedRenode } from '../renode/shared.js';
import { Command } from '../renode/link.js';
import { type BootContext, Boot } from './boot.js';
import { FAMILIES } from './families.js';
import { FLASH } from './family.js';
import { readImage } from './image.js';
import { platformOf } from './platform.js';
import { Program } from './program.js';
import type { ResetCause } from './rcc.js';
import { wiringOf } from './wiring.js';

const CRYSTALS = { cpu: "An STM32's HSE", slowestHz: 1e6, fastestHz: 50e6 };
const RESET_SOURCES = { watchdog: 'The watchdog', software: 'The firmware', power: 'The supply' };

const WHAT_TO_CHECK =
  "Check the address (shifted left by one, for ST's HAL), that the firmware uses I2C1 or the " +
  'mcu.bus of the board file, that mcu.pins has any pins that it bit-bangs, and that --for is long enough.';

const FAST_LOOPS =
  'The twin runs one instruction in each cycle of HCLK, and a real Cortex-M takes up to about twice ' +
  'as long. A bit-banged time that comes from a counting loop is therefore its shortest possible.';

async function runFromPowerOn(context: BootContext): Promise<Stop> {
  const { link, program, target } = context;
  const { clock, findings } = target.board;
  const resets = new Map<ResetCause, { count: number; firstNs: number }>();
  link.send(Command.Erase);
  link.poke(FLASH, program.image.flash);
  let outcome: Stop | ResetCause = 'power';
  let bitBanged = false;
  while (typeof outcome === 'string') {
    const boot: Boot = new Boot(context, outcome);
    outcome = await boot.run();
    bitBanged ||= boot.bitBanged;
    if (typeof outcome !== 'string') break;
    const { count = 0, firstNs = clock.now } = resets.get(outcome) ?? {};
    resets.set(outcome, { count: count + 1, firstNs });
  }
  const notes = [...resets].map(([cause, { count, firstNs }]) =>
    resetNote(RESET_SOURCES[cause], count, firstNs),
  );
  if (bitBanged && findings.all.some(({ rule }) => rule === 'timing')) notes.push(FAST_LOOPS);
  return { ...outcome, notes };
}

/** An image on an STM32, whose CPU is Renode's. */
export function openImage(spec: ImageSpec, printing: Printing, mcu: string): Firmware {
  const family = FAMILIES.find(({ name }) => mcu.toUpperCase().startsWith(name));
  if (!family)
    throw unknownName(
      'MCU',
      mcu,
      FAMILIES.map(({ name }) => name),
    );
  const givenHz = readClockHz(spec, CRYSTALS);
  const program = new Program(readImage(spec.file, family), family);
  const knownHz = givenHz ?? program.image.hseHz;
  const assumed = `The firmware runs from a crystal, which was taken to be ${formatQuantity(family.usualHseHz, 'Hz')}. If it is not, give --clock.`;
  const renode = new SharedRenode(platformOf(family));
  return firmwareOn(
    {
      title: spec.file,
      repeatable: true,
      whatToCheck: WHAT_TO_CHECK,
      close: () => renode.close(),
      run(run) {
        const { board } = run.target;
        const wiring = wiringOf(board, family);
        const hseHz = (): number => {
          if (knownHz === undefined) board.findings.notes.add(assumed);
          return knownHz ?? family.usualHseHz;
        };
        return renode.use(run, (link, started) =>
          runFromPowerOn({ ...started, link, program, wiring, hseHz }),
        );
      },
    },
    printing,
  );
}
