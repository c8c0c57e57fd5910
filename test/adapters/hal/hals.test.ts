import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { biastwin, scratch } from '../../support/command.js';
import { describeWith, program } from '../../support/tools.js';
import { compile, exec, GCC } from '../exec-support.js';
import { board, runSource, strict } from './support.js';

describeWith([GCC, program('g++')], 'the HALs', () => {
  it('plain: transfers, bit-banging, pins, signals and time', () => {
    const run = exec([compile('plain.c', { hal: 'plain', flags: strict })], { board });
    expect(run.lines).toEqual([
      'write 0',
      'banged 1',
      'write-read 0',
      'code 200, vcom 3.654',
      'nobody 1',
      'reset 1',
      'waited 250 ms',
      'en 0.0',
    ]);
    expect(run.wire.slice(0, 2)).toEqual(['S 28W A 02 A 80 A P', 'S 28W A 00 A c8 A P']);
    expect([run.status, run.rules]).toEqual([0, []]);
    expect(run.notes.join()).toContain('--pin-time');
  });

  it('finds a bit-banged bus too fast once pin calls are as quick as on an MCU', () => {
    const options = ['--pin-time', '100ns'];
    const run = exec([compile('plain.c', { hal: 'plain' })], { board, options });
    const tooShort = run.findings.find(({ parameter }) => parameter === 'tHIGH');
    expect(tooShort).toMatchObject({ rule: 'timing', file: 'plain.c' });
  });

  it.each(['gcc', 'g++'])(
    'stm32, built by %s: 8-bit addresses, errors, ticks and pins',
    (compiler) => {
      const flags = compiler === 'gcc' ? strict : [];
      const run = exec([compile('stm32.c', { hal: 'stm32', compiler, flags })], { board });
      expect(run.wire.slice(0, 6)).toEqual([
        'S 28W A 02 A 80 A P',
        'S 28W A 00 A c8 A P',
        'S 28R A c8 N P',
        'S 28W A 02 A Sr 28R A 80 N P',
        'S 50W A 12 A 34 A c8 A P',
        'S 33W N P',
      ]);
      expect(run.lines).toEqual([
        'read 200 128',
        // HAL_ERROR and HAL_I2C_ERROR_AF
        'nobody 1 4',
        'waited 110',
        'en 0, reset 1',
        'en 1, led 1',
        'sda 0',
        'sda 1',
      ]);
      expect([run.status, run.rules]).toEqual([0, []]);
      expect(run.notes.join()).toContain('"PC13"');
    },
  );

  it("stm32: the firmware's own header, handle and Error_Handler win, and a 7-bit address is named", () => {
    const run = runSource(
      {
        'inc/main.h': '#include "stm32l4xx_hal.h"\n#define POT 0x28\n',
        'main.c': `#include "main.h"
#include <stdlib.h>
I2C_HandleTypeDef hi2c1 = {.Init.ClockSpeed = 10000};
void Error_Handler(void) { exit(7); }
int main(void) {
  uint8_t bytes[] = {2, 0x80};
  if (HAL_I2C_Master_Transmit(&hi2c1, POT, bytes, 2, HAL_MAX_DELAY)) Error_Handler();
}`,
      },
      'stm32',
    );
    expect(run.findings).toMatchObject([{ rule: 'address-shifted', line: 7 }]);
    expect(run.failures[0].message).toContain('status 7');
    // Nine clocks of 100 µs, and four low times of 52 µs around them and one for tBUF.
    expect(run.timeNs).toBe(1_160_000);
  });

  it("stm32: CubeMX's clock set-up compiles, and MspInit runs once for each reset handle", () => {
    const run = exec([compile('cube.c', { hal: 'stm32', flags: strict })]);
    expect(run.lines).toEqual(['MspInit 1', 'MspInit 1']);
    expect([run.status, run.wire, run.notes]).toEqual([0, ['S 28W A P'], []]);
  });

  it.each(['-O0', '-O2'])(
    'gives the callers of the wrapper that made a mistake, at %s',
    (level) => {
      const source = `#include <biastwin.h>
static int put(uint8_t code) {
  return biastwin_i2c_write(0x28, (uint8_t[]){0, code}, 2);
}
__attribute__((noinline)) int set_vcom(uint8_t code) { return put(code); }
int main(void) {
  set_vcom(1);
  set_vcom(2);
}`;
      const main = join(scratch({ 'main.c': source }), 'main.c');
      const run = exec([compile(main, { hal: 'plain', flags: [level] })]);
      expect(run.findings).toMatchObject([
        { rule: 'write-while-busy', line: 3, callers: [{ line: 5 }, { line: 8 }] },
      ]);
    },
  );

  it("lets firmware have the C library's names for things of its own", () => {
    const names = `socket getpid getppid getenv mmap fcntl nanosleep syscall read write strnlen strlen
      snprintf dprintf fflush setvbuf sched_yield prctl backtrace pthread_once exit strcmp`;
    const source = `#include "main.h"
${names.replace(/\w+/g, 'void $&(void) { __builtin_trap(); }')}
int main(void) {
  I2C_HandleTypeDef bus = {0};
  HAL_Delay(1);
  HAL_GPIO_WritePin(GPIOA, GPIO_PIN_10, GPIO_PIN_SET);
  if (HAL_I2C_IsDeviceReady(&bus, 0x50, 1, 10) == HAL_OK) Error_Handler();
}`;
    const main = join(scratch({ 'main.c': source }), 'main.c');
    const run = exec([compile(main, { hal: 'stm32', flags: ['-fno-builtin'] })]);
    expect(run.wire).toEqual(['S 28W A P']);
    expect(run.failures).toMatchObject([{ message: 'The program exited with status 1.' }]);
    expect(run.notes.join()).toContain('"PA10"');
  });

  it('counts a pin alone as reaching a chip, and stops an endless loop with --for', () => {
    const source = `#include <biastwin.h>
#include <stdio.h>
int main(void) {
  for (int step = 0; step < 3; step++) {
    biastwin_pin_write("max1620.up", 1);
    biastwin_pin_write("max1620.up", 0);
  }
  puts("stepped");
  for (;;) biastwin_delay_ms(7);
}`;
    const run = runSource({ 'main.c': source }, 'plain', {
      board: 'MAX1620',
      options: ['--for', '1s'],
    });
    // It powers up at 16, and with POL high each UP takes 1 from the code.
    expect([run.status, run.timeNs, run.signals['max1620.code']]).toEqual([0, 1e9, 13]);
    expect(run.lines).toEqual(['stepped']);
  });

  it('refuses an unknown signal at its line', () => {
    const source = '#include <biastwin.h>\nint main(void) { return biastwin_get("vcomm") > 0; }';
    const { status, stderr } = runSource({ 'main.c': source }, 'plain');
    expect(status).toBe(2);
    expect(stderr).toMatch(/main\.c:2: Unknown signal "vcomm"\. Did you mean "vcom"/);
  });

  it('says how to run firmware that is started without the twin', () => {
    const { status, stderr } = spawnSync(compile('plain.c', { hal: 'plain' }));
    expect(status).toBe(2);
    expect(String(stderr)).toContain('biastwin exec');
  });

  it('prints flags on one line, and refuses an unknown HAL', () => {
    expect(biastwin(['cflags', '--hal', 'STM32']).stdout).toMatch(/^-\S+( -\S+)+\n$/);
    const { status, stderr } = biastwin(['cflags', '--hal', 'zephir']);
    expect(status).toBe(2);
    expect(stderr).toContain('"zephyr"');
  });
});
