import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { ROOT, scratch } from '../support/command.js';
import { describeWith, file, program, PYTHON } from '../support/tools.js';
import { compile, exec, GCC, I2C_TOOLS, shell } from './exec-support.js';

const STORED = { ok: true, findings: [], signals: { 'isl78419.stored': 90 } };
const BUSYBOX = {
  debian: 'busybox-static',
  probe: ['sh', '-c', 'busybox true && ! ldd "$(command -v busybox)"'],
};

describeWith([GCC, I2C_TOOLS, BUSYBOX], 'a program that does not load the library', () => {
  let built;
  beforeAll(() => {
    built = compile('static.c', { flags: ['-static'] });
  });

  it('reaches the twin in real time, and the run says so', () => {
    const run = exec([built]);
    expect(run).toMatchObject({ ...STORED, lines: ['90', '90'] });
    expect(run.notes.join()).toContain('real time');
    expect(run.timeNs).toBeGreaterThan(30e6);
  });

  it("does so from a script, as BusyBox's tools and its sleep", () => {
    const script = 'busybox i2cset -y 1 0x28 0 90; busybox sleep 0.03; busybox i2cget -y 1 0x28 0';
    expect(shell(script)).toMatchObject({ ...STORED, lines: ['0x5a'] });
    expect(exec(['busybox', 'sh', '-c', script])).toMatchObject({ ...STORED, lines: ['0x5a'] });
  });

  it('does so when execl starts it', () => {
    const source = `#include <unistd.h>
int main(void) { return execl("${built}", "static", "/dev/i2c-1", NULL); }`;
    const launcher = compile(join(scratch({ 'main.c': source }), 'main.c'));
    expect(exec([launcher])).toMatchObject({ ...STORED, lines: ['90', '90'] });
  });

  it('does so with its environment cleared, which stays so', () => {
    const run = shell('env -i /usr/sbin/i2cset -y 1 0x28 0 90; env -i /usr/bin/env');
    expect(run).toMatchObject({ ...STORED, lines: [] });
  });

  it('finds the bus by listing /dev and by its name, and sees a character device', () => {
    const run = shell(
      `busybox i2cdetect -l | cut -f1; busybox sh -c 'stat -c "%n %t %T" /dev/i2c-*'`,
    );
    // Linux gives i2c-dev the major number 89, which is 59h.
    expect(run.lines, run.stderr).toEqual(expect.arrayContaining(['i2c-1', '/dev/i2c-1 59 1']));
  });

  it("keeps a script's sleeps to the wall while it runs, even in the background of another", () => {
    const later = '(sleep 0.1; i2cset -y 1 0x28 0 90) &';
    const script = `busybox sh -c '${later.replaceAll(/sleep|i2cset/g, 'busybox $&')}'
      until [ "$(i2cget -y 1 0x28 0)" = 0x5a ]; do sleep 0.2; done`;
    const run = shell(script, { options: ['--timeout', '20'] });
    expect(run).toMatchObject({ ok: true, signals: STORED.signals });
    expect(run.timeNs).toBeLessThan(20e9);
  });

  it('keeps its exit status, and can be killed', () => {
    const script = `busybox sh -c 'exit 7' || echo $?
      busybox sleep 100 & sleep 0.1; kill $!; wait $! || echo $?`;
    expect(shell(script).lines).toEqual(['7', '143']);
  });
});

describeWith([GCC], 'the less usual calls', () => {
  it('see a character device, make transfers and let time pass', () => {
    expect(exec([compile('kernel_calls.c')])).toMatchObject({ ok: true, lines: ['91'] });
  });

  it("include Node's own stat", () => {
    const script = "console.log(fs.statSync('/dev/i2c-1').isCharacterDevice())";
    expect(exec([process.execPath, '-e', script]).lines).toEqual(['true']);
  });
});

describeWith([program('musl-gcc', 'musl-tools')], 'a program on musl', () => {
  it.each([[['-static']], [[]]])('reaches the twin, built with %j', (linking) => {
    // musl-gcc leaves out the kernel's headers.
    const triplet = execFileSync('gcc', ['-dumpmachine'], { encoding: 'utf8' }).trim();
    const flags = [...linking, '-idirafter/usr/include', `-idirafter/usr/include/${triplet}`];
    const run = exec([compile('static.c', { compiler: 'musl-gcc', flags })]);
    expect(run).toMatchObject({ ...STORED, lines: ['90', '90'] });
  });
});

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

const CROSS = [
  program('aarch64-linux-gnu-gcc', 'gcc-aarch64-linux-gnu'),
  file('/usr/aarch64-linux-gnu/include/stdio.h', 'libc6-dev-arm64-cross'),
  program('qemu-aarch64', 'qemu-user'),
];

describeWith(CROSS, 'on aarch64, under QEMU', () => {
  it('the library builds with no warning, and a program stores through it', () => {
    const compiler = 'aarch64-linux-gnu-gcc';
    const [folder, library] = [join(ROOT, 'native/preload'), join(scratch(), 'preload.so')];
    const sources = readdirSync(folder).filter((name) => name.endsWith('.c'));
    const flags = '-std=gnu11 -shared -fPIC -fvisibility=hidden -Wall -Wextra -Werror'.split(' ');
    const binding = '-Wl,-Bsymbolic-functions,-z,now,-z,norelro';
    execFileSync(compiler, [...sources, ...flags, binding, '-o', library], { cwd: folder });
    compile(join(ROOT, 'native/guard/main.c'), { compiler });
    const qemu = `qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_PRELOAD=${library}`;
    const run = shell(`LD_PRELOAD= ${qemu} ${compile('kernel_calls.c', { compiler })}`);
    expect(run, run.stderr).toMatchObject({ ok: true, lines: ['91'] });
  });
});
