import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, scratch } from '../../support/command.js';
import { describeWith, program, PYTHON } from '../../support/tools.js';
import { compile, exec, I2C_TOOLS, shell } from '../exec-support.js';

const GPIO = [
  program('gpioset', 'gpiod'),
  I2C_TOOLS,
  ...['gpiod', 'periphery'].map((name) => ({
    debian: name === 'gpiod' ? 'python3-libgpiod' : 'python3-periphery',
    probe: [PYTHON, '-c', `import ${name}`],
  })),
];

describeWith(GPIO, '/dev/gpiochip0', () => {
  const board = join(ROOT, 'test/adapters/programs/gpio_board.yaml');
  const python = (script) => exec([PYTHON, '-c', script], { board });

  it('takes gpioset and gpioget, and a level stays when its program ends', () => {
    const run = shell(
      'gpioget gpiochip0 7; gpioset gpiochip0 5=0; sleep 1; gpioget --active-low gpiochip0 6 9',
      { board },
    );
    expect(run).toMatchObject({ ok: true, lines: ['1', '0 1'], signals: { 'isl78419.en': 0 } });
    expect(run.notes.join()).toContain('"gpiochip0.9"');
  });

  it('wakes gpiomon at the instant of an edge, with nothing else moving time', () => {
    const scenario = join(scratch({ 'a.i2c': '@2s set avdd 0\n@3500ms set avdd 8' }), 'a.i2c');
    const command = ['gpiomon', '--num-events=2', '--format=%e %s %n', 'gpiochip0', '7'];
    // The monotonic clock starts at 1000 s.
    expect(exec(command, { board, options: ['--scenario', scenario] }).lines).toEqual([
      '0 1002 0',
      '1 1003 500000000',
    ]);
  });

  it('gives libgpiod a time limit in virtual time, and a line to one request at a time', () => {
    const run = python(`
import errno, gpiod, time
chip = gpiod.Chip("gpiochip0")
enable, avdd = chip.get_line(5), chip.get_line(7)
enable.request("bring-up", gpiod.LINE_REQ_DIR_OUT, default_vals=[1])
avdd.request("bring-up", gpiod.LINE_REQ_EV_FALLING_EDGE)
began = time.monotonic()
print(avdd.event_wait(sec=100), round(time.monotonic() - began))
other = gpiod.Chip("gpiochip0").get_line(5)
print(other.consumer(), other.name())
try:
    other.request("other", gpiod.LINE_REQ_DIR_IN)
except OSError as error:
    print(errno.errorcode[error.errno])
enable.release()
other.request("other", gpiod.LINE_REQ_DIR_IN)`);
    expect(run.lines, run.stderr).toEqual(['False 100', 'bring-up isl78419.en', 'EBUSY']);
    expect(run.ok).toBe(true);
  });

  it('speaks version 2, and times an edge on a ramp', () => {
    const scenario = join(scratch({ 'a.i2c': '@1s set avdd 3.3\nramp avdd 0 over 1s' }), 'a.i2c');
    const { lines } = exec([compile('gpio_v2.c')], { board, options: ['--scenario', scenario] });
    // 3.3 V to 0 V in a second passes half of the MCU's 3.3 V after half a second.
    expect(lines).toEqual(['avdd 1', 'falling on 7, number 1, at 1001.500']);
  });

  it('serves a static program too, whose edge comes in real time', () => {
    const scenario = join(scratch({ 'a.i2c': '@1500ms set avdd 0' }), 'a.i2c');
    const command = [compile('gpio_v2.c', { flags: ['-static'] })];
    const startMs = performance.now();
    const { lines } = exec(command, { board, options: ['--scenario', scenario] });
    expect(lines).toEqual(['avdd 1', expect.stringMatching(/^falling on 7, number 1/)]);
    expect(performance.now() - startMs).toBeGreaterThan(1400);
  });

  it('is listed in /dev once, so that a line can be found by its name', () => {
    const run = shell('gpiofind avdd; echo /dev/gpiochip0*; ls -l /dev/gpiochip0 | cut -c1', {
      board,
    });
    expect(run.lines).toEqual(['gpiochip0 7', '/dev/gpiochip0', 'c']);
    expect(run.stderr).not.toContain('No such file');
  });

  it('takes periphery', () => {
    const run = python(`
from periphery import GPIO
enable, avdd = GPIO("/dev/gpiochip0", 5, "low"), GPIO("/dev/gpiochip0", 7, "in")
avdd.edge = "rising"
print(enable.read(), avdd.read(), avdd.poll(5))`);
    expect(run.lines, run.stderr).toEqual(['False True False']);
  });
});
