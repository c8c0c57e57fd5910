/** An image on a Renode platform of the user's, which bit-bangs the bus. */
import { dirname, resolve } from 'node:path';
import type { Firmware } from '../../run/firmware.js';
import { InputError } from '../../sim/errors.js';
import { CallFrames } from '../elf/call-frames.js';
import { MACHINES, type Segment } from '../elf/elf.js';
import { elfLines } from '../elf/lines.js';
import type { ImageSpec, Printing } from '../firmware.js';
import { readImageFile } from '../image/file.js';
import { firmwareOn } from '../image/firmware.js';
import { SharedRenode } from '../renode/shared.js';
import { findRenode } from '../renode/launcher.js';
import { readPlatform } from './platform-file.js';
import { attachments, wiredPins } from './ports.js';
import { Session } from './session.js';

const WHAT_TO_CHECK =
  'Check the address, that mcu.pins in the board file has the pins that the firmware bit-bangs, ' +
  "and that --for is long enough. A platform's own I2C controllers do not reach the board.";

/** Joins the records of a HEX file that follow on from each other. */
function joined(pieces: Segment[]): Segment[] {
  const runs: { address: number; end: number; parts: Buffer[] }[] = [];
  for (const { address, bytes } of pieces.sort((a, b) => a.address - b.address)) {
    const last = runs.at(-1);
    const run = last?.end === address ? last : { address, end: address, parts: [] };
    if (run !== last) runs.push(run);
    run.parts.push(bytes);
    run.end += bytes.length;
  }
  return runs.map(({ address, parts }) => ({ address, bytes: Buffer.concat(parts) }));
}

export function openImage(
  { file, options }: ImageSpec,
  printing: Printing,
  repl: string,
): Firmware {
  if (options.values.clock !== undefined) {
    const remedy = "Set PerformanceInMips and the timers' frequencies in the platform file.";
    throw new InputError('A platform has clocks of its own, so --clock has no use.', remedy);
  }
  const pieces: Segment[] = [];
  const { elf } = readImageFile(file, {
    load: (address, bytes) => pieces.push({ address, bytes }),
  });
  const frames = elf?.machine === MACHINES.arm ? new CallFrames(elf) : undefined;
  const program = { file, elf, segments: joined(pieces), lines: elfLines(elf), frames };
  const { files, ports } = readPlatform(repl, findRenode().roots);
  let renode: SharedRenode | undefined;
  return firmwareOn(
    {
      title: file,
      repeatable: true,
      whatToCheck: WHAT_TO_CHECK,
      close: async () => renode?.close(),
      run(run) {
        const wired = wiredPins(run.target.board, ports);
        renode ??= new SharedRenode({
          sources: ['Link.cs', 'TwinPins.cs'],
          files,
          folder: dirname(resolve(repl)),
          commands: [
            'machine LoadPlatformDescription $ORIGIN/platform0.repl',
            'machine LoadPlatformDescriptionFromString "twin: Biastwin.TwinPins @ sysbus"',
            ...attachments(ports, wired),
            'twin Serve',
          ],
        });
        return renode.use(run, (link, started) =>
          new Session(program, link, started, ports, wired).play(),
        );
      },
    },
    printing,
  );
}
