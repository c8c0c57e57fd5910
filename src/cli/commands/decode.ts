import type { Command } from 'commander';
import { type CaptureOptions, openCapture } from '../../capture/capture.js';
import { addCaptureOptions } from '../flags/capture.js';
import { Listing } from '../../capture/listing.js';
import { showProgress, withProgress } from '../progress.js';
import { stderr, stdout } from '../../report/terminal.js';

interface Options extends CaptureOptions {
  readonly times?: boolean;
}

const EXAMPLES = `
Formats: sigrok .sr, VCD, DSView .dsl, a folder of Saleae binary files, any table of samples, and
logs of decoded I²C from analysers and from Linux's tracepoints. Notes go to stderr.

Examples:
  biastwin decode boot.sr
  biastwin decode digital.csv --scl 1 --sda 0 --times > boot.i2c`;

export function define(command: Command): void {
  command
    .description('print a logic-analyser or oscilloscope capture as .i2c')
    .argument('<CAPTURE>', 'a file, or a folder with a file for each channel')
    .option('--times', 'begin each line with the time of its START')
    .addHelpText('after', EXAMPLES)
    .action((path: string, options: Options) => withProgress(() => decode(path, options)));
  addCaptureOptions(command);
}

async function decode(path: string, options: Options): Promise<void> {
  const capture = await openCapture(path, { ...options, onProgress: showProgress });
  const listing = new Listing(capture, options.times === true);
  for await (const batch of capture.transactions()) {
    stdout.write(Buffer.from(listing.lines(batch)));
    if (stdout.closed) return;
  }
  listing.finish();
  for (const note of capture.notes) stderr.line(`note: ${note}`);
}
