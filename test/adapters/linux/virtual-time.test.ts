import { expect, it } from 'vitest';
import { describeWith, PYTHON } from '../../support/tools.js';
import { compile, exec, fixture, GCC, I2C_TOOLS, shell, SMBUS2 } from '../exec-support.js';

const POLL = 'i2cget -y 1 0x28 2';
const python = (script, settings) => exec([PYTHON, '-c', script], settings);
const codes = ({ wire }) => wire.slice(1).map((line) => Number(line.split(' ')[5]));
const seconds = ({ timeNs }) => Math.floor(timeNs / 1e9);

describeWith([GCC, I2C_TOOLS, SMBUS2], 'virtual time', () => {
  it('is kept by every sleep, timed wait and timer of the C library', () => {
    const run = exec([compile('waits.c')]);
    expect(run.lines).toHaveLength(22);
    expect(run.lines.filter((line) => !line.endsWith(': 1000'))).toEqual([]);
    expect(seconds(run)).toBe(22);
  });

  it('runs threads in the order of their deadlines', () => {
    const first = exec([PYTHON, fixture('threads.py')]);
    // Threads 1 and 2 write at 10, 20... 50 s, and thread 3 at 7, 14... 35 s.
    expect(codes(first)).toEqual([3, 1, 2, 3, 1, 2, 3, 3, 1, 2, 3, 1, 2, 1, 2]);
    expect(first.lines).toEqual(['[3, 1, 2]', 'False 600']);
  });

  it('gives one recording when threads and processes contend for the bus', () => {
    const runs = [1, 2, 3].map(() => exec([PYTHON, fixture('contention.py')]));
    // Three producers write eight times each, the consumer once for each of those, and the script
    // three times.
    expect(runs[0].wire.filter((line) => line.startsWith('S 28W A 00'))).toHaveLength(51);
    expect(new Set(runs.map((run) => run.recording)).size).toBe(1);
  });

  it("runs asyncio's tasks, timeouts, executors and subprocesses, the same twice", () => {
    const [first, second] = [1, 2].map(() => exec([PYTHON, fixture('asyncio_tasks.py')]));
    expect(codes(first)).toEqual([1, 2]);
    expect(first.lines).toEqual(['timed out at 250', '0 280']);
    expect(second.recording).toBe(first.recording);
  });

  it('is shared by the jobs of a script, orphans too, which sleep side by side', () => {
    const run = shell(`i2cset -y 1 0x28 2 0x80
      (sleep 20; i2cset -y 1 0x28 0 2) &
      ( (sleep 10; i2cset -y 1 0x28 0 1) & )
      sleep 1h; wait; i2cset -y 1 0x28 0 3
      timeout 5 sleep 60 || echo $?`);
    expect([codes(run), run.lines, seconds(run)]).toEqual([[1, 2, 3], ['124'], 3605]);
  });

  it('keeps the order of many sleeping threads, and sees one that starts a process', () => {
    const run = python(`import os, smbus2, threading, time
bus = smbus2.SMBus(1)
bus.write_byte_data(0x28, 2, 0x80)
def work(code):
    time.sleep(40 - code)
    if code % 10: bus.write_byte_data(0x28, 0, code)
    else: os.system(f"sleep 0.5; i2cset -y 1 0x28 0 {code}")
for code in range(10, 40): threading.Thread(target=work, args=[code]).start()`);
    const expected = Array.from({ length: 30 }, (_, index) => (39 - index).toString(16));
    expect(run.wire.slice(1).map((line) => line.split(' ')[5])).toEqual(
      expected.map((code) => code.padStart(2, '0')),
    );
  });

  it("runs Node's timers", () => {
    const run = shell(`${POLL}; ${process.execPath} -e 'setTimeout(() => {}, 90_000)'; ${POLL}`);
    expect([run.status, seconds(run)]).toEqual([0, 90]);
  });

  it('charges 1 µs for each read of a clock, but not while a program starts', () => {
    const run = python(`import time
print(time.monotonic_ns() - time.monotonic_ns())
time.sleep(1)
print(-time.monotonic_ns() + time.monotonic_ns())`);
    expect(run.lines).toEqual(['0', '1000']);
  });

  it('lets a busy-wait end, even as the first thing that a program does', () => {
    const run = shell(`i2cset -y 1 0x28 0 90
      ${PYTHON} -c 'import time
end = time.time() + 0.025
while time.time() < end: pass'
      ${POLL}`);
    expect([run.status, run.rules]).toEqual([0, []]);
    expect(run.timeNs / 1e6).toBeCloseTo(25.7, 0);
  });

  it('lets a script busy-wait on date', () => {
    const run = shell(`end=$(($(date +%s) + 1)); while [ $(date +%s) -lt $end ]; do :; done`);
    expect(seconds(run)).toBe(1);
  });

  it('advances while a thread spins on a flag, and says so', () => {
    const run = python(`import threading, time
done = []
threading.Thread(target=lambda: done.append(time.sleep(0.05))).start()
while not done: pass
print("done")`);
    expect(run.lines).toEqual(['done']);
    expect(run.stderr).toContain('Another run may differ');
  });

  it('follows the wall clock with --real-time', () => {
    const startMs = performance.now();
    const run = shell(`i2cset -y 1 0x28 0 90; sleep 0.5; ${POLL}`, { options: ['--real-time'] });
    expect([run.status, run.rules]).toEqual([0, []]);
    expect(run.timeNs / 1e6).toBeGreaterThan(500);
    expect(performance.now() - startMs).toBeGreaterThan(run.timeNs / 1e6);
  });

  it('ends a run that sleeps past its end, with a report', () => {
    const { status, failures } = shell('while true; do sleep 50d; done');
    expect(status).toBe(1);
    expect(failures[0].message).toMatch(/104 days.*--for/);
  });
});
