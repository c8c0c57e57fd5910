import fc from 'fast-check';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Event } from '../../src/adapters/renode/link.js';
import { Boot } from '../../src/adapters/stm32/boot.js';
import { FAMILIES } from '../../src/adapters/stm32/families.js';
import { FLASH, SRAM } from '../../src/adapters/stm32/family.js';
import { readImage } from '../../src/adapters/stm32/image.js';
import { Program } from '../../src/adapters/stm32/program.js';
import { wiringOf } from '../../src/adapters/stm32/wiring.js';
import { boardOf, createTwin } from '../../src/run/twin.js';
import { scratch } from '../support/command.js';
import { fuzz } from '../support/fuzz.js';

const [PC, SP] = [FLASH + 8, SRAM + 0x1000];
/** Its vectors, and then `b .`. */
const IMAGE = Buffer.from(Uint32Array.of(SP, PC + 1, 0xe7fe).buffer);

/** A Renode whose CPU makes these accesses, and then stays in its loop. */
function linkOf(accesses) {
  const left = [...accesses];
  let time = 0;
  return {
    send: () => undefined,
    poke: () => undefined,
    peek: (_, length) => Buffer.alloc(length),
    registers: () => ({
      general: [...Array(13).fill(0), SP, PC + 1, PC],
      otherSp: SP,
      vectorTable: 0,
    }),
    go(untilCycle, ...answer) {
      expect([untilCycle, ...answer].filter(Number.isNaN)).toEqual([]);
      const isDue = left.length > 0 && time + left[0].cycles <= untilCycle;
      const access =
        left.length > 0 && (isDue || untilCycle <= time + 1) ? left.shift() : undefined;
      time = access ? time + access.cycles : Math.max(time, untilCycle);
      const state = { time, pc: PC, sp: SP, exception: 0, masked: false, partlyMasked: false };
      return { event: Event.Wake, address: 0, width: 0, value: 0, ...state, ...access };
    },
  };
}

/** Accesses to the registers of one peripheral, or to anywhere, with every clock turned on first. */
function accessesOf({ units }) {
  const rcc = units.find(({ kind }) => kind === 'rcc').base;
  const clocks = [...new Set(units.flatMap(({ enable }) => enable?.[0] ?? []))].map((offset) => ({
    event: Event.Write,
    address: rcc + offset,
    width: 4,
    value: 0xffffffff,
    cycles: 1,
  }));
  const word = fc.noBias(fc.nat(0xffffffff));
  const value = fc.oneof(
    word,
    fc.nat(0x1ff),
    fc.nat(31).map((bit) => 2 ** bit + 1),
    fc.constant(SRAM),
  );
  const access = (base) =>
    fc
      .record({
        event: fc.constantFrom(Event.Read, Event.Write, Event.Write),
        address: fc.oneof(
          { weight: 99, arbitrary: fc.nat(0x5f).map((offset) => base + offset) },
          word,
        ),
        width: fc.constantFrom(1, 2, 4, 4, 4),
        value,
        cycles: fc.constantFrom(1, 10, 1000),
      })
      .map((each) => ({
        ...each,
        address: each.address - (each.address % each.width),
        value: each.value % 256 ** each.width,
      }));
  const firsts = units.filter((unit) => unit === units.find(({ kind }) => kind === unit.kind));
  const lists = firsts.map(({ base }) => fc.array(access(base), { minLength: 30, maxLength: 60 }));
  return fc.oneof(...lists).map((accesses) => [...clocks, ...accesses]);
}

it.each(FAMILIES)('an $name answers whatever accesses Renode reports', (family) => {
  const file = join(scratch({ 'a.bin': IMAGE }), 'a.bin');
  const program = new Program(readImage(file, family), family);
  return fuzz(accessesOf(family), 40, async (accesses) => {
    const twin = createTwin('MAX8738');
    const board = boardOf(twin);
    const run = {
      target: { board },
      endNs: 3e6,
      deadlineMs: performance.now() + 60_000,
      send: () => undefined,
    };
    const parts = {
      link: linkOf(accesses),
      program,
      wiring: wiringOf(board, family),
      hseHz: () => 8e6,
    };
    const outcome = await new Boot({ ...run, ...parts }, 'power').run();
    expect(outcome.how).not.toBe('timeout');
    expect(JSON.stringify([outcome, twin.finish().notes])).not.toMatch(/NaN|undefined/);
  });
});
