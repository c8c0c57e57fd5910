import { join } from 'node:path';
import { scratch } from '../../support/command.js';
import { compile, exec, fixture } from '../exec-support.js';

export const board = fixture('board.yaml');
export const strict = ['-std=c99', '-pedantic', '-O2', '-Wshadow', '-Wconversion'];

export function runSource(files, hal, settings) {
  const folder = scratch(files);
  const flags = [`-I${join(folder, 'inc')}`];
  return exec([compile(join(folder, 'main.c'), { hal, flags })], settings);
}
