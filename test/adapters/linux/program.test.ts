import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Board } from '../../../src/board/board.js';
import { referencePlan } from '../../../src/board/planner.js';
import { openProgram } from '../../../src/adapters/linux/firmware.js';
import { blockFor } from '../../../src/files/block-for.js';
import { describeWith } from '../../support/tools.js';
import { compile, GCC, I2C_TOOLS, PATH } from '../exec-support.js';

const newBoard = () => new Board(referencePlan('ISL78419'));
const run = (board, script, limits = {}) =>
  openProgram(
    { argv: ['sh', '-c', script], options: { values: {} } },
    { output: 'capture', env: { PATH } },
  ).run({ board }, limits);

describeWith([GCC, I2C_TOOLS], 'a program as firmware', () => {
  it('boots again on the same board, and captures what is printed', async () => {
    const board = newBoard();
    await run(board, 'i2cset -y 1 0x28 0 90; sleep 1');
    const end = await run(board, 'i2cget -y 1 0x28 0; sleep 1; exit 4');
    expect(end).toMatchObject({ how: 'gave-up', brief: 'exits with status 4', output: '0x5a\n' });
    expect(Math.floor(board.clock.now / 1e9)).toBe(2);
  });

  it('stops after the transfer in progress', async () => {
    // The address alone takes 90 µs at 100 kHz.
    const script = 'i2cset -y 1 0x28 0 90; echo went on';
    const board = newBoard();
    expect(await run(board, script, { forNs: 120_000 })).toMatchObject({
      how: 'stopped',
      output: '',
    });
    expect(board.get('isl78419.code')).toBe(90);
  });

  it('can be aborted from an alarm', async () => {
    const [board, controller] = [newBoard(), new AbortController()];
    board.clock.observerAlarm(() => controller.abort()).at(1.5e9);
    const end = await run(board, 'sleep 1; echo 1; sleep 1; echo 2', { signal: controller.signal });
    expect(end).toMatchObject({ how: 'interrupted', output: '1\n' });
  });

  it.each([
    ['with --real-time', { realTime: true }, []],
    ['in a static program', {}, ['-static']],
  ])("does not add the twin's own time to a delay, %s", async (_, options, flags) => {
    // The program waits 30 ms after its store, and a MAX17094 is busy for 150 ms.
    const board = new Board(referencePlan('MAX17094'));
    board.bus.monitor.transactions.on(() => board.transactions > 1 || blockFor(300));
    const spec = { argv: [compile('static.c', { flags })], options: { values: {} } };
    const end = await openProgram(spec, { ...options, output: 'capture' }).run({ board }, {});
    expect(end.brief).toBe('exits with status 2');
  });

  it('leaks no descriptor', async () => {
    const open = async () => {
      await run(newBoard(), 'sleep 1 & sleep 2', { forNs: 1.5e9 });
      return readdirSync('/proc/self/fd').length;
    };
    const before = await open();
    for (let count = 0; count < 20; count++) await open();
    expect((await open()) - before).toBeLessThan(5);
  });
});
