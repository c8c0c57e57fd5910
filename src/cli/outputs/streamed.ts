/** The outputs that are written while the board runs. */
import { VcdWriter } from '../../capture/vcd-writer.js';
import { AtomicFile } from '../../files/atomic-file.js';
import { boardNameFor } from '../../files/board-name.js';
import { Recorder } from '../../trace/record/recorder.js';
import type { RunInfo } from '../../report/html.js';
import type { Output } from './pipeline.js';

function streamed(
  path: string,
  start: (run: RunInfo, file: AtomicFile) => { end(): void },
): Output {
  const file = new AtomicFile(path);
  let writer: { end(): void } | undefined;
  return {
    begin: (run) => void (writer = start(run, file)),
    end: () => writer?.end(),
    commit: () => file.commit(),
    discard: () => file.discard(),
  };
}

export const recording = (path: string): Output =>
  streamed(
    path,
    ({ board }, file) =>
      new Recorder(board, boardNameFor(board.plan, path), (line) => file.write(`${line}\n`)),
  );

export const vcd = (path: string): Output =>
  streamed(path, ({ board }, file) => {
    const nets = board.signals.all.flatMap(({ name, net }) => (net ? [[name, net] as const] : []));
    return new VcdWriter(board.bus, new Map(nets), (bytes) => file.writeBytes(bytes));
  });
