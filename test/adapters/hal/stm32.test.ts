// The expected results are read from ST's stm32f4xx_hal_i2c.c and stm32g0xx_hal_i2c.c.
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { scratch } from '../../support/command.js';
import { describeWith } from '../../support/tools.js';
import { compile, exec, fixture, GCC } from '../exec-support.js';

const board = fixture('board.yaml');

describeWith([GCC], "the STM32 headers, beside ST's HAL", () => {
  const built = {};
  beforeAll(() => {
    for (const family of ['F1', 'F4', 'G0'])
      built[family] = compile('stm32_results.c', { hal: 'stm32', flags: [`-DSTM32${family}`] });
  });
  const run = (family, name, settings) => exec([built[family], name], { board, ...settings });

  it.each([
    ['F4', '0, error 0', '1, error 0', '0, error 0, 1 ms'],
    ['G0', '1, error 200', '1, error 20', '1, error 20, 11 ms'],
  ])(
    '%s: a handle works until DeInit, and arguments are checked',
    (family, empty, absent, bits) => {
      expect(run(family, 'states').lines).toEqual([
        'never initialised: 0, error 0, 0 ms',
        'after DeInit: 2, error 0, 0 ms',
        'state 0',
        `no bytes: ${empty}, 0 ms`,
        `nobody ready: ${absent}, 0 ms`,
        `size in bits: ${bits}`,
      ]);
    },
  );

  it.each([
    ['F4', 2, 200],
    ['G0', 1, 20],
  ])('%s: a Timeout stops a transfer, and stalls the unit until Init', (family, busy, atOnce) => {
    const { lines, wire, notes } = run(family, 'timeouts');
    expect(lines).toEqual([
      'too long: 1, error 20, 2 ms',
      `stalled: ${busy}, error 20, 26 ms`,
      'initialised again: 0, error 0, 0 ms',
      `no time: 1, error ${atOnce}, 0 ms`,
    ]);
    // A byte takes 90 µs, so the 23rd is on the wire at 2 ms, and one more is in the unit.
    expect(wire[0].split(' Sr')[0].match(/ A/g)).toHaveLength(24);
    expect(notes.join()).toContain('Timeout');
  });

  it.each([
    ['F4', ['ready: 2, error 20, 26 ms', 'read: 2, error 20, 26 ms']],
    ['G0', ['ready: 2, error 0, 0 ms', 'read: 1, error 20, 26 ms']],
  ])('%s: a held bus is waited for until more than 25 ticks have passed', (family, lines) => {
    expect(run(family, 'held')).toMatchObject({ lines, rules: ['bus-stuck'] });
  });

  it('a read that times out leaves the chip holding SDA, on the older unit alone', () => {
    expect(run('F4', 'slow-read')).toMatchObject({
      lines: ['00 to 55', '2'],
      rules: ['bus-stuck'],
    });
    expect(run('G0', 'slow-read').lines).toEqual(['00 to 55', '0']);
  });

  // The expected values are those of ST's own HAL, in an image under Renode.
  it.each([
    ['F4', '1'],
    ['F1', '0'],
  ])('%s: a read that times out is cut where the image cuts it', (family, inLastByte) => {
    const { lines, wire } = run(family, 'cut-reads', { board: '24C512' });
    expect(lines).toEqual(['1', '1', inLastByte, '1']);
    expect(wire.map((line) => line.match(/ [AN]\b/g).length)).toEqual([24, 23, 23, 23]);
  });

  it('HAL_Delay(n) ends at tick n + 1', () => {
    expect(run('F4', 'delays').lines).toEqual(['20 turns: 0, error 0, 40 ms', '41.00 ms']);
  });

  it('checks Init.Timing at the clock that is given, and says so if there is none', () => {
    expect(run('G0', 'timing').notes.join()).toMatch(/0x10802d9b.*--clock/);
    const at = (clock) => run('G0', 'timing', { options: ['--clock', clock] });
    expect(at('170MHz')).toMatchObject({ rules: [], notes: [] });
    // (46 + 156) x 2 clocks of 4 ns are 1.62 µs, and the edges add from 0.1 to 0.38 µs.
    const tooFast = at('250MHz').findings.find(({ parameter }) => parameter === 'fSCL');
    expect(tooFast.message).toMatch(/reached 5\d\d\b/);
  });

  it('keeps another bus from the board, and notes two buses if the board names none', () => {
    const both = run('F4', 'buses');
    expect(both.wire).toHaveLength(2);
    expect(both.notes.join()).toMatch(/"I2C1" and "I2C2".*mcu\.bus/);
    const folder = scratch({ 'board.yaml': 'extends: ISL78419\nmcu: { bus: i2c2 }' });
    const second = run('F4', 'buses', { board: join(folder, 'board.yaml') });
    expect(second.lines).toEqual(['I2C1: 1, error 4, 0 ms', 'I2C2: 0']);
    expect([second.status, second.wire]).toEqual([0, ['S 28W A 02 A 80 A P']]);
    expect(second.notes.join()).toContain('1 transfer on bus "I2C1"');
  });

  it("builds a Nucleo board's project, with its console, LED and interrupt set-up", () => {
    const folder = scratch({
      'stm32g4xx_hal_conf.h': '',
      'main.c': `#include "stm32g4xx_nucleo.h"
I2C_HandleTypeDef hi2c1 = {.Instance = I2C3};
UART_HandleTypeDef console = {.Instance = LPUART1, .Init.BaudRate = 9600};
void HAL_MspInit(void) { HAL_UART_Transmit(&console, (const uint8_t *)"u\\0\\n", 3, 10); }
void MX_I2C1_Init(void);
int main(void) {
  GPIO_InitTypeDef pin = {GPIO_PIN_8, GPIO_MODE_AF_OD, GPIO_NOPULL, 0, GPIO_AF2_I2C3};
  HAL_Init();
  HAL_GPIO_Init(GPIOC, &pin);
  HAL_NVIC_EnableIRQ(EXTI15_10_IRQn);
  BSP_LED_Toggle(LED_GREEN);
  HAL_I2C_DeInit(&hi2c1);
  MX_I2C1_Init();
  return HAL_GetTick() != 3 || HAL_I2C_IsDeviceReady(&hi2c1, 0x50, 1, 10);
}`,
    });
    const program = compile(join(folder, 'main.c'), { hal: 'stm32', flags: [`-I${folder}`] });
    const { status, lines, notes } = exec([program]);
    expect([status, lines]).toEqual([0, ['u\0']]);
    expect(notes.join()).toMatch(/EXTI15_10_IRQn.*no interrupts/);
  });
});
