import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { processStatus } from '../../../src/adapters/linux/proc.js';
import { BIN, biastwin, scratch } from '../../support/command.js';
import { describeWith } from '../../support/tools.js';
import { compile, exec, GCC, I2C_TOOLS, PATH, shell } from '../exec-support.js';

const STORE = 'i2cset -y 1 0x28 0 90';
const alive = (pid) => processStatus(Number(pid))?.zombie === false;
const failures = (run) => run.failures.map(({ message }) => message).join('\n');

/** Builds firmware that bit-bangs the ISL78419's address, and then calls `last` with no STOP. */
function leavesOpen(last) {
  const source = `#include <biastwin.h>
#include <unistd.h>
int main(void) {
  biastwin_set_sda(0);
  biastwin_set_scl(0);
  for (int bit = 8; bit >= 0; bit--) {
    biastwin_set_sda(0xa1 >> bit & 1);
    biastwin_set_scl(1);
    biastwin_set_scl(0);
  }
  ${last}();
}`;
  return compile(join(scratch({ 'a.c': source }), 'a.c'), { hal: 'plain' });
}

/** Starts `exec` on a script, and waits for the line of process ids that the script prints. */
async function started(script) {
  const temporary = scratch();
  const args = [BIN, 'exec', '--board', 'ISL78419', '--', 'sh', '-c', script];
  const child = spawn(process.execPath, args, { env: { ...process.env, PATH, TMPDIR: temporary } });
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const pids = String((await once(child.stdout, 'data'))[0]).match(/\d+/g);
  const ended = once(child, 'close').then(([status]) => ({ status, stderr }));
  return { child, pids, ended, temporary };
}

describeWith([GCC, I2C_TOOLS], 'biastwin exec', () => {
  it('leaves stdin and stdout to the program, and reports on stderr', () => {
    const args = ['exec', '--board', 'ISL78419', '--json', 'sh', '-c', `${STORE}; cat`];
    const { status, stdout, stderr } = biastwin(args, { input: 'hello', env: { PATH } });
    expect([status, stdout]).toEqual([0, 'hello']);
    expect(JSON.parse(stderr)).toMatchObject({ ok: true, transactions: 1 });
  });

  it('serves the control socket in virtual time', () => {
    const ctl = `${process.execPath} ${BIN} ctl`;
    const run = shell(`${STORE}; start=$(date +%s); ${ctl} 'wait 1h' 'power cycle' 'get vcom'
      echo $(($(date +%s) - start)); i2cget -y 1 0x28 0`);
    // 4 V × (1 − 165 / 255 × 200k / (20 × 24.9k))
    expect(Number(/\d\.\d+/.exec(run.stdout))).toBeCloseTo(2.961, 2);
    expect([run.status, run.lines.slice(-2)]).toEqual([0, ['3600', '0x5a']]);
  });

  it('compares a run with a golden trace, however it waits', () => {
    const options = ['--golden', join(scratch(), 'golden.i2c')];
    expect(shell(`${STORE}; sleep 0.03`, { options: [...options, '--update'] }).status).toBe(0);
    expect(shell(`${STORE}; sleep 1`, { options }).status).toBe(0);
    expect(shell('i2cset -y 1 0x28 0 91', { options }).status).toBe(1);
  });

  it('fails when the program does, or is killed, and still completes the store', () => {
    const [failed, crashed] = ['exit 3', 'kill -SEGV $$'].map((end) => shell(`${STORE}; ${end}`));
    expect([failed.status, failures(failed)]).toEqual([1, 'The program exited with status 3.']);
    expect([crashed.status, failures(crashed)]).toEqual([1, 'The program was killed by SIGSEGV.']);
    expect(crashed.signals['isl78419.stored']).toBe(90);
  });

  it('reports a program that dies with a bit-banged transfer open', () => {
    const run = exec([leavesOpen('__builtin_trap')]);
    expect([run.status, run.rules]).toEqual([1, ['missing-stop']]);
    expect(failures(run)).toContain('killed by SIG');
  });

  it.each(['while :; do :; done', 'while :; do sleep 1; done'])('--timeout ends `%s`', (loop) => {
    const run = shell(`trap '' TERM INT; echo $$; ${loop}`, { options: ['--timeout', '0.5'] });
    expect([run.status, alive(run.lines[0])]).toEqual([1, false]);
    expect(failures(run)).toContain('timed out');
  });

  it('--for ends a program that spins forever, and passes', () => {
    const run = shell(`${STORE}; while :; do :; done`, { options: ['--for', '50ms'] });
    expect([run.status, run.timeNs]).toEqual([0, 50e6]);
    expect(run.notes.join()).toContain('advanced to the end of the run');
  });

  it('--for blames no retry that it cuts off, but names a write that was given up', () => {
    const write = 'i2cset -y 1 0x28 2 0x80';
    const retries = shell(`${STORE}; until ${write}; do sleep 0.004; done`, {
      options: ['--for', '10ms'],
    });
    expect([retries.status, retries.rules]).toEqual([0, []]);
    const givesUp = shell(`${STORE}; ${write} || sleep 1h`, { options: ['--for', '1s'] });
    expect(givesUp.rules).toEqual(['write-while-busy']);
  });

  it('--for and --timeout blame no bit-banged transfer that they cut off, unless it was abandoned', () => {
    const firmware = leavesOpen('pause');
    const rulesWith = (...options) => exec([firmware], { options }).rules;
    // At 5 µs a pin call, the chip is ACKing at 135 µs.
    expect(rulesWith('--for', '135us')).toEqual([]);
    expect(rulesWith('--timeout', '0.5')).toEqual([]);
    // As under `mcu`, it is abandoned after 35 ms with no edge.
    expect(rulesWith('--for', '35ms')).toEqual([]);
    expect(rulesWith('--for', '35.5ms')).toEqual(['missing-stop']);
  });

  it('kills what is left in the background, even in a session of its own', () => {
    const run = shell(`${STORE}; setsid sleep 1h & echo $!; sleep 1`);
    expect([run.status, alive(run.lines[0])]).toEqual([0, false]);
    expect(run.notes.join()).toContain('in the background');
  });

  it.each(['SIGINT', 'SIGTERM'])(
    'on %s gives a report, and leaves no process or file',
    async (signal) => {
      const script = `${STORE}; (trap '' INT TERM; exec tail -f /dev/null) & echo $$ $!; read line`;
      const { child, pids, ended, temporary } = await started(script);
      child.kill(signal);
      const { status, stderr } = await ended;
      expect([status, pids.filter(alive), readdirSync(temporary)]).toEqual([1, [], []]);
      expect(stderr).toMatch(/interrupted[^]*IVR holds 90/);
    },
  );

  it('takes the program with it when it is killed itself', async () => {
    const { child, pids } = await started('echo $$; while :; do :; done');
    child.kill('SIGKILL');
    await vi.waitFor(() => expect(pids.filter(alive)).toEqual([]), 30_000);
  });

  it('fails if nothing reached a chip, and says what to check', () => {
    expect(failures(exec(['true']))).toMatch(/Nothing reached.*\/dev\/i2c-1.*--bus/);
    expect(failures(shell('true </dev/i2c-987654 || true'))).toContain('--bus 987654');
    expect(failures(shell('i2cget -y 1 0x33 || true'))).toMatch(/addressed 33h.* at 28h/);
    const source = join(scratch({ 'a.c': 'int main(void) { return 0; }' }), 'a.c');
    const run = exec([compile(source, { flags: ['-static'] })]);
    expect(run.status).toBe(1);
    expect(failures(run)).toContain('Nothing reached');
  });

  it.each([
    [['no-such-program'], [], {}, 'no such program'],
    [['./package.json'], [], {}, 'not executable'],
    [['true'], ['--bus', 'one'], {}, '--bus'],
    [['true'], ['--timeout', 'soon'], {}, '--timeout'],
    [['true'], [], { TMPDIR: '/dev/null' }, 'TMPDIR'],
  ])('refuses %j %j %j in one line', (command, options, env, words) => {
    const { status, stderr } = exec(command, { options, env });
    expect([status, stderr.trimEnd().split('\n').length]).toEqual([2, 1]);
    expect(stderr).toContain(words);
  });

  it('says where a tool is that is off PATH, and that an image is for another command', () => {
    const offPath = exec(['i2cget'], { env: { PATH: '/usr/bin:/bin' } });
    expect([offPath.status, offPath.stderr]).toEqual([
      2,
      expect.stringContaining('/usr/sbin/i2cget'),
    ]);
    // An ELF header whose e_machine is 83, the AVR.
    const header = Buffer.alloc(64);
    header.write('\x7fELF\x01\x01\x01', 'latin1');
    header.writeUInt16LE(83, 18);
    const image = join(scratch(), 'fw.elf');
    writeFileSync(image, header, { mode: 0o755 });
    const run = exec([image]);
    expect([run.status, run.stderr]).toEqual([2, expect.stringContaining('biastwin mcu')]);
  });

  it('says that it needs a compiler when there is none', () => {
    const env = { PATH: scratch(), XDG_CACHE_HOME: scratch(), CC: '' };
    const { status, stderr } = exec(['/bin/true'], { env });
    expect(status).toBe(2);
    expect(stderr).toContain('A C compiler is needed');
  });
});
