import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, scratch } from '../../support/command.js';
import { describeWith, file, program } from '../../support/tools.js';
import { compile, exec, GCC, shell } from '../exec-support.js';

describeWith([GCC], 'the less usual calls', () => {
  it('see a character device, make transfers and let time pass', () => {
    expect(exec([compile('kernel_calls.c')])).toMatchObject({ ok: true, lines: ['91'] });
  });

  it("include Node's own stat", () => {
    const script = "console.log(fs.statSync('/dev/i2c-1').isCharacterDevice())";
    expect(exec([process.execPath, '-e', script]).lines).toEqual(['true']);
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
    compile(join(ROOT, 'native/tracer/main.c'), { compiler });
    const qemu = `qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_PRELOAD=${library}`;
    const run = shell(`LD_PRELOAD= ${qemu} ${compile('kernel_calls.c', { compiler })}`);
    expect(run, run.stderr).toMatchObject({ ok: true, lines: ['91'] });
  });
});
