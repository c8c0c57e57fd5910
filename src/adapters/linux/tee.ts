/** Passes a program's output on as it comes, and lets the run keep the end of it. */
import { execFileSync } from 'node:child_process';
import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { stderr, stdout, type Terminal } from '../../report/terminal.js';

interface Tee {
  /** The program's stdout and stderr. */
  readonly descriptors: readonly [number, number];
  readonly streams: readonly Socket[];
  /** Call it once the program has its own copies of the descriptors. */
  release(): void;
}

function sameFile(one: number, other: number): boolean {
  const [a, b] = [fstatSync(one), fstatSync(other)];
  return a.dev === b.dev && a.ino === b.ino;
}

/** A real pipe, since a script cannot open /dev/stderr if that is one of Node's socket pairs. */
function pipeTo(terminal: Terminal, path: string): { stream: Socket; descriptor: number } {
  execFileSync('mkfifo', [path]);
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const descriptor = openSync(path, constants.O_WRONLY);
  const stream = new Socket({ fd, writable: false });
  stream.on('data', (bytes: Buffer) => {
    terminal.write(bytes);
    // The program gets SIGPIPE, as it would have without us in between.
    if (terminal.closed) stream.destroy();
  });
  return { stream, descriptor };
}

/** Stdout is left alone if it is a terminal, where the C library flushes every line. */
export function openTee(folder: string): Tee {
  const errors = pipeTo(stderr, join(folder, 'stderr'));
  const shared = sameFile(1, 2) ? errors : undefined;
  const output = isatty(1) ? undefined : (shared ?? pipeTo(stdout, join(folder, 'stdout')));
  const pipes = [...new Set([output ?? errors, errors])];
  return {
    descriptors: [output?.descriptor ?? 1, errors.descriptor],
    streams: pipes.map(({ stream }) => stream),
    release: () => pipes.forEach(({ descriptor }) => closeSync(descriptor)),
  };
}
