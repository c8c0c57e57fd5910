import fc from 'fast-check';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Board } from '../../../src/board/board.js';
import { referencePlan } from '../../../src/board/planner.js';
import { verdictOf } from '../../../src/board/verdict.js';
import { openCapture } from '../../../src/capture/capture.js';
import { prepareCheck } from '../../../src/capture/check/check.js';
import { scratch } from '../../support/command.js';
import { changesIn, samplesOf } from '../layouts.js';

const hex = (value) => value.toString(16).padStart(2, '0');
const mostly = (usual, rare, weight = 8) => fc.oneof({ weight, arbitrary: usual }, rare);

/** Lines that are mostly for the chip at `address`, and mostly well formed. */
function trafficFor(address) {
  const byte = mostly(fc.constantFrom(0x00, 0x01, 0x02, 0x55, 0x80, 0xaa, 0xff), fc.nat(0xff), 2);
  const ack = mostly(fc.constant('A'), fc.constant('N'));
  const data = fc.array(fc.tuple(byte.map(hex), ack), { maxLength: 3 });
  const message = fc
    .tuple(
      mostly(fc.constant(address), fc.constant(0x57)),
      fc.constantFrom('W', 'W', 'R'),
      ack,
      data,
      mostly(fc.constant([]), fc.constant(['~101']), 20),
    )
    .map(([to, direction, ...rest]) => [hex(to) + direction, ...rest].flat(2).join(' '));
  const line = fc
    .array(message, { minLength: 1, maxLength: 2 })
    .map((messages) => `S ${messages.join(' Sr ')} P`);
  return fc.array(line, { minLength: 3, maxLength: 12, size: 'max' });
}

/** The edges of those lines, with these times between them in turn. */
function dumpOf(lines, stepsNs) {
  let timeNs = 0;
  const changes = changesIn(samplesOf(lines)).map(([, sample], at) => {
    timeNs += stepsNs[at % stepsNs.length];
    return `#${timeNs} ${sample & 1}! ${sample >> 1}"\n`;
  });
  return `$timescale 1ns $end $var wire 1 ! scl $end $var wire 1 " sda $end\n$enddefinitions $end\n${changes.join('')}`;
}

async function replay(file, part, everyEdge) {
  const make = (variation) => new Board(referencePlan(part), variation);
  const check = await prepareCheck(await openCapture(file), make, { everyEdge });
  const board = make(check.variation);
  const transactions = [];
  let timedRises = 0;
  const { timing, views } = board.bus;
  const sclRose = timing.sclRose.bind(timing);
  timing.sclRose = () => (timedRises++, sclRose());
  views.transactions.on((transaction) => transactions.push(transaction));
  await check.playInto(board);
  board.finish('capture');
  check.close();
  return { timedRises, result: { verdict: verdictOf(board), transactions } };
}

it.each(['MAX17094', 'ISL78419', 'MAX8738', 'MAX1621', 'TPS65185', 'AD5258', '24C02'])(
  'a %s judges a capture the same from its byte times as from every edge',
  async (part) => {
    const { address } = new Board(referencePlan(part)).bus.slaves[0].device;
    const legalNs = mostly(
      fc.integer({ min: 5000, max: 9000 }),
      fc.integer({ min: 1e5, max: 3e6 }),
    );
    const anyNs = mostly(legalNs, fc.oneof(fc.nat(300), fc.nat(5000)), 30);
    const stepsNs = fc.array(anyNs, { minLength: 3, maxLength: 150, size: 'max' });
    let skipped = 0;
    await fc.assert(
      fc.asyncProperty(trafficFor(address), stepsNs, async (lines, steps) => {
        const file = join(scratch({ dump: dumpOf(lines, steps) }), 'dump');
        const quick = await replay(file, part, false);
        const full = await replay(file, part, true);
        expect(quick.result).toEqual(full.result);
        skipped += full.timedRises - quick.timedRises;
      }),
      { seed: 9, numRuns: Number(process.env.FUZZ_RUNS ?? 8) },
    );
    expect(skipped).toBeGreaterThan(0);
  },
);
