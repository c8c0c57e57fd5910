import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { biastwin, buildPath, ROOT } from '../../support/command.js';
import { program } from '../../support/tools.js';

export const ICARUS = [program('iverilog'), program('gcc')];
export const VERILATOR = [program('verilator'), program('g++'), program('make')];
export const BENCHES = join(ROOT, 'test/adapters/hdl/benches');

const flags = {};
export const hdlFlags = (simulator) =>
  (flags[simulator] ??= biastwin(['cflags', '--hdl', simulator]).stdout.trim().split(' '));

/** Each returns the command that runs the simulation. */
export function icarus(...sources) {
  const output = buildPath('sim');
  const args = [`-I${BENCHES}`, ...sources, ...hdlFlags('icarus'), '-o', output];
  execFileSync('iverilog', args, { cwd: BENCHES });
  return ['vvp', output];
}

export function verilator(...sources) {
  const output = buildPath('obj');
  const quick = ['-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0', '--Mdir', output];
  const args = ['--binary', '--timing', '--top-module', 'tb', ...quick, ...sources];
  execFileSync('verilator', [...args, ...hdlFlags('verilator')], { cwd: BENCHES, stdio: 'pipe' });
  return [join(output, 'Vtb')];
}

/** A testbench in Icarus, with master.vh and `body` in it. */
export function bench(body, { wires = 'tri1 scl, sda;', timescale = '1ns / 1ps', us = 1000 } = {}) {
  const file = buildPath('tb.v');
  const head = `\`timescale ${timescale}\nmodule tb;\nlocalparam US = ${us};\n${wires}`;
  writeFileSync(file, `${head}\n\`include "master.vh"\n${body}\nendmodule\n`);
  return icarus(file);
}
