import type { Command } from 'commander';
import type { Settings } from '../../board/settings.js';
import { type CaptureOptions, openCapture } from '../../capture/capture.js';
import { type Check, prepareCheck } from '../../capture/check/check.js';
import { settleGuesses, problemsOf } from '../../capture/check/log-guesses.js';
import { despike } from '../../capture/check/despike.js';
import type { BoardMaker } from '../../capture/check/guesser.js';
import { addCaptureOptions } from '../flags/capture.js';
import { showProgress } from '../progress.js';
import type { Bus } from '../../i2c/bus.js';
import { stdout } from '../../report/terminal.js';
import type { Firmware } from '../../run/firmware.js';
import { Run } from '../../run/run.js';
import { InputError } from '../../sim/errors.js';
import { parseQuantity } from '../../sim/units.js';
import type { Line } from '../../trace/statement.js';
import { addRunFlags, type RunFlags, setUp, withSession } from '../session.js';

type Flags = RunFlags & CaptureOptions & { readonly netTolerance?: number };

const EXAMPLE = `
It learns each chip's stored value from the first read, and accepts any store time from half to
twice the nominal. Where a real chip disagrees with the twin, it names the option that would match.

Example:
  biastwin check boot.sr --board ISL78419`;

function parseTolerance(text: string): number {
  const percent = parseQuantity(text, '%');
  if (percent >= 0) return percent / 100;
  throw new InputError('--net-tolerance cannot be negative.', 'Give its size, such as 5%.');
}

export function define(command: Command): void {
  addRunFlags(addCaptureOptions(command))
    .description('replay a capture into the twin, and report disagreements and findings')
    .argument('<CAPTURE>', 'a file, or a folder with a file for each channel')
    .option(
      '--net-tolerance <PERCENT>',
      "the tolerance for an analog channel that has a net's name",
      parseTolerance,
    )
    .addHelpText('after', EXAMPLE)
    .action(checkCapture);
}

const addressesOn = ({ slaves }: Bus): number[] =>
  slaves.flatMap(({ device }) => device.addresses ?? device.address);

function injectsFaults(lines: Iterable<Line> = []): boolean {
  for (const { statement } of lines) if (statement.kind === 'fault') return true;
  return false;
}

const replaying = (title: string, check: Check, advise = true): Firmware => ({
  title,
  captured: { edges: check.capture.edges !== undefined, timed: check.capture.timed },
  async run({ board }) {
    await check.playInto(board, advise);
    return { how: 'breaks-off', whatToCheck: check.addressAdvice };
  },
});

async function checkCapture(path: string, flags: Flags): Promise<void> {
  const setup = await setUp(flags);
  await withSession(
    flags,
    { terminal: stdout, setups: [setup], files: [path] },
    async (session) => {
      const { chips, bus, settings } = session.newRun(setup).begin().board;
      // Options are tried after the main replay has changed the state file, so this NVM is kept.
      const trial = (variation: Settings): Run =>
        new Run(setup, { ...variation, nvm: settings.nvm });
      const trialBoard: BoardMaker = (variation) => trial(variation).begin().board;
      const filterEdges: CaptureOptions['filterEdges'] = (edges, spikeNs) =>
        despike(edges, chips, spikeNs);
      const everyEdge = injectsFaults(setup.beside);
      const boardAddresses = addressesOn(bus);
      const reading = (share: number): void => showProgress(share, 'reading');
      const opened = await openCapture(path, {
        ...flags,
        boardAddresses,
        onProgress: reading,
        filterEdges,
      });
      const check = await settleGuesses(
        opened,
        (capture) =>
          prepareCheck(capture, trialBoard, { ...flags, everyEdge, onProgress: showProgress }),
        async (other) => {
          const firmware = replaying(path, other, false);
          return problemsOf((await trial(other.variation).play(firmware)).finish().verdict);
        },
      );
      const firmware = replaying(path, check);
      await session.play(setup, firmware, { variation: check.variation }).finally(check.close);
    },
  );
}
