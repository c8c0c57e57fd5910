// The expected frames are those of the kernel's Documentation/i2c/smbus-protocol.rst and
// i2c-protocol.rst, and the errors those of fault-codes.rst and drivers/i2c/i2c-dev.c.
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { scratch } from '../../support/command.js';
import { describeWith, PYTHON, pythonModule } from '../../support/tools.js';
import { compile, exec, fixture, GCC, I2C_TOOLS, shell, SMBUS2 } from '../exec-support.js';

const board = fixture('board.yaml');

describeWith([GCC], '/dev/i2c-1 from fortified C', () => {
  let ioctls;
  beforeAll(() => {
    ioctls = compile('ioctls.c', { flags: ['-O2', '-D_FORTIFY_SOURCE=2'] });
  });

  it('plays every SMBus protocol', () => {
    const { wire, lines } = exec([ioctls, 'smbus'], { board });
    expect(wire).toEqual([
      'S 50W A P',
      'S 50W A 10 A a1 A P',
      'S 50W A 11 A b2 A c3 A P',
      'S 50W A 13 A 02 A d4 A e5 A P',
      'S 50W A 16 A 01 A f6 A P',
      'S 50W A 10 A P',
      'S 50R A a1 N P',
      'S 50R A P',
      'S 50W A 11 A Sr 50R A b2 N P',
      'S 50W A 11 A Sr 50R A b2 A c3 N P',
      'S 50W A 13 A Sr 50R A 02 A d4 A e5 N P',
      'S 50W A 10 A Sr 50R A a1 A b2 A c3 N P',
      'S 50W A 0e A 11 A 22 A Sr 50R A a1 A b2 N P',
      'S 50W A 14 A 01 A 77 A Sr 50R A 01 A f6 N P',
      'S 50W A 10 A Sr 50R A a1 N P',
    ]);
    expect(lines).toEqual([
      'byte: a1',
      'byte data: b2',
      'word: c3b2',
      'block: 02 d4 e5',
      'i2c block: 03 a1 b2 c3',
      'call: b2a1',
      'block call: 01 f6',
      'block of a1h bytes: EPROTO',
    ]);
  });

  it('adds a PEC to a write and checks that of a read', () => {
    // By long division with 107h: a0 10 5a leaves 9eh, and a0 10 a1 5a leaves d1h.
    const { wire, lines } = exec([ioctls, 'pec'], { board });
    expect(wire[0]).toBe('S 50W A 10 A 5a A 9e A P');
    expect(wire[3]).toBe('S 50W A 10 A Sr 50R A 5a A d1 N P');
    expect(lines).toEqual(['write: 0', 'bad: EBADMSG', 'good: 5a']);
  });

  it('honours the flags of a message', () => {
    const { wire, lines } = exec([ioctls, 'flags'], { board });
    expect(wire).toEqual([
      'S 50W A 00 A 02 A aa A bb A P',
      'S 50W A 00 A P',
      'S 50R A 02 A aa A bb N P',
      'S 33W N 07 N P',
      'S 33R N P',
      'S 7aW N a5 N P',
    ]);
    expect(lines).toEqual([
      'no start: 2',
      'length first: 02 aa bb',
      'ignore nak: 1',
      'reversed: ENXIO',
      'ten bit: 1',
    ]);
  });

  it("gives the kernel's errors and keeps its limits", () => {
    const { lines, transactions } = exec([ioctls, 'errors'], { board });
    expect(Object.fromEntries(lines.map((line) => line.split(': ')))).toEqual({
      // Every I2C_FUNC_* bit but SLAVE and SMBUS_HOST_NOTIFY.
      functions: '0fff801f',
      '8-bit address': 'EINVAL',
      '43 messages': 'EINVAL',
      'no messages': 'EINVAL',
      '8193 bytes': 'EINVAL',
      'no buffer': 'EFAULT',
      'no room': 'EINVAL',
      'no request': 'EFAULT',
      'no data': 'EINVAL',
      'unknown size': 'EINVAL',
      'unknown direction': 'EINVAL',
      'block of 33': 'EINVAL',
      'unknown ioctl': 'ENOTTY',
      retries: '0',
      timeout: '0',
      seek: 'ESPIPE',
      'long read': '8192',
      'read-only': 'EBADF',
      'address nack': 'ENXIO',
      'data nack': 'EREMOTEIO',
      '10-bit address': '0',
      '11-bit address': 'EINVAL',
    });
    expect(transactions).toBe(3);
  });

  it('answers calls that come flat out, of any size, alone and under a shell', () => {
    const program = compile('mailbox.c');
    for (const run of [exec([program]), shell(`${program}; true`)])
      expect(run).toMatchObject({ lines: ['0'], signals: { 'isl78419.code': 108 } });
  });

  it('shares the address through dup and fork, and works through stdio after closing everything', () => {
    const { wire, lines } = exec([ioctls, 'descriptors'], { board });
    expect(lines).toEqual([
      'address set by a child: ENXIO',
      'writev: 3',
      'fgetc: 66',
      'fwrite: 2',
      'fclose: 0',
    ]);
    expect(wire.slice(1, 4)).toEqual(['S 50W A 02 A 42 A P', 'S 50W A 02 A P', 'S 50R A 42 N P']);
  });
});

describeWith([GCC, I2C_TOOLS], 'i2c-tools', () => {
  it('lists the bus, and a scan finds both devices and raises nothing', () => {
    const run = shell('test -c /dev/i2c-1; i2cdetect -l; i2cdetect -y 1', { board });
    expect(run.lines[0]).toMatch(/^i2c-1\s+i2c\s+biastwin/);
    expect(run.stdout.match(/(?<= )[0-7][0-9a-f](?= )/g)).toEqual(['28', '50']);
    expect([run.status, run.rules]).toEqual([0, []]);
  });

  it('stores, sleeps and reads back from a shell script, on another bus', () => {
    const script = `i2cset -y 7 0x28 0 200; sleep 0.025; i2cget -y 7 0x28 0
      i2ctransfer -y 7 w1@0x28 2 r1`;
    const run = shell(script, { options: ['--bus', '7', '--expect', 'vcom = 3.654V +- 1mV'] });
    expect([run.status, run.lines, run.rules]).toEqual([0, ['0xc8', '0x00'], []]);
    expect(run.signals['isl78419.stored']).toBe(200);
  });

  it('dumps a memory', () => {
    const run = shell('i2cset -y 1 0x50 0x20 0x48 0x69 i; i2cdump -y 1 0x50 i', { board });
    expect(run.stdout).toMatch(/^20: 48 69 .* Hi/m);
  });
});

describeWith([GCC, SMBUS2, pythonModule('periphery', 'python3-periphery')], 'Python', () => {
  it("names a Python script's own lines in a finding, and not smbus2's", () => {
    const script = `from smbus2 import SMBus
def store(code):
    SMBus(1).write_byte_data(0x28, 0, code)
store(1)
store(2)`;
    const file = join(scratch({ 'boot.py': script }), 'boot.py');
    expect(exec([PYTHON, file]).findings).toMatchObject([
      { rule: 'write-while-busy', file, line: 3, callers: [{ file, line: 5 }] },
    ]);
  });

  it('stores and polls with smbus2, then reads with periphery and with plain file I/O', () => {
    const run = exec([PYTHON, fixture('clients.py')]);
    expect(run.lines).toEqual(['busy: ENXIO', 'smbus2: 90', 'periphery: 90', 'file: 90']);
    expect([run.status, run.rules]).toEqual([0, []]);
  });
});
