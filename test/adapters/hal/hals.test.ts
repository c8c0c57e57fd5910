import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { biastwin, scratch } from '../../support/command.js';
import { describeWith, program } from '../../support/tools.js';
import { compile, exec, fixture, GCC } from '../exec-support.js';

const board = fixture('board.yaml');
const strict = ['-std=c99', '-pedantic', '-O2', '-Wshadow', '-Wconversion'];

function runSource(files, hal, settings) {
  const folder = scratch(files);
  const flags = [`-I${join(folder, 'inc')}`];
  return exec([compile(join(folder, 'main.c'), { hal, flags })], settings);
}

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

  it('zephyr: a device made by hand has its config and data, and a false assertion fails', () => {
    const run = exec([compile('zephyr_driver.c', { hal: 'zephyr', flags: strict })]);
    expect(run.lines).toEqual(['i2c0 gpio0 0']);
    expect([run.status, run.wire]).toEqual([1, ['S 28W A 02 A 80 A P']]);
    expect(run.stderr).toMatch(/zephyr_driver\.c:\d+: .* vcom has no register 3/);
  });

  it('zephyr: a driver defines its own device, which is ready only if its init succeeds', () => {
    const node = ['DEVICE_acme_pot=1', 'DEVICE_vcom=1', 'PROP_acme_pot_offset=2'];
    const run = (...more) => {
      const flags = [...node, ...more].map((setting) => `-DDT_${setting}`);
      return exec([compile('zephyr_instance.c', { hal: 'zephyr', flags })]);
    };
    expect(
      run('ADDR_acme_pot=0x28', 'HAS_acme_pot_limit', 'PROP_acme_pot_limit=101'),
    ).toMatchObject({
      lines: ['acme_pot 1 78563412'],
      wire: ['S 28W A 02 A 80 A P', 'S 28W A 00 A 65 A P'],
    });
    const absent = run('ADDR_acme_pot=0x29', 'HAS_acme_pot_enable_gpios');
    expect(absent).toMatchObject({ lines: ['acme_pot 0 78563412'], wire: ['S 29W N P'] });
    expect(absent.notes.join()).toContain('"acme_pot.enable_gpios"');
  });

  it("zephyr: waits 500 ms for a held bus, as the STM32's driver does, and knows open source", () => {
    const source = `#include <biastwin.h>
#include <zephyr/drivers/gpio.h>
#include <zephyr/drivers/i2c.h>
int main(void) {
  const struct device *bus = DEVICE_DT_GET(i2c0), *port = DEVICE_DT_GET(gpio0);
  gpio_pin_set(port, 2, 1);
  gpio_pin_configure(port, 1, GPIO_OUTPUT_LOW | GPIO_OPEN_SOURCE);
  printk("%d\\n", i2c_reg_write_byte(bus, 0x28, 2, 0x80));
  /* The chip is left in its ACK of the address. */
  biastwin_set_sda(0);
  for (int bit = 7; bit >= -1; bit--) {
    biastwin_set_scl(0);
    biastwin_set_sda(bit < 0 || (0x50 >> bit & 1));
    biastwin_set_scl(1);
  }
  printk("%d\\n", i2c_reg_write_byte(bus, 0x28, 2, 0x80) == -EIO);
  printk("%d ms\\n", (int)k_uptime_get());
}`;
    const folder = scratch({ 'board.yaml': 'extends: ISL78419\nmcu: { pins: { gpio0.1: sda } }' });
    const run = runSource({ 'main.c': source }, 'zephyr', { board: join(folder, 'board.yaml') });
    expect(run.lines).toEqual(['0', '1', '500 ms']);
    expect(run.notes.join()).toContain('before gpio_pin_configure');
  });

  it('zephyr: messages join unless told to restart; helpers, time and pins', () => {
    const run = exec([compile('zephyr.c', { hal: 'zephyr', flags: strict })], { board });
    expect(run.wire).toEqual([
      'S 50W A 10 A a1 A b2 A P',
      'S 50W A 10 A Sr 50W A a1 A b2 A P',
      'S 50W A 10 A Sr 50R A a1 A b2 N P',
      'S 28W A 02 A Sr 28R A 00 N P',
      'S 28W A 02 A 80 A P',
      'S 28W A 00 A c8 A P',
      'S 28W A 00 A Sr 28R A c8 N P',
      'S 33W N P',
    ]);
    expect(run.lines).toEqual([
      '<inf> read b2 a1',
      'code 200, nobody 1',
      'waited 1102',
      'in reset 0, en 0',
      'en 1',
    ]);
    expect([run.status, run.rules]).toEqual([0, []]);
  });

  it("zephyr: refuses the flags that the STM32's driver does, sleeps in ticks, and knows buses", () => {
    const source = `#define CONFIG_SYS_CLOCK_TICKS_PER_SEC 100
#define DT_ADDR_pot 0x28
#define DT_ADDR_sensor 0x28
#define DT_BUS_sensor i2c0
#include <zephyr/drivers/i2c.h>
int main(void) {
  const struct i2c_dt_spec pot = I2C_DT_SPEC_GET(pot), sensor = I2C_DT_SPEC_GET(sensor);
  uint8_t byte = 2;
  struct i2c_msg msgs[] = {{&byte, 1, I2C_MSG_WRITE}, {&byte, 1, I2C_MSG_READ}};
  printk("%d\\n", i2c_transfer_dt(&pot, msgs, 2) == -EINVAL);
  msgs[0].flags |= I2C_MSG_STOP;
  msgs[1].flags |= I2C_MSG_RESTART;
  printk("%d\\n", i2c_transfer_dt(&pot, msgs, 2) == -EINVAL);
  printk("%d\\n", i2c_reg_write_byte_dt(&sensor, 2, 0) == -EIO);
  k_msleep(11);
  printk("%d ms\\n", (int)k_uptime_get());
  return i2c_recover_bus(pot.bus) || i2c_reg_write_byte_dt(&pot, 2, 0x80);
}`;
    const folder = scratch({ 'board.yaml': 'extends: ISL78419\nmcu: { bus: i2c1 }' });
    const run = runSource({ 'main.c': source }, 'zephyr', { board: join(folder, 'board.yaml') });
    // 11 ms is two ticks, and the one under way does not count.
    expect(run.lines).toEqual(['1', '1', '1', '30 ms']);
    expect([run.status, run.wire]).toEqual([0, ['S 7fR N Sr P', 'S 28W A 02 A 80 A P']]);
    expect(run.notes.join()).toMatch(/"i2c0".*I2C_MSG_RESTART.*I2C_MSG_STOP/);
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
