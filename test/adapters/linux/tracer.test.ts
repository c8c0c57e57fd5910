import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { scratch } from '../../support/command.js';
import { describeWith, program } from '../../support/tools.js';
import { compile, exec, GCC, I2C_TOOLS, shell } from '../exec-support.js';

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

  it("reaches the twin from a script of BusyBox's tools and its sleep", () => {
    const script = 'busybox i2cset -y 1 0x28 0 90; busybox sleep 0.03; busybox i2cget -y 1 0x28 0';
    expect(shell(script)).toMatchObject({ ...STORED, lines: ['0x5a'] });
    expect(exec(['busybox', 'sh', '-c', script])).toMatchObject({ ...STORED, lines: ['0x5a'] });
  });

  it('reaches the twin when execl starts it', () => {
    const source = `#include <unistd.h>
int main(void) { return execl("${built}", "static", "/dev/i2c-1", NULL); }`;
    const launcher = compile(join(scratch({ 'main.c': source }), 'main.c'));
    expect(exec([launcher])).toMatchObject({ ...STORED, lines: ['90', '90'] });
  });

  it('ends a readv at a part that i2c-dev cuts to 8192 bytes, as the kernel does', () => {
    const source = `#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
int main(void) {
  static char data[9000];
  struct iovec parts[] = {{data, sizeof data}, {data, 1}};
  int fd = open("/dev/i2c-1", O_RDWR);
  ioctl(fd, I2C_SLAVE, 0x50);
  printf("%zd\\n", readv(fd, parts, 2));
}`;
    const reader = compile(join(scratch({ 'main.c': source }), 'main.c'), { flags: ['-static'] });
    expect(exec([reader], { board: '24C64' }).lines).toEqual(['8192']);
  });

  it('reaches the twin with its environment cleared, which stays cleared', () => {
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

  it("runs a script's sleeps in real time, even in the background of another", () => {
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

describeWith([program('musl-gcc', 'musl-tools')], 'a program on musl', () => {
  it.each([[['-static']], [[]]])('reaches the twin, built with %j', (linking) => {
    // musl-gcc leaves out the kernel's headers.
    const triplet = execFileSync('gcc', ['-dumpmachine'], { encoding: 'utf8' }).trim();
    const flags = [...linking, '-idirafter/usr/include', `-idirafter/usr/include/${triplet}`];
    const run = exec([compile('static.c', { compiler: 'musl-gcc', flags })]);
    expect(run).toMatchObject({ ...STORED, lines: ['90', '90'] });
  });
});
