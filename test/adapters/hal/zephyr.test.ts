import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratch } from '../../support/command.js';
import { describeWith } from '../../support/tools.js';
import { compile, exec, GCC } from '../exec-support.js';
import { board, runSource, strict } from './support.js';

describeWith([GCC], 'the Zephyr headers', () => {
  it('a device made by hand has its config and data, and a false assertion fails', () => {
    const run = exec([compile('zephyr_driver.c', { hal: 'zephyr', flags: strict })]);
    expect(run.lines).toEqual(['i2c0 gpio0 0']);
    expect([run.status, run.wire]).toEqual([1, ['S 28W A 02 A 80 A P']]);
    expect(run.stderr).toMatch(/zephyr_driver\.c:\d+: .* vcom has no register 3/);
  });

  it('a driver defines its own device, which is ready only if its init succeeds', () => {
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

  it("waits 500 ms for a held bus, as the STM32's driver does, and knows open source", () => {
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

  it('messages join unless told to restart; helpers, time and pins', () => {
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

  it("refuses the flags that the STM32's driver does, sleeps in ticks, and knows buses", () => {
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
});
