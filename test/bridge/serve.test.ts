import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { biastwin, scratch } from '../support/command.js';
import { dial, serve } from '../support/serve.js';
import { describeWith, program } from '../support/tools.js';
import { bridgeOnPty, eventually } from './pty.js';

const [VCOM, SET, STORE] = [0x2f, 0x11, 0xaa];

describeWith([program('socat')], 'serve --bridge', () => {
  it('keeps a store made with the cable out, records the run, and leaves the bus', async () => {
    const { bench, path, unplug, plugIn } = await bridgeOnPty('pico-uart');
    const cwd = scratch();
    const flags = ['--board=MAX8738', `--bridge=${path}`, '--state=state.json'];
    const twin = await serve([...flags, '--record=run.i2c'], { cwd });
    await unplug();
    await eventually(() => expect(twin.output.stderr).toContain('has been unplugged'));
    expect([bench.master.writeTo(VCOM, SET, 90), bench.master.writeTo(VCOM, STORE)]).toEqual([
      true,
      true,
    ]);
    await plugIn();
    const stored = () => JSON.parse(readFileSync(join(cwd, 'state.json'))).chips.max8738.stored;
    await eventually(() => expect(stored()).toBe(90));
    const ended = await twin.stop('SIGINT');
    expect(ended).toMatchObject({ status: 0, stderr: expect.stringContaining('is back') });
    expect(bench.master.writeTo(VCOM)).toBe(false);
    expect(readFileSync(join(cwd, 'run.i2c'), 'utf8')).toContain('S 2fW A 11 A 5a A P');
    expect(biastwin(['run', 'run.i2c'], { cwd }).status).toBe(0);

    const again = await serve([...flags, '--expect=max8738.code = 90'], { cwd });
    expect((await again.stop()).status).toBe(0);
  });

  it('restores the chips of a bridge that lost its power with its cable, and fails the run', async () => {
    const { bench, path, unplug, plugIn } = await bridgeOnPty();
    const twin = await serve(['--board=ISL78419', `--bridge=${path}`]);
    const { ask } = await dial(twin.control);
    // Register 2 selects the volatile copy of register 0.
    expect([bench.master.writeTo(0x28, 2, 0x80), bench.master.writeTo(0x28, 0, 90)]).toEqual([
      true,
      true,
    ]);
    expect(await ask('expect isl78419.code = 90 within 10s')).toEqual(['ok']);
    await unplug();
    bench.reset();
    await plugIn();
    await eventually(() => expect(bench.master.readFrom(0x28, 0)).toBe(90));
    const ended = await twin.stop();
    expect(ended).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/bridge-mismatch[^]*The bridge was reset/),
    });
  });

  it('ends at SIGINT with the cable still out, and says what is missing', async () => {
    const { path, unplug } = await bridgeOnPty();
    const twin = await serve(['--board=MAX8738', `--bridge=${path}`]);
    await unplug();
    await eventually(() => expect(twin.output.stderr).toContain('has been unplugged'));
    const ended = await twin.stop();
    expect(ended).toMatchObject({ status: 1, stdout: expect.stringContaining('not connected') });
  });
});
