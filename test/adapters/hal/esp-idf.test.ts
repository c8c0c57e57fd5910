// The expected results are read from ESP-IDF 5.5's i2c_master.c, i2c.c and gpio.c.
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { ROOT, scratch } from '../../support/command.js';
import { describeWith, program } from '../../support/tools.js';
import { compile, exec, GCC } from '../exec-support.js';

const BOARD = `extends: ISL78419
devices: [{ address: 0x50 }]
mcu: { bus: 0, pins: { GPIO5: isl78419.en } }`;

describeWith([GCC, program('g++')], 'the ESP-IDF headers', () => {
  let usual;
  beforeAll(() => {
    usual = compile('esp_idf.c', { hal: 'esp-idf', flags: ['-O2', '-Wshadow'] });
  });
  function run(name, built = usual) {
    const board = join(scratch({ 'board.yaml': BOARD }), 'board.yaml');
    return exec([built], { board, env: { CASE: name } });
  }

  it('i2c_master.h checks its arguments, and a timeout under a tick always fails', () => {
    const { lines, wire, notes } = run('new');
    expect(lines).toEqual([
      'again: ESP_ERR_INVALID_STATE',
      'I (0) pot: ACR 80',
      'empty: ESP_ERR_INVALID_ARG',
      'probe: ESP_ERR_NOT_FOUND',
      'nobody: ESP_ERR_INVALID_STATE',
      'in use: ESP_ERR_INVALID_STATE',
      '9 ms: ESP_ERR_INVALID_STATE',
    ]);
    expect(wire.slice(0, 4)).toEqual([
      'S 28W A 02 A 80 A P',
      'S 28W A 02 A Sr 28R A 80 N P',
      'S 33W N P',
      'S 33R N P',
    ]);
    expect(notes.join()).toContain('rounded down to ticks');
  });

  it('i2c.h plays a command link as it is written', () => {
    const { lines, wire } = run('legacy');
    expect(lines).toEqual([
      'not installed: ESP_ERR_INVALID_STATE',
      'I (0) memory: a1 b2 ',
      'nobody: ESP_FAIL',
      'unchecked: ESP_OK',
    ]);
    expect(wire).toEqual([
      'S 50W A 10 A a1 A b2 A c3 A d4 A ff A P',
      'S 50W A 10 A Sr 50R A a1 A b2 N P',
      'S 50R A c3 A d4 A P',
      'S 33R N P',
      'S 33R N ff A ff N P',
    ]);
  });

  it('drives a pin only as an output, and reads it only as an input', () => {
    expect(run('pins').lines).toEqual([
      'not yet an output: 3.3 V',
      'an output: 0.0 V',
      'reads 0',
      'reads 1',
    ]);
  });

  it('ends a delay at a tick of 10 ms', () => {
    expect(run('ticks').lines).toEqual(['9 ms at 0 ms', 'a tick at 10 ms']);
  });

  it('goes on with the other tasks when app_main returns', () => {
    const { lines } = run('tasks');
    expect(lines).toEqual(['given at 20 ms', 'taken again: 0', 'gave up at 50 ms']);
  });

  it('makes a sender wait for room in a queue, and runs it at once if it is the higher', () => {
    expect(run('queues').lines.join()).toBe('sent 1,sent 2,sent 3,got 1,got 2,got 3');
  });

  it("keeps another port from the board, and ESP_ERROR_CHECK's abort fails the run", () => {
    const { status, wire, stderr, notes } = run('port');
    expect([status, wire]).toEqual([1, []]);
    expect(stderr).toMatch(/esp_idf\.c:\d+: ESP_ERROR_CHECK failed: esp_err_t 0x103/);
    expect(notes.join()).toContain('on bus "1"');
  });

  it('runs the e-paper example, which stores the kick-back voltage only once', () => {
    const example = (name) => join(ROOT, 'examples/e-paper', name);
    const built = compile(example('calibrate.c'), { hal: 'esp-idf' });
    const options = ['--strict', '--state', join(scratch(), 'panel.json')];
    for (const before of [1250, 1560]) {
      const { status, lines, signals } = exec([built], { board: example('board.yaml'), options });
      expect(lines.join()).toContain(`stored -${before} mV, measured -1560 mV`);
      expect([status, signals['tps65185.writes']]).toEqual([0, 1]);
    }
  });

  it('builds as C++, for version 6 and a tick of 1 ms', () => {
    const flags = ['-DCONFIG_FREERTOS_HZ=1000', '-DESP_IDF_VERSION_MAJOR=6'];
    const built = compile('esp_idf.c', { hal: 'esp-idf', compiler: 'g++', flags });
    expect(run('ticks', built).lines).toEqual(['9 ms at 9 ms', 'a tick at 17 ms']);
    expect(run('new', built).lines.slice(4)).toEqual([
      'nobody: ESP_ERR_INVALID_RESPONSE',
      'in use: ESP_ERR_INVALID_STATE',
      '9 ms: ESP_OK',
    ]);
  });
});
